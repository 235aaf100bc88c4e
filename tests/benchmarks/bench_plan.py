"""The optimiser's gap and CPU time, and replanning.

Run: python -m tests.benchmarks.bench_plan [budgets] [contracts] [replan]
"""

import random
import sys
import time
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from pandas import factorize

import landpest
from landpest.landscape.classes import LandClass, habitat_weights
from landpest.pipeline.county.returns import values_by_both
from landpest.planting.appraisal.plan import optimality_gap
from landpest.planting.choice.goals import choose, goal_problem
from landpest.planting.effect.siting import rebuild
from landpest.settings import changed
from tests.benchmarks.bench_run import run_command
from tests.benchmarks.measure import LANDPEST, in_turns, real_file, released, verdict

REAL = {"Polk": ("cdl_2023_19153.tif", "19153"), "northern Iowa": ("CDL_2016_19_train.tif", None)}
HABITAT_KEPT = (0.02, 0.1, 0.2)  # of the synthetic county's
BUDGETS_USD = (2e3, 3e3, 5e3, 1e4, 2e4, 5e4, 1e5, 2e5, 4e5, 6e5, 8e5, 1e6, 1.4e6, 2e6)
TERMS = {
    "budget_usd": (25_000, 35_000, 50_000, 100_000, 400_000),
    "contract_cost_usd": (0, 500, 2000, 5000),
    "min_contract_ha": (0, 2, 4),
    "fields_an_owner": (1, 5),  # synthetic owners, of fields that are numbered in turn
    "model": (0, 1),  # the papers', and the field model
}
TRIED = 30  # of the combinations of terms, drawn for each land and number of widths


@cache
def real_run(name, widths=1):
    file, county = REAL[name]
    return landpest.run(real_file(file), county=county, strip_widths_ft=[30, 60, 120][:widths])


def bare_run(kept):
    with TemporaryDirectory() as folder:
        land = landpest.read_landcover(landpest.write_sample(folder).with_name("synthetic_cdl_2023.tif"))
    lost = (habitat_weights(1.0)[land.history] > 0) & (
        np.random.default_rng(0).random(land.history.shape) > kept
    )
    return landpest.plan_plantings(
        replace(land, history=np.where(lost, np.uint8(LandClass.OTHER), land.history))
    )


def solver(run):
    siting, values = rebuild(run), values_by_both(run.settings, run.fields)

    def solve(model=0, fields_an_owner=1, **changes):
        """The gap, and the seconds."""
        settings = changed(run.settings, **changes).model_copy(update={"owner_column": "owner"})
        sites = run.candidates.assign(owner=factorize(run.candidates["field_id"])[0] // fields_an_owner)
        start = time.process_time()
        problem = goal_problem(values[model], siting.reach, siting.conflicts, sites, settings)
        choice = choose(problem, sites, settings)
        return optimality_gap(
            problem.objective(choice.chosen), choice.upper_bound
        ), time.process_time() - start

    return solve


def budgets():
    runs = {name: real_run(name) for name in REAL}
    runs |= {f"synthetic, {kept:.0%} of its habitat": bare_run(kept) for kept in HABITAT_KEPT}
    for name, run in runs.items():
        solve, plan, bare = solver(run), run.summary["plantings"], (run.fields["natural_share"] < 0.03).mean()
        print(f"{name}: {len(run.candidates):,} sites, {bare:.0%} of fields under N = 0.03")
        print(f"$100,000 gives {plan['benefit_usd']:,.0f}; {plan['comparison']}")
        for budget in BUDGETS_USD:
            gap, seconds = solve(budget_usd=budget)
            verdict(f"${budget:,.0f}", f"gap {gap:.2%}, {seconds:.2f} s", gap <= 0.01 and seconds < 3)


def contracts():
    cases = [dict(zip(TERMS, each, strict=True)) for each in product(*TERMS.values())]
    cases, draw = (
        [each for each in cases if each["contract_cost_usd"] or each["min_contract_ha"]],
        random.Random(0),
    )
    for name, widths in product(REAL, (1, 3)):
        solve, tried = solver(real_run(name, widths)), draw.sample(cases, TRIED)
        gaps, seconds = np.array([solve(**each) for each in tried]).T
        figures = f"gap {np.median(gaps):.2%} in the median, {gaps.max():.2%} at worst; {seconds.max():.1f} s at most"
        verdict(f"{name}, {widths} wide, {TRIED} cases", figures, gaps.max() <= 0.03 and seconds.max() < 5)
        print(f"        widest: {tried[gaps.argmax()]}\n        slowest: {tried[seconds.argmax()]}")


def replan():
    with TemporaryDirectory() as name:
        folder, (file, county) = Path(name), REAL["Polk"]
        first, run = folder / "first", real_run("Polk")
        refused = ",".join(map(str, run.plantings["field_id"][:3]))
        changes = {
            "another budget": ("--budget", 50_000),
            "another goal": ("--set", "goal=area", "--set", "target_area_ha=30"),
            "locks": ("--set", f"lock_out_fields={refused}"),
        }
        whole, before, *others = in_turns(
            run_command(real_file(file), first),
            run_command(real_file(file), folder / "release", released()),
            *(
                (*LANDPEST, "replan", first, *each, "--out", folder / "next", "--overwrite")
                for each in changes.values()
            ),
        )
        print(f"        a whole run: {whole}; by the first release: {before}")
        for change, again in zip(changes, others, strict=True):
            share = again.seconds / whole.seconds
            figures = (
                f"{again}: {share:.2f} of a whole run, {again.seconds / before.seconds:.2f} of the release's"
            )
            verdict(f"Polk again with {change}", figures, share <= 0.5)
        whole, *others = in_turns(
            lambda: landpest.run(real_file(file), county=county),
            lambda: landpest.replan(first, budget_usd=50_000),
            lambda: landpest.replan(run, budget_usd=50_000),
        )
        for source, again in zip(("folder", "Run"), others, strict=True):
            share = again.seconds / whole.seconds
            figures = f"{again.seconds:.2f} s: {share:.2f} of run()'s {whole.seconds:.2f} s"
            verdict(f"replan() from the {source}, without saving", figures, share <= 0.5)


if __name__ == "__main__":
    for table in (budgets, contracts, replan):
        if table.__name__ in sys.argv or len(sys.argv) == 1:
            table()
