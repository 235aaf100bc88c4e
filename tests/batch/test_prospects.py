"""The most that sites are credited with, against what every possible plan brings."""

import numpy as np
import pytest

from landpest.batch import prospects
from landpest.batch.county import run_county
from landpest.ingest.config.layers import load_settings
from landpest.landscape.blocks import Blocks
from landpest.landscape.convolve import Neighbourhood
from landpest.records.run_files import REACH
from tests.batch.border import COUNTIES


@pytest.mark.parametrize("stored", ["whole", "damaged", "missing"])
@pytest.mark.parametrize("blocks_in_radius", [40, 12])
def test_no_plan_brings_a_county_more_than_its_sites_are_credited_with(
    border, every_plan, tmp_path, monkeypatch, stored, blocks_in_radius
):
    monkeypatch.setattr(prospects, "_BLOCKS_IN_RADIUS", blocks_in_radius)
    runs = {
        fips: run_county(load_settings(None, cdl=border.cdl, county=fips, **border.settings), tmp_path / fips)
        for fips in COUNTIES
    }
    for fips, run in runs.items():
        path = run.folder / REACH
        if stored == "damaged":
            with np.load(path) as arrays:
                halved = {**arrays, "shares": arrays["shares"] / 2}
            np.savez(path, **halved)
        elif stored == "missing":
            path.unlink()
        others = {code: each.geopackage for code, each in runs.items() if code != fips}
        found = prospects.prospect(run, others, run.settings)
        areas = {code: each.layer("candidates").area_ha.to_numpy() for code, each in runs.items()}
        most = {code: np.zeros((2, area.size)) for code, area in areas.items()} | {
            fips: found.most_usd.copy()
        }
        for code, (positions, usd_ha) in found.most_usd_ha.items():
            most[code][:, positions] += usd_ha * areas[code][positions]
        credited, gains = np.hstack(list(most.values())) @ every_plan.chosen.T, every_plan.gains[fips]
        assert (credited >= gains * (1 - 1e-5)).all()
        assert found.most_usd.any() == (stored == "whole")


@pytest.mark.parametrize("halves", [(5, 5), (6, 9), (7, 12), (13, 10)])
def test_coarser_blocks_never_weigh_less(halves, monkeypatch):
    monkeypatch.setattr(prospects, "_BLOCKS_IN_RADIUS", 2)
    quarter = np.random.default_rng(0).random((halves[0] + 1, halves[1] + 1))
    weights = quarter[np.ix_(*(abs(np.arange(-half, half + 1)) for half in halves))]
    shape = 41, 47
    coarse = prospects._coarser(Blocks(1, shape, Neighbourhood(weights)))
    assert coarse.side > 1
    for row, column in np.ndindex(coarse.side, coarse.side):
        exact = np.zeros(shape)
        top, left = 15 + row - halves[0], 15 + column - halves[1]
        exact[top : top + weights.shape[0], left : left + weights.shape[1]] = weights
        sums = coarse.sums_around(np.array([(15 + row) * shape[1] + 15 + column]), np.ones(1))
        assert (sums >= exact - 1e-5).all()
        assert sums.max() <= weights.max() + 1e-5
