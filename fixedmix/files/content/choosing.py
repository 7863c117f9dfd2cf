"""Which of the series are used, and in what units."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from ...errors import AmbiguousError, InputError, suggest
from ..description import ASSETS
from ..finding import CLEAN, Found, Series
from ..labels.header import listed
from ..labels.words import is_value, key
from ..options import ReadOptions
from ..reading import Column
from . import inflation, non_assets, remarks, units
from .choice import Choice
from .fit import UNITS, Fit, fit
from .reasons import DIFFERENCE, INFLATION, NEVER_ASSETS, RATE

_LEVELS = "levels among returns"


def choose(founds: Sequence[Found], options: ReadOptions, per_year: Callable[[Series], float]) -> Choice:
    why = {each: reason for found in founds for each, reason in non_assets.reasons(found).items()}
    skipped = [column for found in founds for column in found.skipped]
    roles = _roles(founds, why, options)
    used, warnings = _assets(roles, why, skipped, options)
    prices = _inflation(roles, why, used, options)
    if not (used := [each for each in used if each.name != prices.name]):
        raise InputError(f"'{prices.name}' is the inflation, which leaves no asset. Load returns with it.")
    judged = [each for each in used if not each.units]
    _check_percent_signs(judged, options)
    fits = _fits(judged, per_year)
    is_clean = all(found.layout == CLEAN for found in founds)
    whole = options.units or (
        units.choose(judged, list(map(fits.__getitem__, judged)), is_clean=is_clean)
        if judged
        else str(used[0].units)
    )
    optional = [each for each in judged if roles[each] == "figures" and options.columns is None]
    misfits = _misfits(optional, fits, whole, options, is_clean=is_clean)
    own = {
        each: each.units or options.units or _own_units(fits[each], whole, is_apart=len(founds) > 1)
        for each in used
        if each not in misfits
    }
    warnings += _scale_warnings({each: own[each] for each in judged if each in own}, whole, misfits, fits)
    for each, role in roles.items():
        if role not in ("excess", "risk-free", "dividends"):
            roles[each] = "asset" if each in own else "ignore"
    is_signed = whole == "decimal" and all(each.signed.any() for each in own)
    return Choice(own, "percent" if is_signed else whole, roles, why | misfits, prices, skipped, warnings)


def _roles(founds: Sequence[Found], why: dict[Series, str], options: ReadOptions) -> dict[Series, str]:
    """Those of the description, with the columns that the options name for dividends and for cash."""
    roles = {each: each.role for each in why}
    names = [each.name for each in roles]
    for role, wanted in ("dividends", options.dividends), ("risk-free", options.risk_free):
        chosen = [] if wanted is None else picked([wanted], names)
        roles |= {each: role for each in roles if each.name in chosen}
    if options.risk_free is not None and "excess" not in roles.values():
        others = {each: found for found in founds for each in found.series if roles[each] != "risk-free"}
        others = {each: found for each, found in others.items() if why[each] in ("", DIFFERENCE)}
        excess = [each for each, found in others.items() if remarks.is_excess(each, found)]
        excess = [each for each in excess if not why[each] or remarks.names_excess(each)]
        unmarked = [each for each in others if not why[each] and roles[each] != "ignore"]
        roles |= dict.fromkeys(excess or unmarked, "excess")
    return roles


def _assets(
    roles: dict[Series, str], why: dict[Series, str], skipped: Sequence[Column], options: ReadOptions
) -> tuple[list[Series], list[str]]:
    """Those that the user names, or that are described as assets, or that nothing speaks against."""
    if options.columns is not None:
        names = picked(options.columns, [each.name for each in roles], skipped)
        return [each for name in names for each in roles if each.name == name], []
    undecided = [each for each, role in roles.items() if role == "figures"]
    if used := [
        each for each, role in roles.items() if role in ASSETS or (role == "figures" and not why[each])
    ]:
        return used, []
    if doubtful := [each for each in undecided if why[each] not in NEVER_ASSETS and not each.why]:
        return doubtful, [f"No column looks like an asset ({why[doubtful[0]]}), so all are used. Check them."]
    first = next(iter(undecided or roles))
    if why[first] == RATE:
        fault = f"'{first.name}' is a rate, not an investment"
    else:
        fault = f"no column is an asset, '{first.name}' being {why[first] or 'left out'}"
    raise InputError(
        f"{first.table.title}: {fault}. Load returns or prices; or, if that is what it holds, choose that "
        "column as an asset."
    )


def _inflation(
    roles: dict[Series, str], why: dict[Series, str], used: Sequence[Series], options: ReadOptions
) -> inflation.Inflation:
    stated = list(
        dict.fromkeys(each.name for each, role in roles.items() if role == "inflation" and each not in used)
    )
    if len(stated) > 1 and options.inflation_column is None:
        raise InputError(f"{listed(stated)} all have the role 'inflation'. Leave it to one.")
    undecided = [each for each, role in roles.items() if role == "figures" and each not in used]
    likely = [each.name for each in undecided if why[each] == INFLATION]
    wanted = options.inflation_column or next(iter(stated), None)
    prices = inflation.choose([each.name for each in roles], likely, wanted)
    prices.series = [each for each in roles if each.name == prices.name]
    prices.units = next((each.units for each in prices.series), None)
    return prices


def picked(wanted: Sequence[str], names: Sequence[str], skipped: Sequence[Column] = ()) -> list[str]:
    """The names that the user means, whatever their case, spacing and punctuation."""
    if not wanted:
        raise InputError("No column is chosen. Choose at least one asset.")
    chosen = []
    for name in wanted:
        matches = (
            [name] if name in names else list(dict.fromkeys(each for each in names if key(each) == key(name)))
        )
        # "Price" may stand for "Total Return Price", whose heading is wrapped over several rows.
        matches = matches or list({each for each in names if each.endswith(f" {name}") and is_value(name)})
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


def _own_units(own: Fit, whole: str, *, is_apart: bool) -> str:
    """Those of the whole, unless they cannot be. In a file apart, bills at 0.2 a month are in percent."""
    if is_apart and whole == "decimal" and own.likely == {"percent"}:
        return "percent"
    return whole if own.allows(whole) else own.best or whole


def _misfits(
    used: Sequence[Series], fits: dict[Series, Fit], whole: str, options: ReadOptions, *, is_clean: bool
) -> dict[Series, str]:
    """Series to leave out, being in other units than their neighbours. Another file may have its own."""
    fitting = {each.table.title for each in fits if fits[each].allows(whole)}
    misfits = [each for each in used if each.table.title in fitting and not fits[each].allows(whole)]
    # Factors beside prices can be nothing else, and are read in their own units.
    if whole == "levels" and not options.units:
        misfits = [each for each in misfits if fits[each].likely != {"gross"}]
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
