"""What yearly growth does a final wealth amount to?"""

from scipy.optimize import brentq

from ..problem import Problem

_FASTEST = 100.0
"""The highest yearly growth factor looked for."""


def yearly_growth(problem: Problem, final_wealth: float) -> float | None:
    """The steady yearly return that turns the opening wealth and the cash flows into `final_wealth`.

    The wealth is in the plan's money, and in today's money the return is after inflation. None when no one
    return does it: any return low enough runs the money out.
    """
    plan, flows = problem.plan, problem.schedule.total(problem.plan.cash_flows)[1:].mean(axis=1).tolist()
    deflator = float(problem.deflators()[-1].mean())
    target = final_wealth / deflator

    def surplus(factor: float) -> float:
        wealth, per_period = plan.opening_wealth, factor ** (1 / problem.periods_per_year)
        for flow in flows:
            wealth = max(wealth * per_period + flow, 0.0)
        return wealth - target

    if not surplus(0.0) < 0 < surplus(_FASTEST):
        return None
    return brentq(surplus, 0.0, _FASTEST, maxiter=500) * deflator ** (1 / problem.years) - 1
