"""A quadratic that lies above the objective on a cell.

Take a move d from the cell's centre, and in one scenario let x_t be the relative change it makes to period
t's growth. With u = Σ x_t and h = Σ (x_t − log(1 + x_t)), wealth goes from V to W = V·exp(u − h), which is

    V (1 + u + R),    R = (e^u − 1 − u) − e^u (1 − e^−h).

Let D and Z be V and V·u less their means. For any γ and θ, Var W ≥ 2 Cov(W, Y) − Var Y with Y = γD + θZ, so
the objective is at most

    β E[V (1 + u)] − (1 − β) E[γ (2 − γ) D² + 2 (γ + θ − γθ) D Z + θ (2 − θ) Z²] + E[K V R],

where K = β − 2 (1 − β) Y. As u and Z are linear in d, all but the last term is a quadratic already. R is u²/2
less each x_t²/2, times factors near 1, so that term is below a quadratic once K and those factors take their
worst values on the cell. γ and θ go to 1 as the cell shrinks; the error is of the third order in its size.

`forms` (periods + 2, free assets, WIDTH) holds the coefficients of each x_t, then of u, then of Z.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..wealth.compiled import inlined, kernel, uncounted
from ..wealth.lanes import WIDTH, Lanes, empty_lanes, if_positive, load, maximum, minimum, spread, store

_HUGE = 1e300
_WIDE = 0.5
"""The u past which e^u is too coarse a factor."""
_NEAR_RUIN = -0.95
"""Where a cell lets a period's growth fall by more than this, h has no useful bound."""
_ROUNDING = 1e-10
"""The share of its terms by which the bound is raised, to stay clear of rounding."""


@inlined
def _exp_below(x: Lanes) -> Lanes:
    """(1 + x/1024)^1024, which is never above e^x."""
    power = maximum(1.0 + x * (1 / 1024), 0.0)
    for _ in range(10):
        power *= power
    return power


@inlined
def _exp_above(x: Lanes) -> Lanes:
    return 1.0 / _exp_below(0.0 - x)


@inlined
def _zero_lanes(rows: int, columns: int) -> Floats:
    table = empty_lanes(rows, columns)
    for row in range(rows):
        for column in range(columns):
            store(table, (row, column), spread(0.0))
    return table


@uncounted
def _total(table: Floats, row: int, column: int) -> float:
    total = 0.0
    for lane in range(WIDTH):
        total += table[row, column, lane]
    return total


@uncounted
def _add(table: Floats, row: int, column: int, amount: Lanes) -> None:
    store(table, (row, column), load(table, (row, column)) + amount)


@uncounted
def _exact_range(forms: Floats, row: int, down: Floats, up: Floats) -> tuple[Lanes, Lanes]:
    """The least and most of forms[row]·d over down ≤ d ≤ up with Σ d = 0.

    As Σ d = 0, any number may come off every coefficient; the best is one of the coefficients.
    """
    least, most = spread(-np.inf), spread(np.inf)
    for pivot in range(len(down)):
        level, middle, reach = load(forms, (row, pivot)), spread(0.0), spread(0.0)
        for k in range(len(down)):
            coefficient = load(forms, (row, k)) - level
            middle += (up[k] + down[k]) * coefficient
            reach += (up[k] - down[k]) * abs(coefficient)
        least, most = maximum(least, middle - reach), minimum(most, middle + reach)
    return (0.5 * least, 0.5 * most) if len(down) else (spread(0.0), spread(0.0))


@uncounted
def _quick_range(forms: Floats, row: int, down: Floats, up: Floats) -> tuple[Lanes, Lanes]:
    """A wider range in linear time: the narrower of that over the box, and that over d ≥ down, Σ d = 0."""
    base = rise = fall = spread(0.0)
    lowest, highest, slack = spread(_HUGE), spread(-_HUGE), 0.0
    for k in range(len(down)):
        coefficient = load(forms, (row, k))
        base += down[k] * coefficient
        rise += (up[k] - down[k]) * maximum(coefficient, 0.0)
        fall += (up[k] - down[k]) * minimum(coefficient, 0.0)
        lowest, highest, slack = minimum(lowest, coefficient), maximum(highest, coefficient), slack - down[k]
    return base + maximum(fall, slack * lowest), base + minimum(rise, slack * highest)


