import json
import os
import subprocess
import sys
from functools import cache

import numpy as np
import pytest

from fixedmix import Plan, Scenarios, read_scenarios
from fixedmix.problem import Problem
from fixedmix.results import TAX_MODES
from fixedmix.wealth import (
    at_chances,
    lifetime_figures,
    max_spending_multiple,
    opening_trades,
    run_out_alive,
    steady_spending,
    wealth_model,
)
from tests.support import CASES, ROOT
from tests.wealth import plain_lifetime
from tests.wealth.plain import random_mixes
from tests.wealth.plain_household import random_lifetime
from tests.wealth.plain_lifetime import Lifetime

EXPECTED = json.loads((CASES / "lifetime" / "expected.json").read_text())
ONE = np.ones(1)
every_case = pytest.mark.parametrize("name", EXPECTED)


@cache
def case(name):
    keys = json.loads((CASES / "lifetime" / f"{name}.json").read_text())
    if keys["tax"].get("rule") == "us":
        keys["tax"]["law_year"] = 2026
    problem = Problem(read_scenarios(CASES / "household" / "scenarios.csv"), Plan(**keys))
    return problem, problem.weights(EXPECTED[name]["mix"])


def check(known, wealth, steady, run_out):
    np.testing.assert_allclose(wealth, known["wealth"], rtol=1e-9, atol=1e-5)
    assert (steady, run_out) == pytest.approx(
        (known.get("steady_spending", 0), known.get("run_out_alive", 0)), abs=1e-5
    )


def check_years(name, years):
    for key, known in EXPECTED[name]["first_scenario"].items():
        np.testing.assert_allclose(years[key], known, atol=1e-4, err_msg=key)


def years_of(statement, scenario):
    years = {"minimum": statement.rmd.sum(axis=0), "converted": statement.converted.sum(axis=0)}
    years |= {"scale": statement.spending_level, "unpaid": statement.unpaid}
    years |= {"tax": statement.tax_return.bill} if statement.tax_return else {}
    return {key: amounts[:, scenario] for key, amounts in years.items()}


@every_case
def test_the_compiled_simulator_gives_the_known_answers(name):
    problem, mix = case(name)
    for side in TAX_MODES:
        model, known = wealth_model(problem, side), EXPECTED[name][side]
        steady, run_out, final = lifetime_figures(model, mix[None])
        check(known, final[0] / problem.prices[-1], steady.item(), run_out.item())
        if "safe_spending" in known:
            multiple = at_chances(max_spending_multiple(model, mix[None]), problem.probabilities, [0.9])
            assert multiple.item() * problem.stated_spending == pytest.approx(
                known["safe_spending"], rel=1e-6
            )
    check_years(name, years_of(wealth_model(problem, "tax").statement(mix), 0))


@every_case
@pytest.mark.slow
def test_the_plain_simulator_gives_the_known_answers(name):
    problem, mix = case(name)

    def lives(side, scale=1):
        return [Lifetime(problem, mix, each, side == "tax", scale) for each in range(len(problem.returns))]

    for side in TAX_MODES:
        found = lives(side)
        wealth = [life.wealth / life.prices[-1] for life in found]
        check(EXPECTED[name][side], wealth, *plain_lifetime.lifetime_figures(problem, found))
    check_years(name, Lifetime(problem, mix, 0).log)
    if safe := EXPECTED[name]["tax"].get("safe_spending"):
        bequest = problem.plan.objective.bequest
        less, more = (
            sum(
                not any(life.log["unpaid"]) and life.wealth >= bequest * life.prices[-1]
                for life in lives("tax", nearly * safe / problem.stated_spending)
            )
            for nearly in (0.9999, 1.0001)
        )
        assert less >= 36 > more


@pytest.mark.parametrize(
    ("conversions", "spending"), [(None, 132_324), ({"fill_to": 70_000, "last_year": 10}, 133_559)]
)
def test_the_couple_that_owl_plans_for(conversions, spending):
    keys = json.loads((CASES / "owl-couple.json").read_text()) | {"conversions": conversions}
    problem = Problem(Scenarios(np.tile([0.07, 0.04], (1, 30, 1)), ["Stocks", "Bonds"]), Plan(**keys))
    multiple = max_spending_multiple(wealth_model(problem, "tax"), np.array([[0.6, 0.4]]))
    assert multiple.item() * problem.stated_spending == pytest.approx(spending, abs=1)


