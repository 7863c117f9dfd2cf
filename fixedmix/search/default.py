"""The default search: seeds all over the grid, climbs from every hill among them, then tabu search.

All the targets are searched together, in one archive, so a mix found for one is a start for the others.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints
from .archive import Archive
from .climbing import Stop, climb
from .effort import Effort
from .landmarks import Landmarks
from .tabu import TabuSearch
from .targets import Target, Targets

_DISTANCES = (0.3, 0.1)
"""A hill is a mix with no better one this near, as a share of the portfolio to be moved."""


class DefaultSearch:
    """Call `run` any number of times. What it learns from some targets shortens the search for the next."""

    def __init__(self, archive: Archive, effort: Effort, hints: Floats, seed: int = 0) -> None:
        """`hints` are shares (M, I) near which a peak is likely."""
        self._archive, self._effort, self._hints = archive, effort, hints
        random = np.random.default_rng(seed)
        self._tabu, self._landmarks = TabuSearch(archive, random, effort), Landmarks(archive, random)

    def run(self, wanted: Sequence[Target]) -> None:
        """Leave the best mix for each target in the archive."""
        archive, effort, landmarks = self._archive, self._effort, self._landmarks
        targets, first = Targets.of(wanted), not landmarks.rows
        if first:
            landmarks.sow(self._hints, effort.seeds, effort.enumerated)
        if landmarks.complete:
            return
        archive.phase = "Climbing"
        passed = self._climb(targets, self._best(targets))
        archive.phase = "Other peaks"
        if first and effort.rounds:
            landmarks.scatter(effort.seeds, effort.memory)
        for _ in range(effort.rounds):
            hills = set().union(*(landmarks.hills(targets, apart, effort.hills) for apart in _DISTANCES))
            passed |= self._climb(targets, hills - passed, peaks=archive.mixes[archive.best(targets)])
        if effort.patience:
            self._finish(Targets.of([*wanted, *(effort.scouts if first else ())]))

    def _best(self, targets: Targets) -> set[Stop]:
        return set(enumerate(self._archive.best(targets).tolist()))

    def _finish(self, targets: Targets) -> None:
        """Round with care and run the tabu search in turn, until neither improves any target."""
        passed: set[Stop] = set()
        while starts := self._best(targets) - passed:
            self._archive.phase = "Fine moves"
            passed |= self._climb(targets, starts, final=True)
            self._archive.phase = "Tabu search"
            self._tabu.run(targets.take(np.array(sorted(aim for aim, _ in starts))))

    def _climb(
        self, targets: Targets, starts: set[Stop], final: bool = False, peaks: Ints | None = None
    ) -> set[Stop]:
        path = climb(self._archive, targets, sorted(starts), final, peaks) if starts else []
        self._landmarks.rows.update(row for _, row in path)
        return set(path)
