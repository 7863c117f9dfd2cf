"""Columns of figures that are not assets' returns, known by their names or by their arithmetic."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ..layouts import Series
from ..layouts.words import plain

INFLATION = "inflation"
RATE = "a rate or a yield"

# Tight on purpose: "Inflation-linked bonds", "High yield", "Real estate" and "Total bond market" are assets.
_IS_FUND = re.compile(r"\b(linked|protected|indexed|linkers?|funds?|etf|securities|tips|hedged?|plus)\b")
_BY_NAME = {
    INFLATION: r"^(?!.*\b(bonds?|adjusted|adj|assets?|sensitive)\b).*\b(inflation|infl|cpi\w*|hicp|rpi|"
    r"inflacion|inflacao|inflazione|inflatie|inflacja|inflationsrate|teuerung|vpi|ipca?|price level|"
    r"(consumer|retail) prices?|cost of living|verbraucherpreis\w*|prix a la consommation)\b",
    RATE: r"^(?!.*\b(high|hi|enhanced|shareholder)\b).*\b(yields?|ytm)( curve)?( \d+ ?\w*)?$|"
    r"\b(short|long|interest|spot|discount|exchange|fx|policy|forward|swap|tax|bond) rates?( \d+ ?\w*)?$|"
    r"\bspreads?$|^ust \d+ ?[ym]$|^(cape|p e|pe ratio|duration)$",
    "not an investment": r"\b(gdp|unemployment|wages?|salary|deflator|discount factor|population)\b|"
    r"^date\b|^(age|seed|regime|state|count|rank|row|id|no|n|volume|earnings)$",
    "after inflation": r"\breal( terms)?$|\binflation adj\w*$",
    "a difference between two series": r"\b(risk|equity|term|size|cap) premium$|"
    r"\b(minus|excess returns?|erp)\b|^(mkt rf|smb|hml|rmw|cma)$",
    "a summary of other columns": r"^(total|sum|average|avg|mean|median|ytd)$",
}
_BY_GROUP = {
    "after inflation": r"\breal\b(?! (estate|assets?))|\binflation adj",
    "a difference between two series": r"\bpremiums?\b",
}


def reason_by_name(name: str, *, is_smooth: bool = False) -> str:
    """A rate `is_smooth`: it seldom changes sign. Figures that often do are returns, whatever their name."""
    words = plain(name)
    if _IS_FUND.search(words):
        return ""
    fitting = (why for why, pattern in _BY_NAME.items() if re.search(pattern, words))
    return next((why for why in fitting if is_smooth or why != RATE), "")


def reasons(series: Sequence[Series]) -> list[str]:
    """Why each should start switched off, or "" for an asset."""
    # A heading over the first column is the table's title, and says nothing against any one column.
    titles = {each.table: each.group for each in reversed(series)}
    counts = Counter(each.table for each in series)
    return [
        each.why
        or reason_by_name(each.name, is_smooth=_is_smooth(each.values[:200]))
        or _reason_by_group(each.group if each.group != titles[each.table] else "")
        or (INFLATION if counts[each.table] == 1 and _is_inflation_table(each) else "")
        or ("a counter" if _is_counter(each.values) else "")
        for each in series
    ]


def _is_inflation_table(series: Series) -> bool:
    """A column headed "Rate" or "Change", alone on a sheet named "Inflation"."""
    is_vague = re.fullmatch(r"((annual|yearly|monthly|percent|pct|rate|change|yoy) ?)*", plain(series.name))
    return bool(is_vague) and reason_by_name(series.table.name) == INFLATION


def _reason_by_group(group: str) -> str:
    return next((why for why, pattern in _BY_GROUP.items() if re.search(pattern, plain(group))), "")


def _is_smooth(values: Floats) -> bool:
    return bool(np.count_nonzero(values[:, 1:] * values[:, :-1] < 0) <= 0.15 * values.size)


def _is_counter(values: Floats) -> bool:
    """Whole numbers that rise by one through the periods or the scenarios: a row number, an age."""
    corner = values[:200, :200]
    if corner.size < 4 or not (corner == np.round(corner)).all() or corner.max() < 15:
        return False
    steps = [np.abs(np.diff(corner, axis=axis)) for axis in (0, 1) if corner.shape[axis] > 1]
    return any((each == 1).all() for each in steps) and all(np.ptp(each) == 0 for each in steps)


def derived(series: Sequence[Series], inflation: Sequence[Series]) -> dict[Series, str]:
    """The columns of one history that follow from columns to their left."""
    if not 1 < len(series) <= 100:
        return {}
    values = np.stack([each.values[0] for each in series])
    found = {}
    for at, own in enumerate(values[1:], 1):
        if (known := np.flatnonzero(np.isfinite(own))[-40:]).size < 6 or not own[known].std():
            continue
        own, earlier = own[known], values[:at, known]
        slack = 0.01 * own.std()
        varies = earlier.std(axis=1) > 5 * slack
        differences = earlier[:, None] - earlier[None, varies]
        real = [
            (one + earlier) / (1 + each.values[0, known] / one) - one
            for each in inflation
            for one in (1, 100)
        ]
        if (np.abs(differences - own).max(axis=2) < slack).any():
            found[series[at]] = "a difference between two series"
        elif any((np.abs(each - own).max(axis=1) < slack).any() for each in real):
            found[series[at]] = "after inflation"
    return found
