from datetime import date

import pytest

from fixedmix.plan import CashFlow, Limit, Plan
from fixedmix.problem import Problem
from fixedmix.reports import descriptions, file_name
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
    assert descriptions.assumptions_of(retiree.frontiers) == (
        "100 scenarios of 20 years, rebalanced yearly. Opening wealth 1,000,000; withdraws 45,000 a year in "
        "years 1–20, rising 2.5% a year. 23.8% tax on gains and 35% on income, with everything sold at the "
        "end; trading costs of up to 6%. Bounds or limits apply. Results in future money."
    )


def test_safe_spending_says_which_flows_it_is_of_and_for_how_long():
    college = {"name": "College", "amount": -35, "first_year": 2, "last_year": 4, "spending": True}
    plan = Plan(
        initial_wealth=500,
        client={"age": 48, "currency": "£"},
        cash_flows=[college, {"name": "Car", "amount": -20}],
        objective={"bequest": 100},
    )
    assert descriptions.spending_meaning(Problem(small_market(), plan)) == (
        "Safe spending is the most that can go to College (ages 49–51), "
        "with the money lasting and leaving £100."
    )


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
