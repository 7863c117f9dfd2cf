"""A quadratic model of the figures around a mix, and the grid mixes that it rates best.

Probes a small way from the mix give each figure's slopes, and its curvature among the `live` assets. The
model then screens every move of any number of assets, and only its best few are scored exactly.
"""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..wealth.compiled import kernel
from .grid import Grid
from .moves import apply_move, largest_first, move_rules
from .quadratic import convex, dot, relax
from .rounding import round_move
from .targets import Targets

ENTRY = 0.04
"""The most that one move gives to an asset whose curvature is not known."""
NEAR = 0.04
"""A move shorter than this in every asset may be the last, so it is rounded with care."""


@kernel
def probes(centres: Ints, live: Bools, span: float) -> tuple[Floats, Ints]:
    """Mixes around each centre (C, I) in grid steps, and where each centre's run of them starts (C,).

    The payer gives `span` steps to each other asset, then to each two live ones, twice to the same included.
    """
    count, width = centres.shape
    starts, total = np.empty(count, np.int64), 0
    for c in range(count):
        known = _survey_order(centres[c], live[c])[1]
        starts[c] = total
        total += width - 1 + known * (known + 1) // 2
    mixes = np.empty((total, width))
    for c in range(count):
        order, known = _survey_order(centres[c], live[c])
        size, row = min(span, centres[c, order[0]] / 2), starts[c]
        for a in range(width - 1):
            for b in range(-1, a + 1 if a < known else 0):
                for i in range(width):
                    mixes[row, i] = centres[c, i]
                mixes[row, order[a + 1]] += size
                mixes[row, order[b + 1]] += size
                mixes[row, order[0]] -= 2 * size
                row += 1
    return mixes, starts


@kernel
def _survey_order(centre: Ints, live: Bools) -> tuple[Ints, int]:
    """The payer, the live assets and then the rest; and how many are live besides the payer."""
    keys, known = np.empty(len(centre)), -1
    for i in range(len(centre)):
        keys[i] = 2 * centre[i] + live[i]
        known += keys[i] > 0
    return largest_first(keys), known


@kernel
def _fit(
    centre: float, probed: Floats, weights: Floats, n: int, known: int, size: float
) -> tuple[Floats, Floats]:
    """The slope (n,) and curvature (n, n) of a weighted sum of the figures. A peak has positive curvature."""
    rise, slope, curvature, row = np.empty(n), np.empty(n), np.zeros((n, n)), 0
    for a in range(n):
        rise[a] = dot(probed[row], weights) - centre
        row += 1
        for b in range(a + 1 if a < known else 0):
            both = dot(probed[row], weights) - centre
            curvature[a, b] = curvature[b, a] = (rise[a] + rise[b] - both) / size**2
            row += 1
        slope[a] = rise[a] / size + curvature[a, a] * size / 2
    return slope, curvature


@kernel
def _gain(slope: Floats, curvature: Floats, move: Floats) -> float:
    total = 0.0
    for i in range(len(move)):
        total += move[i] * (slope[i] - dot(curvature[i], move) / 2)
    return total


@kernel
def propose(
    grid: Grid,
    targets: Targets,
    centres: Ints,
    live: Bools,
    figures: Floats,
    probed: Floats,
    starts: Ints,
    span: float,
    radii: Ints,
    beam: int,
    keep: int,
) -> tuple[Ints, Floats]:
    """Each climber's best mixes (C, keep, I) within its radius, padded with its centre; and what a unit
    below its target's floor costs (C,). Each climber has a row in `targets`, `figures` and `starts`."""
    count, n = len(centres), centres.shape[1] - 1
    mixes, prices = np.empty((count, keep, n + 1), np.int64), np.zeros(count)
    for c in range(count):
        centre = centres[c]
        order, known = _survey_order(centre, live[c])
        size, guard = min(span, centre[order[0]] / 2), np.zeros(figures.shape[1])
        guard[targets.guarded[c]] = 1
        weights, own = targets.weights[c], probed[starts[c] :]
        value = _fit(dot(figures[c], weights), own, weights, n, known, size)
        guarded = _fit(dot(figures[c], guard), own, guard, n, known, size)
        needed = targets.floors[c] - dot(figures[c], guard)
        reach = np.full(n + 1, radii[c])
        for asset in order[known + 1 :]:
            reach[asset] = min(radii[c], max(1, round(ENTRY * grid.units)))
        rows, low, high = move_rules(grid, centre, order, reach)
        curvature, best, multipliers, prices[c] = _optimum(value, guarded, needed, rows, low, high)
        longest = 0.0
        for share in best:
            longest = max(longest, abs(share))
        near = longest <= max(NEAR * grid.units, 1.5)
        moves = round_move(curvature, best, multipliers, rows, low, high, beam if near else 4)
        merits, move = np.full(max(len(moves), 1), -np.inf), np.empty(n)
        for m in range(len(moves)):
            for i in range(n):
                move[i] = moves[m, i]
            merits[m] = _gain(*value, move)
            if prices[c]:
                merits[m] -= 10 * prices[c] * max(needed - _gain(*guarded, move), 0)
        for k in range(keep):
            m = merits.argmax()
            chosen = merits[m] > -np.inf and (near or k == 0)
            apply_move(centre, order, moves[m] if chosen else np.zeros(n, np.int64), mixes[c, k])
            merits[m] = -np.inf
    return mixes, prices


@kernel
def _optimum(
    value: tuple[Floats, Floats],
    guarded: tuple[Floats, Floats],
    needed: float,
    rows: Floats,
    low: Floats,
    high: Floats,
) -> tuple[Floats, Floats, Floats, float]:
    """The models' best move off the grid, where the guarded figure must gain `needed`.

    That floor is curved, so its tangent goes in the last row and the move is solved again a few times.
    Returns the convex curvature used, the move, the rows' multipliers and the floor's price.
    """
    n = len(value[0])
    best, price, slope, curvature = np.zeros(n), 0.0, np.empty(n), np.empty((n, n))
    for _ in range(4 if needed > -np.inf else 1):
        scale = steepest = 1e-100
        for i in range(n):
            for j in range(n):
                curvature[i, j] = value[1][i, j] + price * guarded[1][i, j]
            scale = max(scale, abs(curvature[i, i]), 1e-3 * abs(value[0][i]))
        curvature = convex(curvature, 1e-4 * scale)
        for i in range(n):
            slope[i] = value[0][i] - dot(value[1][i], best) + dot(curvature[i], best)
        if needed > -np.inf:
            for i in range(n):
                rows[-1, i] = guarded[0][i] - dot(guarded[1][i], best)
                steepest = max(steepest, abs(rows[-1, i]))
            high[-1] = 1
            for i in range(n):
                rows[-1, i] /= steepest
                high[-1] += high[i] - low[i]
            low[-1] = max((needed - _gain(*guarded, best)) / steepest + dot(rows[-1], best), -high[-1])
        best, multipliers, possible = relax(curvature, slope, rows, low, high)
        if not possible:
            # The floor is out of reach in one move, so this move just loses no ground.
            low[-1] = min(low[-1], 0)
            best, multipliers, possible = relax(curvature, slope, rows, low, high)
        if needed > -np.inf:
            price = max(-multipliers[-1], 0) / steepest
    return curvature, best, multipliers, price
