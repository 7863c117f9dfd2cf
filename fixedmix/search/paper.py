"""The search of Glover, Mulvey and Høyland (1996): variable scaling, then tabu search with recency memory."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..plan import Search
from ..results import Improvement
from .archive import Archive, thinned
from .grid import pair_moves
from .targets import Target


class PaperSearch:
    """One point's search, from the archive's start. It uses the archive only to score no mix twice, so
    its path is the one that it would take alone."""

    def __init__(self, archive: Archive, target: Target) -> None:
        self.archive, self.target, self.moves = archive, target, pair_moves(archive.grid.width)
        self.row = self.best_row = self.iteration = 0
        self.scored = 1
        self.best = float(self._values(np.array([0]))[0])
        self._rises = [Improvement(0, 1, "Start", self.best)]
        self._changed = np.full(archive.grid.width, -np.inf)
        """The last iteration at which each asset changed."""
        self._held: dict[tuple[int, int], int] = {}
        """The last iteration at which an asset held a share that it has since left."""

    @property
    def history(self) -> tuple[Improvement, ...]:
        return thinned(
            [*self._rises, Improvement(self.iteration, self.scored, self.archive.phase, self.best)]
        )

    def scale(self, steps: Sequence[float]) -> None:
        """Take the best improving move at each step in turn, until a whole pass improves nothing."""
        self.archive.phase = "Variable scaling"
        sizes = sorted({self.archive.grid.steps(step) for step in steps}, reverse=True)
        before = -np.inf
        while self.best > before:
            before = self.best
            for size in sizes:
                while (choice := self._choose(self._neighbours(size))) and choice[1] > self.best:
                    self._move(*choice)

    def escape(self, settings: Search) -> bool:
        """Take the best moves that are not tabu, even downhill. Say whether they led above the best."""
        self.archive.phase = "Tabu search"
        size = self.archive.grid.steps(settings.tabu_step)
        for _ in range(settings.tabu_iterations):
            mixes = self._neighbours(size)
            if not (choice := self._choose(mixes[~self.tabu(mixes, settings)])):
                return False
            record = self.best
            self._move(*choice)
            if self.best > record:
                return True
        return False

    def tabu(self, mixes: Ints, settings: Search) -> Bools:
        """Whether the move to each neighbour (M, I) is tabu: either of its assets has only just changed, or
        two or more of its four attributes (the two shares that it leaves, the two it takes) are active."""
        now, moved = self.iteration + 1, mixes != self.archive.mixes[self.row]
        strongly = moved & (self._changed >= now - 1)
        active = (moved & (self._changed >= now - settings.from_tenure)).sum(axis=1)
        for (asset, share), iteration in self._held.items():
            if iteration >= now - settings.to_tenure:
                active += moved[:, asset] & (mixes[:, asset] == share)
        return strongly.any(axis=1) | (active >= 2)

    def _neighbours(self, size: int) -> Ints:
        mixes = self.archive.mixes[self.row] + size * self.moves
        return mixes[self.archive.grid.allows(mixes)]

    def _choose(self, mixes: Ints) -> tuple[int, float] | None:
        """The best of the mixes: its row and value."""
        if not len(mixes):
            return None
        self.scored += len(mixes)
        rows = self.archive.add(mixes)
        values = self._values(rows)
        return int(rows[values.argmax()]), float(values.max())

    def _values(self, rows: Ints) -> Floats:
        """The paper has no floors. A mix that misses one ranks below all that meet it, by its shortfall."""
        figures = self.archive.figures[rows]
        shortfall = self.target.floor - figures[:, self.target.guarded]
        return np.where(shortfall > 0, -1e100 * shortfall, (figures * self.target.weights).sum(axis=1))

    def _move(self, row: int, value: float) -> None:
        self.iteration += 1
        old, new = self.archive.mixes[self.row], self.archive.mixes[row]
        for asset in np.flatnonzero(old != new).tolist():
            self._changed[asset] = self._held[asset, int(old[asset])] = self.iteration
        self.row = row
        if value > self.best:
            self.best_row, self.best = row, value
            self._rises.append(Improvement(self.iteration, self.scored, self.archive.phase, value))


def neighbourhood_search(archive: Archive, target: Target, settings: Search) -> PaperSearch:
    """The paper's section 3: improving moves of its smallest step only."""
    search = PaperSearch(archive, target)
    search.scale([min(_steps(archive, settings))])
    return search


def variable_scaling(archive: Archive, target: Target, settings: Search) -> PaperSearch:
    """The paper's section 5.3: all of the complete algorithm's steps, with no tabu memory."""
    search = PaperSearch(archive, target)
    search.scale([settings.tabu_step, *_steps(archive, settings)])
    return search


def complete_algorithm(archive: Archive, target: Target, settings: Search) -> PaperSearch:
    """The paper's section 4.2."""
    search = PaperSearch(archive, target)
    search.scale(_steps(archive, settings))
    while search.escape(settings):
        search.scale(_steps(archive, settings))
    return search


def usual_cost(width: int) -> float:
    """About how many mixes the complete algorithm scores for each target, to show progress."""
    return 7.0 * width**2 * max(width / 10, 1)


def _steps(archive: Archive, settings: Search) -> tuple[float, ...]:
    """The paper's steps end on its grid's. Unless the plan has steps of its own, they end on ours too."""
    return (*settings.steps, 1 / archive.grid.units) if settings.steps == Search().steps else settings.steps
