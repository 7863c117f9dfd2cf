"""Tabu search on exact scores, for the kinks and plateaus that no quadratic model can follow.

Each target keeps an elite of its best mixes. The best whose neighbours have not been tried is tried next,
even if it is worse, and that mix is then tabu for every target. `diversify` and `intensify` are the paper's
frequency memory (its section 3.4), which counts how often each asset has held each share.
"""

import numpy as np

from ..arrays import Floats, Ints
from .archive import Archive
from .effort import Effort
from .grid import pair_moves
from .quadratic import nearest_allowed
from .targets import Targets

_BANDS = 10
DRAWS = 8
"""Random mixes drawn for each one that is kept."""
_MOST_ROUNDS = 200
_A_LEAP, _AFTER_A_LEAP = 2e-5, 5
"""A target whose best has risen by this share has at least this patience, as its model was wrong."""
_LONGEST_JUMP = 0.2


def diversify(visited: Floats, drawn: Floats) -> Floats:
    """One in `DRAWS` of the `drawn` mixes (M, I): those whose shares the `visited` (V, I) have held least."""
    cells = (_BANDS + 1) * np.arange(visited.shape[1])
    held = np.bincount((_band(visited) + cells).ravel(), minlength=(_BANDS + 1) * len(cells))
    penalty = np.log1p(held)[_band(drawn) + cells].sum(axis=1)
    return drawn[np.argsort(penalty, kind="stable")[: len(drawn) // DRAWS]]


def intensify(elite: Ints, count: int, random: np.random.Generator) -> Floats:
    """Wishes (T × count, I) in which each asset holds a share as often as a target's `elite` (T, E, I) do."""
    targets, size, width = elite.shape
    picks = random.integers(size, size=(targets, count, width))
    return np.take_along_axis(elite, picks, axis=1).reshape(-1, width).astype(np.float64)


def _band(shares: Floats) -> Ints:
    return np.rint(shares * _BANDS).astype(np.int64)


class TabuSearch:
    def __init__(self, archive: Archive, random: np.random.Generator, effort: Effort) -> None:
        self._archive, self._random = archive, random
        self._patience, self._breadth, self._memory = effort.patience, effort.breadth, effort.memory
        self._noise = effort.noise
        self._stride = archive.grid.steps(effort.stride) if effort.stride else 0
        self._moves = pair_moves(archive.grid.width)
        self._tabu: set[int] = set()

    def run(self, targets: Targets) -> None:
        archive = self._archive
        elite, values = np.empty((len(targets.floors), 0), np.int64), np.empty((len(targets.floors), 0))
        elite, values = self._promote(targets, elite, values, 0)
        left = np.full(len(elite), self._patience)
        after_a_leap = max(self._patience, 2 if self._noise else _AFTER_A_LEAP)
        for number in range(_MOST_ROUNDS):
            if not len(active := elite[left > 0]):
                break
            mixes = self._neighbours(active)
            if number:
                mixes = np.concatenate([mixes, *self._offspring(archive.mixes[active])])
            elif self._stride:
                mixes = np.concatenate([mixes, *self.long_moves(archive.mixes[np.unique(active[:, 0])])])
            size, record = len(archive.mixes), values[:, 0]
            archive.add(mixes[archive.grid.allows(mixes)])
            elite, values = self._promote(targets, elite, values, size)
            rose = (values[:, 0] > record) & ~np.isclose(values[:, 0], record, rtol=self._noise, atol=0)
            leapt = rose & ~np.isclose(values[:, 0], record, rtol=_A_LEAP + 3 * self._noise, atol=0)
            left = np.where(rose, np.maximum(left, np.where(leapt, after_a_leap, self._patience)), left - 1)

    def _promote(self, targets: Targets, elite: Ints, values: Floats, first: int) -> tuple[Ints, Floats]:
        """The elite's rows and values (T, E), best first, with the archive's rows from `first` let in."""
        numbers, fresh = targets.leaders(self._archive.figures[first:], self._breadth)
        rows, values = np.hstack([elite, first + numbers]), np.hstack([values, fresh])
        # Of equals the newest go first, so that an elite drifts across a plateau.
        order = np.lexsort((-rows, -values))[:, : self._breadth]
        return np.take_along_axis(rows, order, axis=1), np.take_along_axis(values, order, axis=1)

    def _neighbours(self, elite: Ints) -> Ints:
        """One step away from each target's best mix that is not tabu."""
        firsts = (next((row for row in rows if row not in self._tabu), None) for rows in elite.tolist())
        centres = sorted({row for row in firsts if row is not None})
        self._tabu.update(centres)
        return (self._archive.mixes[centres, None] + self._moves).reshape(-1, self._moves.shape[1])

    def long_moves(self, mixes: Ints) -> list[Ints]:
        """From each of the mixes (M, I): a stride between two assets held, or one swapped for a new one."""
        given, taken = (mixes @ (self._moves == sign).T for sign in (-1, 1))
        sizes = np.where(taken > 0, np.minimum(given, self._stride), given)
        return list(mixes[:, None] + sizes[:, :, None] * self._moves)

    def _offspring(self, elite: Ints) -> list[Ints]:
        """New mixes from each target's elite (T, E, I)."""
        grid, owners = self._archive.grid, np.repeat(np.arange(len(elite)), self._breadth)
        a, b, c, jumped = elite[owners, self._random.integers(elite.shape[1], size=(4, len(owners)))]
        for _ in range(2):
            moves = self._random.choice(self._moves, len(jumped))
            sizes = np.exp(
                self._random.uniform(np.log(0.5), np.log(1 + grid.steps(_LONGEST_JUMP)), len(moves))
            )
            held = (jumped * (moves < 0)).sum(axis=1)
            jumped = jumped + moves * np.minimum(np.rint(sizes).astype(np.int64), held)[:, None]
        if self._memory:
            blended = nearest_allowed(grid, intensify(elite, self._breadth // 4, self._random), pressed=4)
        else:
            blended = (a + c - b)[::4]
        # The difference of two good mixes runs along a ridge or a limit, and keeps every equality.
        return [a + b - c, jumped, blended]
