"""Figures by mix, so that no mix is scored twice."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Ints
from ..wealth.compiled import kernel

_KEY, _ROW = 0, 1
_EMPTY = -1


class Memo:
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
