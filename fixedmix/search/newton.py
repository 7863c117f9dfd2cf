"""Newton's method on the grid: fit a quadratic to probes around a mix, and propose its best grid mixes.

The probes need no knowledge of the tax rule or the objective. The model screens every move of any number of
assets, so only its best few need an exact score.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..wealth.compiled import kernel
from .archive import Archive
from .grid import Grid, allowed
from .quadratic import apply_move, convex, dot, largest_first, move_rules, relax, round_move
from .targets import Targets

_PARTS = 200
"""A probe moves a whole number of this many parts of the portfolio."""
_ENTRY = 0.04
"""The most that one move gives to an asset whose curvature is not known."""

Model = tuple[Floats, Floats]
"""A move d (I − 1,) gains slope·d − ½ d·curvature·d."""


class Probes(NamedTuple):
    """The probes around C centres (C, I), whose own `figures` are (C, K).

    Slopes are measured for every asset, but curvature, which takes many more probes, only among those that
    are held or `live` (C, I). A centre's probes begin at its entry of `starts` in `probed` (probes, K), and
    each moves its entry of `sizes`, in grid steps.
    """

    centres: Ints
    live: Bools
    figures: Floats
    probed: Floats
    starts: Ints
    sizes: Floats


def probe_around(archive: Archive, rows: Ints, live: Bools, share: float) -> Probes:
    """Probe the archive's `rows` (C,) by moving about this `share`. The archive scores no probe twice."""
    centres, units = archive.mixes[rows], archive.grid.units // archive.grid.parts
    live = live | (centres > 0)
    # The payer must be able to make two gifts.
    parts = np.clip(centres.max(axis=1) * _PARTS // (2 * units), 1, max(round(share * _PARTS), 1))
    mixes, starts = _probes(centres, live, parts * units)
    return Probes(centres, live, archive.figures[rows], archive.probe(mixes), starts, parts * units / _PARTS)


@kernel
def _probes(centres: Ints, live: Bools, spans: Ints) -> tuple[Ints, Ints]:
    """The payer gives to each other asset, and to each two live ones, the same one twice included.

    The probes are in steps `_PARTS` times finer than the grid's, and a centre's gift is its span of these.
    """
    count, width = centres.shape
    starts, total = np.empty(count, np.int64), 0
    for c in range(count):
        known = arrange(centres[c], live[c])[1]
        starts[c] = total
        total += width - 1 + known * (known + 1) // 2
    mixes = np.empty((total, width), np.int64)
    for c in range(count):
        order, known = arrange(centres[c], live[c])
        row, span = starts[c], spans[c]
        for a in range(width - 1):
            # With b = −1 the second gift goes back to the payer.
            for b in range(-1, a + 1 if a < known else 0):
                for i in range(width):
                    mixes[row, i] = _PARTS * centres[c, i]
                mixes[row, order[a + 1]] += span
                mixes[row, order[b + 1]] += span
                mixes[row, order[0]] -= 2 * span
                row += 1
    return mixes, starts


@kernel
def arrange(centre: Ints, live: Bools) -> tuple[Ints, int]:
    """An order of the payer, the live assets and then the rest; and how many are live besides the payer."""
    keys, known = np.empty(len(centre)), -1
    for i in range(len(centre)):
        keys[i] = centre[i] + live[i]
        known += live[i]
    return largest_first(keys), known


@kernel
def fit(around: Probes, c: int, weights: Floats, known: int) -> Model:
    """The model, in grid steps, of a weighted sum of the figures around centre `c`."""
    n, size, row = around.centres.shape[1] - 1, around.sizes[c], around.starts[c]
    centre = dot(weights, around.figures[c])
    rise, slope, curvature = np.empty(n), np.empty(n), np.zeros((n, n))
    for a in range(n):
        rise[a] = dot(weights, around.probed[row]) - centre
        row += 1
        for b in range(a + 1 if a < known else 0):
            both = dot(weights, around.probed[row]) - centre
            curvature[a, b] = curvature[b, a] = (rise[a] + rise[b] - both) / size**2
            row += 1
        slope[a] = rise[a] / size + curvature[a, a] * size / 2
    return slope, curvature


@kernel
def gain(model: Model, move: Floats) -> float:
    slope, curvature = model
    total = 0.0
    for i in range(len(move)):
        if move[i]:
            total += move[i] * (slope[i] - dot(curvature[i], move) / 2)
    return total


class Care(NamedTuple):
    """How hard to look. A `beam` of moves is rounded, and the best `keep` of them are proposed."""

    beam: int
    keep: int
    final: bool
    """Whether the centre is thought to be at its peak, so that only moves that may beat it matter."""


class Optimum(NamedTuple):
    """The best move off the grid, with what `round_move` needs, and the price of a unit of the floor."""

    move: Floats
    curvature: Floats
    multipliers: Floats
    price: float


@kernel
def propose(grid: Grid, targets: Targets, around: Probes, radii: Ints, care: Care) -> tuple[Ints, Floats]:
    """For each centre and its row of `targets`: the best allowed mixes (C, keep, I) in which no share
    moves by more than its radius, padded with the centre; and the price of its floor (C,)."""
    count, width = around.centres.shape
    mixes, prices = np.empty((count, care.keep, width), np.int64), np.empty(count)
    for c, centre in enumerate(around.centres):
        order, known = arrange(centre, around.live[c])
        guard = np.zeros(around.figures.shape[1])
        guard[targets.guarded[c]] = 1
        value = fit(around, c, targets.weights[c], known)
        guarded = fit(around, c, guard, known)
        needed = targets.floors[c] - around.figures[c, targets.guarded[c]]
        reach = np.full(width, radii[c])
        for asset in order[known + 1 :]:
            reach[asset] = min(radii[c], max(1, round(_ENTRY * grid.units / grid.parts)))
        rows, low, high = move_rules(grid, centre, order, reach)
        best = _optimum(value, guarded, needed, rows, low, high)
        lead = _lead(value, guarded, best) if care.final else np.inf
        moves = round_move(best.curvature, best.move, best.multipliers, rows, low, high, care.beam, lead)
        merits = _merits(value, guarded, needed, best.price, moves)
        for mix in mixes[c]:
            m = merits.argmax()
            apply_move(centre, order, moves[m] if m < len(moves) else np.zeros(width - 1, np.int64), mix)
            merits[m] = -np.inf if m < len(moves) else merits[m]
            if not allowed(grid, mix):
                apply_move(centre, order, np.zeros(width - 1, np.int64), mix)
        prices[c] = best.price
    return mixes, prices


@kernel
def _optimum(value: Model, guarded: Model, needed: float, rows: Floats, low: Floats, high: Floats) -> Optimum:
    """The move that gains most value while the guarded figure gains what is `needed`.

    A model that has no peak is solved again once the rows that bind are known. So is a floor, which is
    curved and enters by its tangent (sequential quadratic programming).
    """
    n, floored = len(value[0]), needed > -np.inf
    move, multipliers, price = np.zeros(n), np.zeros(len(rows)), 0.0
    slope, curvature = np.empty(n), np.empty((n, n))
    for _ in range(4 if floored else 2):
        scale = 1e-100
        for i in range(n):
            for j in range(n):
                curvature[i, j] = value[1][i, j] + price * guarded[1][i, j]
            scale = max(scale, abs(curvature[i, i]), 1e-3 * abs(value[0][i]))
        curvature, peaked = convex(curvature, rows, multipliers, scale)
        for i in range(n):
            slope[i] = value[0][i] - dot(value[1][i], move) + dot(curvature[i], move)
        steepness = _lay_floor(guarded, needed, move, rows, low, high) if floored else np.inf
        move, multipliers, possible = relax(curvature, slope, rows, low, high)
        if not possible and low[-1] > 0:
            # The floor is out of reach in one move, so this move just loses no ground.
            low[-1] = 0
            move, multipliers, possible = relax(curvature, slope, rows, low, high)
        price = max(-multipliers[-1], 0) / steepness
        if peaked and not floored:
            break
    return Optimum(move, curvature, multipliers, price)


@kernel
def _lay_floor(guarded: Model, needed: float, move: Floats, rows: Floats, low: Floats, high: Floats) -> float:
    """Write the floor's tangent at `move` into the last row. Returns what the row was divided by."""
    tangent, steepness = rows[-1], 1e-100
    for i in range(len(move)):
        tangent[i] = guarded[0][i] - dot(guarded[1][i], move)
        steepness = max(steepness, abs(tangent[i]))
    high[-1] = 1
    for i in range(len(move)):
        tangent[i] /= steepness
        high[-1] += high[i] - low[i]
    low[-1] = max((needed - gain(guarded, move)) / steepness + dot(tangent, move), -high[-1])
    return steepness


@kernel
def _lead(value: Model, guarded: Model, best: Optimum) -> float:
    """How far the best move off the grid is ahead of the centre, with a margin for the model's error."""
    margin = 1e-100
    for i in range(len(best.move)):
        margin += 0.2 * abs(value[1][i, i] + best.price * guarded[1][i, i]) / len(best.move)
    return max(gain(value, best.move), 0) + margin


@kernel
def _merits(value: Model, guarded: Model, needed: float, price: float, moves: Ints) -> Floats:
    """Each move's gain by the models, less a fine for missing the floor; then a last resort, no move."""
    merits, move = np.full(len(moves) + 1, -1e300), np.empty(moves.shape[1])
    for m in range(len(moves)):
        for i in range(len(move)):
            move[i] = moves[m, i]
        merits[m] = gain(value, move)
        if price:
            merits[m] -= 10 * price * max(needed - gain(guarded, move), 0)
    return merits
