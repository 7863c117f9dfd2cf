"""The lifetime cases, as problems with the mix that each is given for."""

import json
from functools import cache

import pandas as pd

from fixedmix.plan import Plan
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios
from tests.support import CASES

ANSWERS = json.loads((CASES / "lifetime" / "expected.json").read_text())


@cache
def market():
    frame = pd.read_csv(CASES / "household" / "scenarios.csv", index_col=["scenario", "period"])
    shape = frame.index.levshape
    inflation = frame.pop("inflation").to_numpy().reshape(shape)
    return Scenarios(frame.to_numpy().reshape(*shape, -1), list(frame.columns), inflation=inflation)


def lifetime(name, scenarios=None, **changes):
    keys = Plan.load(CASES / "lifetime" / f"{name}.json").to_dict() | changes
    return Problem(scenarios or market(), Plan(**keys)), ANSWERS[name]["mix"]


def widow_of_75(**changes):
    """The manual's worked example, in one known future."""
    keys = {
        "client": {"age": 75, "start_year": 2026},
        "inflation": 0,
        "flows_at": "start",
        "assets": {"Stocks": {"income_yield": 0.02, "income_kind": "qualified"}},
        "tax": {"rule": "us", "rate": 0.15, "sell_at_end": False},
        "holdings": {"Stocks": {"value": 200_000, "basis": 80_000}},
        "accounts": {
            "deferred": {"rate": 0.22, "minimums_from": 73, "holdings": {"Stocks": {"value": 615_000}}}
        },
        "cash_flows": [{"amount": 30_000, "taxed_as": "social_security"}, {"amount": -75_000}],
    }
    return Problem(Scenarios([[[0.07]] * 3], ["Stocks"]), Plan(**keys | changes)), {"Stocks": 1}
