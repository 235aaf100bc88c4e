"""Advice for one count and for a full sheet. Run: python -m tests.benchmarks.bench_advice"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.measure import LANDPEST, command_cost, verdict

ROWS = 10_000


def advice_seconds(*arguments):
    return command_cost(*LANDPEST, "advise", *arguments, repeats=7).seconds


def synthetic_sheets():
    random = np.random.default_rng(0)
    counts = pd.DataFrame(
        {
            "field_id": np.arange(ROWS),
            "aphids": random.lognormal(3, 1.7, ROWS).round(1),
            "enemies": random.uniform(0, 4, ROWS).round(1),
            "natural_share": random.uniform(0, 0.6, ROWS).round(4),
            "yield_kg_ha": random.uniform(2500, 5000, ROWS).round(),
        }
    )
    days = np.arange(ROWS) % 10 * 7 + np.repeat(random.integers(0, 21, ROWS // 10), 10)
    dates = pd.Timestamp("2025-06-10") + pd.to_timedelta(days, "D")
    return {
        "fields at R1 to R4": counts.assign(stage=random.choice(["R1", "R2", "R3", "R4"], ROWS)),
        "dated visits, ten to a field": counts.assign(field_id=np.arange(ROWS) // 10, date=dates),
    }


def main():
    one = advice_seconds("--aphids", 40, "--enemies", 1)
    verdict("one count in 1 s", f"{one:.2f} s", one < 1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "synthetic.csv"
        for name, sheet in synthetic_sheets().items():
            sheet.to_csv(path, index=False)
            spent = advice_seconds(path)
            verdict(f"{ROWS:,} {name} in 2 s", f"{spent:.2f} s", spent < 2)


if __name__ == "__main__":
    main()
