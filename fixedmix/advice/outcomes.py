"""How might things go for a client who holds this mix?"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..objectives.figures import describe
from ..objectives.goals import goal_amount
from ..plan import Goal
from ..problem import Problem
from ..results import SIDES, Point, Side
from ..wealth import Ledger, wealth_model
from ..wealth.statistics import chance, expected, quantiles
from .growth import yearly_growth

PERCENTILES = (5, 10, 25, 50, 75, 90, 95)


@dataclass(frozen=True)
class GoalChance:
    label: str
    chance: float
    weight: float
    year: int
    amount: float | None
    """In the plan's money, to draw on the fan; None for never running out."""


@dataclass(frozen=True)
class Outcomes:
    """Amounts are in the plan's money, which `money` names. Tables have a row per year, from 0 (today)."""

    side: Side
    money: str
    point: Point
    growth: float | None
    """The yearly growth that leads to the median final wealth; None if the median runs out."""
    fan: pd.DataFrame
    """Wealth at each of PERCENTILES."""
    by_year: pd.DataFrame
    """The expected `wealth`, `tax`, `costs`, `flows` and `turnover`, and the chance of having `run_out`."""
    final: dict[Side, Floats]
    """Final wealth in each scenario."""
    probabilities: Floats
    goals: tuple[GoalChance, ...]
    drawdowns: Floats
    """Each scenario's deepest fall from a peak, as a share, from markets and fees alone."""
    median_drawdown: float
    bad_drawdown: float
    """One scenario in twenty falls further."""

    @property
    def turnover(self) -> float:
        """In an average year, the opening trade apart."""
        return float(self.by_year["turnover"].iloc[1:].mean())


def outcomes(problem: Problem, mix: Mapping[str, float], side: Side = "tax") -> Outcomes:
    weights, probabilities = problem.weights(mix), problem.probabilities
    models = {each: wealth_model(problem, each) for each in SIDES}
    ledger = models[side].ledger(weights)
    point = describe(models[side], weights[None])[0]
    deflators = problem.deflators()
    fan = quantiles(ledger.wealth * deflators, probabilities, [each / 100 for each in PERCENTILES])
    drawdowns = models[side].ride(weights[None]).falls[0]
    median_drawdown, bad_drawdown = quantiles(drawdowns[None], probabilities, [0.5, 0.95])[:, 0].tolist()
    return Outcomes(
        side=side,
        money=problem.plan.money_label,
        point=point,
        growth=yearly_growth(problem, point.median),
        fan=pd.DataFrame(fan.T, columns=list(PERCENTILES)).rename_axis("year"),
        by_year=_by_year(problem, ledger),
        final={each: models[each].final(weights[None])[0] * deflators[-1] for each in SIDES},
        probabilities=probabilities,
        goals=_goals(problem, point),
        drawdowns=drawdowns,
        median_drawdown=median_drawdown,
        bad_drawdown=bad_drawdown,
    )


def expected_by_year(problem: Problem, amounts: Floats) -> Floats:
    """Future money (years + 1, scenarios) as its mean in the plan's money (years + 1,)."""
    return expected(amounts * problem.deflators(), problem.probabilities)


def _by_year(problem: Problem, ledger: Ledger) -> pd.DataFrame:
    amounts = {
        key: expected_by_year(problem, getattr(ledger, key)) for key in ("wealth", "tax", "costs", "flows")
    }
    gone = ledger.ruin <= np.arange(problem.years + 1)[:, None]
    shares = {
        "turnover": expected(ledger.turnover, problem.probabilities),
        "run_out": chance(gone, problem.probabilities),
    }
    return pd.DataFrame(amounts | shares).rename_axis("year")


def _goals(problem: Problem, point: Point) -> tuple[GoalChance, ...]:
    goals = []
    for goal, met in zip(problem.plan.goals, point.goal_chances or (), strict=True):
        year = goal.year or problem.years
        amount = (
            None
            if goal.amount is None
            else float(np.median(goal_amount(problem, goal) * problem.deflators()[year]))
        )
        goals.append(GoalChance(goal.name or _label(goal, year), met, goal.weight, year, amount))
    return tuple(goals)


def _label(goal: Goal, year: int) -> str:
    if goal.amount is None:
        return f"The money lasts to year {year}" if goal.year else "The money never runs out"
    amount = f"{goal.amount:,.0f}" if goal.amount >= 1000 else f"{goal.amount:g}"
    money = "today's" if goal.todays_money else "future"
    return f"At least {amount} in year {year}, in {money} money"
