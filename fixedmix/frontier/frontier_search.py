"""The search for one of the two frontiers: its rules by quick searches, if any are open, then its mixes."""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from time import perf_counter

import numpy as np

from ..arrays import Floats
from ..objectives import objective_of
from ..objectives.sweeps import AVERSIONS, covering_aversions, first_aversions, some_of
from ..plan import Rules
from ..results import Point
from ..search import paper
from ..search.coverage import undominated
from ..search.effort import Effort
from .context import SearchContext
from .grid_search import GridSearch, Method, Solution, points_of
from .point_rules import PointRuleSearch
from .rule_search import RuleSearch

_MOST_SOLVES = 3
_GUIDES = 8
"""The best mixes by a guiding objective, from which a frontier is searched again."""


class FrontierSearch:
    """`run` may go on in one thread while another asks for `points` and `progress`.

    With no `settings`, the frontier is covered evenly. The search begins from the points in `start` and the
    shares (mixes, width) in `hints`. A `quick` one is a single climb for each setting. With `held` rules,
    only the mixes are searched.
    """

    def __init__(
        self,
        context: SearchContext,
        settings: Sequence[float] | None,
        method: Method | None = None,
        start: Sequence[Point] = (),
        hints: Sequence[Floats] = (),
        quick: bool = False,
        held: Rules | None = None,
    ) -> None:
        self.problem, self._context, self._settings, self._method = context.problem, context, settings, method
        self.rule_search = RuleSearch(context, start)
        if held:
            self.rule_search.hold(held)
        self._known = [np.vstack(each) for each in (list(map(context.space.row, start)), hints) if len(each)]
        """The best mixes of an earlier answer and of the searches so far."""
        effort = context.scorer(self.rule_search.rules).effort()
        self._effort = effort.quick(seeded=not self._known) if quick else effort
        self._spreads = settings is None and objective_of(self.problem.plan).sweep is AVERSIONS
        self._first_settings = first_aversions(self._count) if self._spreads else settings
        self._shown = self._grid_search(self._first_settings, self._effort)
        self.solutions: list[Solution] = []
        self._final: tuple[Point, ...] | None = None
        self.seconds = 0.0

    @property
    def scored(self) -> int:
        return self._context.tally.scored

    @property
    def progress(self) -> float:
        if self._final is not None:
            return 1.0
        width, rules = self._context.space.grid.width, self.rule_search
        each = paper.usual_cost(width) if self._method else self._effort.usual_cost(width)
        searched = len(self._settings) if self._settings else 1.75 * self._count
        # How long a search will go on is not known, so the share nears 1 ever more slowly.
        share = self.scored / (each * (searched + 12 * rules.locates + 20 * len(rules.parameters)))
        return 0.99 * share / (1 + share**3) ** (1 / 3)

    def sketch(self) -> None:
        self._shown.sketch()

    def points(self) -> tuple[Point, ...]:
        """The result or, until there is one, the best so far."""
        return self._shown.points() if self._final is None else self._final

    def run(self) -> None:
        began, settings, rules = perf_counter(), self._settings, self.rule_search
        self.choose_rules()
        if self._spreads:
            settings = covering_aversions(self._count, self._volatilities_at)
        if rules.has_choices or self._spreads:
            self._show(self._grid_search(settings, self._effort))
        for solves in range(1, _MOST_SOLVES + 1):
            self._solve(settings)
            if solves == _MOST_SOLVES or not rules.revise(self._shown.solutions()):
                break
            self._known.append(self._shown.best_mixes())
            self._show(self._grid_search(settings, self._effort.warm()))
        own_rules = PointRuleSearch(self._context, rules.parameters, self._effort)
        self.solutions = own_rules.improved(self._shown.solutions())
        if settings is None and self.solutions != self._shown.solutions():
            self.solutions = _efficient(self.solutions)
        self._final = points_of(self.solutions)
        self.seconds = perf_counter() - began

    def choose_rules(self) -> None:
        """Settle the shared rules on a few settings that stand for the frontier."""
        if not self.rule_search.has_choices:
            return
        draft = self._quick_search(self._first_settings, self.rule_search.rules)
        # The rules take a while to settle, and until then these mixes are far better than the corners.
        self._show(self._grid_search(self._first_settings, self._effort))
        settings = sorted(
            {each.setting for each in some_of(sorted(draft.solutions(), key=attrgetter("setting")))}
        )
        self.rule_search.run(settings, self._quick_search)

    def _solve(self, settings: Sequence[float] | None) -> None:
        self._shown.run()
        if guide := self._shown.scorer.guide(self._shown.archive.figures):
            context = replace(self._context, objective=guide.objective)
            effort = context.scorer(self._shown.rules).effort()
            search = GridSearch(context, self._shown.rules, [guide.setting], effort, self._known)
            search.run()
            self._known += [self._shown.best_mixes(), search.shares(search.leaders(_GUIDES)[0])]
            self._show(self._grid_search(settings, self._effort.warm()))
            self._shown.run()

    @property
    def _count(self) -> int:
        return self.problem.plan.objective.points

    def _volatilities_at(self, aversions: Sequence[float]) -> Floats:
        search = self._quick_search(aversions, self.rule_search.rules, self._context)
        return self._context.space.volatilities(search.best_mixes())

    def _quick_search(
        self, settings: Sequence[float] | None, rules: Rules, context: SearchContext | None = None
    ) -> GridSearch:
        """By the default method, from the best mixes so far; on the sample, unless given a `context`."""
        is_first = not self._known
        hints = self._known[-2:] or [self._near_today()]
        search = GridSearch(
            context or self._context.sample, rules, settings, self._effort.quick(seeded=is_first), hints
        )
        search.run()
        self._known.append(search.best_mixes())
        return search

    def _grid_search(self, settings: Sequence[float] | None, effort: Effort) -> GridSearch:
        hints = [self._near_today(), *self._known]
        return GridSearch(self._context, self.rule_search.rules, settings, effort, hints, self._method)

    def _near_today(self) -> Floats:
        near = self._context.space.near_today()
        return near if self._context.tax_mode == "tax" else near[:0]

    def _show(self, search: GridSearch) -> None:
        search.sketch()
        self._shown = search


def _efficient(solutions: list[Solution]) -> list[Solution]:
    """From the safest on, without any that another's own rules have made both poorer and riskier."""
    figures = np.array([each.search.archive.figures[each.row] for each in solutions])
    return [solutions[place] for place in undominated(figures)]
