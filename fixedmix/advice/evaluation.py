"""What does this mix deliver, with tax and without?"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..arrays import Floats
from ..objectives.figures import describe
from ..plan import Plan
from ..problem import Problem
from ..results import SIDES, Point, Side
from ..scenarios import Scenarios
from ..wealth import wealth_model


@dataclass(frozen=True)
class Evaluation:
    """Amounts are in the plan's money, which `money` names."""

    tax: Point
    no_tax: Point
    wealth: dict[Side, Floats]
    """Final wealth in each scenario."""
    money: str

    def side(self, side: Side) -> Point:
        return self.tax if side == "tax" else self.no_tax

    def to_dict(self) -> dict[str, Any]:
        sides = {side: self.side(side).to_dict() | {"wealth": self.wealth[side].tolist()} for side in SIDES}
        return {
            side: {k: v for k, v in figures.items() if k != "beta"} for side, figures in sides.items()
        } | {"money": self.money}


def evaluate(scenarios: Scenarios, plan: Plan | None, mix: Mapping[str, float]) -> Evaluation:
    """The figures of any mix, even one off the grid or outside the plan's bounds and limits."""
    problem = Problem(scenarios, plan or Plan())
    mixes = problem.weights(mix)[None]
    yearly = {side: wealth_model(problem, side).yearly(mixes) for side in SIDES}
    tax, no_tax = (describe(problem, mixes, yearly[side])[0] for side in SIDES)
    wealth = {side: yearly[side][0, -1] * problem.plan.deflator(problem.years) for side in SIDES}
    return Evaluation(tax, no_tax, wealth, problem.plan.money_label)
