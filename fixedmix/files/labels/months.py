"""The names of the months, in whichever language a table has them."""

from collections.abc import Iterable
from functools import cache

from babel.dates import get_month_names

from .words import is_key, plain

# Where two read a table alike, the earlier wins: "listopad" is November in Polish, October in Croatian.
_LANGUAGES = (
    "en de fr es it pt nl de_AT sv da nb fi is pl cs sk hu ro sl hr sr_Latn sr bg ru uk el tr et lv lt ca "
    "id ms af hi th ar he"
)


def months_named(texts: Iterable[str]) -> dict[str, int]:
    """The month of each text that names one, in the one language that reads most of them."""
    words = {text: plain(text) for text in set(texts) if not is_key(text)}
    words = {text: word for text, word in words.items() if len(word) > 2}
    best: dict[str, int] = {}
    for language in _LANGUAGES.split():
        if len(best) == len(words):
            break
        names = _names("en") | _names(language)
        best = max(best, {text: names[word] for text, word in words.items() if word in names}, key=len)
    return best


@cache
def _names(language: str) -> dict[str, int]:
    """Each month's full and short names, and their first three or four letters where those are its own."""
    names = {
        plain(name): month
        for width in ("wide", "abbreviated")
        for context in ("format", "stand-alone")
        for month, name in get_month_names(width, context, language).items()
    }
    starts: dict[str, set[int]] = {}
    for name, month in names.items():
        for length in (3, 4):
            starts.setdefault(name[:length], set()).add(month)
    if language == "de":
        # Excel's own short form, which the locale data lacks.
        names["mrz"] = 3
    return {start: months.pop() for start, months in starts.items() if len(months) == 1} | names
