"""Columns of figures that are not assets' returns, known by the words around them or by their figures."""

import re
from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ..finding import Found, Series, quotes
from ..labels import words
from ..labels.words import plain

INFLATION = "inflation"
RATE = "a rate or a yield"
RATIO = "a valuation ratio"
DIVIDENDS = "dividends"
NO_INVESTMENT = "not an investment"
REAL = "after inflation"
DIFFERENCE = "a difference between two series"
_PAYOUT = "dividends or earnings"
_DATE = "the date again"
NEVER_ASSETS = (INFLATION, RATE, RATIO, DIVIDENDS, NO_INVESTMENT, _PAYOUT, _DATE)

# Tight on purpose: "Inflation-linked bonds", "High yield", "Real estate" and "Total bond market" are assets.
_IS_FUND = re.compile(r"\b(linked|protected|indexed|linkers?|funds?|etf|securities|tips|hedged?|plus)\b")
_BY_NAME = {
    REAL: r"\breal( terms)?$|\binflation adj\w*$|\b(after|net of|over|above|less|minus|ex) (inflation|cpi)\b|"
    r"^real (total )?(return )?price$|^real total \w+ returns$",
    INFLATION: r"^(?!.*\b(bonds?|adjusted|adj|assets?|sensitive)\b).*\b(inflation|infl|cpi\w*|hicp|rpi|"
    r"inflacion|inflacao|inflazione|inflatie|inflacja|inflationsrate|teuerung|vpi|ipca?|^price level$|"
    r"(consumer|retail) prices?|cost of living|verbraucherpreis\w*|prix a la consommation)\b",
    RATE: r"^(?!.*\b(high|hi|enhanced|shareholder)\b).*\b(yields?|ytm)( curve)?( \d+ ?\w*)?$|"
    r"\b(short|long|interest|spot|discount|exchange|fx|policy|forward|swap|tax|bond) rates?( \w*\d+ ?\w*)?$|"
    r"^rate \w*\d|\bspreads?$|^ust \d+ ?[ym]$|^duration$",
    RATIO: r"\b(cape|shiller p ?e)$|\b(valuation|p ?[ebd]|payout) ratio\b|^(p e|p b|p d|d p|e p|p ?e ?10)$|"
    r"\b(price (to )?(earnings|book)|book to market)( ratio)?$",
    DIVIDENDS: r"^(dividend(s|es?|en|os?)?|divs?|dps|distributions?)( d| amount| paid)?$",
    NO_INVESTMENT: r"\b(gdp|unemployment|wages?|salary|deflator|discount factor|population)\b|"
    r"^date\b|^(age|seed|regime|state|count|rank|row|id|no|n|eps|earnings e|real dividends?)$|"
    r"\bvolume$|^(real (tr scaled )?)?earnings$",
    DIFFERENCE: r"\b(risk|equity|term|size|cap) premium$|\b(minus|excess returns?|erp)\b|"
    r"^(mkt rf|smb|hml|rmw|cma)$",
    "a summary of other columns": r"^(total|sum|average|avg|mean|median|ytd)$",
}
_BY_GROUP = {
    REAL: r"\breal\b(?! (estate|assets?))|\binflation adj",
    DIFFERENCE: r"\bpremiums?\b|\bexcess\b",
}
_SAYS_RATE = re.compile(
    r"^(?!.*\b(returns?|index|prices?|nav|high|floating|variable|fund|etf)\b).*"
    r"\b(rates?|yields?|zins\w*|taux|tasa|tasso|juros)\b"
)


def reason_by_name(name: str, *, is_smooth: bool = False) -> str:
    """A rate `is_smooth`: it seldom changes sign. Figures that often do are returns, whatever their name."""
    text = plain(name)
    if _IS_FUND.search(text):
        return ""
    fitting = (why for why, pattern in _BY_NAME.items() if re.search(pattern, text))
    why = next((why for why in fitting if is_smooth or why not in (RATE, RATIO, DIVIDENDS)), "")
    return "a target over inflation" if why == INFLATION and "+" in name else why


def reasons(found: Found) -> dict[Series, str]:
    """Why each series should start switched off, or "" for an asset."""
    why = {each: each.why or _by_words(each, found) or _by_figures(each) for each in found.series}
    for periods in {each.periods for each in found.series if found.kind == "history"}:
        beside = [each for each in found.series if each.periods is periods]
        why |= _payouts([each for each in beside if not why[each]])
        why |= _derived(
            [each for each in beside if not why[each]], [each for each in beside if why[each] == INFLATION]
        )
    return why


def _by_words(series: Series, found: Found) -> str:
    is_smooth = _is_smooth(series.values[:200])
    # A heading over the first column is the table's title, and says nothing against any one column.
    group = plain(series.group if series.group != found.series[0].group else "")
    if why := reason_by_name(series.name, is_smooth=is_smooth):
        return why
    if series.title.endswith(f" {series.name}") and (
        why := reason_by_name(series.title, is_smooth=is_smooth)
    ):
        return why
    if words.is_quote_part(series.group) and plain(series.group) != _best_group(found):
        return "a detail of the price"
    by_group = next((why for why, pattern in _BY_GROUP.items() if re.search(pattern, group)), "")
    return by_group or (_by_legend(series, found) if is_smooth or found.kind == "history" else "")


def _best_group(found: Found) -> str:
    groups = {plain(each.group) for each in found.series}
    return next((name for name in quotes.BEST_VALUES if name in groups), "")


