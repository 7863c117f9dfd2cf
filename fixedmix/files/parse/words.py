"""What headings and labels mean, in the spellings and languages that files use."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_FILLERS = _set(
    "id no nr num number numero index idx n of end ending projection proj name label the in calendar as"
)
_SCENARIO = _set(
    "scenario scenarios scen scn sc trial trials path paths sim sims simulation simulations run "
    "iteration iter draw replication rep sample szenario escenario cenario pfad trajectoire trajectory "
    "tirage economic mc"
)
_ASSET = _set(
    "asset assets class classes fund ticker symbol security instrument series variable investment anlage "
    "anlageklasse actif classe activo"
)
# In this order, "time (years)" is in years and "month of year" in months.
_TIME = {
    "date": _set("date dates datum fecha data datetime timestamp day yyyymm yyyymmdd caldt observation"),
    "months": _set("month months mth mo monat mois mes mese maand monthly"),
    "quarters": _set("quarter quarters qtr quartal trimestre kwartaal quarterly"),
    "years": _set("year years yr yrs jahr annee an ano anno jaar ar rok yyyy fy fiscal"),
    "": _set("period periods per t time timestep step steps periode periodo horizon zeit stage"),
}
_TIME_WORDS = frozenset().union(*_TIME.values())
_PROBABILITY = _set(
    "probability probabilities prob proba likelihood wahrscheinlichkeit probabilite probabilidad"
)
_VALUE = _set(
    "value values val return returns ret total tr level levels price prices close adj adjusted nav "
    "factor gross net annual yearly monthly quarterly rendite rendement wert valeur performance pct "
    "percent usd eur last px"
)
_QUOTE_PARTS = {
    *_set("open high low close volume dividends"),
    *("adj close", "stock splits", "capital gains", "shares outstanding", "net assets", "market cap"),
}
_SUMMARY = re.compile(
    r"\b(mean|average|avg|median|total|sum|count|min|max|minimum|maximum|std|stdev|stddev|sd|standard|"
    r"volatility|variance|percentile|quantile|skew\w*|kurt\w*|cagr|geometric|geomean|annuali[sz]ed|best|worst|"
    r"sharpe|cumulative|mittelwert|durchschnitt|summe|moyenne|ecart|media|promedio)\b"
)
_MISSING = re.compile(r"#.*|n[/.]?[ad]\.?|nan|null|none|nil|[-–—.?*]*", re.I)
_UNIT = re.compile(
    r"\W*(in )?(%|pct|percent|decimal|fraction|units?|index|level|number|text|usd|eur|gbp|chf|p\.a\.)?\W*",
    re.I,
)
_ERROR = re.compile(r"#(?!N/?[AVDB]\b|NA\b|YOK|PUUTTUU|SAKNAS|I/T|Н/Д)[^\W\d][\w/]*[!?]", re.I)
_CURRENCIES = _set("usd eur gbp chf jpy cad aud nzd sek nok dkk cny hkd sgd inr brl zar krw mxn pln")
_CURRENCY_SIGNS = str.maketrans({"$": " usd ", "€": " eur ", "£": " gbp ", "¥": " jpy "})
_CURRENCY_NAMES = {
    "dollar": "usd",
    "euro": "eur",
    "pound": "gbp",
    "sterling": "gbp",
    "yen": "jpy",
    "franc": "chf",
}
# Only after "in" or in brackets, as "Euro bonds" and "Dollar bonds" are different assets.
_IN_CURRENCY = re.compile(rf"(?:\bin |\()(?:us |swiss )?({'|'.join(_CURRENCY_NAMES)})s?\b", re.I)
_MEASURES = _set(
    "total price capital income dividend gross net return returns tr pr index level levels yield change "
    "appreciation monthly quarterly annual percent pct only"
)
_CORRELATION = r"(?:corr(?:elations?|el)?|cov(?:ariances?)?|rho|ρ)"
_CORRELATED = re.compile(
    rf"{_CORRELATION}[\s_.:–-]+(?:(?:with|to|vs|versus|w/)\.?[\s_]+)?(.*?\w.*?)|(.+?)[\s_.:–-]+{_CORRELATION}",
    re.I,
)
_HORIZON = re.compile(r"\b(\d{1,2}) ?(?:y|yrs?|years?|jahre?|ans)\b|\b(short|medium|long) (?:term|run)\b")
_ASSET_AND_PERIOD = re.compile(r"(.+?)[ _.:-]+((?:year|yr|month|quarter|period|[ymqtp])?[ _]?\d+)", re.I)
_NUMBERED = re.compile(r"(\D*?)[\s_.=#:+(\[-]*(\d+(?:\.\d+)?)[\s)\]]*([^\W\d]*)")


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower-case words without accents or punctuation: "ScénarioID" gives "scenario id"."""
    bare = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).casefold()))


def key(name: str) -> str:
    """One asset may be "U.S. stocks" and "US Stocks", but not "Bonds A+" and "Bonds A-"."""
    signs = "".join(re.findall(r"[<>+]|-$", name))
    return plain(name).replace(" ", "") + signs or name


def folded(label: str) -> str:
    """Alike for one label in any letter case or form."""
    return unicodedata.normalize("NFKC", label).strip().casefold().rstrip(".")


