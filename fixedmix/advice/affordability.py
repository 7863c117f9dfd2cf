"""Can the client afford the spending that they plan?"""

from ..problem import Problem
from ..results import Point
from ..wording import chance, counted, percent
from .baseline import baseline_label
from .spending import has_withdrawals, lives_on_portfolio, spending_in_words, spending_period
from .text import ages_after, exactly, just_under

_ONLY_JUST = 0.02
"""Safe spending moves by about this share from one set of scenarios to the next."""


def can_afford(problem: Problem, point: Point) -> bool | None:
    """Whether the money lasts, and leaves the bequest, at the plan's chance. None without withdrawals."""
    if not has_withdrawals(problem):
        return None
    lasts = 1 - point.run_out >= problem.plan.objective.chance - 1e-9
    return lasts and (point.safe_spending or 0) >= problem.stated_spending * (1 - 1e-6)


def affordability(problem: Problem, point: Point, baseline: Point | None) -> list[str]:
    """A headline and the sentences that bear it out. `baseline` is doing nothing."""
    plan, stated, affordable = problem.plan, problem.stated_spending, can_afford(problem, point)
    subject = f"Spending of {exactly(plan, stated)}{spending_period(problem)}" if stated else "The plan"
    span = counted(problem.years, "year") if plan.age is None else f"to {ages_after(plan, problem.years)}"
    is_close = (point.safe_spending or 0) < stated * (1 + _ONLY_JUST)
    reach = "only just within reach" if is_close else "within reach"
    sentences = [
        f"{subject} is {reach if affordable else 'more than this mix can safely bear'}.",
        f"The money lasts {span} in {_lasting(problem, 1 - point.run_out)}.",
    ]
    # How far a few years of fees could rise, were nothing kept for later, is no figure to act on.
    if stated and (lives_on_portfolio(problem) or not affordable):
        sentences.append(_room(problem, point.safe_spending or 0.0))
    if baseline and stated and can_afford(problem, baseline) != affordable:
        most = spending_in_words(plan, baseline.safe_spending or 0.0)
        sentences.append(f"{baseline_label(plan)} allows {'only ' if affordable else ''}{most}.")
    return sentences


def share_of_scenarios(share: float) -> str:
    if share < 1e-9:
        return "none of the scenarios"
    return "all of these scenarios" if share > 1 - 1e-9 else f"{chance(share)} of the scenarios"


def _lasting(problem: Problem, share: float) -> str:
    wanted = problem.plan.objective.chance
    if just_under(share, wanted):
        return f"just under {percent(wanted)} of the scenarios"
    return share_of_scenarios(share)


def _room(problem: Problem, safe: float) -> str:
    plan, stated = problem.plan, problem.stated_spending
    terms = f"a {percent(plan.objective.chance)} chance of lasting"
    if plan.objective.bequest:
        terms += f" and leaving {exactly(plan, plan.objective.bequest)}"
    if not safe:
        return f"Even with no spending there would not be {terms}."
    most = f"{spending_in_words(plan, safe)}{spending_period(problem)}"
    if stated * (1 - 1e-6) <= safe < stated * 1.005:
        return f"With {terms}, there is no room to spend more."
    if safe > stated:
        aside = ", if the goals are set aside" if any(goal.amount for goal in plan.goals) else ""
        return f"With {terms}, spending could be as much as {most}{aside}."
    return f"For {terms}, spending would have to come down by {chance(1 - safe / stated)}, to {most}."
