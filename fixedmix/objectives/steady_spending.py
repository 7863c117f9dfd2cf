"""The sure spending that is as good as the plan's uncertain spending, at each risk aversion."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..plan import Plan
from ..results import Point
from ..wealth import lifetime_figures
from ..wealth.statistics import expected
from .figures import describe
from .scorer import Scorer
from .sweeps import AVERSIONS

_TIE_BREAK = 1e-7
"""A well-funded plan pays everything with many mixes. Of those, the one that leaves the best estate wins."""


class SteadySpending(Scorer):
    title, sweep, maximises, maximises_spending = "Steady spending", AVERSIONS, "steady_spending", True
    risk_axis, relative_cost = "volatility", 2

    @classmethod
    def explanation(cls, plan: Plan) -> str:
        return "The constant spending that is as good as the plan's, at each degree of risk aversion"

    def scores(self, mixes: Floats, settings: Sequence[float]) -> Floats:
        def figures(batch: Floats) -> Floats:
            steady, _, final = lifetime_figures(self.model, batch, settings)
            return steady * (1 + _TIE_BREAK * self._estates(final, settings)) / self.unit

        return self._in_batches(figures, mixes, self.problem.years)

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
