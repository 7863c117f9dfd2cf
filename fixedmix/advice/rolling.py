"""A plan and a strategy as they stand some whole years later, if nothing but time has passed."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..plan import Plan, Strategy

_USUAL_INFLATION = 0.025
Keys = dict[str, Any]


def roll_forward(plan: Plan, years: int, inflation: float | None = None, horizon: int | None = None) -> Plan:
    """Ages, dates and amounts in today's money move on, and what has ended is dropped. Holdings stay.

    `inflation` is the yearly rate seen, or else the plan's. `horizon` is for a plan that states none.
    """
    horizon = plan.years or horizon
    if years < 0:
        raise InputError(f"A plan moves forward by 0 years or more, not {years}.", ("years",))
    if horizon is not None and years >= horizon:
        raise InputError(
            f"The plan's horizon of {horizon} years has passed. Lengthen it, or start a new plan.", ("years",)
        )
    if not years:
        return plan
    prices = (1 + (_rate(plan) if inflation is None else inflation)) ** years
    keys: Keys = {**plan.to_dict(), "years": horizon and horizon - years}
    client, deferred = keys.get("client", {}), keys.get("accounts", {}).get("deferred", {})
    for section, key in ((client, "age"), (client, "partner_age"), (client, "start_year"), (deferred, "age")):
        if key in section:
            section[key] += years
    flows = (
        _flow(flow, years, prices if flow.get("todays_money") else 1) for flow in keys.get("cash_flows", ())
    )
    keys["cash_flows"] = list(filter(None, flows))
    keys["goals"] = list(filter(None, (_goal(goal, years, prices) for goal in keys.get("goals", ()))))
    if plan.objective.bequest:
        keys["objective"]["bequest"] = _scaled(plan.objective.bequest, prices)
    if plan.tax.earnings:
        keys["tax"]["earnings"] = _flow(keys["tax"]["earnings"], years, prices)
    if (survivor := plan.tax.survivor) and survivor.from_year > 1:
        # A death that was only assumed must not come to be taken as a fact.
        keys["tax"]["survivor"]["from_year"] = max(survivor.from_year - years, 2)
    return Plan(**_rules(keys, years, prices))


def roll_strategy(strategy: Strategy, years: int, horizon: int) -> Strategy:
    """Its mix is where a glide by year has taken it. `horizon` is the one that it was advised for."""
    keys, glide, end = strategy.to_dict(), strategy.glide, strategy.end_mix
    if glide and end and glide.by == "year":
        gone = float(np.interp(years, (glide.from_year, glide.to_year or horizon), (0, 1)))
        mix = dict.fromkeys(end, 0.0) | strategy.mix
        keys["mix"] = {
            asset: round(share + gone * (end.get(asset, 0) - share), 12) for asset, share in mix.items()
        }
    return Strategy(**_rules(keys, years, (1 + _USUAL_INFLATION) ** years))


def _rate(plan: Plan) -> float:
    return _USUAL_INFLATION if plan.inflation == "scenarios" else plan.inflation


def _scaled(amount: float, factor: float) -> float:
    return float(round(amount * factor)) if factor != 1 and abs(amount) >= 1000 else amount * factor


def _flow(flow: Keys, years: int, prices: float) -> Keys | None:
    if (last := flow.get("last_year")) is not None and last <= years:
        return None
    return flow | {
        "amount": _scaled(flow["amount"], prices * (1 + flow.get("growth", 0)) ** years),
        "first_year": max(flow.get("first_year", 1) - years, 1),
        "last_year": last and last - years,
    }


def _goal(goal: Keys, years: int, prices: float) -> Keys | None:
    if (year := goal.get("year")) is not None and year <= years:
        return None
    rises = goal.get("todays_money") and "amount" in goal
    return (
        goal
        | {"year": year and year - years}
        | ({"amount": _scaled(goal["amount"], prices)} if rises else {})
    )


def _rules(keys: Keys, years: int, prices: float) -> Keys:
    """The keys of a plan or a strategy, with its glide and its conversions moved on."""
    glide, conversions = keys.get("glide"), keys.get("conversions")
    if glide and glide.get("by") != "funding":
        last = glide.get("to_year")
        moved = {"from_year": max(glide.get("from_year", 0) - years, 0), "to_year": last and last - years}
        glide = None if last and last <= years else glide | moved
    if isinstance(conversions, dict):
        last = conversions.get("last_year")
        moved = {"fill_to": _scaled(conversions["fill_to"], prices), "last_year": last and last - years}
        conversions = None if last and last <= years else moved
    return keys | {"glide": glide, "conversions": conversions}
