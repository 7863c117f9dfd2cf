"""An upper bound on a quadratic over the unit box, under linear equations.

The quadratic is slope·x − ½ x·bowl·x on 0 ≤ x ≤ 1 with rows @ x = levels. The bound is a Lagrangian one, true
for any x and any multipliers, so a solve that stops early or stalls loosens it but cannot make it false.
"""

import numpy as np

from ...arrays import Floats
from ...wealth.compiled import inlined, kernel

_MOST_STEPS = 30
_SHIFT_TRIALS = 8


@inlined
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


@inlined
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


@kernel
def peak(
    bowl: Floats, slope: Floats, rows: Floats, levels: Floats, low_enough: float
) -> tuple[float, Floats, Floats]:
    """The bound, the x that gave it, and the net slope there. `bowl` must be positive semi-definite.

    Moving a coordinate from the end that its net slope favours lowers the bound at that slope's rate.
    A primal-dual interior-point method, which stops once the bound is below `low_enough`.
    """
    m, n = rows.shape
    scale = 1e-300
    for i in range(n):
        scale = max(scale, abs(slope[i]), bowl[i, i])
    x, net, multipliers = np.full(n, 0.5), np.empty(n), np.zeros(m)
    lower_price, upper_price = np.full(n, 0.2 * scale), np.full(n, 0.2 * scale)
    system, step = np.zeros((n + m, n + m)), np.empty(n + m)
    lower_step, upper_step = np.empty(n), np.empty(n)
    centring = 0.2
    for attempt in range(_MOST_STEPS):
        value = slack = barrier = miss = size = 0.0
        for i in range(n):
            pull = 0.0
            for j in range(n):
                pull += bowl[i, j] * x[j]
            value += (slope[i] - 0.5 * pull) * x[i]
            net[i] = slope[i] - pull
            for row in range(m):
                net[i] -= multipliers[row] * rows[row, i]
            slack += max(net[i], 0.0) - net[i] * x[i]
            barrier += lower_price[i] * x[i] + upper_price[i] * (1 - x[i])
        for row in range(m):
            short = levels[row]
            for i in range(n):
                short -= rows[row, i] * x[i]
            step[n + row] = short
            slack += multipliers[row] * short
            miss, size = max(miss, abs(short)), size + abs(multipliers[row])
        bound = value + slack + 1e-13 * (size + n * scale)
        settled = miss < 1e-10 and slack < max(0.05 * (value - low_enough), 1e-11 * scale)
        if bound <= low_enough or settled or attempt == _MOST_STEPS - 1:
            break
        aim = centring * barrier / (2 * n)
        for i in range(n):
            for j in range(i + 1):
                system[i, j] = bowl[i, j]
            system[i, i] += lower_price[i] / x[i] + upper_price[i] / (1 - x[i])
            step[i] = net[i] + aim / x[i] - aim / (1 - x[i])
        for row in range(m):
            for j in range(n + m):
                system[n + row, j] = rows[row, j] if j < n else 0.0
            # Keeps the system solvable when two rows say the same.
            system[n + row, n + row] = -1e-14 / scale
        _factorise(system)
        _solve(system, step)
        excess = 0.99
        for i in range(n):
            lower_step[i] = (aim - lower_price[i] * step[i]) / x[i] - lower_price[i]
            upper_step[i] = (aim + upper_price[i] * step[i]) / (1 - x[i]) - upper_price[i]
            excess = max(excess, -step[i] / x[i], step[i] / (1 - x[i]))
            excess = max(excess, -lower_step[i] / lower_price[i], -upper_step[i] / upper_price[i])
        length = 0.99 / excess
        for i in range(n):
            x[i] += length * step[i]
            lower_price[i] += length * lower_step[i]
            upper_price[i] += length * upper_step[i]
        for row in range(m):
            multipliers[row] += length * step[n + row]
        centring = max((1 - length) ** 2, 0.05)
    return bound, x, net
