"""When is the tax that a move costs today earned back?"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..plan import Strategy
from ..problem import Problem
from ..wealth import follow
from ..wealth.ledger import Ledger
from ..wealth.statistics import chance, expected
from .phrases import exactly, when
from .trades import trades


@dataclass(frozen=True)
class Payback:
    tax: float
    """Due now, beyond what doing nothing pays."""
    year: int | None
    """From which the proposal stays ahead in wealth in most scenarios; None if it does not end ahead."""
    text: str


def payback(problem: Problem, staying: Strategy, proposal: Strategy, gains: bool) -> Payback | None:
    """`gains` says whether the proposal is worth more than staying, risk counted."""
    plan, moves = problem.plan, [trades(problem, each) for each in (staying, proposal)]
    anyway, due = (move.tax if move else 0.0 for move in moves)
    tax = due - anyway
    if tax <= 1e-6 * plan.opening_wealth:
        return None
    paid = f"The {exactly(plan, tax)} of {'extra ' if anyway else ''}tax paid now"
    if plan.tax.rule == "paper":
        return Payback(tax, None, f"{paid} is not in these figures, as the paper's rule leaves it out.")
    moved = _ledger(problem, proposal)
    if chance(np.isfinite(moved.ruin), problem.probabilities) > 0.5:
        return Payback(tax, None, f"{paid} is not earned back, as the money runs out in most scenarios.")
    year = _ahead_from(problem, _ledger(problem, staying), moved)
    if year is None:
        text = f"{paid} is not earned back: taking the scenarios one by one, "
        text += "doing nothing leaves at least as much in most."
        text += " The gain shown is after that tax, and comes where markets do badly." if gains else ""
    elif year == problem.years and plan.tax.sell_at_end:
        text = (
            f"{paid} is earned back only at the end, when the gains that doing nothing keeps are taxed too."
        )
    else:
        text = f"{paid} is earned back by {when(plan, year)}"
        text += ": from then on, the proposal is ahead of doing nothing in most scenarios."
    return Payback(tax, year, text)


def _ledger(problem: Problem, strategy: Strategy) -> Ledger:
    model, mix = follow(problem, "tax", strategy)
    return model.ledger(mix)


def _ahead_from(problem: Problem, staying: Ledger, proposal: Ledger) -> int | None:
    """Wealth is before the tax on unsold gains, which favours doing nothing until the final sale.

    Where the money has run out, the one that has left less unpaid is ahead.
    """

    def standing(ledger: Ledger) -> Floats:
        return ledger.wealth - ledger.unpaid.cumsum(axis=0)

    ahead = expected(standing(proposal) > standing(staying), problem.probabilities) > 0.5 + 1e-9
    ahead[0] = False
    year = int(np.flatnonzero(~ahead)[-1]) + 1
    return year if year <= problem.years else None
