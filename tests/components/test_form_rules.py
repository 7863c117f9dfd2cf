"""US tax and the responsive rules on the form: each works when switched on, and loses nothing when off."""

from datetime import date

import pytest

from components.plan_form import actions
from components.plan_form.carry_over import carried_over, new_client, next_client, renamed
from components.plan_form.catalog import SETTINGS
from components.plan_form.form import Form
from components.plan_form.layout import PARTS
from components.plan_form.tables import fields_of
from components.plan_form.validation import FormError, Validation
from components.scenarios import generators
from fixedmix import InputError, Plan
from tests.components.test_form import ASSETS, US_COUPLE, fault_of

NAMES = ["Munis", "Stocks", "Corporate bonds"]
FLAT_COUPLE = {
    "client": {"age": 68, "partner_age": 62, "start_year": 2026},
    "tax": {"rule": "paper", "rate": 0.15},
    "holdings": {"Stocks": {"value": 5e5}},
    "accounts": {
        "deferred": {"holdings": {"Stocks": {"value": 4e5}}},
        "partner_deferred": {"holdings": {"Stocks": {"value": 1e5}}},
    },
    "cash_flows": [
        {"name": "Living", "amount": -8e4},
        {"name": "Bo's social security", "amount": 3e4, "tax_rate": 0.1},
        {"name": "State pension", "amount": 1e4},
        {"name": "Royalties", "amount": 1e4, "tax_rate": 0.2},
        {"name": "Inheritance", "amount": 1e5, "last_year": 1},
    ],
}


def flat_couple(**settings):
    form = Form.from_plan(Plan(**FLAT_COUPLE), NAMES)
    form.settings |= settings
    return form


def us_couple(**settings):
    form = Form.from_plan(Plan(**US_COUPLE), ASSETS)
    form.settings |= settings
    return form


def test_us_tax_takes_all_that_it_needs_from_what_was_entered():
    plan = actions.switch_us_tax(flat_couple(), True).to_plan()
    assert (plan.tax.rule, plan.flows_at, plan.tax.rate) == ("us", "start", 0.15)
    assert (plan.accounts.deferred.minimums_from, plan.accounts.partner_deferred.minimums_from) == (73, 75)
    assert [plan.terms(name).income_kind for name in NAMES] == ["exempt", "qualified", "interest"]
    assert [flow.taxed_as for flow in plan.cash_flows[1:]] == [
        "social_security",
        "ordinary",
        "ordinary",
        None,
    ]


def test_us_tax_values_what_is_left_at_usual_rates_if_none_was_given():
    plan = actions.switch_us_tax(flat_couple(**{"tax/rate": "", "client/start_year": ""}), True).to_plan()
    assert (plan.tax.rate, plan.deferred_rate, plan.client.start_year) == (0.15, 0.22, date.today().year)


def test_switching_us_tax_off_gives_the_flat_plan_back_and_on_again_its_own_fields():
    flat = flat_couple(**{"client/currency": "$"})
    on = actions.switch_us_tax(flat, True)
    on.settings |= {"tax/state_rate": "5", "page/conversions": "best", "tax/survivor/who": "client"}
    off = actions.switch_us_tax(on, False)
    assert off.to_plan() == flat.to_plan()
    assert actions.switch_us_tax(off, True).to_plan() == on.to_plan()


def test_conversions_wages_and_the_survivor_need_no_further_setting():
    form = actions.switch_us_tax(flat_couple(**{"client/age": "62"}), True)
    form.settings |= {"page/conversions": "own", "tax/survivor/who": "partner", "tax/earnings/amount": "50k"}
    plan = form.to_plan()
    # The top of the 12% bracket and the standard deduction, until RMDs start at 75.
    assert (plan.conversions.fill_to, plan.conversions.last_year) == (100_800 + 32_200, 13)
    assert (plan.tax.earnings.last_year, plan.tax.survivor.from_year) == (3, 24)


