"""Total returns from their parts: an excess return and the risk-free one, or a price and its dividends."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import InputError
from ..finding import Series
from ..labels.header import listed
from . import units
from .choice import Choice


def whole_returns(choice: Choice, per_year: int, notes: list[str]) -> dict[Series, str]:
    """The series in use and their units, with whatever their roles say is to be added."""
    totals = {each: (each, unit) for each, unit in choice.used.items()}
    for paid in (each for each, role in choice.roles.items() if role == "dividends"):
        if (price := price_beside(paid, choice.used)) is None:
            raise InputError(
                f"The dividends '{paid.name}' have no price beside them to be added to. Ignore them."
            )
        totals[price] = _with_dividends(price, paid, per_year, notes), "levels"
    if excess := [each for each in choice.used if choice.roles[each] == "excess"]:
        if (free := next((each for each, role in choice.roles.items() if role == "risk-free"), None)) is None:
            raise InputError(
                f"'{excess[0].name}' is an excess return. Say which column is the risk-free one."
            )
        cash = _returns(free, choice.used.get(free) or free.units or choice.units)
        if np.nanmean(cash) * per_year > 0.25:
            raise InputError(
                f"'{free.name}' is too large to be the risk-free return of one period. Correct its units, or "
                "give its returns in place of a yearly rate."
            )
        for each in excess:
            total = _returns(each, choice.used[each]) + _aligned(cash, free, each)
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
    if unit in units.OF_LEVELS:
        raise InputError(
            f"'{series.name}' is read as {unit}, but only returns add up. Correct its units or its role."
        )
    return units.as_decimals(series, series.values, unit)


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
