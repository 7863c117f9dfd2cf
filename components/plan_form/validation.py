"""The form's state after each edit: which fields matter, and where each error and caution is shown."""

import json
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from dash import html

from fixedmix.cautions import Caution, plan_cautions
from fixedmix.errors import InputError, Place
from fixedmix.frontier import check
from fixedmix.plan.parsing import describe
from fixedmix.problem import Problem
from fixedmix.scenarios import Scenarios

from ..ids import Id
from ..state import ScenarioRef, scenarios_in_use
from ..widgets import Props, Tone, hint, message
from . import layout, tables
from .catalog import ASSET_COLUMNS, BOUNDS, END_SHARE, HOLDING_COLUMNS, OWN_GLIDES, ROWS, SETTING, US_SWITCH
from .controls import action, path_of, props_in
from .entries import title
from .fields import UNSET, Field, Row, filled, is_met
from .form import Form, cell_at
from .layout import awaits_matches
from .lists import ENTRY_FIELDS, NOUNS, entry_facts
from .notes import notes, placeholders

_SLOTS = {
    "use": "assets",
    "assets": "bounds",
    "accounts": "holdings",
    "glide/to": "glide-end",
    "trade_to": "rebalancing",
    "funding": "conventions",
    "trade_limits": "trade-limits",
}
_CHOSEN_BY = {
    "conversions": "page/conversions",
    "spending_rule": "page/guardrails",
    "spending_rule/best": "page/guardrails",
    "glide/by": "page/glide",
    "tax/survivor": "tax/survivor/who",
    "tax/earnings": "tax/earnings/amount",
}
"""The field that stands for a key which has none of its own."""
_REMEDIES = {
    "tax/rule": ("Use the cost-basis rule", "cost_basis"),
    "page/conversions": ("Turn conversions off", "none"),
    "page/guardrails": ("Turn guardrails off", "none"),
    "tax/survivor/who": ("Remove the survivor", UNSET),
}
"""For a choice that does not suit the rest: a button's label, and the choice that it makes."""
_TABLE_SLOTS = {
    Id.ASSET_TABLE: "assets",
    Id.BOUND_TABLE: "bounds",
    Id.GLIDE_TABLE: "glide-end",
    Id.HOLDING_TABLE: "holdings",
}


@dataclass(frozen=True)
class FormPlace:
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
        facts = form.facts()
        path = f"{_field_for(path_of(place), facts)}/"
        for name, fields in ROWS.items():
            for each in fields:
                if path.startswith(f"{each.key}/"):
                    return cls(name, each.key, label=each.label_in(facts))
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


def _field_for(path: str, facts: Row) -> str:
    if path == "objective/kind" and facts["has/responsive_rule"] == "yes":
        return "page/objective"
    if path == "spending_rule/floor" and filled(facts["page/floor_amount"]):
        return "page/floor_amount"
    return _CHOSEN_BY.get(path, path)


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
    labels = {each.key: each.label_in(entry_facts(rows[number])) for each in ENTRY_FIELDS[name]}
    named = [labels[str(key)] for key in keys[:1] if key in labels] + [str(key) for key in keys[1:]]
    return ", ".join([title(name, number, rows[number]), *named])


@dataclass(frozen=True)
class FormError:
    text: str
    place: FormPlace

    @classmethod
    def of(cls, error: InputError, form: Form) -> Self:
        """The plan file's keys give way to the page's labels."""
        text = str(error).removeprefix(f"{describe(error.place)}: ")
        where = FormPlace.of(error.place, form)
        if where.slot == "glide-end" and not where.label:
            return cls(f"The glide's end: {text}" if text[0].islower() else text, where)
        unnamed = where.label and (text[0].islower() or where.label.split(",")[0].lower() not in text.lower())
        return cls(f"{where.label}: {text}" if unnamed else text, where)

    def is_unfinished(self, form: Form) -> bool:
        """Whether it is only the glide's end, or a field of the open entry, that has yet to be filled in."""
        if self.place.slot == "glide-end":
            return not any(filled(row.get(END_SHARE.key)) for row in form.assets)
        name, _, rest = (self.place.field or "").partition("/")
        number, _, key = rest.partition("/")
        if name not in form.opened or number != str(form.opened[name]):
            return False
        return key in ("amount", "assets", "weights", "max") and not getattr(form, name)[int(number)].get(key)

    def remedy_buttons(self, form: Form) -> list[html.Button]:
        """A button, where the fault lies in a choice that does not suit the rest."""
        if (key := self.place.field) in _REMEDIES:
            label, value = _REMEDIES[key]
            return [action(label, "choose", "remedy", key=key, value=value)]
        if self.place.field == "inflation" and form.settings["page/inflation"] == "scenarios":
            return [action("Use a steady rate", "choose", "remedy", key="page/inflation", value="steady")]
        return []


def caution_message(caution: Caution, *more: Any) -> html.Div:
    """With the button of its remedy, which works anywhere on the page."""
    parts: list[Any] = [str(caution)]
    if remedy := caution.remedy:
        parts.append(action(remedy.label, "remedy", "remedy", changes=list(remedy.changes.items())))
    return message([*parts, *more], "warning")


_UNMATCHED = FormError("The earlier assets have not been matched to the new ones.", FormPlace("matching"))
_MOST_CAUTIONS = 20
"""More are counted, and take their turn as these are answered."""


