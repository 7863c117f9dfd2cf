"""Numbers that know their kind: printed in the terminal and the report, kept as numbers in the workbook."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..plan import Plan
from ..results import BAD_CASE, Point
from .words import money, percent, withdraws

Kind = Literal["money", "share", "rate", "number"]
"""A share is exact, like a weight or a tax rate; a rate is an estimate, like a chance or a return."""


@dataclass(frozen=True)
class Value:
    number: float | None
    kind: Kind = "number"

    def __str__(self) -> str:
        if self.number is None:
            return "–"
        if self.kind == "money":
            return money(self.number, exact=True)
        if self.kind == "number":
            return f"{self.number:.5g}"
        return percent(self.number, 1 if self.kind == "rate" else None)


@dataclass(frozen=True)
class Statistic:
    """`key` is an attribute of a Point. One with a `short_name` also goes in narrow tables."""

    key: str
    name: str
    kind: Kind
    short_name: str = ""

    def of(self, point: Point) -> Value:
        return Value(getattr(point, self.key), self.kind)


def statistics_of(plan: Plan, points: Sequence[Point]) -> list[Statistic]:
    """The statistics that these points have, and that mean something for this plan."""
    worst = f"worst {percent(plan.objective.tail)}"
    bounded = any(point.upper_bound is not None for point in points)
    by_tail = plan.objective.kind == "mean_cvar"
    statistics = [
        Statistic("beta", "Weight on the mean (β)", "number", "β"),
        Statistic("risk_aversion", "Risk aversion", "number", "Aversion"),
        Statistic("mean", "Expected wealth", "money", "Expected"),
        Statistic("risk", "Risk (standard deviation)", "money", "Risk (sd)"),
        Statistic("median", "Median wealth", "money"),
        Statistic("bad_case", f"Bad case (1 in {1 / BAD_CASE:g})", "money", "" if by_tail else "Bad case"),
        Statistic("tail_mean", f"Mean of the {worst}", "money", worst.capitalize() if by_tail else ""),
        Statistic("certainty_equivalent", "Certainty equivalent", "money", "Certainty equivalent"),
        *([Statistic("run_out", "Chance of running out", "rate", "Runs out")] if withdraws(plan) else []),
        Statistic("goal_chance", "Chance of the goals", "rate", "Goals met"),
        Statistic("objective", "Objective", "number", "Objective" if bounded else ""),
        Statistic("upper_bound", "Upper bound on the objective", "number", "Upper bound"),
    ]
    return [each for each in statistics if any(each.of(point).number is not None for point in points)]