@uncounted
def _at_centre(growth: Floats, block: int, centre: Floats, free: Ints, forms: Floats) -> Lanes:
    """A block's wealth V. Each period's row of `forms` gets x_t's coefficients, and the next row u's."""
    periods = growth.shape[1]
    wealth = spread(1.0)
    for k in range(len(free)):
        store(forms, (periods, k), spread(0.0))
    for period in range(periods):
        mixed = spread(0.0)
        for asset in range(len(centre)):
            mixed += centre[asset] * load(growth, (block, period, asset))
        wealth *= mixed
        # The centre holds some of every asset that the cell can, so ruin here is ruin on the whole cell.
        inverse = if_positive(mixed, 1.0 / mixed, 0.0)
        for k in range(len(free)):
            coefficient = (load(growth, (block, period, free[k])) - mixed) * inverse
            store(forms, (period, k), coefficient)
            _add(forms, periods, k, coefficient)
    return wealth


@uncounted
def _remainder(
    forms: Floats, factors: Floats, k_centre: Lanes, k_per_z: float, down: Floats, up: Floats
) -> Lanes:
    """Bound K·R by a constant, which is returned, plus Σ factors[0, row] × (forms[row]·d)² / 2."""
    periods = len(forms) - 2
    u_low, u_high = _exact_range(forms, periods, down, up)
    z_low, z_high = _exact_range(forms, periods + 1, down, up)
    k_low, k_high = k_centre - k_per_z * z_high, k_centre - k_per_z * z_low
    h_high, worst = spread(0.0), spread(0.0)
    for period in range(periods):
        # x − log(1 + x) is x²/2 times a factor that falls as x rises; these are bounds on the factor.
        x_low, x_high = _quick_range(forms, period, down, up)
        worst, x_low = minimum(worst, x_low), maximum(x_low, _NEAR_RUIN)
        most, least = 1.0 - (2 / 3) * x_low / (1.0 + x_low), maximum(1.0 - (2 / 3) * x_high, 0.0)
        h_high += 0.5 * maximum(most * x_low * x_low, x_high * x_high)
        store(factors, (0, period), if_positive(k_low, least, most))
    # e^u − 1 − u is u²/2 times a factor between e^(u/3) and (2 + e^u)/3, and 1 − e^−h is h times one
    # between e^(−h/2) and 1. Where K can be negative and e^u is large, −h ≤ R ≤ e^u − 1 − u does better.
    # Near ruin, −1 − u takes the place of −h, as wealth is never negative.
    exp_high, near_ruin = _exp_above(u_high), _NEAR_RUIN - worst
    rough = maximum(minimum(u_high - _WIDE, 0.0 - k_low), near_ruin)
    u_factor = if_positive(
        k_high, (2.0 + exp_high) * (1 / 3), if_positive(rough, 0.0, _exp_below(u_low * (1 / 3)))
    )
    h_factor = if_positive(k_low, _exp_below(u_low - 0.5 * h_high), if_positive(rough, 1.0, exp_high))
    h_factor = if_positive(near_ruin, 0.0, 0.0 - k_low * h_factor)
    for period in range(periods):
        store(factors, (0, period), h_factor * load(factors, (0, period)))
    store(factors, (0, periods), k_high * u_factor)
    return if_positive(near_ruin, maximum(0.0 - k_low, 0.0) * (1.0 + u_high), 0.0)


@inlined
def _survey(
    growth: Floats, probabilities: Floats, centre: Floats, free: Ints, down: Floats, up: Floats, forms: Floats
) -> tuple[float, float, float, Floats]:
    """From a first pass: the means of V, of V², of V × u's range and of V × u's coefficients."""
    periods, n = growth.shape[1], len(free)
    sums, slopes = _zero_lanes(1, 3), _zero_lanes(1, n)
    for block in range(len(growth)):
        wealth = _at_centre(growth, block, centre, free, forms)
        weight = load(probabilities, (block,)) * wealth
        u_low, u_high = _quick_range(forms, periods, down, up)
        _add(sums, 0, 0, weight)
        _add(sums, 0, 1, weight * wealth)
        _add(sums, 0, 2, weight * (u_high - u_low))
        for k in range(n):
            _add(slopes, 0, k, weight * load(forms, (periods, k)))
    slope = np.empty(n)
    for k in range(n):
        slope[k] = _total(slopes, 0, k)
    return _total(sums, 0, 0), _total(sums, 0, 1), _total(sums, 0, 2), slope


