"""Which series are used and in what units, and total returns from their parts."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import AmbiguousError, InputError, suggest
from ..extract import CLEAN, RawSeries, Series
from ..layout import ASSETS
from ..options import ReadOptions
from ..parse.words import is_value, key, listed
from ..result import Column, Offer
from .inflation import Inflation, choose_inflation
from .non_assets import DIFFERENCE, INFLATION, NEVER_ASSETS, RATE, is_excess, names_excess, reasons
from .units import OF_LEVELS, UNITS, UnitFit, as_decimals, fit_units, infer_units

_LEVELS = "levels among returns"


@dataclass
class ColumnSelection:
    """The series `used`, each with its own units, which are nearly always those of the whole.

    Every series has one of a description's `roles`, and `why` it does not look like an asset, or "".
    """

    used: dict[Series, str]
    units: str
    roles: dict[Series, str]
    why: dict[Series, str]
    inflation: Inflation
    skipped: list[Column]
    warnings: list[str]

    def columns(self) -> tuple[Column, ...]:
        columns = {
            each.name: Column(each.name, False, self.why[each] or "not chosen", role=self._unused_role(each))
            for each in self.roles
        }
        for each, unit in self.used.items():
            is_signed = (
                unit == "decimal" and each.signed.any() and not np.nan_to_num(each.values[~each.signed]).any()
            )
            columns[each.name] = Column(
                each.name, role=self.roles[each], units="percent" if is_signed else unit
            )
        if (name := self.inflation.name) is not None:
            columns[name] = Column(name, False, "inflation", role="inflation", units=self.inflation.units)
        return *columns.values(), *self.skipped

    def _unused_role(self, series: Series) -> str:
        return "dividends" if self.roles[series] == "dividends" else "ignore"


def select_columns(
    raws: Sequence[RawSeries], options: ReadOptions, per_year: Callable[[Series], float]
) -> ColumnSelection:
    why = {each: reason for raw in raws for each, reason in reasons(raw).items()}
    skipped = [column for raw in raws for column in raw.skipped]
    roles = _roles(raws, why, options)
    used, warnings = _assets(roles, why, skipped, options)
    kept = without_left_out([each.name for each in used], [each.name for each in roles], options)
    used = [each for each in used if each.name in kept]
    prices = _inflation(roles, why, used, options)
    if not (used := [each for each in used if each.name != prices.name]):
        raise InputError(f"'{prices.name}' is the inflation, which leaves no asset. Load returns with it.")
    judged = [each for each in used if not each.units]
    _check_percent_signs(judged, options)
    fits = _fits(judged, per_year)
    is_clean = all(raw.layout == CLEAN for raw in raws)
    whole = options.units or (
        infer_units(judged, list(map(fits.__getitem__, judged)), is_clean=is_clean)
        if judged
        else str(used[0].units)
    )
    optional = [each for each in judged if roles[each] == "figures" and options.columns is None]
    misfits = _misfits(optional, fits, whole, options, is_clean=is_clean)
    own = {
        each: each.units or options.units or _own_units(fits[each], whole, is_apart=len(raws) > 1)
        for each in used
        if each not in misfits
    }
    warnings += _scale_warnings({each: own[each] for each in judged if each in own}, whole, misfits, fits)
    for each, role in roles.items():
        if role not in ("excess", "risk-free", "dividends"):
            roles[each] = "asset" if each in own else "ignore"
    is_signed = whole == "decimal" and all(each.signed.any() for each in own)
    return ColumnSelection(
        own, "percent" if is_signed else whole, roles, why | misfits, prices, skipped, warnings
    )


def _roles(raws: Sequence[RawSeries], why: dict[Series, str], options: ReadOptions) -> dict[Series, str]:
    """Those of the description, with the columns that the options name for dividends and for cash."""
    roles = {each: each.role for each in why}
    names = [each.name for each in roles]
    for role, wanted in ("dividends", options.dividends), ("risk-free", options.risk_free):
        chosen = [] if wanted is None else picked([wanted], names)
        roles |= {each: role for each in roles if each.name in chosen}
    if options.risk_free is not None and "excess" not in roles.values():
        others = {each: raw for raw in raws for each in raw.series if roles[each] != "risk-free"}
        others = {each: raw for each, raw in others.items() if why[each] in ("", DIFFERENCE)}
        excess = [each for each, raw in others.items() if is_excess(each, raw)]
        excess = [each for each in excess if not why[each] or names_excess(each)]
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
) -> Inflation:
    stated = list(
        dict.fromkeys(each.name for each, role in roles.items() if role == "inflation" and each not in used)
    )
    if len(stated) > 1 and options.inflation_column is None:
        raise InputError(f"{listed(stated)} all have the role 'inflation'. Leave it to one.")
    undecided = [each for each, role in roles.items() if role == "figures" and each not in used]
    likely = [each.name for each in undecided if why[each] == INFLATION]
    wanted = options.inflation_column or next(iter(stated), None)
    prices = choose_inflation([each.name for each in roles], likely, wanted)
    prices.series = [each for each in roles if each.name == prices.name]
    prices.units = next((each.units for each in prices.series), None)
    return prices


def without_left_out(assets: list[str], names: Sequence[str], options: ReadOptions) -> list[str]:
    unwanted = picked(list(dict.fromkeys(options.leave_out)), names) if options.leave_out else []
    if not (kept := [name for name in assets if name not in unwanted]):
        raise InputError(f"Without {listed(unwanted)} there is no asset. Keep one, or load returns with it.")
    return kept


def leaving_out(series: Sequence[Series], selection: ColumnSelection) -> list[Offer]:
    """An offer for each, unless there would then be no asset."""
    has_others = len({each.name for each in selection.used}) > 1
    return [Offer(f"Leave out '{each.name}'", "leave_out", each.name) for each in series if has_others]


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


def _fits(series: Sequence[Series], per_year: Callable[[Series], float]) -> dict[Series, UnitFit]:
    """An asset whose scenarios are spread over several files is judged on all of them."""
    parts = defaultdict(list)
    for each in series:
        parts[each.name, len(each.periods)].append(each)
    fits: dict[Series, UnitFit] = {}
    for group in parts.values():
        values = np.concatenate([each.values[:500] for each in group[:500]])[:500]
        first = group[0]
        fits |= dict.fromkeys(
            group,
            fit_units(values, first.periods.opening, per_year(first), is_signed=first.signed.mean() > 0.2),
        )
    return fits


def _own_units(own: UnitFit, whole: str, *, is_apart: bool) -> str:
    """Those of the whole, unless they cannot be. In a file apart, bills at 0.2 a month are in percent."""
    if is_apart and whole == "decimal" and own.likely == {"percent"}:
        return "percent"
    return whole if own.allows(whole) else own.best or whole


def _misfits(
    used: Sequence[Series], fits: dict[Series, UnitFit], whole: str, options: ReadOptions, *, is_clean: bool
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
    own: dict[Series, str], whole: str, misfits: dict[Series, str], fits: dict[Series, UnitFit]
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


def total_returns(selection: ColumnSelection, per_year: int, notes: list[str]) -> dict[Series, str]:
    """The series in use and their units, with whatever their roles say is to be added."""
    totals = {each: (each, unit) for each, unit in selection.used.items()}
    for paid in (each for each, role in selection.roles.items() if role == "dividends"):
        if (price := price_beside(paid, selection.used)) is None:
            raise InputError(
                f"The dividends '{paid.name}' have no price beside them to be added to. Ignore them."
            )
        totals[price] = _with_dividends(price, paid, per_year, notes), "levels"
    if excess := [each for each in selection.used if selection.roles[each] == "excess"]:
        if (
            free := next((each for each, role in selection.roles.items() if role == "risk-free"), None)
        ) is None:
            raise InputError(
                f"'{excess[0].name}' is an excess return. Say which column is the risk-free one."
            )
        cash = _returns(free, selection.used.get(free) or free.units or selection.units)
        if np.nanmean(cash) * per_year > 0.25:
            raise InputError(
                f"'{free.name}' is too large to be the risk-free return of one period. Correct its units, or "
                "give its returns in place of a yearly rate."
            )
        for each in excess:
            total = _returns(each, selection.used[each]) + _aligned(cash, free, each)
            totals[each] = replace(each, computed=total), "decimal"
        notes.append(
            f"'{free.name}' is added back to the excess returns of {listed([each.name for each in excess])}."
        )
    return dict(totals.values())


def price_beside(paid: Series, used: dict[Series, str]) -> Series | None:
    """The nearest price in the same rows, on the left if there is one."""
    prices = [each for each, unit in used.items() if unit == "levels" and each.periods is paid.periods]
    offsets = {each: int(paid.columns.min() - each.columns.min()) for each in prices}
    return min(prices, key=lambda each: (offsets[each] < 0, abs(offsets[each])), default=None)


def _with_dividends(price: Series, paid: Series, per_year: int, notes: list[str]) -> Series:
    """The growth of one share with its dividends reinvested."""
    levels, amounts = price.values, paid.values.copy()
    is_regular = np.mean(amounts > 0) > 0.8
    is_yearly = per_year > 1 and is_regular and np.nanmedian(amounts / levels) * per_year > 0.12
    amounts /= per_year if is_yearly else 1
    form = "a yearly rate" if is_yearly else "what was paid at each date"
    notes.append(f"The dividends '{paid.name}', read as {form}, are added to the price '{price.name}'.")
    # Where dividends are listed only as they are paid, an empty cell means none.
    shares = np.cumprod(1 + np.nan_to_num(amounts / levels, posinf=0), axis=1)
    return replace(price, computed=np.where(np.isnan(amounts) & is_regular, np.nan, levels * shares))


def _returns(series: Series, unit: str) -> Floats:
    if unit in OF_LEVELS:
        raise InputError(
            f"'{series.name}' is read as {unit}, but only returns add up. Correct its units or its role."
        )
    return as_decimals(series, series.values, unit)


def _aligned(values: Floats, own: Series, other: Series) -> Floats:
    """The `own` series' values in the `other`'s periods. Two files may date one month differently."""
    if own.periods is other.periods:
        return values
    keys = [[(date.year, date.month) for date in each.periods.dates] for each in (own, other)]
    steps = [np.median(np.diff(each.periods.times)) for each in (own, other)]
    if any(len(set(each)) < len(each) for each in keys) or not all(keys):
        keys = [each.periods.times.tolist() for each in (own, other)]
    if len(values) != len(other.values) or not 0.8 < steps[0] / steps[1] < 1.25:
        raise InputError(
            f"'{own.name}' and '{other.name}' do not have the same periods, so cannot be added up."
        )
    at = pd.Index(keys[0]).get_indexer(pd.Index(keys[1]))
    return np.where(at >= 0, values[:, at], np.nan)
