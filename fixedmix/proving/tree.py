"""The cells of one branch and bound that may still hold a mix above its target."""

import numpy as np

from ..arrays import Floats, Ints

_SPLIT = 0.45
"""A little under half, as the best mixes leave most assets out."""


class Tree:
    """`units` is the number of steps in the whole if only mixes on the grid count, and 0 if all do."""

    def __init__(self, root: Floats, bound: float, units: int, capacity: int) -> None:
        self.units = units
        self._capacity = capacity
        self._cells, self._bounds = root[None], np.array([bound])
        self._dropped = -np.inf

    def __len__(self) -> int:
        return len(self._cells)

    @property
    def bound(self) -> float:
        """No mix scores higher. True only while no cells are out between `take` and `put`."""
        return float(self._bounds.max(initial=self._dropped))

    def take(self, count: int) -> tuple[Floats, Floats]:
        """Up to `count` cells and their bounds.

        The highest go first, so that the bound falls steadily. In a full tree the newest go first instead,
        which finishes branches before it starts others.
        """
        count = min(count, len(self), max(self._capacity // 32, 1))
        full = len(self) >= self._capacity
        rank = np.arange(len(self)) if full else self._bounds
        taken = np.zeros(len(self), dtype=bool)
        taken[np.argpartition(rank, -count)[-count:]] = True
        cells, bounds = self._cells[taken], self._bounds[taken]
        self._cells, self._bounds = self._cells[~taken], self._bounds[~taken]
        return cells, bounds

    def put(self, cells: Floats, bounds: Floats, assets: Ints, target: float) -> None:
        """Take back examined cells. Those that may beat `target` are split in two on their asset."""
        # A single mix cannot be split, so its bound stands.
        self._dropped = float(bounds[assets < 0].max(initial=max(self._dropped, target)))
        wanted = (bounds > target) & (assets >= 0)
        halves, assets = np.repeat(cells[wanted, None], 2, axis=1), assets[wanted]
        each = np.arange(len(assets))
        low, high = halves[each, 0, 0, assets], halves[each, 0, 1, assets]
        halves[each, 0, 1, assets] = halves[each, 1, 0, assets] = low + _SPLIT * (high - low)
        self.restore(halves.reshape(-1, *cells.shape[1:]), np.repeat(bounds[wanted], 2))

    def restore(self, cells: Floats, bounds: Floats) -> None:
        self._cells, self._bounds = np.concatenate([self._cells, cells]), np.append(self._bounds, bounds)
