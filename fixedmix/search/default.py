"""The default search: seeds all over the grid, climbs from every hill among them, then tabu search.

All the targets are searched together, in one archive, so a mix found for one is a start for the others.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..wealth.compiled import kernel
from .archive import Archive
from .climbing import Stop, climb
from .frequency import diversify
from .grid import every_mix
from .moves import nearest_allowed
from .tabu import TabuSearch
from .targets import Target, Targets


class Effort(NamedTuple):
    """How hard to search, which depends on how rough the objective is."""

    enumerated: int
    """A grid with no more mixes than this is scored in full."""
    seeds: int
    """Random seeds for each asset."""
    hills: int
    """Other peaks looked for, for each target and distance."""
    rounds: int
    """Times that they are looked for, as each round of climbs reveals more."""
    patience: int
    breadth: int
    """These two are `TabuSearch`'s."""
    scouts: tuple[Target, ...] = ()
    """Targets that no point asks for, searched for what they turn up."""

    def usual_cost(self, width: int) -> float:
        """About how many mixes are scored for each target, to show progress."""
        return width * (15 + width) * (0.8 + self.patience * self.breadth / 150 + len(self.scouts) / 2)


SMOOTH = Effort(enumerated=6_000, seeds=5, hills=2, rounds=1, patience=1, breadth=32)


def kinked(sharpness: float) -> Effort:
    """For a figure with kinks. Their `sharpness` passes 1 when few scenarios make up the figure."""
    scale = min(max(sharpness, 1), 3)
    patience, breadth = round(7 * scale), round(16 + 16 * scale)
    return Effort(enumerated=12_000, seeds=20, hills=3, rounds=2, patience=patience, breadth=breadth)


def stepped(scenario_count: int) -> Effort:
    """For a chance, which moves in steps of one scenario. The more scenarios, the less a step is worth."""
    share = min(100 / scenario_count, 1)
    return Effort(
        enumerated=25_000,
        seeds=max(round(200 * share), 20),
        hills=1,
        rounds=1,
        patience=max(round(20 * share), 5),
        breadth=max(round(100 * share), 32),
        # A weight on the mean drives an elite to the rich edge of its plateau, away from the next step up.
        scouts=tuple(Target((weight, 1.0)) for weight in (0, -1e-10, -0.01, -0.03, -0.1)),
    )


_DISTANCES = (0.3, 0.1)
"""A hill is a mix with no better one this near, as a share of the portfolio to be moved."""


class DefaultSearch:
    """Call `run` any number of times. What it learns from some targets shortens the search for the next."""

    def __init__(self, archive: Archive, effort: Effort) -> None:
        self._archive, self._effort = archive, effort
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
        if first:
            visited = archive.mixes[sorted(self._landmarks)]
            self._plant(diversify(visited, self._effort.seeds * archive.grid.width, self._random))
        for _ in range(self._effort.rounds):
            hills = set().union(*(self._hills(targets, distance) for distance in _DISTANCES))
            passed |= self._climb(targets, hills - passed, peaks=archive.mixes[archive.best(targets)])
        self._finish(Targets.of([*wanted, *(self._effort.scouts if first else ())]))

    def _seed(self) -> None:
        """The corners, as a mix of one asset never trades; the points halfway between; and random mixes."""
        archive, grid = self._archive, self._archive.grid
        archive.phase = "Seeding"
        if (mixes := every_mix(grid, self._effort.enumerated)) is not None:
            archive.add(mixes)
            self._exhausted = True
        else:
            corners, (one, other) = np.eye(grid.width), np.triu_indices(grid.width)
            drawn = self._random.dirichlet(
                np.full(grid.width, 2 / grid.width), self._effort.seeds * grid.width
            )
            self._plant(grid.units * np.vstack([(corners[one] + corners[other]) / 2, drawn]))
        self._landmarks.add(0)

    def _plant(self, wishes: Floats) -> None:
        self._landmarks.update(self._archive.add(nearest_allowed(self._archive.grid, wishes)).tolist())

    def _hills(self, targets: Targets, distance: float) -> set[Stop]:
        """For each target's number, the rows of its best landmarks that have no better one near."""
        rows = np.array(sorted(self._landmarks))
        values = targets.values(self._archive.figures[rows])
        ranking = np.argsort(-values, axis=1, kind="stable")
        tops = _hilltops(
            self._archive.mixes[rows], ranking, distance * self._archive.grid.units, self._effort.hills + 1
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
def _hilltops(mixes: Ints, ranking: Ints, distance: float, most: int) -> list[tuple[int, int]]:
    """From each target's `ranking` (T, M) of the mixes, the first few that are far from all before them."""
    tops = []
    for aim in range(len(ranking)):
        count = 0
        for place, mix in enumerate(ranking[aim]):
            for better in ranking[aim, :place][::-1]:
                moved = 0
                for i in range(mixes.shape[1]):
                    moved += max(mixes[mix, i] - mixes[better, i], 0)
                if moved <= distance:
                    break
            else:
                tops.append((aim, mix))
                count += 1
                if count == most:
                    break
    return tops
