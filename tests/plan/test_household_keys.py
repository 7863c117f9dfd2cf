import json

import pytest

from fixedmix import InputError, Plan, Strategy
from fixedmix.plan import choice_from_dict, choice_to_dict
from fixedmix.problem import Problem
from tests.support import CASES, small_market

HELD = {"holdings": {"Asset 1": {"value": 10}}}
END = {"Asset 1": 1}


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
