"""Which series is the inflation, and its rates beside the assets' returns."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import InputError, suggest
from ..extract import Series
from ..parse.words import key, listed, plain
from ..result import ImportSummary
from .frequency import periods_per_year, yearly_returns
from .paths import join, scenario_paths
from .units import as_decimals, fit_units

NONE = "none"
SWINGS = "'{}' is taken for the inflation, but swings like an investment. If it is one, make it an asset."
_WILDEST = 0.06
"""The usual change from one year's rate to the next. For US prices since 1928 it is about half of this."""
# These measure something other than the prices that a client pays.
_OTHER_MEASURE = re.compile(
    r"\b(expect\w*|break ?even|implied|target|forecast|wages?|salary|core|medical|health\w*|education|rent|"
    r"house|housing|producer|premium|swaps?|beta|surprise|vol\w*)\b"
)
_CHANGE = re.compile(r"\b(change|chg|growth|yoy|rate|index|level|annual|inflation)\b")
_ON_A_YEAR = re.compile(r"\b(y ?o? ?y|year (on|over) year|12 ?m(onths?)?|annual\w*|yearly|p a)\b")
_ON_A_PERIOD = re.compile(r"\b(m ?o ?m|m m|q ?o? ?q|month (on|over) month|quarter (on|over) quarter)\b")


