"""The proof of one point: a tree over all mixes and, when one of them is too good, a tree over the grid."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..objectives.trade_offs import MeanVariance
from ..problem import Problem
from ..search.grid import TOLERANCE, grid_for
from ..search.quadratic import nearest_allowed
from .cells import examine, growth_of, market_for
from .tree import Tree

_GRID_GAP = 0.01
"""The share of the gap within which the best mix on the grid is sought."""


class Scored(NamedTuple):
    mix: Floats
    mean: float
    variance: float
    objective: float


class Findings(NamedTuple):
    """What came of examining N cells, as `examine` gives it, and the best mixes met on the way."""

    cells: Floats
    bounds: Floats
    assets: Ints
    target: float
    on_grid: Scored | None
    anywhere: Scored | None


class ProofContext:
    """What the proofs of a frontier's points share."""

    def __init__(self, problem: Problem, gap: float, capacity: int) -> None:
        self.gap, self.capacity = gap, capacity
        self.market, self.grid = market_for(problem), grid_for(problem)
        self.objective = MeanVariance(problem, "no_tax")
        self.root = np.array([problem.column("min"), problem.column("max")])
        with np.errstate(over="ignore"):
            hindsight = growth_of(problem).max(axis=2).prod(axis=1)
        self.richest = float(problem.probabilities @ hindsight) * (1 + 1e-9)
        """No mix has a higher mean than always holding the period's best asset."""

    def level(self, objective: float, share: float = 1 - 1e-7) -> float:
        """The objective plus a share of its gap; by default a hair under all, for rounding."""
        return objective + share * self.gap * max(abs(objective), 1)

    def best(self, mixes: Floats, beta: float) -> Scored | None:
        if not len(mixes):
            return None
        means, safeties = self.objective.pairs(mixes).T
        scores = beta * means + (1 - beta) * safeties
        row = scores.argmax()
        return Scored(mixes[row], float(means[row]), -float(safeties[row]), float(scores[row]))

    def allows(self, mixes: Floats) -> Bools:
        """Which mixes keep the bounds and limits, on the grid or off it."""
        within = (mixes >= self.root[0] - TOLERANCE) & (mixes <= self.root[1] + TOLERANCE)
        return self.market.allows(mixes) & within.all(axis=1)

    def on_grid(self, mixes: Floats) -> Floats:
        """Those of the mixes that plain rounding turns into allowed ones, rounded."""
        steps = np.rint(mixes * self.grid.units).astype(np.int64)
        return steps[(steps.sum(axis=1) == self.grid.units) & self.grid.allows(steps)] / self.grid.units


class PointProof:
    """`held` is the point's mix. A better one on the grid replaces it if `may_adopt` agrees."""

    def __init__(
        self, context: ProofContext, beta: float, start: Scored, may_adopt: Callable[[Scored], bool]
    ) -> None:
        self.context, self.beta, self._may_adopt = context, beta, may_adopt
        self._start = self.held = self.best_on_grid = self.best_anywhere = start
        self._all = Tree(context.root, beta * context.richest, 0, context.capacity)
        self._grid: Tree | None = None

    @property
    def upper_bound(self) -> float:
        return max(self._all.bound, self.best_anywhere.objective)

    @property
    def proved(self) -> bool:
        return self.upper_bound - self.held.objective <= self.context.gap * max(abs(self.held.objective), 1)

    @property
    def beaten(self) -> bool:
        """Whether a mix is known that beats the held one by more than the gap."""
        return self.best_anywhere.objective > self.context.level(self.held.objective)

    @property
    def grid_searched(self) -> bool:
        return self._grid is not None and not len(self._grid)

    def open_trees(self) -> list[Tree]:
        """The trees to work on next; none when the proof is over."""
        # A start that has been bettered once is likely to be bettered again.
        if self._grid is None and (self.beaten or self.held is not self._start):
            self._grid = Tree(
                self.context.root, self._all.bound, self.context.grid.units, self.context.capacity
            )
        # The tree of all mixes cannot close on a beaten point, so it waits for the grid to offer a better.
        waiting = self.beaten and not self.grid_searched
        return [tree for tree in (None if waiting else self._all, self._grid) if tree]

    def examine(self, tree: Tree, cells: Floats, known: Floats) -> Findings:
        """Bound cells whose parents' bounds are `known`. It changes nothing, so threads may share it."""
        context, target = self.context, self._target(tree)
        bounds, peaks, left, assets = examine(context.market, self.beta, target, tree.units, cells)
        bounds = np.fmin(bounds, known)
        promising = peaks[bounds > self.best_on_grid.objective]
        anywhere = context.best(promising[context.allows(promising)], self.beta)
        rounded = [context.on_grid(promising) if tree.units else promising[:0]]
        if anywhere and anywhere.objective > self.best_on_grid.objective:
            rounded.append(
                nearest_allowed(context.grid, anywhere.mix[None] * context.grid.units) / context.grid.units
            )
        return Findings(left, bounds, assets, target, context.best(np.vstack(rounded), self.beta), anywhere)

    def learn(self, tree: Tree, findings: list[Findings]) -> None:
        cells, bounds, assets = (np.concatenate([each[part] for each in findings]) for part in range(3))
        tree.put(cells, bounds, assets, max(each.target for each in findings))
        for each in findings:
            self.consider(each.on_grid)
            if each.anywhere and each.anywhere.objective > self.best_anywhere.objective:
                self.best_anywhere = each.anywhere

    def consider(self, on_grid: Scored | None) -> None:
        if on_grid is None:
            return
        if on_grid.objective > self.context.level(self.held.objective, 1e-7) and self._may_adopt(on_grid):
            self.held = on_grid
        if on_grid.objective > self.best_on_grid.objective:
            self.best_on_grid = on_grid
        if on_grid.objective > self.best_anywhere.objective:
            self.best_anywhere = on_grid

    def _target(self, tree: Tree) -> float:
        if tree.units:
            return self.context.level(self.best_on_grid.objective, _GRID_GAP)
        # A point that stays beaten still gets a close bound.
        return self.context.level((self.best_anywhere if self.beaten else self.held).objective)
