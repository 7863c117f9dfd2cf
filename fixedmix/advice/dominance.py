"""Is a strategy beaten by another, on the figures that the client is shown?"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..objectives import measure, objective_of
from ..plan import Strategy
from ..problem import Problem
from ..results import Point
from .comparison import LEVEL
from .spending import has_withdrawals

_CLEAR_SPENDING, _CLEAR_CHANCE = 0.025, 0.04
"""Smaller leads are within what a near-best mix gives up, or what another set of scenarios would change."""
_LENIENCE = 1.5


class Dominance:
    """One strategy beats another if it is behind on none of the figures, and clearly ahead on one.

    They are safe spending at the plan's probability, the probability of success and each goal's chance.
    Where the aim is wealth, a rival must also leave no less: in the median, and for a saver in a bad case.
    """

    def __init__(self, problem: Problem, rivals: Sequence[Point]) -> None:
        self._problem, self.rivals = problem, list(rivals)
        self._measured: dict[str, Point] = {}

    def beaten(self, strategy: Strategy, lenient: bool = False) -> bool:
        """`lenient` asks for wider leads, as a reason to trade needs."""
        own = self._measure(strategy)
        return any(self._beats(rival, own, _LENIENCE if lenient else 1) for rival in self.rivals)

    def unbeaten(self, point: Point) -> Point:
        """The point or, if it is beaten, the rival nearest to it in risk that beats it and is not."""
        own = self._measure(point.strategy)
        better = [each for each in self.rivals if self._beats(each, own, 1)]
        better.sort(key=lambda each: abs((each.volatility or 0) - (point.volatility or 0)))
        return next((each for each in better if not self.beaten(each.strategy)), point)

    def matches(self, rival: Point, strategy: Strategy) -> bool:
        """Whether `rival` is behind on none of the figures, and ahead on one by any margin."""
        leads = self._leads(self._measure(rival.strategy), self._measure(strategy))[0]
        return bool(leads.min() >= -1e-9 and leads.max() > 1e-9)

    def _beats(self, rival: Point, own: Point, scale: float) -> bool:
        # The chances do not depend on a point's setting, and rule out most rivals without a simulation.
        if (self._chances(rival) < self._chances(own) - LEVEL).any():
            return False
        leads, clear = self._leads(self._measure(rival.strategy), own)
        return bool((leads >= -LEVEL).all() and (leads >= scale * clear - 1e-9).any())

    def _chances(self, point: Point) -> Floats:
        return np.array([1 - point.run_out, *(point.goal_chances or ())])

    def _leads(self, rival: Point, own: Point) -> tuple[Floats, Floats]:
        """The rival's lead on each figure, as a share of an amount or in points, and what a clear one is."""
        plan = self._problem.plan
        objective, tolerance = objective_of(plan), plan.recommendation.tolerance
        amounts = {"safe_spending": max(_CLEAR_SPENDING, 2 * tolerance)}
        if objective.maximises == "steady_spending":
            amounts["steady_spending"] = amounts["safe_spending"]
        if not objective.maximises_spending:
            amounts["median"] = np.inf
        if not has_withdrawals(self._problem):
            amounts["bad_case"] = np.inf
        ahead, behind = (np.array([getattr(each, key) or 0.0 for key in amounts]) for each in (rival, own))
        shares = (ahead - behind) / np.maximum(np.maximum(abs(ahead), abs(behind)), 1e-12)
        chances = self._chances(rival) - self._chances(own)
        clear = [*amounts.values(), *[max(_CLEAR_CHANCE, 3 * tolerance)] * len(chances)]
        return np.append(shares, chances), np.array(clear)

    def _measure(self, strategy: Strategy) -> Point:
        if (key := strategy.model_dump_json()) not in self._measured:
            self._measured[key] = measure(self._problem, "tax", strategy)
        return self._measured[key]
