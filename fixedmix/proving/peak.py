"""An upper bound on a quadratic over the unit box, under linear equations.

The quadratic is slope·x − ½ x·bowl·x on 0 ≤ x ≤ 1 with rows @ x = levels. The bound is a Lagrangian one, true
for any x and any multipliers, so a solve that stops early or stalls loosens it but cannot make it false.
"""

import numpy as np

from ..arrays import Floats
from ..wealth.compiled import kernel, uncounted

_MOST_STEPS = 30
_SHIFT_TRIALS = 8
_SURELY = 1e-6
"""The share of its range by which a row must be missed for the box to count as outside it."""


@uncounted
def _factorise(matrix: Floats) -> bool:
    """L·D·Lᵀ in place in the lower triangle, without pivoting. True if it is positive definite."""
    positive = True
    for k in range(len(matrix)):
        pivot = matrix[k, k]
        positive = positive and pivot > 0
        for i in range(len(matrix) - 1, k, -1):
            ratio = matrix[i, k] / pivot
            for j in range(k + 1, i + 1):
                matrix[i, j] -= ratio * matrix[j, k]
            matrix[i, k] = ratio
    return positive


@uncounted
def _solve(factors: Floats, vector: Floats) -> None:
    for i in range(len(vector)):
        for j in range(i):
            vector[i] -= factors[i, j] * vector[j]
    for i in range(len(vector) - 1, -1, -1):
        vector[i] /= factors[i, i]
        for j in range(i + 1, len(vector)):
            vector[i] -= factors[j, i] * vector[j]


@kernel
def convexifying_shift(bowl: Floats, n: int) -> float:
    """Nearly the least number that, added to the diagonal, makes bowl[:n, :n] positive semi-definite."""
    squares = 0.0
    for i in range(n):
        for j in range(n):
            squares += bowl[i, j] ** 2
    # No eigenvalue is larger than the matrix's norm. Bisect the ratio to that, in its logarithm.
    enough, ratio, trial = np.sqrt(squares), 2.0**-16, np.empty((n, n))
    for _ in range(_SHIFT_TRIALS):
        for i in range(n):
            for j in range(i + 1):
                trial[i, j] = bowl[i, j]
            trial[i, i] += enough * ratio
        if _factorise(trial):
            enough *= ratio
        ratio = np.sqrt(ratio)
    return enough


@uncounted
def _value(bowl: Floats, slope: Floats, x: Floats, net: Floats) -> float:
    """The quadratic at x. `net` gets its slope there."""
    value = 0.0
    for i in range(len(x)):
        pull = 0.0
        for j in range(len(x)):
            pull += bowl[i, j] * x[j]
        value += (slope[i] - 0.5 * pull) * x[i]
        net[i] = slope[i] - pull
    return value


@uncounted
def _slack(rows: Floats, short: Floats, multipliers: Floats, x: Floats, net: Floats) -> float:
    """The most that the tangent at x can add, or −∞ if the multipliers show that no x keeps the rows.

    `short` is levels − rows @ x. The rows' pull is taken off `net`.
    """
    paid = size = 0.0
    for row in range(len(rows)):
        paid, size = paid + multipliers[row] * short[row], size + abs(multipliers[row])
    slack = room = paid + 1e-12 * size
    for i in range(len(x)):
        pull = 0.0
        for row in range(len(rows)):
            pull += multipliers[row] * rows[row, i]
        net[i] -= pull
        slack += max(net[i], 0.0) - net[i] * x[i]
        room += max(-pull, 0.0) + pull * x[i]
    return -np.inf if room < -_SURELY * size else slack


@uncounted
def _advance(x: Floats, prices: Floats, multipliers: Floats, step: Floats, aim: float) -> float:
    """Take as much of Newton's step as keeps x inside the box and the prices positive. Returns that share."""
    n, excess = len(x), 0.99
    for i in range(n):
        prices[2, i] = (aim - prices[0, i] * step[i]) / x[i] - prices[0, i]
        prices[3, i] = (aim + prices[1, i] * step[i]) / (1 - x[i]) - prices[1, i]
        excess = max(excess, -step[i] / x[i], step[i] / (1 - x[i]))
        excess = max(excess, -prices[2, i] / prices[0, i], -prices[3, i] / prices[1, i])
    length = 0.99 / excess
    for i in range(n):
        x[i] += length * step[i]
        prices[0, i] += length * prices[2, i]
        prices[1, i] += length * prices[3, i]
    for row in range(len(multipliers)):
        multipliers[row] += length * step[n + row]
    return length


@kernel
def peak(
    bowl: Floats, slope: Floats, rows: Floats, levels: Floats, low_enough: float
) -> tuple[float, Floats, Floats]:
    """The bound, the x that gave it, and the net slope there. `bowl` must be positive semi-definite.

    Moving a coordinate from the end that its net slope favours lowers the bound at that slope's rate.
    A primal-dual interior-point method, which stops once the bound is below `low_enough`.
    """
    m, n = rows.shape
    scale = 1e-12
    for i in range(n):
        scale = max(scale, abs(slope[i]), bowl[i, i])
    x, net, multipliers, short = np.full(n, 0.5), np.empty(n), np.zeros(m), np.empty(m)
    # The prices of the box's lower and upper sides, then their steps.
    prices, system, step = np.full((4, n), 0.2 * scale), np.empty((n + m, n + m)), np.empty(n + m)
    centring = 0.2
    for step_number in range(_MOST_STEPS):
        miss = aim = 0.0
        for row in range(m):
            short[row] = levels[row]
            for i in range(n):
                short[row] -= rows[row, i] * x[i]
            miss = max(miss, abs(short[row]))
        value = _value(bowl, slope, x, net) + 1e-13 * n * scale
        slack = _slack(rows, short, multipliers, x, net)
        settled = miss < 1e-10 and slack < max(0.05 * (value - low_enough), 1e-10 * scale)
        if value + slack <= low_enough or settled or step_number == _MOST_STEPS - 1:
            break
        for i in range(n):
            aim += centring * (prices[0, i] * x[i] + prices[1, i] * (1 - x[i])) / (2 * n)
        for i in range(n):
            for j in range(i + 1):
                system[i, j] = bowl[i, j]
            system[i, i] += prices[0, i] / x[i] + prices[1, i] / (1 - x[i])
            step[i] = net[i] + aim / x[i] - aim / (1 - x[i])
        for row in range(m):
            for j in range(n + m):
                system[n + row, j] = rows[row, j] if j < n else 0.0
            # Keeps the system solvable when two rows say the same.
            system[n + row, n + row], step[n + row] = -1e-14 / scale, short[row]
        _factorise(system)
        _solve(system, step)
        centring = max((1 - _advance(x, prices, multipliers, step, aim)) ** 2, 0.05)
    return value + slack, x, net
