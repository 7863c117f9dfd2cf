"""Columns that are not assets' returns, known by their words, their figures or the columns beside them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...asset_classes import named_class
from ..extract import RawSeries, Series
from ..extract.columns import BEST_VALUES
from ..parse import words
from ..parse.words import plain
from .units import is_persistent

INFLATION = "inflation"
RATE = "a rate or a yield"
RATIO = "a valuation ratio"
DIVIDENDS = "dividends"
NO_INVESTMENT = "not an investment"
REAL = "after inflation"
DIFFERENCE = "a difference between two series"
PAYOUT = "dividends or earnings"
DATE = "the date again"
PART = "its total return is beside it"

# With nothing else in a file, the other columns are read with a warning. These are refused.
NEVER_ASSETS = (INFLATION, RATE, RATIO, DIVIDENDS, NO_INVESTMENT, PAYOUT, DATE)


# Tight on purpose: "Inflation-linked bonds", "High yield", "Real estate" and "Total bond market" are assets.
_IS_FUND = re.compile(
    r"\b(linked|protect(ed|ion)|indexed|linkers?|funds?|etf|securities|tips|hedged?|plus)\b"
)
_BONDS = r"bonds?|gilts?|treasur(y|ies)|obligati\w+|obbligazion\w+|anleihen?|bonos?|tesouro|oat|btp|fonds?"
_BY_NAME = {
    REAL: r"\breal( terms)?$|\binflation adj\w*$|\b(after|net of|over|above|less|minus|ex) (inflation|cpi)\b|"
    r"^real (total )?(return )?price$|^real total \w+ returns$",
    INFLATION: rf"^(?!.*\b({_BONDS}|adjusted|adj|assets?|sensitive)\b).*\b(inflation|infl|cpi\w*|hicp|rpi|"
    r"inflaatio|inflasjon|inflace|enflasyon|инфляция|preissteigerung|hvpi|kpi|"
    r"inflacion|inflacao|inflazione|inflatie|inflacja|inflationsrate|teuerung|vpi|ipca?|^price level$|"
    r"(consumer|retail) prices?|cost of living|verbraucherpreis\w*|prix a la consommation)\b",
    RATE: r"^(?!.*\b(high|hi|enhanced|shareholder)\b).*\b(yields?|ytm)( curve)?( \d+ ?\w*)?$|"
    r"\b(short|long|interest|spot|discount|exchange|fx|policy|forward|swap|tax|bond) rates?( \w*\d+ ?\w*)?$|"
    r"^rate \w*\d|\bspreads?$|^ust \d+ ?[ym]$|^duration$",
    RATIO: r"\b(cape|shiller p ?e)$|\b(valuation|p ?[ebd]|payout) ratio\b|^(p e|p b|p d|d p|e p|p ?e ?10)$|"
    r"\b(price (to )?(earnings|book)|book to market)( ratio)?$|^kgv$|\bmultiple$",
    DIVIDENDS: r"^(dividend(s|es?|en|os?)?|divs?|dps|distributions?|payouts?)( d| amount| paid)?$",
    NO_INVESTMENT: r"\b(gdp|unemployment|wages?|salary|deflator|discount factor|population)\b|"
    r"^date\b|^(age|seed|regime|state|count|rank|row|id|no|n|eps|earnings e|real dividends?)$|"
    r"\b\d+ years? annuali[sz]ed\b|\bvolume$|"
    r"^(real )?(tr )?(scaled )?earnings$|\b(earnings|eps|dividend) growth$",
    PAYOUT: r"\b(earnings|eps|profits?|revenues?|sales|book value|(scaled|real|trailing|annual) dividends?)"
    r"( (per share|index|scaled|real|nominal|ttm|e|\d\d? ?[my]\w*))*$",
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

SAYS_EXCESS = re.compile(
    r"\bexcess (monthly |annual |total )?returns?\b|\breturns?\b.{0,40}\bin excess of\b|\buberrendite|"
    r"\brendements? excedentaires?\b|"
    r"\breturns? (over|above|less|minus|net of) (the )?(\w+ ){0,2}(risk free|t bills?|treasury bills?|cash)\b"
)

_MEASURE = re.compile(
    r"\b(total|price|capital|income|appreciation)"
    r"( only)?( (returns?( index| level)?|index|level|value|appreciation|(pct |percent )?change)\b|$)|"
    r"\b[tp]r( index| level)?\b"
)
_LESS_CASH = re.compile(r"\w (minus |less )?(rf|risk ?free)$|\b(minus|less) (t ?bills?|cash)$|\w xs$")


def reason_by_name(name: str, *, is_smooth: bool = False) -> str:
    """A rate `is_smooth`: it seldom changes sign. Figures that often do are returns, whatever their name."""
    text = plain(name)
    if _IS_FUND.search(text):
        return ""
    fitting = (why for why, pattern in _BY_NAME.items() if re.search(pattern, text))
    why = next((why for why in fitting if is_smooth or why not in (RATE, RATIO, DIVIDENDS, PAYOUT)), "")
    return "a target over inflation" if why == INFLATION and "+" in name else why


def reasons(raw: RawSeries) -> dict[Series, str]:
    """Why each series should start switched off, or "" for an asset."""
    why = {each: each.why or _by_words(each, raw) or _by_figures(each) for each in raw.series}
    why |= {each: PART for each in _parts_of_totals(raw.series) if not why[each]}
    for periods in {each.periods for each in raw.series if raw.kind == "history"}:
        beside = [each for each in raw.series if each.periods is periods]
        why |= _with_derived_columns({each: why[each] for each in beside})
    return why


def _parts_of_totals(series: Sequence[Series]) -> list[Series]:
    """An index provider gives each asset's price return, income and levels beside its total return."""
    measures: dict[str, dict[Series, str]] = defaultdict(dict)
    for each in series:
        text = plain(max(each.name, each.title, key=len))
        if each.role != "ignore" and (match := _MEASURE.search(text)):
            measures[" ".join(_MEASURE.sub("", text).split())][each] = match[0]
    return [
        each
        for subject, own in measures.items()
        for each, measure in own.items()
        # Without a price beside it, "Equity income" is a fund.
        if subject
        and _rank(measure) > min(map(_rank, own.values()))
        and (measure != "income" or len(own) > 2)
    ]


