"""Every allowed mix scored so far, so that none is scored twice.

A mix's figures do not depend on β, so one archive serves every point of a frontier.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Floats, Ints
from ..results import Improvement
from ..wealth.compiled import kernel
from .grid import Grid
from .targets import Target, Targets

_KEY, _ROW = 0, 1
_EMPTY = -1


class ScoreCache:
    """Each different mix gets the next row of `figures`. Only the first `size` rows are in use."""

    def __init__(self, width: int, figures_of: Callable[[Ints], Floats]) -> None:
        """A mix is `width` whole numbers."""
        self._figures_of = figures_of
        # A random 64-bit sum stands for a mix. Two of a million mixes share one in 1 of 30 million solves.
        self._salt = np.random.default_rng(0).integers(-(2**63), 2**63, width)
        self._table = np.full((8192, 2), _EMPTY)
        self.figures: Floats = np.empty((0, 0))
        self.size = 0

    def look_up(self, mixes: Ints) -> tuple[Ints, Ints]:
        """The row of each mix (M, I), and those that had to be scored, in the order of their rows."""
        while 2 * (self.size + len(mixes)) > len(self._table):
            self._table = _rehashed(self._table, 4 * len(self._table))
        rows, fresh = _enter(self._table, self.size, self._salt, mixes)
        if len(fresh):
            self.figures = appended(self.figures, self.size, self._figures_of(fresh))
            self.size += len(fresh)
        return rows, fresh


def appended(store: np.ndarray, size: int, rows: np.ndarray) -> np.ndarray:
    """`store`, or a longer copy, with `rows` after its first `size`."""
    if size + len(rows) > len(store):
        longer = np.empty((2 * (size + len(rows)) + 1024, rows.shape[1]), rows.dtype)
        if size:
            longer[:size] = store[:size]
        store = longer
    store[size : size + len(rows)] = rows
    return store


@kernel
def _slot(table: Ints, key: int) -> int:
    """Where a key is, or belongs. The table's length is a power of 2."""
    slot = (key >> 32) & (len(table) - 1)
    while table[slot, _ROW] != _EMPTY and table[slot, _KEY] != key:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@kernel
def _enter(table: Ints, size: int, salt: Ints, mixes: Ints) -> tuple[Ints, Ints]:
    rows, fresh, count = np.empty(len(mixes), np.int64), np.empty(mixes.shape, np.int64), 0
    for m in range(len(mixes)):
        key = 0
        for i in range(len(salt)):
            key += salt[i] * mixes[m, i]
            fresh[count, i] = mixes[m, i]
        slot = _slot(table, key)
        if table[slot, _ROW] == _EMPTY:
            table[slot, _KEY], table[slot, _ROW] = key, size + count
            count += 1
        rows[m] = table[slot, _ROW]
    return rows, fresh[:count]


@kernel
def _rehashed(table: Ints, length: int) -> Ints:
    longer = np.full((length, 2), _EMPTY)
    for old in range(len(table)):
        if table[old, _ROW] != _EMPTY:
            slot = _slot(longer, table[old, _KEY])
            longer[slot, _KEY], longer[slot, _ROW] = table[old, _KEY], table[old, _ROW]
    return longer


_MOST_RISES = 24


class Archive:
    """Row 0 is the start. One thread adds mixes; others may read meanwhile, as rows never change."""

    def __init__(self, grid: Grid, figures_of: Callable[[Floats], Floats], start: Ints) -> None:
        """`figures_of` turns shares (M, I) into figures (M, K)."""
        self.grid = grid
        self.phase = "Start"
        """What the search is doing, for its history."""
        self._kept = ScoreCache(grid.width, lambda mixes: figures_of(grid.shares(mixes)))
        self._probes = ScoreCache(grid.width, lambda mixes: figures_of(grid.shares(mixes)))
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

    def histories(self, targets: Sequence[Target], rows: Sequence[int]) -> list[tuple[Improvement, ...]]:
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
                    rises.append(Improvement(n, *self._batches[n][1:], record := level))
            histories.append(
                thinned([*rises, Improvement(len(starts), self.scored, self._batches[-1][2], record)])
            )
        return histories


def thinned(rises: list[Improvement]) -> tuple[Improvement, ...]:
    """A history short enough to travel with its point. The first and last entries stay."""
    if len(rises) <= _MOST_RISES:
        return tuple(rises)
    return tuple(rises[round(place)] for place in np.linspace(0, len(rises) - 1, _MOST_RISES))
