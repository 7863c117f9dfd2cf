import re
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from fixedmix import InputError, Plan, Strategy, advice
from fixedmix.advice.rolling import roll_strategy
from fixedmix.case import Case
from fixedmix.objectives import measure
from fixedmix.problem import Problem
from fixedmix.results import Frontiers
from tests.advice.retirees import BONDS, LIVING, STOCKS, market, problem_of
from tests.support import CASES

THEN, NOW = date(2026, 3, 1), date(2027, 3, 1)
ADVISED = {BONDS: 0.7, STOCKS: 0.3}
SIMPLE = {
    "accounts": {},
    "holdings": {BONDS: {"value": 910_000}, STOCKS: {"value": 390_000, "basis": 200_000}},
}


def reviewed(holdings, today=NOW, advised=ADVISED, changes=None, **keys):
    plan = problem_of(**SIMPLE | keys).plan
    later = Plan(**advice.roll_forward(plan, 1).to_dict() | {"holdings": holdings} | (changes or {}))
    problem = Problem(market(), later)
    # The review's own search starts from the frontier, so one fair point will do for it.
    point = replace(measure(problem, "tax", {BONDS: 0.65, STOCKS: 0.35}), chance=0.9)
    frontiers = Frontiers(
        assets=problem.assets, plan=later, years=problem.years, scenario_count=64, tax=(point,)
    )
    return advice.review(Case(market(), plan, selected=advised), THEN, problem, frontiers, today)


def worth(total, mix=ADVISED):
    return {asset: {"value": total * share, "basis": total * share / 2} for asset, share in mix.items()}


def test_an_ordinary_year_stays_the_course_and_only_the_portfolio_has_changed():
    found = reviewed(worth(1_290_000))
    assert (found.action, found.guardrail) == ("stay", None)
    assert {asset: found.advice.point.mix[asset] for asset in ADVISED} == ADVISED
    assert [(each.before, each.after) for each in found.changes] == [("1,300,000", "1,290,000")]
    assert advice.Review(**found.model_dump(mode="json")) == found


def test_a_client_with_no_holdings_entered_stays_the_course_too():
    assert reviewed({}, changes={"initial_wealth": 1_290_000}).action == "stay"


def test_the_percentile_is_of_the_recorded_scenarios_after_a_year():
    untaxed = {"tax": {"rate": 0}, "assets": {}}
    first_year = market().select(list(ADVISED)).returns[:, 0] @ list(ADVISED.values())
    found = reviewed(worth(1_250_000), **untaxed)
    assert found.percentile == pytest.approx(np.mean((1_300_000 - 85_000) * (1 + first_year) < 1_250_000))
    assert reviewed(worth(1_250_000), today=date(2026, 3, 9), **untaxed).percentile is None


def test_advice_that_has_become_poor_is_changed_and_an_edit_is_listed():
    edit = {"cash_flows": [LIVING | {"amount": -95_000}]}
    held = {STOCKS: {"value": 1_300_000}}
    found = reviewed(held, advised={STOCKS: 1}, changes=edit)
    assert found.action == "change"
    assert ("Living", "87,100 a year", "95,000 a year") in [
        (c.label, c.before, c.after) for c in found.changes
    ]


@pytest.mark.parametrize(
    ("total", "guardrail"), [(800_000, "cut"), (1_100_000, "within"), (1_500_000, "raise")]
)
def test_the_portfolio_is_placed_against_the_guardrails(total, guardrail):
    found = reviewed(worth(total), advised=Strategy(mix=ADVISED, spending_rule={}))
    monthly = {"cut": "6,530", "raise": "7,990", "within": ""}[guardrail]
    assert (found.guardrail, monthly in found.guardrail_text) == (guardrail, True)


def after_a_cut(floor):
    spending, *others = advice.roll_forward(problem_of(**SIMPLE).plan, 1).to_dict()["cash_flows"]
    changes = {
        "cash_flows": [spending | {"amount": 0.9 * spending["amount"]}, *others],
        "spending_rule": {"floor": floor},
    }
    return reviewed(worth(700_000), advised=Strategy(mix=ADVISED, spending_rule={}), changes=changes)


def test_a_cut_that_has_been_entered_is_not_asked_for_again():
    text = after_a_cut(0.75 / 0.9).guardrail_text
    assert re.findall(r"\d+,\d+", text) == ["7,260", "6,530"]


def test_a_floor_that_fell_with_the_cut_is_pointed_out():
    text = after_a_cut(0.75).guardrail_text
    assert re.findall(r"\d+,\d+", text)[2:] == ["58,800", "65,300"]


@pytest.mark.parametrize("name", ["us-couple", "us-conversions", "us-early", "funding-saver"])
def test_a_rolled_plan_has_the_same_cash_flows_in_the_same_calendar_years(name):
    keys = Plan.load(CASES / "lifetime" / f"{name}.json").to_dict()
    plan = Plan(**keys | {"inflation": 0.03, "years": 15, "assets": {}, "location": None, "glide": None})
    scenarios = market()
    before, after = (Problem(scenarios, each) for each in (plan, advice.roll_forward(plan, 3)))
    assert after.yearly_flows == pytest.approx(before.yearly_flows[3:], abs=5)
    assert after.rmd_shares == pytest.approx(before.rmd_shares[3:])
    assert (after.plan.holdings, after.years) == (plan.holdings, 12)


def test_what_has_ended_is_dropped_and_a_death_is_never_assumed_to_have_happened():
    plan = Plan(
        client={"age": 66, "partner_age": 63, "start_year": 2026},
        tax={
            "rule": "us",
            "survivor": {"who": "partner", "from_year": 3},
            "earnings": {"amount": 9, "last_year": 2},
        },
        accounts={"deferred": {"holdings": {"A": {"value": 1}}}},
        flows_at="start",
        years=20,
        conversions={"fill_to": 100_000, "last_year": 3},
        goals=[{"amount": 5, "year": 2}, {"amount": 10_000, "year": 9, "todays_money": True}],
    )
    later = advice.roll_forward(plan, 2, inflation=0.1)
    assert (later.client.partner_age, later.client.start_year, later.tax.earnings) == (65, 2028, None)
    assert (later.conversions.fill_to, later.conversions.last_year, later.tax.survivor.from_year) == (
        121_000,
        1,
        2,
    )
    assert [(goal.amount, goal.year) for goal in later.goals] == [(12_100, 7)]
    assert advice.roll_forward(plan, 3).conversions is None
    with pytest.raises(InputError, match="20 years"):
        advice.roll_forward(plan, 20)


def test_a_glide_goes_on_from_where_it_has_got_to():
    strategy = Strategy(mix={"A": 1}, glide={"to": {"B": 1}, "from_year": 1, "to_year": 5})
    midway, ended = (roll_strategy(strategy, years, 10) for years in (2, 6))
    assert (midway.mix, midway.glide.from_year, midway.glide.to_year) == ({"A": 0.75, "B": 0.25}, 0, 3)
    assert (ended.mix, ended.glide) == ({"A": 0, "B": 1}, None)
