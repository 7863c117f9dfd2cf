"""Numbers as people and spreadsheets spell them."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from ...arrays import Floats
from ...errors import InputError

Cell = float | str

_MINUS = "−–—‒‐‑﹣－"
_PLAIN = str.maketrans(
    dict.fromkeys(_MINUS, "-") | dict.fromkeys("\u00a0\u202f\u2009\u2007'’", " ") | {"％": "%", "．": "."}
)
_CURRENCY = re.compile(r"(?:US|[ACR])?\$|[€£¥₹]|\b(?:USD|EUR|GBP|CHF|CAD|AUD|JPY)\b")
_SIGNS_AND_CODES = (*"€£¥₹", "A$", "C$", "R$", "USD", "EUR", "GBP", "CHF", "CAD", "AUD", "JPY")
_PERCENT_SIGN = re.compile(r"%(?=[ )-]*$)")
_EXPONENT = r"(?:[eE][-+]?\d+)?"
_SPELLINGS = {
    "point": re.compile(
        rf"(?:(?:[1-9]\d{{0,2}}(?:(?:,\d\d)*(?:,\d{{3}})+|(?: \d{{3}})+)|\d+)(?:\.\d*)?|\.\d+){_EXPONENT}"
    ),
    "comma": re.compile(
        rf"(?:(?:[1-9]\d{{0,2}}(?:(?:\.\d{{3}})+|(?: \d{{3}})+)|\d+)(?:,\d*)?|,\d+){_EXPONENT}"
    ),
}


def number(text: str, decimal: str) -> float | None:
    """The figure in `text` with this decimal mark, as written (28% is 28), or None if it is no number."""
    body = _PERCENT_SIGN.sub("", _CURRENCY.sub("", text.translate(_PLAIN)), count=1).strip()
    sign = 1.0
    if body.startswith("(") and body.endswith(")"):
        sign, body = -1.0, body[1:-1]
    elif body.startswith(("-", "+")):
        sign, body = -1.0 if body[0] == "-" else 1.0, body[1:]
    elif body.endswith("-"):
        sign, body = -1.0, body[:-1]
    body = body.strip()
    if not _SPELLINGS[decimal].fullmatch(body):
        return None
    body = body.replace(" ", "")
    value = float(body.replace(",", "") if decimal == "point" else body.replace(".", "").replace(",", "."))
    return sign * value if math.isfinite(value) else None


def numbers(texts: Sequence[str], decimal: str) -> Floats:
    """`number` for many texts, with NaN for None. Edits to the joined text let `float` read most of them."""
    joined = "\n".join(["", *texts, ""])
    edits = [("_", "?"), ("−", "-"), ("%\n", "\n"), ("\n(", "\n-"), ("%)\n", "\n"), (")\n", "\n")]
    for old, new in edits + ([(".", "?"), (",", ".")] if decimal == "comma" else []):
        joined = joined.replace(old, new)
    pieces = joined.split("\n")[1:-1]
    if len(pieces) != len(texts):
        pieces = ["?"] * len(texts)
    try:
        values = np.array(pieces, dtype=np.float64)
    except ValueError:
        figures = [_either(piece, text, decimal) for piece, text in zip(pieces, texts, strict=True)]
        values = np.array(figures, dtype=np.float64)
    return np.where(np.isinf(values), np.nan, values)


def _either(edited: str, text: str, decimal: str) -> float | None:
    try:
        return float(edited)
    except ValueError:
        return number(text, decimal)


def decimal_mark(texts: Iterable[str]) -> tuple[str | None, str | None]:
    """The mark that most of the texts need, if any does, and one text that the two marks read differently."""
    votes = dict.fromkeys(_SPELLINGS, 0)
    doubtful = None
    for text in texts:
        if "." in text or "," in text:
            marks = [mark for mark in _SPELLINGS if number(text, mark) is not None]
            if len(marks) == 1:
                votes[marks[0]] += 1
            elif marks:
                doubtful = doubtful or text.strip()
            if abs(votes["point"] - votes["comma"]) > 100:
                break
    return (max(votes, key=votes.__getitem__) if any(votes.values()) else None), doubtful


def has_foreign_currency(text: str) -> bool:
    """Any sign or code but a bare $."""
    return any(sign in text for sign in _SIGNS_AND_CODES)


def has_percent_sign(text: str) -> bool:
    return "%" in text or "％" in text


def parse_number(text: str, *, money: bool = False) -> float:
    """One typed value, as written: "28%" is 28, and `has_percent_sign` tells the two apart.

    In 1,250 or 1.250 the mark groups thousands if the value is `money`, and is otherwise a decimal mark.
    """
    readings = [value for mark in _SPELLINGS if (value := number(text, mark)) is not None]
    if not readings:
        raise InputError(f"'{text.strip()}' is not a number. Type one such as 28, 0.25 or 45,000.")
    is_money = (money or bool(_CURRENCY.search(text))) and not has_percent_sign(text)
    return max(readings, key=abs) if is_money else min(readings, key=abs)


def shown(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"
