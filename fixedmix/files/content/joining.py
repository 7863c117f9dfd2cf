"""Each asset's paths into one block, matched by scenario, with any difference in length put to the user."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...errors import AmbiguousError, InputError
from ..labels.header import listed
from .cells import Paths, missing_cell


def join(paths: Sequence[Paths], common_part: bool) -> tuple[Floats, pd.Index, list[str], list[str]]:
    """Returns shaped (scenarios, periods, assets), the scenarios' labels, the assets, and any warning."""
    assets = list(dict.fromkeys(each.series.name for each in paths))
    labels = _all_labels(paths)
    rows = [labels.get_indexer(each.series.scenarios) for each in paths]
    lengths = _lengths(paths, rows, len(labels), assets)
    kept, periods = _common_part(lengths.min(axis=1))
    warnings = []
    if not lengths.any():
        raise InputError(f"{paths[0].series.table.title} has levels for one date only. A return needs two.")
    if lengths.min() < lengths.max():
        difference = _difference(paths, lengths, assets)
        if not periods:
            raise InputError(
                f"{difference}. No scenario is there for every asset: give each the same scenarios."
            )
        part = f"{len(kept):,} scenario{'s' * (len(kept) > 1)} of {periods:,} period{'s' * (periods > 1)}"
        if not common_part:
            raise AmbiguousError(
                f"{difference}. Complete the data, or use the common part: {part}.", "common_part", ["yes"]
            )
        warnings.append(f"{difference}. Only the common part is used: {part}.")
    elif empty := max(each.returns.shape[1] for each in paths) - periods:
        warnings.append(f"{paths[0].series.table.title}: the last {empty} of the periods have no figures.")
    returns = np.empty((len(labels), periods, len(assets)))
    for each, own in zip(paths, rows, strict=True):
        width = min(periods, each.returns.shape[1])
        returns[own, :width, assets.index(each.series.name)] = each.returns[:, :width]
    return returns if len(kept) == len(labels) else returns[kept], labels[kept], assets, warnings


def _all_labels(paths: Sequence[Paths]) -> pd.Index:
    distinct = {id(each.series.scenarios): each.series.scenarios for each in paths}
    first, *others = distinct.values()
    return first.append(others).unique() if others else first


def _lengths(paths: Sequence[Paths], rows: Sequence[Ints], count: int, assets: list[str]) -> Ints:
    """Shaped (scenarios, assets). Files may share an asset only if they hold different scenarios of it."""
    lengths = np.zeros((count, len(assets)), dtype=np.int64)
    owners = np.full(lengths.shape, -1)
    for at, (each, own) in enumerate(zip(paths, rows, strict=True)):
        asset = assets.index(each.series.name)
        if (earlier := owners[own, asset].max()) >= 0:
            one, other = paths[earlier].series, each.series
            places = f"{one.table.title} and in {other.table.title}"
            if one.table is other.table:
                columns = [series.table.column_name(series.cell(0, 0)[1]) for series in (one, other)]
                places = f"{one.table.title}, {' and '.join(columns)}"
            raise InputError(f"The asset '{one.name}' comes twice: in {places}. Rename one, or leave it out.")
        owners[own, asset] = at
        lengths[own, asset] = each.lengths
    return lengths


def _common_part(lengths: Ints) -> tuple[Ints, int]:
    """The scenarios and periods that keep most figures, so one cut-off scenario does not shorten the rest."""
    periods = max(set(lengths.tolist()), key=lambda length: (length * (lengths >= length).sum(), -length))
    return np.flatnonzero(lengths >= periods), periods


def _difference(paths: Sequence[Paths], lengths: Ints, assets: list[str]) -> str:
    sizes = [(int((own > 0).sum()), int(own.max())) for own in lengths.T]
    if len(set(sizes)) > 1 and len({each.series.table for each in paths}) > 1:
        parts = []
        for size, count in Counter(sizes).most_common()[::-1]:
            names = listed([f"'{name}'" for name, own in zip(assets, sizes, strict=True) if own == size])
            parts.append(
                f"{names} {'has' if count == 1 else 'have'} {size[0]:,} scenarios of {size[1]:,} periods"
            )
        return f"The assets differ in length: {'; '.join(parts)}"
    for each in paths:
        if len(short := np.flatnonzero(each.lengths < each.returns.shape[1])):
            step = int(np.isnan(each.series.values[short[0], each.skipped :]).argmax()) + each.skipped
            return f"{missing_cell(each.series, short[0], step)}, so that scenario ends early"
    shortest = min(paths, key=lambda each: each.returns.shape[1])
    if (periods := shortest.returns.shape[1]) < lengths.max():
        return f"{shortest.series.table.title} has {periods:,} periods, and others {lengths.max():,}"
    return (
        f"The files label their scenarios differently, so '{assets[lengths.min(axis=0).argmin()]}' lacks some"
    )
