"""Many climbs to local peaks at once, so that each call to the scoring function has a large batch.

This is variable scaling with a model to choose the move: its reach shrinks when a move fails.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..wealth.compiled import kernel
from .archive import Archive
from .grid import Grid
from .moves import distance
from .newton import Care, propose
from .quadratic import dot
from .survey import Survey, survey
from .targets import Targets

_REACH = 0.3
"""The most that one move changes a share."""
_NEAR = 0.04
"""After a move this short in every share, a rough climb is near enough to its peak."""
_SAME_HILL = 0.12
"""A mix that is this share of the portfolio from a peak, or less, is taken to lie on its slopes."""
_DETOUR = 0.4
"""A climber goes on from another's stop, and shares its probes, if that is within this part of its move."""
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


class _Lengths(NamedTuple):
    """The constants above, in grid steps."""

    reach: int
    near: int
    same_hill: int
    detour: float


def climb(
    archive: Archive, targets: Targets, starts: list[Stop], final: bool = False, peaks: Ints | None = None
) -> list[Stop]:
    """Climb from each start, and return every stop on the way.

    A `final` climb goes on while any grid mix is better. Given each target's known peak (T, I), a climber
    that comes close to it gives up.
    """
    grid, (aims, rows) = archive.grid, (np.array(column) for column in zip(*starts, strict=True))
    limited = len(grid.weights) > 0 or bool(np.isfinite(targets.floors).any())
    care = _care(grid, limited, final)
    lengths = _Lengths(max(grid.steps(_REACH), 2), grid.steps(_NEAR), grid.steps(_SAME_HILL), _DETOUR)
    # Under a limit, the best whole move may take up an asset that the best continuous one does not.
    live = np.full((len(rows), grid.width), final and limited)
    climbers, path = _Climbers(aims, rows, np.full(len(rows), lengths.reach), live), list[Stop]()
    peaks = np.empty((0, grid.width), np.int64) if peaks is None else peaks
    for _ in range(_MOST_MOVES):
        path += zip(climbers.aims.tolist(), climbers.rows.tolist(), strict=True)
        own, around = targets.take(climbers.aims), survey(archive, climbers.rows, climbers.live)
        mixes, prices = propose(grid, own, around, climbers.radii, care)
        options = archive.add(mixes.reshape(-1, grid.width)).reshape(mixes.shape[:2])
        rows = _choose(archive.figures, own, climbers.rows, options, prices, final)
        going = _follow(climbers, around, mixes, rows, lengths, final)
        if not final:
            _join(archive.mixes, climbers, rows, going, peaks, lengths)
        if not len(kept := _distinct(climbers.aims, rows, going)):
            break
        climbers = _Climbers(climbers.aims[kept], rows[kept], climbers.radii[kept], climbers.live[kept])
    return path


def _care(grid: Grid, limited: bool, final: bool) -> Care:
    """Along a limit or a floor, the best whole-number move can lie far from the best continuous one, and
    under several equalities hardly any move is whole."""
    if not final:
        return Care(beam=32 if limited else 4, keep=2, final=False)
    sparse = np.count_nonzero(grid.ceilings - grid.floors < 0.01) > grid.parts
    return Care(beam=10_000 if sparse else 1000 if limited else 64, keep=12, final=True)


@kernel
def _choose(
    figures: Floats, targets: Targets, rows: Ints, options: Ints, prices: Floats, final: bool
) -> Ints:
    """Each climber's best row, of its own and its `options` (C, keep).

    Unless the climb is final, a climber may dip below its floor, for a fine.
    """
    chosen = np.empty(len(rows), np.int64)
    for c in range(len(rows)):
        best = -np.inf
        for option in range(-1, options.shape[1]):
            row = rows[c] if option < 0 else options[c, option]
            merit = dot(targets.weights[c], figures[row])
            shortfall = targets.floors[c] - figures[row, targets.guarded[c]]
            if shortfall > 0:
                merit -= np.inf if final else 2 * prices[c] * shortfall
            if option < 0 or merit > best:
                best, chosen[c] = merit, row
    return chosen


@kernel
def _follow(
    climbers: _Climbers, around: Survey, mixes: Ints, rows: Ints, lengths: _Lengths, final: bool
) -> Bools:
    """Set each climber's reach and live assets after its move to `rows`, and say which have further to go."""
    going = np.empty(len(rows), np.bool_)
    for c in range(len(rows)):
        failed, length, blind = rows[c] == climbers.rows[c], 0, False
        for i in range(mixes.shape[2]):
            wanted = mixes[c, 0, i] > 0
            length = max(length, abs(mixes[c, 0, i] - around.centres[c, i]))
            # A move into an asset of unknown curvature says little about the model, and is cut short.
            blind |= wanted and not around.live[c, i]
            climbers.live[c, i] = wanted or (climbers.live[c, i] and (failed or final))
        if failed and not blind:
            climbers.radii[c] = max(length // 3, 1)
        else:
            climbers.radii[c] = min(max(climbers.radii[c], 2 * length), lengths.reach)
        going[c] = (not failed or length > 1 or blind) if final else length + blind > lengths.near
    return going


@kernel
def _join(mixes: Ints, climbers: _Climbers, rows: Ints, going: Bools, peaks: Ints, lengths: _Lengths) -> None:
    """Stop the climbers that have come near their peak, and let the others share their `rows`."""
    for c in range(len(rows)):
        if len(peaks) and distance(mixes[rows[c]], peaks[climbers.aims[c]]) <= lengths.same_hill:
            going[c] = False
        detour = lengths.detour * distance(mixes[rows[c]], mixes[climbers.rows[c]])
        for other in range(c if going[c] else 0):
            if going[other] and distance(mixes[rows[c]], mixes[rows[other]]) <= detour:
                rows[c] = rows[other]
                break


@kernel
def _distinct(aims: Ints, rows: Ints, going: Bools) -> Ints:
    """The numbers of the climbers that go on. Those that have met on the way to one target go on as one."""
    kept, count = np.empty(len(rows), np.int64), 0
    for c in range(len(rows)):
        alone = going[c]
        for k in range(count):
            alone &= aims[kept[k]] != aims[c] or rows[kept[k]] != rows[c]
        if alone:
            kept[count] = c
            count += 1
    return kept[:count]
