"""A synthetic Iowa: its 99 real counties over synthetic land. Run: python -m tests.benchmarks.bench_batch

The targets are multiples of one county's run by the first release. Set LANDPEST_RELEASE to a checkout of commit
51751d2. An argument, such as 6, runs only so many counties with their share of the budget, and judges nothing.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import shapely
from rasterio.transform import Affine

from landpest.ingest.places.counties import counties_of_state
from landpest.sample.landscape import synthetic_cdl
from tests.benchmarks.bench_run import write_cdl
from tests.benchmarks.measure import LANDPEST, command_cost, released, verdict

COUNTIES, POOLED_USD = 99, 2_000_000
TILE = 1502  # 28 sections, so that roads line up


def write_iowa(path):
    west, south, east, north = shapely.total_bounds([county.geometry for county in counties_of_state("IA")])
    shape = int((north - south) / 30) + 200, int((east - west) / 30) + 200
    tiles, random = [synthetic_cdl((TILE, TILE), seed) for seed in range(8)], np.random.default_rng(0)
    chosen = random.integers(0, len(tiles), (shape[0] // TILE + 1, shape[1] // TILE + 1))
    codes = np.block([[tiles[tile] for tile in row] for row in chosen])[: shape[0], : shape[1]]
    return write_cdl(
        path, shape, Affine(30, 0, west // 30 * 30 - 2985, 0, -30, north // 30 * 30 + 3015), codes
    )


def main(count=COUNTIES):
    codes = [county.fips for county in counties_of_state("IA")][:count]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cdl = write_iowa(folder / "synthetic_iowa_2023.tif")
        release = *released(), "run", cdl, "--county", codes[0], "--out", folder / "one", "--overwrite"
        one_s = [command_cost(*release).seconds]

        def batch(work, most, *arguments):
            command = "batch", cdl, "--counties", ",".join(codes), "--workers", 2, "--out", folder / "state"
            cost = command_cost(*LANDPEST, *command, *arguments, repeats=1)
            summary = json.loads((folder / "state" / "summary.json").read_text(encoding="utf-8"))
            one_s.append(command_cost(*release).seconds)  # before and after, since the machine's speed drifts
            print(f"        one county by the first release: {one_s[-2]:.2f} s, then {one_s[-1]:.2f} s")
            plan, ratio = summary["plantings"], cost.seconds / np.mean(one_s[-2:])
            figures = (
                f"{cost}, {ratio:.1f} times; {summary['fields']['count']:,} fields, {plan['candidates']:,} candidates, "
                f"{plan['count']:,} chosen, gap {plan['gap']:.2%}"
            )
            if count == COUNTIES:
                verdict(f"{work}, in {most} times that", figures, ratio <= most)
                verdict("2 GB a process", f"{cost.peak_mb:.0f} MB", cost.peak_mb < 2000)
            else:
                print(f"        {work}: {figures}", flush=True)

        batch(f"{count} counties on two workers", 32)
        budget = round(POOLED_USD * count / COUNTIES)
        batch(f"the same, kept, pooling ${budget:,}", 10, "--pooled-budget", budget)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
