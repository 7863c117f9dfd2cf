"""The best move under a quadratic model, off the grid.

A move d (n,) loses ½ d·Q·d − g·d. It must keep low ≤ rows @ d ≤ high, where `rows` (R, n) starts with the
identity, for the move's own bounds. The matrices are tiny, so plain loops beat a call to LAPACK.
"""

import numpy as np

from ..arrays import Floats
from ..wealth.compiled import kernel

_GIVE = 1e-3
"""Grid steps by which each row is widened, so that an equality has an inside."""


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
        if _factorise(trial):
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
        if not _factorise(system):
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
def _factorise(matrix: Floats) -> bool:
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
