"""A quadratic model of the figures around a mix, from probes a small way off.

The probes need no knowledge of the tax rule or the objective, so every one of them gets the same search.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..wealth.compiled import kernel
from .archive import Archive
from .moves import largest_first
from .quadratic import dot

_PARTS = 200
"""A probe moves one of this many parts of the portfolio: enough to smooth over the kinks that tax puts in
each scenario."""

Model = tuple[Floats, Floats]
"""A move d (I − 1,) gains slope·d − ½ d·curvature·d."""


class Survey(NamedTuple):
    """The probes around C centres (C, I), whose own `figures` are (C, K).

    Slopes are measured for every asset, but curvature, which takes many more probes, only among those that
    are held or `live` (C, I). A centre's probes begin at its entry of `starts` in `probed` (probes, K).
    """

    centres: Ints
    live: Bools
    figures: Floats
    probed: Floats
    starts: Ints


def survey(archive: Archive, rows: Ints, live: Bools) -> Survey:
    """Survey the archive's `rows` (C,). The archive scores no probe twice."""
    centres = archive.mixes[rows]
    live = live | (centres > 0)
    mixes, starts = _probes(centres, live, archive.grid.units // archive.grid.parts)
    return Survey(centres, live, archive.figures[rows], archive.probe(mixes), starts)


@kernel
def _probes(centres: Ints, live: Bools, span: int) -> tuple[Ints, Ints]:
    """The payer gives to each other asset, and to each two live ones, the same one twice included.

    The probes are in steps `_PARTS` times finer than the grid's, and a gift is `span` of these.
    """
    count, width = centres.shape
    starts, total = np.empty(count, np.int64), 0
    for c in range(count):
        known = arrange(centres[c], live[c])[1]
        starts[c] = total
        total += width - 1 + known * (known + 1) // 2
    mixes = np.empty((total, width), np.int64)
    for c in range(count):
        order, known = arrange(centres[c], live[c])
        row = starts[c]
        for a in range(width - 1):
            # With b = −1 the second gift goes back to the payer.
            for b in range(-1, a + 1 if a < known else 0):
                for i in range(width):
                    mixes[row, i] = _PARTS * centres[c, i]
                mixes[row, order[a + 1]] += span
                mixes[row, order[b + 1]] += span
                mixes[row, order[0]] -= 2 * span
                row += 1
    return mixes, starts


@kernel
def arrange(centre: Ints, live: Bools) -> tuple[Ints, int]:
    """An order of the payer, the live assets and then the rest; and how many are live besides the payer."""
    keys, known = np.empty(len(centre)), -1
    for i in range(len(centre)):
        keys[i] = centre[i] + live[i]
        known += live[i]
    return largest_first(keys), known


@kernel
def fit(around: Survey, c: int, weights: Floats, known: int, units: int) -> Model:
    """The model, in grid steps, of a weighted sum of the figures around centre `c`."""
    n, size, row = around.centres.shape[1] - 1, units / _PARTS, around.starts[c]
    centre = dot(weights, around.figures[c])
    rise, slope, curvature = np.empty(n), np.empty(n), np.zeros((n, n))
    for a in range(n):
        rise[a] = dot(weights, around.probed[row]) - centre
        row += 1
        for b in range(a + 1 if a < known else 0):
            both = dot(weights, around.probed[row]) - centre
            curvature[a, b] = curvature[b, a] = (rise[a] + rise[b] - both) / size**2
            row += 1
        slope[a] = rise[a] / size + curvature[a, a] * size / 2
    return slope, curvature


@kernel
def gain(model: Model, move: Floats) -> float:
    slope, curvature = model
    total = 0.0
    for i in range(len(move)):
        if move[i]:
            total += move[i] * (slope[i] - dot(curvature[i], move) / 2)
    return total
