"""The natural share, beside SciPy, GRASS, rasterstats and exactextract. Run: python -m tests.benchmarks.bench_share"""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import rasterio
import shapely
from exactextract import exact_extract
from geopandas import GeoDataFrame
from scipy.signal import fftconvolve

import landpest
from landpest.landscape.classes import NATURAL
from landpest.landscape.convolve import Neighbourhood
from landpest.landscape.kernels import kernel_weights
from landpest.settings import build_settings
from tests.benchmarks.measure import command_cost, real_file, seconds, verdict

NO_DATA = 255


def write_natural(land, path):
    """What the peers read: 1 for habitat, 0 for other land."""
    layer = np.where(land.classes > 0, np.isin(land.classes, NATURAL), NO_DATA).astype(np.uint8)
    height, width = layer.shape
    with rasterio.open(
        path, "w", "GTiff", width, height, 1, land.grid.crs, land.grid.transform, "uint8", NO_DATA
    ) as file:
        file.write(layer, 1)
    return layer


def patch_centres(land):
    """The centre of the cell under each raw patch's centroid."""
    centroids = shapely.get_coordinates(landpest.find_fields(land, field_method="raw").centroid)
    cells = land.grid.cell(*centroids.T)
    return cells, shapely.points(*rasterio.transform.xy(land.grid.transform, *cells))


def rasterstats_shares(points, layer, transform):
    from rasterstats import zonal_stats

    found = zonal_stats(
        list(shapely.buffer(points, 2500, quad_segs=16)),
        layer,
        affine=transform,
        nodata=NO_DATA,
        stats="mean",
    )
    return np.array([each["mean"] for each in found])


def whole_raster(land, path):
    natural, weights = np.isin(land.classes, NATURAL), kernel_weights(build_settings(), land.grid)
    as_floats = natural.astype(float)
    calls = lambda: Neighbourhood(weights).sums(natural), lambda: fftconvolve(as_floats, weights, "same")
    ours, theirs = np.median(
        [[seconds(call, 3) for call in calls] for _ in range(11)], axis=0
    )  # taking turns
    same = np.array_equal(
        Neighbourhood(weights).sums(natural), np.rint(fftconvolve(as_floats, weights, "same"))
    )
    figures = f"{ours:.3f} s; SciPy {theirs:.3f} s; {theirs / ours:.1f} times faster; same counts: {same}"
    verdict("one layer, 2.5 times SciPy", figures, same and theirs / ours >= 2.5)
    if shutil.which("grass"):
        script = (
            f"r.in.gdal {path} out=n && g.region raster=n && r.neighbors -c n out=s size=167 method=average"
        )
        cost = command_cost("grass", "--tmp-location", path, "--exec", "sh", "-c", script, repeats=1)
        print(f"        GRASS r.neighbors: {cost}")
    else:
        print("        GRASS is not installed")


def at_patch_centres(land, layer, path):
    cells, points = patch_centres(land)
    ours = seconds(lambda: landpest.natural_share(land).values[cells])
    found = {}
    discs = GeoDataFrame(geometry=shapely.buffer(points, 2500, quad_segs=16), crs=land.grid.crs.to_wkt())
    peers = {
        "rasterstats": lambda: rasterstats_shares(points, layer, land.grid.transform),
        "exactextract": lambda: exact_extract(str(path), discs, "mean", output="pandas")["mean"].to_numpy(),
    }
    times = {
        name: seconds(lambda name=name, peer=peer: found.update({name: peer()}), 1)
        for name, peer in peers.items()
    }
    shares = landpest.natural_share(land).values[cells]
    theirs = "; ".join(
        f"{name} {time:.1f} s, within {np.nanmax(abs(found[name] - shares)):.4f}"
        for name, time in times.items()
    )
    ratio = min(times.values()) / ours
    verdict(
        f"{points.size:,} patch centres, 30 times the faster",
        f"{ours:.3f} s; {theirs}; {ratio:.0f} times faster",
        ratio >= 30,
    )


def main():
    land = landpest.read_landcover(real_file("cdl_2023_19153.tif"))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "natural.tif"
        layer = write_natural(land, path)
        whole_raster(land, path)
        at_patch_centres(land, layer, path)


if __name__ == "__main__":
    main()