def widow(years=3, growth=0.07, **changes):
    keys = {
        "client": {"age": 75, "start_year": 2026},
        "inflation": 0,
        "flows_at": "start",
        "assets": {"Stocks": {"income_yield": 0.02, "income_kind": "qualified"}},
        "tax": {"rule": "us", "rate": 0.15, "sell_at_end": False},
        "holdings": {"Stocks": {"value": 200_000, "basis": 80_000}},
        "accounts": {
            "deferred": {"rate": 0.22, "minimums_from": 73, "holdings": {"Stocks": {"value": 615_000}}}
        },
        "cash_flows": [{"amount": 30_000, "taxed_as": "social_security"}, {"amount": -75_000}],
    }
    return wealth_model(
        Problem(Scenarios(np.full((1, years, 1), growth), ["Stocks"]), Plan(**keys | changes)), "tax"
    )


def test_the_worked_example_of_the_us_return():
    model = widow()
    statement = model.statement(ONE)
    assert statement.tax_return.agi[0, 0] == pytest.approx(63_460)
    assert years_of(statement, 0)["minimum"][:3] == pytest.approx([25_000, 26_637.13, 28_252.81], abs=0.005)
    assert statement.tax_return.bill[:, 0] == pytest.approx([2597.20, 2815.75, 3111.22], abs=0.005)
    assert model.final(ONE[None]).item() == pytest.approx(688_864.44, abs=0.005)


def test_the_worked_example_of_conversions():
    model = widow(conversions={"fill_to": 80_000, "last_year": 2})
    years = years_of(model.statement(ONE), 0)
    assert years["converted"][:3] == pytest.approx([29_500, 29_194.73, 0], abs=0.005)
    assert years["tax"] == pytest.approx([9610.92, 10_195, 2971.13], abs=0.005)
    assert model.final(ONE[None]).item() == pytest.approx(687_385.93, abs=0.005)


@pytest.mark.parametrize("side", TAX_MODES)
def test_the_worked_example_of_guardrails(side):
    plan = Plan(
        initial_wealth=1000, cash_flows=[{"amount": -200}], inflation=0, flows_at="start", spending_rule={}
    )
    model = wealth_model(Problem(Scenarios([[[-0.3], [0], [0.6], [0]]], ["Stocks"]), plan), side)
    statement = model.statement(ONE)
    assert statement.affordable[1, 0] == pytest.approx(0.7313, abs=5e-5)
    assert statement.spending[:4, 0] == pytest.approx([200, 180, 162, 162])
    assert model.final(ONE[None]).item() == pytest.approx(186.8)
    spent = np.array([200, 180, 162, 162])
    expected = [spent.mean(), spent.prod() ** 0.25, 173.42]
    assert steady_spending(model, ONE[None], [0, 1, 4])[0] == pytest.approx(expected, abs=0.005)


def test_a_last_bill_that_cannot_be_paid_is_running_out():
    flows = [{"amount": -615_000, "first_year": 3}]
    accounts = {"deferred": {"rate": 0.22, "holdings": {"Stocks": {"value": 615_000}}}}
    model = widow(holdings={}, accounts=accounts, cash_flows=flows)
    statement = model.statement(ONE)
    assert statement.unpaid[:3].sum() == 0 < statement.unpaid[3, 0]
    assert (model.paths(ONE[None], [3]).ruin.item(), run_out_alive(model, ONE[None]).item()) == (3, 1)
    assert max_spending_multiple(model, ONE[None]).item() < 1


