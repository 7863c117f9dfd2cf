"""What does this strategy deliver, with tax and without?"""

from dataclasses import dataclass
from typing import Any

from ..arrays import Floats
from ..objectives import measure
from ..plan import Choice, Plan
from ..problem import Problem
from ..results import TAX_MODES, Point, TaxMode
from ..scenarios import Scenarios
from .outcomes import Outcomes, final_by_scenario


@dataclass(frozen=True)
class Evaluation:
    """Amounts are in the plan's money, which `money` names."""

    tax: Point
    no_tax: Point
    wealth: dict[TaxMode, Floats]
    """Final wealth in each scenario."""
    money: str

    def side(self, side: TaxMode) -> Point:
        return self.tax if side == "tax" else self.no_tax

    def to_dict(self) -> dict[str, Any]:
        sides = {
            side: self.side(side).to_dict() | {"wealth": self.wealth[side].tolist()} for side in TAX_MODES
        }
        return {
            side: {k: v for k, v in figures.items() if k != "beta"} for side, figures in sides.items()
        } | {"money": self.money}


def evaluate(scenarios: Scenarios, plan: Plan | None, mix: Choice) -> Evaluation:
    """The figures of any mix or `Strategy`, even one off the grid or outside the plan's bounds and limits.

    A bare mix is held by the plan's own band, glide and location.
    """
    problem = Problem(scenarios, plan or Plan())
    tax, no_tax = (measure(problem, side, mix) for side in TAX_MODES)
    wealth = {side: final_by_scenario(problem, side, mix) for side in TAX_MODES}
    return Evaluation(tax, no_tax, wealth, problem.plan.money_label)


def evaluation_of(tax: Outcomes, no_tax: Outcomes) -> Evaluation:
    """The same, where both sides' outcomes are at hand."""
    return Evaluation(tax.point, no_tax.point, tax.final, tax.money)
