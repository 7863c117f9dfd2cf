"""One search of the grid, under one set of rules: an objective and a method in, points out."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..objectives import Scorer, TradeOff
from ..plan import Search
from ..results import Point
from ..search import paper
from ..search.archive import Archive
from ..search.coverage import ParetoFront, cover
from ..search.effort import Effort
from ..search.multistart import MultiStartSearch
from ..search.quadratic import nearest_allowed
from ..search.surrogate import Margins, SurrogateSearch, affordable
from ..search.targets import Target, Targets
from .space import SearchSpace
from .threads import SolverThreads

Method = Callable[[Archive, Target, Search], paper.PaperSearch]
METHODS: dict[str, Method | None] = {"default": None, "paper": paper.complete_algorithm}


class GridSearch:
    """`run` may go on in one thread while another asks for `points`.

    With no `settings`, the frontier is covered evenly. `hints` are shares (mixes, width) to start from.
    """

    def __init__(
        self,
        scorer: Scorer,
        settings: Sequence[float] | None,
        space: SearchSpace,
        pool: SolverThreads,
        effort: Effort,
        method: Method | None = None,
        hints: Sequence[Floats] = (),
    ) -> None:
        self.scorer, self.settings, self._space, self._pool, self._method = (
            scorer,
            settings,
            space,
            pool,
            method,
        )
        self._figures_of, self._targets = scorer.targets(settings or ())
        self.scored = 0
        """Mixes scored, with the probes that fit a surrogate."""
        self.archive = Archive(space.grid, partial(self._shared, self._figures_of), space.start)
        self._hints, margins = np.vstack([np.empty((0, space.grid.width)), *hints]), self._margins()
        if margins and effort.patience and affordable(margins, space.grid.width):
            self._default: MultiStartSearch | SurrogateSearch = SurrogateSearch(
                self.archive, effort, self._hints, margins
            )
        else:
            self._default = MultiStartSearch(self.archive, effort, self._hints)
        self._runs: list[paper.PaperSearch] = []
        self._found: tuple[list[int], list[float]] | None = None
        self._measured: dict[tuple[int, float], Point] = {}

    def sketch(self) -> None:
        """Score the corners and the hints, so that there is something to draw at once."""
        grid, hints = self.archive.grid, self._hints
        corners = np.tile(np.eye(grid.width // grid.parts), grid.parts)
        self.archive.add(nearest_allowed(grid, np.vstack([corners, hints]) * (grid.units / grid.parts)))

    def run(self) -> None:
        if self.settings is None:
            found = cover(self.archive, self.search, self.scorer.problem.plan.objective.points, self.front)
            self._found = [row for row, _ in found], [beta for _, beta in found]
        else:
            self._runs = self.search(self._targets)
            self._found = [run.best_row for run in self._runs] or self._best_rows(), list(self.settings)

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
            lambda rows: self._space.volatilities(self.shares(rows)),
        )

    def chosen(self) -> tuple[list[int], list[float]]:
        """The rows and the settings of the result or, until there is one, of the best so far."""
        if self._found:
            return self._found
        if self.settings is not None:
            return self._best_rows(), list(self.settings)
        front = self.front()
        chosen = front.spread(self.scorer.problem.plan.objective.points, front.rows)
        return front.rows[chosen].tolist(), front.beta_of(chosen).tolist()

    def leaders(self, count: int) -> Ints:
        """The rows of the best `count` mixes for each of the given settings."""
        return Targets.of(self._targets).leaders(self.archive.figures, count)[0].ravel()

    def ranking(self) -> tuple[Ints, Floats]:
        """Every row, from best to worst at the first setting, and its value."""
        values = Targets.of(self._targets[:1]).values(self.archive.figures)[0]
        rows = np.argsort(-values, kind="stable")
        return rows, values[rows]

    def shares(self, rows: list[int] | Ints) -> Floats:
        return self.archive.grid.shares(self.archive.mixes[rows])

    def points(self) -> tuple[Point, ...]:
        """Those that the last call gave too are not measured again."""
        wanted, known = list(zip(*self.chosen(), strict=True)), self._measured
        if fresh := [key for key in dict.fromkeys(wanted) if key not in known]:
            rows, settings = map(list, zip(*fresh, strict=True))
            known = known | dict(zip(fresh, self.measure(rows, settings), strict=True))
        self._measured = {key: known[key] for key in wanted}
        return tuple(known[key] for key in wanted)

    def result(self) -> tuple[Point, ...]:
        """The points, each with the history of its search."""
        rows, settings = self.chosen()
        targets = self._targets or [Target.trade_off(beta) for beta in settings]
        histories = [run.history for run in self._runs] or self.archive.histories(targets, rows)
        pairs = zip(self.measure(rows, settings), histories, strict=True)
        return tuple(replace(point, history=history) for point, history in pairs)

    def measure(self, rows: list[int], settings: Sequence[float]) -> list[Point]:
        mixes, grid = self.archive.mixes[rows], self.archive.grid
        if not (grid.allows(mixes) & (mixes.sum(axis=1) == grid.units)).all():
            raise RuntimeError("The search returned a mix that breaks the bounds or limits.")
        return self.scorer.points(grid.shares(mixes), settings)

    def _margins(self) -> Margins | None:
        margins = None if self.scorer.jumps else self.scorer.margins(self.settings or ())
        return margins and margins._replace(of=partial(self._shared, margins.of))

    def _best_rows(self) -> list[int]:
        return self.archive.best(Targets.of(self._targets)).tolist()

    def _shared(self, figures_of: Callable[[Floats], Floats], mixes: Floats) -> Floats:
        figures = self._pool.score(figures_of, mixes, self.scorer.model.work)
        self.scored += len(mixes)
        if not np.isfinite(figures).all():
            raise InputError("Wealth grows too large to compute. Check the units of the scenarios' returns.")
        return figures
