import pytest

from components.opening import EXAMPLES
from components.plan_form import actions
from components.plan_form.carry_over import (
    carried_over,
    likely_matches,
    next_client,
    renamed,
    with_inflation,
    without_example,
)
from components.plan_form.form import Form
from fixedmix import InputError, Plan
from tests.components.test_form import ASSETS, HOUSEHOLD, blank_form, household

NEW = ["Bills", "Equities", "Bullion"]


def bounded(names):
    """The household under these names, with a bound and both kinds of limit."""
    cash, stocks, gold = names
    form = Form.from_plan(Plan(**HOUSEHOLD), ASSETS)
    form = renamed(form, dict(zip(ASSETS, names, strict=True)))
    form.assets[2]["max"] = "5"
    form.limits = [{"assets": [cash, gold], "max": "70"}, {"weights": {stocks: "2"}, "max": "150"}]
    return form


def test_an_assets_terms_come_back_with_it():
    form = blank_form()
    form.assets[2]["max"] = "5"
    narrower = carried_over(form, ["Cash"])
    assert (narrower.to_plan().assets, narrower.unmatched) == ({}, [])
    assert carried_over(narrower, ASSETS).to_plan().terms("Gold").max == 0.05


def test_a_holding_outlives_its_asset_so_that_it_is_reported():
    form = blank_form()
    form.holdings[2]["tax_free"] = "100"
    narrower = carried_over(form, ["Cash"])
    assert narrower.to_plan().holdings_in("tax_free")["Gold"].value == 100
    assert narrower.unmatched == ["Gold"]
    with pytest.raises(InputError, match="Gold"):
        actions.match(narrower, [None])


def test_renaming_keeps_holdings_bounds_limits_location_and_glide():
    plan = renamed(bounded(ASSETS), dict(zip(ASSETS, NEW, strict=True))).to_plan()
    assert (plan.holdings["Equities"].value, plan.holdings_in("deferred")["Bullion"].value) == (5e5, 4e5)
    assert plan.terms("Bullion").max == 0.05
    assert [limit.weights for limit in plan.limits] == [{"Bills": 1, "Bullion": 1}, {"Equities": 2}]
    assert plan.location.order == ("Bullion", "Equities", "Bills")
    assert plan.glide.to == {"Bills": 0.6, "Equities": 0.4}


def test_matching_old_names_to_new_ones_gives_the_same_as_renaming():
    moved = carried_over(bounded(ASSETS), NEW)
    assert moved.unmatched == ASSETS
    assert actions.match(moved, ["0", "1", "2"]) == bounded(NEW)


def test_holdings_that_meet_under_one_name_are_added_up():
    form = household()
    form.holdings[2]["value"] = "100k"
    plan = actions.match(carried_over(form, ["Cash", "Growth"]), ["1", "1"]).to_plan()
    assert plan.to_dict()["holdings"] == {"Growth": {"value": 6e5, "basis": 1e5}}
    assert plan.opening_wealth == form.to_plan().opening_wealth


def test_matches_are_guessed_within_a_class_only():
    lost = ["Cash", "US large caps", "US small caps", "Treasury bonds", "Real estate"]
    assets = ["S&P 500", "US Small cap (bottom decile)", "3-month T.Bill", "US T. Bond (10-year)", "Gold"]
    assert likely_matches(lost, assets) == dict(zip(lost, [assets[n] for n in (2, 0, 1, 3)], strict=False))


@pytest.mark.parametrize("key", EXAMPLES)
def test_new_scenarios_shed_the_example_but_keep_the_planners_edits(key):
    plan = EXAMPLES[key].plan()
    form = Form.from_plan(plan, EXAMPLES[key].scenarios().assets)
    form.settings["tax/rate"] = "31"
    own = ["Cash", "Real estate", "Gold"]
    form = with_inflation(carried_over(without_example(form, plan, own), own), True)
    safe = {"inflation": "scenarios", "flows_at": "start", "money": "today", "count_unpaid": True}
    tax = {"rate": 0.31} | ({"income_rate": plan.tax.income_rate} if plan.tax.income_rate else {})
    assert form.to_plan() == Plan(**safe, tax=tax, initial_wealth=plan.opening_wealth)
    assert not form.unmatched


def test_an_examples_client_stays_whole_once_the_planner_has_made_it_their_own():
    plan = EXAMPLES["retiree"].plan()
    form = Form.from_plan(plan, EXAMPLES["retiree"].scenarios().assets)
    form.settings["client/name"] = "Ann Lee"
    moved = carried_over(without_example(form, plan, NEW), NEW)
    assert (moved.cash_flows, moved.settings) == (form.cash_flows, form.settings)
    assert set(plan.holdings) <= set(moved.unmatched)


def test_only_a_new_client_takes_up_the_scenarios_inflation():
    assert with_inflation(blank_form(), True).to_plan().inflation == 0.025
    form = next_client(blank_form(), True)
    assert form.to_plan().inflation == "scenarios"
    assert with_inflation(form, False).to_plan().inflation == 0.025
    form.settings |= {"page/inflation": "steady", "inflation": "3"}
    assert with_inflation(form, True).to_plan().inflation == 0.03


def test_the_next_client_has_the_markets_and_the_firm_but_nothing_of_the_last():
    last = bounded(ASSETS)
    last.assets[0]["fee"] = "0.1"
    keys = next_client(last, False).to_plan().to_dict()
    assert keys["assets"] == {"Cash": {"fee": 0.001}, "Gold": {"asset_class": "cash"}}
    assert (keys["firm"], keys["client"]) == (HOUSEHOLD["firm"], {"currency": "£"})
    assert keys.keys() == {"version", "assets", "firm", "client", "flows_at", "money", "count_unpaid", "tax"}
    assert keys["tax"] == {"sell_at_end": False}