@pytest.mark.parametrize(("survivor", "year"), [("partner", 17), ("client", 20)])
def test_the_first_death_goes_by_the_age_of_the_one_who_dies(survivor, year):
    form = us_couple(**{"tax/survivor/who": survivor, "tax/survivor/from_year": "80"})
    assert form.to_plan().tax.survivor.from_year == year


def test_each_partners_benefit_starts_at_their_own_age():
    form = flat_couple()
    form.cash_flows = []
    for number in (0, 1):
        form = actions.add(form, "cash_flows", "Social Security")
        form.cash_flows[number]["amount"] = "20k"
    plan = form.to_plan()
    assert [(flow.owner, flow.first_year) for flow in plan.cash_flows] == [("client", 1), ("partner", 6)]
    assert Form.from_plan(plan, NAMES).cash_flows[1]["first_year"] == "67"


def test_a_flow_saved_by_the_partners_age_is_the_partners():
    saved = vars(flat_couple())
    saved["cash_flows"] = [{"kind": "income", "amount": "5", "clock": "partner_age", "first_year": "67"}]
    (flow,) = Form(**saved).to_plan().cash_flows
    assert (flow.owner, flow.first_year) == ("partner", 6)


def test_the_partners_ira_has_a_column_only_with_a_partner_or_money_in_it():
    def has_column(form):
        return "partner_deferred" in [field.key for field in fields_of("holding-table", form)]

    form = new_client(ASSETS)
    assert (has_column(form), has_column(flat_couple())) == (False, True)
    form = actions.import_holdings(form, {"partner_deferred": {"Gold": {"value": 7.0}}})
    assert (has_column(form), fault_of(form).place.field) == (True, "client/partner_age")
    form.settings["client/partner_age"] = "60"
    assert form.to_plan().accounts.partner_deferred.holdings["Gold"].value == 7


def test_a_new_household_has_the_step_up_and_a_stored_plan_its_own_setting():
    form = new_client(ASSETS)
    assert form.to_plan().tax.sell_at_end
    form.settings["client/age"] = "78"
    assert not form.to_plan().tax.sell_at_end
    assert flat_couple().to_plan().tax.sell_at_end


@pytest.mark.parametrize(
    ("settings", "goals", "objective"),
    [
        ({"page/guardrails": "best"}, 1, "steady_spending"),
        ({"page/guardrails": "own", "objective/kind": "spending"}, 0, "spending"),
        ({"page/guardrails": "own", "page/objective": "mean_variance"}, 0, "mean_variance"),
        ({"page/glide": "funding_best"}, 0, "steady_spending"),
        ({"page/glide": "funding_best"}, 1, "goals"),
    ],
)
def test_a_responsive_rule_gets_a_fitting_objective_until_it_is_turned_off(settings, goals, objective):
    form = flat_couple(**settings)
    form.goals = Form.from_plan(Plan(goals=[{"amount": 1}] * goals), ()).goals
    assert (form.to_plan().objective.kind, form.to_plan().flows_at) == (objective, "start")
    form.settings |= {"page/guardrails": "none", "page/glide": "none"}
    plan = form.to_plan()
    assert (plan.objective.kind, plan.flows_at) == (settings.get("objective/kind", "mean_variance"), "end")


def test_the_floor_can_be_an_amount():
    form = flat_couple(**{"page/guardrails": "best", "page/floor_amount": "64k"})
    assert form.to_plan().spending_rule.floor == 0.8


@pytest.mark.parametrize(
    ("settings", "field"),
    [
        ({"tax/filing_status": "single"}, "tax/filing_status"),
        ({"client/partner_age": ""}, "tax/survivor/who"),
        ({"client/partner_age": "", "tax/survivor/who": "unset"}, "cash_flows/2/owner"),
        ({"client/age": ""}, "client/age"),
        ({"client/age": "130"}, "client/age"),
        ({"spending_rule/floor": "120", "spending_rule/ceiling": "110"}, "spending_rule/floor"),
        ({"spending_rule/ceiling": "90"}, "spending_rule/ceiling"),
        ({"spending_rule/floor": "", "page/floor_amount": "81k"}, "page/floor_amount"),
        ({"page/floor_amount": "60k"}, "page/floor_amount"),
        ({"glide/to_funding": "50"}, "glide/to_funding"),
        ({"tax/earnings/last_year": "65"}, "tax/earnings/last_year"),
    ],
)
def test_bad_input_is_put_beside_its_field(settings, field):
    assert fault_of(us_couple(**settings)).place.field == field


