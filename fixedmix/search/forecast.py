"""Figures foretold from a model of each scenario, for a small part of the cost of walking through it.

A chance or a quantile is rough in the mix, but each scenario's margin is smooth: its wealth over a goal, or
its own safe spending. So a quadratic is fitted to every margin around a few centres, and a mix's figures are
worked out from the margins that the nearest centre foretells.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..objectives.margins import Margins
from ..wealth.compiled import kernel
from .grid import Grid

_SPAN = 0.04
"""The share that a probe moves: wide, as the model is to hold over a whole neighbourhood."""
_MOST_CURVED = 8
"""Assets, beyond which those that a centre does not hold get a slope and no curvature."""
_REACH = 0.35
"""A mix that is further than this from every centre is foretold to do badly."""
_MEMORY = 100_000_000
_PIECE = 200_000
"""Margins foretold at once, so that they stay in the processor's cache."""


class _Fit(NamedTuple):
    """The margins at a move d from the centre are the sum of terms[p] × d[pairs[p, 0]] × d[pairs[p, 1]],
    where the move has a 1 after its last share."""

    pairs: Ints
    terms: Floats


def affordable(margins: Margins, width: int) -> bool:
    """Whether there is room for a fit near each of a frontier's points."""
    return 24 * 4 * margins.size * (width + _MOST_CURVED**2 // 2) < _MEMORY


class Forecast:
    def __init__(self, grid: Grid, margins: Margins) -> None:
        self._grid, self._margins = grid, margins
        self._centres = np.empty((0, grid.width))
        self._fits: list[_Fit] = []

    def survey(self, mixes: Ints, apart: float, good: Ints) -> None:
        """Fit around each of the mixes (M, I) that has no centre within `apart`.

        Of the assets that a centre does not hold, those most held by the `good` mixes get their curvature.
        """
        for mix in mixes:
            if self.distances(mix[None])[0] > apart:
                centre = self._grid.shares(mix[None])
                self._fits.append(self._fit(centre[0], good.sum(axis=0)))
                self._centres = np.vstack([self._centres, centre])
        while sum(fit.terms.nbytes for fit in self._fits) > _MEMORY:
            self._fits, self._centres = self._fits[1:], self._centres[1:]

    def distances(self, mixes: Ints) -> Floats:
        """The share of the portfolio that parts each of the mixes (M, I) from its nearest centre."""
        return _nearest(self._centres, self._grid.shares(mixes))[1]

    def figures(self, shares: Floats) -> Floats:
        """Shares (M, I) in, figures (M, K) out."""
        numbers, distances = _nearest(self._centres, shares)
        order, size = np.argsort(numbers, kind="stable"), max(_PIECE // self._margins.size, 1)
        moves = np.column_stack([shares - self._centres[numbers], np.ones(len(shares))])[order]
        pieces = []
        for start in range(0, len(shares), size):
            own = numbers[order[start : start + size]]
            margins: np.ndarray = np.empty((len(own), self._margins.size), np.float32)
            edges = [0, *(np.flatnonzero(np.diff(own)) + 1).tolist(), len(own)]
            for first, last in pairwise(edges):
                _foretell(*self._fits[own[first]], moves[start + first : start + last], margins[first:last])
            pieces.append(self._margins.figures(margins))
        figures = np.empty((len(shares), pieces[0].shape[1]))
        figures[order] = np.concatenate(pieces)
        figures[distances > _REACH] = -1e6
        return figures

    def _fit(self, centre: Floats, wanted: Ints) -> _Fit:
        """Each part's largest asset pays for a gift to each other asset, and to each two curved ones."""
        width, parts = self._grid.width, self._grid.parts
        each = width // parts
        payers = np.repeat(centre.reshape(parts, each).argmax(axis=1) + each * np.arange(parts), each)
        others = np.array(
            [a for a in np.lexsort((-wanted, centre == 0)).tolist() if a != payers[a]], np.int64
        )
        curved = min(max(int(np.count_nonzero(centre[others])), _MOST_CURVED - 1), len(others))
        span, (one, other) = min(_SPAN, centre[payers].min() / 2), np.tril_indices(curved)
        gifts = span * (np.eye(width)[others] - np.eye(width)[payers[others]])
        probes = np.maximum(centre + np.vstack([np.zeros(width), gifts, gifts[one] + gifts[other]]), 0)
        level, single, double = np.split(self._margins.of(probes), [1, 1 + len(others)])
        bends = (double - single[one] - single[other] + level) / span**2
        bends[one == other] /= 2
        slopes = (single - level) / span
        slopes[:curved] -= span * bends[one == other]
        pairs = [(width, width), *((a, width) for a in others), *zip(others[one], others[other], strict=True)]
        return _Fit(np.array(pairs), np.vstack([level, slopes, bends]).astype(np.float32))


@kernel
def _nearest(centres: Floats, shares: Floats) -> tuple[Ints, Floats]:
    """Each mix's nearest centre, and the share of the portfolio that must be moved to get there."""
    numbers, distances = np.zeros(len(shares), np.int64), np.full(len(shares), np.inf)
    for m in range(len(shares)):
        for c in range(len(centres)):
            moved = 0.0
            for i in range(shares.shape[1]):
                moved += abs(shares[m, i] - centres[c, i]) / 2
            if moved < distances[m]:
                numbers[m], distances[m] = c, moved
    return numbers, distances


@kernel
def _foretell(pairs: Ints, terms: Floats, moves: Floats, margins: Floats) -> None:
    used, weights = np.zeros(len(pairs) + 3, np.int64), np.zeros(len(pairs) + 3, np.float32)
    for m in range(len(moves)):
        count, out = 0, margins[m]
        for p in range(len(pairs)):
            used[count], weights[count] = p, moves[m, pairs[p, 0]] * moves[m, pairs[p, 1]]
            count += weights[count] != 0
        for n in range(len(out)):
            out[n] = 0
        # Four terms at a time, as each pass reads and writes every margin.
        weights[count], weights[count + 1], weights[count + 2] = 0, 0, 0
        for k in range(0, count, 4):
            a, b, c, d = terms[used[k]], terms[used[k + 1]], terms[used[k + 2]], terms[used[k + 3]]
            wa, wb, wc, wd = weights[k], weights[k + 1], weights[k + 2], weights[k + 3]
            for n in range(len(out)):
                out[n] += (wa * a[n] + wb * b[n]) + (wc * c[n] + wd * d[n])