@inlined
def _damping(beta: float, mean: float, square: float, reach: float) -> tuple[float, float]:
    """γ and θ. Any values give a true bound; these were tuned to leave the fewest cells.

    Lower ones count less of the variance but narrow K, which pays on a large cell where variance matters.
    """
    if mean <= 0:
        return 1.0, 1.0
    size, risk = reach / mean, (1 - beta) * max(square - mean * mean, 0.0)
    gamma = 1 / (1 + size * size / (0.3 + size) * risk / (risk + beta * mean + 1e-300))
    return gamma, gamma / (1 + size)


@uncounted
def _add_squares(sums: Floats, forms: Floats, factors: Floats) -> None:
    """Add Σ factors[0, row] × forms[row] ⊗ forms[row] to the lower triangle of `sums`."""
    for i in range(forms.shape[1]):
        for row in range(len(forms)):
            store(factors, (1, row), load(factors, (0, row)) * load(forms, (row, i)))
        for j in range(i + 1):
            total = spread(0.0)
            for row in range(len(forms)):
                total += load(factors, (1, row)) * load(forms, (row, j))
            _add(sums, i, j, total)


@kernel
def envelope(
    growth: Floats, probabilities: Floats, beta: float, centre: Floats, free: Ints, down: Floats, up: Floats
) -> tuple[float, Floats, Floats, Floats]:
    """The quadratic value + slope·d + ½ d·curvature·d, and how much each share sways wealth (a mean square).

    `growth` (blocks, periods, assets, WIDTH) holds 1 + return and `probabilities` is (blocks, WIDTH).
    d moves the `free` assets (n,) within down ≤ d ≤ up, and adds up to 0.
    """
    periods, n, aversion = growth.shape[1], len(free), 1 - beta
    forms, factors = empty_lanes(periods + 2, n), empty_lanes(2, periods + 2)
    mean, square, reach, mean_slope = _survey(growth, probabilities, centre, free, down, up, forms)
    gamma, theta = _damping(beta, mean, square, reach)
    values, slopes, sways, curvatures = (
        _zero_lanes(1, 1),
        _zero_lanes(1, n),
        _zero_lanes(1, n),
        _zero_lanes(n, n),
    )
    for block in range(len(growth)):
        chance, wealth = load(probabilities, (block,)), _at_centre(growth, block, centre, free, forms)
        excess, weight = wealth - mean, chance * wealth
        k_centre = beta - 2 * aversion * gamma * excess
        per_u = weight * (beta - 2 * aversion * (gamma + theta - gamma * theta) * excess)
        for k in range(n):
            u = load(forms, (periods, k))
            store(forms, (periods + 1, k), wealth * u - mean_slope[k])
            _add(slopes, 0, k, per_u * u)
            _add(sways, 0, k, weight * wealth * u * u)
        allowance = _remainder(forms, factors, k_centre, 2 * aversion * theta, down, up)
        allowance += _ROUNDING * abs(k_centre)
        _add(
            values,
            0,
            0,
            weight * (beta + allowance) - aversion * gamma * (2 - gamma) * chance * excess * excess,
        )
        for row in range(periods + 1):
            store(factors, (0, row), if_positive(weight, weight * load(factors, (0, row)), 0.0))
        store(factors, (0, periods + 1), -2 * aversion * theta * (2 - theta) * chance)
        _add_squares(curvatures, forms, factors)
    slope, sway, curvature = np.empty(n), np.empty(n), np.empty((n, n))
    for i in range(n):
        slope[i], sway[i] = _total(slopes, 0, i), _total(sways, 0, i)
        for j in range(i + 1):
            curvature[i, j] = curvature[j, i] = _total(curvatures, i, j)
    return _total(values, 0, 0), slope, curvature, sway
