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
def convex(curvature: Floats, least: float) -> Floats:
    """The matrix with just enough added to its diagonal to be positive definite (Gill and Murray).

    The later rows take most of the change, and no pivot is left below `least`.
    """
    n = len(curvature)
    result, rest = curvature.copy(), curvature.copy()
    largest = least
    for entry in curvature.flat:
        largest = max(largest, abs(entry))
    for k in range(n):
        pivot = max(rest[k, k], least)
        for i in range(k + 1, n):
            pivot = max(pivot, rest[i, k] ** 2 / largest)
        result[k, k] += pivot - rest[k, k]
        for i in range(k + 1, n):
            for j in range(k + 1, i + 1):
                rest[i, j] -= rest[i, k] * rest[j, k] / pivot
    return result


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
        _solve_in_place(system, step)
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
def _solve_in_place(matrix: Floats, vector: Floats) -> None:
    """Cholesky's method on the lower triangle; `vector` becomes the solution."""
    n = len(vector)
    for i in range(n):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = rest / matrix[j, j] if j < i else np.sqrt(max(rest, 1e-15 * matrix[i, i]))
        for k in range(i):
            vector[i] -= matrix[i, k] * vector[k]
        vector[i] /= matrix[i, i]
    for i in range(n - 1, -1, -1):
        for k in range(i + 1, n):
            vector[i] -= matrix[k, i] * vector[k]
        vector[i] /= matrix[i, i]
