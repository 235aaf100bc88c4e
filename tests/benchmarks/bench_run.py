"""Whole commands on Polk County. Run: python -m tests.benchmarks.bench_run

Set LANDPEST_RELEASE to a checkout of commit 51751d2, which some targets are multiples of.
"""

import tempfile
from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import Affine
from rasterio.windows import Window

import landpest
from landpest.export.report.page import write_report
from tests.benchmarks.bench_share import patch_centres, rasterstats_shares, write_natural
from tests.benchmarks.measure import LANDPEST, command_cost, in_turns, real_file, released, seconds, verdict

NATIONAL_SHAPE, NATIONAL_CORNER = (96_523, 153_811), (-2_356_095, 3_172_605)


def run_command(cdl, out, program=LANDPEST):
    return *program, "run", cdl, "--county", "19153", "--out", out, "--overwrite"


def write_cdl(path, shape, transform, codes, window=None):
    storage = {
        "tiled": True,
        "blockxsize": 512,
        "blockysize": 512,
        "compress": "lzw",
        "sparse_ok": True,
        "bigtiff": "yes",
    }
    with rasterio.open(
        path, "w", "GTiff", shape[1], shape[0], 1, "EPSG:5070", transform, "uint8", **storage
    ) as file:
        file.write(codes, 1, window=window)
    return path


def national_and_clip(codes, transform, folder):
    """Polk amid copies of itself, in a file of the national size (empty further out), and clipped with its buffer."""
    height, width = codes.shape
    copies = np.tile(codes, (7, 7))
    corner = transform @ Affine.translation(-3 * width, -3 * height)
    national = Affine(30, 0, NATIONAL_CORNER[0], 0, -30, NATIONAL_CORNER[1])
    column, row = (round(each) for each in ~national @ (corner.c, corner.f))
    whole = write_cdl(
        folder / "national_2023.tif",
        NATIONAL_SHAPE,
        national,
        copies,
        Window(column, row, 7 * width, 7 * height),
    )
    clip = copies[3 * height - 90 : 4 * height + 90, 3 * width - 90 : 4 * width + 90]
    return whole, write_cdl(
        folder / "clip_2023.tif", clip.shape, transform @ Affine.translation(-90, -90), clip
    )


def main():
    polk, release = real_file("cdl_2023_19153.tif"), released()
    with rasterio.open(polk) as file:
        codes, transform = file.read(1), file.transform
    with tempfile.TemporaryDirectory() as name:
        folder, land = Path(name), landpest.read_landcover(polk)
        layer, points = write_natural(land, folder / "natural.tif"), patch_centres(land)[1]
        split = codes.repeat(3, 0).repeat(3, 1)
        at_10_m = write_cdl(folder / "fine_2024.tif", split.shape, transform @ Affine.scale(1 / 3), split)
        peer, run, before, fine = in_turns(
            lambda: rasterstats_shares(points, layer, land.grid.transform),
            run_command(polk, folder / "out"),
            run_command(polk, folder / "release", release),
            run_command(at_10_m, folder / "fine"),
        )
        verdict(
            "Polk, 0.35 of rasterstats, under 1 GB",
            f"{run}; rasterstats {peer.seconds:.1f} s; {run.seconds / peer.seconds:.2f} of it; the release {before}; "
            f"{before.seconds / peer.seconds:.2f} of it",
            run.seconds <= 0.35 * peer.seconds and run.peak_mb < 1000,
        )
        cell = landpest.open_run(folder / "fine").summary["study_area"]["cell_size_m"]
        ratio = fine.seconds / before.seconds
        verdict(
            "Polk at 10 m, 1.8 times the release at 30 m, under 1 GB",
            f"{fine}; {ratio:.2f} times",
            cell == 10 and ratio <= 1.8 and fine.peak_mb < 1000,
        )
        saved = landpest.open_run(folder / "out")
        report = seconds(lambda: write_report(saved, folder / "report.html"), 1)
        verdict("the report, under 2 s", f"{report:.2f} s", report < 2)
        plan = f"{folder / 'out' / 'landpest.gpkg'}|layername=plantings"
        score = command_cost(*LANDPEST, "score", folder / "out", plan, repeats=5)
        verdict("score of the run's own plantings, under 2 s", f"{score}", score.seconds < 2)

        files = national_and_clip(codes, transform, folder)
        national, clip = in_turns(*(run_command(path, folder / "out") for path in files), rounds=5)
        ratios = national.seconds / clip.seconds, national.peak_mb / clip.peak_mb
        verdict(
            "from a national-size file, under 1.2 times", f"{national}; from a clip {clip}", max(ratios) < 1.2
        )

    cost = command_cost(*LANDPEST, "--help", repeats=9)
    verdict("--help, under 0.3 s", f"{cost.seconds:.2f} s", cost.seconds < 0.3)


if __name__ == "__main__":
    main()
