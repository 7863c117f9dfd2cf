"""One figure by which to price a change of strategy, with its risk already counted."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..objectives import final_wealth
from ..plan import Choice
from ..problem import Problem
from ..wealth import at_chances, bearable_scales, follow
from ..wealth.statistics import expected
from ..wording import percent
from .phrases import money_name, roughly
from .spending import spending_in_words, spending_period

RISK_AVERSION = 4
"""A common figure for a moderately cautious investor."""
_FLOOR = 0.01
"""Of the money paid in. Without it, one total loss would make every strategy worth nothing."""
NEGLIGIBLE = 0.001
"""A gain of less than this share is nothing that a client would notice."""


@dataclass(frozen=True)
class Yardstick:
    unit: Literal["spending", "wealth"]
    label: str
    meaning: str

    def of(self, problem: Problem, choice: Choice) -> float:
        return (_safe_spending if self.unit == "spending" else _sure_wealth)(problem, choice)

    def level(self, problem: Problem, value: float) -> str:
        return (spending_in_words if self.unit == "spending" else roughly)(problem.plan, value)

    def amount(self, problem: Problem, gain: float) -> str:
        """The size of a gain or a loss, which as a difference of projections has two figures at best."""
        period = spending_period(problem) if self.unit == "spending" else ""
        return f"about {roughly(problem.plan, float(f'{abs(gain):.2g}'))}{period}"


def yardstick_for(problem: Problem, choice: Choice) -> Yardstick:
    """Safe spending if the strategy has any, and otherwise wealth at like risk."""
    plan = problem.plan
    if problem.stated_spending and _safe_spending(problem, choice):
        return Yardstick(
            "spending",
            f"Safe spending{spending_period(problem)}",
            f"The most that can be spent with a {percent(plan.objective.chance)} chance of "
            "lasting, after tax and costs.",
        )
    return Yardstick(
        "wealth",
        "Wealth at like risk",
        f"The sure final wealth, in {money_name(plan)} and after tax and costs, that a moderately cautious "
        "investor would like as well as the uncertain one. Taking more risk earns no credit by itself.",
    )


def _safe_spending(problem: Problem, choice: Choice) -> float:
    model, mix = follow(problem, "tax", choice)
    scale = at_chances(
        bearable_scales(model, mix[None]), problem.probabilities, [problem.plan.objective.chance]
    )
    return float(scale[0, 0]) * problem.stated_spending


def _sure_wealth(problem: Problem, choice: Choice) -> float:
    """The certainty equivalent."""
    model, mix = follow(problem, "tax", choice)
    final = final_wealth(problem, model.paths(mix[None], [problem.years]), problem.objective_money)[0]
    power, multiples = 1 - RISK_AVERSION, np.maximum(final / problem.paid_in, _FLOOR)
    sure = float(expected(multiples**power, problem.probabilities)) ** (1 / power)
    return float(sure * problem.unit_in(problem.plan.money))
