"""A field: its key, its label and how its text is read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fixedmix.errors import InputError, Place

from .codecs import TEXT, Codec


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
