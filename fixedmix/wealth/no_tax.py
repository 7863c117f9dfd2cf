"""Wealth with neither tax nor trading costs."""

from ..arrays import Floats, Ints
from ..plan import Rules
from ..problem import Problem
from .compiled import kernel, uncounted
from .lanes import Lanes, load, spread
from .model import WealthModel
from .walk import GROWTH, MOVED, Walk, above_ruin, close, enter, flow_at, held_assets, scale_of, skipped


class NoTax(WealthModel):
    title = "No tax"
    summary = "The portfolio is rebalanced for free: no tax and no trading costs, only the assets' fees."
    not_modelled = "Tax of any kind and the cost of trading are not modelled."
    linear = True

    def __init__(self, problem: Problem, rules: Rules) -> None:
        super().__init__(problem, rules, taxed=False)

    def _walk(self, walk: Walk) -> None:
        _walk(walk, self.opening)


@uncounted
def open_freely(walk: Walk, mix: int, block: int, opening: float, scale: Lanes) -> Lanes:
    """Date 0 where it costs nothing to reach the mix."""
    position = opening + flow_at(walk, block, 0, scale)
    close(walk, mix, block, 0, spread(1.0), position, max(position, 0.0))
    return max(position, 0.0)


@uncounted
def enter_rebalancing(
    walk: Walk, block: int, period: int, assets: Ints, shares: Floats, mean: Lanes, wealth: Lanes
) -> None:
    """Book the period's growth, and the money that goes from the assets that beat the mix to the others."""
    sold = spread(0.0)
    for k in range(len(assets)):
        sold += shares[k] * max(load(walk.returns, (block, period, assets[k])) - mean, 0.0)
    enter(walk, GROWTH, period + 1, block, above_ruin(1.0 + mean))
    enter(walk, MOVED, period + 1, block, wealth * sold)


@kernel
def _walk(walk: Walk, opening: float) -> None:
    returns = walk.returns
    counts, assets, shares = held_assets(walk.mixes)
    for block in range(len(returns)):
        for mix in range(len(counts)):
            count, scale = counts[mix], scale_of(walk, mix, block)
            if skipped(scale):
                continue
            wealth = open_freely(walk, mix, block, opening, scale)
            for period in range(returns.shape[1]):
                mean = spread(0.0)
                for k in range(count):
                    mean += shares[mix, k] * load(returns, (block, period, assets[mix, k]))
                if len(walk.books):
                    enter_rebalancing(walk, block, period, assets[mix, :count], shares[mix], mean, wealth)
                growth = above_ruin(1.0 + mean)
                position = wealth * growth + flow_at(walk, block, period + 1, scale)
                wealth = max(position, 0.0)
                close(walk, mix, block, period + 1, growth, position, wealth)
