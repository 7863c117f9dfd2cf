"""The `paper` rule: rebalancing pays trading costs, and tax on the period's profit in what it sells."""

import numpy as np

from ..arrays import Floats
from ..plan import Plan, Rules
from ..problem import Problem
from .batch import (
    COSTS,
    GAIN,
    GAINS_TAX,
    Batch,
    above_ruin,
    close,
    enter,
    flow_at,
    held_assets,
    scale_of,
    skipped,
)
from .compiled import kernel
from .lanes import load, maximum, positive, spread
from .model import WealthModel
from .no_tax import enter_rebalancing, open_freely


class Paper(WealthModel):
    linear = True

    def __init__(self, problem: Problem, rules: Rules) -> None:
        super().__init__(problem, rules)
        self._terms = (problem.column("buy_cost"), problem.column("sell_cost"), float(problem.plan.tax.rate))

    @classmethod
    def supports(cls, plan: Plan, rules: Rules) -> bool:
        return plan.tax.rule == "paper"

    def _simulate(self, batch: Batch) -> None:
        _simulate(batch, self.opening, *self._terms)


@kernel
def _simulate(batch: Batch, opening: float, buy: Floats, sell: Floats, rate: float) -> None:
    returns = batch.returns
    counts, assets, shares = held_assets(batch.mixes)
    buying, selling = np.empty(len(buy)), np.empty(len(buy))
    zero = spread(0.0)
    for block in range(len(returns)):
        for mix in range(len(counts)):
            count, scale = counts[mix], scale_of(batch, mix, block)
            if skipped(scale):
                continue
            for k in range(count):
                buying[k] = shares[mix, k] * buy[assets[mix, k]]
                selling[k] = shares[mix, k] * sell[assets[mix, k]]
            wealth = open_freely(batch, mix, block, opening, scale)
            for period in range(returns.shape[1]):
                mean = zero
                for k in range(count):
                    mean += shares[mix, k] * load(returns, (block, period, assets[mix, k]))
                # The lesser of an asset's sale and its profit is its return above both the mean and 0.
                hurdle = positive(mean)
                sale_costs = purchase_costs = profit = zero
                for k in range(count):
                    own = load(returns, (block, period, assets[mix, k]))
                    higher = maximum(own, mean)
                    sale_costs += selling[k] * (higher - mean)
                    purchase_costs += buying[k] * (higher - own)
                    profit += shares[mix, k] * (maximum(own, hurdle) - hurdle)
                costs, tax = sale_costs + purchase_costs, rate * profit
                if len(batch.books):
                    enter_rebalancing(batch, block, period, assets[mix, :count], shares[mix], mean, wealth)
                    enter(batch, GAINS_TAX, period + 1, block, wealth * tax)
                    enter(batch, GAIN, period + 1, block, wealth * profit)
                    enter(batch, COSTS, period + 1, block, wealth * costs)
                growth = above_ruin(1.0 + mean) - costs - tax
                position = wealth * growth + flow_at(batch, block, period + 1, scale)
                wealth = positive(position)
                close(batch, mix, block, period + 1, growth, position, wealth)
