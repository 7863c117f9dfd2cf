"""How a strategy fares if returns are lower or inflation higher, and what the adviser's fee takes."""

from typing import Literal

import numpy as np

from ..objectives import measure
from ..plan import Choice
from ..problem import Problem
from ..results import Point
from ..scenarios import Scenarios
from ..wording import percent
from .comparison import Measure, main_figures, side_by_side
from .record import Record, StoredPoint
from .spending import lives_on_portfolio, spending_period
from .text import listed, roughly

_POINT = 0.01
StressKey = Literal["assumed", "lower_returns", "higher_inflation"]


class StressTest(Record):
    key: StressKey
    label: str
    cells: tuple[str, ...]
    point: StoredPoint
    """In today's money."""


class StressTests(Record):
    headings: tuple[str, ...]
    """One for each of a row's `cells`."""
    rows: tuple[StressTest, ...]
    text: str


class FeeCost(Record):
    rate: float
    first_year: float
    """On today's portfolio."""
    cost: float
    """In safe spending, for a client who lives on the portfolio, and otherwise in median final wealth."""
    text: str


def stress_tests(problem: Problem, choice: Choice) -> StressTests:
    """Wealth is in today's money, as higher inflation would otherwise seem to cost nothing."""
    strategy = problem.strategy(choice)
    assumed = Problem(problem.given, problem.plan.model_copy(update={"money": "today"}))
    cases: list[tuple[StressKey, str, Problem]] = [
        ("assumed", "As assumed", assumed),
        ("lower_returns", "Returns a point lower", _lower_returns(assumed)),
        ("higher_inflation", "Inflation a point higher", _higher_inflation(assumed)),
    ]
    points = [measure(case, "tax", strategy) for _, _, case in cases]
    measures = [_compared(assumed, points[0], point) for point in points]
    rows = tuple(
        StressTest(key=key, label=label, cells=tuple(each.after_text for each in row), point=point)
        for (key, label, _), row, point in zip(cases, measures, points, strict=True)
    )
    return StressTests(
        headings=tuple(each.label + (", in today's money" if each.kind == "wealth" else "") for each in measures[0]),
        rows=rows,
        text=f"{_effect('Returns a point a year lower', measures[1])} "
        f"{_effect('Inflation a point a year higher, with the same returns,', measures[2])}",
    )


def fee_cost(problem: Problem, choice: Choice) -> FeeCost | None:
    """None without a fee."""
    plan = problem.plan
    if not plan.advisory_fee:
        return None
    free = Problem(problem.given, plan.model_copy(update={"advisory_fee": 0.0}))
    paying, spared = (measure(each, "tax", problem.strategy(choice)) for each in (problem, free))
    if spared.safe_spending and lives_on_portfolio(problem):
        cost = spared.safe_spending - (paying.safe_spending or 0)
        effect = f"safe spending by about {roughly(plan, cost)}{spending_period(problem)}"
    else:
        cost = spared.median - paying.median
        effect = f"median final wealth by about {roughly(plan, cost)}"
    first_year = plan.advisory_fee * plan.opening_wealth
    text = (
        f"The adviser's fee of {percent(plan.advisory_fee)} a year, about {roughly(plan, first_year)} at first, "
        f"is deducted in every figure. It lowers {effect}."
    )
    return FeeCost(rate=plan.advisory_fee, first_year=first_year, cost=cost, text=text)


def _lower_returns(problem: Problem) -> Problem:
    given = problem.given
    returns = np.maximum(given.returns - _POINT / given.periods_per_year, -1)
    return Problem(Scenarios(**vars(given) | {"returns": returns, "recipe": None}), problem.plan)


def _higher_inflation(problem: Problem) -> Problem:
    given, plan = problem.given, problem.plan
    if plan.inflation != "scenarios":
        return Problem(given, plan.model_copy(update={"inflation": plan.inflation + _POINT}))
    assert given.inflation is not None
    return Problem(given.with_inflation(given.inflation + _POINT / given.periods_per_year), plan)


def _compared(problem: Problem, before: Point, after: Point) -> list[Measure]:
    measures = side_by_side(problem, main_figures(problem, before), main_figures(problem, after))
    return [each for each in measures if each.key != "deepest_fall"]


def _effect(subject: str, measures: list[Measure]) -> str:
    changed = [each for each in measures if each.change != "level" and each.key != "bad_case"][:2]
    parts = [f"{each.noun} from {each.before_text} to {each.after_text}" for each in changed]
    return f"{subject} would take {listed(parts)}." if parts else f"{subject} would change none of these figures."