@pytest.mark.parametrize(
    ("age", "roth", "penalties"),
    [
        (50, 0, [1000] * 7),
        (50, 25_000, [0, 0, 500, 1000, 1000, 1000, 1000]),
        (50, 40_000, [0, 0, 0, 0, 1000, 400, 0]),
        (50, 50_000, [0] * 7),
        (57, 0, [1000] * 3 + [0] * 4),
    ],
)
def test_a_conversion_owes_the_penalty_if_it_is_spent_within_five_years_and_too_young(age, roth, penalties):
    # The conversions are within the standard deduction, and a gift in each later year pays the penalty.
    gifts = [{"amount": each, "first_year": y, "last_year": y} for y, each in enumerate(penalties, 2) if each]
    model = widow(
        years=7,
        growth=0,
        client={"age": age, "start_year": 2026},
        holdings={},
        accounts={
            "deferred": {"rate": 0.2, "holdings": {"Stocks": {"value": 500_000}}},
            "tax_free": {"holdings": {"Stocks": {"value": roth}}},
        },
        cash_flows=[{"amount": -10_000}, *gifts],
        conversions={"fill_to": 16_000},
    )
    assert model.statement(ONE).tax_return.bill[:, 0] == pytest.approx(penalties, abs=1e-6)
    today = opening_trades(model.problem, model.rules, ONE[None])
    assert today.conversion_tax.item() == pytest.approx(penalties[0], abs=1e-6)


def test_a_survivor_keeps_the_larger_benefit_and_inherits_the_account():
    held = {"holdings": {"Stocks": {"value": 500_000}}}
    statement = widow(
        client={"age": 80, "partner_age": 66, "start_year": 2026},
        accounts={"deferred": held | {"minimums_from": 73}, "partner_deferred": held | {"minimums_from": 75}},
        tax={"rule": "us", "survivor": {"who": "partner", "from_year": 2, "spending": 0.8}},
        cash_flows=[
            {"amount": 40_000, "taxed_as": "social_security", "owner": "client"},
            {"amount": 15_000, "taxed_as": "social_security", "owner": "partner"},
            {"amount": -75_000},
        ],
    ).statement(ONE)
    assert statement.social_security[:3, 0].tolist() == [55_000, 40_000, 40_000]
    assert statement.spending[:3, 0].tolist() == [75_000, 60_000, 60_000]
    assert statement.rmd[1:3, :2, 0].ravel() == pytest.approx([500_000 / 20.2, 0, 0, 0])
    assert statement.inherited[2, 1, 0] == statement.closing[1, 0, 0] > 0 == statement.closing[1, 1, 0]
    assert statement.tax_return.deductions[:2, 0].tolist() == [32_200 + 2 * 7650, 16_100 + 8050]


def test_a_flat_rule_taxes_income_that_is_marked_for_the_return():
    flows = [{"amount": 1000, "taxed_as": "social_security"}, {"amount": 100, "taxed_as": "ordinary"}]
    plan = Plan(tax={"rate": 0, "income_rate": 0.2}, cash_flows=flows, initial_wealth=0)
    problem = Problem(Scenarios(np.zeros((1, 1, 1)), ["Cash"]), plan)
    assert wealth_model(problem, "tax").final(ONE[None]).item() == pytest.approx(830 + 80)


def households(count):
    return ((seed, random_lifetime(seed), random_mixes(seed, 3, 1)[0]) for seed in range(count))


@pytest.mark.parametrize("side", TAX_MODES)
@pytest.mark.slow
def test_random_households_follow_the_plain_simulator(side):
    ran_out = 0
    for seed, problem, mix in households(80 if side == "tax" else 25):
        model, step = wealth_model(problem, side), problem.periods_per_year
        lives = [Lifetime(problem, mix, scenario, side == "tax") for scenario in range(3)]
        wealth, statement = model.yearly(mix[None])[0], model.statement(mix)
        for scenario, life in enumerate(lives):
            for key, found in (years_of(statement, scenario) | {"wealth": wealth[:, scenario]}).items():
                expected = life.log[key][:: 1 if key == "tax" else step]
                if key in ("minimum", "converted", "unpaid"):
                    expected = np.add.reduceat(life.log[key], range(0, len(life.log[key]), step))
                np.testing.assert_allclose(found, expected, 1e-8, 1e-5, err_msg=f"{key}, seed {seed}")
        steady, run_out, _ = lifetime_figures(model, mix[None])
        assert (steady.item(), run_out.item()) == pytest.approx(
            plain_lifetime.lifetime_figures(problem, lives)
        )
        ran_out += run_out.item() > 0
    assert ran_out >= 3