@dataclass(frozen=True)
class Validation:
    """It has either a fault, or the scenarios and the problem that the form poses on them."""

    form: Form
    fault: FormError | None = None
    scenarios: Scenarios | None = None
    problem: Problem | None = None

    @classmethod
    def of(cls, form: Form, scenario_ref: ScenarioRef | None) -> Self:
        try:
            scenarios = scenarios_in_use(scenario_ref)
            problem = Problem(scenarios, form.to_plan())
            check(problem)
        except InputError as error:
            return cls(form, _UNMATCHED if awaits_matches(form) else FormError.of(error, form))
        return cls(form, None, scenarios, problem)

    @cached_property
    def cautions(self) -> list[tuple[Caution, FormPlace]]:
        found = plan_cautions(self.problem) if self.problem else []
        return [(caution, FormPlace.of(caution.place, self.form)) for caution in found]

    def marks(self, found: layout.Lists | None) -> "Marks":
        """`found` is the location of the latest result."""
        facts = self.form.facts()
        marks = Marks(self._fields(facts), self._slots(), self._texts(facts, found), self._props(facts))
        if found and not facts["location/tax_free"] and (order := found.get("tax_free")):
            marks.fields["location/tax_free"]["placeholder"] = f"The best found: {', '.join(order)}"
        marks.doubtful = [where.selector for _, where in self.cautions if where.selector]
        marks.faulty = self.fault.place.cell if self.fault else None
        return marks

    @property
    def _tone(self) -> Tone:
        return "info" if self.fault and self.fault.is_unfinished(self.form) else "error"

    def _fields(self, facts: Row) -> dict[str, Props]:
        form = self.form
        fields = {each.key: props_in(each, facts) for row in ROWS.values() for each in row}
        for key, text in placeholders(facts, self.problem).items():
            fields[key]["placeholder"] = text
        for name, number in form.opened.items():
            row = entry_facts(getattr(form, name)[number], form.settings)
            fields |= {f"{name}/{number}/{each.key}": props_in(each, row) for each in ENTRY_FIELDS[name]}
        if self.fault and self._tone == "error" and (path := self.fault.place.field):
            fields[path] = fields.get(path, {}) | {"error": True}
            if (
                path in SETTING
                and path not in (US_SWITCH, "firm/logo")
                and is_met(SETTING[path].needs, facts)
            ):
                fields[path]["display"] = "block"
        return fields

    def _props(self, facts: Row) -> dict[str, Props]:
        form = self.form
        sheltered = "yes" in (facts["has/any_deferred"], facts["has/roth_choice"]) or form.has_account(
            "tax_free"
        )
        return {
            "glide-end": {"hidden": facts["page/glide"] not in OWN_GLIDES},
            "guardrails-section": {"hidden": facts["has/guardrails_choice"] == "no"},
            "location-section": {"hidden": not (sheltered or form.location)},
            **{
                table: {"columnDefs": tables.column_defs(table, form)}
                for table in (Id.ASSET_TABLE, Id.HOLDING_TABLE)
            },
        }

    def _slots(self) -> dict[str, list[Any]]:
        slots = defaultdict(list)
        if (fault := self.fault) and fault.place.slot and fault != _UNMATCHED:
            slots[fault.place.slot].append(
                message([fault.text, *fault.remedy_buttons(self.form)], self._tone)
            )
        for caution, where in self.cautions[:_MOST_CAUTIONS]:
            if where.slot:
                slots[where.slot].append(caution_message(caution))
        return dict(slots)

    def _texts(self, facts: Row, found: layout.Lists | None) -> dict[str, Any]:
        form = self.form
        return notes(form, facts, self.problem) | {
            "location-lists": layout.location_lists(form, found),
            "cautions": self._cautions_in_brief(),
            "solve-fault": self.fault and self._fault_in_brief(self.fault),
        }

    def _fault_in_brief(self, fault: FormError) -> html.Div:
        show = [fault.place.link("Show")] if fault.place.slot else []
        return html.Div(
            [html.Span(fault.text), *fault.remedy_buttons(self.form), *show],
            className=f"message {self._tone}",
        )

    def _cautions_in_brief(self) -> list[Any]:
        lines = [(caution.text, where) for caution, where in self.cautions]
        if self.form.unmatched and self.fault != _UNMATCHED:
            lines.insert(0, (_UNMATCHED.text, _UNMATCHED.place))
        parts: list[Any] = [
            where.link(text, "caution-line", title=text, tabIndex=-1 if number else 0)
            for number, (text, where) in enumerate(lines[:_MOST_CAUTIONS])
        ]
        if len(lines) > _MOST_CAUTIONS:
            parts.append(hint(f"And {len(lines) - _MOST_CAUTIONS} more."))
        return parts


@dataclass
class Marks:
    """For assets/settings.js, which changes only what differs from the screen."""

    fields: dict[str, Props]
    """Props by the field's id."""
    slots: dict[str, list[Any]]
    """Messages by slot. The other slots are empty."""
    texts: dict[str, Any]
    """Children by id."""
    props: dict[str, Props]
    """Other props by id."""
    doubtful: list[str] = field(default_factory=list)
    """CSS selectors of what has a caution."""
    faulty: str | None = None
    """That of the table cell at fault."""
