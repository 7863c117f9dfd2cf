"""The planner's source of scenarios, what follows from it, and corrections kept for the next file."""

import json
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from fixedmix.errors import AmbiguousError, InputError
from fixedmix.files import CHOICES, ImportResult, ImportSummary, ReadOptions, Upload, inspect_files, record
from fixedmix.files import layout as description
from fixedmix.files.layout import TableLayout
from fixedmix.isolation import isolated
from fixedmix.scenarios import Assumptions, Scenarios
from fixedmix.wording import counted

from ..server import current_workspace
from ..state import Data
from .generators import build, outline

READ_OPTIONS = (*CHOICES, "encoding", "value_column")

_NOTE = "readings"
_MOST, _LARGEST = 8, 30_000


@dataclass(frozen=True)
class Source:
    """With no files, typed assumptions or economy, the scenarios came with an example or a saved case."""

    files: list[Data] = field(default_factory=list)
    """Each has a "name" and the "token" of its bytes."""
    typed: Data | None = None
    economy: bool = False
    options: Data = field(default_factory=dict)
    """The planner's corrections to the reading."""
    building: Data = field(default_factory=dict)
    """The builder's fields, as typed."""
    understood: Data = field(default_factory=dict)
    """Of the last reading that succeeded."""
    trouble: Data | None = None
    """Why no scenarios follow: a "text", whether it came up in "reading", and any "option" and "choices"."""
    earlier: Data | None = None
    """With trouble, the source of the scenarios that are still in use."""
    editing: str = ""
    """The group of controls last touched. It is not redrawn, which would take the keyboard's focus."""
    table: Data | None = None
    """The files' "descriptions" and their "titles", and a "preview" of the one "shown", read or refused."""
    reading: Data | None = None
    """How the scenarios in use were read, to be saved with the case."""
    offer: Data | None = None
    """An earlier `reading` of files of this shape, which the planner may take up."""

    @property
    def name(self) -> str:
        names = [file["name"] for file in self.files]
        if len(names) > 2:
            return f"{names[0]} and {counted(len(names) - 1, 'more file')}"
        return " and ".join(names) or ("Typed assumptions" if self.typed else "An illustrative economy")

    @property
    def kind(self) -> str | None:
        return "economy" if self.economy else "assumptions" if self.typed else self.understood.get("kind")

    @property
    def is_refused(self) -> bool:
        return bool(self.trouble and self.trouble.get("reading"))

    @property
    def descriptions(self) -> tuple[description.TableLayout, ...]:
        return description.from_dict(self.table["descriptions"]) if self.table else ()

    def shown(self, option: str) -> Any:
        """The value in a reading option's control. The first of several sheets has a control of its own."""
        if option in ("sheet", "more_sheets"):
            sheets = ReadOptions(sheet=self.options.get("sheet") or self.understood.get("sheet")).sheets
            return list(sheets[1:]) if option == "more_sheets" else next(iter(sheets), None)
        if option == "kind" and self.table:
            return self.options.get(option) or self.descriptions[self.table["shown"]].kind
        chosen = self.options.get(option)
        return self.understood.get(option) if chosen is None else chosen

    def corrected(self, changes: Data, editing: str = "") -> "Source":
        if "more_sheets" in changes:
            changes = {"sheet": [self.shown("sheet"), *changes["more_sheets"]]}
        if changes.keys() & {"sheet", "kind"}:
            # Another table: what was said of the last one's columns and units no longer holds.
            kept = {key: self.options[key] for key in ("sheet", "encoding") if key in self.options}
            sheets = {"sheets": self.understood.get("sheets", [])}
            return replace(self, options=kept | changes, understood=sheets, editing="", table=None)
        options = self.options | changes
        if "units" in changes and self.options.get("description"):
            stated = description.from_dict(options["description"])
            options["description"] = description.to_dict(
                [each.with_fields(each.columns, units=None) for each in stated]
            )
        return replace(self, options=options, editing=editing)

    def answered(self, option: str, choice: str) -> "Source":
        answer = ReadOptions.from_dict(self.options).answered(option, choice).to_dict()[option]
        return self.corrected({option: answer})

    def showing(self, shown: int) -> "Source":
        """The same reading, with another of its tables in the grid."""
        examined = isolated(
            self.name, inspect_files, self._uploads(), ReadOptions.from_dict(self.options), shown
        )
        return replace(self, table=_table(examined), editing="table")

    def derived(self, after: "Source") -> tuple["Source", Scenarios | None]:
        """This source with what was understood of it, and its scenarios unless there is trouble."""
        source = replace(self, trouble=None, earlier=None, reading=None, offer=None)
        content: Any = Assumptions(**self.typed) if self.typed else None
        try:
            if self.files:
                source, content = source._read(after)
            if not source.trouble:
                return source, build(str(source.kind), content, self.building)
        except InputError as error:
            source = replace(source, trouble=_trouble(error, reading=bool(self.files and content is None)))
        earlier = after.earlier or asdict(replace(after, editing=""))
        return replace(source, earlier=earlier, reading=after.reading), None

    def _uploads(self) -> list[Upload]:
        return [Upload(file["name"], current_workspace().fetch(file["token"])) for file in self.files]

    def _read(self, after: "Source") -> tuple["Source", Any]:
        options, known = ReadOptions.from_dict(self.options), _saved_corrections(after.reading)
        shown = self.table["shown"] if self.table and self.editing == "table" else None
        shapes = [_layouts_of(each) for each in known]
        examined = isolated(self.name, inspect_files, self._uploads(), options, shown, shapes)
        alike = None if examined.fitting is None else known[examined.fitting]
        source = replace(self, table=_table(examined), offer=None if self.options else alike)
        if examined.reading is None:
            understood = self.understood | {"sheets": list(examined.sheets)}
            return replace(
                source, understood=understood, trouble=_trouble(examined.error, reading=True)
            ), None
        reading = record([file["name"] for file in self.files], options, examined.descriptions)
        if reading["corrected"] and reading != after.reading:
            _save_correction(reading, instead_of=alike)
        return replace(
            source, understood=_understood(examined.reading), reading=reading
        ), examined.reading.content


