"""Every allowed mix scored so far. A mix's figures do not depend on β, so one archive serves every point."""

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Floats, Ints
from ..results import Rise
from .grid import Grid
from .memo import Memo, appended
from .targets import Target, Targets

_MOST_RISES = 24


class Archive:
    """Row 0 is the start. One thread adds mixes; others may read meanwhile, as rows never change."""

    def __init__(self, grid: Grid, figures_of: Callable[[Floats], Floats], start: Ints) -> None:
        """`figures_of` turns shares (M, I) into figures (M, K)."""
        self.grid = grid
        self.phase = "Start"
        """What the search is doing, for its history."""
        self._kept = Memo(grid.width, lambda mixes: figures_of(grid.shares(mixes)))
        self._probes = Memo(grid.width, lambda mixes: figures_of(grid.shares(mixes)))
        self._mixes, self._size = np.empty((0, grid.width), np.int64), 0
        self._batches: list[tuple[int, int, str]] = []
        self.add(start[None])

    @property
    def mixes(self) -> Ints:
        size = self._size
        return self._mixes[:size]

    @property
    def figures(self) -> Floats:
        size = self._size
        return self._kept.figures[:size]

    @property
    def scored(self) -> int:
        """Mixes scored, counting the probes that measure slopes."""
        return self._kept.size + self._probes.size

    def probe(self, mixes: Ints) -> Floats:
        """The figures of mixes in steps of any one size, which need not be allowed and are not kept."""
        rows, _ = self._probes.look_up(mixes)
        return self._probes.figures[rows]

    def add(self, mixes: Ints) -> Ints:
        """The row of each allowed mix (M, I). Only those not seen before are scored."""
        rows, fresh = self._kept.look_up(np.ascontiguousarray(mixes))
        if len(fresh):
            self._mixes = appended(self._mixes, self._size, fresh)
            self._size += len(fresh)
            self._batches.append((self._size, self.scored, self.phase))
        return rows

    def best(self, targets: Targets) -> Ints:
        """The row of the best mix for each target; of equals, the first found."""
        return targets.leaders(self.figures, 1)[0][:, 0]

    def histories(self, targets: Sequence[Target], rows: Sequence[int]) -> list[tuple[Rise, ...]]:
        """How the best value for each target rose, batch by batch, to that of its row.

        A mix in a dent of the frontier is not the best at its β, and those that beat it are left out.
        """
        starts, histories = [0, *(size for size, _, _ in self._batches[:-1])], []
        everyone = Targets.of(targets)
        for number, row in enumerate(rows):
            values = everyone.take(slice(number, number + 1)).values(self.figures)[0]
            values[values > values[row]] = -np.inf
            rises, record = [], -np.inf
            for n, level in enumerate(np.maximum.reduceat(values, starts).tolist()):
                if level > record:
                    rises.append(Rise(n, *self._batches[n][1:], record := level))
            histories.append(thinned([*rises, Rise(len(starts), self.scored, self._batches[-1][2], record)]))
        return histories


def thinned(rises: list[Rise]) -> tuple[Rise, ...]:
    """A history short enough to travel with its point. The first and last entries stay."""
    if len(rises) <= _MOST_RISES:
        return tuple(rises)
    return tuple(rises[round(place)] for place in np.linspace(0, len(rises) - 1, _MOST_RISES))