def _core(text: str) -> set[str]:
    return {re.sub(r"(?<=\w{3})(id|no|num|number)$", "", word) for word in plain(text).split()} - _FILLERS


def _only(text: str, needed: frozenset[str], allowed: frozenset[str] = frozenset()) -> bool:
    return any(
        words & needed and words <= needed | allowed
        for words in (set(plain(text).split()) - _FILLERS, _core(text))
    )


def is_scenario(name: str) -> bool:
    return _only(name, _SCENARIO)


def is_asset(name: str) -> bool:
    return _only(name, _ASSET) or plain(name) == "name"


def is_probability(name: str) -> bool:
    return _only(name, _PROBABILITY, _SCENARIO | {"pct", "percent", "weight"})


def is_weight(name: str) -> bool:
    return _only(name, _set("weight weights p"), _SCENARIO)


def is_value(name: str) -> bool:
    """A heading that says what the figures are, but not whose."""
    return _only(name, _VALUE) or plain(name) == "index"


def time_unit(name: str) -> str | None:
    """A key of `_TIME` ("" for a period of no stated length), or None if the name is not one of time."""
    if not _only(name, _TIME_WORDS, _SCENARIO):
        return None
    return next(unit for unit, words in _TIME.items() if words & (_core(name) | set(plain(name).split())))


def corner_unit(corner: str) -> str | None:
    """What the columns count, by a corner such as "Trial / Year"."""
    return time_unit(re.split(r"[\\/]", corner)[-1])


def variant(name: str) -> tuple[str, ...]:
    """The horizons and currencies that a heading names."""
    horizons = ["".join(parts) for parts in _HORIZON.findall(plain(name))]
    return (*horizons, *sorted(_CURRENCIES & set(plain(name).split())))


def is_variant(name: str) -> bool:
    """The heading of a column that says which currency or horizon a row is for."""
    return bool(_set("currency ccy curr wahrung devise moneda valuta horizon") & set(plain(name).split()))


def correlated(label: str) -> str:
    """The asset in a label such as "Correlation with Stocks". Any other label stays as it is."""
    match = _CORRELATED.fullmatch(label)
    return (match[1] or match[2]) if match else label


def without_currency(name: str) -> tuple[str, str]:
    """What a heading names, and in which currency if it says."""
    coded = _IN_CURRENCY.sub(lambda match: f" {_CURRENCY_NAMES[match[1].lower()]} ", name)
    words = plain(coded.translate(_CURRENCY_SIGNS)).split()
    codes = [word for word in words if word in _CURRENCIES or word == "local"]
    rest = [word for word in words if word not in (*codes, "in", "currency", "hedged", "unhedged", "terms")]
    return " ".join(rest), codes[-1].upper() if codes else ""


def is_measure(label: str) -> bool:
    """A heading that says what is measured, such as "Total" or "Index", but not of what."""
    return set(plain(label).split()) <= _MEASURES


def is_quote_part(name: str) -> bool:
    """One of the columns that a price service gives for each date."""
    return plain(name) in _QUOTE_PARTS


def is_key(name: str) -> bool:
    return is_scenario(name) or is_asset(name) or time_unit(name) is not None


def is_summary(label: str) -> bool:
    return bool(_SUMMARY.search(plain(label)) or re.fullmatch(r"[\d.]+ ?%|p\d\d?", label))


def is_missing(text: str) -> bool:
    """Nothing, or one of the usual ways to write that there is no figure."""
    return bool(_MISSING.fullmatch(text))


def is_error(text: str) -> bool:
    """A formula that failed, such as #DIV/0!, as opposed to #N/A for a figure that does not exist."""
    return bool(_ERROR.fullmatch(text))


def is_volume(text: str) -> bool:
    return bool(re.fullmatch(r"[\d.,]+ ?([KMBT]|bn|mn|mio|mrd|mil|mln|mld)\.?", text, re.I))


def is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text))


def numbered(label: str) -> tuple[str, float] | None:
    """ "Year 3" and "3 years" give their word and their number."""
    match = _NUMBERED.fullmatch(label)
    if match is None or (match[1] and match[3]):
        return None
    return match[1] or match[3], float(match[2])


def asset_and_period(label: str) -> tuple[str, str] | None:
    """ "Stocks_Y1" into its two parts."""
    match = _ASSET_AND_PERIOD.fullmatch(label)
    return (match[1], match[2]) if match else None


def are_scenario_labels(labels: list[str]) -> bool:
    """1, 2, 3 or "Trial 1", "Trial 2"; not "Fund 1", "Fund 2"."""
    parts = [part for label in labels if (part := numbered(label)) and part[1].is_integer()]
    if len(parts) < 2 or len(parts) < 0.7 * len(labels) or len({word for word, _ in parts}) > 1:
        return False
    word, first = parts[0]
    return is_scenario(word) or plain(word) == "s" or (plain(word) in ("", "v", "x") and first <= 1)


def listed(labels: Sequence[str], most: int = 6) -> str:
    distinct = list(dict.fromkeys(labels))
    return ", ".join(distinct[:most]) + (
        f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    )
