"""The `paper` rule: rebalancing pays trading costs, and tax on the period's profit in what it sells."""

import numpy as np

from ..arrays import Floats, Ints
from ..problem import Problem
from .compiled import kernel
from .lanes import load, spread
from .model import WealthModel, above_ruin, enter, held_assets, record


class Paper(WealthModel):
    title = "The paper's rule"
    summary = (
        "Tax falls only on what rebalancing sells at a profit made in that same period, "
        "so a portfolio of one asset is never taxed."
    )
    not_modelled = (
        "Tax on interest, dividends and earlier years' gains, relief for losses, the move from "
        "today's holdings and the final sale are not modelled."
    )

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._terms = (problem.column("buy_cost"), problem.column("sell_cost"), float(problem.plan.tax.rate))

    def _walk(self, mixes: Floats, rows: Ints, wealth: Floats, books: Floats) -> None:
        _walk(self.returns, self.flows, self.opening, *self._terms, mixes, rows, wealth, books)


@kernel
def _walk(
    returns: Floats,
    flows: Floats,
    opening: float,
    buy: Floats,
    sell: Floats,
    rate: float,
    mixes: Floats,
    rows: Ints,
    out: Floats,
    books: Floats,
) -> None:
    counts, assets, shares = held_assets(mixes)
    buying, selling = np.empty(len(buy)), np.empty(len(buy))
    zero = spread(0.0)
    for block in range(len(returns)):
        for mix in range(len(mixes)):
            for k in range(counts[mix]):
                buying[k] = shares[mix, k] * buy[assets[mix, k]]
                selling[k] = shares[mix, k] * sell[assets[mix, k]]
            wealth = spread(opening)
            record(out, mix, rows[0], block, wealth)
            for period in range(len(flows)):
                mean = zero
                for k in range(counts[mix]):
                    mean += shares[mix, k] * load(returns, (block, period, assets[mix, k]))
                # The lesser of an asset's sale and its profit is its return above both the mean and 0.
                hurdle = max(mean, 0.0)
                sale_costs = purchase_costs = profit = zero
                for k in range(counts[mix]):
                    own = load(returns, (block, period, assets[mix, k]))
                    higher = max(own, mean)
                    sale_costs += selling[k] * (higher - mean)
                    purchase_costs += buying[k] * (higher - own)
                    profit += shares[mix, k] * (max(own, hurdle) - hurdle)
                costs, tax = sale_costs + purchase_costs, rate * profit
                if books.size:
                    sold = zero
                    for k in range(counts[mix]):
                        sold += shares[mix, k] * max(
                            load(returns, (block, period, assets[mix, k])) - mean, 0.0
                        )
                    enter(books, period + 1, block, wealth * tax, wealth * costs, wealth * sold)
                wealth = max(wealth * (above_ruin(1.0 + mean) - costs - tax) + flows[period], 0.0)
                record(out, mix, rows[period + 1], block, wealth)
