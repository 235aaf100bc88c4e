"""A pooled plan against every possible plan."""

from itertools import product

import numpy as np
import pytest

import landpest
from landpest.batch import pool, shortlist
from landpest.batch.shortlist import Offers, Shortlist
from landpest.records.run_files import REACH
from landpest.settings import Settings
from tests.batch.border import COUNTIES, NORTH, SOUTH, EveryPlan, layer

TERMS = {"contract_cost_usd": 1500, "min_contract_ha": 0.9}


@pytest.fixture
def starved(monkeypatch):
    """Each model lists only its best site or contract."""
    monkeypatch.setattr(shortlist, "_FEWEST_SITES", 1)
    monkeypatch.setattr(pool, "_BUDGETS", [0])


def test_each_county_has_its_own_prices_and_services_count(on_border, every_plan):
    batch, out = on_border(20_000)
    plan, opinion, table = batch.summary["plantings"], batch.summary["second_opinion"], batch.counties
    assert table.price_usd_kg.is_unique and table.yield_kg_ha.is_unique and table.rent_usd_ha_yr.is_unique
    found = every_plan.position(layer(out, "plantings"))
    bests = np.where(every_plan.allowed(20_000), every_plan.objective, 0).argmax(axis=1)
    assert found == bests[0] != np.where(every_plan.allowed(20_000), every_plan.benefit[0], 0).argmax()
    assert [plan["benefit_usd"], opinion["benefit_usd"]] == pytest.approx(
        every_plan.benefit[:, found], rel=1e-4
    )
    assert opinion["best_benefit_usd"] == pytest.approx(every_plan.benefit[1, bests[1]], rel=1e-4)
    assert plan["objective_usd"] == pytest.approx(every_plan.objective[0, found], rel=1e-4)
    by_county = [every_plan.gains[fips][:, found] for fips in COUNTIES]
    np.testing.assert_allclose(table[["benefit_usd", "other_benefit_usd"]], by_county, rtol=1e-4)


@pytest.mark.parametrize("budget", [9_000, 26_000])
def test_the_plan_in_contracts_is_the_best(on_border, every_plan, budget):
    batch, out = on_border(budget, **TERMS)
    found, plan = every_plan.position(layer(out, "plantings")), batch.summary["plantings"]
    assert found == np.where(every_plan.allowed(budget, 1500, 0.9), every_plan.objective[0], 0).argmax()
    costs = [plan["cost_usd"], batch.counties.cost_usd.sum(), layer(out, "contracts").cost_usd.sum()]
    assert costs == pytest.approx([every_plan.cost(1500)[found]] * 3)
    assert plan["contracts"] == batch.counties.contracts.sum() == (every_plan.areas.iloc[found] > 0).sum()


@pytest.mark.parametrize(("budget", "terms"), [(20_000, {}), (26_000, TERMS)])
def test_the_bound_covers_the_sites_off_a_tiny_shortlist(on_border, every_plan, starved, budget, terms):
    batch, out = on_border(budget, **terms)
    plan, allowed = batch.summary["plantings"], every_plan.allowed(budget, *terms.values())
    best = every_plan.objective[0, allowed].max()
    assert plan["shortlisted"] <= 6
    assert allowed[every_plan.position(layer(out, "plantings"))]
    assert plan["objective_usd"] < best * (1 - 1e-3)
    assert best * (1 - 1e-5) <= plan["upper_bound_usd"] < 1.5 * best


def test_an_owner_in_two_counties_signs_once(on_border, starved):
    """Only the sites of both counties together make up the least area."""
    batch, out = on_border(22_000, contract_cost_usd=1500, min_contract_ha=2, lock_in_owners=["ANN LEE"])
    contracts, plantings = layer(out, "contracts"), layer(out, "plantings")
    assert not batch.failures
    assert list(contracts.contract_id) == ["Ann Lee"] and set(plantings.county_fips) == {SOUTH, NORTH}
    assert contracts.field_ids[0] == "a, e" and contracts.area_ha[0] >= 2
    assert batch.summary["plantings"]["cost_usd"] == pytest.approx(plantings.cost_usd.sum() + 1500)


def test_the_plan_that_both_models_like(on_border, every_plan, request):
    batch, out = on_border(20_000, goal="both-models")
    objective = every_plan.objective * every_plan.allowed(20_000)
    worse = (objective / objective.max(axis=1, keepdims=True)).min(axis=0)
    assert worse[every_plan.position(layer(out, "plantings"))] == pytest.approx(worse.max())
    assert batch.summary["plantings"]["objective_usd"] == pytest.approx(
        worse.max() * objective[0].max(), rel=1e-4
    )

    request.getfixturevalue("starved")
    batch, out = on_border(20_000, goal="both-models")
    opinion, services = batch.summary["second_opinion"], batch.summary["plantings"]["services_usd"]
    tops = np.array(
        [
            (batch.summary["plantings"]["benefit_usd"] + services) / opinion["own_share"],
            (opinion["benefit_usd"] + services) / opinion["kept_share"],
        ]
    )
    best = (objective / tops[:, None]).min(axis=0).max() * tops[0]
    assert batch.summary["plantings"]["objective_usd"] < best <= batch.summary["plantings"]["upper_bound_usd"]


