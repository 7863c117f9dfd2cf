"""The sure spending that is as good as the plan's uncertain spending, at each risk aversion."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..arrays import Floats
from ..plan import Plan
from ..results import Point
from ..wealth import LEAST_SHARE, lifetime_figures, spending_runs, spending_weights
from ..wealth.compiled import kernel
from ..wealth.statistics import expected
from .figures import describe
from .scorer import Scorer
from .sweeps import AVERSIONS

_BIN = 0.0005
_TIE_BREAK = 1e-7
"""A well-funded plan pays everything with many mixes. Of those, the one that leaves the best estate wins."""


class SteadySpending(Scorer):
    title, sweep, maximises, maximises_spending = "Steady spending", AVERSIONS, "steady_spending", True
    risk_axis, relative_cost = "volatility", 3

    @classmethod
    def explanation(cls, plan: Plan) -> str:
        return "The constant spending that is as good as the plan's, at each degree of risk aversion"

    def scores(self, mixes: Floats, settings: Sequence[float]) -> Floats:
        """To about a millionth. The shares spent are put in bins, which every risk aversion then shares."""
        problem, weights = self.problem, spending_weights(self.problem).ravel()
        rule, pieces = self.model.rules.spending_rule, []
        bins = round(((rule.ceiling if rule else 1) - LEAST_SHARE) / _BIN) + 2
        utilities = _utilities(bins, tuple(settings))
        for shares, paths in spending_runs(self.model, mixes):
            means = _mean_utilities(shares.reshape(len(shares), len(weights)), weights, utilities)
            estates = self._estates(paths.wealth[:, 0], settings)
            pieces.append(_sure_shares(means, settings) * (1 + _TIE_BREAK * estates))
        return np.concatenate(pieces) * problem.stated_spending / self.unit

    def points(self, mixes: Floats, settings: Sequence[float]) -> list[Point]:
        amounts = (
            lifetime_figures(self.model, mixes, settings).steady.diagonal().tolist() if len(mixes) else []
        )
        return [
            replace(
                point, risk_aversion=float(aversion), steady_spending=amount, objective=amount / self.unit
            )
            for point, aversion, amount in zip(describe(self.model, mixes), settings, amounts, strict=True)
        ]

    def _estates(self, final: Floats, aversions: Sequence[float]) -> Floats:
        """About the logarithm of the certainty equivalent of what is left: (mixes, aversions)."""
        problem = self.problem
        logs = np.log1p(np.maximum(final, 0) / problem.prices[-1] / self.unit)
        mean = expected(logs, problem.probabilities)[:, None]
        variance = expected((logs - mean) ** 2, problem.probabilities)[:, None]
        return mean + (1 - np.asarray(aversions)) * variance / 2


@lru_cache(16)
def _utilities(bins: int, aversions: tuple[float, ...]) -> Floats:
    """(bins, aversions): the share at each bin's edge to the power 1 − aversion or, at 1, its logarithm."""
    logs, powers = np.log(LEAST_SHARE + _BIN * np.arange(bins))[:, None], 1 - np.array(aversions)
    return np.where(np.abs(powers) < 1e-6, logs, np.exp(powers * logs))


def _sure_shares(utilities: Floats, aversions: Sequence[float]) -> Floats:
    powers = 1 - np.array(aversions, dtype=np.float64)
    logarithmic = np.abs(powers) < 1e-6
    logs = np.log(utilities, out=utilities.copy(), where=~logarithmic)
    return np.exp(logs / np.where(logarithmic, 1, powers))


@kernel
def _mean_utilities(shares: Floats, weights: Floats, utilities: Floats) -> Floats:
    """(mixes, outcomes) in, (mixes, aversions) out. Each weight is split between its bin's two edges."""
    means, masses = np.zeros((len(shares), utilities.shape[1])), np.zeros(len(utilities))
    for mix in range(len(shares)):
        for outcome in range(len(weights)):
            # Rounded, so that spending that is paid in full ties exactly, even in single precision.
            place = np.rint((shares[mix, outcome] - LEAST_SHARE) * (100 / _BIN)) / 100
            place = min(max(place, 0.0), len(masses) - 1.01)
            edge = int(place)
            masses[edge] += weights[outcome] * (edge + 1 - place)
            masses[edge + 1] += weights[outcome] * (place - edge)
        for edge in range(len(masses)):
            for aversion in range(utilities.shape[1] if masses[edge] else 0):
                means[mix, aversion] += masses[edge] * utilities[edge, aversion]
            masses[edge] = 0
    return means
