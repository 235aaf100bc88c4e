import numpy as np
import pytest
import shapely
from scipy.signal import fftconvolve
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from landpest.landscape import patch_filters
from landpest.landscape.fields import place_fields
from landpest.landscape.habitat import measure_habitat
from landpest.planting.effect.reach import habitat_added, measure_reach
from landpest.planting.effect.rescore import burn, rescore, worth_of_cells
from landpest.settings import build_settings
from tests.lands import box, frame, grid_of

# One field is taller than the filter takes at a time, and none follows the lines between cells or blocks.
FIELDS = frame(box(0.4, 0.4, 77.2, 9.3), box(10.5, 12.2, 25.1, 31.7), box(40.3, 45.4, 52.6, 66.9))
SITES = np.array(
    [box(11, 12.3, 11.3, 28), box(30.2, 40.1, 44, 40.4), shapely.buffer(box(70, 60, 71, 61), 45)]
)


def measured(cell_m, kernel):
    """The reach, the fields and habitat, and the reach by SciPy's convolution of the cells themselves."""
    shape = (round(2400 / cell_m) + 1, round(2100 / cell_m) + 1)
    settings = build_settings({"radius_m": 1200, "kernel": kernel})
    habitat = measure_habitat(np.ones(shape, np.uint8), grid_of(shape, cell_m, cell_m), settings)
    fields, weights = place_fields(FIELDS, habitat, settings), habitat.neighbourhood.weights
    nearby = [
        fftconvolve(burn(SITES[[site]], habitat.grid).astype(float), weights, "same") for site in range(3)
    ]
    truth = np.column_stack([fields.sampling @ each.ravel() for each in nearby]) / weights.sum()
    return (
        measure_reach(fields.sampling, habitat_added(SITES, habitat), habitat).toarray(),
        fields,
        habitat,
        truth,
    )


@pytest.mark.parametrize("kernel", ["disc", "laplace", "gaussian"])
@pytest.mark.parametrize(
    ("cell_m", "side", "error"), [(30, 1, 1e-5), (20, 1, 1e-5), (15, 2, 0.02), (10, 3, 0.02)]
)
def test_reach_is_the_convolution_of_each_site(cell_m, side, error, kernel):
    reach, _, habitat, truth = measured(cell_m, kernel)
    assert habitat.blocks.side == side or kernel != "disc"
    assert habitat.blocks.neighbourhood.total * habitat.blocks.side**2 == pytest.approx(
        habitat.neighbourhood.total
    )
    np.testing.assert_allclose(reach, truth, atol=error * truth.max())


@pytest.mark.parametrize("seed", range(3))
def test_reach_of_many_fields_of_all_sizes_is_the_sum_over_pairs_of_cells(seed, monkeypatch):
    monkeypatch.setattr(patch_filters, "_STEPPED_AT_ONCE", 20_000)
    random, shape = np.random.default_rng(seed), (90, 80)

    def boxes(count, longest):
        corners, sides = random.uniform(0, 78, (count, 2)), longest ** random.uniform(-0.2, 1, (count, 2))
        return [
            box(*corner, *np.minimum(corner + side, 80)) for corner, side in zip(corners, sides, strict=True)
        ]

    settings = build_settings({"radius_m": 615})
    habitat = measure_habitat(np.ones(shape, np.uint8), grid_of(shape), settings)
    sampling = place_fields(frame(*boxes(40, 15), box(1, 1, 60, 70)), habitat, settings).sampling
    added = habitat_added(np.array(boxes(60, 30)), habitat)
    cells = np.indices(shape).reshape(2, -1).T * 30
    within = csr_array(cdist(cells[np.unique(added.indices)], cells) <= 615)
    truth = (
        added[:, np.unique(added.indices)] @ within @ sampling.T
    ).T.toarray() / habitat.neighbourhood.total
    reach = measure_reach(sampling, added, habitat).toarray()
    np.testing.assert_allclose(reach / added.sum(axis=1), truth / added.sum(axis=1), atol=3e-9)
    assert not reach[truth == 0].any()


def test_on_blocks_the_optimiser_the_rescore_and_the_worth_of_cells_measure_the_same():
    reach, fields, habitat, _ = measured(10, "disc")
    np.testing.assert_allclose(rescore(SITES, fields, habitat).added_share, reach.sum(axis=1), rtol=2e-5)
    prices = np.array([3.0, 1.0, 7.0])
    worth = habitat_added(SITES, habitat) @ worth_of_cells(prices, fields, habitat).ravel()
    np.testing.assert_allclose(worth, prices @ reach, rtol=2e-5)


def test_a_short_radius_is_worked_on_the_cells():
    settings = build_settings({"radius_m": 300})
    assert measure_habitat(np.ones((9, 9), np.uint8), grid_of((9, 9), 10, 10), settings).blocks.side == 1
