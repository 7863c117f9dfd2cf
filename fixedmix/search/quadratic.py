"""Integer quadratic programming: the whole-number moves that a quadratic model rates best.

A move d (n,) loses ½ d·Q·d − g·d. It must keep low ≤ rows @ d ≤ high, where `rows` (R, n) starts with the
identity, for the move's own bounds. The total is kept by letting one asset, the payer, give whatever the
others take, so n is one less than the count of assets. An `order` lists the payer, then the others.

`relax` finds the best move off the grid, and `round_move` takes that back to the grid. The matrices are tiny,
so plain loops beat a call to LAPACK.
"""

from heapq import heapify, heappop, heappush

import numpy as np

from ..arrays import Floats, Ints
from ..wealth.compiled import inlined, kernel
from .grid import Grid

_GIVE = 1e-3
"""Grid steps by which each row is widened, so that an equality has an inside."""
_TRIES = 30
"""Part-moves tried for each place in the beam. Under an equality most have no whole-number completion."""
_ALLOWANCE = 4
"""The springs overstate a move's loss, so it may seem to be this many times the lead."""
_LOSS, _FIRST, _LAST, _IDEAL = range(4)
"""A part-move's note: its loss so far, and the range and the ideal of its next share."""


@kernel
def dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@kernel
def convex(curvature: Floats, rows: Floats, multipliers: Floats, scale: float) -> tuple[Floats, bool]:
    """The matrix made positive definite, and whether it was so already.

    A model mostly curves upwards in directions that a bound or a limit blocks. So springs go first on the
    rows that bind, where they change least, and only then on every share. `scale` is a typical entry.
    """
    n = len(curvature)
    springs, result, trial = np.zeros((n, n)), np.empty((n, n)), np.empty((n, n))
    for r in range(len(rows)):
        add_spring(springs, rows[r], abs(multipliers[r]))
    strength = 0.01
    for _ in range(40):
        for i in range(n):
            for j in range(n):
                result[i, j] = curvature[i, j] + strength * springs[i, j] + (i == j) * strength**2 * scale
                trial[i, j] = result[i, j]
        if _cholesky(trial):
            break
        strength *= 1.6
    return result, strength == 0.01


@kernel
def add_spring(matrix: Floats, row: Floats, stiffness: float) -> None:
    """Add to a curvature the loss ½ × stiffness × (row @ move)²."""
    for i in range(len(row)):
        if row[i] != 0:
            for j in range(len(row)):
                matrix[i, j] += stiffness * row[i] * row[j]


@kernel
def relax(
    curvature: Floats, slope: Floats, rows: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats, bool]:
    """The best move, each row's multiplier (positive at its high side), and whether the rows can be kept.

    A primal-dual interior-point method, which is not upset by the many rows that meet at a corner.
    """
    count, n = rows.shape
    scale = 1e-300
    for i in range(n):
        scale = max(scale, abs(slope[i]), curvature[i, i])
    # Each row is two inequalities: even ones for its high side, odd ones for its low side.
    room, price = np.empty(2 * count), np.full(2 * count, scale)
    for r in range(count):
        room[2 * r], room[2 * r + 1] = max(high[r], 1.0), max(-low[r], 1.0)
    move, step, system = np.zeros(n), np.empty(n), np.empty((n, n))
    excess, room_step, price_step = np.empty(2 * count), np.empty(2 * count), np.empty(2 * count)
    length, unmet = 0.5, 1.0
    for _ in range(60):
        gap = dot(room, price) / (2 * count)
        if unmet < 1e-7 and gap < 1e-6 * scale:
            break
        aim = max(gap * max((1 - length) ** 2, 0.02), 1e-7 * scale)
        for i in range(n):
            step[i] = slope[i] - dot(curvature[i], move)
            for j in range(i + 1):
                system[i, j] = curvature[i, j]
        for r in range(count):
            level, a, b = dot(rows[r], move), 2 * r, 2 * r + 1
            excess[a], excess[b] = level + room[a] - high[r] - _GIVE, room[b] - level + low[r] - _GIVE
            push = (aim + price[a] * excess[a]) / room[a] - (aim + price[b] * excess[b]) / room[b]
            stiffness = price[a] / room[a] + price[b] / room[b]
            for i in range(n):
                if rows[r, i] != 0:
                    step[i] -= push * rows[r, i]
                    for j in range(i + 1):
                        system[i, j] += stiffness * rows[r, i] * rows[r, j]
        if not _cholesky(system):
            break
        _solve(system, step)
        length = 1.0
        for r in range(count):
            change = dot(rows[r], step)
            room_step[2 * r], room_step[2 * r + 1] = -excess[2 * r] - change, change - excess[2 * r + 1]
        for c in range(2 * count):
            price_step[c] = (aim - price[c] * room_step[c]) / room[c] - price[c]
            if room[c] * 0.99 < -length * room_step[c]:
                length = -0.99 * room[c] / room_step[c]
            if price[c] * 0.99 < -length * price_step[c]:
                length = -0.99 * price[c] / price_step[c]
        if not length > 1e-6:
            break
        for i in range(n):
            move[i] += length * step[i]
        for c in range(2 * count):
            room[c] += length * room_step[c]
            price[c] += length * price_step[c]
        unmet *= 1 - length
    multipliers = np.empty(count)
    for r in range(count):
        multipliers[r] = price[2 * r] - price[2 * r + 1]
    return move, multipliers, unmet < 1e-4


@kernel
def _cholesky(matrix: Floats) -> bool:
    """Cholesky's method, in place on the lower triangle. False if the matrix is not positive definite."""
    for i in range(len(matrix)):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= matrix[i, k] * matrix[j, k]
            if j == i and not rest > 0:
                return False
            matrix[i, j] = rest / matrix[j, j] if j < i else np.sqrt(rest)
    return True


@kernel
def _solve(factor: Floats, vector: Floats) -> None:
    """`vector` becomes the solution."""
    n = len(vector)
    for i in range(n):
        for k in range(i):
            vector[i] -= factor[i, k] * vector[k]
        vector[i] /= factor[i, i]
    for i in range(n - 1, -1, -1):
        for k in range(i + 1, n):
            vector[i] -= factor[k, i] * vector[k]
        vector[i] /= factor[i, i]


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

    Rounding each asset alone breaks limits, and ignores that near-twins can offset each other. So the assets
    are settled one at a time, each given those before it, in a beam of the best part-moves (K-best decoding).
    """
    n = len(best)
    order, factor = _pivoted_ldl(_stiffened(curvature, multipliers, rows, low, high, lead), multipliers)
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
def _pivoted_ldl(matrix: Floats, multipliers: Floats) -> tuple[Ints, Floats]:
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
