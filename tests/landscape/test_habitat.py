import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, signal

import landpest
from landpest.landscape.classes import CDL_CLASSES, LandClass
from landpest.landscape.convolve import Neighbourhood
from landpest.landscape.coverage import cell_coverage
from landpest.landscape.habitat import measure_habitat
from landpest.landscape.kernels import kernel_weights
from landpest.settings import build_settings
from tests.lands import box, frame, grid_of

POLK_SHARES = {
    (192030, 2095650): 0.046112,
    (201030, 2077650): 0.323221,
    (189030, 2062650): 0.478163,
    (216030, 2096850): 0.184140,
}


@given(
    st.integers(0, 10**6),
    st.tuples(st.integers(1, 25), st.integers(1, 25)),
    st.sampled_from(["disc", "laplace", "gaussian"]),
    st.floats(30, 900),
    st.sampled_from([30.0, 41.5]),
)
def test_share_matches_a_direct_count(seed, shape, kernel, radius, height):
    classes = np.random.default_rng(seed).integers(0, 10, shape).astype(np.uint8)
    settings = build_settings({"kernel": kernel, "radius_m": radius, "kernel_scale_m": 100})
    share = measure_habitat(classes, grid_of(shape, height=height), settings).natural_share
    rows, columns = np.indices(shape)
    for row, column in np.argwhere(classes > 0)[::7]:
        distance = np.hypot((rows - row) * height, (columns - column) * 30.0)
        weight = {"disc": 1, "laplace": np.exp(-distance / 100), "gaussian": np.exp(-(distance**2) / 2e4)}[
            kernel
        ]
        weight = weight * (distance <= radius) * (classes > 0)
        expected = weight[np.isin(classes, (3, 4, 5))].sum() / weight.sum()
        assert share[row, column] == pytest.approx(expected, abs=1e-7 if kernel == "disc" else 1e-5)
    assert np.isnan(share[classes == 0]).all()


@pytest.mark.parametrize(("cell", "cells_in_disc"), [(30.0, 21_821), (10.0, 196_321)])
def test_single_precision_counts_are_exact(cell, cells_in_disc):
    layer = np.random.default_rng(0).random((900, 1000)) < 0.97
    weights = kernel_weights(build_settings(), grid_of(layer.shape, cell, cell))
    assert weights.sum() == cells_in_disc
    expected = np.rint(signal.fftconvolve(layer.astype(float), weights, "same"))
    np.testing.assert_array_equal(Neighbourhood(weights).sums(layer), expected)


@pytest.mark.parametrize("seed", range(8))
def test_a_mask_with_a_short_outline_is_counted_exactly(seed, monkeypatch):
    monkeypatch.delattr("landpest.landscape.convolve.fft")
    random = np.random.default_rng(seed)
    layer = (random.random((3, 2)) < 0.7).repeat(150, 0).repeat(random.integers(1, 90), 1)
    weights = kernel_weights(build_settings({"radius_m": 500}), grid_of(layer.shape, height=41.5))
    expected = ndimage.convolve(layer.astype(float), weights, mode="constant")
    np.testing.assert_array_equal(Neighbourhood(weights).sums(layer), expected)


def test_an_oversize_kernel_is_refused():
    with pytest.raises(landpest.InputError, match="Lower radius_m"):
        kernel_weights(build_settings({"radius_m": 20_000}), grid_of((5, 5), 3.0, 3.0))


def test_existing_plantings_count_by_their_cover_and_only_once():
    classes = np.full((10, 10), LandClass.CORN, np.uint8)
    classes[2, 0], classes[2, 1] = LandClass.GRASS, LandClass.NO_DATA
    strip = box(2, 0, 2.3, 10)
    existing = frame(strip, strip, box(5, 5, 7, 7), practice=["CP33", "CP33", "CP21"])
    settings = build_settings({"radius_m": 1000})
    habitat = measure_habitat(classes, grid_of((10, 10)), settings, existing)
    assert habitat.natural_share[5, 5] == pytest.approx((1 + 8 * 0.3 + 4) / 99, abs=1e-6)
    assert (habitat.classes == LandClass.CP21).sum() == 4
    again = measure_habitat(habitat.classes, habitat.grid, settings, existing)
    np.testing.assert_allclose(again.natural_share, habitat.natural_share, atol=1e-7)


@given(st.integers(0, 10**6))
def test_coverage_matches_geos_cell_by_cell(seed):
    random, grid = np.random.default_rng(seed), grid_of((8, 9), 30.0, 24.0)
    west, south, east, north = grid.bounds
    points = random.uniform((west - 60, south - 60), (east + 60, north + 60), (3, 7, 2))
    points[0] = np.round((points[0] - (west, north)) / (30, 24)) * (30, 24) + (
        west,
        north,
    )  # on the cell lines
    shapes = shapely.make_valid(shapely.polygons(points))
    shapes[2] = shapes[2].difference(box(2.5, 2.5, 4, 4.2))
    rows, columns = np.indices(grid.shape).reshape(2, -1)
    cells = shapely.box(
        west + 30 * columns, north - 24 * (rows + 1), west + 30 * (columns + 1), north - 24 * rows
    )
    expected = shapely.area(shapely.intersection(shapes[:, None], cells)) / 720
    np.testing.assert_allclose(cell_coverage(shapes, grid).toarray(), expected, atol=1e-6)


def test_every_code_of_the_legend_has_a_class(data):
    codes = np.loadtxt(data / "cdl_codes.csv", delimiter=",", skiprows=1, usecols=0, dtype=int)
    assert set(codes) == set(CDL_CLASSES)


def test_polk_matches_independent_counts(data):
    land = landpest.read_landcover(data / "cdl" / "cdl_2023_19153.tif")
    cells = np.bincount(land.classes.ravel())
    assert (cells[1:].sum(), cells[2], cells[1], cells[3:6].sum()) == (1_702_844, 286_879, 334_450, 463_964)
    share = landpest.natural_share(land)
    for point, expected in POLK_SHARES.items():
        assert share.values[share.grid.cell(*point)] == pytest.approx(expected, abs=6e-7)
    raw = landpest.find_fields(land, field_method="raw")
    assert raw.crop.value_counts().to_dict() == {"corn": 4599, "soybean": 4277}
    assert raw[raw.area_ha > 5].crop.value_counts().to_dict() == {"soybean": 679, "corn": 662}
    assert raw.area_ha.median() == pytest.approx(0.09)
    labels, _ = ndimage.label(land.classes == LandClass.SOYBEAN)
    largest = labels == np.bincount(labels[labels > 0]).argmax()
    field = raw[raw.crop == "soybean"].nlargest(1, "area_ha").iloc[0]
    assert field.natural_share == pytest.approx(share.values[largest].mean(), abs=1e-6)
