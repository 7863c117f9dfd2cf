"""Solves with accounts, bands, glides and the spending objective."""

import json
import threading

import pytest

from benchmarks.clients import household
from benchmarks.markets import changed
from benchmarks.quality import lead_of_best_location, with_effort
from fixedmix.errors import InputError
from fixedmix.files import read_scenarios
from fixedmix.frontier import (
    best_mix,
    check,
    compare_methods,
    locate_progressively,
    solve,
    solve_progressively,
    threads,
)
from fixedmix.objectives import measure
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.results import TAX_MODES
from fixedmix.scenarios import Scenarios
from fixedmix.search.targets import MISS
from tests.support import CASES, small_market

A, B, C = "Asset 1", "Asset 2", "Asset 3"
CLIENT = Plan(
    step=0.1,
    assets={A: {"income_yield": "all"}, C: {"max": 0.8, "income_yield": 0.02}},
    limits=[{"weights": {A: 1, B: 1}, "min": 0.3}],
    tax={"rate": 0.2, "income_rate": 0.4},
    holdings={A: {"value": 30}, C: {"value": 20, "basis": 5}},
    accounts={"deferred": {"age": 73, "minimums_from": 73, "holdings": {C: {"value": 50}}}},
    cash_flows=[{"amount": -12, "todays_money": True}],
    goals=[{"amount": 30}, {"kind": "never_run_out"}],
    count_unpaid=True,
    band=0.03,
)


def load(name):
    folder = CASES / name
    expected = json.loads((folder / "expected.json").read_text())
    return read_scenarios(folder / "scenarios.csv"), Plan.load(folder / "plan.json"), expected


@pytest.mark.parametrize("enumerated", [6000, 0])
@pytest.mark.parametrize("name", ["best-accounts", "best-band", "best-glide", "best-spending"])
def test_every_point_of_a_case_matches(name, enumerated):
    scenarios, plan, expected = load(name)
    with with_effort(enumerated=enumerated):
        points = solve(scenarios, plan).tax
    for point, known in zip(points, expected, strict=True):
        assert point.setting == known["setting"]
        assert (point.certainty_equivalent or point.safe_spending) == pytest.approx(known["score"], rel=MISS)
        assert point.end_mix == known.get("end_mix")


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize(
    "kind", ["mean_variance", "mean_cvar", "utility", "goals", "spending", "steady_spending"]
)
def test_all_the_rules_go_together_with_every_objective(kind, method):
    monthly = small_market(count=16, years=36).returns / 6
    scenarios = Scenarios(monthly, [A, B, C], periods_per_year=12)
    keys = {"rebalance": "quarterly", "glide": {"to": "best"}, "search": {"method": method}}
    plan = changed(CLIENT, **keys, objective={"kind": kind, "points": 3})
    result = solve(scenarios, plan)
    for side in TAX_MODES:
        for point in result.side(side):
            assert point.rules.location == result.location
            assert all(mix[C] <= 0.7 + 1e-9 for mix in (point.mix, point.end_mix))
            assert measure(Problem(scenarios, plan), side, point.strategy).mean == pytest.approx(point.mean)


@pytest.mark.parametrize(
    "objective",
    [{"kind": "utility", "risk_aversions": [2, 6], "floor": 0.05}, {"kind": "spending", "chances": [0.8]}],
    ids=["utility", "spending"],
)
@pytest.mark.parametrize("seed", [0, 1, 2, 2030])
@pytest.mark.slow
def test_the_location_found_is_within_a_fifth_of_a_percent_of_the_best_of_all(seed, objective):
    assert -1e-5 < lead_of_best_location(*household(seed, (4, 4), 5, **objective)) < 0.002


@pytest.mark.parametrize(("basis", "moved"), [(100, True), (0, False)])
def test_a_holding_moves_to_the_shelter_only_if_that_repays_the_tax_due_now(basis, moved):
    scenarios = Scenarios([[[0.06, 0.06]] * 3], ["Bonds", "Stocks"])
    plan = Plan(
        assets={"Bonds": {"income_yield": 0.04, "min": 0.5}, "Stocks": {"min": 0.5}},
        tax={"rate": 0.3, "sell_at_end": False},
        holdings={"Bonds": {"value": 100, "basis": basis}},
        accounts={"tax_free": {"holdings": {"Stocks": {"value": 100}}}},
    )
    assert ("Bonds" in solve(scenarios, plan).location.sheltered) == moved


def test_the_least_variance_is_no_reason_to_pay_more_tax():
    def mean(betas):
        location = solve(small_market(), changed(CLIENT, objective={"betas": betas})).location
        return measure(
            Problem(small_market(), changed(CLIENT, location=location)), "tax", {A: 0.6, C: 0.4}
        ).mean

    given = measure(Problem(small_market(), CLIENT), "tax", {A: 0.6, C: 0.4}).mean
    assert mean([0]) >= given


def test_finding_the_best_location_ignores_the_plans_own_and_agrees_with_a_solve():
    found = solve(small_market(), CLIENT).location
    plan = changed(CLIENT, location={"taxable": [A], "sheltered": [B, C]})
    assert solve(small_market(), plan).location == plan.location != found
    assert list(locate_progressively(small_market(), plan))[-1] == (1, found)
    with pytest.raises(InputError, match="nothing to locate"):
        next(locate_progressively(small_market(), Plan()))


@pytest.mark.slow
def test_a_search_for_the_location_streams_and_can_be_stopped(monkeypatch):
    monkeypatch.setattr(threads, "PAUSE", 0.001)
    before, plan = set(threading.enumerate()), changed(CLIENT, step=0.01)
    snapshots = list(solve_progressively(small_market(count=200), plan))
    assert len(snapshots) > 3
    assert [each.progress for each in snapshots] == sorted(each.progress for each in snapshots)
    assert all(
        {point.rules.location for point in each.tax + each.no_tax} == {each.location} for each in snapshots
    )
    stopped = solve_progressively(small_market(count=20_000), plan)
    assert next(stopped).partial
    assert next(stopped).partial
    stopped.close()
    assert set(threading.enumerate()) <= before


@pytest.mark.slow
def test_a_question_and_a_comparison_take_the_searched_rules():
    plan = changed(CLIENT, glide={"to": "best"}, objective={"kind": "spending", "points": 2})
    point = best_mix(small_market(), plan, max_volatility=0.08)
    assert point.volatility <= 0.08
    assert point.end_mix
    assert point.rules.location
    *_, comparison = compare_methods(small_market(), plan)
    assert comparison.settings["tax"] == [0.9, 0.5]
    assert all(run.misses == 0 for run in comparison.runs if run.method == "Default")


def test_the_default_chances_hold_the_plans_own():
    plan = changed(CLIENT, objective={"kind": "spending", "points": 5, "chance": 0.83})
    assert [point.chance for point in solve(small_market(), plan).tax] == [0.99, 0.9, 0.83, 0.75, 0.5]


def test_a_solve_refuses_a_band_in_which_the_holdings_need_not_follow_the_mix():
    check(Problem(small_market(), Plan(band=0.1)))
    with pytest.raises(InputError, match="at most 10 points") as caught:
        solve(small_market(), Plan(band=0.11))
    assert caught.value.place == ("band",)
