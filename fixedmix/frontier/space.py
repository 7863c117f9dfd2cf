"""What a solve chooses among: the grid of mixes, or of a glide's two ends, and where on it to start."""

from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError
from ..plan import ACCOUNTS, Rules
from ..problem import Problem
from ..problem.bounds import bounds_of
from ..results import Point
from ..search.conflicts import first_mix
from ..search.grid import TOLERANCE, grid_for
from ..search.quadratic import nearest_allowed

MOST_BAND = 0.1
SAMPLE_SIZE = 128
"""Scenarios on which candidates are screened, where there are at least three times as many."""
_MOST_SAMPLED = 100_000
"""Periods from which the assets' covariances are taken."""


class SearchSpace:
    """Making one raises an InputError if the plan cannot be solved, as when its limits conflict."""

    def __init__(self, problem: Problem, rules: Rules | None = None) -> None:
        _check_band(problem.plan.band)
        self.problem, grid = problem, grid_for(problem)
        self.rules = problem.plan.rules if rules is None else rules
        start = first_mix(problem, grid)
        self.grid = grid.doubled() if self.rules.searches_end else grid
        self.start = np.tile(start, self.grid.parts)

    @cached_property
    def sample(self) -> Problem:
        """The problem on scenarios spread evenly from poor markets to good ones, or itself if it has few."""
        problem = self.problem
        if len(likely := np.flatnonzero(problem.probabilities)) < 3 * SAMPLE_SIZE:
            return problem
        growth = np.log1p(np.maximum(problem.returns.mean(axis=2), -0.99)).sum(axis=1)
        ranked = likely[np.argsort(growth[likely], kind="stable")]
        places = ((np.arange(SAMPLE_SIZE) + 0.5) * len(ranked) / SAMPLE_SIZE).astype(int)
        return Problem(problem.given.subset(ranked[places]), problem.plan)

    @cached_property
    def today(self) -> Floats:
        """The shares held today (assets,), with a deferred dollar counted after tax; all 0 if none are."""
        problem = self.problem
        held = sum(problem.held(account) for account in ACCOUNTS)
        held = held - problem.plan.deferred_rate * problem.held("deferred")
        return held / (held.sum() or 1)

    def allows(self, mixes: Floats) -> Bools:
        """Which of the mixes (M, assets) keep the bounds and limits, on the grid or off it."""
        allowed = np.ones(len(mixes), np.bool_)
        for bound in bounds_of(self.problem):
            allowed &= bound.sign * (mixes @ bound.weights - bound.level) <= TOLERANCE
        return allowed

    def nearest(self, mixes: Floats, step: float | None = None) -> Floats:
        """An allowed mix near each of `mixes` (M, assets), in the plan's steps or in those given.

        One with none in reach is left out.
        """
        grid = grid_for(self.problem, step)
        return grid.shares(nearest_allowed(grid, mixes * grid.units))

    def row(self, point: Point) -> Floats:
        """A point's shares (width,), as far as its assets are in use here."""
        ends = (point.mix, point.end_mix or point.mix)[: self.grid.parts]
        shares = np.array([[end.get(asset, 0.0) for asset in self.problem.assets] for end in ends]) + 1e-9
        return (shares / shares.sum(axis=1, keepdims=True)).ravel()

    def near_today(self) -> Floats:
        """Today's mix, and that mix with one holding sold for another asset: shares (mixes, width).

        The tax due now has a kink at each holding, and can have a peak on either side of it.
        """
        today, alone = self.today, np.eye(len(self.today))
        sold = np.argsort(-today, kind="stable")[: min(np.count_nonzero(today), 8)]
        swaps = today + today[sold, None, None] * (alone - alone[sold, None])
        return np.tile(np.unique(swaps.reshape(-1, len(today)), axis=0), self.grid.parts)

    def steep_glides(self, glide: Floats) -> Floats:
        """Glides (M, width) from the riskier end of this one to low-risk mixes, and from those back to it."""
        ends = glide.reshape(2, -1)
        riskier = ends[self._steady_volatilities(ends).argmax()]
        corners = np.vstack([self.nearest(np.eye(len(riskier))), ends])
        safest = corners[np.argsort(self._steady_volatilities(corners), kind="stable")[:2]]
        safer = np.vstack([safest, (safest + riskier) / 2])
        risky = np.broadcast_to(riskier, safer.shape)
        return np.vstack([np.hstack([risky, safer]), np.hstack([safer, risky])])

    def shortened_glides(self, glide: Floats) -> Floats:
        """Glides (M, width) along parts of this one. Between nearer thresholds, each is much the same."""
        start, end = glide.reshape(2, -1)
        parts = np.array([(0, 0.3), (0, 0.5), (0, 0.75), (0.25, 1), (0.5, 1)])
        return (start + parts[:, :, None] * (end - start)).reshape(len(parts), -1)

    def volatilities(self, mixes: Floats) -> Floats:
        """About the yearly volatility of each of the mixes (M, width), for far less than a simulation."""
        count = len(self.problem.assets)
        start, end, (mean, square) = mixes[:, :count], mixes[:, -count:], self._glided
        if (given := self.rules.end_mix) is not None:
            end = self.problem.weights(given)
        middle, change = start + mean * (end - start), end - start
        steady, moving = (self._steady_volatilities(each) ** 2 for each in (middle, change))
        return np.sqrt(np.maximum(steady + (square - mean**2) * moving, 0))

    def _steady_volatilities(self, mixes: Floats) -> Floats:
        return np.sqrt(np.maximum(np.einsum("mi,ij,mj->m", mixes, self._covariances, mixes), 0))

    @cached_property
    def _glided(self) -> tuple[float, float]:
        """The mean, over the years, of how far the glide has gone, and of its square."""
        glide, years = self.rules.glide, self.problem.years
        if glide is None:
            return 0.0, 0.0
        if glide.by == "funding":
            # It depends on the markets, so every place along the glide counts alike.
            return 1 / 2, 1 / 3
        gone = np.interp(np.arange(years), (glide.from_year, glide.to_year or years), (0, 1))
        return float(gone.mean()), float((gone**2).mean())

    @cached_property
    def _covariances(self) -> Floats:
        problem = self.problem
        count, periods, width = problem.returns.shape
        likely = np.flatnonzero(problem.probabilities)
        chosen = likely[:: -(-count * periods // _MOST_SAMPLED)]
        weights = np.repeat(problem.probabilities[chosen], periods)[:, None]
        weights /= weights.sum()
        returns = problem.returns[chosen].reshape(-1, width)
        returns = returns - (weights * returns).sum(axis=0)
        return np.einsum("ti,tj->ij", weights * returns, returns) * problem.periods_per_year


def _check_band(band: float) -> None:
    if band > MOST_BAND:
        raise InputError(
            f"A solve takes a band of at most {MOST_BAND * 100:g} points, not {band * 100:g}. "
            "Under a wider one the holdings need not follow the mix, and so could break its bounds and "
            "limits. Narrow it: wider bands can still be evaluated and compared.",
            ("band",),
        )
