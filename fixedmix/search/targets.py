"""What one point of a frontier asks for, in terms of a mix's K figures, such as its mean and safety."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints

MEAN, SAFETY = 0, 1
_LEAST_ON_MEAN, _LEAST_ON_SAFETY = 1e-10, 1e-12
"""Weights that only break ties: of two equally safe mixes the richer wins, and the reverse."""


class Target(NamedTuple):
    """Maximise weights @ figures, while figures[guarded] ≥ floor."""

    weights: tuple[float, ...]
    guarded: int = SAFETY
    floor: float = -np.inf

    @classmethod
    def trade_off(cls, beta: float) -> "Target":
        return cls((max(beta, _LEAST_ON_MEAN), max(1 - beta, _LEAST_ON_SAFETY)))

    @classmethod
    def richest(cls, least_safety: float) -> "Target":
        return cls((1.0, _LEAST_ON_SAFETY), SAFETY, least_safety)

    @classmethod
    def safest(cls, least_mean: float) -> "Target":
        return cls((_LEAST_ON_MEAN, 1.0), MEAN, least_mean)


class Targets(NamedTuple):
    """T targets as arrays: weights (T, K), guarded (T,) and floors (T,)."""

    weights: Floats
    guarded: Ints
    floors: Floats

    @classmethod
    def of(cls, targets: Sequence[Target]) -> "Targets":
        weights, guarded, floors = zip(*targets, strict=True)
        return cls(np.array(weights, dtype=np.float64), np.array(guarded), np.array(floors, dtype=np.float64))

    def take(self, numbers: Ints) -> "Targets":
        return Targets(self.weights[numbers], self.guarded[numbers], self.floors[numbers])

    def values(self, figures: Floats) -> Floats:
        """Each target's value (T, M) for each mix's figures (M, K), and −∞ where its floor is missed."""
        # Not a matrix product, whose rounding may change with the number of threads.
        values = np.einsum("tk,km->tm", self.weights, np.ascontiguousarray(figures.T))
        if np.isfinite(self.floors).any():
            values[figures.T[self.guarded] < self.floors[:, None]] = -np.inf
        return values
