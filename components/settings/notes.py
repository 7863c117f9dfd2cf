"""Errors and cautions: where in the settings each belongs, and how it is shown there."""

import json
from dataclasses import dataclass
from typing import Any, Self

from dash import html

from fixedmix.cautions import Caution
from fixedmix.errors import InputError, Place
from fixedmix.plan.parsing import describe

from ..ids import Id
from ..widgets import message
from .catalog import ASSET_COLUMNS, BOUNDS, END_SHARE, HOLDING_COLUMNS, ROWS
from .entries import title
from .fields import Field
from .form import Form
from .holdings import cell_at
from .inputs import action, path_of
from .lists import ENTRY_FIELDS, NOUNS

_SLOTS = {
    "use": "assets",
    "assets": "bounds",
    "accounts": "holdings",
    "glide/to": "glide-end",
    "trade_to": "rebalancing",
}
_TABLE_SLOTS = {
    Id.ASSET_TABLE: "assets",
    Id.BOUND_TABLE: "bounds",
    Id.GLIDE_TABLE: "glide-end",
    Id.HOLDING_TABLE: "holdings",
}


@dataclass(frozen=True)
class Spot:
    """Where a place in the plan is on the page."""

    slot: str | None = None
    """The place for its messages; None if it belongs to no field."""
    field: str | None = None
    """The id of its control, if it has one."""
    cell: str | None = None
    """A CSS selector for its table cell, if it has one."""
    label: str = ""

    @classmethod
    def of(cls, place: Place, form: Form) -> Self:
        if not place:
            return cls()
        if cell := _cell(place):
            table, asset, column = cell
            names = [row["asset"] for row in form.holdings] if table == Id.HOLDING_TABLE else form.names
            row = f'[row-index="{names.index(asset)}"]' if asset in names else None
            selector = row and f'#{table} {row} [col-id="{column.key}"]'
            return cls(_TABLE_SLOTS[table], cell=selector, label=f"{asset}, {column.label}")
        if len(place) > 1 and place[0] in NOUNS:
            return cls(path_of(place[:2]), path_of(place), label=_entry_label(place, form))
        path = f"{path_of(place)}/"
        for name, fields in ROWS.items():
            for each in fields:
                if path.startswith(f"{each.key}/"):
                    return cls(name, each.key, label=each.label_in(form.settings))
        return cls(_SLOTS.get(path_of(place[:2])) or _SLOTS.get(str(place[0]), str(place[0])))

    @property
    def selector(self) -> str | None:
        id = json.dumps({"field": self.field}, separators=(",", ":"))
        return self.cell or (self.field and f"[id='{id}']")

    def to_dict(self) -> dict[str, str | None]:
        return {"slot": self.slot, "selector": self.selector}

    def link(self, label: Any, className: str = "act", **props: Any) -> html.Button:
        """A button that brings it into sight."""
        props["data-reveal"] = json.dumps(self.to_dict())
        return html.Button(label, className=className, **props)


def _cell(place: Place) -> tuple[Id, str, Field] | None:
    if holding := cell_at(place):
        column = next((each for each in HOLDING_COLUMNS if each.key == holding[1]), HOLDING_COLUMNS[0])
        return Id.HOLDING_TABLE, holding[0], column
    if len(place) == 3 and place[:2] == ("glide", "to"):
        return Id.GLIDE_TABLE, str(place[2]), END_SHARE
    if len(place) == 3 and place[0] == "assets":
        column = next(each for each in ASSET_COLUMNS if each.key == place[2])
        return Id.BOUND_TABLE if column in BOUNDS else Id.ASSET_TABLE, str(place[1]), column
    return None


def _entry_label(place: Place, form: Form) -> str:
    name, number, keys = str(place[0]), int(place[1]), place[2:]
    if number >= len(rows := getattr(form, name)):
        return ""
    labels = {each.key: each.label_in(rows[number]) for each in ENTRY_FIELDS[name]}
    named = [labels[str(key)] for key in keys[:1] if key in labels] + [str(key) for key in keys[1:]]
    return ", ".join([title(name, number, rows[number]), *named])


@dataclass(frozen=True)
class Fault:
    text: str
    spot: Spot

    @classmethod
    def of(cls, error: InputError, form: Form) -> Self:
        """The plan file's keys give way to the page's labels."""
        text = str(error).removeprefix(f"{describe(error.place)}: ")
        spot = Spot.of(error.place, form)
        if spot.slot == "glide-end" and not spot.label:
            return cls(f"The glide's end: {text}" if text[0].islower() else text, spot)
        unnamed = spot.label and (text[0].islower() or spot.label.split(",")[0].lower() not in text.lower())
        return cls(f"{spot.label}: {text}" if unnamed else text, spot)

    def is_unfinished(self, form: Form) -> bool:
        """Whether it is only a field of the open entry that has yet to be filled in."""
        name, _, rest = (self.spot.field or "").partition("/")
        number, _, key = rest.partition("/")
        if name not in form.opened or number != str(form.opened[name]):
            return False
        return key in ("amount", "assets", "weights", "max") and not getattr(form, name)[int(number)].get(key)

    def way_out(self, form: Form) -> list[html.Button]:
        """A button, where the fault lies in a choice that does not suit the rest."""
        if self.spot.field == "tax/rule":
            return [action("Use the cost-basis rule", "choose", "remedy", key="tax/rule", value="cost_basis")]
        if self.spot.field == "inflation" and form.settings["page/inflation"] == "scenarios":
            return [action("Use a steady rate", "choose", "remedy", key="page/inflation", value="steady")]
        return []


def caution_message(caution: Caution, *more: Any) -> html.Div:
    """With the button of its remedy, which works anywhere on the page."""
    parts: list[Any] = [str(caution)]
    if remedy := caution.remedy:
        parts.append(action(remedy.label, "remedy", "remedy", changes=list(remedy.changes.items())))
    return message([*parts, *more], "warning")
