"""Moves of many assets at once that keep the bounds and limits.

The total is kept by letting one asset, the payer, give whatever the others take. So a move has I − 1 free
shares, in the notation of `quadratic`. An `order` lists the payer, then the others.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..wealth.compiled import kernel
from .grid import Grid
from .quadratic import relax
from .rounding import round_move


def nearest_allowed(grid: Grid, wishes: Floats, pressed: int = 100) -> Ints:
    """An allowed mix near each wish (M, I), in grid steps. A wish with none in reach is left out.

    Under several equalities a whole mix takes a long hunt, which only the first `pressed` that need it get.
    """
    if grid.width == 1:
        mixes = np.full(wishes.shape, grid.units)
    else:
        mixes = _nearest(grid, np.ascontiguousarray(wishes, dtype=np.float64), pressed)
    return mixes[grid.allows(mixes)]


@kernel
def _nearest(grid: Grid, wishes: Floats, pressed: int) -> Ints:
    count, n = len(wishes), wishes.shape[1] - 1
    mixes = np.full(wishes.shape, -1)
    # The squared distance to a wish counts the payer's share too.
    curvature, slope, reach = np.ones((n, n)), np.empty(n), np.full(n + 1, grid.units)
    for i in range(n):
        curvature[i, i] = 2
    for m in range(count):
        order = largest_first(wishes[m])
        origin = np.zeros(n + 1, np.int64)
        origin[order[0]] = grid.units
        for i in range(n):
            slope[i] = wishes[m, order[i + 1]] + grid.units - wishes[m, order[0]]
        rows, low, high = move_rules(grid, origin, order, reach)
        best, multipliers, possible = relax(curvature, slope, rows, low, high)
        for width in (1, 32, 1024):
            if possible and mixes[m, 0] < 0 and (width < 1024 or pressed > 0):
                pressed -= width == 1024
                for move in round_move(curvature, best, multipliers, rows, low, high, width, np.inf)[:1]:
                    apply_move(origin, order, move, mixes[m])
    return mixes


@kernel
def largest_first(shares: Floats) -> Ints:
    """The assets by falling share, ties in their own order. The first is the payer."""
    order = np.arange(len(shares))
    for i in range(1, len(shares)):
        while i and shares[order[i]] > shares[order[i - 1]]:
            order[i], order[i - 1] = order[i - 1], order[i]
            i -= 1
    return order


@kernel
def move_rules(grid: Grid, origin: Ints, order: Ints, reach: Ints) -> tuple[Floats, Floats, Floats]:
    """The rows that a move from `origin` must keep, and their low and high sides.

    They are the others' bounds, the payer's, then the limits, and one last row that is left blank for a cap
    on risk. No asset moves by more than its `reach`.
    """
    n, payer = len(order) - 1, order[0]
    count = n + 2 + len(grid.weights)
    rows, low, high = np.zeros((count, n)), np.full(count, -1.0), np.full(count, 1.0)
    for r in range(n + 1):
        asset = order[r + 1] if r < n else payer
        low[r] = max(grid.lower[asset] - origin[asset], -reach[asset])
        high[r] = min(grid.upper[asset] - origin[asset], reach[asset])
    for i in range(n):
        rows[i, i], rows[n, i] = 1, -1
    for limit, weights in enumerate(grid.weights):
        r, level = n + 1 + limit, 0.0
        for asset in order:
            level += weights[asset] * origin[asset]
        low[r], high[r] = grid.floors[limit] - level, grid.ceilings[limit] - level
        for i in range(n):
            rows[r, i] = weights[order[i + 1]] - weights[payer]
    return rows, low, high


@kernel
def apply_move(origin: Ints, order: Ints, move: Ints, mix: Ints) -> None:
    """Write into `mix` where a move from `origin` leads."""
    mix[order[0]] = origin[order[0]]
    for i in range(len(move)):
        mix[order[i + 1]] = origin[order[i + 1]] + move[i]
        mix[order[0]] -= move[i]


@kernel
def distance(one: Ints, other: Ints) -> int:
    """The grid steps that must be moved to turn one mix into the other."""
    moved = 0
    for i in range(len(one)):
        moved += max(one[i] - other[i], 0)
    return moved
