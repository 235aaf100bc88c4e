"""All of ``risk`` on Polk County, with 200 draws. Run: python -m tests.benchmarks.bench_risk [PRESET]

Set LANDPEST_RELEASE to a checkout of commit 51751d2, whose run of the county the target is a multiple of.
"""

import sys
import tempfile
from pathlib import Path

from tests.benchmarks.bench_run import run_command
from tests.benchmarks.measure import LANDPEST, in_turns, real_file, released, verdict

DRAWS = 200


def main(preset="yun-gramig-2014"):
    polk = real_file("cdl_2023_19153.tif")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _, risk, before = in_turns(
            (*run_command(polk, folder / "out"), "--preset", preset),
            (*LANDPEST, "risk", folder / "out", "--draws", DRAWS),
            run_command(polk, folder / "release", released()),
            rounds=5,
        )
    ratio = risk.seconds / before.seconds
    figures = f"{risk}; the release's run {before.seconds:.1f} s; {ratio:.1f} times"
    verdict(f"{DRAWS} draws, in 4 times the release's run", figures, ratio <= 4)


if __name__ == "__main__":
    main(*sys.argv[1:])
