"""How each kind of value is shown in a field and read back from what was typed."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from fixedmix.asset_classes import ASSET_CLASSES
from fixedmix.errors import InputError, suggest
from fixedmix.files import has_percent_sign, parse_number


@dataclass(frozen=True)
class Codec:
    read: Callable[[Any], Any]
    show: Callable[[Any], Any]
    unit: str = ""


def _shifted(value: float, places: int) -> float:
    """Move the decimal point exactly, so that 23.8% is 0.238 and not 0.23800000000000002."""
    return float(Decimal(repr(value)).scaleb(places))


def _digits(value: float, grouped: bool = False) -> str:
    return format(Decimal(repr(value)).normalize(), ",f" if grouped else "f")


def _read_percent(text: str) -> float:
    return _shifted(parse_number(text), -2)


def _show_percent(value: float) -> str:
    return _digits(_shifted(value, 2))


def _read_number(text: str) -> float:
    return _read_percent(text) if has_percent_sign(text) else parse_number(text)


def _read_money(text: str) -> float:
    if has_percent_sign(text):
        raise InputError("Give an amount of money, not a percentage.")
    if short := re.fullmatch(r"(.*\d)\s*([km])", text.strip(), re.IGNORECASE):
        return _shifted(parse_number(short[1]), 3 if short[2] in "kK" else 6)
    return parse_number(text, money=True)


def _show_money(value: float) -> str:
    text = _digits(value, grouped=True)
    # 1.234 would be read back as a thousand and more.
    return f"{text}0" if re.search(r"\.\d{3}$", text) else text


def _read_whole(text: str) -> int:
    value = _read_money(text)
    if not value.is_integer():
        raise InputError(f"Give a whole number, not {text}.")
    return int(value)


def _list_of(codec: Codec) -> Codec:
    def read(text: str) -> list[Any]:
        parts = re.split(r"[;\s]+|,\s+", text.strip(" ,;"))
        if len(parts) == 1 and (text.count(",") > 1 or "." in text):
            parts = parts[0].split(",")
        return [codec.read(part) for part in parts if part not in ("", "%")]

    return Codec(read, lambda values: "; ".join(map(codec.show, values)), codec.unit)


def _read_class(text: str) -> str:
    if text.casefold() not in ASSET_CLASSES:
        raise InputError(f"There is no class '{text}'. {suggest(text, ASSET_CLASSES.values())}")
    return text.casefold()


def _read_divisors(text: str) -> dict[int, float]:
    words = re.sub(r",\s|[:;=]", " ", text).split()
    if not words or len(words) % 2:
        raise InputError("Give each age and then its divisor, such as 72: 27.4; 73: 26.5.")
    return {_read_whole(age): parse_number(each) for age, each in zip(words[::2], words[1::2], strict=True)}


TEXT = Codec(str, str)
NUMBER = Codec(_read_number, _digits)
PERCENT = Codec(_read_percent, _show_percent, "%")
MONEY = Codec(_read_money, _show_money)
WHOLE = Codec(_read_whole, str)
YES_NO = Codec(lambda text: text == "yes", lambda value: "yes" if value else "no")
NAMES = Codec(list, list)
NUMBERS = _list_of(NUMBER)
PERCENTS = _list_of(PERCENT)
YIELD = Codec(
    lambda text: "all" if text.casefold() == "all" else _read_percent(text),
    lambda value: value if value == "all" else _show_percent(value),
    "%",
)
CLASS = Codec(_read_class, str.capitalize)
DIVISORS = Codec(
    _read_divisors, lambda table: "; ".join(f"{age}: {_digits(each)}" for age, each in table.items())
)
