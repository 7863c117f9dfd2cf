"""The paper's frequency memory (its section 3.4): how often each asset has held each share."""

import numpy as np

from ..arrays import Floats, Ints

_BANDS = 10
DRAWS = 8
"""Random mixes drawn for each one that is kept."""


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
