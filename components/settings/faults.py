"""Where in the settings an error belongs, and its wording there."""

from dataclasses import dataclass
from typing import Self

from fixedmix.errors import InputError, Place
from fixedmix.plan.parsing import describe

from ..ids import Id
from .entries import NOUNS
from .fields import ASSET_COLUMNS, ENTRY_FIELDS, HOLDING_COLUMNS, HORIZON, SETTINGS
from .form import Form
from .inputs import path_of

_TABLES = {"assets": (Id.ASSET_TABLE, ASSET_COLUMNS), "holdings": (Id.HOLDING_TABLE, HOLDING_COLUMNS)}
_SLOTS = {"use": "assets", "step": "objective"} | {field.key: "horizon" for field in HORIZON}
_SECTIONS = {"limits": "limits", "objective": "objective", "search": "search"} | dict.fromkeys(
    ("holdings", "cash_flows", "goals", "inflation"), "client"
)


@dataclass(frozen=True)
class Fault:
    text: str
    place: Place

    @classmethod
    def of(cls, error: InputError) -> Self:
        """The plan file's keys give way to the page's labels."""
        text = str(error).removeprefix(f"{describe(error.place)}: ")
        label = _label(error.place)
        return cls(
            f"{label}: {text}" if label and label.split(",")[0].lower() not in text.lower() else text,
            error.place,
        )

    @property
    def slot(self) -> str | None:
        """The id of the place for its message; None if it belongs to no field."""
        if not self.place:
            return None
        top = str(self.place[0])
        return path_of(self.place[:2]) if top in NOUNS else _SLOTS.get(top, top)

    @property
    def section(self) -> str | None:
        """The folded section to open."""
        return _SECTIONS.get((self.slot or "").split("/")[0])

    def marks(self, path: str) -> bool:
        """Whether the field with this id is at fault."""
        return bool(self.place) and f"{path_of(self.place)}/".startswith(f"{path}/")

    def cell(self, form: Form) -> str | None:
        """A CSS selector for the table cell at fault, if it is one."""
        if len(self.place) != 3 or self.place[0] not in _TABLES:
            return None
        table, asset, key = self.place
        row = [row["asset"] for row in getattr(form, str(table))].index(asset)
        return f'#{_TABLES[str(table)][0]} [row-index="{row}"] [col-id="{key}"]'


def _label(place: Place) -> str:
    if len(place) == 3 and place[0] in _TABLES:
        columns = {field.key: field.label for field in _TABLES[str(place[0])][1]}
        return f"{place[1]}, {columns[str(place[2])]}"
    if len(place) > 1 and place[0] in NOUNS:
        name, number, *keys = place
        fields = {field.key: field.label for field in ENTRY_FIELDS[str(name)]}
        named = [fields[str(key)] for key in keys[:1] if key in fields] + [str(key) for key in keys[1:]]
        return ", ".join([f"{NOUNS[str(name)]} {int(number) + 1}", *named])
    return next((field.label for field in SETTINGS if field.key == path_of(place[:2])), "")
