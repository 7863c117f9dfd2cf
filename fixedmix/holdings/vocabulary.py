"""What brokers' words mean. All of their wording is in terms.csv, and is matched against `folded` text."""

import csv
import re
import unicodedata
from collections import defaultdict
from functools import lru_cache
from importlib.resources import files


def _load() -> dict[str, list[tuple[int, str]]]:
    terms = defaultdict(list)
    for row in csv.DictReader(files(__package__).joinpath("terms.csv").read_text("utf-8").splitlines()):
        terms[row["meaning"]].append((int(row["rank"] or 0), row["words"]))
    return dict(terms)


TERMS = _load()
"""By meaning, each pattern with its rank. Among headings of one meaning, the lowest rank is the surest."""


@lru_cache(maxsize=1 << 14)
def folded(text: str) -> str:
    """Lower-case words with no accents or punctuation."""
    letters = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return " ".join(re.findall(r"[^\W_]+", letters.casefold()))


def any_of(*meanings: str) -> str:
    return f"(?:{'|'.join(words for meaning in meanings for _, words in TERMS[meaning])})"


def said(*meanings: str) -> re.Pattern[str]:
    """Finds any of their terms, as whole words."""
    return re.compile(rf"\b{any_of(*meanings)}\b")


_TOTAL, _WHOLE, _CLASS = any_of("total"), any_of("whole"), any_of("class")

TOTAL = said("total")
WHOLE_TOTAL = re.compile(
    rf"({_WHOLE} )*{_TOTAL}( ({_WHOLE}|usd|eur|gbp|cad))*|{any_of('every')}( ({_WHOLE}|{_TOTAL}))+"
    rf"|({_WHOLE} )+(value|balance)|net (worth|assets)"
)
"""Names that can only be a total's."""
CLASS = re.compile(rf"{_CLASS}( ({_CLASS}|investments))*")
FUND = said("fund")
UNPRICED = said("unpriced holding")
CASH = said("cash")
WINDOW = said("window")
DERIVATIVE_CLASS = said("derivative")
UNSETTLED = said("unsettled")
LOAN = said("debt")
ALLOWANCE = said("allowance")
UNVESTED = said("unvested")
VESTED = said("vested")
ACTIVITY = said("account activity")

CASH_SYMBOL = re.compile(r"[A-Z]{3}XX|.*\*\*|\$*CASH\$?")
TICKER = re.compile(r"[A-Z]{1,5}([./-][A-Z]{1,2})?\**|(?=.*\d)[A-Z\d]{4,12}")
OPTION = re.compile(
    r"^(call|put) .*\d|\d (call|put)( 100 shs)?$|^[a-z]{1,6} ?\d{6}[cp]\d|^[a-z]{1,6} \d.* \d+ [cp]$"
    r"|\d (call|put) \d+$"
)
