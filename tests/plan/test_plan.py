import json

import pytest

from fixedmix import InputError, Plan
from tests.support import CASES

EVERY_KEY = {
    "version": 1,
    "years": 20,
    "rebalance": "quarterly",
    "step": 0.005,
    "use": ["Cash", "Stocks"],
    "assets": {
        "Cash": {"min": 0.02, "max": 0.35, "income_yield": "all"},
        "Stocks": {"buy_cost": 0.01, "sell_cost": 0.02, "fee": 0.002, "income_tax_rate": 0.0},
    },
    "limits": [{"name": "Growth", "weights": {"Stocks": 1}, "min": 0, "max": 0.9}],
    "tax": {"rule": "paper", "rate": 0.238, "income_rate": 0.35, "sell_at_end": False},
    "cash_flows": [{"name": "Living", "amount": -45000, "first_year": 2, "last_year": 20, "growth": 0.025}],
    "holdings": {"Stocks": {"value": 1000000, "basis": 400000}},
    "goals": [{"amount": 5e5, "year": 10, "todays_money": True, "weight": 2}, {"kind": "never_run_out"}],
    "inflation": 0.03,
    "money": "today",
    "objective": {"kind": "mean_cvar", "betas": [0, 0.5, 1], "tail": 0.1, "points": 9},
    "search": {"method": "paper", "steps": [0.04, 0.02], "tabu_step": 0.15, "tabu_iterations": 5},
}


def test_a_plan_with_every_key_is_written_as_it_was_read():
    assert Plan.from_json(json.dumps(EVERY_KEY)).to_dict() == EVERY_KEY


def test_an_empty_plan_has_the_documented_defaults():
    plan = Plan.from_json("{}")
    assert (plan.rebalance, plan.step, plan.opening_wealth) == ("yearly", 0.01, 1)
    assert (plan.tax.rule, plan.tax.rate, plan.tax.sell_at_end) == ("cost_basis", 0, True)
    assert (plan.objective.kind, plan.objective.betas) == ("mean_variance", None)


def test_a_yield_of_all_may_be_in_any_case():
    assert Plan(assets={"Cash": {"income_yield": " All"}}).terms("Cash").income_yield == "all"


def test_holdings_set_the_opening_wealth():
    assert Plan.load(CASES / "retiree" / "plan.json").opening_wealth == 1_000_000


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_plan_reads_however_it_was_saved(encoding):
    text = '{\r\n"assets": {"Société": {"max": 0.5}}\r\n}\r\n'
    assert Plan.from_json(text.encode(encoding)).terms("Société").max == 0.5


@pytest.mark.parametrize(
    ("keys", "place", "words"),
    [
        ({"yeras": 5}, ("yeras",), "Did you mean 'years'?"),
        ({"assets": {"A": {"buycost": 0}}}, ("assets", "A", "buycost"), "Did you mean 'buy_cost'?"),
        ({"limits": [{"weigths": {}}]}, ("limits", 0, "weigths"), "limits › 1 › weigths"),
        ({"tax": {"rate": 28}}, ("tax", "rate"), "write 0.28 for 28%"),
        ({"tax": {"rate": True}}, ("tax", "rate"), "must be a number"),
        ({"tax": {"rule": "fifo"}}, ("tax", "rule"), "'cost_basis'"),
        ({"assets": {"A": {"min": 0.5, "max": 0.1}}}, ("assets", "A", "min"), "above the maximum"),
        ({"assets": {"A": {"income_yield": "some"}}}, ("assets", "A", "income_yield"), 'number or "all"'),
        ({"assets": {"A": {"income_yield": 2}}}, ("assets", "A", "income_yield"), "write 0.28 for 28%"),
        ({"limits": [{"weights": {"A": 1}}]}, ("limits", 0, "max"), "a minimum, a maximum or both"),
        ({"step": 0.03}, ("step",), "must divide 100%"),
        ({"years": 101}, ("years",), "limit of 100 years"),
        ({"years": 2.5}, ("years",), "whole number"),
        ({"version": 2}, ("version",), "Upgrade"),
        ({"inflation": float("nan")}, ("inflation",), "finite"),
        ({"objective": {"betas": [0.5] * 201}}, ("objective", "betas"), "limit of 200 points"),
        ({"objective": {"kind": "utility", "betas": [1]}}, ("objective", "betas"), "risk_aversions"),
        ({"objective": {"kind": "utility", "discount": 0.97}}, ("objective", "discount"), "50%"),
        ({"objective": {"kind": "goals"}}, ("goals",), "at least one goal"),
        (
            {"cash_flows": [{"amount": 1, "first_year": 5, "last_year": 2}]},
            ("cash_flows", 0, "last_year"),
            "before",
        ),
        ({"initial_wealth": 5, "holdings": {"A": {"value": 4}}}, ("initial_wealth",), "add up to 4"),
    ],
)
def test_a_bad_key_is_named_with_its_remedy(keys, place, words):
    with pytest.raises(InputError) as caught:
        Plan.from_json(json.dumps(keys))
    assert caught.value.place == place
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ('{\n"limits": [{"name": "Акции"}]}'.encode("cp1251"), "Line 2 .* as UTF-8"),
        ("[]", "curly brackets"),
        ('{\n"years": 5\n"step": 1}', "line 3"),
        ('{"years": 5, "years": 6}', "'years' twice"),
    ],
)
def test_a_file_that_is_no_plan_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        Plan.from_json(text)
