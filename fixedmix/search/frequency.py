"""The paper's frequency memory (its section 3.4): how often each asset has held each share."""

import numpy as np

from ..arrays import Floats, Ints

_BANDS = 10
_DRAWS = 8
"""Random mixes drawn for each one that is kept."""


def diversify(visited: Ints, count: int, random: np.random.Generator) -> Floats:
    """Wishes (count, I) made of the shares that the `visited` mixes (V, I) have held least often."""
    units, width = visited[0].sum(), visited.shape[1]
    cells = (_BANDS + 1) * np.arange(width)
    held = np.bincount((_band(visited, units) + cells).ravel(), minlength=(_BANDS + 1) * width)
    wishes = units * random.dirichlet(np.full(width, 2 / width), _DRAWS * count)
    penalty = np.log1p(held)[_band(wishes, units) + cells].sum(axis=1)
    return wishes[np.argsort(penalty, kind="stable")[:count]]


def intensify(elite: Ints, count: int, random: np.random.Generator) -> Floats:
    """Wishes (T × count, I) in which each asset holds a share as often as a target's `elite` (T, E, I) do."""
    targets, size, width = elite.shape
    picks = random.integers(size, size=(targets, count, width))
    return np.take_along_axis(elite, picks, axis=1).reshape(-1, width).astype(np.float64)


def _band(shares: Floats | Ints, units: int) -> Ints:
    return np.rint(shares * (_BANDS / units)).astype(np.int64)
