import json
from copy import deepcopy

import numpy as np
import pytest
from pydantic import BaseModel

from components.opening import EXAMPLES
from components.plan_form import actions
from components.plan_form.carry_over import new_client
from components.plan_form.catalog import SETTING
from components.plan_form.fields import DIVISORS, MONEY, NUMBERS, PERCENT, YIELD, Field
from components.plan_form.form import Form
from components.plan_form.layout import PARTS
from components.plan_form.validation import FormError, FormPlace
from fixedmix import InputError, Plan, Scenarios
from fixedmix.cautions import plan_cautions
from fixedmix.problem import Problem
from tests.plan.test_plan import EVERY_KEY
from tests.support import small_market

ASSETS = ["Cash", "Stocks", "Gold"]
HOUSEHOLD = {
    "years": 30,
    "client": {"name": "Ann Lee", "age": 64, "partner_age": 61, "currency": "£", "start_year": 2027},
    "firm": {"name": "Lee & Co", "disclosure": "First line.\nSecond line."},
    "assets": {"Gold": {"asset_class": "cash"}},
    "tax": {"rate": 0.0},
    "inflation": "scenarios",
    "flows_at": "start",
    "count_unpaid": True,
    "holdings": {"Stocks": {"value": 5e5, "basis": 0}},
    "accounts": {
        "deferred": {
            "rate": 0.27,
            "age": 70,
            "minimums_from": 73,
            "divisors": {"73": 26.5, "74": 25.5},
            "holdings": {"Gold": {"value": 4e5, "basis": 1e5}},
        },
        "tax_free": {"holdings": {"Cash": {"value": 9e4, "basis": 8e4}}},
    },
    "cash_flows": [
        {"name": "Living", "amount": -70000, "todays_money": True, "spending": True},
        {"name": "Mortgage", "amount": -12000, "last_year": 6},
        {"name": "Pension", "amount": 24000, "first_year": 5, "tax_rate": 0.0},
        {"amount": 15000, "account": "deferred", "last_year": 2},
        {"amount": 1000, "account": "taxable"},
        {"amount": 2000},
    ],
    "goals": [{"name": "Gift", "amount": 1e5, "year": 12}],
    "location": {"taxable": ["Gold", "Stocks"], "sheltered": ["Cash"]},
    "band": 0.04,
    "trade_to": "target",
    "glide": {"to": {"Cash": 0.6, "Stocks": 0.4}, "from_year": 4, "to_year": 14},
    "objective": {"kind": "spending", "chances": [0.5, 0.95], "chance": 0.85, "bequest": 100000},
}
UTILITY = {
    "limits": [{"weights": {"Gold": 1, "Stocks": -0.125}, "max": 0}],
    "objective": {"kind": "utility", "risk_aversions": [0, 2.5], "floor": 1.125, "discount": 0.03},
    "initial_wealth": 1234.567,
    "step": 0.025,
    "glide": {"to": "best"},
    "trade_to": "target",
    "cash_flows": [{"amount": 100}],
    "search": {"from_tenure": 1, "to_tenure": 3},
}
LOGO = "data:image/png;base64,iVBORw0KGgo="
US_COUPLE = {
    "client": {
        "age": 64,
        "partner_age": 61,
        "start_year": 2027,
        "sex": "male",
        "partner_sex": "female",
        "risk_tolerance": "moderate",
    },
    "firm": {"logo": LOGO},
    "flows_at": "start",
    "advisory_fee": 0.0075,
    "assets": {"Stocks": {"income_yield": 0.02}, "Gold": {"income_kind": "exempt"}},
    "tax": {
        "rule": "us",
        "rate": 0.15,
        "filing_status": "joint",
        "state_rate": 0.05,
        "earnings": {"amount": 9e4, "first_year": 2, "last_year": 3, "growth": 0.01},
        "recent_income": 2.5e5,
        "survivor": {"who": "partner", "from_year": 4, "spending": 0.8},
        "law_year": 2026,
    },
    "holdings": {"Stocks": {"value": 5e5, "basis": 2e5}},
    "accounts": {
        "deferred": {"holdings": {"Gold": {"value": 4e5}}},
        "partner_deferred": {
            "holdings": {"Gold": {"value": 2e5}},
            "minimums_from": 74,
            "divisors": {"74": 20},
        },
    },
    "cash_flows": [
        {"amount": -8e4, "todays_money": True},
        {"amount": 3e4, "first_year": 4, "taxed_as": "social_security", "owner": "client"},
        {"amount": 2e4, "first_year": 7, "taxed_as": "social_security", "owner": "partner"},
        {"amount": 5e3, "last_year": 2, "account": "deferred", "owner": "partner"},
    ],
    "conversions": {"fill_to": 1.2e5, "last_year": 5},
    "location": {"tax_free": ["Stocks", "Gold"]},
    "spending_rule": {
        "best": False,
        "trigger": 0.2,
        "max_cut": 0.05,
        "max_raise": 0,
        "floor": 0.8,
        "ceiling": 1,
    },
    "glide": {"by": "funding", "to": {"Cash": 1}, "from_funding": 0.8, "to_funding": 1.2},
    "funding": {"rate": 0.02, "reserve_years": 2.5},
    "recommendation": {"tolerance": 0.005, "round_to": 0.02},
    "trade_limits": {"gains_budget": 0, "keep": ["Stocks"], "sheltered_only": True},
    "objective": {"kind": "steady_spending", "risk_aversions": [2, 4]},
}
# It leaves out all for which the page has a default of its own.
US_WIDOW = {
    "client": {"age": 60, "start_year": 2026},
    "flows_at": "start",
    "tax": {"rule": "us", "earnings": {"amount": 5e4}},
    "accounts": {"deferred": {"holdings": {"Stocks": {"value": 4e5}}}},
    "cash_flows": [{"amount": -3e4}],
    "conversions": {"fill_to": 6e4},
    "spending_rule": {"best": True, "trigger": 0.2},
    "glide": {"by": "funding", "to": "best"},
}
PLANS = [EVERY_KEY, HOUSEHOLD, UTILITY, US_COUPLE, US_WIDOW, US_WIDOW | {"conversions": "best"}, {}]


