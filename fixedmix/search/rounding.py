"""Back to the grid: the whole-number moves that lose least against a continuous optimum.

Rounding each asset alone breaks limits and ignores that near-twins can offset each other. So the assets are
settled one at a time, each given those before it, and a beam of the best part-moves is kept (K-best
decoding). The notation is that of `quadratic`.
"""

from heapq import heapify, heappop, heappush

import numpy as np

from ..arrays import Floats, Ints
from ..wealth.compiled import inlined, kernel
from .quadratic import add_spring

_TRIES = 30
"""Part-moves tried for each place in the beam. Under an equality most have no whole-number completion."""
_ALLOWANCE = 4
"""The springs overstate a move's loss, so it may seem to be this many times the lead."""
_LOSS, _FIRST, _LAST, _IDEAL = range(4)
"""A part-move's note: its loss so far, and the range and the ideal of its next share."""


@kernel
def round_move(
    curvature: Floats,
    best: Floats,
    multipliers: Floats,
    rows: Floats,
    low: Floats,
    high: Floats,
    width: int,
    lead: float,
) -> Ints:
    """Up to `width` whole-number moves near `best` that keep the rows, shaped (moves, n), likeliest first.

    Those that lose far more than the `lead` of `best` over the best mix known are left out.
    """
    n = len(best)
    order, factor = _factorise(_stiffened(curvature, multipliers, rows, low, high, lead), multipliers)
    least, most = _reach(rows, low, high, order)
    moves, grown = np.zeros((width, n), np.int64), np.zeros((width, n), np.int64)
    notes, grown_notes = np.zeros((width, 4)), np.zeros((width, 4))
    count = int(_look_ahead(moves[0], notes[0], n - 1, order, factor, best, rows, least, most))
    for level in range(n - 1, -1, -1):
        asset = order[level]
        terms = (factor[asset, asset], multipliers[asset], best[asset])
        queue = [_likeliest(notes[parent], parent, *terms) for parent in range(count)]
        heapify(queue)
        count = 0
        for _ in range(_TRIES * width):
            if count == width or not queue or queue[0][0] > _ALLOWANCE * lead:
                break
            loss, parent, share, way = heappop(queue)
            for i in range(n):
                grown[count, i] = moves[parent, i]
            grown[count, asset], grown_notes[count, _LOSS] = share, loss
            count += level == 0 or _look_ahead(
                grown[count], grown_notes[count], level - 1, order, factor, best, rows, least, most
            )
            # A parent's other shares join the queue one at a time, outwards from its likeliest.
            for onward in (-1, 1):
                sibling = share + onward
                if way != -onward and notes[parent, _FIRST] <= sibling <= notes[parent, _LAST]:
                    heappush(queue, (_loss(notes[parent], sibling, *terms), parent, sibling, onward))
        moves, grown, notes, grown_notes = grown, moves, grown_notes, notes
    return moves[:count]


@inlined
def _likeliest(
    note: Floats, parent: int, stiffness: float, pull: float, best: float
) -> tuple[float, int, int, int]:
    share = int(min(max(np.rint(note[_IDEAL] + pull / stiffness), note[_FIRST]), note[_LAST]))
    return _loss(note, share, stiffness, pull, best), parent, share, 0


@inlined
def _loss(note: Floats, share: int, stiffness: float, pull: float, best: float) -> float:
    """A part-move's loss with its next share settled. `pull` is the multiplier of that share's bound."""
    return note[_LOSS] + stiffness * (share - note[_IDEAL]) ** 2 / 2 - pull * (share - best)


@kernel
def _stiffened(
    curvature: Floats, multipliers: Floats, rows: Floats, low: Floats, high: Floats, lead: float
) -> Floats:
    """The curvature, plus a spring that holds the move to each limit that binds or is narrow."""
    n = len(curvature)
    typical = 0.0
    for i in range(n):
        typical += curvature[i, i] / n
    result = curvature.copy()
    for r in range(n, len(rows)):
        price = abs(multipliers[r])
        binding = _ALLOWANCE * price**2 / lead if lead < np.inf else min(price**2 / typical, 10 * price)
        add_spring(result, rows[r], binding + min(typical / (high[r] - low[r]) ** 2, 1e4 * typical))
    return result


@kernel
def _factorise(matrix: Floats, multipliers: Floats) -> tuple[Ints, Floats]:
    """L·D·Lᵀ in place, with D on the diagonal. The shares that are cheapest to change come first in the
    order and are settled last, when they can absorb the rounding of the others."""
    n = len(matrix)
    order = np.arange(n)
    for k in range(n):
        for later in range(k + 1, n):
            p, q = order[k], order[later]
            if matrix[q, q] + 100 * abs(multipliers[q]) < matrix[p, p] + 100 * abs(multipliers[p]):
                order[k], order[later] = q, p
        p = order[k]
        matrix[p, p] = max(matrix[p, p], 1e-30)
        for i in order[k + 1 :]:
            ratio = matrix[i, p] / matrix[p, p]
            for j in order[k + 1 :]:
                matrix[i, j] -= ratio * matrix[p, j]
            matrix[i, p] = ratio
    return order, matrix


@kernel
def _reach(rows: Floats, low: Floats, high: Floats, order: Ints) -> tuple[Floats, Floats]:
    """For each level and row (n, R), the range that the shares down to that level must keep, given how
    much the shares still to be settled can add."""
    least, most = np.empty((len(order), len(rows))), np.empty((len(order), len(rows)))
    for r in range(len(rows)):
        floor, ceiling = low[r], high[r]
        for level, asset in enumerate(order):
            least[level, r], most[level, r] = floor, ceiling
            floor -= max(rows[r, asset] * low[asset], rows[r, asset] * high[asset])
            ceiling -= min(rows[r, asset] * low[asset], rows[r, asset] * high[asset])
    return least, most


@inlined
def _look_ahead(
    move: Ints,
    note: Floats,
    level: int,
    order: Ints,
    factor: Floats,
    best: Floats,
    rows: Floats,
    least: Floats,
    most: Floats,
) -> bool:
    """Note the range and the ideal of the share at `level`, and say if the range holds a whole number."""
    n, asset = len(order), order[level]
    first, last, ideal = least[level, asset], most[level, asset], best[asset]
    for r in range(n, len(rows)):
        used = 0.0
        for i in range(n):
            used += rows[r, i] * move[i]
        weight, below, above = rows[r, asset], least[level, r] - used, most[level, r] - used
        if weight > 0:
            first, last = max(first, below / weight), min(last, above / weight)
        elif weight < 0:
            first, last = max(first, above / weight), min(last, below / weight)
    for k in range(level + 1, n):
        ideal -= factor[order[k], asset] * (move[order[k]] - best[order[k]])
    note[_FIRST], note[_LAST], note[_IDEAL] = np.ceil(first), np.floor(last), ideal
    return note[_FIRST] <= note[_LAST]