@pytest.mark.slow
def test_random_early_conversions_follow_the_plain_simulator():
    penalised = 0
    for seed, problem, mix in households(40):
        if not (problem.law and problem.plan.balance("deferred")):
            continue
        ages = {"age": 50 + seed % 10, "partner_age": problem.plan.client.partner_age and 61 - seed % 7}
        keys = {"client": problem.plan.client.model_dump() | ages, "conversions": {"fill_to": 2e5}}
        problem = random_lifetime(seed, holdings={}, **keys)
        statement = wealth_model(problem, "tax").statement(mix)
        bills = Lifetime(problem, mix, 0).log["tax"]
        np.testing.assert_allclose(statement.tax_return.bill[:, 0], bills, 1e-8, 1e-5, err_msg=f"seed {seed}")
        penalised += statement.tax_return.penalty.sum() > 0.1 * statement.draws[1:3].sum() + 1
    assert penalised >= 5


@pytest.mark.slow
def test_later_years_never_change_an_earlier_decision():
    for seed, problem, mix in households(40):
        given, known = problem.scenarios, 1 + seed % (problem.years - 1)
        returns, inflation = given.returns.copy(), given.inflation.copy()
        returns[:, known * given.periods_per_year :] -= 0.02
        inflation[:, known * given.periods_per_year :] += 0.01
        other = Scenarios(returns, given.assets, periods_per_year=given.periods_per_year, inflation=inflation)
        for side in TAX_MODES:
            first, second = (wealth_model(each, side) for each in (problem, Problem(other, problem.plan)))
            held, changed = first.account_holdings(mix), second.account_holdings(mix)
            np.testing.assert_array_equal(held[: known + 1], changed[: known + 1])
            levels = (model.statement(mix).spending_level[: known + 1] for model in (first, second))
            np.testing.assert_array_equal(*levels)
            assert (first.final(mix[None]) != second.final(mix[None])).any() or not first.final(
                mix[None]
            ).any()


@pytest.mark.slow
def test_the_greatest_spending_is_borne_and_a_little_more_is_not():
    for seed, problem, mix in households(25):
        if problem.periods_per_year > 1:
            continue
        for scenario, most in enumerate(max_spending_multiple(wealth_model(problem, "tax"), mix[None])[0]):
            less, more = (
                Lifetime(problem, mix, scenario, scale=most * each) for each in (1 - 1e-5, 1 + 1e-5)
            )
            borne = [
                not any(life.log["unpaid"])
                and life.wealth >= problem.plan.objective.bequest * life.prices[-1]
                for life in (less, more)
            ]
            assert borne == [most > 0, False], seed


@pytest.mark.parametrize("side", TAX_MODES)
@pytest.mark.slow
def test_the_approximate_model_is_near_the_exact_one(side):
    for seed in range(20):
        problem = random_lifetime(seed, spending_rule=None, trade_to="edge")
        exact, near = (wealth_model(problem, side, approximate=each) for each in (False, True))
        mixes = random_mixes(seed, 3, 2)
        assert not exact.approximate
        assert near.approximate or (side == "no_tax" and problem.plan.rules.constant)
        np.testing.assert_allclose(steady_spending(near, mixes), steady_spending(exact, mixes), rtol=0.03)
        np.testing.assert_allclose(*(max_spending_multiple(each, mixes) for each in (near, exact)), rtol=3e-3)
        np.testing.assert_allclose(near.final(mixes), exact.final(mixes), atol=2e-3 * problem.paid_in)


TWIN = """
import json
import numpy as np
from fixedmix.wealth import wealth_model
from tests.wealth.plain import random_mixes, random_problem
from tests.wealth.plain_household import random_lifetime

problems = [*map(random_lifetime, range(6)), random_problem(1), random_problem(2), random_problem(3, "paper")]
found = [
    np.append(model.ledger(mix).wealth, model.final(mix[None])).tolist()
    for problem in problems
    for mix in random_mixes(0, len(problem.assets), 1)
    for model in (wealth_model(problem, "tax"), wealth_model(problem, "no_tax"))
]
"""


@pytest.mark.slow
def test_the_kernels_run_as_plain_numpy_for_a_debugger():
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", TWIN + "print(json.dumps(found))"]
    plain = json.loads(
        subprocess.check_output(command, cwd=ROOT, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    )
    exec(TWIN, compiled := {})
    for found, expected in zip(plain, compiled["found"], strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-6)
