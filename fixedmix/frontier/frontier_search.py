"""The search for one of the two frontiers: quick pilots, if there is a choice to settle, then in full."""

from collections.abc import Sequence
from time import perf_counter

import numpy as np

from ..arrays import Floats
from ..objectives import objective_for, objective_of
from ..objectives.sweeps import AVERSIONS, covering_aversions, first_aversions, some_of
from ..plan import Location
from ..results import Point, TaxMode
from ..search import paper
from ..search.effort import Effort
from ..wealth import first_location
from .asset_location import WORTH_A_MOVE, WORTH_A_SOLVE, LocationSearch
from .grid_search import GridSearch, Method
from .space import SearchSpace
from .threads import SolverThreads

_MOST_RELOCATIONS = 6
_MOST_SOLVES = 3
_RIVALS_WORK = 2e5
"""Returns, times the second-best mixes or locations that are followed up."""


class FrontierSearch:
    """`run` may go on in one thread while another asks for `points` and `progress`.

    With no `settings`, the frontier is covered evenly.
    """

    def __init__(
        self,
        space: SearchSpace,
        side: TaxMode,
        pool: SolverThreads,
        settings: Sequence[float] | None,
        method: Method | None,
        start: Sequence[Point] = (),
    ) -> None:
        self.problem, self._space, self._side, self._pool = space.problem, space, side, pool
        self._settings, self._method, plan = settings, method, space.problem.plan
        self._effort = objective_for(self.problem, side).effort()
        self._locates = side == "tax" and plan.has_shelter and plan.location is None
        self._spreads = settings is None and objective_of(plan).sweep is AVERSIONS
        self.location = first_location(self.problem) if self._locates else plan.location
        self._known = [np.array([space.row(point) for point in start])] if start else []
        """The best mixes of an earlier answer and of the pilots."""
        self._work: list[GridSearch | LocationSearch] = []
        self._final: tuple[Point, ...] | None = None
        self.seconds = 0.0
        self._shown = self._attempt(first_aversions(plan.objective.points) if self._spreads else settings)

    @property
    def scored(self) -> int:
        return sum(each.scored for each in self._work)

    @property
    def progress(self) -> float:
        if self._final is not None:
            return 1.0
        width, count = self._space.grid.width, self.problem.plan.objective.points
        each = paper.usual_cost(width) if self._method else self._effort.usual_cost(width)
        searched = len(self._settings) if self._settings else 1.75 * count
        # How long a search will go on is not known, so the share nears 1 ever more slowly.
        share = self.scored / (each * (searched + 12 * self._locates))
        return 0.99 * share / (1 + share**3) ** (1 / 3)

    def sketch(self) -> None:
        self._shown.sketch()

    def points(self) -> tuple[Point, ...]:
        """The result or, until there is one, the best so far."""
        return self._shown.points() if self._final is None else self._final

    def run(self) -> None:
        began, settings = perf_counter(), self._settings
        self.locate()
        if self._spreads:
            settings = covering_aversions(self.problem.plan.objective.points, self._volatilities_at)
        if self._known:
            self._show(self._attempt(settings))
        for solves in range(1, _MOST_SOLVES + 1):
            self._shown.run()
            if not self._locates or solves == _MOST_SOLVES or not self._relocate(self._shown):
                break
            self._show(self._attempt(settings, self._effort.warm()))
        self._final = self._shown.result()
        self.seconds = perf_counter() - began

    def locate(self) -> None:
        """If the location is left to the search, improve it and a few mixes in turn."""
        for _ in range(_MOST_RELOCATIONS if self._locates else 0):
            pilot = self._pilot(
                objective_of(self.problem.plan).sweep.pilots(self.problem.plan.objective), self.location
            )
            if not self._relocate(pilot, piloting=True):
                break

    def _relocate(self, attempt: GridSearch, piloting: bool = False) -> bool:
        """Move to a better location, if there is one, for the mixes that an attempt found."""
        assert self.location
        rows, settings = attempt.chosen()
        self._known.append(attempt.shares(rows))
        # A mix that is nearly as good may be the best under another location.
        tried = attempt.leaders(self._affordable(1) // 2 or 1) if piloting else some_of(rows)
        locator = LocationSearch(
            self._space, self._pool, self.location, attempt.shares(tried), some_of(settings)
        )
        self._work.append(locator)
        self.location = locator.improved(WORTH_A_MOVE if piloting else WORTH_A_SOLVE)
        if piloting and self.location == locator.location:
            self.location = self._best_rival(locator, some_of(settings))
        return self.location != locator.location

    def _best_rival(self, locator: LocationSearch, settings: Sequence[float]) -> Location:
        """A location that loses on another's mixes may win on its own."""
        best, record = locator.location, WORTH_A_MOVE
        for rival in locator.runners_up(min(self._affordable(2), 12)):
            pilot = self._pilot(settings, rival)
            if (rating := locator.rating(rival, pilot.shares(pilot.chosen()[0]))) > record:
                best, record = rival, rating
        return best

    def _affordable(self, least: int) -> int:
        """How many second bests to follow up: more on a small problem, which is rougher and costs less."""
        return int(np.clip(_RIVALS_WORK / self.problem.returns.size, least, 40))

    def _volatilities_at(self, aversions: Sequence[float]) -> Floats:
        pilot = self._pilot(aversions, self.location)
        return self._space.volatilities(pilot.shares(pilot.chosen()[0]))

    def _pilot(self, settings: Sequence[float], location: Location | None) -> GridSearch:
        """A quick search, by the default method, from the best mixes so far."""
        scorer = objective_for(self.problem, self._side, self.problem.plan.rules.but(location=location))
        effort = self._effort.quick(seeded=not self._known)
        hints = self._known[-2:] or [self._near_today()]
        pilot = GridSearch(scorer, settings, self._space, self._pool, effort, hints=hints)
        self._work.append(pilot)
        pilot.run()
        self._known.append(pilot.shares(pilot.chosen()[0]))
        return pilot

    def _attempt(self, settings: Sequence[float] | None, effort: Effort | None = None) -> GridSearch:
        scorer = objective_for(self.problem, self._side, self.problem.plan.rules.but(location=self.location))
        hints = [self._near_today(), *self._known]
        attempt = GridSearch(
            scorer, settings, self._space, self._pool, effort or self._effort, self._method, hints
        )
        self._work.append(attempt)
        return attempt

    def _near_today(self) -> Floats:
        near = self._space.near_today()
        return near if self._side == "tax" else near[:0]

    def _show(self, attempt: GridSearch) -> None:
        attempt.sketch()
        self._shown = attempt
