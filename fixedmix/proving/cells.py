"""Bound a cell, cut away the part of it that cannot beat a target, and split the rest.

A cell (2, assets) holds each asset's lowest and highest share. It stands for the mixes between those that
keep the limits.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..problem import Problem
from ..search.grid import TOLERANCE, limit_row
from ..wealth.compiled import inlined, kernel, uncounted
from ..wealth.lanes import WIDTH, in_blocks
from .envelope import envelope
from .peak import convexifying_shift, peak

_ROUNDING = 1e-13


class Market(NamedTuple):
    """A problem for the kernel. Mixes keep floors ≤ rows @ mix ≤ ceilings, and row 0 adds up the shares."""

    growth: Floats
    """1 + return, shaped (blocks, periods, assets, WIDTH)."""
    probabilities: Floats
    """(blocks, WIDTH)"""
    rows: Floats
    floors: Floats
    ceilings: Floats

    def allows(self, mixes: Floats) -> Bools:
        levels = np.einsum("mi,ri->mr", mixes, self.rows)
        return np.logical_and.reduce(
            (levels >= self.floors - TOLERANCE) & (levels <= self.ceilings + TOLERANCE), axis=1
        )


def growth_of(problem: Problem) -> Floats:
    """What a unit becomes in a period, in the objective's money: (scenarios, periods, assets)."""
    if problem.objective_money == "future":
        return 1 + problem.returns
    return (1 + problem.returns) * (problem.prices[:-1] / problem.prices[1:]).T[:, :, None]


def market_for(problem: Problem) -> Market:
    limits = [limit_row(limit, problem.assets, 1, on_grid=False) for limit in problem.plan.limits]
    rows, floors, ceilings = map(
        np.array, zip((np.ones(len(problem.assets)), 1.0, 1.0), *limits, strict=True)
    )
    probabilities = np.pad(problem.probabilities, (0, -len(problem.probabilities) % WIDTH))
    return Market(in_blocks(growth_of(problem)), probabilities.reshape(-1, WIDTH), rows, floors, ceilings)


@uncounted
def _row_range(row: Floats, cell: Floats) -> tuple[float, float]:
    least = most = 0.0
    for asset in range(len(row)):
        at_low, at_high = row[asset] * cell[0, asset], row[asset] * cell[1, asset]
        least, most = least + min(at_low, at_high), most + max(at_low, at_high)
    return least, most


@uncounted
def _tighten(market: Market, units: int, cell: Floats) -> bool:
    """Shrink a cell to what each row allows and, if `units` is not 0, to the grid. False if it is empty."""
    for _ in range(2):
        for number in range(len(market.rows) - 1, -1, -1):
            row = market.rows[number]
            least, most = _row_range(row, cell)
            can_rise, can_fall = market.ceilings[number] - least, most - market.floors[number]
            if min(can_rise, can_fall) < -_ROUNDING:
                return False
            for asset in range(len(row)):
                low, high = cell[0, asset], cell[1, asset]
                if row[asset] != 0:
                    above, below = (can_rise, can_fall) if row[asset] > 0 else (can_fall, can_rise)
                    cell[1, asset] = min(high, low + (above + _ROUNDING) / abs(row[asset]))
                    cell[0, asset] = max(low, high - (below + _ROUNDING) / abs(row[asset]))
                if units:
                    cell[0, asset] = np.ceil(cell[0, asset] * units - 1e-6) / units
                    cell[1, asset] = np.floor(cell[1, asset] * units + 1e-6) / units
                if cell[0, asset] > cell[1, asset]:
                    return False
    return True


@uncounted
def _place_centre(cell: Floats, centre: Floats) -> None:
    """The mix that is the same part of the way up every range. A cell with no room shrinks to it."""
    least = most = 0.0
    for asset in range(len(centre)):
        least, most = least + cell[0, asset], most + cell[1, asset]
    roomy = least < 1 - 10 * _ROUNDING and most > 1 + 10 * _ROUNDING
    part = (1 - least) / (most - least) if roomy else (0.0 if least >= 1 - 10 * _ROUNDING else 1.0)
    for asset in range(len(centre)):
        centre[asset] = cell[0, asset] + part * (cell[1, asset] - cell[0, asset])
        if not roomy:
            cell[0, asset] = cell[1, asset] = centre[asset]


@inlined
def _equations(market: Market, cell: Floats, free: Ints) -> tuple[Floats, Floats]:
    """The rows that can bind, as equations on the unit box: the free assets, then a slack for each limit."""
    n = len(free)
    binding, count = np.empty(len(market.rows), np.int64), 0
    for number in range(len(market.rows)):
        least, most = _row_range(market.rows[number], cell)
        if number == 0 or least < market.floors[number] or most > market.ceilings[number]:
            binding[count] = number
            count += 1
    rows, levels = np.zeros((count, n + count - 1)), np.empty(count)
    for k in range(count):
        row = market.rows[binding[k]]
        least, most = _row_range(row, cell)
        floor, ceiling = max(market.floors[binding[k]], least), min(market.ceilings[binding[k]], most)
        scale = 1 / max(most - least, 1e-3)
        for asset in range(len(row)):
            floor, ceiling = floor - row[asset] * cell[0, asset], ceiling - row[asset] * cell[0, asset]
        levels[k] = floor * scale
        for i in range(n):
            rows[k, i] = row[free[i]] * (cell[1, free[i]] - cell[0, free[i]]) * scale
        if k:
            rows[k, n + k - 1] = (floor - ceiling) * scale
    return rows, levels


