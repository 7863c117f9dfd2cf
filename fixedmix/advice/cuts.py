"""What must be said beside any figure that counts on the client cutting their spending."""

from ..plan import Plan
from ..results import Point
from ..wording import percent

WITH_CUTS = "with spending cuts"
"""The same, for a label."""


def can_cut(point: Point) -> bool:
    rule = point.rules.spending_rule
    return rule is not None and rule.floor < 1 and rule.max_cut > 0


def rests_on_cuts(plan: Plan, point: Point) -> str:
    """A sentence, or "" if the strategy never spends less than is planned."""
    rule = point.rules.spending_rule
    if rule is None or not can_cut(point) or not plan.withdraws:
        return ""
    return (
        "The probability of success and safe spending count on cutting spending by up to "
        f"{percent(round(1 - rule.floor, 3))} when the guardrails call for it."
    )
