import re
from datetime import date

import pytest

from fixedmix.advice.text import ages_after
from fixedmix.plan import CashFlow, Limit, Plan
from fixedmix.problem import Problem
from fixedmix.reports import cell_text, descriptions, file_name, rules_in_words
from fixedmix.reports.tables.table import Value
from tests.support import small_market


def test_a_late_flow_is_stated_at_what_it_has_grown_to():
    flow = CashFlow(amount=-1000, first_year=3, last_year=40, growth=0.1)
    assert descriptions.flow_in_words(flow, 20) == "withdraws 1,210 a year in years 3–20, rising 10% a year"
    assert descriptions.flow_in_words(flow, 2) == "withdraws 1,210 in year 3, past the horizon"


def test_limits():
    assert (
        descriptions.limit_in_words(Limit(weights={"A": 1, "B": -0.5}, max=0)) == "A − 0.5 × B is at most 0%"
    )
    assert descriptions.limit_in_words(Limit(weights={"A": 1}, min=0.2, max=0.2)) == "A is exactly 20%"


def test_the_unit_always_names_the_money():
    assert descriptions.money_unit(Plan()) == "× opening wealth, future money"
    assert descriptions.money_unit(Plan(initial_wealth=5, money="today")) == "today's money"


def test_the_assumptions(retiree):
    figures = ["100", "20", "1,000,000", "45,000", "1", "20", "2.5%", "23.8%", "35%", "6%"]
    assert re.findall(r"\d[\d,.]*\d%?|\d%?", descriptions.assumptions_of(retiree.frontiers)) == figures


def test_a_flow_is_dated_by_the_age_of_whoever_it_belongs_to():
    plan = Plan(client={"age": 66, "partner_age": 64})

    def ages(**keys):
        return re.findall(r"\d+", descriptions.flow_span(plan, CashFlow(amount=1, **keys), 30))

    assert ages(first_year=4, owner="partner") == ["67"]
    assert ages(first_year=4, last_year=6, owner="client") == ["69", "71"]
    assert ages(first_year=4) == ["69", "67"]
    assert ages() == []


@pytest.mark.parametrize(("age", "partner_age", "told"), [(78, 70, ["75"]), (71, 80, ["73"]), (78, 80, [])])
def test_nobody_is_told_to_start_rmds_at_an_age_that_they_have_passed(age, partner_age, told):
    held = {"holdings": {"Asset 1": {"value": 100}}}
    accounts = {"deferred": held | {"minimums_from": 73}, "partner_deferred": held | {"minimums_from": 75}}
    problem = Problem(
        small_market(years=10), Plan(client={"age": age, "partner_age": partner_age}, accounts=accounts)
    )
    rule = dict(rules_in_words(problem, problem.strategy({"Asset 1": 1})))["RMDs"]
    assert re.findall(r"age (\d+)", rule) == told
    assert rule.count("401(k)") == 2


def test_safe_spending_says_which_flows_it_is_of_and_for_how_long():
    college = {"name": "College", "amount": -35, "first_year": 2, "last_year": 4, "spending": True}
    plan = Plan(
        initial_wealth=500,
        client={"age": 48, "currency": "£"},
        cash_flows=[college, {"name": "Car", "amount": -20}],
        objective={"bequest": 100},
    )
    meaning = descriptions.spending_meaning(Problem(small_market(), plan))
    assert re.findall(r"College|Car|£?\d+", meaning) == ["College", "49", "51", "£100"]


@pytest.mark.parametrize(("money", "indexed"), [("future", True), ("today", False)])
def test_safe_spending_says_so_when_it_is_not_in_the_reports_money(money, indexed):
    plan = Plan(initial_wealth=500, money=money, cash_flows=[{"amount": -20, "todays_money": indexed}])
    meaning = descriptions.spending_meaning(Problem(small_market(), plan))
    assert f"It is {'' if indexed else 'not '}in today's money" in meaning


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("Ann & Tom O'Neill", "Ann-Tom-ONeill"),
        ("", "fixedmix"),
        ('../..\\a:b*?"<>|\r\n\u202e.exe', "a-b-exe"),
        ("-.. ", "fixedmix"),
        ("Mu\u0308ller 山田 शर्मा", "Müller-山田-शर्मा"),
        ("山" * 200, "山" * 26),
    ],
)
def test_a_download_is_named_for_the_client_and_the_day_in_letters_that_any_system_takes(name, stem):
    named = file_name(Plan(client={"name": name}), "report", ".html", date(2026, 3, 1))
    assert named == f"{stem}-report-2026-03-01.html"


def test_nobody_is_told_to_take_rmds_early_because_an_older_survivor_would():
    held = {"holdings": {"Asset 1": {"value": 500_000}}}
    plan = Plan(
        client={"age": 66, "partner_age": 76, "start_year": 2026},
        accounts={"deferred": held | {"minimums_from": 75}, "partner_deferred": held | {"minimums_from": 73}},
        tax={"rule": "us", "survivor": {"who": "partner", "from_year": 3}},
        flows_at="start",
    )
    problem = Problem(small_market(), plan)
    rules = dict(rules_in_words(problem, problem.strategy({"Asset 1": 1})))
    assert ("age 68" in rules["RMDs"], "survivor" in rules["RMDs"]) == (False, True)


def test_real_money_has_no_cents_and_equal_ages_are_said_once():
    plan = Plan(initial_wealth=20_000, client={"age": 60, "partner_age": 60})
    assert (cell_text(Value(-5.37, "estimate"), plan), ages_after(plan, 30)) == ("−5", "age 90")
