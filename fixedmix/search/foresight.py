"""The search for a rough objective: a long search on foretold figures, whose finds are scored exactly."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..method_runs import MISS
from ..objectives.margins import Margins
from .archive import Archive
from .default import DefaultSearch
from .effort import Effort
from .forecast import Forecast
from .landmarks import Landmarks
from .tabu import TabuSearch
from .targets import Target, Targets

_NEAR, _APART = 0.04, 0.12
"""A target's best mix gets a fit of its own if none is this near; any other promising mix, if none is so."""
_SEEDS, _HILLS = 10, 2
_ELITE, _CHECKED = 32, 8
"""Of each target's best foretold mixes: those that the next pass starts from, and those scored exactly."""
_PATIENCE, _MOST_PASSES = 2, 12
"""Passes without a rise, after which a target is left; and passes in all."""


class ForesightSearch:
    """As `DefaultSearch`. Each pass fits the margins around the best mixes, and searches the forecast."""

    def __init__(self, archive: Archive, effort: Effort, hints: Floats, margins: Margins) -> None:
        self._archive, self._effort, self._hints = archive, effort, hints
        self._landmarks = Landmarks(archive, np.random.default_rng(0))
        exact = effort._replace(patience=effort.polish, breadth=effort.breadth // 2)
        self._tabu = TabuSearch(archive, np.random.default_rng(0), exact)
        self._forecast = Forecast(archive.grid, margins)
        self._elite = archive.mixes[:0]
        self._passes = 0

    def run(self, wanted: Sequence[Target]) -> None:
        archive, landmarks = self._archive, self._landmarks
        seeds, hills, patience = (self._effort.foresight * each for each in (_SEEDS, _HILLS, _PATIENCE))
        if not landmarks.rows:
            landmarks.sow(self._hints, min(seeds, self._effort.seeds), self._effort.enumerated)
            wanted = [*wanted, *self._effort.scouts]
        if landmarks.complete:
            return
        archive.phase = "Smooth margins"
        everyone, left = Targets.of(wanted), np.full(len(wanted), patience)
        leads = archive.mixes[[row for _, row in sorted(landmarks.hills(everyone, 0.3, hills))]]
        for number in range(_MOST_PASSES):
            going = left > 0
            rows, before = everyone.leaders(archive.figures, _ELITE // 2)
            known, active = archive.mixes[np.unique(rows[going])], np.flatnonzero(going)
            self._forecast.survey(archive.mixes[rows[going, 0]], _NEAR if number else _APART, known)
            self._forecast.survey(leads, _APART, known)
            finds, foretold = self._pass(
                [wanted[each] for each in active.tolist()], known, warm=number % 2 == 1
            )
            after = everyone.leaders(archive.figures, 1)[1][:, 0]
            # A find that did not live up to its forecast may have lain too far from any fit.
            doubtful = _above(foretold, after[active]) & (self._forecast.distances(finds) > _APART)
            left = np.where(_above(after, before[:, 0], MISS / 100), patience, left - 1)
            left[active[doubtful]], leads = np.maximum(left[active[doubtful]], 1), finds[doubtful]
            if left.max() <= 0:
                break
        # The fits miss the kinks of a band or of the tax, and with few scenarios one of those can decide.
        if self._effort.polish:
            archive.phase = "Tabu search"
            self._tabu.run(everyone)

    def _pass(self, wanted: list[Target], known: Ints, warm: bool) -> tuple[Ints, Floats]:
        """Search the forecast and score its best exactly. Returns each target's best mix and value by it."""
        archive, effort = (
            self._archive,
            self._effort._replace(enumerated=0, scouts=(), seeds=min(self._effort.seeds, 4 * _SEEDS)),
        )
        foretold = Archive(archive.grid, self._forecast.figures, known[0])
        foretold.add(np.vstack([known, self._elite]))
        self._passes += 1
        DefaultSearch(foretold, effort.warm() if warm else effort, self._hints[:0], seed=self._passes).run(
            wanted
        )
        rows, values = Targets.of(wanted).leaders(foretold.figures, _ELITE)
        self._elite = foretold.mixes[np.unique(rows)]
        archive.add(foretold.mixes[rows[:, :_CHECKED].ravel()])
        return foretold.mixes[rows[:, 0]], values[:, 0]


def _above(values: Floats, others: Floats, margin: float = MISS) -> Bools:
    return (values > others) & ~np.isclose(values, others, rtol=margin, atol=0)
