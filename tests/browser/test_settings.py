"""The left column: a household typed in, cautions, the keyboard, and solves that follow edits."""

import json

import pytest
from selenium.webdriver import ActionChains, Keys

import fixedmix
from components.opening import EXAMPLES
from fixedmix import sizes
from fixedmix.files import write_scenarios
from tests.browser.planner import pattern, sends
from tests.components.test_form import ASSETS, HOUSEHOLD
from tests.support import small_market


def load_market(planner, names=("Cash", "Bonds", "Stocks"), plan=None):
    market = fixedmix.Scenarios(small_market(assets=len(names)).returns, names)
    plans = [planner.write("plan.json", json.dumps(plan))] if plan else []
    planner.upload(planner.write("market.csv", write_scenarios(market)), *plans)


def hold(planner, modifier, *keys):
    ActionChains(planner.driver).key_down(modifier).send_keys(*keys).key_up(modifier).perform()
    planner.settle()


def focused(planner):
    return planner.driver.switch_to.active_element


def test_a_household_is_typed_in_by_age_and_moved_to_other_scenarios(planner):
    load_market(planner)
    planner.type("client/age", "64")
    planner.type("years", "68")
    planner.paste("holding-table", 0, "asset", "Stocks\t500k\t200k\t\t50k\nBonds\t\t\t400k\t")
    planner.type("accounts/deferred/rate", "22")
    planner.add("Spending", amount="60k")
    planner.add("Income", amount="20k", first_year="67", tax_rate="0,15")
    assert "60k" in planner.text(".entry-line")

    planner.click(sends(do="close"), ".group-rules", "#cautions [title*='0.15%']")
    assert focused(planner).get_attribute("value") == "0,15"
    planner.click(f"{pattern(fault='cash_flows/1')} .remedy", sends(do="typical_yields"))
    assert planner.value("cash_flows/1/tax_rate") == "15"

    planner.choose(pattern(field="page/glide"), "Glide with age to a mix that I give")
    planner.paste("glide-table", 1, "end", "70\n30")
    planner.press(".location [data-asset=Bonds] span")
    hold(planner, Keys.SHIFT, Keys.LEFT, Keys.RIGHT)
    assert (focused(planner).get_attribute("data-asset"), planner.text("[data-side=sheltered] span")) == (
        "Bonds",
        "Bonds",
    )

    load_market(planner, ("Equities", "T-bills", "Gilts"))
    assert planner.find("#solve-fault .error [data-reveal*=matching]").is_displayed()
    planner.click(sends(do="match"))
    plan = planner.saved_plan()
    assert (plan["years"], plan["holdings"]) == (4, {"Equities": {"value": 5e5, "basis": 2e5}})
    assert plan["accounts"] == {
        "deferred": {"rate": 0.22, "holdings": {"Gilts": {"value": 4e5}}},
        "tax_free": {"holdings": {"Equities": {"value": 5e4}}},
    }
    assert plan["tax"]["sell_at_end"] is False
    assert plan["cash_flows"] == [
        {"amount": -6e4, "todays_money": True, "spending": True},
        {"amount": 2e4, "todays_money": True, "first_year": 4, "tax_rate": 0.15},
    ]
    assert (plan["glide"], plan["location"]["sheltered"][0]) == (
        {"to": {"Equities": 0.3, "Gilts": 0.7}},
        "Gilts",
    )
    planner.click(sends(do="find_location"))
    assert "location" not in planner.saved_plan()


def test_edits_solve_by_themselves_and_the_newest_wins(planner):
    rate = planner.reach(pattern(field="tax/rate"))
    for text in ("5", "50", "x", "35"):
        rate.send_keys(Keys.CONTROL + "a" + Keys.NULL, text, Keys.ENTER)
    planner.settle()
    keys = EXAMPLES["paper"].plan().to_dict() | {"tax": {"rule": "paper", "rate": 0.35}}
    expected = fixedmix.solve(EXAMPLES["paper"].scenarios(), fixedmix.Plan(**keys)).tax
    assert [mean for _, mean in planner.frontier("tax")] == pytest.approx(
        [p.mean for p in expected], rel=1e-5
    )
    assert focused(planner) == rate
    assert not planner.find("#stale").is_displayed()


def test_a_long_solve_waits_for_the_button_or_its_keys(planner, monkeypatch):
    monkeypatch.setattr("components.solve._QUICK_WORK", 0)
    before = planner.frontier("tax")
    planner.type("tax/rate", "5")
    assert (planner.frontier("tax"), "press the button" in planner.text("#solve-mode")) == (before, True)
    planner.edit("bound-table", 0, "max", "0")
    hold(planner, Keys.CONTROL, Keys.ENTER)
    assert not any("Cash" in mix for mix in planner.mixes("tax"))

    load_market(planner, ASSETS, HOUSEHOLD | {"inflation": 0.02, "years": 5, "goals": [], "glide": None})
    planner.click(sends(do="open", list="cash_flows", number=2))
    for group in ("markets", "client", "rules"):
        planner.click(f".group-{group}")
        planner.driver.execute_script("document.getElementById('clients').focus()")
        stops = []
        while focused(planner).get_attribute("id") != "solve" and len(stops) < 55:
            planner.keys(Keys.TAB)
            stops.append(focused(planner).get_attribute("role"))
        assert len(stops) < 55
        assert stops.count("gridcell") == 1
    planner.find(".skip").send_keys(Keys.ENTER)
    assert focused(planner).get_attribute("id") == "solve"


def test_a_plan_at_the_caps_opens_and_is_edited(planner):
    names = [f"Fund {number}" for number in range(sizes.MAX_ASSETS)]
    plan = {
        "version": 1,
        "initial_wealth": 1e6,
        "limits": [
            {"weights": dict.fromkeys(names[n % 7 :], 0.5), "max": 0.5} for n in range(sizes.MAX_LIMITS)
        ],
        "cash_flows": [{"amount": -100 - n} for n in range(sizes.MAX_CASH_FLOWS)],
        "goals": [{"amount": 1e5 + n} for n in range(sizes.MAX_GOALS)],
        "search": {"method": "paper"},
        "objective": {"points": sizes.MAX_POINTS},
    }
    load_market(planner, names, plan)
    planner.click(sends(do="open", list="limits", number=99))
    planner.type("limits/99/max", "60")
    plan["limits"][99]["max"] = 0.6
    assert planner.saved_plan() == plan
