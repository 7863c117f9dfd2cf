"""One figure by which to price a change of strategy, with its risk already counted."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..plan import Choice
from ..problem import Problem
from ..wealth import at_chances, follow, max_spending_multiple
from ..wealth.statistics import expected
from ..wording import percent
from .spending import lives_on_portfolio, spending_period
from .text import exactly, money_name, rounded_down

Effect = Literal["gains", "nothing", "loses"]
RISK_AVERSION = 4
"""A common figure for a moderately cautious investor."""
_FLOOR = 0.01
"""Of the money paid in. Without it, one total loss would make every strategy worth nothing."""
NEGLIGIBLE = 0.001
"""A gain of less than this share is nothing that a client would notice."""


@dataclass(frozen=True)
class ValueMetric:
    unit: Literal["spending", "wealth"]
    label: str
    meaning: str

    def of(self, problem: Problem, choice: Choice) -> float:
        return (_safe_spending if self.unit == "spending" else _sure_wealth)(problem, choice)

    def level(self, problem: Problem, value: float) -> str:
        return exactly(problem.plan, rounded_down(value))

    def change(self, problem: Problem, before: float, after: float) -> str:
        """Signed. It is the difference of the two levels as they are shown, so that steps add up."""
        gain = _shown_gain(before, after)
        return f"{'+' if gain > 0 else ''}{exactly(problem.plan, gain)}"

    def amount(self, problem: Problem, before: float, after: float) -> str:
        """The size of that change, for a sentence."""
        yearly = self.unit == "spending" and "a year" in spending_period(problem)
        return f"about {exactly(problem.plan, abs(_shown_gain(before, after)))}{' a year' if yearly else ''}"


def effect_of(before: float, after: float) -> Effect:
    if abs(after - before) <= NEGLIGIBLE * max(abs(before), abs(after)) or not _shown_gain(before, after):
        return "nothing"
    return "gains" if after > before else "loses"


def value_metric_for(problem: Problem, choice: Choice) -> ValueMetric:
    """Safe spending where the client lives on the money, and otherwise risk-adjusted wealth."""
    plan = problem.plan
    if problem.stated_spending and lives_on_portfolio(problem) and _safe_spending(problem, choice):
        return ValueMetric(
            "spending",
            f"Safe spending{spending_period(problem)}",
            f"The most that can be spent with a {percent(plan.objective.chance)} probability of "
            "success, after tax and costs.",
        )
    return ValueMetric(
        "wealth",
        "Risk-adjusted wealth",
        f"The sure final wealth, in {money_name(plan)} and after tax and costs, that a moderately cautious "
        "investor would like as well as the uncertain one. Taking more risk earns no credit by itself.",
    )


def _shown_gain(before: float, after: float) -> float:
    return rounded_down(after) - rounded_down(before)


def _safe_spending(problem: Problem, choice: Choice) -> float:
    model, mix = follow(problem, "tax", choice)
    scale = at_chances(
        max_spending_multiple(model, mix[None]), problem.probabilities, [problem.plan.objective.chance]
    )
    return float(scale[0, 0]) * problem.stated_spending


def _sure_wealth(problem: Problem, choice: Choice) -> float:
    """The certainty equivalent of all that the client gets, less the withdrawals that were planned.

    Counting the withdrawals that are paid keeps one scenario that runs out from outweighing all the others.
    """
    model, mix = follow(problem, "tax", choice)
    paths, deflator = model.paths(mix[None], [problem.years]), problem.deflators(problem.objective_money)[-1]
    due = -problem.schedule.total([flow for flow in problem.plan.cash_flows if flow.amount < 0])
    planned, unpaid = (
        each * problem.prices[-1] * deflator for each in ((due / problem.prices).sum(axis=0), paths.unpaid[0])
    )
    got = (paths.wealth[0, -1] * deflator + planned - unpaid) / problem.paid_in
    power = 1 - RISK_AVERSION
    sure = expected(np.maximum(got, _FLOOR) ** power, problem.probabilities) ** (1 / power)
    spent = expected(planned, problem.probabilities) / problem.paid_in
    return float((sure - spent) * problem.unit_in(problem.plan.money))
