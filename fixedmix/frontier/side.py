"""The search for one of the two frontiers: an objective and a method in, points out."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from time import perf_counter

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..objectives import TradeOff, objective_for
from ..plan import Objective, Search
from ..problem import Problem
from ..results import Point, Rise, Side
from ..search import paper
from ..search.archive import Archive
from ..search.conflicts import first_mix
from ..search.coverage import Outline, cover
from ..search.default import SMOOTH, DefaultSearch, Effort, kinked, stepped
from ..search.grid import Grid, grid_for
from ..search.moves import nearest_allowed
from ..search.targets import Target, Targets
from .crew import Crew

Walker = Callable[[Archive, Target, Search], paper.Walk]
METHODS: dict[str, Walker | None] = {"default": None, "paper": paper.complete_algorithm}


def sweep(objective: Objective) -> tuple[float, ...] | None:
    """The betas, risk aversions or chances to solve for, or None to cover the frontier evenly."""
    if objective.kind == "spending":
        return objective.chances or (0.99, 0.95, 0.9, 0.85, 0.8, 0.75, 0.7, 0.6, 0.5)
    if objective.kind != "utility":
        return objective.betas
    aversions = (float(f"{aversion:.3g}") for aversion in np.geomspace(16, 0.5, objective.points - 1))
    return objective.risk_aversions or (*aversions, 0.0)


def allowed_start(problem: Problem) -> tuple[Grid, Ints]:
    grid = grid_for(problem)
    return grid, first_mix(problem, grid)


def effort_for(problem: Problem) -> Effort:
    """A tail has a kink where two scenarios swap places, as has any wealth that can run out."""
    objective, count = problem.plan.objective, problem.scenarios.count
    if objective.kind == "goals":
        return stepped(count)
    if objective.kind == "mean_cvar":
        return kinked(15 / (count * objective.tail))
    return kinked(100 / count) if problem.yearly_flows.min() < 0 else SMOOTH


class SideSearch:
    """`run` may go on in one thread while another asks for `points` and `progress`."""

    def __init__(
        self,
        problem: Problem,
        side: Side,
        start: tuple[Grid, Ints],
        crew: Crew,
        settings: Sequence[float] | None,
        walker: Walker | None,
    ) -> None:
        self.problem, self.settings, self._walker, self._crew = problem, settings, walker, crew
        self.objective = objective_for(problem, side)
        self._by_root = problem.plan.objective.kind == "mean_variance"
        if isinstance(self.objective, TradeOff):
            self._figures_of: Callable[[Floats], Floats] = self.objective.pairs
            self._targets = [Target.trade_off(beta) for beta in settings or ()]
        else:
            assert settings
            self._figures_of = partial(self.objective.scores, settings=settings)
            self._targets = [Target(tuple(row), guarded=0) for row in np.eye(len(settings)).tolist()]
        self.seconds, self._scored = 0.0, 0
        self._final: tuple[Point, ...] | None = None
        self.archive = Archive(start[0], self._score, start[1])
        effort, width = effort_for(problem), len(problem.assets)
        self._default = DefaultSearch(self.archive, effort)
        searched = len(self._targets) or 1.75 * problem.plan.objective.points
        self._usual_cost = searched * (paper.usual_cost(width) if walker else effort.usual_cost(width))

    @property
    def progress(self) -> float:
        if self._final is not None:
            return 1.0
        # How long a search will go on is not known, so the share nears 1 ever more slowly.
        share = self._scored / self._usual_cost
        return 0.99 * share / (1 + share**3) ** (1 / 3)

    def sketch(self) -> None:
        """Score the corners, so that there is something to draw at once."""
        grid = self.archive.grid
        self.archive.add(nearest_allowed(grid, np.eye(grid.width) * grid.units))

    def run(self) -> None:
        began, walks = perf_counter(), None
        if self.settings is None:
            found = cover(self.archive, self.search, self.problem.plan.objective.points, self._by_root)
            rows, settings = [row for row, _ in found], [beta for _, beta in found]
        else:
            walks, settings = self.search(self._targets), list(self.settings)
            rows = [walk.best_row for walk in walks] or self.archive.best(Targets.of(self._targets)).tolist()
        histories = [walk.history for walk in walks] if walks else self._histories(rows, settings)
        points = zip(self.measure(rows, settings), histories, strict=True)
        self._final = tuple(replace(point, history=history) for point, history in points)
        self.seconds = perf_counter() - began

    def search(self, targets: Sequence[Target]) -> list[paper.Walk]:
        if self._walker is None:
            self._default.run(targets)
            return []
        return [self._walker(self.archive, target, self.problem.plan.search) for target in targets]

    def points(self) -> tuple[Point, ...]:
        """The result or, until there is one, the best so far."""
        if self._final is not None:
            return self._final
        if self.settings is not None:
            return self.measure(self.archive.best(Targets.of(self._targets)).tolist(), self.settings)
        outline = Outline(self.archive.figures, self._by_root)
        chosen = outline.spread(self.problem.plan.objective.points, outline.rows)
        return self.measure(outline.rows[chosen].tolist(), outline.beta_of(chosen).tolist())

    def measure(self, rows: list[int], settings: Sequence[float]) -> tuple[Point, ...]:
        mixes, grid = self.archive.mixes[rows], self.archive.grid
        if not (grid.allows(mixes) & (mixes.sum(axis=1) == grid.units)).all():
            raise RuntimeError("The search returned a mix that breaks the bounds or limits.")
        return tuple(self.objective.points(mixes / grid.units, settings))

    def _histories(self, rows: list[int], settings: list[float]) -> list[tuple[Rise, ...]]:
        targets = self._targets or [Target.trade_off(beta) for beta in settings]
        return self.archive.histories(targets, rows)

    def _score(self, mixes: Floats) -> Floats:
        pieces = []
        for piece in self._crew.share(self._figures_of, mixes, self.problem.returns.size):
            pieces.append(piece)
            self._scored += len(piece)
        figures = np.concatenate(pieces)
        if not np.isfinite(figures).all():
            raise InputError("Wealth grows too large to compute. Check the units of the scenarios' returns.")
        return figures
