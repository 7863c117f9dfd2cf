"""Figures of many rows of wealth at once. A row's figure never depends on the other rows.

That rules out matrix products, whose rounding changes with the shape of the batch.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Floats
from .compiled import kernel


def expected(values: Floats | Bools, probabilities: Floats) -> Floats:
    """(…, scenarios) in, (…) out."""
    return (values * probabilities).sum(axis=-1)


def chance(happened: Bools, probabilities: Floats) -> Floats:
    """Rounded, so that equal chances compare equal whichever scenarios make them up, and a certainty is 1."""
    return expected(happened, probabilities).round(13)


@kernel
def moments(values: Floats, probabilities: Floats) -> tuple[Floats, Floats]:
    """Each row's mean and variance: (rows, scenarios) in."""
    means, variances = np.empty(len(values)), np.empty(len(values))
    for row in range(len(values)):
        # The second pass corrects the rounding of the first, so a sure amount is exact and has no variance.
        mean = excess = variance = 0.0
        for scenario in range(len(probabilities)):
            mean += probabilities[scenario] * values[row, scenario]
        for scenario in range(len(probabilities)):
            excess += probabilities[scenario] * (values[row, scenario] - mean)
        mean += excess
        for scenario in range(len(probabilities)):
            gap = values[row, scenario] - mean
            variance += probabilities[scenario] * gap * gap
        means[row], variances[row] = mean, variance
    return means, variances


def tail_means(values: Floats, probabilities: Floats, tail: float) -> Floats:
    """The mean of each row's worst `tail` share, with the scenario on the boundary counted in part."""
    ordered, weights = _sorted(values, probabilities)
    counted = np.clip(tail - (np.cumsum(weights, axis=-1) - weights), 0, weights)
    return expected(ordered, counted) / tail


def quantiles(values: Floats, probabilities: Floats, shares: Sequence[float]) -> Floats:
    """The values that `shares` of each row fall below: (rows, scenarios) in, (shares, rows) out.

    A share that ends exactly between two scenarios gets their midpoint, as a median does.
    """
    ordered, weights = _sorted(values, probabilities)
    reached = np.cumsum(weights, axis=-1)

    def first_past(share: float) -> Floats:
        return ordered[np.arange(len(ordered)), (reached < share).sum(axis=-1)]

    return np.array([(first_past(share - 1e-10) + first_past(share + 1e-10)) / 2 for share in shares])


def _sorted(values: Floats, probabilities: Floats) -> tuple[Floats, Floats]:
    """Each row from worst to best, and its probabilities in that order (one row for all, if equal)."""
    if probabilities.min() == probabilities.max():
        return np.sort(values, axis=-1), probabilities
    order = np.argsort(values, axis=-1)
    return np.take_along_axis(values, order, axis=-1), probabilities[order]
