"""What yearly growth does a final wealth amount to?"""

from scipy.optimize import brentq

from ..plan import ACCOUNTS
from ..problem import Problem
from ..results import TaxMode
from ..wealth.statistics import quantiles
from .rival import kept_of

_FASTEST = 100.0
"""The highest yearly growth factor looked for."""


def yearly_growth(problem: Problem, final_wealth: float, side: TaxMode = "tax") -> float | None:
    """The steady yearly return that turns the opening wealth and the cash flows into `final_wealth`.

    All are in the plan's money, with each flow at its median, so in today's money the return is after
    inflation. None when no one return does it: any return low enough runs the money out.
    """
    plan, taxed = problem.plan, side == "tax"
    due = problem.schedule.total(plan.cash_flows, taxed) / (problem.prices if plan.money == "today" else 1)
    flows = (due[:, 0] if due.shape[1] == 1 else quantiles(due, problem.probabilities, [0.5])[0]).tolist()
    # Final wealth counts deferred money after its tax, so the opening wealth must too.
    owed = sum(plan.balance(account) * (1 - kept_of(plan, account)) for account in ACCOUNTS) if taxed else 0

    def surplus(factor: float) -> float:
        wealth, per_period = (
            max(plan.opening_wealth - owed + flows[0], 0.0),
            factor ** (1 / problem.periods_per_year),
        )
        for flow in flows[1:]:
            wealth = max(wealth * per_period + flow, 0.0)
        return wealth - final_wealth

    if not surplus(0.0) < 0 < surplus(_FASTEST):
        return None
    return float(brentq(surplus, 0.0, _FASTEST, maxiter=500)) - 1
