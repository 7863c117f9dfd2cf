"""The most that can be spent at each chance of lasting."""

from collections.abc import Sequence
from dataclasses import replace

from ..arrays import Floats
from ..results import Point
from ..wealth import at_chances, max_spending_multiple
from .figures import describe
from .scorer import Scorer

_SEARCHING = 1e-4
"""Leaves an error of about a millionth, for one walk fewer than the figure that is shown."""


class Spending(Scorer):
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
