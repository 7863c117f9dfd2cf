"""What the markets do to a unit of money: its volatility, its growth and its falls.

These are after fees and before tax, cash flows and inflation. Withdrawals and the tax on the final sale would
read as crashes, and contributions would hide them.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..problem import Problem
from .batch import held_assets
from .compiled import kernel
from .lanes import WIDTH, load, maximum, minimum, positive, spread, store
from .statistics import expected


class ReturnStats(NamedTuple):
    volatility: Floats
    """(mixes,): the standard deviation of a year's return, over all scenarios and years."""
    stocks: Floats
    """(mixes,): the share held in stocks, on average."""
    returns: Floats
    """(mixes, scenarios): the compound yearly return."""
    falls: Floats
    """(mixes, scenarios): the deepest fall from a peak, as a share."""


def return_stats_of(problem: Problem, returns: Floats, mixes: Floats, stocks: Floats) -> ReturnStats:
    """`returns` are in blocks, with an asset for each share of `mixes`."""
    sums = np.empty((4, len(mixes), len(returns), WIDTH))
    _return_stats(returns, problem.periods_per_year, mixes, sums)
    by_scenario = sums.reshape(4, len(mixes), len(returns) * WIDTH)[:, :, : len(problem.probabilities)]
    mean, square = expected(by_scenario[:2], problem.probabilities) / problem.years
    variance = square - mean**2
    volatility = np.sqrt(np.where(variance > 1e-14 * square, variance, 0))
    return ReturnStats(volatility, stocks, by_scenario[2] ** (1 / problem.years) - 1, 1 - by_scenario[3])


@kernel
def _return_stats(returns: Floats, periods_per_year: int, mixes: Floats, out: Floats) -> None:
    counts, assets, shares = held_assets(mixes)
    for block in range(len(returns)):
        for mix in range(len(mixes)):
            total = squares = spread(0.0)
            index = peak = lowest = year = spread(1.0)
            for period in range(returns.shape[1]):
                growth = spread(1.0)
                for k in range(counts[mix]):
                    growth += shares[mix, k] * load(returns, (block, period, assets[mix, k]))
                growth = positive(growth)
                index *= growth
                year *= growth
                peak = maximum(peak, index)
                lowest = minimum(lowest, index / peak)
                if (period + 1) % periods_per_year == 0:
                    total += year - 1.0
                    squares += (year - 1.0) * (year - 1.0)
                    year = spread(1.0)
            store(out, (0, mix, block), total)
            store(out, (1, mix, block), squares)
            store(out, (2, mix, block), index)
            store(out, (3, mix, block), lowest)