def blank_form():
    return Form.from_plan(Plan(), ASSETS)


def household():
    return Form.from_plan(Plan(**HOUSEHOLD), ASSETS)


@pytest.mark.parametrize("keys", PLANS)
def test_a_plan_comes_back_from_the_form_as_it_went_in(keys):
    plan = Plan(**keys)
    assert Form.from_plan(plan, ASSETS).to_plan().to_dict() == plan.to_dict()


def sections_in(value):
    if isinstance(value, BaseModel):
        yield value
        value = vars(value)
    if isinstance(value, dict | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            yield from sections_in(each)


def test_those_plans_set_every_key_there_is():
    sections = [section for keys in PLANS for section in sections_in(Plan(**keys))]
    given = {(type(section), key) for section in sections for key in section.model_fields_set}
    assert {(type(section), key) for section in sections for key in type(section).model_fields} == given


@pytest.mark.parametrize("key", EXAMPLES)
def test_an_example_comes_back_from_the_form_as_it_went_in(key):
    plan = EXAMPLES[key].plan()
    back = Form.from_plan(plan, EXAMPLES[key].scenarios().assets).to_plan()
    assert all(back.terms(asset) == terms for asset, terms in plan.assets.items())
    assert back.to_dict() | {"assets": None} == plan.to_dict() | {"assets": None}


def test_a_blank_tax_rate_stays_blank_and_a_typed_zero_stays_zero():
    assert (blank_form().settings["tax/rate"], household().settings["tax/rate"]) == ("", "0")
    assert (blank_form().to_plan().tax.blank, household().to_plan().tax.blank) == (True, False)


@pytest.mark.parametrize(
    ("codec", "text", "value"),
    [
        (PERCENT, "28", 0.28),
        (PERCENT, "28%", 0.28),
        (PERCENT, "0,25", 0.0025),
        (PERCENT, "23.8 %", 0.238),
        (MONEY, "45,000", 45000),
        (MONEY, "$1.000.000", 1e6),
        (MONEY, "1.2m", 1.2e6),
        (MONEY, "45 k", 45000),
        (YIELD, "All", "all"),
        (NUMBERS, "0, 0.5, 1", [0, 0.5, 1]),
        (NUMBERS, "0,0.5,1", [0, 0.5, 1]),
        (NUMBERS, "0; 0,5; 1", [0, 0.5, 1]),
        (NUMBERS, "0,5", [0.5]),
        (DIVISORS, "72: 27,4; 73: 26.5", {72: 27.4, 73: 26.5}),
        (DIVISORS, "72 27.4, 73 26.5", {72: 27.4, 73: 26.5}),
    ],
)
def test_fields_take_numbers_as_people_type_them(codec, text, value):
    assert codec.read(text) == value


def test_a_field_outside_the_plan_names_itself_in_an_error():
    field = Field("count", "Scenarios", MONEY)
    assert field.read_named("1,000") == 1000
    with pytest.raises(InputError, match=r"^Scenarios: .*many"):
        field.read_named("many")
    with pytest.raises(InputError, match=r"^Cash, Mean: "):
        field.read_named("many", "Cash, Mean")


def fault_of(form):
    with pytest.raises(InputError) as caught:
        form.to_plan()
    return FormError.of(caught.value, form)


def test_times_are_shown_by_age_and_keep_their_age_when_the_clients_changes():
    form = household()
    times = [form.settings[key] for key in ("years", "glide/from_year", "glide/to_year")]
    assert times == ["94", "68", "78"]
    assert (form.cash_flows[2]["first_year"], form.cash_flows[3]["last_year"]) == ("68", "66")
    form.settings["client/age"] = "65"
    plan = form.to_plan()
    assert (plan.years, plan.cash_flows[2].first_year, plan.goals[0].year) == (29, 4, 11)


def test_until_an_age_and_from_that_age_meet_exactly():
    form = household()
    form.cash_flows[3] |= {"owner": "partner", "last_year": "67"}
    form.cash_flows[2] |= {"owner": "partner", "first_year": "67"}
    flows = form.to_plan().cash_flows
    assert (flows[3].last_year, flows[2].first_year) == (6, 7)


def test_a_year_typed_as_an_age_does_not_start_a_pension_at_once():
    form = household()
    form.cash_flows[2]["first_year"] = "5"
    assert (fault_of(form).place.field, "64" in fault_of(form).text) == ("cash_flows/2/first_year", True)
    form.settings["client/age"] = ""
    assert fault_of(form).place.field == "years"


def test_spending_takes_no_sign():
    form = actions.add(blank_form(), "cash_flows", "Spending")
    for amount in ("45,000", "-45,000"):
        form.cash_flows[0]["amount"] = amount
        assert form.to_plan().cash_flows[0].amount == -45000


def test_adding_spending_to_a_plan_that_marks_none_leaves_its_withdrawals_scaled():
    form = Form.from_plan(Plan(cash_flows=[{"amount": -5}]), ASSETS)
    form = actions.add(form, "cash_flows", "Spending")
    form.cash_flows[1]["amount"] = "3"
    assert [flow.spending for flow in form.to_plan().cash_flows] == [True, True]
    form.cash_flows[1]["spending"] = "no"
    assert [flow.spending for flow in form.to_plan().cash_flows] == [True, False]


def test_a_new_client_has_the_safe_defaults():
    form = actions.add(new_client(ASSETS), "cash_flows", "Spending")
    form.cash_flows[0]["amount"] = "50k"
    plan = form.to_plan()
    assert (plan.flows_at, plan.money, plan.count_unpaid) == ("start", "today", True)
    assert (plan.tax.rule, plan.tax.blank, plan.cash_flows[0].todays_money) == ("cost_basis", True, True)


def test_a_first_cash_flow_lands_at_the_start_but_a_later_one_changes_no_timing():
    for flows, timing in (([], "start"), ([{"amount": -5}], "end")):
        form = actions.add(Form.from_plan(Plan(cash_flows=flows), ASSETS), "cash_flows", "Spending")
        assert form.settings["flows_at"] == timing


def test_a_fault_in_a_field_is_put_beside_it_under_its_label():
    form = blank_form()
    form.settings["objective/tail"] = "200"
    fault = fault_of(form)
    assert fault.text.startswith(f"{SETTING['objective/tail'].label}: ")
    assert "200%" in fault.text
    assert (fault.place.slot, fault.place.field) == ("objective", "objective/tail")


@pytest.mark.parametrize(
    ("rows", "column", "table", "label"),
    [
        ("assets", "sell_cost", "asset", "Sell"),
        ("assets", "max", "bound", "Max"),
        ("assets", "end", "glide", "Share at the end"),
        ("holdings", "deferred", "holding", "IRA, 401(k)"),
    ],
)
def test_a_fault_in_a_table_marks_its_cell(rows, column, table, label):
    form = household()
    getattr(form, rows)[1][column] = "much"
    fault = fault_of(form)
    assert fault.text.startswith(f"Stocks, {label}: ")
    assert fault.place.cell == f'#{table}-table [row-index="1"] [col-id="{column}"]'


def places_in(content, place=()):
    parts = content.items() if isinstance(content, dict) else enumerate(content)
    for key, value in parts:
        yield (*place, key)
        if isinstance(value, dict | list):
            yield from places_in(value, (*place, key))


@pytest.mark.parametrize("keys", PLANS)
def test_every_place_in_a_plan_has_a_slot_for_its_messages(keys):
    form = Form.from_plan(Plan(**keys), ASSETS)
    slots = {str(FormPlace.of(place, form).slot).split("/")[0] for place in places_in(keys)}
    assert slots - {"version", "money"} <= set(PARTS)


def test_remedies_mend_the_form_and_leave_the_rest_as_typed():
    scenarios = small_market()
    keys = {"client": {"age": 60}, "initial_wealth": 1e6, "tax": {"rate": 0.002}}
    plan = Plan(**keys, cash_flows=[{"amount": -4e4, "first_year": 2, "growth": 0.00025}])
    form = Form.from_plan(plan, scenarios.assets)
    form.cash_flows[0] |= {"clock": "year", "first_year": "2"}
    for caution in plan_cautions(Problem(scenarios, plan)):
        if caution.kind == "fraction_for_percent":
            form = actions.remedy(form, json.loads(json.dumps(list(caution.remedy.changes.items()))))
    flow = form.cash_flows[0]
    assert (form.settings["tax/rate"], flow["growth"], flow["first_year"]) == ("20", "2.5", "2")


@pytest.mark.parametrize(("growth", "typical"), [(0.06, "4"), (0.0345, "3.4"), (-0.01, "")])
def test_typical_yields_fill_only_blanks_and_never_pass_the_assets_return(growth, typical):
    form = blank_form()
    form.assets[1]["income_yield"], form.assets[2]["asset_class"] = "0", "Bonds"
    form = actions.typical_yields(form, Scenarios(np.full((2, 3, 3), growth), ASSETS))
    assert [row["income_yield"] for row in form.assets] == ["all", "0", typical]


def test_an_import_replaces_only_the_kinds_of_account_that_it_holds():
    plan = actions.import_holdings(household(), {"taxable": {"Gold": {"value": 7.0, "basis": 3.0}}}).to_plan()
    assert plan.to_dict()["holdings"] == {"Gold": {"value": 7, "basis": 3}}
    assert plan.accounts == Plan(**HOUSEHOLD).accounts


def test_headings_paste_into_the_columns_of_another_table():
    block = {"row": 0, "column": "asset", "text": "\tMax\tFee\tClass\nGold\t10\t0.4\tstocks"}
    terms = actions.paste(blank_form(), "asset-table", block).to_plan().terms("Gold")
    assert (terms.max, terms.fee, terms.asset_class) == (0.1, 0.004, "stocks")
    block["text"] = "\tTax-free\tValue today\nGold\t10\t20"
    plan = actions.paste(blank_form(), "holding-table", block).to_plan()
    assert (plan.balance("tax_free"), plan.balance("taxable")) == (10, 20)


def test_a_list_stops_at_its_cap():
    form = Form.from_plan(Plan(goals=[{"amount": 1}] * 100), ASSETS)
    with pytest.raises(InputError, match="100"):
        actions.add(deepcopy(form), "goals", "Goal")
