"""One search of the grid, under one set of rules: an objective and a method in, points out."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..objectives import TradeOff
from ..plan import Rules, Search
from ..results import Improvement, Point
from ..search import paper
from ..search.archive import Archive
from ..search.coverage import ParetoFront, cover
from ..search.effort import Effort
from ..search.multistart import MultiStartSearch
from ..search.quadratic import nearest_allowed
from ..search.surrogate import Margins, SurrogateSearch, affordable
from ..search.targets import SAFETY, Target, Targets
from .context import SearchContext

Method = Callable[[Archive, Target, Search], paper.PaperSearch]
METHODS: dict[str, Method | None] = {"default": None, "paper": paper.complete_algorithm}

_ENUMERATION_WORK = 4e8
"""In returns under the lightest rule. A grid that takes more to score in full is searched instead."""
_FINALISTS = 3
"""Each setting's best mixes under an approximate model, of which the exact one chooses."""


class Solution(NamedTuple):
    """A row of a search's archive, which is the best mix there for `target`."""

    search: "GridSearch"
    row: int
    setting: float
    target: Target

    @property
    def mix(self) -> Floats:
        return self.search.shares([self.row])[0]

    @property
    def value(self) -> float:
        """By the model that was searched; −∞ if the mix misses the target's floor."""
        return float(Targets.of([self.target]).values(self.search.archive.figures[[self.row]])[0, 0])


