import json
import subprocess
import sys
import threading
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.markets import BETAS, awkward_problem, changed, market
from fixedmix.errors import InputError
from fixedmix.files import read_scenarios
from fixedmix.frontier import solve, solve_progressively, threads, warm_up
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.results import TAX_MODES, Frontiers
from fixedmix.scenarios import Scenarios
from fixedmix.search.targets import MISS
from tests.support import AIRG_FILES, ROOT, SHARED, load_case, needs_real_files, small_market

KINDS = ["mean_variance", "mean_cvar", "utility", "goals"]


def misses(result, expected, paid_in):
    count = 0
    for side in TAX_MODES:
        for point, known in zip(result.side(side), expected["frontiers"][side], strict=True):
            assert point.beta == known["beta"]
            size = point.beta * known["mean"] / paid_in + (1 - point.beta) * known["variance"] / paid_in**2
            count += point.objective < known["objective"] - MISS * size
    return count


@pytest.mark.parametrize("name", ["paper", "limits", "retiree"])
def test_every_point_of_a_case_matches(name):
    scenarios, plan, expected = load_case(name)
    assert misses(solve(scenarios, plan), expected, Problem(scenarios, plan).paid_in) == 0


@needs_real_files
def test_every_point_of_the_academys_scenarios_matches():
    folder = SHARED / "cases" / "airg"
    result = solve(read_scenarios(*AIRG_FILES), Plan.load(folder / "plan.json"))
    assert misses(result, json.loads((folder / "expected.json").read_text()), 1) == 0


def test_the_papers_method_cannot_slide_along_a_limit():
    scenarios, plan, expected = load_case("limits")
    assert misses(solve(scenarios, changed(plan, search={"method": "paper"})), expected, 1) > 10


@pytest.mark.parametrize("method", ["default", "paper"])
def test_betas_are_solved_as_given_and_in_their_order(method):
    betas = [1, 0.3, 0, 0.3]
    result = solve(small_market(assets=4), Plan(objective={"betas": betas}, search={"method": method}))
    assert [point.beta for point in result.tax] == [point.beta for point in result.no_tax] == betas


@pytest.mark.parametrize("method", ["default", "paper"])
def test_without_betas_the_frontier_is_covered_evenly_from_end_to_end(method):
    scenarios, plan, expected = load_case("paper")
    result = solve(scenarios, changed(plan, objective={"points": 30}, search={"method": method}))
    for side in TAX_MODES:
        points, known = result.side(side), expected["frontiers"][side]
        assert len(points) == 30
        assert (points[0].mix, points[-1].mix) == (known[0]["mix"], known[-1]["mix"])
        assert all(a.mean < b.mean and a.risk < b.risk and a.beta <= b.beta for a, b in pairwise(points))
        gaps = np.diff(sorted(point.volatility for point in points))
        assert gaps.max() < 2 * gaps.mean()


def test_even_coverage_enters_the_dent_that_no_beta_reaches():
    scenarios, plan, _ = load_case("paper")
    covered = solve(scenarios, changed(plan, objective={}))
    for side, dented in (("tax", True), ("no_tax", False)):
        points = covered.side(side)
        swept = solve(scenarios, changed(plan, objective={"betas": [point.beta for point in points]}))
        beaten = [
            b.objective > 1.0005 * a.objective > 0 for a, b in zip(points, swept.side(side), strict=True)
        ]
        assert any(beaten) == dented


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_the_answer_is_the_same_on_any_number_of_threads(kind, monkeypatch):
    scenarios, plan = awkward_problem(3, widths=(6, 6), kind=kind, points=3, floor=0.05)
    *_, alone = solve_progressively(scenarios, plan, threads=1)
    monkeypatch.setattr(threads, "_PIECE_WORK", 1)
    monkeypatch.setattr(threads, "_WORTH_SHARING", 100_000)
    *_, shared = solve_progressively(scenarios, plan, threads=5)
    assert alone.to_dict(history=True) == shared.to_dict(history=True)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_scaling_all_amounts_leaves_the_mixes_alone(kind):
    def mixes(scale):
        plan = Plan(
            step=0.02,
            tax={"rate": 0.25},
            holdings={"A4": {"value": 100 * scale, "basis": 40 * scale}},
            cash_flows=[{"amount": -9 * scale}],
            goals=[{"amount": 45 * scale}],
            objective={"kind": kind, "points": 5, "floor": 5 * scale},
        )
        result = solve(market(1, 40, 10, 5), plan)
        return [point.mix for point in result.tax + result.no_tax]

    assert mixes(1) == mixes(12_345.6)


