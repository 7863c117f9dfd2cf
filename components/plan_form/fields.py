"""A field of the form: how its value is shown and read back from what was typed, and when it matters.

The plan counts in years, and the page in ages too, so times are converted both ways.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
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


def _one_of(noun: str, labels: Mapping[Any, str]) -> Codec:
    """For a table's cell, which holds a choice as its label."""

    def read(text: str) -> str:
        if text.casefold() not in labels:
            raise InputError(f"There is no {noun} '{text}'. {suggest(text, labels.values())}")
        return text.casefold()

    return Codec(read, labels.__getitem__)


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
INCOME_KINDS = {"interest": "Interest", "qualified": "Qualified", "exempt": "Exempt"}
CLASS, INCOME_KIND = _one_of("class", ASSET_CLASSES), _one_of("kind of income", INCOME_KINDS)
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

    def shown(self, year: int, opens: bool = False) -> int:
        """`opens` is for a time that is the start of its year, and not the end."""
        return year if self.age is None else self.age + year - opens

    def year(self, time: int, field: "Field", place: Place) -> int:
        if self.name == "year":
            return time
        who = "client" if self.name == "age" else "partner"
        if self.age is None:
            raise InputError(f"Give the {who}'s age, or count in years from now.", place)
        starts = field.opens or field.key.endswith("from_year")
        if time < self.age + (not starts):
            remedy = (
                "Leave it empty if it has begun" if field.key.endswith("first_year") else "Give a later age"
            )
            raise InputError(f"The {who} is already {self.age}. {remedy}.", place)
        return time - self.age + field.opens


def usual_clock(age: object) -> str:
    return "year" if age in (None, "") else "age"


Condition = Mapping[str, tuple[str, ...]]
"""The values that each of some keys must have."""
UNSET = "unset"
"""The choice that leaves its key out of the plan."""


def when(key: str, *values: str) -> dict[str, tuple[str, ...]]:
    return {key: values or ("yes",)}


def is_met(condition: Condition, facts: Mapping[str, Any]) -> bool:
    return all(facts.get(key) in values for key, values in condition.items())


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
    needs: Condition = field(default_factory=dict)
    """Without this it is out of sight and out of the plan. Its text is kept."""
    only: Condition = field(default_factory=dict)
    """Without this it is only out of sight."""
    absent: str = ""
    """The word that leaves its key out of the plan, where the page has a default for an empty field."""
    wide: bool = False
    lines: int = 1
    clock: str = ""
    """For a point in time: the key of the field that says whether it is a year of the plan or an age."""
    opens: bool = False
    """Whether that time is the start of its year."""
    labels: tuple[tuple[Condition, str], ...] = ()
    """Other labels, each with its condition. The first that is met is used."""

    def show(self, value: Any) -> Any:
        if value is not None:
            return self.codec.show(value)
        return [] if self.codec is NAMES else UNSET if UNSET in (self.choices or ()) else ""

    def read(self, typed: Any, place: Place) -> Any:
        """The value, or None for an empty field."""
        text = typed if isinstance(typed, list) else "" if typed is None else str(typed).strip()
        if not text or str(text).casefold() == (UNSET if self.choices else self.absent):
            return None
        try:
            return self.codec.read(text)
        except InputError as error:
            raise InputError(str(error), place) from None

    def value_in(self, row: Mapping[str, Any]) -> Any:
        """None also for a mistake, which reading the whole form reports."""
        try:
            return self.read(row.get(self.key), ())
        except InputError:
            return None

    def read_named(self, typed: Any, name: str = "") -> Any:
        """As `read`, for a field outside the plan: an error starts with its name, having no place."""
        try:
            return self.read(typed, ())
        except InputError as error:
            raise InputError(f"{name or self.label}: {error}") from None

    def applies(self, facts: Mapping[str, Any]) -> bool:
        return is_met(self.needs, facts) and is_met(self.only, facts)

    def label_in(self, facts: Mapping[str, Any]) -> str:
        return next((label for condition, label in self.labels if is_met(condition, facts)), self.label)


MONEY_BASIS = Field("money", "Amounts in", choices={"future": "Future money", "today": "Today's money"})
"""It stands beside the results."""


Row = dict[str, Any]
"""Text as typed, by the key of its field."""
Keys = dict[str, Any]
"""Part of a plan, as its file holds it."""


def as_text(fields: Iterable[Field], keys: Mapping[str, Any], client: Mapping[str, Any] | None = None) -> Row:
    """`keys` include the choice of each clock that the fields use."""
    row = {}
    for each in fields:
        value = value_at(keys, each.key)
        if each.clock and value is not None:
            value = Clock.named(value_at(keys, each.clock), client or {}).shown(value, each.opens)
        row[each.key] = each.show(value)
    return row


def read(
    fields: Iterable[Field], row: Row, place: Place = (), client: Mapping[str, Any] | None = None
) -> Keys:
    """The plan's keys for those of the fields that are filled in."""
    keys: Keys = {}
    for each in fields:
        *sections, key = each.key.split("/")
        at = (*place, *sections, key)
        value = each.read(row.get(each.key), at) if is_met(each.needs, row) else None
        if value is None:
            continue
        if each.clock:
            value = Clock.named(row.get(each.clock), client or {}).year(value, each, at)
        section = section_at(keys, sections)
        if key == "last_year" and value < section.get("first_year", value):
            raise InputError("It must end after it starts. End it later, or start it sooner.", at)
        section[key] = value
    return keys


def value_at(keys: Mapping[str, Any], path: str) -> Any:
    value: Any = keys
    for key in path.split("/"):
        value = value.get(key) if isinstance(value, Mapping) else None
    return value


def section_at(keys: Keys, path: Iterable[Any]) -> Keys:
    """Made if it is not there."""
    for key in path:
        keys = keys.setdefault(key, {})
    return keys


def filled(text: Any) -> bool:
    return bool(str(text or "").strip())
