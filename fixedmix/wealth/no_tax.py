"""Wealth with neither tax nor trading costs."""

from ..arrays import Floats, Ints
from .compiled import kernel
from .lanes import load, spread
from .model import WealthModel, above_ruin, enter, held_assets, record


class NoTax(WealthModel):
    title = "No tax"
    summary = "The portfolio is rebalanced for free: no tax and no trading costs, only the assets' fees."
    not_modelled = "Tax of any kind and the cost of trading are not modelled."

    def _walk(self, mixes: Floats, rows: Ints, wealth: Floats, books: Floats) -> None:
        _walk(self.returns, self.flows, self.opening, mixes, rows, wealth, books)


@kernel
def _walk(
    returns: Floats, flows: Floats, opening: float, mixes: Floats, rows: Ints, out: Floats, books: Floats
) -> None:
    counts, assets, shares = held_assets(mixes)
    zero = spread(0.0)
    for block in range(len(returns)):
        for mix in range(len(mixes)):
            wealth = spread(opening)
            record(out, mix, rows[0], block, wealth)
            for period in range(len(flows)):
                mean = zero
                for k in range(counts[mix]):
                    mean += shares[mix, k] * load(returns, (block, period, assets[mix, k]))
                if books.size:
                    sold = zero
                    for k in range(counts[mix]):
                        sold += shares[mix, k] * max(
                            load(returns, (block, period, assets[mix, k])) - mean, 0.0
                        )
                    enter(books, period + 1, block, zero, zero, wealth * sold)
                wealth = max(wealth * above_ruin(1.0 + mean) + flows[period], 0.0)
                record(out, mix, rows[period + 1], block, wealth)
