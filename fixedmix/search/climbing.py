"""Many climbs to local peaks at once, so that each call to the scoring function has a large batch.

This is variable scaling with a model to choose the move: its reach shrinks when a move fails.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from .archive import Archive
from .grid import Grid
from .newton import Care, propose
from .survey import survey
from .targets import Targets

_REACH = 0.3
"""The most that one move changes a share."""
_NEAR = 0.04
"""After a move this short in every share, a rough climb is near enough to its peak."""
_SAME_HILL = 0.12
"""A mix that is this share of the portfolio from a peak, or less, is taken to lie on its slopes."""
_MOST_MOVES = 60

Stop = tuple[int, int]
"""A target's number and a row of the archive."""


class _Climbers(NamedTuple):
    """For each of C climbers: its target's number, its row in the archive, its reach in grid steps, and
    the assets (C, I) that it does not hold but may take up."""

    aims: Ints
    rows: Ints
    radii: Ints
    live: Bools

    def only(self, going: Bools) -> "_Climbers":
        """Those that are `going` on. Climbers that have met go on as one."""
        places = zip(self.aims[going].tolist(), self.rows[going].tolist(), strict=True)
        kept = list(dict(zip(places, np.flatnonzero(going).tolist(), strict=True)).values())
        return _Climbers(self.aims[kept], self.rows[kept], self.radii[kept], self.live[kept])


def climb(
    archive: Archive, targets: Targets, starts: list[Stop], final: bool = False, peaks: Ints | None = None
) -> list[Stop]:
    """Climb from each start, and return every stop on the way.

    A `final` climb models every asset and goes on while any grid mix is better. Given each target's known
    peak (T, I), a climber that comes close to it gives up.
    """
    grid, (aims, rows) = archive.grid, (np.array(column) for column in zip(*starts, strict=True))
    care = _care(grid, targets, final)
    radii = np.full(len(rows), max(grid.steps(_REACH), 2))
    climbers, path = _Climbers(aims, rows, radii, np.full((len(rows), grid.width), final)), list[Stop]()
    for _ in range(_MOST_MOVES):
        path += zip(climbers.aims.tolist(), climbers.rows.tolist(), strict=True)
        climbers, going = _advance(archive, targets.take(climbers.aims), climbers, care)
        if peaks is not None:
            moved = np.maximum(archive.mixes[climbers.rows] - peaks[climbers.aims], 0).sum(axis=1)
            going &= moved > _SAME_HILL * grid.units
        if not going.any():
            break
        climbers = climbers.only(going)
    return path


def _care(grid: Grid, targets: Targets, final: bool) -> Care:
    """Along a limit or a floor, the best whole-number move can lie far from the best continuous one, and
    under several equalities hardly any move is whole."""
    limited = len(grid.weights) > 0 or np.isfinite(targets.floors).any()
    if not final:
        return Care(beam=32 if limited else 4, keep=2, final=False)
    sparse = np.count_nonzero(grid.ceilings - grid.floors < 0.01) > 1
    return Care(beam=10_000 if sparse else 1000 if limited else 64, keep=12, final=True)


def _advance(archive: Archive, targets: Targets, climbers: _Climbers, care: Care) -> tuple[_Climbers, Bools]:
    """Make one move each, and say which climbers have further to go."""
    grid, around = archive.grid, survey(archive, climbers.rows, climbers.live)
    mixes, prices = propose(grid, targets, around, climbers.radii, care)
    rows = _choose(archive, targets, climbers.rows, mixes, None if care.final else prices)
    failed, wanted = rows == climbers.rows, mixes[:, 0] > 0
    length = np.abs(mixes[:, 0] - around.centres).max(axis=1)
    # A move into an asset of unknown curvature says little about the model, and is cut short.
    blind = (wanted & ~around.live).any(axis=1)
    widened = np.minimum(np.maximum(climbers.radii, 2 * length), max(grid.steps(_REACH), 2))
    radii = np.where(failed & ~blind, np.maximum(length // 3, 1), widened)
    live = wanted | (climbers.live & (failed | care.final)[:, None])
    going = ~failed | (length > 1) if care.final else length + blind > grid.steps(_NEAR)
    return _Climbers(climbers.aims, rows, radii, live), going


def _choose(archive: Archive, targets: Targets, rows: Ints, mixes: Ints, prices: Floats | None) -> Ints:
    """Score each climber's proposed mixes (C, keep, I) and return its best row, which may be its own.

    Given the `prices` of the floors, a climber may dip below its floor, for a fine.
    """
    allowed = archive.grid.allows(mixes.reshape(-1, mixes.shape[2])).reshape(mixes.shape[:2])
    options = np.repeat(rows[:, None], mixes.shape[1] + 1, axis=1)
    options[:, 1:][allowed] = archive.add(mixes[allowed])
    figures, everyone = archive.figures[options], np.arange(len(rows))
    merits = np.einsum("cok,ck->co", figures, targets.weights)
    shortfall = np.maximum(targets.floors[:, None] - figures[everyone, :, targets.guarded], 0)
    merits -= np.where(shortfall > 0, np.inf, 0) if prices is None else 2 * prices[:, None] * shortfall
    return options[everyone, merits.argmax(axis=1)]
