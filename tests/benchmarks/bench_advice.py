"""Advice for one count and for a full sheet. Run: python -m tests.benchmarks.bench_advice

Set LANDPEST_RELEASE to a checkout of commit 51751d2, which advises on the same fields by the papers' model alone.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.measure import LANDPEST, command_cost, in_turns, released, verdict

ROWS = 10_000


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
    one = command_cost(*LANDPEST, "advise", "--aphids", 40, "--enemies", 1, repeats=7).seconds
    verdict("one count in 1 s", f"{one:.2f} s", one < 1)
    with tempfile.TemporaryDirectory() as folder:
        sheets = synthetic_sheets()
        paths = [Path(folder) / f"synthetic {name}.csv" for name in sheets]
        for path, sheet in zip(paths, sheets.values(), strict=True):
            sheet.to_csv(path, index=False)
        before, *costs = in_turns(
            (*released(), "advise", paths[0]), *((*LANDPEST, "advise", path) for path in paths), rounds=5
        )
        for name, cost in zip(sheets, costs, strict=True):
            figures = f"{cost}; {cost.seconds / before.seconds:.2f} of the release's {before.seconds:.1f} s"
            verdict(f"{ROWS:,} {name} in 2 s", figures, cost.seconds < 2)


if __name__ == "__main__":
    main()
