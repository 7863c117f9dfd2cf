import pytest

from components.opening import EXAMPLES
from components.settings.adapting import carried_over, without_example
from components.settings.codecs import MONEY, NUMBERS, PERCENT, YIELD
from components.settings.faults import Fault
from components.settings.fields import Field
from components.settings.form import Form
from fixedmix import InputError, Plan
from tests.plan.test_plan import EVERY_KEY

ASSETS = ["Cash", "Stocks", "Gold"]


def blank_form():
    return Form.from_plan(Plan(), ASSETS)


def test_every_key_of_a_plan_survives_the_form():
    plan = Plan(**EVERY_KEY)
    assert Form.from_plan(plan, ASSETS).to_plan() == plan


def test_weighted_rules_and_utility_survive_the_form():
    limit = {"weights": {"Gold": 1, "Stocks": -0.125}, "max": 0}
    objective = {"kind": "utility", "risk_aversions": [0, 2.5], "floor": 1.125, "discount": 0.03}
    plan = Plan(limits=[limit], objective=objective, initial_wealth=1234.567, step=0.025)
    assert Form.from_plan(plan, ASSETS).to_plan() == plan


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
    return Fault.of(caught.value)


def test_a_fault_in_a_field_is_put_beside_it_under_its_label():
    form = blank_form()
    form.settings["objective/tail"] = "200"
    fault = fault_of(form)
    assert fault.text == "Worst scenarios: must lie between 1% and 100%, not 200%."
    assert (fault.slot, fault.section) == ("objective", "objective")
    assert fault.marks("objective/tail")
    assert not fault.marks("objective/points")


def test_a_fault_in_a_table_marks_its_cell():
    form = blank_form()
    form.assets[1]["sell_cost"] = "cheap"
    fault = fault_of(form)
    assert fault.text.startswith("Stocks, Sell: ")
    assert fault.cell(form) == '#asset-table [row-index="1"] [col-id="sell_cost"]'


def test_a_withdrawal_is_negative_with_or_without_its_sign():
    form = blank_form()
    form.cash_flows = [{"direction": "out", "amount": amount} for amount in ("45,000", "-45,000")]
    assert [flow.amount for flow in form.to_plan().cash_flows] == [-45000, -45000]


def test_an_assets_terms_come_back_with_it():
    form = blank_form()
    form.assets[2]["max"] = "5"
    narrower, shelf = carried_over(form, ["Cash"], [])
    assert narrower.to_plan().assets == {}
    assert carried_over(narrower, ASSETS, shelf)[0].to_plan().terms("Gold").max == 0.05


def test_a_holding_outlives_its_asset_so_that_it_is_reported():
    form = blank_form()
    form.holdings[2]["value"] = "100"
    assert carried_over(form, ["Cash"], [])[0].to_plan().holdings["Gold"].value == 100


@pytest.mark.parametrize("key", EXAMPLES)
def test_new_scenarios_shed_the_example_but_keep_the_planners_edits(key):
    plan = EXAMPLES[key].plan()
    form = Form.from_plan(plan, EXAMPLES[key].scenarios().assets)
    form.settings["tax/rate"] = "31"
    own = ["Cash", "Real estate", "Gold"]
    adapted = carried_over(without_example(form, plan, own), own, [])[0].to_plan()
    assert adapted.assets == {}
    assert (adapted.tax.rule, adapted.tax.rate) == ("cost_basis", 0.31)
    assert adapted.opening_wealth == plan.opening_wealth
    assert not any(
        [adapted.objective.betas, adapted.holdings, adapted.limits, adapted.cash_flows, adapted.years]
    )