def test_snapshots_are_drawable_and_only_the_last_is_complete(monkeypatch):
    monkeypatch.setattr(threads, "PAUSE", 0.001)
    scenarios, plan, _ = load_case("retiree")
    snapshots = list(solve_progressively(scenarios, plan))
    assert len(snapshots) > 3
    assert [snapshot.partial for snapshot in snapshots] == [True] * (len(snapshots) - 1) + [False]
    for before, after in pairwise(snapshots):
        assert before.progress <= after.progress
        assert all(a.objective <= b.objective + 1e-9 for a, b in zip(before.tax, after.tax, strict=True))
    assert snapshots[-1] == solve(scenarios, plan)


@pytest.mark.slow
def test_no_thread_outlives_a_solve_that_is_closed_early(monkeypatch):
    monkeypatch.setattr(threads, "PAUSE", 0.001)
    before = set(threading.enumerate())
    warm_up()
    snapshots = solve_progressively(market(0, 2000, 30, 30), Plan())
    assert next(snapshots).partial
    assert next(snapshots).partial
    snapshots.close()
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize("objective", [{"betas": BETAS}, {}])
def test_a_history_rises_to_its_point_and_is_saved_only_on_request(method, objective):
    scenarios, plan, _ = load_case("paper")
    result = solve(scenarios, changed(plan, objective=objective, search={"method": method}))
    for point in result.tax:
        assert point.history[-1].objective == pytest.approx(point.objective, abs=1e-8)
        assert all(a.objective <= b.objective and a.scored <= b.scored for a, b in pairwise(point.history))
    assert "history" not in json.dumps(result.to_dict()) + str(list(result.table()))
    saved = Frontiers.from_dict(json.loads(json.dumps(result.to_dict(history=True))))
    assert saved.tax[5].history == result.tax[5].history


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize(
    ("keys", "mix"),
    [
        ({"use": ["Asset 2"]}, [1]),
        ({"assets": {"Asset 1": {"min": 0.4}, "Asset 3": {"min": 0.6}}}, [0.4, 0, 0.6]),
    ],
)
def test_a_plan_with_one_mix_gives_one_point(keys, mix, method):
    result = solve(small_market(), Plan(**keys, search={"method": method}))
    assert [list(point.mix.values()) for point in result.tax] == [mix]


def test_with_one_scenario_nothing_is_risky_and_the_richest_mix_wins_everywhere():
    scenarios = Scenarios([[[0.01, 0.03, 0.09, 0.02, 0.05]] * 3], list("abcde"))
    assert [point.mix["c"] for point in solve(scenarios, Plan(objective={"betas": [0, 0.5]})).no_tax] == [
        1,
        1,
    ]
    assert [point.mix["c"] for point in solve(scenarios).no_tax] == [1]


def test_of_two_equally_rich_mixes_the_safer_wins():
    returns = [[[0.25, 0.5, 0, -0.5]], [[0.25, 0, 0, 0.5]]]
    (point,) = solve(Scenarios(returns, list("abcd")), Plan(objective={"betas": [1]})).no_tax
    assert point.mix["a"] == 1


def test_a_client_who_always_runs_out_still_gets_an_answer():
    result = solve(small_market(assets=5), Plan(cash_flows=[{"amount": -5}]))
    assert [(point.mean, point.run_out) for point in result.tax] == [(0, 1)]


def test_utility_is_swept_from_low_risk_to_high_unless_told_otherwise():
    points = solve(small_market(assets=5), Plan(objective={"kind": "utility", "points": 12})).tax
    aversions, gaps = (
        [point.risk_aversion for point in points],
        np.diff([point.volatility for point in points]),
    )
    assert aversions == sorted(aversions, reverse=True)
    assert (len(aversions), aversions[0], aversions[-1]) == (12, 16, 0)
    assert 0 < gaps.max() < 2 * gaps.mean()


def test_an_error_in_a_searching_thread_reaches_the_caller():
    plan = Plan(cash_flows=[{"amount": -0.2}], objective={"kind": "utility"})
    with pytest.raises(InputError, match="floor"):
        solve(small_market(assets=5), plan)


def test_wealth_that_overflows_is_refused():
    returns = np.abs(small_market(years=100).returns) * 1e4
    with pytest.raises(InputError, match="units"):
        solve(Scenarios(returns, list("abc")))


@pytest.mark.slow
def test_after_warming_up_no_solve_compiles_anything():
    script = """
from numba.core.dispatcher import Dispatcher
from benchmarks.markets import awkward_problem, changed
from benchmarks.speed import retiree, under_us_tax
from fixedmix import frontier

frontier.warm_up()
Dispatcher.compile = None
for seed, kind in enumerate(["mean_variance", "mean_cvar", "utility", "goals"]):
    problem = awkward_problem(seed, widths=(5, 5), kind=kind, points=3, floor=0.05)
    frontier.solve(*problem)
frontier.best_mix(*problem, min_mean=0)
scenarios, plan = retiree(400, 3, 4)
frontier.solve(scenarios, changed(under_us_tax(plan), objective={"kind": "steady_spending", "points": 2}))
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
