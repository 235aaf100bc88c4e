import zipfile
from dataclasses import replace

import openpyxl
import pytest

from landpest.export.handouts import workbook
from landpest.export.handouts.content import Handout

M2_PER_ACRE = 4046.8564224


def table(folder, title):
    """A sheet's cells by heading, down to the gap above its totals."""
    header, *rows = openpyxl.load_workbook(folder / "plan.xlsx")[title].iter_rows()
    end = next((number for number, row in enumerate(rows) if row[0].value is None), len(rows))
    return {cell.value: [row[cell.column - 1] for row in rows[:end]] for cell in header}


def values(cells):
    return [cell.value for cell in cells]


def test_contracts_are_numbers_in_acres_and_dollars_a_year(office, office_run):
    sheet, contracts = table(office, "Contracts"), office_run.extra_layers["contracts"]
    acres = contracts.area.to_numpy() / M2_PER_ACRE
    assert values(sheet["Area (ac)"]) == pytest.approx(acres, rel=1e-6)
    assert values(sheet["Rent a year"]) == pytest.approx(150 * acres, rel=1e-4)
    assert {cell.number_format for cell in sheet["Rent a year"]} == {'"$"#,##0'}
    rate, yearly = (
        office_run.settings.discount_rate,
        values(sheet["Aphid control by the papers' model, a year"]),
    )
    worth_today = [sum(each / (1 + rate) ** year for year in range(10)) for each in yearly]
    assert worth_today == pytest.approx(list(contracts["benefit_usd"]))
    assert values(sheet["Other services a year"]) == pytest.approx(200 * acres, rel=1e-4)


def test_the_summarys_parts_add_up_to_the_plan(office, office_run):
    book = openpyxl.load_workbook(office / "plan.xlsx")
    assert book.sheetnames == ["Summary", "Contracts", "Sites", "Outreach", "Assumptions"]
    figures, rate = dict(book["Summary"].values), office_run.settings.discount_rate
    rents = sum(figures["Rent a year"] / (1 + rate) ** year for year in range(10))
    parts = figures["Installing, once"] + figures["Contract costs, once"] + rents
    assert parts == pytest.approx(figures["Cost over 10 years"])
    assert parts == pytest.approx(sum(values(table(office, "Contracts")["Cost over 10 years"])))
    assert any("no gain in aphid control" in (text or "") for text in figures)


def test_metric_runs_have_hectares_and_no_us_columns(odd_folders, odd_runs):
    sites = table(odd_folders["never spray"], "Sites")
    assert values(sites["Area (ha)"]) == pytest.approx(list(odd_runs["never spray"].plantings.area / 1e4))
    assert "In US units" not in table(odd_folders["never spray"], "Assumptions")


def test_assumptions_give_both_units(office):
    sheet = table(office, "Assumptions")
    row = values(sheet["Key"]).index("strip_width_m")
    assert [sheet[name][row].value for name in ("Value", "Unit", "In US units", "US unit")] == [
        9.144,
        "m",
        30,
        "ft",
    ]


def test_the_users_text_is_never_a_formula(office, hostile):
    assert hostile in values(table(office, "Contracts")["Owner"])
    assert {cell.data_type for cell in table(office, "Sites")["Field"]} == {"s"}
    with zipfile.ZipFile(office / "plan.xlsx") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_ids_keep_their_digits_and_a_cut_list_says_so(office_run, tmp_path, monkeypatch):
    ids = ["007", "12", "123456789012345678", "#N/A"]
    sites = office_run.plantings.iloc[[0] * 5].assign(site_id=[*ids, "left out"], rank=range(1, 6))
    monkeypatch.setattr(workbook, "MOST_ROWS", 4)
    workbook.write_workbook(Handout.of_run(replace(office_run, plantings=sites)), tmp_path / "plan.xlsx")
    stored = [(cell.value, cell.data_type) for cell in table(tmp_path, "Sites")["Site"]]
    assert stored == [("007", "s"), (12, "n"), ("123456789012345678", "s"), ("#N/A", "s")]
    assert "The first 4 of 5" in list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Sites"].values)[-1][0]


def test_text_that_looks_like_markup_a_link_or_an_array_formula_stays_text(office_run, tmp_path):
    ids = ["<r><t>a</t> & b</r>", "<r>", "{=1+1}", "https://example.org", "=1+1"]
    sites = office_run.plantings.iloc[[0] * 5].assign(site_id=ids, rank=range(1, 6))
    workbook.write_workbook(Handout.of_run(replace(office_run, plantings=sites)), tmp_path / "plan.xlsx")
    cells = table(tmp_path, "Sites")["Site"]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [(id, "s", None) for id in ids]
    assert cells[-1].quotePrefix