def legend(series: Series, found: Found) -> str:
    """What a line that starts with the series' name says of it or, of a lone series, the table's titles."""
    own = words.key(series.name)
    lines = [line[1:] for line in found.titles + found.footnotes if words.key(line[0]) == own]
    if not lines and sum(not each.why and each.role != "ignore" for each in found.series) == 1:
        lines = [*found.titles, [series.table.name, series.name]]
    return plain(" ".join(cell for line in lines for cell in line))


def says_rate(series: Series, found: Found) -> bool:
    figures = series.values[np.isfinite(series.values)]
    is_rate_like = len(figures) and _is_smooth(series.values[:200]) and np.median(figures) < 30
    return bool(is_rate_like and _SAYS_RATE.search(legend(series, found)))


def _by_legend(series: Series, found: Found) -> str:
    """A code such as "DGS10" or a heading such as "Change" leaves it to the text around to say what it is."""
    text = legend(series, found)
    if not re.search(r"\b(returns?|real|stocks?)\b", text) and reason_by_name(text) == INFLATION:
        is_vague = re.fullmatch(
            r"((annual|yearly|monthly|percent|pct|rate|change|yoy) ?)*", plain(series.name)
        )
        is_own_line = any(
            words.key(line[0]) == words.key(series.name) for line in found.titles + found.footnotes
        )
        return INFLATION if is_vague or is_own_line or series.name == series.table.name else ""
    # A year's rate on bills is near enough that year's return. A month's is twelve times too large.
    return RATE if _days_apart(series) < 300 and says_rate(series, found) else ""


def _days_apart(series: Series) -> float:
    is_dated = series.periods.dates and len(series.periods) > 1
    return float(np.median(np.diff(series.periods.times))) if is_dated else np.inf


def _by_figures(series: Series) -> str:
    if _is_counter(series.values):
        return "a counter"
    is_given = np.isfinite(series.values[0])
    if not series.periods.dates or is_given.sum() < 6:
        return ""
    figures = series.values[0, is_given]
    years = 1 + series.periods.times[is_given] / 365.2425
    if np.abs(figures - years).max() < 1.1:
        return _DATE
    if not np.ptp(figures) and figures[0] >= 20 and figures[0].is_integer() and len(series.values) == 1:
        return "a code"
    # No price stands still for weeks and then jumps, and no day returns so much every day.
    moves = np.abs(np.diff(figures))
    is_stepped = (
        np.mean(moves == 0) > 0.9
        and 0.2 < np.median(figures) < 30
        and moves.max() > 0.02 * np.median(figures)
    )
    return RATE if is_stepped and _days_apart(series) < 10 else ""


def _is_smooth(values: Floats) -> bool:
    return bool(np.count_nonzero(values[:, 1:] * values[:, :-1] < 0) <= 0.15 * values.size)


def _is_counter(values: Floats) -> bool:
    """Whole numbers that rise by one through the periods or the scenarios: a row number, an age."""
    corner = values[:200, :200]
    if corner.size < 4 or not (corner == np.round(corner)).all() or corner.max() < 15:
        return False
    steps = [np.abs(np.diff(corner, axis=axis)) for axis in (0, 1) if corner.shape[axis] > 1]
    return any((each == 1).all() for each in steps) and all(np.ptp(each) == 0 for each in steps)


def _payouts(series: Sequence[Series]) -> dict[Series, str]:
    """Dividends and earnings beside a price: by their initials, or being far smaller and smoother."""
    by_name = {plain(each.name): each for each in series}
    logs = {each: np.log(each.values[0, each.values[0] > 0]) for each in series}
    if any((each.values < 0).mean() > 0.05 for each in series) and "p" not in by_name:
        return {}
    prices = [own for own in logs.values() if len(own) > 24 and np.std(np.diff(own)) < 0.5 * np.std(own)]
    largest = max((np.median(own) for own in prices if _persistence(np.diff(own)) < 0.4), default=-np.inf)
    found: dict[Series, str] = {}
    for each, own in logs.items():
        if (
            len(own) > 24
            and np.median(own) < largest - 2
            and np.ptp(own) > 0.3
            and 20 < _days_apart(each) < 100
        ):
            moves = np.diff(own)
            is_sticky = np.mean(moves == 0) > 0.3 or (_persistence(moves) > 0.6 and np.mean(moves < 0) > 0.1)
            found |= {each: _PAYOUT} if is_sticky else {}
    if {"p", "d"} <= set(by_name) and np.nanmin(by_name["p"].values) > np.nanmin(by_name["d"].values) >= 0:
        found |= {
            by_name[name]: why for name, why in (("d", DIVIDENDS), ("e", NO_INVESTMENT)) if name in by_name
        }
    return found


def _persistence(moves: Floats) -> float:
    return float(np.nan_to_num(np.corrcoef(moves[1:], moves[:-1])[0, 1]))


def _derived(series: Sequence[Series], inflation: Sequence[Series]) -> dict[Series, str]:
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
        prices = [each.values[0, known] for each in inflation]
        real = [(one + earlier) / (1 + each / one) - one for each in prices for one in (1, 100)]
        real += [earlier / each * np.median(own * each / earlier, axis=1, keepdims=True) for each in prices]
        if (np.abs(differences - own).max(axis=2) < slack).any():
            found[series[at]] = DIFFERENCE
        elif any((np.abs(each - own).max(axis=1) < slack).any() for each in real):
            found[series[at]] = REAL
    return found
