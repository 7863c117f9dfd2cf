"""The mixes that a plan allows, as whole numbers of grid steps."""

from fractions import Fraction
from math import lcm
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..plan import Limit
from ..problem import Problem
from ..wealth.compiled import kernel

TOLERANCE = 1e-9
"""The share by which a mix may pass a bound or a limit, as 0.1 + 0.2 passes 0.3."""


class Grid(NamedTuple):
    """A mix is I whole numbers that add up to `units`. A tuple, so that compiled code can take it.

    It keeps lower ≤ mix ≤ upper, both shaped (I,), and floors ≤ weights @ mix ≤ ceilings, with a row for
    each of the L limits. A row's largest weight is 1, and its floor and ceiling are finite.

    With two `parts`, a mix is both ends of a glide side by side. Each has half the units, which is a row too.
    """

    units: int
    lower: Ints
    upper: Ints
    weights: Floats
    floors: Floats
    ceilings: Floats
    parts: int = 1

    @property
    def width(self) -> int:
        return len(self.lower)

    def steps(self, share: float) -> int:
        """The whole number of grid steps nearest to a share, and at least one."""
        return max(1, round(share * self.units / self.parts))

    def shares(self, mixes: Ints) -> Floats:
        """Mixes (M, I) as shares that add up to 1 in each part."""
        parts = mixes.reshape(len(mixes) * self.parts, self.width // self.parts)
        return (parts / np.einsum("mi->m", parts)[:, None]).reshape(mixes.shape)

    def doubled(self) -> "Grid":
        """The grid of all pairs of this one's mixes."""
        first, slack = np.repeat([1.0, 0.0], self.width), TOLERANCE * self.units
        return Grid(
            2 * self.units,
            np.tile(self.lower, 2),
            np.tile(self.upper, 2),
            np.vstack([first, np.kron(np.eye(2), self.weights)]),
            np.append(self.units - slack, np.tile(self.floors, 2)),
            np.append(self.units + slack, np.tile(self.ceilings, 2)),
            parts=2,
        )

    def allows(self, mixes: Ints) -> Bools:
        """Which of the mixes (M, I) keep every bound and limit."""
        return _each_allowed(self, np.ascontiguousarray(mixes))


@kernel
def allowed(grid: Grid, mix: Ints) -> bool:
    for i in range(len(mix)):
        if not grid.lower[i] <= mix[i] <= grid.upper[i]:
            return False
    for limit in range(len(grid.weights)):
        level = 0.0
        for i in range(len(mix)):
            level += grid.weights[limit, i] * mix[i]
        if not grid.floors[limit] <= level <= grid.ceilings[limit]:
            return False
    return True


@kernel
def _each_allowed(grid: Grid, mixes: Ints) -> Bools:
    verdicts = np.empty(len(mixes), np.bool_)
    for m in range(len(mixes)):
        verdicts[m] = allowed(grid, mixes[m])
    return verdicts


def grid_for(problem: Problem, step: float | None = None) -> Grid:
    """The plan's grid, or one with another `step`."""
    units = round(1 / (step or problem.plan.step))
    rows = [limit_row(limit, problem.assets, units) for limit in problem.plan.limits]
    return Grid(
        units,
        lower=np.ceil((problem.column("min") - TOLERANCE) * units).astype(np.int64),
        upper=np.floor((problem.column("max") + TOLERANCE) * units).astype(np.int64),
        weights=np.array([row[0] for row in rows]).reshape(len(rows), len(problem.assets)),
        floors=np.array([row[1] for row in rows], dtype=np.float64),
        ceilings=np.array([row[2] for row in rows], dtype=np.float64),
    )


def limit_row(
    limit: Limit, assets: tuple[str, ...], units: int, on_grid: bool = True
) -> tuple[Floats, float, float]:
    """A limit's weights (I,), floor and ceiling in grid steps. An asset not in use has no share."""
    weights = np.array([limit.weights.get(asset, 0.0) for asset in assets])
    scale = float(np.abs(weights).max()) or 1.0
    weights /= scale
    # No mix reaches ±2, so that stands for an open side.
    floor = -2.0 if limit.min is None else min(max(limit.min / scale, -2.0), 2.0)
    ceiling = 2.0 if limit.max is None else min(max(limit.max / scale, -2.0), 2.0)
    slack = TOLERANCE * units
    floor, ceiling = floor * units - slack, ceiling * units + slack
    if on_grid and (parts := _common_denominator(weights)):
        # On a 1% grid "at most 33.5%" is "at most 33%", and the continuous solve does better to know it.
        floor, ceiling = np.ceil(floor * parts) / parts - slack, np.floor(ceiling * parts) / parts + slack
    return weights, floor, ceiling


def _common_denominator(weights: Floats) -> int | None:
    fractions = [Fraction(weight).limit_denominator(1000) for weight in weights.tolist()]
    parts = lcm(*(fraction.denominator for fraction in fractions))
    exact = np.allclose([float(fraction) for fraction in fractions], weights, rtol=0, atol=1e-14)
    return parts if exact and parts <= 1000 else None


def pair_moves(width: int) -> Ints:
    """Every way to add one step to an asset and take it from another, shaped (I × (I − 1), I)."""
    unit = np.eye(width, dtype=np.int64)
    up, down = np.nonzero(unit == 0)
    return unit[up] - unit[down]


def every_mix(grid: Grid, most: int) -> Ints | None:
    """All the mixes that the grid allows, or None if its bounds admit more than `most`."""
    mixes, each = np.zeros((1, 0), dtype=np.int64), grid.width // grid.parts
    for asset in range(grid.width):
        begun = asset // each + 1
        left, later = begun * grid.units // grid.parts - mixes.sum(axis=1), slice(asset + 1, begun * each)
        low = np.maximum(grid.lower[asset], left - grid.upper[later].sum())
        high = np.minimum(grid.upper[asset], left - grid.lower[later].sum())
        counts = high - low + 1
        if counts.sum() > most:
            return None
        shares = np.arange(counts.sum()) + np.repeat(low + counts - counts.cumsum(), counts)
        mixes = np.column_stack([np.repeat(mixes, counts, axis=0), shares])
    return mixes[grid.allows(mixes)]
