"""The default search."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints
from ..wealth.compiled import kernel
from .archive import Archive
from .climbing import P, climb
from .grid import every_mix, pair_moves
from .moves import nearest_allowed
from .targets import Target, Targets


def search(archive: Archive, wanted: Sequence[Target]) -> None:
    grid, targets = archive.grid, Targets.of(wanted)
    if (mixes := every_mix(grid, 2000)) is not None:
        archive.add(mixes)
        return
    n = grid.width
    random = np.random.default_rng(0)
    eye = np.eye(n)
    i, j = np.triu_indices(n)
    wishes = np.vstack([(eye[i] + eye[j]) / 2, random.dirichlet(np.full(n, 2 / n), P.get("seeds", 10) * n)])
    archive.add(nearest_allowed(grid, wishes * grid.units))
    aims = np.arange(len(wanted))
    done = set()
    pool = np.arange(len(archive.mixes))

    def go(aims, rows):
        nonlocal pool
        new = [(a, r) for a, r in zip(aims.tolist(), rows.tolist()) if (a, r) not in done]
        if new:
            a, r = climb(archive, targets, *map(np.ascontiguousarray, np.array(new).T))
            done.update(zip(a.tolist(), r.tolist()))
            pool = np.union1d(pool, r)
        return bool(new)

    go(aims, archive.best(targets))
    for r in range(P.get("rounds", 1)):
        values = targets.values(archive.figures[pool])
        picks = hilltops(
            archive.mixes[pool],
            np.argsort(-values, axis=1),
            P.get("apart", 0.3) * grid.units,
            P.get("tops", 3),
        )
        a, k = np.nonzero(picks >= 0)
        ok = np.isfinite(values[a, picks[a, k]])
        go(a[ok], pool[picks[a, k]][ok])
    while go(aims, archive.best(targets)):
        pass


@kernel
def hilltops(mixes: Ints, ranking: Ints, apart: float, most: int) -> Ints:
    picks = np.full((len(ranking), most), -1)
    for t in range(len(ranking)):
        count = 0
        for place in range(ranking.shape[1]):
            mix, alone = mixes[ranking[t, place]], True
            for better in ranking[t, :place][::-1]:
                distance = 0
                for i in range(len(mix)):
                    distance += abs(mix[i] - mixes[better, i])
                if distance <= 2 * apart:
                    alone = False
                    break
            if alone:
                picks[t, count] = ranking[t, place]
                count += 1
                if count == most:
                    break
    return picks
