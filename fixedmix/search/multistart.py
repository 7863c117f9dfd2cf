"""The default search: seeds all over the grid, a climb from each local best among them, then tabu search.

All the targets are searched together, in one archive, so a mix found for one is a start for the others. The
climbs go in step, so that each call to the scoring function has a large batch. A climb is the paper's
variable scaling with a model to choose the move: its reach shrinks when a move fails.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..wealth.compiled import kernel
from .archive import Archive
from .effort import Effort
from .grid import Grid, every_mix
from .newton import Care, Probes, probe_around, propose
from .quadratic import distance, dot, nearest_allowed
from .tabu import DRAWS, TabuSearch, diversify
from .targets import Target, Targets

_REACH = 0.3
"""The most that one move changes a share."""
_NEAR = 0.04
"""After a move this short in every share, a rough climb is near enough to its peak."""
_SAME_PEAK = 0.12
"""A mix that is this share of the portfolio from a peak, or less, is taken to lie on its slopes."""
_DETOUR = 0.4
"""A climber goes on from another's stop, and shares its probes, if that is within this part of its move."""
_MOST_MOVES = 60
_CONTENDER = 0.03
"""A peak found on the sample is climbed on all the scenarios if it starts within this share of the best."""
_DISTANCES = (0.3, 0.1)
"""A local best is a mix with no better one this near, as a share of the portfolio to be moved."""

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
    same_peak: int
    detour: float


def climb(
    archive: Archive, targets: Targets, starts: list[Stop], probe: float, final: bool, peaks: Ints | None
) -> tuple[list[Stop], list[Stop]]:
    """Climb from each start, with probes that move this share. Returns every stop on the way, and the ends.

    A `final` climb goes on while any grid mix is better. Given each target's known peak (T, I), a climber
    that comes close to it gives up.
    """
    grid, (aims, rows) = archive.grid, (np.array(column) for column in zip(*starts, strict=True))
    limited = len(grid.weights) > 0 or bool(np.isfinite(targets.floors).any())
    care = _care(grid, limited, final)
    lengths = _Lengths(max(grid.steps(_REACH), 2), grid.steps(_NEAR), grid.steps(_SAME_PEAK), _DETOUR)
    # Under a limit, the best whole move may take up an asset that the best continuous one does not.
    live = np.full((len(rows), grid.width), final and limited)
    climbers = _Climbers(aims, rows, np.full(len(rows), lengths.reach), live)
    path, ends = list[Stop](), list[Stop]()
    peaks = np.empty((0, grid.width), np.int64) if peaks is None else peaks
    for _ in range(_MOST_MOVES):
        path += zip(climbers.aims.tolist(), climbers.rows.tolist(), strict=True)
        own, around = targets.take(climbers.aims), probe_around(archive, climbers.rows, climbers.live, probe)
        mixes, prices = propose(grid, own, around, climbers.radii, care)
        options = archive.add(mixes.reshape(-1, grid.width)).reshape(mixes.shape[:2])
        rows = _choose(archive.figures, own, climbers.rows, options, prices, final)
        going = _follow(climbers, around, mixes, rows, lengths, final)
        ends += zip(climbers.aims[~going].tolist(), rows[~going].tolist(), strict=True)
        if not final:
            _join(archive.mixes, climbers, rows, going, peaks, lengths)
        if not len(kept := _distinct(climbers.aims, rows, going)):
            break
        climbers = _Climbers(climbers.aims[kept], rows[kept], climbers.radii[kept], climbers.live[kept])
    return path, ends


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
    climbers: _Climbers, around: Probes, mixes: Ints, rows: Ints, lengths: _Lengths, final: bool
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
        if len(peaks) and distance(mixes[rows[c]], peaks[climbers.aims[c]]) <= lengths.same_peak:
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


