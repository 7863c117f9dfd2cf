"""A mix that a planner would have to explain: concentrated, unusual, or not what the client can bear."""

from collections.abc import Iterator
from math import inf

from ..asset_classes import is_narrow, named_class
from ..errors import Place
from ..plan import Plan, RiskTolerance
from ..problem import Problem
from ..results import Point
from ..wording import mix_in_words, percent
from .caution import Caution, Remedy, from_history

RISK_TOLERANCES: dict[RiskTolerance, tuple[float, float]] = {
    "conservative": (0, 0.07),
    "moderately_conservative": (0.04, 0.09),
    "moderate": (0.06, 0.115),
    "moderately_aggressive": (0.08, 0.145),
    "aggressive": (0.1, inf),
}
"""The yearly volatility that suits each. The ceilings are those of about 30%, 45%, 65% and 85% in stocks."""
_LARGE_ALTERNATIVE, _USUAL_CAP = 0.15, 0.1
_MOST_NARROW, _MOST_ALL_NARROW, _MOST_CASH = 0.25, 0.45, 0.4
VOLATILITY_NOISE = 0.0025
"""By so much a mix's volatility moves from one set of draws to the next."""
_LONG_PLAN = 10
_WILD = 0.3
"""A yearly volatility half as high again as a broad stock market's."""
_STEEP_RISE, _BALANCED_STOCKS = 0.2, 0.6


def most_volatility(plan: Plan) -> float:
    """The most that the client's stated risk tolerance allows; infinite if none is stated."""
    return RISK_TOLERANCES[plan.client.risk_tolerance][1] if plan.client.risk_tolerance else inf


def cautions(problem: Problem, point: Point) -> Iterator[Caution]:
    winners = list(_past_winners(problem, point)) if from_history(problem.scenarios) else []
    yield from winners or _concentrated(problem, point)
    yield from _unusual(problem, point)
    yield from _outside_tolerance(problem, point)
    yield from _rising_glide(problem, point)


def _largest_shares(point: Point) -> dict[str, float]:
    """Each asset's, at either end of a glide."""
    return {asset: max(share, (point.end_mix or point.mix)[asset]) for asset, share in point.mix.items()}


def _concentrated(problem: Problem, point: Point) -> Iterator[Caution]:
    """A broad market of stocks or bonds is diversified in itself, so any share of one passes."""
    plan, shares = problem.plan, _largest_shares(point)
    if not _is_for_a_client(plan):
        return
    narrow = {asset: share for asset, share in shares.items() if _is_narrow(plan, asset)}
    large = {asset: share for asset, share in narrow.items() if share > _MOST_NARROW + 1e-9}
    if not large and sum(point.mix[asset] for asset in narrow) > _MOST_ALL_NARROW + 1e-9:
        large = {asset: point.mix[asset] for asset in narrow if point.mix[asset]}
    if not large:
        return
    cap = _MOST_NARROW if max(large.values()) > _MOST_NARROW + 1e-9 else _LARGE_ALTERNATIVE
    caps: dict[Place, float] = {
        ("assets", asset, "max"): cap for asset in large if plan.terms(asset).min <= cap
    }
    has_room = caps and len(narrow) < len(shares)
    yield Caution(
        "concentrated",
        ("assets", max(large, key=large.__getitem__), "max"),
        f"This mix is concentrated in a narrow part of the market: {mix_in_words(large)}. It depends heavily "
        "on the assumptions for that part being right.",
        "Give such assets a maximum, or record why the client should hold so much.",
        Remedy(f"Cap {'it' if len(large) == 1 else 'each'} at {percent(cap)}", caps) if has_room else None,
    )


def _is_for_a_client(plan: Plan) -> bool:
    """With nobody entered, a frontier is a study of the market, and its ends are extreme by design."""
    return plan.has_holdings or bool(plan.cash_flows or plan.goals) or plan.age is not None


