"""The `cost_basis` rule: income is taxed as it comes, and gains over average cost when they are sold.

This is its kernel for one account that is traded exactly to one mix. `household` has the rest.
"""

import numpy as np

from ..arrays import Floats
from ..plan import Plan, Rules
from ..problem import Problem
from .batch import (
    COSTS,
    GAIN,
    GAINS_TAX,
    GROWTH,
    INCOME_TAX,
    MOVED,
    Batch,
    close,
    enter,
    flow_at,
    held_assets,
    scale_of,
    skipped,
)
from .compiled import kernel, uncounted
from .lanes import Lanes, empty_lanes, load, minimum, positive, spread
from .model import WealthModel
from .terms import BUY, HOLDING, HOLDING_BASIS, INCOME_RATE, SELL, YIELD, asset_terms, income_of
from .trade import BASIS, EARNED, hold, sell_all, set_rates, trade, traded


class CostBasis(WealthModel):
    heaviness = 3

    def __init__(self, problem: Problem, rules: Rules) -> None:
        super().__init__(problem, rules)
        plan = problem.plan
        free = 0.0 if plan.has_holdings else self.opening
        self._rule = asset_terms(problem), free, float(plan.tax.rate), plan.tax.sell_at_end

    @classmethod
    def supports(cls, plan: Plan, rules: Rules) -> bool:
        return plan.tax.rule == "cost_basis" and rules.constant and not plan.has_shelter

    def _simulate(self, batch: Batch) -> None:
        _simulate(batch, *self._rule, self.problem.periods_per_year)


@uncounted
def _open(
    portfolio: Floats, rates: Floats, terms: Floats, free: float, mix: Floats
) -> tuple[float, Lanes, float, float]:
    """Lay out today's holdings, or the `free` money that opens at the mix.

    Returns their sum and the loss so far, then the value and the costs of those that are sold whole.
    """
    count, loss = 0, spread(0.0)
    funds, dropped, costs = free, 0.0, 0.0
    for asset in range(len(mix)):
        share, value, basis = mix[asset], terms[HOLDING, asset], terms[HOLDING_BASIS, asset]
        funds += value
        if share != 0:
            set_rates(rates, count, share, terms[BUY, asset], terms[SELL, asset])
            loss += hold(portfolio, count, share, spread(free + value / share), spread(free + basis / share))
            count += 1
        else:
            dropped += value
            costs += terms[SELL, asset] * value
            loss += basis - value
    return funds, loss, dropped, costs


@kernel
def _simulate(
    batch: Batch, terms: Floats, free: float, rate: float, sell_at_end: bool, per_year: int
) -> None:
    returns, mixes = batch.returns, batch.mixes
    counts, assets, shares = held_assets(mixes)
    portfolio, rates = empty_lanes(4, mixes.shape[1]), np.empty((4, mixes.shape[1]))
    zero, last = spread(0.0), returns.shape[1]
    for block in range(len(returns)):
        for mix in range(len(mixes)):
            count, scale = counts[mix], scale_of(batch, mix, block)
            if skipped(scale):
                continue
            opening, loss, dropped, dropping_costs = _open(portfolio, rates, terms, free, mixes[mix])
            wealth, within_year = spread(opening - dropping_costs), 0
            for date in range(last + 1):
                growth, income_tax, carried = spread(1.0), zero, loss if date else zero
                if date:
                    growth, dropped, dropping_costs = zero, 0.0, 0.0
                    for k in range(count):
                        asset, share = assets[mix, k], shares[mix, k]
                        own = load(returns, (block, date - 1, asset))
                        income, value = income_of(
                            portfolio, EARNED, k, terms[YIELD, asset], wealth, own, within_year == 0
                        )
                        loss += hold(portfolio, k, share, value, load(portfolio, (BASIS, k)))
                        growth += share * (own + 1.0)
                        income_tax += (share * terms[INCOME_RATE, asset]) * income
                    within_year = 0 if within_year + 1 == per_year else within_year + 1
                funds = wealth * growth - income_tax + flow_at(batch, block, date, scale)
                selling_up = sell_at_end and date == last
                position = costs = gain = sold = bought = zero
                if selling_up or len(batch.tallies):
                    costs, gain = sell_all(portfolio, rates, count, loss)
                    position = funds - costs - rate * positive(gain)
                if selling_up:
                    wealth = positive(position)
                else:
                    wealth, gain = trade(portfolio, rates, count, rate, funds, loss)
                    sold, bought, costs = traded(portfolio, rates, count if len(batch.books) else 0, wealth)
                loss = positive(0.0 - gain)
                close(batch, mix, block, date, growth, position, wealth)
                if len(batch.books):
                    enter(batch, GROWTH, date, block, growth)
                    enter(batch, INCOME_TAX, date, block, income_tax)
                    enter(batch, GAINS_TAX, date, block, rate * positive(gain))
                    enter(batch, GAIN, date, block, gain + carried)
                    enter(batch, COSTS, date, block, costs + dropping_costs)
                    enter(batch, MOVED, date, block, minimum(sold + dropped, bought))
