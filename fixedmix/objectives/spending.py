"""The most that can be spent at each chance of lasting."""

from collections.abc import Sequence
from dataclasses import replace

from ..arrays import Floats
from ..plan import Plan
from ..results import Point
from ..search.effort import Effort, stepped
from ..search.surrogate import Margins
from ..wealth import at_chances, max_spending_multiple
from .figures import describe
from .margins import spending_margins
from .scorer import Scorer
from .sweeps import CHANCES

_SEARCHING = 1e-4
"""Leaves an error of about a millionth, for one walk fewer than the figure that is shown."""


class Spending(Scorer):
    title, sweep, maximises, maximises_spending = "Safe spending", CHANCES, "safe_spending", True
    risk_axis, relative_cost = "chance", 2

    @classmethod
    def explanation(cls, plan: Plan) -> str:
        return "The most that can be spent, at each probability of success"

    def effort(self) -> Effort:
        # A quantile has many more peaks than a chance, whose ties the mean breaks.
        return stepped(self.problem.scenarios.count)._replace(surrogate=2)

    def margins(self, settings: Sequence[float]) -> Margins | None:
        return None if self.jumps else spending_margins(self.model, settings)

    def scores(self, mixes: Floats, settings: Sequence[float]) -> Floats:
        def figures(batch: Floats) -> Floats:
            scales = max_spending_multiple(self.model, batch, _SEARCHING)
            return at_chances(scales, self.problem.probabilities, settings)

        return self._in_batches(figures, mixes, 16) * self.problem.stated_spending / self.unit

    def points(self, mixes: Floats, settings: Sequence[float]) -> list[Point]:
        return [
            replace(point, chance=float(chance), objective=(point.safe_spending or 0.0) / self.unit)
            for point, chance in zip(describe(self.model, mixes, list(settings)), settings, strict=True)
        ]
