"""Random households to try the simulator on."""

import numpy as np

from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios
from tests.wealth.plain import random_mixes, random_problem


def random_household(seed, **changes):
    """One of `random_problem`'s clients at ordinary rates, with any of accounts, a band and a glide."""
    random, problem = np.random.default_rng([seed, 1]), random_problem(seed)
    names, keys = list(problem.assets), problem.plan.to_dict()
    order, listed = random.permutation(names).tolist(), random.integers(len(names) + 1)
    keys["tax"]["rate"] *= 0.5
    for terms in keys["assets"].values():
        terms |= {key: min(terms[key], 0.05) for key in ("buy_cost", "sell_cost")}
    keys |= {
        "location": {"taxable": order[:listed], "sheltered": order[listed:]},
        "band": random.choice([0, 0.03, 0.1, 1]),
        "trade_to": ["edge", "edge", "target"][random.integers(3)],
    }
    if random.random() < 0.4:
        keys["glide"] = {"to": dict(zip(names, random_mixes(seed + 1, len(names), 1)[0], strict=True))}
    if random.random() < 0.8:
        keys.pop("initial_wealth", None)
        deferred, tax_free = (
            {name: {"value": random.choice([0.0, 25, 70])} for name in names} for _ in range(2)
        )
        keys["accounts"] = {
            "deferred": {
                "rate": 0.3,
                "age": int(random.choice([71, 110])),
                "minimums_from": 73,
                "holdings": deferred,
            },
            "tax_free": {"holdings": tax_free | {"A0": {"value": 5.0}}},
        }
        account = ["deferred", "tax_free"][random.integers(2)]
        keys["cash_flows"] = [
            *keys.get("cash_flows", []),
            {"amount": 12, "account": account},
            {"amount": -45},
        ]
    return Problem(problem.scenarios, Plan(**keys | changes))


def random_lifetime(seed, **changes):
    """A person or a couple with real amounts, under US or flat tax, with any of the rules. Some run out."""
    random = np.random.default_rng([seed, 2])
    years, per_year, names = int(random.integers(3, 8)), int(random.choice([1, 1, 4, 12])), ["A0", "A1", "A2"]

    def maybe(chance=0.5):
        return bool(random.random() < chance)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def holdings(most):
        return {name: {"value": random.uniform(0, most)} for name in names if maybe(0.6)}

    us, couple, size = maybe(0.8), maybe(0.6), pick(1, 1, 8)
    people, order = ["client", "partner"][: 1 + couple], random.permutation(names).tolist()
    client = {"age": pick(56, 63, 72, 90), "sex": pick("male", None), "start_year": 2026}
    if couple:
        client |= {"partner_age": pick(55, 64, 74), "partner_sex": client["sex"] and "female"}
    accounts = {
        "deferred": {"rate": 0.24, "minimums_from": 73, "holdings": holdings(3e5 * size)},
        "tax_free": {"holdings": holdings(6e4)},
    }
    if couple and maybe(0.7):
        accounts["partner_deferred"] = {"minimums_from": 75, "holdings": holdings(2e5)}
    flows = [
        {"amount": -random.uniform(4e4, 2.6e5) * size, "todays_money": maybe(0.8), "spending": True},
        {"amount": -9e3, "last_year": 2},
        {"amount": 3e4, "taxed_as": "ordinary", "first_year": pick(1, 3)},
        {"amount": 5e3, "tax_rate": 0.1, "growth": 0.05},
        {"amount": 8e3, "account": "deferred", "owner": pick(*people), "last_year": 2},
        {"amount": 4e3, "account": pick("taxable", "tax_free"), "todays_money": True},
    ]
    flows = [flow for flow in flows if flow.get("spending") or maybe()] + [
        {"amount": random.uniform(1e4, 5e4), "taxed_as": "social_security", "todays_money": True}
        | {"owner": pick(who, who, None), "first_year": pick(1, 3)}
        for who in people
    ]
    tax = {"rate": 0.15, "income_rate": 0.24, "sell_at_end": maybe()}
    keys = {
        "rebalance": {1: "yearly", 4: "quarterly", 12: "monthly"}[per_year],
        "assets": {
            name: {"income_kind": kind, "income_yield": pick("all", 0.02, 0.04)}
            | {"buy_cost": pick(0, 0.01), "sell_cost": pick(0, 0.02)}
            for name, kind in zip(names, ("interest", "qualified", "exempt"), strict=True)
        },
        "client": client,
        "holdings": {
            name: each | {"basis": each["value"] * pick(0.2, 1, 1.5)}
            for name, each in ({"A0": {"value": 1e3}} | holdings(2e5 * size)).items()
        },
        "accounts": accounts,
        "cash_flows": flows,
        "flows_at": "start",
        "inflation": pick(0.03, "scenarios"),
        "advisory_fee": pick(0, 0.01),
        "location": {"taxable": order[:2], "sheltered": order[2:], "tax_free": order[::-1][: pick(0, 1, 2)]},
        "band": pick(0, 0.05),
        "trade_to": pick("edge", "edge", "target"),
        "objective": {"bequest": pick(0, 5e4)},
        "goals": [{"amount": 5.5e4}] * maybe(0.3),
        "spending_rule": pick(None, {}, {"trigger": 0, "max_cut": 0.3, "floor": 0.4}),
        "glide": pick(None, {"to": {"A1": 1}}, {"to": {"A0": 1}, "by": "funding", "to_funding": 1.6}),
    }
    if us:
        tax |= {"rule": "us", "law_year": 2026, "state_rate": pick(0, 0.05), "recent_income": pick(0, 3e5)}
        tax["earnings"] = pick(None, {"amount": 9e4, "last_year": 2, "growth": 0.02})
        if couple and maybe(0.7):
            tax["survivor"] = {"who": pick(*people), "from_year": pick(1, 2, 4), "spending": pick(1, 0.7)}
        if accounts["deferred"]["holdings"] and maybe():
            keys["conversions"] = {"fill_to": pick(9e4, 2.5e5), "last_year": pick(2, None)}
    shape = (3, years * per_year)
    scenarios = Scenarios(
        np.expm1(random.normal(0.04 / per_year, 0.15 / per_year**0.5, (*shape, 3))),
        names,
        probabilities=[0.5, 0.3, 0.2],
        periods_per_year=per_year,
        inflation=random.normal(0.03, 0.02, shape) / per_year,
    )
    return Problem(scenarios, Plan(**keys | {"tax": tax} | changes))