def _rank(measure: str) -> int:
    """A total return is best, and then its index."""
    if not measure.startswith(("total", "tr")):
        return 2
    return 1 if re.search("index|level|value", measure) else 0


def _by_words(series: Series, raw: RawSeries) -> str:
    is_smooth = _is_smooth(series.values[:200])
    # A heading over the first column is the table's title, and says nothing against any one column.
    group = plain(series.group if series.group != raw.series[0].group else "")
    names = [series.title] * series.title.endswith(f" {series.name}") + [series.name]
    if why := next(filter(None, (reason_by_name(name, is_smooth=is_smooth) for name in names)), ""):
        return why
    if words.is_quote_part(series.group) and plain(series.group) != _best_group(raw):
        return "a detail of the price"
    by_group = next((why for why, pattern in _BY_GROUP.items() if re.search(pattern, group)), "")
    return by_group or (_by_legend(series, raw) if is_smooth or raw.kind == "history" else "")


def _best_group(raw: RawSeries) -> str:
    groups = {plain(each.group) for each in raw.series}
    return next((name for name in BEST_VALUES if name in groups), "")


def legend(series: Series, raw: RawSeries) -> str:
    """What a line that starts with the series' name says of it or, of a lone series, the table's titles."""
    own = words.key(series.name)
    lines = [line[1:] for line in raw.titles + raw.footnotes if words.key(line[0]) == own]
    if not lines and sum(not each.why and each.role != "ignore" for each in raw.series) == 1:
        lines = [*raw.titles, [series.table.name, series.name]]
    return plain(" ".join(cell for line in lines for cell in line))


def says_rate(series: Series, raw: RawSeries) -> bool:
    figures = series.values[np.isfinite(series.values)]
    is_rate_like = len(figures) and _is_smooth(series.values[:200]) and np.median(figures) < 30
    is_named = re.search(r"(?<!floating )(?<!variable )\b(rate|zins\w*|taux)$", plain(series.name))
    return bool(is_rate_like and (is_named or _SAYS_RATE.search(legend(series, raw))))