class GridSearch:
    """`run` may go on in one thread while another asks for `points`.

    With no `settings`, the frontier is covered evenly. `hints` are shares (mixes, width) to start from.
    """

    def __init__(
        self,
        context: SearchContext,
        rules: Rules,
        settings: Sequence[float] | None,
        effort: Effort,
        hints: Sequence[Floats] = (),
        method: Method | None = None,
    ) -> None:
        self.rules, self.settings, self._context, self._method = rules, settings, context, method
        self.scorer, space = context.scorer(rules), context.space
        self._searching = context.searching(self.scorer)
        figures_of, self.targets = context.targets(self._searching, settings or ())
        self.archive = Archive(space.grid, figures_of, space.start)
        self._hints = np.vstack([np.empty((0, space.grid.width)), *hints])
        self._default = self._default_method(effort)
        self._runs: list[paper.PaperSearch] = []
        self._found: list[Solution] | None = None
        self._measured: dict[tuple[int, float], Point] = {}

    def sketch(self) -> None:
        """Score the corners and the hints, so that there is something to draw at once."""
        grid, hints = self.archive.grid, self._hints
        corners = np.tile(np.eye(grid.width // grid.parts), grid.parts)
        self.archive.add(nearest_allowed(grid, np.vstack([corners, hints]) * (grid.units / grid.parts)))

    def run(self) -> None:
        if self.settings is None:
            found = cover(self.archive, self.search, self.scorer.problem.plan.objective.points, self.front)
            self._found = [self._on_frontier(row, beta) for row, beta in found]
        else:
            self._runs = self.search(self.targets)
            self._found = self._at_settings([run.best_row for run in self._runs] or self._finalists_best())

    def search(self, targets: Sequence[Target]) -> list[paper.PaperSearch]:
        if self._method is None:
            self._default.run(targets)
            return []
        return [self._method(self.archive, target, self.scorer.problem.plan.search) for target in targets]

    def front(self) -> ParetoFront:
        assert isinstance(self.scorer, TradeOff)
        return ParetoFront(
            self.archive.figures,
            self.scorer.by_variance,
            lambda rows: self._context.space.volatilities(self.shares(rows)),
        )

    def solutions(self) -> list[Solution]:
        """The result or, until there is one, the best so far."""
        if self._found:
            return self._found
        if self.settings is not None:
            return self._at_settings(self.archive.best(Targets.of(self.targets)).tolist())
        front = self.front()
        chosen = front.spread(self.scorer.problem.plan.objective.points, front.rows)
        return list(map(self._on_frontier, front.rows[chosen].tolist(), front.beta_of(chosen).tolist()))

    def best_mixes(self) -> Floats:
        return self.shares([solution.row for solution in self.solutions()])

    def leaders(self, count: int) -> Ints:
        """The rows (settings, count) of the best mixes for each of the given settings."""
        return Targets.of(self.targets).leaders(self.archive.figures, count)[0]

    def ranking(self, target: Target) -> tuple[Ints, Floats]:
        """Every row, from best to worst, and its value."""
        values = Targets.of([target]).values(self.archive.figures)[0]
        rows = np.argsort(-values, kind="stable")
        return rows, values[rows]

    def shares(self, rows: list[int] | Ints) -> Floats:
        return self.archive.grid.shares(self.archive.mixes[rows])

    def points(self, solutions: Sequence[Solution] | None = None) -> tuple[Point, ...]:
        """With exact figures. Those that the last call gave too are not measured again."""
        wanted, known = [(each.row, each.setting) for each in solutions or self.solutions()], self._measured
        if fresh := [key for key in dict.fromkeys(wanted) if key not in known]:
            rows, settings = map(list, zip(*fresh, strict=True))
            known = known | dict(zip(fresh, self._measure(rows, settings), strict=True))
        self._measured = {key: known[key] for key in wanted}
        return tuple(known[key] for key in wanted)

    def result(self, solutions: Sequence[Solution]) -> list[Point]:
        """The points, each with the history of its search."""
        pairs = zip(self.points(solutions), self._histories(solutions), strict=True)
        return [replace(point, history=self._ending_on(point, history)) for point, history in pairs]

    def _default_method(self, effort: Effort) -> MultiStartSearch | SurrogateSearch:
        context, space = self._context, self._context.space
        cost = self._searching.model.work * self.scorer.relative_cost
        effort = effort._replace(enumerated=min(effort.enumerated, max(int(_ENUMERATION_WORK / cost), 300)))
        if effort.patience and (margins := self._margins()) and affordable(margins, space.grid.width):
            return SurrogateSearch(self.archive, effort, self._hints, margins)
        if not (effort.rounds and effort.screened) or (sample := context.sample) is context:
            return MultiStartSearch(self.archive, effort, self._hints)
        figures_of = sample.targets(sample.searching(sample.scorer(self.rules)), self.settings or ())[0]
        screen = Archive(space.grid, figures_of, space.start)
        return MultiStartSearch(self.archive, effort, self._hints, screen=screen)

    def _margins(self) -> Margins | None:
        margins = self._searching.margins(self.settings or ())
        return margins and margins._replace(of=self._context.shared(margins.of, self._searching))

    def _at_settings(self, rows: list[int]) -> list[Solution]:
        return [Solution(self, *each) for each in zip(rows, self.settings or (), self.targets, strict=True)]

    def _on_frontier(self, row: int, beta: float) -> Solution:
        """An inner point of an evenly covered frontier stands for its level of risk."""
        safety = float(self.archive.figures[row, SAFETY])
        return Solution(self, row, beta, Target.richest(safety) if 0 < beta < 1 else Target.trade_off(beta))

    def _finalists_best(self) -> list[int]:
        if self._searching is self.scorer:
            return self.leaders(1)[:, 0].tolist()
        rows = np.unique(self.leaders(_FINALISTS))
        figures = self._context.targets(self.scorer, self.settings or ())[0](self.shares(rows))
        return rows[Targets.of(self.targets).leaders(figures, 1)[0][:, 0]].tolist()

    def _measure(self, rows: list[int], settings: Sequence[float]) -> list[Point]:
        mixes, grid = self.archive.mixes[rows], self.archive.grid
        if not (grid.allows(mixes) & (mixes.sum(axis=1) == grid.units)).all():
            raise RuntimeError("The search returned a mix that breaks the bounds or limits.")
        return self.scorer.points(grid.shares(mixes), settings)

    def _histories(self, solutions: Sequence[Solution]) -> list[tuple[Improvement, ...]]:
        if self._runs:
            by_setting = dict(zip(self.settings or (), self._runs, strict=True))
            return [by_setting[each.setting].history for each in solutions]
        targets = [
            each.target if each.target.floor == -np.inf else Target.trade_off(each.setting)
            for each in solutions
        ]
        return self.archive.histories(targets, [each.row for each in solutions])

    def _ending_on(self, point: Point, history: tuple[Improvement, ...]) -> tuple[Improvement, ...]:
        """A history by the approximate model is moved by that model's error at the point."""
        if self._searching is self.scorer or point.objective is None:
            return history
        error = history[-1].objective - point.objective
        return tuple(step._replace(objective=step.objective - error) for step in history)


def points_of(solutions: Sequence[Solution]) -> tuple[Point, ...]:
    """The final points of solutions that may come from several searches, in their order."""
    results = {
        search: iter(search.result([each for each in solutions if each.search is search]))
        for search in dict.fromkeys(each.search for each in solutions)
    }
    return tuple(next(results[each.search]) for each in solutions)
