"""The chance of running out while anyone is alive, beside the probability of success to a fixed age."""

from dataclasses import dataclass

from ..objectives import measure
from ..plan import Choice
from ..problem import Problem
from ..wording import chance
from .cuts import WITH_CUTS, can_cut
from .spending import spending_in_words
from .text import ages_after

STEADY_SPENDING = (
    "Steady spending is the sure yearly amount, in today's money, that a moderately cautious person would "
    "like as well as the plan's uncertain spending."
)
LONGER_LIVES = (
    "Lifespans are from the Social Security Administration's table for the whole US population. "
    "People who have a financial planner tend to live longer, which makes running out likelier."
)


@dataclass(frozen=True)
class Lifespan:
    success: float
    """That the money lasts to the horizon."""
    run_out_alive: float
    outlives_plan: float
    """That someone is alive as the plan's last year starts."""
    steady_spending: float | None
    sentences: tuple[str, ...]

    @property
    def text(self) -> str:
        return " ".join(self.sentences)


def lifespan(problem: Problem, choice: Choice) -> Lifespan | None:
    """None without spending, or without the client's sex, by which the life table goes."""
    plan = problem.plan
    if plan.client.sex is None or not problem.stated_spending:
        return None
    point = measure(problem, "tax", choice)
    success, risk, outlives = 1 - point.run_out, point.run_out_alive or 0.0, float(problem.alive[-1])
    couple = plan.client.partner_age is not None
    who = "either partner is" if couple else "still"
    cuts = f", {WITH_CUTS}" if can_cut(point) else ""
    sentences = [
        f"The probability of success to {ages_after(plan, problem.years)} is {chance(success)}{cuts}.",
        f"The chance of running out while {who} alive is {chance(risk)}.",
    ]
    if outlives >= 0.01:
        sentences.append(
            f"Neither figure counts the years after that, and there is a chance of {chance(outlives)} "
            f"{'that one of them lives' if couple else 'of living'} to see the plan's last year."
        )
    if point.steady_spending:
        steady = spending_in_words(plan, point.steady_spending)
        sentences.append(
            f"The plan is as good as a sure {steady} a year in today's money, its steady spending."
        )
    return Lifespan(success, risk, outlives, point.steady_spending, (*sentences, LONGER_LIVES))
