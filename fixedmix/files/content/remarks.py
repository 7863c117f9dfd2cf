"""What titles, notes and headings say the figures leave out, and what can be offered to make them whole."""

import re
from collections.abc import Sequence

from ..finding import Found, Series
from ..labels.header import listed
from ..labels.words import plain
from ..reading import Offer
from . import non_assets
from .choice import Choice
from .reasons import DIVIDENDS, REAL
from .totals import price_beside

_RISK_FREE = re.compile(r"^rf$|\b(risk ?free|t ?bills?|treasury bills?|bills|cash)\b")
_SAYS_EXCESS = re.compile(
    r"\bexcess (monthly |annual |total )?returns?\b|\breturns?\b.{0,40}\bin excess of\b|\buberrendite|"
    r"\brendements? excedentaires?\b|"
    r"\breturns? (over|above|less|minus|net of) (the )?(\w+ ){0,2}(risk free|t bills?|treasury bills?|cash)\b"
)
_LESS_CASH = re.compile(r"\w (minus |less )?(rf|risk ?free)$|\b(minus|less) (t ?bills?|cash)$|\w xs$")
_SAYS_PRICE = re.compile(
    r"(?<!consumer )(?<!retail )(?<!home )(?<!house )\bprice (index|indices|indexes|returns?|only)\b|"
    r"\b(excl\w*|without|ex|not includ\w+|before) (\w+ )?dividends\b|\bkursindex"
)
_SAYS_TOTAL = re.compile(r"\btotal return|\b(with|(?<!not )incl\w*) (\w+ )?dividends|\breinvested|\badj")
_SAYS_REAL = re.compile(
    r"\breal (total |annual |monthly )?returns\b|\b(returns?|figures|prices)\b.{0,30}\b(inflation adjusted|"
    r"adjusted for inflation|after inflation|in real terms)\b|\binflation adjusted (total )?returns\b|"
    r"\binflationsbereinigt|\breale? ?rendite|\brendements? reels?\b|\brentabilidad(es)? real"
)
# "Real estate" and "Real return bonds" are assets.
_NAMES_REAL = re.compile(r"^real (stocks?|equit\w+|bonds?|bills|cash)\b|. real (total )?return$")

_EXCESS = (
    "{} says that these are excess returns, over cash: {}. They are read as total returns, and so are too "
    "low. Add the risk-free return back."
)
_PRICE_ONLY = "{}: {} seems to be price only, without dividends, which understates the returns."
_REAL = (
    "{} says that these returns are after inflation: {}. Leave the plan's inflation at 0, or it is taken off "
    "twice; tax will then be too low."
)
_RATE = "{} calls {} a rate. That is near the return of cash, but not of bonds. Check that it is a return."
_PERHAPS_RATE = "{}: the figures of {} look like an interest rate's. If they are one, leave it out."
_PERHAPS_PAYOUT = (
    "{}: the figures of {} look like the dividends of a price beside them, or their yield. If they are, "
    "they are no investment: leave them out."
)


def of_series(founds: Sequence[Found], choice: Choice) -> tuple[list[str], list[Offer]]:
    warnings, offers = [], []
    free = [each for each in choice.roles if _RISK_FREE.search(plain(each.name)) and not choice.why[each]]
    for found in founds:
        own = [each for each in found.series if each in choice.used and choice.roles[each] == "asset"]
        risky = [each for each in own if each not in free]
        paid = _dividends(found, choice)
        whole = [
            price_beside(each, choice.used) for each in found.series if choice.roles[each] == "dividends"
        ]
        priced = [each for each in risky if each in paid.values() or _says(_SAYS_PRICE, found, each)]
        levels = [each for each in own if choice.used[each] == "levels"]
        faults = {
            _EXCESS: [each for each in risky if is_excess(each, found)],
            _PRICE_ONLY: [
                each for each in priced if each not in whole and not _says(_SAYS_TOTAL, found, each)
            ],
            _REAL: [each for each in own if _says(_SAYS_REAL, found, each) or _names_real(each, choice)],
            _RATE: [each for each in own if non_assets.says_rate(each, found) and each not in free],
            _PERHAPS_RATE: [each for each in own if non_assets.could_be_rate(each, choice.used[each])],
            _PERHAPS_PAYOUT: [
                each for each in levels if each not in free and non_assets.could_be_payout(each, levels)
            ],
        }
        faults[_PERHAPS_RATE] = [
            each for each in faults[_PERHAPS_RATE] if each not in faults[_PERHAPS_PAYOUT]
        ]
        for text, series in faults.items():
            warnings += [text.format(found.table.title, listed([each.name for each in series]))] * bool(
                series
            )
        # Beside total returns, a column of excess ones is only worked out from them.
        unused = [] if risky else [each for each in found.series if choice.roles[each] == "ignore"]
        if free and (faults[_EXCESS] or any(map(names_excess, unused))):
            text = f"Add the risk-free '{free[0].name}' back to the excess returns"
            offers.append(Offer(text, "risk_free", free[0].name))
        for each, price in paid.items():
            offers.append(
                Offer(f"Add the dividends '{each.name}' to the price '{price.name}'", "dividends", each.name)
            )
    return warnings, offers


def of_assumptions(found: Found, heading: str, assets: Sequence[str]) -> list[str]:
    text = f"{_around(found)} {plain(heading)}"
    is_real = _SAYS_REAL.search(text) or re.search(r"\breal\b", plain(heading))
    said = [_EXCESS] * bool(_SAYS_EXCESS.search(text)) + [_REAL] * bool(is_real and "nominal" not in text)
    return [each.format(found.table.title, listed(assets)) for each in said]


def is_excess(series: Series, found: Found) -> bool:
    return _says(_SAYS_EXCESS, found, series) or names_excess(series)


def names_excess(series: Series) -> bool:
    own = plain(f"{series.group} {series.name}")
    return bool(_SAYS_EXCESS.search(own) or _LESS_CASH.search(own))


def _names_real(series: Series, choice: Choice) -> bool:
    return choice.why[series] == REAL or bool(_NAMES_REAL.search(plain(series.name)))


def _dividends(found: Found, choice: Choice) -> dict[Series, Series]:
    """Each column of dividends that is not yet added, with its price."""
    paid = [each for each in found.series if choice.why[each] == DIVIDENDS and each.values.any()]
    prices = {each: price_beside(each, choice.used) for each in paid if choice.roles[each] == "ignore"}
    return {
        each: price
        for each, price in prices.items()
        if price and not _SAYS_TOTAL.search(plain(price.heading))
    }


def _around(found: Found) -> str:
    """A row of several headings is over groups of columns, and speaks only for those."""
    lines = [line for line in found.titles + found.footnotes if len(line) < 3]
    return plain(" ".join([found.table.name, *(cell for line in lines for cell in line)]))


def _says(pattern: re.Pattern[str], found: Found, series: Series) -> bool:
    return bool(
        pattern.search(f"{_around(found)} {plain(series.heading)} {non_assets.legend(series, found)}")
    )
