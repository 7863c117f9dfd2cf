"""How each kind of value is shown in a field and read back from what was typed.

Times by age. The plan holds only years, so the page converts both ways.

A field: its key, its label and how its text is read.

A row of typed text, to and from the keys of a plan.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from fixedmix.asset_classes import ASSET_CLASSES
from fixedmix.errors import InputError, Place, suggest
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


CLOCKS = {"year": "Years from now", "age": "Client's age", "partner_age": "Partner's age"}


@dataclass(frozen=True)
class Clock:
    """Years of the plan, or the ages of someone who is `age` in year 1.

    A flow starts in the year that opens at an age. All else falls on the birthday: "until 65" and "from 65"
    neither overlap nor leave a gap.
    """

    name: str
    age: int | None

    @classmethod
    def named(cls, name: str | None, client: Mapping[str, Any]) -> Self:
        """`client` has the keys of the plan's section."""
        return cls(name or "year", client.get(name or ""))

    def shown(self, key: str, year: int) -> int:
        return year if self.age is None else self.age + year - (key == "first_year")

    def year(self, key: str, time: int, place: Place) -> int:
        if self.name == "year":
            return time
        who = "client" if self.name == "age" else "partner"
        if self.age is None:
            raise InputError(f"Give the {who}'s age, or count in years from now.", place)
        starts = key in ("first_year", "from_year")
        if time < self.age + (not starts):
            remedy = "Leave it empty if it has begun" if starts else "Give a later age"
            raise InputError(f"The {who} is already {self.age}. {remedy}, or count in years from now.", place)
        return time - self.age + (key == "first_year")


def usual_clock(age: object) -> str:
    return "year" if age in (None, "") else "age"


@dataclass(frozen=True)
class Field:
    key: str
    """The key in the plan, with "/" between levels."""
    label: str
    codec: Codec = TEXT
    blank: str = ""
    """What leaving it empty means."""
    hint: str = ""
    choices: Mapping[str, str] | None = None
    only: tuple[str, ...] = ()
    """A key and the values of it under which this field matters."""
    wide: bool = False
    lapses: bool = False
    """Whether it is left out of the plan while it does not matter. Otherwise it is only out of sight."""
    lines: int = 1
    clock: str = ""
    """For a point in time: the key of the field that says whether it is a year of the plan or an age."""
    age_label: str = ""

    def show(self, value: Any) -> Any:
        return "" if value is None else self.codec.show(value)

    def read(self, typed: Any, place: Place) -> Any:
        """The value, or None for an empty field."""
        text = typed if isinstance(typed, list) else "" if typed is None else str(typed).strip()
        try:
            return self.codec.read(text) if text else None
        except InputError as error:
            raise InputError(str(error), place) from None

    def read_named(self, typed: Any, name: str = "") -> Any:
        """As `read`, for a field outside the plan: an error starts with its name, having no place."""
        try:
            return self.read(typed, ())
        except InputError as error:
            raise InputError(f"{name or self.label}: {error}") from None

    def applies(self, typed: Mapping[str, Any]) -> bool:
        return not self.only or typed.get(self.only[0]) in self.only[1:]

    def label_in(self, typed: Mapping[str, Any]) -> str:
        return self.age_label if self.clock and typed.get(self.clock, "year") != "year" else self.label


MONEY_BASIS = Field("money", "Amounts in", choices={"future": "Future money", "today": "Today's money"})
"""It stands beside the results."""


Row = dict[str, Any]
"""Text as typed, by the key of its field."""
Keys = dict[str, Any]
"""Part of a plan, as its file holds it."""


def as_text(fields: Iterable[Field], keys: Mapping[str, Any], client: Mapping[str, Any] | None = None) -> Row:
    """`keys` include the choice of each clock that the fields use."""
    row = {}
    for field in fields:
        value = value_at(keys, field.key)
        if field.clock and value is not None:
            clock = Clock.named(value_at(keys, field.clock), client or {})
            value = clock.shown(field.key.rpartition("/")[2], value)
        row[field.key] = field.show(value)
    return row


def read(
    fields: Iterable[Field], row: Row, place: Place = (), client: Mapping[str, Any] | None = None
) -> Keys:
    """The plan's keys for those of the fields that are filled in."""
    keys: Keys = {}
    for field in fields:
        *sections, key = field.key.split("/")
        at = (*place, *sections, key)
        value = None if field.lapses and not field.applies(row) else field.read(row.get(field.key), at)
        if value is None:
            continue
        if field.clock:
            value = Clock.named(row.get(field.clock), client or {}).year(key, value, at)
        section_at(keys, sections)[key] = value
    return keys


def value_at(keys: Mapping[str, Any], path: str) -> Any:
    value: Any = keys
    for key in path.split("/"):
        value = (value or {}).get(key)
    return value


def section_at(keys: Keys, path: Iterable[Any]) -> Keys:
    """Made if it is not there."""
    for key in path:
        keys = keys.setdefault(key, {})
    return keys


def filled(text: Any) -> bool:
    return bool(str(text or "").strip())
