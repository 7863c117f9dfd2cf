"""What does this mix deliver, with tax and without?"""

from dataclasses import dataclass
from typing import Any

from ..arrays import Floats
from ..objectives import describe, final_wealth
from ..plan import Choice, Plan
from ..problem import Problem
from ..results import SIDES, Point, Side
from ..scenarios import Scenarios
from ..wealth import follow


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


def evaluate(scenarios: Scenarios, plan: Plan | None, mix: Choice) -> Evaluation:
    """The figures of any mix, even one off the grid or outside the plan's bounds and limits."""
    problem = Problem(scenarios, plan or Plan())
    points, wealth = [], {}
    for side in SIDES:
        model, shares = follow(problem, side, mix)
        points += describe(model, shares[None])
        wealth[side] = final_wealth(problem, model.paths(shares[None], [problem.years]), problem.plan.money)[
            0
        ]
    return Evaluation(points[0], points[1], wealth, problem.plan.money_label)