def could_be_rate(series: Series, unit: str) -> bool:
    """Small levels that nothing calls a price, or large returns that hardly change from month to month.

    So are bonds that hardly change from year to year and never lose: their yield hides all their risk.
    """
    if series.is_quoted or not is_persistent(series.values):
        return False
    figures = series.values[np.isfinite(series.values)]
    if series.periods.days_apart > 100:
        is_bonds = named_class(series.name) == "bonds" and bool(series.periods.dates)
        return is_bonds and unit in ("percent", "decimal") and bool(np.mean(figures < 0) < 0.1)
    if unit != "levels":
        return bool(
            np.mean(figures) * 365 / series.periods.days_apart
            > {"percent": 9, "decimal": 0.09}.get(unit, np.inf)
        )
    is_price = re.search(r"\b(price|close|nav|index|value|level|fund)\b", plain(series.heading))
    return bool(np.median(figures) < 9 and figures[0] != 1 and not is_price)


def drifts(series: Series, unit: str) -> bool:
    """Whether each period's change is much like the last one's, as with inflation and unlike a market."""
    figures = series.values[0, np.isfinite(series.values[0])]
    changes = np.diff(np.log(figures[figures > 0])) if unit == "levels" else figures
    return len(changes) > 8 and _persistence(changes) > 0.5


def follows_a_riskier(series: Series, others: Iterable[Series]) -> bool:
    """Short bonds earn steadily too, but they rise and fall with the longer ones beside them."""
    own = pd.Series(series.values[:200].ravel())
    beside = (pd.Series(each.values[:200].ravel()) for each in others if each.periods is series.periods)
    return any(
        len(other) == len(own)
        and (other < 0).any()
        and other.std() > 1.3 * own.std()
        and own.corr(other) > 0.8
        for other in beside
    )


def could_be_payout(series: Series, prices: Sequence[Series]) -> bool:
    """Whether it could be the dividends of one of the prices beside it, or their yield.

    Dividends are a few hundredths of the price and far smoother. A small index of cash looks just the same.
    """
    for price in prices:
        if price is series or price.periods is not series.periods:
            continue
        both = np.stack([series.values[0], price.values[0]])
        own, other = np.log(both[:, (both > 0).all(axis=0)])
        if len(own) < 12 or own[0] == 0 or not np.ptp(own):
            continue
        spread = np.diff(other).std()
        is_smooth = np.diff(own).std() < 0.4 * spread and np.diff(own).mean() > 0.3 * np.diff(own).std()
        is_yield = np.diff(own + other).std() < 0.5 * spread and np.exp(np.median(own)) < 15
        if is_yield or (is_smooth and 0.001 < np.exp(np.median(own - other)) < 0.1):
            return True
    return False


def _by_legend(series: Series, raw: RawSeries) -> str:
    """A code such as "DGS10" or a heading such as "Change" leaves it to the text around to say what it is."""
    text = legend(series, raw)
    if not re.search(r"\b(returns?|real|stocks?)\b", text) and reason_by_name(text) == INFLATION:
        is_vague = re.fullmatch(
            r"((annual|yearly|monthly|percent|pct|rate|change|yoy) ?)*", plain(series.name)
        )
        is_own_line = any(words.key(line[0]) == words.key(series.name) for line in raw.titles + raw.footnotes)
        return INFLATION if is_vague or is_own_line or series.name == series.table.name else ""
    # A year's rate on bills is near enough that year's return. A month's is twelve times too large.
    if (days := series.periods.days_apart) > 300 or not says_rate(series, raw):
        return ""
    size = float(np.nanmedian(series.values)) * 365 / days
    return "" if size < (9 if "risk free" in plain(series.name) else 0.15) else RATE


def _by_figures(series: Series) -> str:
    if _is_counter(series.values):
        return "a counter"
    is_given = np.isfinite(series.values[0])
    if not series.periods.dates or is_given.sum() < 6:
        return ""
    figures = series.values[0, is_given]
    years = 1 + series.periods.times[is_given] / 365.2425
    if np.abs(figures - years).max() < 1.1:
        return DATE
    if not np.ptp(figures) and figures[0] >= 20 and figures[0].is_integer() and len(series.values) == 1:
        return "a code"
    # No price stands still for weeks and then jumps, and no day returns so much every day.
    moves = np.abs(np.diff(figures))
    is_stepped = (
        np.mean(moves == 0) > 0.9
        and 0.2 < np.median(figures) < 30
        and moves.max() > 0.02 * np.median(figures)
    )
    return RATE if is_stepped and series.periods.days_apart < 10 else ""


