"""A quadratic that lies above the objective on a cell, and touches it at the cell's centre.

Take a move d from the centre, and in one scenario let x_t be the relative change it makes to period t's
growth. With u = Σ x_t and h = Σ (x_t − log(1 + x_t)), wealth goes from V to V·exp(u − h), which is

    V (1 + u + R),    R = (e^u − 1 − u) − e^u (1 − e^−h).

Let Z be V·u less its mean. As Var A ≥ 2 Cov(A, θZ) − Var θZ for any θ, the objective rises by at most

    E[κ V u] − (1 − β) θ (2 − θ) E[Z²] + E[K V R],    κ = β − 2 (1 − β)(V − E V),    K = κ − 2 (1 − β) θ Z.

u and Z are linear in d, so the first two terms are a quadratic already. R is u²/2 less each x_t²/2, times
factors near 1, so the last term is below a quadratic once K and those factors take their worst values on
the cell. With θ going to 1 as the cell shrinks, the error is of the third order in the cell's size.

`forms` (periods + 2, free assets, WIDTH) holds the coefficients of each x_t, then of u, then of Z.
"""

import numpy as np

from ...arrays import Floats, Ints
from ...wealth.compiled import inlined, kernel
from ...wealth.lanes import WIDTH, Lanes, empty_lanes, if_positive, load, spread, store

_HUGE = 1e300
_NEAR_RUIN = -0.95
"""Where a cell lets a period's growth fall by more than this, h has no useful bound."""
_ROUNDING = 1e-10
"""The share of its terms by which the bound is raised, to stay clear of rounding."""


@inlined
def _exp_below(x: Lanes) -> Lanes:
    """(1 + x/1024)^1024, which is never above e^x."""
    power = max(1.0 + x * (1 / 1024), 0.0)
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


@inlined
def _total(table: Floats, row: int, column: int) -> float:
    total = 0.0
    for lane in range(WIDTH):
        total += table[row, column, lane]
    return total


@inlined
def _add(table: Floats, row: int, column: int, amount: Lanes) -> None:
    store(table, (row, column), load(table, (row, column)) + amount)


@inlined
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
        least, most = max(least, middle - reach), min(most, middle + reach)
    return (0.5 * least, 0.5 * most) if len(down) else (spread(0.0), spread(0.0))


@inlined
def _quick_range(forms: Floats, row: int, down: Floats, up: Floats) -> tuple[Lanes, Lanes]:
    """A wider range in linear time: the narrower of that over the box, and that over d ≥ down, Σ d = 0."""
    base = rise = fall = spread(0.0)
    lowest, highest, slack = spread(_HUGE), spread(-_HUGE), 0.0
    for k in range(len(down)):
        coefficient = load(forms, (row, k))
        base += down[k] * coefficient
        rise += (up[k] - down[k]) * max(coefficient, 0.0)
        fall += (up[k] - down[k]) * min(coefficient, 0.0)
        lowest, highest, slack = min(lowest, coefficient), max(highest, coefficient), slack - down[k]
    return base + max(fall, slack * lowest), base + min(rise, slack * highest)


@inlined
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


@inlined
def _remainder(
    forms: Floats, factors: Floats, kappa: Lanes, aversion: float, down: Floats, up: Floats
) -> Lanes:
    """Bound K·R by a constant, which is returned, plus Σ factors[0, row] × (forms[row]·d)² / 2."""
    periods = len(forms) - 2
    u_low, u_high = _exact_range(forms, periods, down, up)
    z_low, z_high = _exact_range(forms, periods + 1, down, up)
    k_low, k_high = kappa - 2 * aversion * z_high, kappa - 2 * aversion * z_low
    h_high, worst = spread(0.0), spread(0.0)
    for period in range(periods):
        # x − log(1 + x) is x²/2 times a factor that falls as x rises; these are bounds on the factor.
        x_low, x_high = _quick_range(forms, period, down, up)
        worst, x_low = min(worst, x_low), max(x_low, _NEAR_RUIN)
        most, least = 1.0 - (2 / 3) * x_low / (1.0 + x_low), max(1.0 - (2 / 3) * x_high, 0.0)
        h_high += 0.5 * max(most * x_low * x_low, x_high * x_high)
        store(factors, (0, period), if_positive(k_low, least, most))
    exp_high = _exp_above(u_high)
    # e^u − 1 − u is u²/2 times a factor between e^(u/3) and (2 + e^u)/3, and 1 − e^−h is h times one
    # between e^(−h/2) and 1.
    u_factor = if_positive(k_high, (2.0 + exp_high) * (1 / 3), _exp_below(u_low * (1 / 3)))
    h_factor = if_positive(k_low, _exp_below(u_low - 0.5 * h_high), exp_high)
    near_ruin = _NEAR_RUIN - worst
    for period in range(periods):
        factor = 0.0 - k_low * h_factor * load(factors, (0, period))
        store(factors, (0, period), if_positive(near_ruin, 0.0, factor))
    # Near ruin, R lies between −1 − u, as wealth is never negative, and e^u − 1 − u.
    store(factors, (0, periods), if_positive(near_ruin, max(k_high, 0.0), k_high) * u_factor)
    return if_positive(near_ruin, max(0.0 - k_low, 0.0) * (1.0 + u_high), 0.0)


@inlined
def _survey(
    growth: Floats, probabilities: Floats, centre: Floats, free: Ints, down: Floats, up: Floats, forms: Floats
) -> tuple[float, Floats, float]:
    """What needs every scenario first: the mean of V, the mean of V·u's coefficients, and θ."""
    periods, n = growth.shape[1], len(free)
    sums = _zero_lanes(2, n + 1)
    for block in range(len(growth)):
        weight = load(probabilities, (block,)) * _at_centre(growth, block, centre, free, forms)
        u_low, u_high = _quick_range(forms, periods, down, up)
        _add(sums, 0, n, weight)
        _add(sums, 1, n, weight * (u_high - u_low))
        for k in range(n):
            _add(sums, 0, k, weight * load(forms, (periods, k)))
    mean, mean_slope = _total(sums, 0, n), np.empty(n)
    for k in range(n):
        mean_slope[k] = _total(sums, 0, k)
    # A lower θ narrows K, which is worth more on a large cell than the curvature that it gives up.
    return mean, mean_slope, mean / (mean + _total(sums, 1, n)) if mean > 0 else 1.0


@inlined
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
    mean, mean_slope, theta = _survey(growth, probabilities, centre, free, down, up, forms)
    values, slopes, sways, curvatures = (
        _zero_lanes(1, 1),
        _zero_lanes(1, n),
        _zero_lanes(1, n),
        _zero_lanes(n, n),
    )
    for block in range(len(growth)):
        chance, wealth = load(probabilities, (block,)), _at_centre(growth, block, centre, free, forms)
        excess, weight = wealth - mean, chance * wealth
        kappa = beta - 2 * aversion * excess
        for k in range(n):
            u = load(forms, (periods, k))
            store(forms, (periods + 1, k), wealth * u - mean_slope[k])
            _add(slopes, 0, k, weight * kappa * u)
            _add(sways, 0, k, weight * wealth * u * u)
        allowance = _remainder(forms, factors, kappa, aversion * theta, down, up) + _ROUNDING * abs(kappa)
        _add(values, 0, 0, weight * (beta + allowance) - aversion * chance * excess * excess)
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
