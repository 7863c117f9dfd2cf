"""Which of the series are used, and in what units."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import AmbiguousError, InputError, suggest
from ..layouts import CLEAN, Found, Series
from ..layouts.header import listed
from ..layouts.matrix import key
from ..options import ReadOptions
from ..reading import Column
from . import inflation, non_assets, units
from .fit import UNITS, Fit, fit
from .inflation import Inflation

_LEVELS = "levels among returns"


@dataclass
class Choice:
    """The series used, each with its own units, which are nearly always those of the whole."""

    used: dict[Series, str]
    units: str
    columns: tuple[Column, ...]
    warnings: list[str]
    inflation: Inflation


def choose(founds: Sequence[Found], options: ReadOptions, per_year: Callable[[Series], float]) -> Choice:
    series = [each for found in founds for each in found.series]
    skipped = [column for found in founds for column in found.skipped]
    fits, why = _fits(series, per_year), _reasons(series, is_history=founds[0].kind == "history")
    used, warnings = [each for each in series if not why[each]], []
    if options.columns is not None:
        names = picked(options.columns, [each.name for each in series], skipped)
        used = [each for name in names for each in series if each.name == name]
    elif not used:
        used = series
        warnings.append(f"No column looks like an asset ({why[series[0]]}), so all are used. Check them.")
    likely = [each.name for each in series if why[each] == non_assets.INFLATION and each not in used]
    prices = inflation.choose([each.name for each in series], likely, options)
    prices.series = [each for each in series if each.name == prices.name]
    why |= dict.fromkeys(prices.series, non_assets.INFLATION)
    if not (used := [each for each in used if each.name != prices.name]):
        raise InputError(f"'{prices.name}' is the inflation, which leaves no asset. Load returns with it.")
    _check_percent_signs(used, options)
    is_clean = all(found.layout == CLEAN for found in founds)
    whole = options.units or units.choose(used, [fits[each] for each in used], is_clean=is_clean)
    misfits = _misfits(used, fits, whole, options, is_clean=is_clean)
    own = {
        each: whole if options.units or fits[each].allows(whole) else fits[each].best or whole
        for each in used
        if each not in misfits
    }
    why |= misfits
    columns = {each.name: Column(each.name, False, why[each] or "not chosen") for each in series}
    columns |= {each.name: Column(each.name) for each in own}
    warnings += _scale_warnings(own, whole, misfits, fits)
    is_signed = whole == "decimal" and all(each.signed.any() for each in own)
    return Choice(own, "percent" if is_signed else whole, (*columns.values(), *skipped), warnings, prices)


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


def _fits(series: Sequence[Series], per_year: Callable[[Series], float]) -> dict[Series, Fit]:
    """An asset whose scenarios are spread over several files is judged on all of them."""
    parts = defaultdict(list)
    for each in series:
        parts[each.name, len(each.periods)].append(each)
    fits: dict[Series, Fit] = {}
    for group in parts.values():
        values = np.concatenate([each.values[:500] for each in group[:500]])[:500]
        first = group[0]
        fits |= dict.fromkeys(
            group, fit(values, first.periods.opening, per_year(first), is_signed=first.signed.mean() > 0.2)
        )
    return fits


def _reasons(series: Sequence[Series], *, is_history: bool) -> dict[Series, str]:
    why = dict(zip(series, non_assets.reasons(series), strict=True))
    for periods in {each.periods for each in series if is_history}:
        beside = [each for each in series if each.periods is periods]
        prices = [each for each in beside if why[each] == non_assets.INFLATION]
        why |= non_assets.derived([each for each in beside if not why[each]], prices)
    return why


def _misfits(
    used: Sequence[Series], fits: dict[Series, Fit], whole: str, options: ReadOptions, *, is_clean: bool
) -> dict[Series, str]:
    """Series to leave out, being in other units than their neighbours. Another file may have its own."""
    fitting = {each.table.title for each in used if fits[each].allows(whole) and options.columns is None}
    misfits = [each for each in used if each.table.title in fitting and not fits[each].allows(whole)]
    levels = [each for each in misfits if fits[each].allows("levels") and "percent" not in fits[each].likely]
    others = [each for each in misfits if each not in levels]
    if options.units not in (None, "levels"):
        others = []
    elif others and is_clean and not options.units:
        raise AmbiguousError(
            f"{others[0].table.title}: the figures of '{others[0].name}' are on another scale than the rest, "
            f"which look {whole}. Correct that column or leave it out, or choose the units for all.",
            "units",
            list(dict.fromkeys([whole, *UNITS])),
        )
    return dict.fromkeys(levels, _LEVELS) | dict.fromkeys(others, "on another scale")


def _scale_warnings(
    own: dict[Series, str], whole: str, misfits: dict[Series, str], fits: dict[Series, Fit]
) -> list[str]:
    warnings = []
    if odd := [each.name for each, why in misfits.items() if why != _LEVELS]:
        warnings.append(f"Left out, as their figures are on another scale than the rest: {listed(odd)}.")
    for each, unit in own.items():
        if unit != whole:
            warnings.append(f"'{each.name}' is read as {unit}, and the others as {whole}.")
        elif unit == "percent" and fits[each].is_small and not each.signed.any():
            warnings.append(f"'{each.name}' is read as percent, but is small enough to be in decimals.")
    return warnings


def _check_percent_signs(used: Sequence[Series], options: ReadOptions) -> None:
    """Among 5% and 7%, a bare 0.5 could be either 0.5% or 50%."""
    for each in used:
        if options.units or each.signed.mean() <= 0.2:
            continue
        if len(bare := np.argwhere(~each.signed & (np.abs(each.values) > 0))):
            scenario, step = bare[0]
            raise AmbiguousError(
                f"{each.place(scenario, step)}: {each.values[scenario, step]:g} has no % sign, though others "
                "in its column do. Say whether such figures are percent or decimal.",
                "units",
                ("percent", "decimal"),
            )