def _is_narrow(plan: Plan, asset: str) -> bool:
    return (plan.terms(asset).asset_class or named_class(asset)) == "other" or is_narrow(asset)


def _unusual(problem: Problem, point: Point) -> Iterator[Caution]:
    plan = problem.plan
    cash = sum(share for asset, share in point.mix.items() if plan.class_of(asset) == "cash")
    if _is_for_a_client(plan) and problem.years >= _LONG_PLAN and cash > _MOST_CASH + 1e-9:
        yield Caution(
            "unusual_mix",
            (),
            f"This mix holds {percent(cash, 0)} in cash, which is unusual for a plan of {problem.years} "
            "years. Cash may not keep up with inflation after tax.",
            "Check the return that is assumed for cash, or give it a maximum.",
        )


def _outside_tolerance(problem: Problem, point: Point) -> Iterator[Caution]:
    tolerance, volatility = problem.plan.client.risk_tolerance, point.volatility
    if tolerance is None or volatility is None:
        return
    least, most = RISK_TOLERANCES[tolerance]
    stated = f"the client's {tolerance.replace('_', ' ')} risk tolerance"
    own, place = f"Its yearly volatility is {percent(volatility, 1)}", ("client", "risk_tolerance")
    if volatility > most + VOLATILITY_NOISE:
        yield Caution(
            "above_risk_tolerance",
            place,
            f"This mix is riskier than {stated} allows. {own}, against at most {percent(most)}.",
            "Choose a lower-risk mix, or record why the client accepts this one.",
        )
    elif volatility < least - VOLATILITY_NOISE:
        yield Caution(
            "below_risk_tolerance",
            place,
            f"This mix takes less risk than {stated} suggests. {own}, against at least {percent(least)}.",
            "That may suit the plan. Record the reason.",
        )


def _past_winners(problem: Problem, point: Point) -> Iterator[Caution]:
    """Gold's record holds the end of its peg, a house-price index is smoother than any fund, and the very
    smallest stocks cannot be bought at their index's prices."""
    plan, volatilities = problem.plan, problem.scenarios.statistics()["volatility"]
    others = [
        asset
        for asset in problem.assets
        if (plan.terms(asset).asset_class or named_class(asset)) == "other" or volatilities[asset] > _WILD
        if plan.terms(asset).max == 1 and plan.terms(asset).min <= _USUAL_CAP
    ]
    limited = {asset for limit in plan.limits if limit.max is not None for asset in limit.weights}
    large = {asset: _largest_shares(point)[asset] for asset in others if asset not in limited}
    if not (large := {asset: share for asset, share in large.items() if share > _LARGE_ALTERNATIVE}):
        return
    roomy = len(others) < len(problem.assets)
    caps: dict[Place, float] = {("assets", asset, "max"): _USUAL_CAP for asset in others}
    yield Caution(
        "past_winners",
        ("assets", next(iter(large)), "max"),
        f"This mix leans on {mix_in_words(large)}, chosen for a past record that a fund may not repeat.",
        "Give a maximum to gold, property and the most volatile assets, or leave them out.",
        Remedy(f"Cap {'it' if len(others) == 1 else 'such assets'} at {percent(_USUAL_CAP)}", caps)
        if roomy
        else None,
    )


def _rising_glide(problem: Problem, point: Point) -> Iterator[Caution]:
    """A search loads risk into the last years, where a fall no longer shows as money that ran out."""
    if not point.end_mix:
        return
    start, end = problem.stocks_in(point.mix), problem.stocks_in(point.end_mix)
    if end - start >= _STEEP_RISE and end > _BALANCED_STOCKS + 1e-9:
        yield Caution(
            "rising_glide",
            ("glide",),
            f"The share in stocks rises from {percent(start, 0)} to {percent(end, 0)}, so the last years are "
            "riskier than the yearly volatility, an average, suggests.",
            "Give a lower-risk end mix, or put a limit on stocks: it holds at both ends.",
        )
