"""Points that cover a frontier evenly, dents included.

A sweep of β finds only the frontier's convex hull. So β is aimed at evenly spaced places first, and where
no β reaches a place, the mean is maximised under a cap on risk.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..wealth.compiled import kernel
from .archive import Archive
from .targets import MEAN, SAFETY, Target, Targets

_CLOSE = 0.18
"""A point serves a place if it lies within this share of the even spacing."""
_MOST_CHECKS = 4
_BY_CHART = 0.1
"""Over a long horizon the spread of wealth explodes with volatility, and would crowd the risky end."""
_ALL_STOCKS, _RISKY_GAP = 0.16, 1.3
"""Past about the volatility of a broad stock market, the gaps are up to this many times the average."""


def favouring_caution(volatilities: Floats) -> Floats:
    """Rising volatilities as places from 0 to 1, stretched where they are those of mixes that people hold."""
    low, high = volatilities[0], volatilities[-1]
    edge = min(max(_ALL_STOCKS, low), high)
    share = min(1 - (high - edge) / (high - low) / _RISKY_GAP, 2 * (edge - low) / (high - low))
    return (
        np.interp(volatilities, [low, edge, high], [0, share, 1])
        if low < edge < high
        else (volatilities - low) / (high - low)
    )


def rising(values: Floats) -> Floats:
    """The values made never to fall: halfway between the greatest so far and the least still to come."""
    return (np.maximum.accumulate(values) + np.minimum.accumulate(values[::-1])[::-1]) / 2


def undominated(figures: Floats) -> Ints:
    """The rows that no other beats on both mean and safety, from the safest on."""
    return _undominated(figures, np.argsort(-figures[:, SAFETY], kind="stable"))


class ParetoFront:
    """The mixes that no other beats on both mean and safety, from lower risk to higher."""

    def __init__(
        self, figures: Floats, by_root: bool, volatilities: Callable[[Ints], Floats] | None = None
    ) -> None:
        """`by_root` says that safety is minus a variance, which a chart shows by its square root.

        `volatilities` gives the yearly volatility of some rows of the figures.
        """
        self.rows = undominated(figures)
        self.mean, self.safety = figures[self.rows, MEAN], figures[self.rows, SAFETY]
        self._by_root = by_root
        self._risk = np.sqrt(-self.safety) if by_root else -self.safety
        lengths = np.hypot(*(np.diff(axis) / (np.ptp(axis) or 1) for axis in (self.mean, self._risk)))
        self.places = np.append(0, lengths.cumsum())
        """How far along the curve each mix lies: mostly by its volatility, and a little on a square chart."""
        if volatilities and np.ptp(yearly := rising(volatilities(self.rows))) > 0:
            self.places = _BY_CHART * self.places / self.places[-1] + favouring_caution(yearly)

    def unserved(self, count: int, settled: Ints) -> Floats:
        """Those of `count` evenly spaced places that none of the `settled` rows is close to."""
        places, spacing = np.linspace(0, self.places[-1], count, retstep=True)
        distances = np.abs(places[:, None] - self.places[self.among(settled)])
        return places[distances.min(axis=1, initial=np.inf) > _CLOSE * spacing]

    def among(self, rows: Ints) -> Bools:
        return np.isin(self.rows, rows, kind="table")

    def safety_at(self, places: Floats) -> Floats:
        risk = np.interp(places, self.places, self._risk)
        return np.minimum(-(risk**2) if self._by_root else -risk, self.safety[0])

    def beta_at(self, places: Floats) -> Floats:
        """A guess at the β whose best mix lies at each place."""
        hull, betas = self._hull()
        if not len(betas):
            return np.full(len(places), 0.5)
        middles = (self.places[hull[:-1]] + self.places[hull[1:]]) / 2
        return np.interp(places, [0, *middles, self.places[-1]], [0, *betas, 1])

    def beta_of(self, chosen: Ints) -> Floats:
        """For mixes by their number on the front: a β at which each is best or, in a dent, the β at which
        the mixes on either side of the dent tie."""
        hull, betas = self._hull()
        betas = np.concatenate([[0], betas, [1]])
        edge = np.searchsorted(hull, chosen)
        result = np.where(hull[edge] == chosen, (betas[edge] + betas[edge + 1]) / 2, betas[edge])
        result[chosen == hull[-1]], result[chosen == 0] = 1, 0
        return result

    def spread(self, count: int, settled: Ints) -> Ints:
        """The numbers on the front of up to `count` mixes, evenly spread, with both ends. A `settled` row
        is preferred, and a jump in the frontier counts as one space, however long."""
        size = len(self.rows)
        if size <= count:
            return np.arange(size)
        lengths = np.diff(self.places)
        for _ in range(4):
            lengths = np.minimum(lengths, lengths.sum() / (count - 1))
        places = np.append(0, lengths.cumsum())
        wanted, spacing = np.linspace(0, places[-1], count, retstep=True)
        costs = np.abs(wanted[:, None] - places) + (_CLOSE + 0.1) * spacing * ~self.among(settled)
        chosen = [0]
        for number in range(1, count - 1):
            first = chosen[-1] + 1
            chosen.append(first + int(costs[number, first : size - count + number + 1].argmin()))
        return np.array([*chosen, size - 1])

    def _hull(self) -> tuple[Ints, Floats]:
        """The numbers of the mixes on the convex hull, and the β at which each ties with the next."""
        hull = _convex_hull(self.mean, self.safety)
        gained, lost = np.diff(self.mean[hull]), -np.diff(self.safety[hull])
        return hull, lost / (gained + lost)


def cover(
    archive: Archive,
    search: Callable[[Sequence[Target]], object],
    count: int,
    front_now: Callable[[], ParetoFront],
) -> list[tuple[int, float]]:
    """Search until each of `count` evenly spread mixes is the best for a target. Returns rows and β."""
    searched: list[Target] = []

    def extend(targets: list[Target]) -> tuple[ParetoFront, Ints]:
        if fresh := [target for target in dict.fromkeys(targets) if target not in searched]:
            search(fresh)
            searched.extend(fresh)
        return front_now(), archive.best(Targets.of(searched))

    front, settled = extend([Target.trade_off(beta) for beta in (0, 0.5, 1)])
    for _ in range(2):
        betas = front.beta_at(front.unserved(count, settled))
        front, settled = extend([Target.trade_off(beta) for beta in betas.tolist()])
    floors = front.safety_at(front.unserved(count, settled))
    for _ in range(_MOST_CHECKS):
        front, settled = extend([Target.richest(floor) for floor in floors.tolist()])
        chosen = front.spread(count, settled)
        floors = front.safety[chosen[~front.among(settled)[chosen]]]
        if not len(floors):
            break
    # A β that was searched is better than one read off the hull.
    asked = {
        row: target.weights[MEAN]
        for row, target in zip(settled.tolist(), searched, strict=True)
        if target.floor == -np.inf
    }
    pairs = zip(front.rows[chosen].tolist(), front.beta_of(chosen).tolist(), strict=True)
    return [(row, asked.get(row, beta) if 0 < beta < 1 else beta) for row, beta in pairs]


@kernel
def _undominated(figures: Floats, safest_first: Ints) -> Ints:
    """Figures that differ only by rounding count as equal, so that twin assets give no twin points."""
    rows, count = np.empty(len(figures), np.int64), 0
    for row in safest_first:
        if count:
            mean, safety = figures[rows[count - 1], MEAN], figures[rows[count - 1], SAFETY]
            if figures[row, MEAN] <= mean + 1e-12 * abs(mean):
                continue
            count -= figures[row, SAFETY] >= safety - 1e-12 * abs(safety)
        rows[count] = row
        count += 1
    return rows[:count]


@kernel
def _convex_hull(mean: Floats, safety: Floats) -> Ints:
    hull, count = np.empty(len(mean), np.int64), 0
    for c in range(len(mean)):
        while count >= 2:
            a, b = hull[count - 2], hull[count - 1]
            if (mean[b] - mean[a]) * (safety[a] - safety[c]) > (mean[c] - mean[a]) * (safety[a] - safety[b]):
                break
            count -= 1
        hull[count] = c
        count += 1
    return hull[:count]
