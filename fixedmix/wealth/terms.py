"""Each asset's costs, income and holdings as a table for the kernels, with a column for each asset."""

import numpy as np

from ..arrays import Floats
from ..problem import Problem
from .compiled import uncounted
from .lanes import Lanes, load, minimum, positive, spread, store

# Under the US rule, INCOME_RATE is 1 for interest and QUALIFIED is 1 for qualified dividends.
BUY, SELL, YIELD, INCOME_RATE, QUALIFIED, HOLDING, HOLDING_BASIS, SHELTERED, IS_STOCK = TERM_ROWS = range(9)
ALL = -1.0
"""The YIELD of an asset whose whole gain is income."""


def asset_terms(problem: Problem, taxed: bool = True) -> Floats:
    """With no tax there are no costs or yields either, and every holding counts as taxable, at face value."""
    plan, terms = problem.plan, np.zeros((len(TERM_ROWS), len(problem.assets)))
    terms[IS_STOCK] = problem.stock_assets
    if not taxed:
        terms[HOLDING] = problem.held("taxable") + problem.held("deferred") + problem.held("tax_free")
        return terms
    terms[BUY], terms[SELL] = problem.column("buy_cost"), problem.column("sell_cost")
    terms[HOLDING] = terms[HOLDING_BASIS] = problem.held("taxable")
    terms[SHELTERED] = problem.held("deferred") * (1 - plan.deferred_rate) + problem.held("tax_free")
    for column, asset in enumerate(problem.assets):
        stated, holding = plan.terms(asset).income_yield, plan.holdings.get(asset)
        terms[YIELD, column] = ALL if stated == "all" else stated / problem.periods_per_year
        if plan.tax.rule == "us":
            kind = plan.terms(asset).income_kind
            terms[INCOME_RATE, column], terms[QUALIFIED, column] = kind == "interest", kind == "qualified"
        else:
            terms[INCOME_RATE, column] = plan.income_rate_of(asset)
        if holding and holding.basis is not None:
            terms[HOLDING_BASIS, column] = holding.basis
    return terms


@uncounted
def income_of(
    state: Floats, row: int, k: int, stated: float, held: Lanes, own: Lanes, new_year: bool
) -> tuple[Lanes, Lanes]:
    """What a holding pays out in a period in which it returns `own`, and what it is then worth.

    Where all of a gain is income, it is the year's gain: a falling month takes back the income of rising
    ones, with its tax. `state[row, k]` keeps the gain so far.
    """
    if stated != ALL:
        # Subtracting before multiplying leaves exactly nothing of a holding that pays out all it has.
        paid = minimum(own + 1.0, stated)
        return held * paid, held * (own + 1.0 - paid)
    before = spread(0.0) if new_year else load(state, (row, k))
    after = before + held * own
    store(state, (row, k), after)
    income = positive(after) - positive(before)
    return income, held * (own + 1.0) - income