@dataclass
class Inflation:
    """The series of one name, several where scenarios come in batches, and what there is to say of them.

    A fault in inflation that nobody asked for is a warning: the returns can still be used at a steady rate.
    """

    name: str | None = None
    series: Sequence[Series] = ()
    is_asked_for: bool = False
    units: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @contextmanager
    def optional(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if self.is_asked_for:
                raise InputError(str(error)) from None
            self.warnings.append(f"The inflation under '{self.name}' is left out. {error}")
            self.name, self.notes = None, []

    def told(self, summary: ImportSummary) -> ImportSummary:
        notes, warnings = (*self.notes, *summary.notes), (*summary.warnings, *self.warnings)
        return replace(summary, inflation_column=self.name, notes=notes, warnings=warnings)


def choose_inflation(names: Sequence[str], likely: Sequence[str], wanted: str | None) -> Inflation:
    """Of all `names`, the one asked for, or else the plainest of those `likely` to be inflation."""
    if wanted is not None:
        matches = [wanted] if wanted in names else [name for name in names if key(name) == key(wanted)]
        if not matches and wanted.casefold() != NONE:
            raise InputError(f"There is no column '{wanted}' for the inflation. {suggest(wanted, names)}")
        return Inflation(matches[0] if matches else None, is_asked_for=True)
    likely = list(dict.fromkeys(likely))
    candidates = [name for name in likely if not _OTHER_MEASURE.search(plain(name))] or likely
    candidates = [name for name in candidates if plain(name) in ("inflation", "inflation rate")] or candidates
    # "CPI" beside "CPI change" is one measure, twice.
    if len({_CHANGE.sub("", plain(name)).strip() for name in candidates}) == 1:
        candidates = [
            next(
                (name for name in candidates if re.search("chang|chg|growth|yoy|rate", name, re.I)),
                candidates[0],
            )
        ]
    if len(candidates) > 1:
        doubt = (
            f"Several columns could be the inflation: {listed(candidates)}. None is used until you say which."
        )
        return Inflation(warnings=[doubt])
    if candidates and _OTHER_MEASURE.search(plain(candidates[0])):
        return Inflation(
            candidates[0], warnings=[f"'{candidates[0]}' is taken for the rise in consumer prices."]
        )
    return Inflation(next(iter(candidates), None))


def scenario_inflation(
    inflation: Inflation, labels: pd.Index, periods: int, per_year: int, whole: str
) -> Floats | None:
    """The rates, shaped (scenarios, periods). A single path holds for every scenario."""
    if inflation.name is None:
        return None
    with inflation.optional():
        first = inflation.series[0]
        if (own_step := first.periods.per_year(first.table.title) or per_year) != per_year:
            raise InputError(f"It has {own_step} steps a year, and the returns {per_year}. Give both alike.")
        unit, is_annualised = _units(inflation, per_year, whole)
        joined, own_labels, _, _ = join(scenario_paths(dict.fromkeys(inflation.series, unit)), False)
        rates = joined[:, int(bool(first.periods.opening) and joined.shape[1] == periods + 1) :, 0]
        rows = own_labels.get_indexer(labels) if len(own_labels) > 1 else np.zeros(len(labels), dtype=int)
        if rows.min() < 0 or rates.shape[1] < periods:
            raise InputError(
                f"It has {len(rates):,} scenarios of {rates.shape[1]:,} periods, which do not cover the "
                f"{len(labels):,} of {periods:,} that have returns. Give it for all of them."
            )
        rates = rates[rows, :periods]
        rates = (1 + rates) ** (1 / per_year) - 1 if is_annualised else rates
        _check(inflation, rates, per_year)
        return rates
    return None


def history_inflation(
    inflation: Inflation, years: Sequence[int], assets: Sequence[Series], whole: str
) -> pd.Series | None:
    """The rate of each of the `years`, with NaN where it has none."""
    if inflation.name is None:
        return None
    with inflation.optional():
        series = inflation.series[0]
        if doubt := series.periods.doubt:
            raise doubt
        per_year = periods_per_year(series)
        unit, is_annualised = _units(inflation, per_year, whole)
        if is_annualised:
            rates = _on_a_year_before(series, unit)
        else:
            # A statistics office dates a period's index on the day that the period begins.
            is_own_table = all(each.table is not series.table for each in assets)
            rates = yearly_returns(replace(series, is_quoted=is_own_table or series.is_quoted), unit).returns
        if not (rates := rates.reindex(years)).count():
            raise InputError(f"It covers none of the years {years[0]}–{years[-1]}. Load it for those years.")
        _check(inflation, rates.dropna().to_numpy(), 1)
        if len(lacking := rates.index[rates.isna()]):
            inflation.notes.append(f"There is no inflation for {listed(list(map(str, lacking)))}.")
        return rates
    return None


def _on_a_year_before(series: Series, unit: str) -> pd.Series:
    """December's rise on a year before is the year's."""
    rates = as_decimals(series, series.values, unit)[0]
    last_month = max(date.month for date in series.periods.dates)
    pairs = zip(series.periods.dates, rates.tolist(), strict=True)
    return pd.Series({date.year: rate for date, rate in pairs if date.month == last_month}, dtype=float)


def _units(inflation: Inflation, per_year: int, whole: str) -> tuple[str, bool]:
    """The units, and whether a figure is a yearly rate though its period is shorter."""
    values = np.concatenate([each.values[:500] for each in inflation.series[:500]], axis=None)
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    size = float(np.median(sizes)) if len(sizes) else 0.0
    unit = inflation.units = inflation.units or _guessed_units(inflation.series[0], size, per_year, whole)
    rate = {"decimal": size, "percent": size / (1 if inflation.series[0].signed.any() else 100)}.get(unit, 0)
    if per_year == 1 or not rate:
        return unit, False
    name = plain(inflation.name or "")
    if _ON_A_YEAR.search(name) or _ON_A_PERIOD.search(name):
        return unit, bool(_ON_A_YEAR.search(name))
    is_annualised = rate * per_year > 0.12
    if is_annualised:
        inflation.warnings.append(
            f"'{inflation.name}' is too large to be the rise in one period, and is read as a yearly rate."
        )
    return unit, is_annualised


def _guessed_units(series: Series, size: float, per_year: int, whole: str) -> str:
    """Inflation has its own units: an index may stand beside returns, and a rate beside prices."""
    values = series.values[:500]
    if series.signed.any() or not size:
        return "decimal"
    if size > 30:
        likely = fit_units(values, series.periods.opening, per_year, is_signed=False).likely
        return "gross" if likely == {"gross"} and not _is_index(values, per_year) else "levels"
    if _is_index(values, per_year):
        return "levels"
    if whole != "percent" and np.nanmin(values[values != 0]) > 0.8 and np.nanmax(values) < 1.4:
        return "gross"
    is_either = 0.08 < size < 0.7 if per_year == 1 else 0.01 < size < 0.12
    if is_either and whole in ("decimal", "percent"):
        return whole
    return "decimal" if size < (0.3 if per_year == 1 else 0.09) else "percent"


def _is_index(values: Floats, per_year: int) -> bool:
    """Prices creep up, where a rate goes up and down."""
    moves = values[:, 1:] / values[:, :-1] - 1
    moves = moves[np.isfinite(moves)]
    is_creeping = len(moves) and np.mean(moves > 0) > 0.68 and np.abs(moves).mean() * per_year < 0.15
    return bool(is_creeping and np.nanmin(values) > 0.45)


def _check(inflation: Inflation, rates: Floats, per_year: int) -> None:
    if not (rates > -1).all():
        raise InputError("It takes prices to 0 or below. Correct the figures, or their units.")
    mean = float(np.expm1(np.log1p(rates).mean() * per_year))
    form = "a price index" if inflation.units == "levels" else f"a rate in {inflation.units}"
    inflation.notes.insert(0, f"Inflation: '{inflation.name}', read as {form}, averages {mean:.1%} a year.")
    if not 0.003 < mean < 0.1:
        inflation.warnings.append(
            f"Inflation of {mean:.2%} a year is hard to believe. Check the units of '{inflation.name}'."
        )
    elif rates.shape[-1] > 5 and np.diff(rates).std() * per_year**0.5 > _WILDEST:
        inflation.warnings.append(SWINGS.format(inflation.name))
