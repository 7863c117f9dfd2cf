"""The mixes from which a search reads the lie of the land: its seeds, and the stops of its climbs."""

import numpy as np

from ..arrays import Floats, Ints
from ..wealth.compiled import kernel
from .archive import Archive
from .climbing import Stop
from .frequency import DRAWS, diversify
from .grid import every_mix
from .moves import distance, nearest_allowed
from .targets import Targets


class Landmarks:
    def __init__(self, archive: Archive, random: np.random.Generator) -> None:
        self._archive, self._grid, self._random = archive, archive.grid, random
        self.rows: set[int] = set()
        self.complete = False
        """Whether every mix on the grid has been scored."""

    def sow(self, hints: Floats, seeds: int, enumerated: int) -> None:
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
        self._plant(np.vstack([hints, np.tile(shares, grid.parts), self._drawn(seeds)]))

    def scatter(self, seeds: int, by_memory: bool) -> None:
        """Score more random mixes: `by_memory`, those with the shares that the landmarks have held least."""
        visited = self._grid.shares(self._archive.mixes[sorted(self.rows)])
        self._plant(diversify(visited, self._drawn(DRAWS * seeds)) if by_memory else self._drawn(seeds))

    def hills(self, targets: Targets, apart: float, most: int) -> set[Stop]:
        """Each target's best landmark and the next `most` with no better one near: `apart`, as a share."""
        rows = np.array(sorted(self.rows))
        values = targets.values(self._archive.figures[rows])
        ranking = np.argsort(-values, axis=1, kind="stable")
        tops = _hilltops(self._archive.mixes[rows], ranking, self._grid.steps(apart), most + 1)
        return {(aim, int(rows[top])) for aim, top in tops.tolist() if values[aim, top] > -np.inf}

    def _drawn(self, each: int) -> Floats:
        """Random shares, of which a few assets hold most: `each` for every asset."""
        width, parts = self._grid.width, self._grid.parts
        evenness = np.full(width // parts, 2 * parts / width)
        return self._random.dirichlet(evenness, each * width * parts).reshape(-1, width)

    def _plant(self, shares: Floats) -> None:
        wishes = shares * (self._grid.units / self._grid.parts)
        self.rows.update(self._archive.add(nearest_allowed(self._grid, wishes)).tolist())


@kernel
def _hilltops(mixes: Ints, ranking: Ints, apart: int, most: int) -> Ints:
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
