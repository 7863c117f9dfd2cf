"""US tax and guardrails, from what the planner enters to the client's report."""

import base64
from html import unescape

import pytest

import fixedmix
from fixedmix import advice
from fixedmix.case import open_case
from fixedmix.files import write_scenarios
from fixedmix.problem import Problem
from fixedmix.wording import money
from tests.browser.households import SCENARIOS, open_household
from tests.browser.planner import pattern, sends

STATEMENT = """Account Name,Account Number,Symbol,Description,Quantity,Current Value,Cost Basis Total
Joint Brokerage,00000001,AAAX,ALPHA US STOCK INDEX,1000,"$300,000.00","$180,000.00"
Joint Brokerage,00000001,BBBX,BRAVO TOTAL BOND,1000,"$100,000.00","$101,000.00"
Rollover IRA,00000002,AAAX,ALPHA US STOCK INDEX,3000,"$900,000.00","$500,000.00"
Traditional IRA,00000003,BBBX,BRAVO TOTAL BOND,2500,"$250,000.00","$250,000.00"
"""
LOGO = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="900" height="150"><rect width="900" height="150"/></svg>'
)


@pytest.fixture(autouse=True)
def _no_solve_on_each_edit(planner, monkeypatch):
    monkeypatch.setattr("components.solve._QUICK_WORK", 0)


def advised(planner):
    """The problem and the proposal, as the page has them."""
    case = open_case(planner.download("#save", "#save-case").read_bytes())
    problem = Problem(case.scenarios, case.frontiers.plan)
    return problem, advice.advice_for(problem, case.frontiers, case.selected).strategy


def report(planner):
    return unescape(planner.download("#export", "#export-report").read_text(encoding="utf-8"))


def test_a_couple_goes_from_statement_to_report_under_us_tax(planner):
    planner.upload(planner.write("market.csv", write_scenarios(SCENARIOS)))
    planner.click(sends(do="typical_yields"))
    planner.upload(planner.write("statement.csv", STATEMENT))
    planner.wait_for("#holdings-positions select")
    planner.choose(pattern(**{"holdings-kind": 2}), "Partner's traditional IRA or 401(k)")
    planner.click("#holdings-fill")
    assert planner.find(f"{pattern(fault='client')} .error").is_displayed()
    planner.type("client/age", "76")
    planner.type("client/partner_age", "64")
    planner.add("Spending", amount="110k")
    planner.add("Social Security", amount="40k")
    planner.add("Social Security", amount="20k")
    planner.click("#us-tax")
    planner.type("tax/state_rate", "5")
    planner.choose(pattern(field="page/conversions"), "Fill to a level")
    planner.click("#solve", ".tab-advice")

    problem, strategy = advised(planner)
    plan = problem.plan
    assert (plan.tax.rule, plan.tax.state_rate, plan.tax.sell_at_end) == ("us", 0.05, False)
    assert plan.accounts.partner_deferred.holdings["Bonds"].value == 250_000
    assert [(flow.owner, flow.first_year) for flow in plan.cash_flows[1:]] == [("client", 1), ("partner", 4)]
    rmd, conversions = money(900_000 / 23.7, exact=True), advice.conversion_effect(problem, strategy)
    planner.until(lambda: conversions.headline in planner.text("#conversions"))
    assert rmd in planner.text("#trades")
    text = report(planner)
    for part in (rmd, conversions.headline, f"{problem.law.year}", "IRMAA", "partner's age 67"):
        assert part in text

    planner.click("#us-tax")
    assert not planner.find(pattern(field="tax/state_rate")).is_displayed()
    assert "conversions" not in planner.saved_plan()
    planner.reload()
    planner.click("#us-tax")
    assert fixedmix.Plan(**planner.saved_plan()) == plan


def test_guardrails_in_dollars_and_the_firms_logo_reach_the_report(planner):
    # Spending that the portfolio bears with ease would be advised to stay fixed.
    spending = {"amount": -84_000, "todays_money": True}
    open_household(planner, cash_flows=[spending], objective={"points": 3})
    planner.choose(pattern(field="page/guardrails"), "Adjust spending by guardrails that I give")
    planner.type("page/floor_amount", "85k")
    assert planner.find(f"{pattern(fault='guardrails')} .error").is_displayed()
    planner.type("page/floor_amount", "48k")
    planner.find("#logo-upload input").send_keys(str(planner.write("logo.svg", LOGO)))
    planner.until(lambda: planner.value("firm/logo"))
    planner.click("#solve", ".tab-advice")

    problem, strategy = advised(planner)
    guardrails = advice.guardrails(problem, strategy)
    assert problem.plan.objective.kind == "steady_spending"
    assert (guardrails.monthly, guardrails.floor) == pytest.approx((7000, 4000))
    planner.until(lambda: guardrails.headline in planner.text("#guardrails"))
    text, logo = report(planner), planner.value("firm/logo")
    assert "$7,000" in guardrails.headline
    assert (guardrails.headline in text, logo in text) == (True, True)
    # A PNG's width stands at this place in it.
    assert int.from_bytes(base64.b64decode(logo.partition(",")[2])[16:20]) == 360
    planner.example("saver")
    assert planner.value("firm/logo") == logo
