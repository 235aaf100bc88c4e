"""The merged folder, and what the terminal says of it."""

import json
import re
import zipfile
from importlib import import_module

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rasterio
from click.testing import CliRunner

import landpest
from landpest.cli import main
from landpest.model.choose import EVIDENCE
from tests.batch.border import COUNTIES, FIELDS, NORTH, SOUTH, layer


@pytest.fixture(scope="module")
def separate(border, scheduler, tmp_path_factory):
    """The counties' own plans on drawn fields, by the command: its folder, and what it printed."""
    out = tmp_path_factory.mktemp("separate")
    settings = "cell_size_m=60 contract_cost_usd=300 participation_rate=0.6 kernel_scale_m=500"
    arguments = [
        str(border.cdl),
        "--counties",
        ",".join(COUNTIES),
        "--scheduler",
        scheduler,
        "--out",
        str(out),
    ]
    arguments += ["--budget", "12000", f"--set=lock_out={SOUTH}-1", *(f"--set={s}" for s in settings.split())]
    result = CliRunner().invoke(main, ["batch", *arguments])
    assert result.exit_code == 0, result.output
    return out, result


def test_the_merged_figures_are_the_sums_of_the_counties(separate):
    out, _ = separate
    summary, table = json.loads((out / "summary.json").read_bytes()), pd.read_csv(out / "counties.csv")
    runs = [landpest.open_run(out / fips).summary for fips in COUNTIES]
    for key in ("contracts", "cost_usd", "contract_cost_usd", "benefit_usd", "sprayed_ha_avoided"):
        assert list(table[key]) == pytest.approx([run["plantings"][key] for run in runs], rel=1e-4)
        assert summary["plantings"][key] == pytest.approx(table[key].sum(), rel=1e-4)
    for key in ("benefit_usd", "best_benefit_usd"):
        assert summary["second_opinion"][key] == pytest.approx(
            sum(run["second_opinion"][key] for run in runs)
        )
    assert summary["second_opinion"]["preset"] == "field"
    assert list(table.county_count_threshold) == [run["count_thresholds"]["county"] for run in runs]
    assert summary["outreach"]["listed"] == len(layer(out, "outreach"))


def test_contracts_name_their_sites_and_fields_in_every_file(separate):
    out, _ = separate
    contracts, plantings = layer(out, "contracts"), layer(out, "plantings")
    assert contracts.contract_id.is_unique and layer(out, "outreach").contract_id.is_unique
    assert list(contracts.contract_id) == list("field " + contracts.field_ids)
    assert list(plantings.contract_id) == list("field " + plantings.field_id)
    assert set(layer(out, "second_opinion_plantings").field_id) <= set(layer(out, "fields").field_id)
    assert list(pd.read_csv(out / "contracts.csv").contract_id) == list(contracts.contract_id)
    cells = {cell for row in openpyxl.load_workbook(out / "plan.xlsx")["Contracts"].values for cell in row}
    assert set(contracts.contract_id) <= cells
    with zipfile.ZipFile(out / "plan.kmz") as kmz, zipfile.ZipFile(out / "landpest.qgz") as project:
        assert kmz.read("doc.kml").count(b"<Placemark") == len(plantings)
        assert b"<Atlas " in project.read("landpest.qgs")


def test_the_terminal_gives_a_range_a_proof_and_each_warning_once(separate):
    out, result = separate
    plan = json.loads((out / "summary.json").read_bytes())["plantings"]
    assert re.search(
        r"returns \$[\d,]+ \(by the field model\) to \$[\d,]+ \(by the papers' model\)", result.stdout
    )
    claimed = re.search(r"that keeps your locks does better(?: by more than ([\d.]+)%)?", result.stdout)
    assert float(claimed[1] or 0) / 100 >= (plan["upper_bound_usd"] - 0.01) / plan["objective_usd"] - 1
    assert EVIDENCE in result.stdout
    for words in ("Rent is left at", "kernel_scale_m", "has less than 90%"):
        assert result.stderr.count(words) == 1
        assert pd.read_csv(out / "counties.csv").message.str.contains(words).all()


def test_an_owner_has_a_contract_in_each_countys_own_plan(on_border):
    _, out = on_border()
    contracts = layer(out, "contracts").set_index("contract_id")
    assert list(contracts.field_ids[[f"Ann Lee ({SOUTH})", f"ann  LEE ({NORTH})"]]) == ["a", "e"]
    assert set(layer(out, "plantings").contract_id) == set(contracts.index)
    assert set(pd.read_csv(out / "plantings.csv").field_farmer) >= {"Cy", "Eve"}


def test_mosaics_are_taken_over_only_while_they_and_their_sources_are_unchanged(border, scheduler, tmp_path):
    def shares(**settings):
        landpest.run_batch(
            border.cdl, tmp_path, counties=COUNTIES, scheduler=scheduler, **border.settings, **settings
        )
        with rasterio.open(tmp_path / "natural_share.tif") as mosaic:
            return mosaic.read(1)

    first = shares()
    (tmp_path / "natural_share.tif").write_bytes((tmp_path / "threshold.tif").read_bytes())
    np.testing.assert_array_equal(shares(), first)
    assert (tmp_path / "landcover.tif.vat.dbf").is_file()
    assert np.nanmean(shares(grass_weight=0)) < np.nanmean(first)


def test_after_pooling_the_warnings_are_about_the_pooled_plan(on_border):
    batch, out = on_border(20_000)
    fields = layer(out, "fields")
    doubtful = fields.gain_usd[fields.coverage < 0.9].sum() / fields.gain_usd.sum()
    (warning,) = [each for each in batch.summary["warnings"] if "plan's benefit" in each]
    assert warning.startswith(f"{doubtful:.0%} of the plan's benefit")
    assert batch.counties.message.str.contains("plan's benefit").all()


def test_fields_written_in_parts_are_those_written_at_once(on_border, monkeypatch):
    whole = layer(on_border()[1], "fields")
    monkeypatch.setattr(import_module("landpest.batch.merge"), "_FIELDS_AT_ONCE", 1)
    pd.testing.assert_frame_equal(layer(on_border()[1], "fields"), whole)
    assert list(whole.field_id) == list(FIELDS)
