"""A mix that a planner would have to explain: concentrated, unusual, or not what the client can bear."""

from collections.abc import Iterator
from math import inf

from ..asset_classes import named_class
from ..errors import Place
from ..plan import Plan, RiskTolerance
from ..problem import Problem
from ..results import Point
from ..wording import mix_in_words, percent
from .caution import Caution, Remedy, from_history, setting

RISK_TOLERANCES: dict[RiskTolerance, tuple[float, float]] = {
    "conservative": (0, 0.07),
    "moderately_conservative": (0.04, 0.09),
    "moderate": (0.06, 0.115),
    "moderately_aggressive": (0.08, 0.145),
    "aggressive": (0.1, inf),
}
"""The yearly volatility that suits each. The ceilings are those of about 30%, 45%, 65% and 85% in stocks."""
_LARGE_ALTERNATIVE, _USUAL_CAP = 0.15, 0.1
_MOST_NARROW, _MOST_OTHER, _MOST_CASH = 0.25, 0.3, 0.4
_LONG_PLAN = 10
_WILD = 0.3
"""A yearly volatility half as high again as a broad stock market's."""
_STEEP_RISE, _BALANCED_STOCKS = 0.2, 0.6


def most_volatility(plan: Plan) -> float:
    """The most that the client's stated risk tolerance allows; infinite if none is stated."""
    return RISK_TOLERANCES[plan.client.risk_tolerance][1] if plan.client.risk_tolerance else inf