class StartingPoints:
    """The mixes that a climb may start from: the seeds, and the stops of earlier climbs."""

    def __init__(self, archive: Archive, random: np.random.Generator) -> None:
        self._archive, self._grid, self._random = archive, archive.grid, random
        self.rows: set[int] = set()
        self.complete = False
        """Whether every mix on the grid has been scored."""

    def seed(self, hints: Floats, seeds: int, enumerated: int) -> None:
        """Score a grid of up to `enumerated` mixes in full. Otherwise score the `hints` (M, I) and, with any
        `seeds`, the corners, as a mix of one asset never trades; the points halfway; and random mixes."""
        grid = self._grid
        self._archive.phase = "Seeding"
        self.rows.add(0)
        if enumerated and (mixes := every_mix(grid, enumerated)) is not None:
            self._archive.add(mixes)
            self.complete = True
            return
        count = grid.width // grid.parts
        corners, (one, other) = np.eye(count), np.triu_indices(count if seeds else 0)
        # Aimed far past a corner, the nearest allowed mix is a vertex of the bounds and limits.
        beyond = 10 * (corners[one] + corners[other]) - 19 / count
        plain = not len(grid.weights) and grid.upper.min() == grid.units
        shares = np.vstack([(corners[one] + corners[other]) / 2, beyond[: 0 if plain else None]])
        self._add(np.vstack([hints, np.tile(shares, grid.parts), self._drawn(seeds)]))

    def diversify(self, seeds: int, by_memory: bool) -> None:
        """Score more random mixes: `by_memory`, those with the shares that those so far have held least."""
        visited = self._grid.shares(self._archive.mixes[sorted(self.rows)])
        self._add(diversify(visited, self._drawn(DRAWS * seeds)) if by_memory else self._drawn(seeds))

    def local_bests(self, targets: Targets, apart: float, most: int) -> set[Stop]:
        """Each target's best start, and the next `most` with no better one within the share `apart`."""
        rows = np.array(sorted(self.rows))
        values = targets.values(self._archive.figures[rows])
        ranking = np.argsort(-values, axis=1, kind="stable")
        tops = _local_bests(self._archive.mixes[rows], ranking, self._grid.steps(apart), most + 1)
        return {(aim, int(rows[top])) for aim, top in tops.tolist() if values[aim, top] > -np.inf}

    def _drawn(self, each: int) -> Floats:
        """Random shares, of which a few assets hold most: `each` for every asset."""
        width, parts = self._grid.width, self._grid.parts
        evenness = np.full(width // parts, 2 * parts / width)
        return self._random.dirichlet(evenness, each * width * parts).reshape(-1, width)

    def _add(self, shares: Floats) -> None:
        wishes = shares * (self._grid.units / self._grid.parts)
        self.rows.update(self._archive.add(nearest_allowed(self._grid, wishes)).tolist())


@kernel
def _local_bests(mixes: Ints, ranking: Ints, apart: int, most: int) -> Ints:
    """From each target's `ranking` (T, M) of the mixes, the first few that are far from all before them."""
    tops, total = np.empty((len(ranking) * most, 2), np.int64), 0
    for aim in range(len(ranking)):
        enough = total + most
        for place in range(ranking.shape[1]):
            better = place - 1
            while better >= 0 and distance(mixes[ranking[aim, place]], mixes[ranking[aim, better]]) > apart:
                better -= 1
            if better < 0:
                tops[total, 0], tops[total, 1] = aim, ranking[aim, place]
                total += 1
                if total == enough:
                    break
    return tops[:total]


class MultiStartSearch:
    """Call `run` any number of times. What it learns from some targets shortens the search for the next."""

    def __init__(
        self, archive: Archive, effort: Effort, hints: Floats, seed: int = 0, screen: Archive | None = None
    ) -> None:
        """`hints` are shares (M, I) near which a peak is likely.

        Most climbs for other peaks lead nowhere new. They are made in the `screen`, if there is one, whose
        figures are those of a sample of the scenarios.
        """
        self._archive, self._effort, self._hints = archive, effort, hints
        random = np.random.default_rng(seed)
        self._tabu, self._starts = TabuSearch(archive, random, effort), StartingPoints(archive, random)
        self._screen = screen and MultiStartSearch(screen, effort._replace(enumerated=0, patience=0), hints)
        self._ends: set[Stop] = set()
        """Where the climbs of the last run came to rest."""

    def run(self, wanted: Sequence[Target]) -> None:
        """Leave the best mix for each target in the archive."""
        archive, effort, starts = self._archive, self._effort, self._starts
        targets, first = Targets.of(wanted), not starts.rows
        if first:
            starts.seed(self._hints, effort.seeds, effort.enumerated)
        if starts.complete:
            return
        archive.phase, self._ends = "Climbing", set()
        passed = self._climb(targets, self._best(targets))
        archive.phase = "Other peaks"
        # A floor on the figures of all the scenarios means something else on a sample.
        if self._screen and np.isneginf(targets.floors).all():
            peaks = self._contenders(targets, self._screen.peaks(wanted))
            passed |= self._climb(targets, peaks - passed, peaks=archive.mixes[archive.best(targets)])
            # A mix of one asset is a peak whenever its neighbours pay tax to trade, and can hide a near one.
            doubtful = np.count_nonzero(archive.mixes[archive.best(targets)], axis=1) == archive.grid.parts
        else:
            doubtful = np.ones(len(wanted), np.bool_)
            if first and effort.rounds:
                starts.diversify(effort.seeds, effort.memory)
        self._other_peaks(targets, doubtful, passed)
        if effort.stride and effort.rounds:
            self._climb(targets, self._a_stride_away(targets))
        if effort.patience:
            self._finish(Targets.of([*wanted, *(effort.extra_targets if first else ())]))

    def peaks(self, wanted: Sequence[Target]) -> tuple[Ints, Ints]:
        """Run, and return each peak that was reached: its target's number (P,) and its mix (P, I)."""
        self.run(wanted)
        aims, rows = np.array(sorted(self._ends | self._best(Targets.of(wanted)))).T
        return aims, self._archive.mixes[rows]

    def _other_peaks(self, targets: Targets, doubtful: Bools, passed: set[Stop]) -> None:
        archive, effort = self._archive, self._effort
        for _ in range(effort.rounds if doubtful.any() else 0):
            found = (self._starts.local_bests(targets, apart, effort.local_bests) for apart in _DISTANCES)
            starts = {(aim, row) for each in found for aim, row in each if doubtful[aim]}
            passed |= self._climb(targets, starts - passed, peaks=archive.mixes[archive.best(targets)])

    def _a_stride_away(self, targets: Targets) -> set[Stop]:
        """For each target, the best mix that is a long move from its peak, and so may lie under another."""
        archive, grid, starts = self._archive, self._archive.grid, set()
        peaks = archive.mixes[archive.best(targets)]
        for aim, mixes in enumerate(self._tabu.long_moves(peaks)):
            far = np.abs(mixes - peaks[aim]).sum(axis=1) >= 2 * grid.steps(self._effort.stride)
            if len(rows := archive.add(mixes[far & grid.allows(mixes)])):
                starts.add((aim, int(rows[targets.values(archive.figures[rows])[aim].argmax()])))
        return starts

    def _contenders(self, targets: Targets, peaks: tuple[Ints, Ints]) -> set[Stop]:
        """Those of the screen's peaks that are far from their target's best, and nearly as good."""
        archive, (aims, mixes) = self._archive, peaks
        best = archive.best(targets)[aims]
        far = np.abs(mixes - archive.mixes[best]).sum(axis=1) > 2 * archive.grid.steps(_SAME_PEAK)
        aims, best, rows = aims[far], best[far], archive.add(mixes[far])
        record, own = (archive.figures[each] * targets.weights[aims] for each in (best, rows))
        near = (record - own).sum(axis=1) < _CONTENDER * np.abs(record).sum(axis=1)
        return set(zip(aims[near].tolist(), rows[near].tolist(), strict=True))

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
        if not starts:
            return set()
        path, ends = climb(self._archive, targets, sorted(starts), self._effort.probe, final, peaks)
        self._ends.update(ends)
        self._starts.rows.update(row for _, row in path)
        return set(path)
