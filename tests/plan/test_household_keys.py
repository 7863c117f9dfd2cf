import json

import pytest

from fixedmix import InputError, Plan, Strategy
from fixedmix.plan import choice_from_dict, choice_to_dict
from fixedmix.problem import Problem
from tests.support import CASES, small_market

HELD = {"holdings": {"Asset 1": {"value": 10}}}
END = {"Asset 1": 1}
SPENDS = {"cash_flows": [{"amount": -1}], "flows_at": "start"}
US = SPENDS | {"client": {"age": 70, "start_year": 2026}, "tax": {"rule": "us"}}


def us_tax(**keys):
    return US | {"tax": {"rule": "us"} | keys}


@pytest.mark.parametrize(
    ("keys", "place", "words"),
    [
        ({"cash_flows": [{"amount": -1, "account": "deferred"}]}, "cash_flows/0/account", "no account"),
        (
            {"cash_flows": [{"amount": 1, "account": "deferred", "tax_rate": 0.1}]},
            "cash_flows/0/tax_rate",
            "no tax",
        ),
        ({"cash_flows": [{"amount": -1, "tax_rate": 0.1}]}, "cash_flows/0/tax_rate", "gets to spend"),
        ({"cash_flows": [{"amount": 1, "spending": True}]}, "cash_flows/0/spending", "only a withdrawal"),
        ({"inflation": "history"}, "inflation", '"scenarios"'),
        ({"inflation": "scenarios"}, "inflation", "these have none"),
        ({"objective": {"kind": "spending"}}, "cash_flows", "needs a withdrawal"),
        ({"objective": {"chance": 90}}, "objective/chance", "between"),
        ({"accounts": {"deferred": HELD | {"rat": 0.2}}}, "accounts/deferred/rat", "Did you mean 'rate'"),
        ({"accounts": {"deferred": HELD | {"rate": 1}}}, "accounts/deferred/rate", "the whole"),
        ({"accounts": {"deferred": {"minimums_from": 73}}}, "accounts/deferred/age", "owner's age"),
        (
            {"accounts": {"deferred": {"age": 70, "minimums_from": 70}}},
            "accounts/deferred/minimums_from",
            "72",
        ),
        (
            {"accounts": {"deferred": {"age": 70, "minimums_from": 71, "divisors": {"71": 19}}}},
            "accounts/deferred/divisors",
            "age 72",
        ),
        (
            {"accounts": {"tax_free": {"holdings": {"Gold": {"value": 1}}}}},
            "accounts/tax_free/holdings",
            "Gold",
        ),
        ({"accounts": {"tax_free": HELD}, "initial_wealth": 5}, "initial_wealth", "add up to 10"),
        ({"accounts": {"tax_free": HELD}, "tax": {"rule": "paper"}}, "tax/rule", "accounts"),
        ({"band": 0.05, "tax": {"rule": "paper"}}, "tax/rule", "band"),
        ({"glide": {"to": END}, "tax": {"rule": "paper"}}, "tax/rule", "glide"),
        ({"glide": {"to": {"Asset 1": 0.5}}}, "glide/to", "50%"),
        ({"glide": {"to": "bonds"}}, "glide/to", '"best"'),
        ({"glide": {"to": END, "from_year": 3, "to_year": 3}}, "glide/to_year", "later"),
        ({"glide": {"to": END, "from_year": 5}}, "glide/from_year", "sooner"),
        ({"glide": {"to": END}, "use": ["Asset 2"]}, "glide/to", "not in use"),
        ({"location": {"taxable": ["Asset 1", "Asset 2"]}}, "location", "leaves out 'Asset 3'"),
        ({"location": {"taxable": ["Asset 1"], "sheltered": ["Asset 1"]}}, "location", "twice"),
        ({"limits": [{"weights": END, "max": 1}] * 101}, "limits", "the limit is 100"),
        (us_tax(filing_status="widowed"), "tax/filing_status", "'single' or 'joint'"),
        (us_tax(filing_status="joint"), "tax/filing_status", "no partner"),
        (us_tax(survivor={"who": "client", "from_year": 3}), "tax/survivor", "no partner"),
        (us_tax(law_year=1999), "tax/law_year", "2026"),
        (US | {"accounts": {"partner_deferred": HELD}}, "accounts/partner_deferred", "no partner"),
        (US | {"conversions": "best"}, "conversions", "no tax-deferred account"),
        (US | {"conversions": {"fill_to": -1}}, "conversions/fill_to", "between"),
        (US | {"flows_at": "end"}, "flows_at", "start"),
        (US | {"client": {"age": 70}}, "client/start_year", "calendar year"),
        (US | {"client": {"start_year": 2026}}, "client/age", "age"),
        ({"accounts": {"deferred": HELD}, "conversions": "best"}, "conversions", '"us" rule'),
        ({"tax": {"state_rate": 0.05}}, "tax/state_rate", '"us" rule'),
        (SPENDS | {"spending_rule": {}, "tax": {"rule": "paper"}}, "tax/rule", "spending_rule"),
        (
            SPENDS | {"spending_rule": {"floor": 0.9, "ceiling": 0.8}},
            "spending_rule/floor",
            "above the ceiling",
        ),
        (SPENDS | {"spending_rule": {"floor": 1.2}}, "spending_rule/floor", "stated spending"),
        (SPENDS | {"spending_rule": {}, "flows_at": "end"}, "flows_at", "start"),
        ({"spending_rule": {}, "flows_at": "start"}, "spending_rule", "no spending"),
        (
            SPENDS | {"glide": {"to": END, "by": "funding", "to_funding": 0.5}},
            "glide/to_funding",
            "not above",
        ),
        ({"glide": {"to": END, "by": "funding"}, "flows_at": "start"}, "glide/by", "nothing to fund"),
        ({"client": {"age": 120, "sex": "male"}}, "client/age", "life table"),
        ({"client": {"age": 130, "sex": "male"}}, "client/age", "between"),
        ({"client": {"sex": "male"}}, "client/age", "lifespan"),
        ({"location": {"tax_free": ["Asset 9"]}}, "location/tax_free", "Asset 9"),
    ],
)
def test_a_fault_has_its_place_and_remedy(keys, place, words):
    with pytest.raises(InputError, match=words) as error:
        Problem(small_market(), Plan(**keys))
    assert "/".join(map(str, error.value.place)) == place


@pytest.mark.parametrize("name", ["accounts-band", "accounts-saver", "inflation-early"])
def test_a_household_survives_saving(name):
    plan = Plan.load(CASES / "household" / f"{name}.json")
    assert Plan.from_json(json.dumps(plan.to_dict())) == plan


def test_a_choice_survives_saving_even_with_an_asset_called_mix():
    for choice in ({"mix": 1.0}, Strategy(mix={"mix": 1}, band=0.1, glide={"to": {"mix": 1}})):
        assert choice_from_dict(json.loads(json.dumps(choice_to_dict(choice)))) == choice
