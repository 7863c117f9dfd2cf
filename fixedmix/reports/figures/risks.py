"""The ways to put a point's risk on an axis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from ...errors import InputError
from ...plan import Plan
from ...results import Point
from ..words import money, money_unit, percent, withdraws

RiskKey = Literal["sd", "variance", "tail", "run_out", "goals"]


@dataclass(frozen=True)
class Risk:
    name: str
    short_name: str
    unit: str
    of: Callable[[Point], float]
    is_chance: bool = False
    higher_is_safer: bool = False

    def shown(self, point: Point) -> str:
        return percent(round(self.of(point), 3)) if self.is_chance else money(self.of(point))


def risk_measures(plan: Plan) -> dict[RiskKey, Risk]:
    """The measures that mean something for this plan."""
    unit, worst = money_unit(plan), f"worst {percent(plan.objective.tail)}"
    measures: dict[RiskKey, Risk] = {
        "sd": Risk("Risk: standard deviation of final wealth", "Standard deviation", unit, lambda p: p.risk),
        "variance": Risk(
            "Risk: variance of final wealth", "Variance", f"{unit}, squared", lambda p: p.variance
        ),
        "tail": Risk(
            f"Mean final wealth in the {worst} of scenarios",
            f"Mean of the {worst}",
            unit,
            lambda p: p.tail_mean,
            higher_is_safer=True,
        ),
    }
    if withdraws(plan):
        name = "Chance of running out"
        measures["run_out"] = Risk(name, name, "% of scenarios", lambda p: p.run_out, is_chance=True)
    if plan.goals:
        name = "Chance of the goals"
        measures["goals"] = Risk(
            name, name, "% of scenarios", lambda p: p.goal_chance or 0.0, is_chance=True, higher_is_safer=True
        )
    return measures


def risk_measure(plan: Plan, key: RiskKey | None) -> Risk:
    """The measure asked for, or the one that the plan's objective trades against the mean."""
    own: dict[str, RiskKey] = {"mean_cvar": "tail", "goals": "goals"}
    measures = risk_measures(plan)
    key = key or own.get(plan.objective.kind, "sd")
    if key not in measures:
        raise InputError(f"This plan has no '{key}' measure of risk. Choose from: {', '.join(measures)}.")
    return measures[key]


def cautious_to_bold(points: Sequence[Point]) -> list[int]:
    """The points' indices as charts order them: under any objective, bolder is richer on average."""
    return sorted(
        range(len(points)), key=lambda at: (points[at].mean, points[at].variance, points[at].beta or 0)
    )
