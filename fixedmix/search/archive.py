"""Every allowed mix scored so far. A mix's figures do not depend on β, so one archive serves every point."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Ints
from ..results import Rise
from .grid import Grid
from .targets import Target, Targets

_MOST_RISES = 24


class Archive:
    """Row 0 is the start. One thread adds mixes; others may read meanwhile, as rows never change."""

    def __init__(self, grid: Grid, figures_of: Callable[[Floats], Floats], start: Ints) -> None:
        """`figures_of` turns shares (M, I) into figures (M, K)."""
        self.grid = grid
        self.phase = "Start"
        """What the search is doing, for its history."""
        self.scored = 0
        """Mixes scored, counting the probes that measure slopes and are not kept."""
        self._figures_of = figures_of
        # A random 64-bit sum stands for a mix. Two of a million mixes share one in 1 of 30 million solves.
        self._salt = np.random.default_rng(0).integers(-(2**63), 2**63, grid.width)
        self._rows = {int((start[None] @ self._salt)[0]): 0}
        self._mixes, self._figures, self._size = start[None], self.probe(start[None] / grid.units), 1
        self._batches = [(self._size, self.scored, self.phase)]

    @property
    def mixes(self) -> Ints:
        size = self._size
        return self._mixes[:size]

    @property
    def figures(self) -> Floats:
        size = self._size
        return self._figures[:size]

    def probe(self, shares: Floats) -> Floats:
        """The figures of mixes that need not be allowed or on the grid."""
        self.scored += len(shares)
        return self._figures_of(shares)

    def add(self, mixes: Ints) -> Ints:
        """The row of each allowed mix (M, I). Only those not seen before are scored."""
        known = self._rows
        rows = np.array(
            [known.setdefault(key, len(known)) for key in (mixes @ self._salt).tolist()], np.int64
        )
        size = len(known)
        if size > self._size:
            if size > len(self._mixes):
                self._mixes = np.resize(self._mixes, (2 * size, self._mixes.shape[1]))
                self._figures = np.resize(self._figures, (2 * size, self._figures.shape[1]))
            new = rows >= self._size
            self._mixes[rows[new]] = mixes[new]
            self._figures[self._size : size] = self.probe(self._mixes[self._size : size] / self.grid.units)
            self._size = size
            self._batches.append((size, self.scored, self.phase))
        return rows

    def best(self, targets: Targets) -> Ints:
        """The row of the best mix for each target; of equals, the first found."""
        return targets.leaders(self.figures, 1)[0][:, 0]

    def history(self, target: Target, row: int) -> tuple[Rise, ...]:
        """How the best value for a target rose, batch by batch, to that of its row.

        A mix in a dent of the frontier is not the best at its β, and those that beat it are left out.
        """
        values = Targets.of([target]).values(self.figures)[0]
        values[values > values[row]] = -np.inf
        starts = [0, *(size for size, _, _ in self._batches[:-1])]
        levels = np.maximum.accumulate(np.maximum.reduceat(values, starts)).tolist()
        steps = enumerate(zip([-np.inf, *levels], levels, self._batches, strict=False))
        rises = [Rise(n, *batch[1:], level) for n, (before, level, batch) in steps if level > before]
        return thinned([*rises, Rise(len(levels), self.scored, self._batches[-1][2], levels[-1])])


def thinned(rises: list[Rise]) -> tuple[Rise, ...]:
    """A history short enough to travel with its point. The first and last entries stay."""
    if len(rises) <= _MOST_RISES:
        return tuple(rises)
    return tuple(rises[round(place)] for place in np.linspace(0, len(rises) - 1, _MOST_RISES))
