"""A row of typed text, to and from the keys of a plan."""

from collections.abc import Iterable, Mapping
from typing import Any

from fixedmix.errors import Place

from .clocks import Clock
from .fields import Field

Row = dict[str, Any]
"""Text as typed, by the key of its field."""
Keys = dict[str, Any]
"""Part of a plan, as its file holds it."""


def shown(fields: Iterable[Field], keys: Mapping[str, Any], client: Mapping[str, Any] | None = None) -> Row:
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
