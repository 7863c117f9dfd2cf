"""The search for a rough objective: a long search on a cheap surrogate, whose finds are scored exactly.

A chance or a quantile is rough in the mix, but each scenario's margin is smooth: its wealth over a goal, or
its own safe spending. So a quadratic is fitted to every margin around a few centres, and a mix's figures are
worked out from the margins that the nearest centre predicts.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..wealth.compiled import kernel
from .archive import Archive
from .effort import Effort
from .grid import Grid
from .multistart import MultiStartSearch, StartingPoints
from .tabu import TabuSearch
from .targets import MISS, Target, Targets

_SPAN = 0.04
"""The share that a probe moves: wide, as the model is to hold over a whole neighbourhood."""
_MOST_CURVED = 8
"""Assets, beyond which those that a centre does not hold get a slope and no curvature."""
_REACH = 0.35
"""A mix that is further than this from every centre is predicted to do badly."""
_MEMORY = 100_000_000
_PIECE = 200_000
"""Margins predicted at once, so that they stay in the processor's cache."""
_NEAR, _APART = 0.04, 0.12
"""A target's best mix gets a fit of its own if none is this near; any other promising mix, if none is so."""
_SEEDS, _LOCAL_BESTS = 10, 2
_ELITE, _CHECKED = 32, 8
"""Of each target's best predicted mixes: those that the next pass starts from, and those scored exactly."""
_PATIENCE, _MOST_PASSES = 2, 12
"""Passes without a rise, after which a target is left; and passes in all."""


class Margins(NamedTuple):
    """An objective in two steps, of which the first is smooth."""

    of: Callable[[Floats], Floats]
    """Mixes (M, width) in, `size` margins for each out."""
    figures: Callable[[Floats], Floats]
    """Margins in, the objective's figures (M, K) out."""
    size: int
    lenient: Callable[[Floats], Floats] | None = None
    """As `figures`, with credit for a near miss: a slope across each plateau, towards its next step."""


class _Fit(NamedTuple):
    """The margins at a move d from the centre are the sum of terms[p] × d[pairs[p, 0]] × d[pairs[p, 1]],
    where the move has a 1 after its last share."""

    pairs: Ints
    terms: Floats


def affordable(margins: Margins, width: int) -> bool:
    """Whether there is room for a fit near each of a frontier's points."""
    return 24 * 4 * margins.size * (width + _MOST_CURVED**2 // 2) < _MEMORY


class Surrogate:
    def __init__(self, grid: Grid, margins: Margins) -> None:
        self._grid, self._margins = grid, margins
        self._centres = np.empty((0, grid.width))
        self._fits: list[_Fit] = []

    def fit_around(self, mixes: Ints, apart: float, good: Ints) -> None:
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

    def figures(self, shares: Floats, lenient: bool = False) -> Floats:
        """Shares (M, I) in, figures (M, K) out."""
        numbers, distances = _nearest(self._centres, shares)
        order, size = np.argsort(numbers, kind="stable"), max(_PIECE // self._margins.size, 1)
        moves = np.column_stack([shares - self._centres[numbers], np.ones(len(shares))])[order]
        figures_of, pieces = (self._margins.lenient if lenient else None) or self._margins.figures, []
        for start in range(0, len(shares), size):
            own = numbers[order[start : start + size]]
            margins: np.ndarray = np.empty((len(own), self._margins.size), np.float32)
            edges = [0, *(np.flatnonzero(np.diff(own)) + 1).tolist(), len(own)]
            for first, last in pairwise(edges):
                _predict(*self._fits[own[first]], moves[start + first : start + last], margins[first:last])
            pieces.append(figures_of(margins))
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
def _predict(pairs: Ints, terms: Floats, moves: Floats, margins: Floats) -> None:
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


class SurrogateSearch:
    """As `MultiStartSearch`. Each pass fits the margins around the best mixes, and searches the fits."""

    def __init__(self, archive: Archive, effort: Effort, hints: Floats, margins: Margins) -> None:
        self._archive, self._effort, self._hints = archive, effort, hints
        self._starts = StartingPoints(archive, np.random.default_rng(0))
        exact = effort._replace(patience=effort.polish, breadth=effort.breadth // 2)
        self._tabu = TabuSearch(archive, np.random.default_rng(0), exact)
        self._surrogate = Surrogate(archive.grid, margins)
        self._elite = archive.mixes[:0]
        self._passes = 0

    def run(self, wanted: Sequence[Target]) -> None:
        archive, starts = self._archive, self._starts
        seeds, local_bests, patience = (
            self._effort.surrogate * each for each in (_SEEDS, _LOCAL_BESTS, _PATIENCE)
        )
        if not starts.rows:
            starts.seed(self._hints, min(seeds, self._effort.seeds), self._effort.enumerated)
            wanted = [*wanted, *self._effort.extra_targets]
        if starts.complete:
            return
        archive.phase = "Smooth margins"
        everyone, left = Targets.of(wanted), np.full(len(wanted), patience)
        leads = archive.mixes[[row for _, row in sorted(starts.local_bests(everyone, 0.3, local_bests))]]
        for number in range(_MOST_PASSES):
            going = left > 0
            rows, before = everyone.leaders(archive.figures, _ELITE // 2)
            known, active = archive.mixes[np.unique(rows[going])], np.flatnonzero(going)
            self._surrogate.fit_around(archive.mixes[rows[going, 0]], _NEAR if number else _APART, known)
            self._surrogate.fit_around(leads, _APART, known)
            finds, predicted = self._pass(
                [wanted[each] for each in active.tolist()], known, warm=number % 2 == 1
            )
            after = everyone.leaders(archive.figures, 1)[1][:, 0]
            # A find that did not live up to its prediction may have lain too far from any fit.
            doubtful = _above(predicted, after[active]) & (self._surrogate.distances(finds) > _APART)
            left = np.where(_above(after, before[:, 0], MISS / 100), patience, left - 1)
            left[active[doubtful]], leads = np.maximum(left[active[doubtful]], 1), finds[doubtful]
            if left.max() <= 0:
                break
        # The fits miss the kinks of a band or of the tax, and with few scenarios one of those can decide.
        if self._effort.polish:
            archive.phase = "Tabu search"
            self._tabu.run(everyone)

    def _pass(self, wanted: list[Target], known: Ints, warm: bool) -> tuple[Ints, Floats]:
        """Search the fits and score its best exactly. Returns each target's best mix and value by it.

        Passes take turns: one explores from fresh seeds on lenient figures; the next is `warm` and strict.
        """
        archive, effort = (
            self._archive,
            self._effort._replace(enumerated=0, extra_targets=(), seeds=min(self._effort.seeds, 4 * _SEEDS)),
        )
        predicted = Archive(archive.grid, partial(self._surrogate.figures, lenient=not warm), known[0])
        predicted.add(np.vstack([known, self._elite]))
        self._passes += 1
        MultiStartSearch(
            predicted, effort.warm() if warm else effort, self._hints[:0], seed=self._passes
        ).run(wanted)
        rows, values = Targets.of(wanted).leaders(predicted.figures, _ELITE)
        self._elite = predicted.mixes[np.unique(rows)]
        archive.add(predicted.mixes[rows[:, :_CHECKED].ravel()])
        return predicted.mixes[rows[:, 0]], values[:, 0]


def _above(values: Floats, others: Floats, margin: float = MISS) -> Bools:
    return (values > others) & ~np.isclose(values, others, rtol=margin, atol=0)