def _table(examined: ImportResult) -> Data | None:
    if examined.preview is None:
        return None
    return {
        "descriptions": description.to_dict(examined.descriptions),
        "titles": list(examined.titles),
        "shown": examined.shown,
        "preview": asdict(examined.preview),
        "is_sketch": examined.is_sketch,
        "why": dict(examined.why),
    }


def _understood(reading: ImportSummary) -> Data:
    keys = (*READ_OPTIONS, "sheet", "layout", "sheets", "value_columns", "notes", "warnings")
    return {key: getattr(reading, key) for key in keys} | {
        "columns": list(reading.used),
        "inflation_column": reading.inflation_column or "none",
        "outline": outline(reading.content),
        "offered": [asdict(column) for column in reading.columns],
        "offers": [asdict(offer) for offer in reading.offers],
        "statistics": reading.content.statistics().reset_index().to_dict("records"),
    }


def _trouble(error: InputError | None, *, reading: bool) -> Data:
    trouble: Data = {"text": str(error), "choices": [], "reading": reading}
    if isinstance(error, AmbiguousError):
        trouble |= {"option": error.option, "choices": list(error.choices)}
    return trouble


def _saved_corrections(own: Data | None) -> list[Data]:
    """The client's `own` reading first, which may have come with a saved case, and then the latest."""
    return [
        each for each in [own, *(current_workspace().recall(_NOTE) or [])] if each and each.get("corrected")
    ]


def _layouts_of(reading: Data) -> tuple[TableLayout, ...]:
    """None if a case file's reading is damaged, as the case itself may be sound."""
    try:
        return ReadOptions.from_dict(reading["options"]).description if reading["files"][0] else ()
    except (InputError, LookupError, TypeError):
        return ()


def _save_correction(reading: Data, instead_of: Data | None) -> None:
    def change(readings: list[Data] | None) -> list[Data]:
        others = [each for each in readings or [] if each != instead_of and each["files"] != reading["files"]]
        return [reading, *others][:_MOST]

    if len(json.dumps(reading)) <= _LARGEST:
        current_workspace().amend(_NOTE, change)