def test_the_field_model_pools_and_lists_whom_to_ask(on_border, border):
    batch, out = on_border(20_000, preset="field", participation_rate=0.5)
    truth, plantings = EveryPlan(border, preset="field"), layer(out, "plantings")
    best = np.where(truth.allowed(20_000), truth.objective[0], 0).argmax()
    assert truth.position(plantings) == best
    assert batch.summary["second_opinion"]["benefit_usd"] == pytest.approx(truth.benefit[1, best], rel=1e-4)
    asked = layer(out, "outreach")
    assert set(asked.contract_id[asked.in_plan]) == set(plantings.contract_id) < set(asked.contract_id)
    assert asked.contract_id.is_unique and (out / "outreach.csv").is_file()
    assert 0 < batch.summary["outreach"]["expected_cost_usd"] <= 20_000


def test_a_planting_at_the_edge_of_the_map_counts_over_the_whole_disc(on_border, every_plan):
    batch, out = on_border(every_plan.sites.cost_usd[1] + 1, lock_in=[f"{SOUTH}-2"])
    fields, plan = layer(out, "fields").set_index("field_id").loc[["a", "e"]], batch.summary["plantings"]
    assert plan["count"] == 1 and (fields.coverage < 0.7).all()
    share = 500 * 20 / (np.pi * Settings().radius_m ** 2)
    assert list(fields.natural_share_after - fields.natural_share) == pytest.approx([share] * 2, rel=0.01)
    assert plan["optimiser_benefit_usd"] == pytest.approx(plan["benefit_usd"], rel=1e-4)


@pytest.mark.parametrize("seed", range(30))
def test_stand_ins_bring_as_much_as_any_sites_off_the_list(seed, starved):
    random, count = np.random.default_rng(seed), 10
    cost, area, most = (
        random.uniform(0.1, 1, (3, count)) * [[1000], [1], [500]] * (random.random((3, count)) > 0.1)
    )
    contract, fee, least = np.sort(random.permutation(count) % 4), *random.choice([0, 1], 2) * [700, 0.8]
    everywhere = np.ones(count, bool)
    offers = Offers(cost, area, 100 * random.random(count), everywhere, ~everywhere, contract, np.arange(4))
    settings = Settings(budget_usd=3000, contract_cost_usd=float(fee), min_contract_ha=float(least))
    listing = Shortlist(offers, np.array([most, most]), settings, 0)
    size, worths = listing.stand_ins((1, 0))

    plans = np.array(list(product((0, 1), repeat=count))) * ~listing.listed
    members = contract[:, None] == np.arange(4)
    signed, areas = plans @ members > 0, plans * area @ members
    spent = plans @ cost + fee * signed.sum(axis=1)
    allowed = (spent <= 3000) & (~signed | (areas >= least)).all(axis=1)
    brought = np.cumsum(worths)[(spent[allowed] // size).astype(int)] if size else 0
    assert (brought >= plans[allowed] @ (most + offers.services_usd)).all()


def test_a_shortlist_that_leaves_out_too_much_is_lengthened(on_border, every_plan, starved, monkeypatch):
    monkeypatch.setattr(pool, "_BUDGETS", [0, 60])
    batch, out = on_border(20_000)
    best = np.where(every_plan.allowed(20_000), every_plan.objective[0], 0).argmax()
    assert every_plan.position(layer(out, "plantings")) == best
    assert batch.summary["plantings"]["shortfall"] == 0


def test_counties_without_a_stored_reach_pool_alike(border, scheduler, every_plan, tmp_path):
    arguments = {"counties": COUNTIES, "scheduler": scheduler, **border.settings}
    landpest.run_batch(border.cdl, tmp_path, **arguments)
    (tmp_path / SOUTH / REACH).unlink()
    batch = landpest.run_batch(border.cdl, tmp_path, pooled_budget_usd=20_000, **arguments)
    objective = np.where(every_plan.allowed(20_000), every_plan.objective[0], 0)
    assert every_plan.position(layer(tmp_path, "plantings")) == objective.argmax()
    assert batch.summary["plantings"]["optimiser_benefit_usd"] == pytest.approx(
        every_plan.benefit[0, objective.argmax()], rel=1e-4
    )
