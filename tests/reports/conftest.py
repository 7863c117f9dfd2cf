import pytest

from fixedmix.case import Case
from fixedmix.frontier import solve
from fixedmix.plan import Plan
from fixedmix.scenarios import Scenarios
from tests.support import load_case, small_market


@pytest.fixture(scope="session")
def retiree():
    """Solved with its betas out of order, and with a goal of each kind."""
    scenarios, plan, _ = load_case("retiree")
    goals = [{"name": "Lasts", "kind": "never_run_out"}, {"amount": 500_000, "year": 10}]
    plan = Plan(**plan.to_dict() | {"goals": goals, "objective": {"betas": [0.7, 0, 1, 0.4, 0.05, 0.9]}})
    frontiers = solve(scenarios, plan)
    return Case(scenarios, plan, frontiers, frontiers.tax[0].mix, {"All cash": {"Cash": 1}})


@pytest.fixture(scope="session")
def awkward():
    """Everything that a user can name is named like a tag, a template or a formula."""
    names = ["<b>x</b>&amp;", "=1+1", "%{y}$a$'\""]
    text = "</script><b>x</b>"
    plan = Plan(
        tax={"rate": 0.2},
        holdings={names[0]: {"value": 1000, "basis": 500}},
        cash_flows=[{"name": text, "amount": -50}],
        goals=[{"name": text, "amount": 900}],
        limits=[{"name": "=2+2", "weights": {names[1]: 1}, "min": 0.1}],
        objective={"betas": [0.3, 0.9]},
    )
    scenarios = Scenarios(small_market().returns, names, source=text)
    return Case(scenarios, plan, solve(scenarios, plan), pinned={text: {names[2]: 1}})
