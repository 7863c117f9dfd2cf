"""What one point of a frontier asks for, in terms of a mix's K figures, such as its mean and safety."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..wealth.compiled import kernel

MEAN, SAFETY = 0, 1
MISS = 1e-4
"""A search has missed when its objective falls short by more than this share of β·mean + (1−β)·|safety|."""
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

    def take(self, numbers: Ints | slice) -> "Targets":
        return Targets(self.weights[numbers], self.guarded[numbers], self.floors[numbers])

    def values(self, figures: Floats) -> Floats:
        """Each target's value (T, M) for each mix's figures (M, K), and −∞ where its floor is missed."""
        return _values(*self, figures)

    def leaders(self, figures: Floats, count: int) -> tuple[Ints, Floats]:
        """Each target's best `count` of the mixes, best first and of equals the earliest: their numbers
        and values (T, count). No table of all the values is made, as it can be very large."""
        return _leaders(*self, figures, min(count, len(figures)))


@kernel
def _values(weights: Floats, guarded: Ints, floors: Floats, figures: Floats) -> Floats:
    # Not a matrix product, whose rounding may change with the number of threads.
    values = np.zeros((len(weights), len(figures)))
    for t in range(len(weights)):
        for k, weight in enumerate(weights[t]):
            for m in range(len(figures) if weight else 0):
                values[t, m] += weight * figures[m, k]
        for m in range(len(figures) if floors[t] > -np.inf else 0):
            if figures[m, guarded[t]] < floors[t]:
                values[t, m] = -np.inf
    return values


@kernel
def _leaders(
    weights: Floats, guarded: Ints, floors: Floats, figures: Floats, count: int
) -> tuple[Ints, Floats]:
    numbers, values = np.empty((len(weights), count), np.int64), np.empty((len(weights), count))
    for t in range(len(weights)):
        for m, value in enumerate(_values(weights[t : t + 1], guarded[t:], floors[t:], figures)[0]):
            if m < count or value > values[t, -1]:
                place = min(m, count - 1)
                while place and value > values[t, place - 1]:
                    numbers[t, place], values[t, place] = numbers[t, place - 1], values[t, place - 1]
                    place -= 1
                numbers[t, place], values[t, place] = m, value
    return numbers, values
