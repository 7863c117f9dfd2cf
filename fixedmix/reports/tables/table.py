"""Numbers that know their kind: printed in the terminal and the report, kept as numbers in the workbook."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ...objectives import objective_of
from ...plan import Plan
from ...results import BAD_CASE, Point
from ...wording import money, percent
from ..descriptions import goal_name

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


Cell = str | Value


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    totalled: bool = False
    """Whether the last row is a total."""
    remarks: Sequence[str] = ()
    """Paragraphs that go under it. With no rows, they are all that it holds."""

    def columns(self, start: int, stop: int) -> "Table":
        """Some of the columns, after the first, which names the rows."""
        rows = [[row[0], *row[start:stop]] for row in self.rows]
        return replace(self, header=[self.header[0], *self.header[start:stop]], rows=rows)


@dataclass(frozen=True)
class Statistic:
    """`key` is an attribute of a Point. One with a `short_name` also goes in narrow tables."""

    key: str
    name: str
    kind: Kind
    short_name: str = ""
    item: int | None = None
    """Which of that attribute's several."""

    def of(self, point: Point) -> Value:
        value = getattr(point, self.key)
        return Value(value if value is None or self.item is None else value[self.item], self.kind)


def statistics_of(plan: Plan, points: Sequence[Point]) -> list[Statistic]:
    """The statistics that these points have, and that mean something for this plan."""
    worst = f"worst {percent(plan.objective.tail)}"
    bounded = any(point.upper_bound is not None for point in points)
    by_tail = objective_of(plan).risk_axis == "tail"
    statistics = [
        Statistic("beta", "Weight on the mean (β)", "number", "β"),
        Statistic("risk_aversion", "Risk aversion", "number", "Aversion"),
        Statistic("chance", "Probability of success", "share", "Success"),
        Statistic("mean", "Expected wealth", "money", "Expected"),
        Statistic("risk", "Risk (standard deviation)", "money", "Risk (sd)"),
        Statistic("median", "Median wealth", "money"),
        Statistic("bad_case", f"Bad case (1 in {1 / BAD_CASE:g})", "money", "" if by_tail else "Bad case"),
        Statistic("tail_mean", f"Mean of the {worst}", "money", worst.capitalize() if by_tail else ""),
        Statistic("certainty_equivalent", "Certainty equivalent", "money", "Certainty equivalent"),
        *(_of_spending(plan, points) if plan.withdraws else []),
        *_of_goals(plan),
        Statistic("stocks", "Allocation to stocks", "rate", "Stocks"),
        Statistic("volatility", "Yearly volatility", "rate", "Volatility"),
        Statistic("yearly_return", "Yearly return, before tax", "rate"),
        Statistic("deepest_fall", f"Maximum drawdown (1 in {1 / BAD_CASE:g})", "rate", "Drawdown"),
        Statistic("objective", "Objective", "number", "Objective" if bounded else ""),
        Statistic("upper_bound", "Upper bound on the objective", "number", "Upper bound"),
    ]
    return [each for each in statistics if any(each.of(point).number is not None for point in points)]


def _of_spending(plan: Plan, points: Sequence[Point]) -> list[Statistic]:
    own = any(point.chance is not None for point in points)
    at = "that" if own else f"a {percent(plan.objective.chance)}"
    planned = " at the planned spending" if own else ""
    return [
        Statistic(
            "safe_spending", f"Safe spending a year, at {at} probability of success", "money", "Can spend"
        ),
        Statistic("run_out", f"Chance of running out{planned}", "rate", "" if own else "Runs out"),
        Statistic("unpaid", "Expected unpaid withdrawals (today's money)", "money"),
    ]


def _of_goals(plan: Plan) -> list[Statistic]:
    several = len(plan.goals) > 1
    each = [
        Statistic(
            "goal_chances", f"Chance: {goal_name(plan, item)}", "rate", "" if several else "Goal met", item
        )
        for item in range(len(plan.goals))
    ]
    score = Statistic("goal_chance", "Score on the goals (weighted average)", "rate", "Goal score")
    return [*each, score] if several else each
