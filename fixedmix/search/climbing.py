"""Many climbs to local peaks at once, so that each call to the scoring function has a large batch."""

import numpy as np

from ..arrays import Ints
from .archive import Archive
from .newton import NEAR, probes, propose
from .targets import Targets
import os

P = dict(radius=0.3, beam=24, keep=6, wbeam=200, wkeep=8, drop=1.0)
P.update(eval(os.environ.get("FMP", "{}")))


def climb(archive: Archive, targets: Targets, aims: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """Climb from each of the archive's `rows` (C,) for the target numbered in `aims` (C,)."""
    grid = archive.grid
    span = float(np.clip(1, 0.005 * grid.units, 0.025 * grid.units))
    near = max(NEAR * grid.units, 1)
    radii = np.full(len(rows), grid.steps(P["radius"]))
    live = np.zeros((len(rows), grid.width), bool)
    hard = len(grid.weights) or np.isfinite(targets.floors).any()
    beam, keep = (P["wbeam"], P["wkeep"]) if hard else (P["beam"], P["keep"])
    record = targets.values(archive.figures).max(axis=1)
    seen_aims, seen_rows = [], []
    for _ in range(60):
        if not len(rows):
            break
        seen_aims.append(aims)
        seen_rows.append(rows)
        sites, site = np.unique(rows, return_inverse=True)
        wanted = np.zeros((len(sites), grid.width), bool)
        np.logical_or.at(wanted, site, live)
        around, starts = probes(archive.mixes[sites], wanted, span)
        probed = archive.probe(around / grid.units)
        own = Targets(*(part[aims] for part in targets))
        centres = archive.mixes[rows]
        mixes, prices = propose(
            grid,
            own,
            centres,
            wanted[site],
            archive.figures[rows],
            probed,
            starts[site],
            span,
            radii,
            beam,
            keep,
        )
        flat = mixes.reshape(-1, grid.width)
        ok = grid.allows(flat)
        found = np.repeat(rows, keep)
        found[ok] = archive.add(flat[ok])
        options = np.column_stack([rows, found.reshape(len(rows), keep)])
        figures = archive.figures[options]
        everyone = np.arange(len(rows))
        merits = np.einsum("cok,ck->co", figures, own.weights)
        short = np.maximum(own.floors[:, None] - figures[everyone, :, own.guarded], 0)
        np.maximum.at(record, aims, np.where(short > 0, -np.inf, merits).max(axis=1))
        merits -= 2 * prices[:, None] * short
        choice = merits.argmax(axis=1)
        gain = merits[everyone, choice] - merits[:, 0]
        length = np.abs(mixes[:, 0] - centres).max(axis=1)
        rows = options[everyone, choice]
        moved = archive.mixes[rows]
        known = wanted[site] | (centres > 0)
        live = (mixes[:, :2] > 0).any(axis=1)
        entered = (live & ~known).any(axis=1)
        failed = choice == 0
        radii = np.where(
            failed & ~entered,
            np.maximum(length // 3, 1),
            np.minimum(np.maximum(radii, 2 * length), grid.steps(P["radius"])),
        )
        deficit = record[aims] - merits[everyone, choice]
        going = (
            entered
            | (length > 1 * max(1, grid.units // 100)) & ((length > near) | ~failed)
            | (~failed & (deficit <= 0) & (length > 0) & P.get("again", True))
        )
        going &= ~((length <= near) & ~entered & (deficit > P["drop"] * gain))
        _, first = np.unique(np.where(going, rows * len(record) + aims, -1), return_index=True)
        first = first[going[first]]
        aims, rows, radii, live = aims[first], rows[first], radii[first], live[first]
    return np.concatenate(seen_aims), np.concatenate(seen_rows)
