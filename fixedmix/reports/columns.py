"""A point's figures, named and formatted once for the terminal, the workbook and the report."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..plan import Plan
from ..results import BAD_CASE, Point
from .words import money, percent, withdraws


@dataclass(frozen=True)
class Figure:
    """`key` is the attribute of a Point. A figure with a `short_name` also goes in narrow tables."""

    key: str
    name: str
    kind: Literal["money", "chance", "number"]
    short_name: str = ""

    def shown(self, point: Point) -> str:
        value = getattr(point, self.key)
        if value is None:
            return ""
        if self.kind == "money":
            return money(value, exact=True)
        return percent(value, 1) if self.kind == "chance" else f"{value:.4g}"


def figures_of(plan: Plan, points: Sequence[Point]) -> list[Figure]:
    """The figures that these points have, and that mean something for this plan."""
    worst = f"worst {percent(plan.objective.tail)}"
    bounded = any(point.upper_bound is not None for point in points)
    by_tail = plan.objective.kind == "mean_cvar"
    figures = [
        Figure("beta", "Weight on the mean (β)", "number", "β"),
        Figure("risk_aversion", "Risk aversion", "number", "Aversion"),
        Figure("mean", "Expected wealth", "money", "Expected"),
        Figure("risk", "Risk (standard deviation)", "money", "Risk (sd)"),
        Figure("median", "Median wealth", "money"),
        Figure("bad_case", f"Bad case (1 in {1 / BAD_CASE:g})", "money", "" if by_tail else "Bad case"),
        Figure("tail_mean", f"Mean of the {worst}", "money", worst.capitalize() if by_tail else ""),
        Figure("certainty_equivalent", "Certainty equivalent", "money", "Certainty equivalent"),
        *([Figure("run_out", "Chance of running out", "chance", "Runs out")] if withdraws(plan) else []),
        Figure("goal_chance", "Chance of the goals", "chance", "Goals met"),
        Figure("objective", "Objective", "number", "Objective" if bounded else ""),
        Figure("upper_bound", "Upper bound on the objective", "number", "Upper bound"),
    ]
    return [figure for figure in figures if any(getattr(point, figure.key) is not None for point in points)]