@pytest.mark.parametrize(
    ("keys", "settings", "field"),
    [
        ({}, {"page/us_tax": "yes", "page/conversions": "best"}, "page/conversions"),
        ({}, {"page/guardrails": "best"}, "page/guardrails"),
        ({}, {"page/glide": "funding_best"}, "page/glide"),
        ({"client": {"age": 120}}, {"client/sex": "male"}, "client/age"),
    ],
)
def test_a_rule_with_nothing_to_act_on_is_refused_at_its_choice_which_stays_in_sight(keys, settings, field):
    form = Form.from_plan(Plan(**{"client": {"age": 60}} | keys), ASSETS)
    form.settings |= settings
    marks = Validation(form, fault_of(form)).marks(None)
    assert (marks.fields[field]["error"], marks.fields[field]["display"]) == (True, "block")


@pytest.mark.slow
@pytest.mark.parametrize("text", ["many", "-1", "1e30"])
def test_a_mistake_in_any_field_has_a_place_and_the_form_is_still_drawn(text):
    for field in SETTINGS:
        if field.choices or isinstance(field.show(None), list):
            continue
        form = us_couple(**{field.key: text})
        try:
            form.to_plan()
        except InputError as error:
            fault = FormError.of(error, form)
            assert fault.place.slot.split("/")[0] in PARTS
            assert Validation(form, fault).marks(None).slots.keys() == {fault.place.slot}


def test_a_changed_plan_leaves_switched_off_fields_and_spellings_as_typed():
    form = flat_couple(**{"page/floor_amount": "64k", "tax/state_rate": "5"})
    form.cash_flows[0]["amount"] = "80k"
    changed = actions.remedy(form, [[["tax", "rate"], 0.2]])
    assert changed.settings == form.settings | {"tax/rate": "20"}
    assert changed.cash_flows == form.cash_flows
    shorter = Plan(**FLAT_COUPLE | {"cash_flows": FLAT_COUPLE["cash_flows"][:1]})
    assert actions.adopt(form, shorter.to_dict()).to_plan() == shorter


def test_new_names_reach_the_trade_limits_the_roth_and_the_partners_ira():
    new = ["Bills", "Equities", "Bullion"]
    plan = renamed(us_couple(), dict(zip(ASSETS, new, strict=True))).to_plan()
    assert (plan.trade_limits.keep, plan.location.tax_free) == (("Equities",), ("Equities", "Bullion"))
    assert list(plan.accounts.partner_deferred.holdings) == ["Bullion"]
    assert actions.match(carried_over(us_couple(), new), ["0", "1", "2"]).to_plan() == plan


def test_the_next_client_has_the_practices_settings_and_none_of_the_households():
    last, plan = Plan(**US_COUPLE), next_client(us_couple(), False).to_plan()
    assert (plan.firm, plan.advisory_fee, plan.recommendation) == (last.firm, 0.0075, last.recommendation)
    assert (plan.rules, plan.trade_limits, plan.client) == (Plan().rules, Plan().trade_limits, Plan().client)


@pytest.mark.parametrize(
    ("clock", "end", "years"),
    [
        ("age", "95", "31"),
        ("partner_age", "95", "34"),
        ("year", "40", "40"),
        ("age", "80", None),
        ("age", "x", None),
    ],
)
def test_scenarios_are_built_long_enough_for_the_plan(clock, end, years):
    form = us_couple(**{"client/age": "64", "client/partner_age": "61", "page/horizon": clock, "years": end})
    assert generators.new_texts(form.horizon).get("years") == years