def _is_smooth(values: Floats) -> bool:
    return bool(np.count_nonzero(values[:, 1:] * values[:, :-1] < 0) <= 0.15 * values.size)


def _is_counter(values: Floats) -> bool:
    """Whole numbers that rise by one through the periods or the scenarios: a row number, an age."""
    corner = values[:200, :200]
    if corner.size < 4 or not (corner == np.round(corner)).all() or corner.max() < 15:
        return False
    steps = [np.abs(np.diff(corner, axis=axis)) for axis in (0, 1) if corner.shape[axis] > 1]
    return any((each == 1).all() for each in steps) and all(np.ptp(each) == 0 for each in steps)


def _with_derived_columns(known: dict[Series, str]) -> dict[Series, str]:
    """The `known` reasons against one table's series, with those that their arithmetic adds."""
    why = known | _payouts([each for each in known if not known[each]])
    why |= {each: own for each, own in _ratios(list(why)).items() if not why[each]}
    prices = [each for each in why if why[each] == INFLATION]
    return why | _differences([each for each in why if not why[each]], prices)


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
            and 20 < each.periods.days_apart < 100
        ):
            moves = np.diff(own)
            is_sticky = np.mean(moves == 0) > 0.3 or (_persistence(moves) > 0.6 and np.mean(moves < 0) > 0.1)
            found |= {each: PAYOUT} if is_sticky else {}
    if {"p", "d"} <= set(by_name) and np.nanmin(by_name["p"].values) > np.nanmin(by_name["d"].values) >= 0:
        found |= {
            by_name[name]: why for name, why in (("d", DIVIDENDS), ("e", NO_INVESTMENT)) if name in by_name
        }
    return found


def _ratios(series: Sequence[Series]) -> dict[Series, str]:
    """A column that is a price over a far smoother column to its left, or the reverse, shows up them both."""
    logs = {each: np.log(each.values[0, -60:]) for each in series if (each.values[0, -60:] > 0).all()}
    if not 2 < len(logs) <= 30 or len(series[0].periods) < 24:
        return {}
    smooth = [each for each, own in logs.items() if np.ptp(own) and _persistence(np.diff(own)) > 0.4]
    smooth += [each for each, own in logs.items() if 0.3 < np.mean(np.diff(own) == 0) < 1]
    found: dict[Series, str] = {}
    for price, payout, ratio in combinations(logs, 3):
        own = logs[price] - logs[payout]
        misfit = min(np.abs(logs[ratio] - each).max() for each in (own, -own, np.log(100) - own))
        if payout in smooth and own.min() > 1 and misfit < 0.02:
            found |= {payout: PAYOUT, ratio: RATIO}
    return found


def _persistence(moves: Floats) -> float:
    return float(np.nan_to_num(np.corrcoef(moves[1:], moves[:-1])[0, 1]))


def _differences(series: Sequence[Series], inflation: Sequence[Series]) -> dict[Series, str]:
    """The columns that are one to their left less another, or less the inflation."""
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


def is_excess(series: Series, raw: RawSeries) -> bool:
    return is_said(SAYS_EXCESS, raw, series) or names_excess(series)


def names_excess(series: Series) -> bool:
    own = plain(f"{series.group} {series.name}")
    return bool(SAYS_EXCESS.search(own) or _LESS_CASH.search(own))


def surrounding_text(raw: RawSeries) -> str:
    """A row of several headings is over groups of columns, and speaks only for those."""
    lines = [line for line in raw.titles + raw.footnotes if len(line) < 3]
    return plain(" ".join([raw.table.name, *(cell for line in lines for cell in line)]))


def is_said(pattern: re.Pattern[str], raw: RawSeries, series: Series) -> bool:
    return bool(pattern.search(f"{surrounding_text(raw)} {plain(series.heading)} {legend(series, raw)}"))