@inlined
def _concave_on_unit_box(
    slope: Floats, curvature: Floats, down: Floats, up: Floats, size: int
) -> tuple[float, Floats, Floats]:
    """A concave constant + slope·x − ½ x·bowl·x above a quadratic in d, where d = down + x (up − down)."""
    n = len(slope)
    widths, square = np.empty(n), 0.0
    for i in range(n):
        widths[i] = up[i] - down[i]
        square += widths[i] ** 2
    # Only moves with Σ d = 0 count, so the curvature across that plane is taken out.
    across, both = np.zeros(n), 0.0
    for i in range(n):
        for j in range(n):
            across[i] += curvature[i, j] * widths[j] ** 2 / square
        both += across[i] * widths[i] ** 2 / square
    constant, linear, bowl = 0.0, np.zeros(size), np.zeros((size, size))
    for i in range(n):
        pull = 0.0
        for j in range(n):
            within = curvature[i, j] - across[i] - across[j] + both
            pull += within * down[j]
            bowl[i, j] = -within * widths[i] * widths[j]
        constant += (slope[i] + 0.5 * pull) * down[i]
        linear[i] = (slope[i] + pull) * widths[i]
    # Adding x (1 − x), which is not negative on the box, makes it concave.
    shift = convexifying_shift(bowl, n)
    for i in range(n):
        bowl[i, i] += shift
        linear[i] += 0.5 * shift
    return constant, linear, bowl


@inlined
def _free_moves(cell: Floats, centre: Floats) -> tuple[Ints, Floats, Floats]:
    """The assets whose share can vary, and how far each can go down (a negative number) and up."""
    free, down, up, n = np.empty(len(centre), np.int64), np.empty(len(centre)), np.empty(len(centre)), 0
    for asset in range(len(centre)):
        if cell[1, asset] > cell[0, asset]:
            free[n], down[n], up[n] = asset, cell[0, asset] - centre[asset], cell[1, asset] - centre[asset]
            n += 1
    return free[:n], down[:n], up[:n]


@uncounted
def _cut(cell: Floats, free: Ints, net: Floats, excess: float) -> None:
    """Drop the shares at which the net slope alone takes the bound down by `excess`."""
    for i in range(len(free)):
        if 0 < excess < abs(net[i]):
            width = (cell[1, free[i]] - cell[0, free[i]]) * excess / abs(net[i])
            if net[i] > 0:
                cell[0, free[i]] = cell[1, free[i]] - width
            else:
                cell[1, free[i]] = cell[0, free[i]] + width


@uncounted
def _asset_to_split(cell: Floats, free: Ints, sway: Floats, x: Floats) -> int:
    """The asset whose range moves wealth most, with a lean to one whose peak is at an end of its range."""
    # A floor under the sway sees that every range is split in the end.
    floor = 1e-300
    for i in range(len(free)):
        floor = max(floor, 1e-4 * sway[i])
    best, chosen = -1.0, free[0]
    for i in range(len(free)):
        lean = 1 - 3.5 * x[i] * (1 - x[i]) if 0 <= x[i] <= 1 else 1.0
        score = (cell[1, free[i]] - cell[0, free[i]]) * np.sqrt(sway[i] + floor) * lean
        if score > best:
            best, chosen = score, free[i]
    return chosen


@inlined
def _bound(market: Market, beta: float, target: float, cell: Floats, mix: Floats) -> tuple[float, int]:
    """The cell's bound and the asset to split on, or −1. Cuts the cell, and puts its peak in `mix`."""
    _place_centre(cell, mix)
    free, down, up = _free_moves(cell, mix)
    value, slope, curvature, sway = envelope(market.growth, market.probabilities, beta, mix, free, down, up)
    if len(free) == 0:
        return value, -1
    rows, levels = _equations(market, cell, free)
    constant, slope, bowl = _concave_on_unit_box(slope, curvature, down, up, rows.shape[1])
    rise, x, net = peak(bowl, slope, rows, levels, target - value - constant)
    bound = value + constant + rise
    if rise == -np.inf and np.isfinite(value + constant):
        return -np.inf, -1
    if not np.isfinite(bound):
        # An overflow says nothing about the cell; its halves will do better.
        return np.inf, _asset_to_split(cell, free, sway, x)
    for i in range(len(free)):
        mix[free[i]] = cell[0, free[i]] + x[i] * (up[i] - down[i])
    _cut(cell, free, net, bound - target)
    return bound, _asset_to_split(cell, free, sway, x)


@kernel
def examine(
    market: Market, beta: float, target: float, units: int, cells: Floats
) -> tuple[Floats, Floats, Floats, Ints]:
    """For N cells: their bounds (N,), their peaks (N, assets), what is left of each, and its asset to split.

    No mix in a cell scores above its bound, and none cut away scores above `target`. With `units` steps to
    the whole, that is said of the mixes on that grid; with 0, of all. An empty cell's bound is −∞, and the
    asset is −1 for a cell that is empty or holds one mix.
    """
    bounds, peaks = np.full(len(cells), -np.inf), np.zeros((len(cells), cells.shape[2]))
    left, assets = cells.copy(), np.full(len(cells), -1)
    for number in range(len(cells)):
        if _tighten(market, units, left[number]):
            bounds[number], assets[number] = _bound(market, beta, target, left[number], peaks[number])
    return bounds, peaks, left, assets
