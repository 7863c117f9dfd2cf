"""Which of the series are used, and in what units."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import AmbiguousError, InputError, suggest
from ..layouts import CLEAN, Found, Series
from ..layouts.header import listed
from ..layouts.matrix import key
from ..options import ReadOptions
from ..reading import Column
from . import non_assets, units


@dataclass
class Choice:
    """The series used, each with its own units, which are nearly always those of the whole."""

    used: dict[Series, str]
    units: str
    columns: tuple[Column, ...]
    warnings: list[str] = field(default_factory=list)


def choose(founds: Sequence[Found], options: ReadOptions, per_year: Callable[[Series], float]) -> Choice:
    series = [each for found in founds for each in found.series]
    fits = {each: units.fit(each, per_year(each)) for each in series}
    why = _reasons(founds)
    skipped = [column for found in founds for column in found.skipped]
    warnings = []
    if options.columns is not None:
        names = picked(options.columns, [each.name for each in series], skipped)
        used = [each for name in names for each in series if each.name == name]
    elif not (used := [each for each in series if not why[each]]):
        used = series
        warnings.append(f"No column looks like an asset ({why[series[0]]}), so all are used. Check them.")
    is_clean = all(found.layout == CLEAN for found in founds)
    whole = options.units or units.choose(used, [fits[each] for each in used], is_clean=is_clean)
    if options.columns is None:
        misfits = _misfits(used, fits, whole)
        why |= misfits
        used = [each for each in used if each not in misfits]
        if odd := [each.name for each in misfits if fits[each].best != "levels"]:
            warnings.append(f"Left out, as their figures are on another scale than the rest: {listed(odd)}.")
    own = {
        each: whole if options.units or fits[each].allows(whole) else fits[each].best or whole
        for each in used
    }
    warnings += [
        f"'{each.name}' is read as {own[each]}, and the others as {whole}."
        for each in used
        if own[each] != whole
    ]
    _check_percent_signs(used, options)
    columns = {each.name: Column(each.name, False, why[each] or "not chosen") for each in series}
    columns |= {each.name: Column(each.name) for each in used}
    is_signed = whole == "decimal" and all(each.signed.any() for each in used)
    return Choice(own, "percent" if is_signed else whole, (*columns.values(), *skipped), warnings)


def picked(wanted: Sequence[str], names: Sequence[str], skipped: Sequence[Column] = ()) -> list[str]:
    """The names that the user means, whatever their case, spacing and punctuation."""
    if not wanted:
        raise InputError("No column is chosen. Choose at least one asset.")
    chosen = []
    for name in wanted:
        matches = (
            [name] if name in names else list(dict.fromkeys(each for each in names if key(each) == key(name)))
        )
        if unusable := [column for column in skipped if key(column.name) == key(name) and not matches]:
            raise InputError(
                f"The column '{name}' holds {unusable[0].why}, so it cannot be an asset. Leave it out."
            )
        if len(matches) != 1:
            raise InputError(f"There is no column '{name}'. {suggest(name, matches or names)}")
        if matches[0] in chosen:
            raise InputError(f"The column '{matches[0]}' is chosen twice. Choose it once.")
        chosen.append(matches[0])
    return chosen


def with_distinct_names(found: Found) -> Found:
    """Of a history's columns under one name, the later ones are numbered and start switched off."""
    seen: Counter[str] = Counter()
    series = []
    for each in found.series:
        seen[each.name] += 1
        is_repeat = seen[each.name] > 1
        series.append(
            replace(each, name=f"{each.name} ({seen[each.name]})", why=each.why or "a repeated name")
            if is_repeat
            else each
        )
    return replace(found, series=series)


def _reasons(founds: Sequence[Found]) -> dict[Series, str]:
    series = [each for found in founds for each in found.series]
    why = dict(zip(series, non_assets.reasons(series), strict=True))
    for periods in {each.periods for each in series if founds[0].kind == "history"}:
        beside = [each for each in series if each.periods is periods]
        inflation = [each for each in beside if why[each] == "inflation"]
        why |= non_assets.derived([each for each in beside if not why[each]], inflation)
    return why


def _misfits(used: Sequence[Series], fits: dict[Series, units.Fit], whole: str) -> dict[Series, str]:
    """Series in other units than their neighbours in the same table; and files of yields among levels."""
    fitting = {each.table for each in used if fits[each].allows(whole)}
    misfits = {}
    for each in used:
        if fits[each].allows(whole) or not fitting:
            continue
        values = each.values
        if each.table in fitting:
            misfits[each] = "levels among returns" if fits[each].best == "levels" else "on another scale"
        elif whole == "levels" and len(values) > 1 and np.ptp(values[:, 0]) == 0 and 0 < values[0, 0] < 0.25:
            misfits[each] = non_assets.RATE
    return misfits


def _check_percent_signs(used: Sequence[Series], options: ReadOptions) -> None:
    """Among 5% and 7%, a bare 0.5 could be either 0.5% or 50%."""
    for each in used:
        if options.units or not each.signed.any():
            continue
        if len(bare := np.argwhere(~each.signed & (np.abs(each.values) > 0))):
            raise AmbiguousError(
                f"{each.place(*bare[0])}: {each.values[tuple(bare[0])]:g} has no % sign, though others in its "
                "column do. Say whether such figures are percent or decimal.",
                "units",
                ("percent", "decimal"),
            )
