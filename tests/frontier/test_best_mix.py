import re

import numpy as np
import pytest

from benchmarks.markets import market
from benchmarks.reference import Reference
from fixedmix.errors import InputError
from fixedmix.frontier import best_mix
from fixedmix.objectives import describe
from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios
from fixedmix.search.grid import every_mix, grid_for
from fixedmix.wealth import wealth_model

SCENARIOS = market(2, 40, 10, 4)
PLAN = Plan(step=0.02, initial_wealth=250_000, money="today", tax={"rule": "paper", "rate": 0.3})


@pytest.mark.parametrize("side", ["tax", "no_tax"])
def test_the_answers_are_those_of_enumeration(side):
    reference = Reference(Problem(SCENARIOS, PLAN), side)
    assert reference.enumerate()
    unit = 250_000 * 1.025**-10
    means, risks = reference.figures[:, 0] * unit, np.sqrt(-reference.figures[:, 1]) * unit
    for cap in np.geomspace(risks.min() * 1.01, risks.max() * 2, 7):
        point = best_mix(SCENARIOS, PLAN, max_risk=cap, side=side)
        assert point.risk <= cap
        assert point.mean == pytest.approx(means[risks <= cap].max(), rel=1e-9)
    for floor in np.linspace(means.min() / 2, means.max(), 7):
        point = best_mix(SCENARIOS, PLAN, min_mean=floor, side=side)
        assert point.risk == pytest.approx(risks[means >= floor].min(), rel=1e-9)


def test_asking_for_a_points_own_risk_or_mean_finds_it():
    point = best_mix(SCENARIOS, PLAN, max_risk=50_000)
    assert best_mix(SCENARIOS, PLAN, max_risk=point.risk).mix == point.mix
    assert best_mix(SCENARIOS, PLAN, min_mean=point.mean).mix == point.mix
    assert best_mix(SCENARIOS, PLAN, min_mean=point.mean, max_risk=point.risk).mix == point.mix


@pytest.mark.parametrize(("name", "amount"), [("max_risk", 10), ("min_mean", 1e9)])
def test_out_of_reach_gives_a_range_whose_ends_can_be_had(name, amount):
    with pytest.raises(InputError) as caught:
        best_mix(SCENARIOS, PLAN, **{name: amount})
    assert caught.value.place == (name,)
    ends = re.search(r"from ([\d,]+) to ([\d,]+)", str(caught.value)).groups()
    low, high = (best_mix(SCENARIOS, PLAN, **{name: float(end.replace(",", ""))}) for end in ends)
    assert (low.beta, high.beta) == (0, 1)


def test_two_wishes_that_conflict_say_what_the_risk_allows():
    reached = best_mix(SCENARIOS, PLAN, max_risk=50_000).mean
    with pytest.raises(InputError, match=f"reaches {reached:,.0f}"):
        best_mix(SCENARIOS, PLAN, max_risk=50_000, min_mean=reached + 1000)


def test_risk_is_the_standard_deviation_whatever_the_objective():
    utility = Plan(**PLAN.to_dict() | {"objective": {"kind": "utility"}})
    assert best_mix(SCENARIOS, utility, max_risk=50_000).mix == best_mix(SCENARIOS, PLAN, max_risk=50_000).mix


@pytest.mark.parametrize(
    "question",
    [{}, {"max_risk": -1}, {"max_fall": 30}, {"min_mean": float("nan")}, {"max_risk": 1, "side": "x"}],
)
def test_a_question_without_meaning_is_refused(question):
    with pytest.raises(InputError):
        best_mix(SCENARIOS, PLAN, **question)


RETIREE = Plan(step=0.1, tax={"rate": 0.2}, cash_flows=[{"amount": -0.1}])
FIGURES = {
    "max_volatility": lambda point: point.volatility,
    "max_fall": lambda point: point.deepest_fall,
    "min_chance": lambda point: 1 - point.run_out,
}


@pytest.mark.parametrize(
    "question",
    [
        {"max_volatility": 0.08},
        {"max_fall": 0.2},
        {"min_chance": 0.9},
        {"max_volatility": 0.1, "min_chance": 0.85},
    ],
)
def test_the_richest_mix_that_meets_a_planners_conditions(question):
    problem = Problem(SCENARIOS, RETIREE)
    points = describe(wealth_model(problem, "tax"), every_mix(grid_for(problem), 1000) / 10)

    def meets(point):
        signs = {name: 1 if name.startswith("max") else -1 for name in question}
        return all(sign * (FIGURES[name](point) - question[name]) <= 1e-12 for name, sign in signs.items())

    expected = max(filter(meets, points), key=lambda point: point.mean)
    assert expected.mean < max(point.mean for point in points)
    assert best_mix(SCENARIOS, RETIREE, **question).mix == expected.mix


@pytest.mark.parametrize(
    ("name", "level"), [("max_volatility", 0.001), ("max_fall", 0.0), ("min_chance", 1.0)]
)
def test_a_condition_out_of_reach_gives_a_level_that_can_be_had(name, level):
    scenarios = Scenarios(SCENARIOS.returns - 0.04, SCENARIOS.assets)
    with pytest.raises(InputError) as caught:
        best_mix(scenarios, RETIREE, **{name: level})
    assert caught.value.place == (name,)
    reachable = float(re.search(r"from ([\d.]+)%", str(caught.value))[1]) / 100
    assert FIGURES[name](best_mix(scenarios, RETIREE, **{name: reachable})) == pytest.approx(
        reachable, abs=1e-3
    )


def test_the_cap_on_risk_is_in_the_plans_money_where_inflation_is_uncertain():
    scenarios = SCENARIOS.with_inflation(np.random.default_rng(0).normal(0.03, 0.05, (40, 10)))
    point = best_mix(scenarios, Plan(inflation="scenarios"), max_risk=0.3)
    assert 0.29 < point.risk <= 0.3
