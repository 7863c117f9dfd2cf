"""Numbers that know their kind: printed in the terminal and the report, kept as numbers in the workbook."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Literal

from ...advice import WITH_CUTS, can_cut
from ...advice.text import roughly
from ...advice.year_by_year import decimals_of
from ...objectives import objective_of
from ...plan import Plan
from ...results import BAD_CASE, Point
from ...wording import about, chance, money, percent
from ..descriptions import goal_name

Kind = Literal["money", "amount", "estimate", "share", "rate", "chance", "number"]
"""An amount is money without its sign, for wide tables, and an estimate is money to three figures.
A share is exact, like a weight or a tax rate; a rate has one decimal, and a chance none."""


@dataclass(frozen=True)
class Value:
    number: float | None
    kind: Kind = "number"

    def __str__(self) -> str:
        if self.number is None:
            return "–"
        if self.kind in ("money", "amount"):
            return money(self.number, exact=True)
        if self.kind == "estimate":
            return about(self.number)
        if self.kind == "chance":
            return chance(self.number)
        if self.kind == "number":
            return f"{self.number:.5g}"
        return percent(self.number, 1 if self.kind == "rate" else None)


Cell = str | Value


def cell_text(cell: Cell, plan: Plan) -> str:
    """For a reader: with the client's currency sign, no cents in real money, and a dash for no money."""
    if isinstance(cell, str) or cell.number is None or cell.kind not in ("money", "amount", "estimate"):
        return str(cell)
    if cell.kind == "estimate":
        return roughly(plan, cell.number)
    decimals = decimals_of(plan)
    if not (number := round(cell.number, decimals)):
        return "–"
    if cell.kind == "amount":
        return f"{number:,.{decimals}f}".replace("-", "−")
    return money(number, exact=True, currency=plan.client.currency)


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    totalled: bool = False
    """Whether the last row is a total."""
    remarks: Sequence[str] = ()
    """Paragraphs that go under it. With no rows, they are all that it holds."""
    groups: Sequence[tuple[str, int]] = ()
    """Headings above the header, each with the number of columns that it spans."""

    @property
    def group_starts(self) -> list[int]:
        """The columns at which a group follows another."""
        return list(accumulate(span for _, span in self.groups[:-1]))

    def columns(self, start: int, stop: int) -> "Table":
        """Some of the columns, after the first, which names the rows."""
        rows = [[row[0], *row[start:stop]] for row in self.rows]
        return replace(self, header=[self.header[0], *self.header[start:stop]], rows=rows, groups=())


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
    cuts = f", {WITH_CUTS}" if any(map(can_cut, points)) else ""
    steady = objective_of(plan).maximises == "steady_spending" or any(p.rules.spending_rule for p in points)
    alive = Statistic("run_out_alive", f"Chance of running out while alive{cuts}", "rate")
    return [
        Statistic(
            "safe_spending",
            f"Safe spending a year, at {at} probability of success{cuts}",
            "money",
            "Can spend",
        ),
        Statistic("usual_steady_spending", "Steady spending a year", "money", "Steady" if steady else ""),
        Statistic("run_out", f"Chance of running out{planned}{cuts}", "rate", "" if own else "Runs out"),
        *([alive] if plan.client.sex else []),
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
