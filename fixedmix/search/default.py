"""The default search: seeds all over the grid, climbs from every hill among them, then tabu search.

All the targets are searched together, in one archive, so a mix found for one is a start for the others.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints
from ..wealth.compiled import kernel
from .archive import Archive
from .climbing import Stop, climb
from .effort import Effort
from .frequency import DRAWS, diversify
from .grid import every_mix
from .moves import distance, nearest_allowed
from .tabu import TabuSearch
from .targets import Target, Targets

_DISTANCES = (0.3, 0.1)
"""A hill is a mix with no better one this near, as a share of the portfolio to be moved."""


class DefaultSearch:
    """Call `run` any number of times. What it learns from some targets shortens the search for the next."""

    def __init__(self, archive: Archive, effort: Effort, hints: Floats) -> None:
        """`hints` are shares (M, I) near which a peak is likely."""
        self._archive, self._effort, self.hints = archive, effort, hints
        self._random = np.random.default_rng(0)
        self._tabu = TabuSearch(archive, self._random, effort.patience, effort.breadth)
        self._landmarks: set[int] = set()
        """The rows of the seeds and of the mixes that a climb has passed."""
        self._exhausted = False

    def run(self, wanted: Sequence[Target]) -> None:
        """Leave the best mix for each target in the archive."""
        archive, targets, first = self._archive, Targets.of(wanted), not self._landmarks
        if first:
            self._seed()
        if self._exhausted:
            return
        archive.phase = "Climbing"
        passed = self._climb(targets, self._best(targets))
        archive.phase = "Other peaks"
        if first and self._effort.rounds:
            visited = archive.grid.shares(archive.mixes[sorted(self._landmarks)])
            self._plant(diversify(visited, self._draw(DRAWS * self._effort.seeds)))
        for _ in range(self._effort.rounds):
            hills = set().union(*(self._hills(targets, apart) for apart in _DISTANCES))
            passed |= self._climb(targets, hills - passed, peaks=archive.mixes[archive.best(targets)])
        if self._effort.patience:
            self._finish(Targets.of([*wanted, *(self._effort.scouts if first else ())]))

    def _seed(self) -> None:
        """The corners, as a mix of one asset never trades; the points halfway between; and random mixes."""
        archive, grid = self._archive, self._archive.grid
        archive.phase = "Seeding"
        if (mixes := every_mix(grid, self._effort.enumerated)) is not None:
            archive.add(mixes)
            self._exhausted = True
        else:
            count = grid.width // grid.parts
            corners, (one, other) = np.eye(count), np.triu_indices(count if self._effort.seeds else 0)
            halfway = np.tile((corners[one] + corners[other]) / 2, grid.parts)
            self._plant(np.vstack([self.hints, halfway, self._draw(self._effort.seeds)]))
        self._landmarks.add(0)

    def _draw(self, each: int) -> Floats:
        """Random shares, of which a few assets hold most: `each` for every asset."""
        grid = self._archive.grid
        count = grid.width // grid.parts
        return self._random.dirichlet(np.full(count, 2 / count), each * grid.width * grid.parts).reshape(
            -1, grid.width
        )

    def _plant(self, shares: Floats) -> None:
        grid = self._archive.grid
        self._landmarks.update(
            self._archive.add(nearest_allowed(grid, shares * (grid.units / grid.parts))).tolist()
        )

    def _hills(self, targets: Targets, apart: float) -> set[Stop]:
        """For each target's number, the rows of its best landmarks that have no better one near."""
        rows = np.array(sorted(self._landmarks))
        values = targets.values(self._archive.figures[rows])
        ranking = np.argsort(-values, axis=1, kind="stable")
        tops = _hilltops(
            self._archive.mixes[rows], ranking, self._archive.grid.steps(apart), self._effort.hills + 1
        )
        return {(aim, int(rows[top])) for aim, top in tops if values[aim, top] > -np.inf}

    def _best(self, targets: Targets) -> set[Stop]:
        return set(enumerate(self._archive.best(targets).tolist()))

    def _finish(self, targets: Targets) -> None:
        """Round with care and run the tabu search in turn, until neither improves any target."""
        passed: set[Stop] = set()
        while starts := self._best(targets) - passed:
            self._archive.phase = "Fine moves"
            passed |= self._climb(targets, starts, final=True)
            self._archive.phase = "Tabu search"
            self._tabu.run(targets)

    def _climb(
        self, targets: Targets, starts: set[Stop], final: bool = False, peaks: Ints | None = None
    ) -> set[Stop]:
        path = climb(self._archive, targets, sorted(starts), final, peaks) if starts else []
        self._landmarks.update(row for _, row in path)
        return set(path)


@kernel
def _hilltops(mixes: Ints, ranking: Ints, apart: int, most: int) -> list[tuple[int, int]]:
    """From each target's `ranking` (T, M) of the mixes, the first few that are far from all before them."""
    tops = []
    for aim in range(len(ranking)):
        count = 0
        for place, mix in enumerate(ranking[aim]):
            for better in ranking[aim, :place][::-1]:
                if distance(mixes[mix], mixes[better]) <= apart:
                    break
            else:
                tops.append((aim, mix))
                count += 1
                if count == most:
                    break
    return tops
