"""Wealth with neither tax nor trading costs."""

from ..arrays import Floats, Ints
from ..plan import Plan, Rules
from ..problem import Problem
from .batch import GROWTH, MOVED, Batch, above_ruin, close, enter, flow_at, held_assets, scale_of, skipped
from .compiled import kernel, uncounted
from .lanes import Lanes, load, positive, spread
from .model import WealthModel


class NoTax(WealthModel):
    linear = True

    def __init__(self, problem: Problem, rules: Rules) -> None:
        super().__init__(problem, rules, taxed=False)

    @classmethod
    def supports(cls, plan: Plan, rules: Rules) -> bool:
        return rules.constant

    def _simulate(self, batch: Batch) -> None:
        _simulate(batch, self.opening)


@uncounted
def open_freely(batch: Batch, mix: int, block: int, opening: float, scale: Lanes) -> Lanes:
    """Date 0 where it costs nothing to reach the mix."""
    position = opening + flow_at(batch, block, 0, scale)
    close(batch, mix, block, 0, spread(1.0), position, positive(position))
    return positive(position)


@uncounted
def enter_rebalancing(
    batch: Batch, block: int, period: int, assets: Ints, shares: Floats, mean: Lanes, wealth: Lanes
) -> None:
    """Book the period's growth, and the money that goes from the assets that beat the mix to the others."""
    sold = spread(0.0)
    for k in range(len(assets)):
        sold += shares[k] * positive(load(batch.returns, (block, period, assets[k])) - mean)
    enter(batch, GROWTH, period + 1, block, above_ruin(1.0 + mean))
    enter(batch, MOVED, period + 1, block, wealth * sold)


@kernel
def _simulate(batch: Batch, opening: float) -> None:
    returns = batch.returns
    counts, assets, shares = held_assets(batch.mixes)
    for block in range(len(returns)):
        for mix in range(len(counts)):
            count, scale = counts[mix], scale_of(batch, mix, block)
            if skipped(scale):
                continue
            wealth = open_freely(batch, mix, block, opening, scale)
            for period in range(returns.shape[1]):
                mean = spread(0.0)
                for k in range(count):
                    mean += shares[mix, k] * load(returns, (block, period, assets[mix, k]))
                if len(batch.books):
                    enter_rebalancing(batch, block, period, assets[mix, :count], shares[mix], mean, wealth)
                growth = above_ruin(1.0 + mean)
                position = wealth * growth + flow_at(batch, block, period + 1, scale)
                wealth = positive(position)
                close(batch, mix, block, period + 1, growth, position, wealth)
