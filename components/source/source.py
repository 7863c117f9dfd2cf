"""The planner's choice of source, and the scenarios that follow from it."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from fixedmix.errors import AmbiguousError, InputError
from fixedmix.files import CHOICES, Reading, ReadOptions, Upload, read, sheet_names
from fixedmix.reports.words import counted
from fixedmix.scenarios import Assumptions, Scenarios

from ..hosting import visitor
from ..state import Data
from .builders import build, outline

READ_OPTIONS = (*CHOICES, "sheet", "encoding", "value_column")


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
    """Why no scenarios follow: a "text" and, if it is a question, the "option" and its "choices"."""
    earlier: Data | None = None
    """With trouble, the source of the scenarios that are still in use."""
    editing: str = ""
    """The group of controls last touched. It is not redrawn, which would take the keyboard's focus."""

    @property
    def name(self) -> str:
        names = [file["name"] for file in self.files]
        if len(names) > 2:
            return f"{names[0]} and {counted(len(names) - 1, 'more file')}"
        return " and ".join(names) or ("Typed assumptions" if self.typed else "An illustrative economy")

    @property
    def kind(self) -> str | None:
        return "economy" if self.economy else "assumptions" if self.typed else self.understood.get("kind")

    def shown(self, option: str) -> Any:
        """The value in a reading option's control."""
        chosen = self.options.get(option)
        return self.understood.get(option) if chosen is None else chosen

    def corrected(self, changes: Data, editing: str = "") -> "Source":
        if changes.keys() & {"sheet", "kind"}:
            # Another table: what was said of the last one's columns and units no longer holds.
            kept = {key: self.options[key] for key in ("sheet", "encoding") if key in self.options}
            sheets = {"sheets": self.understood.get("sheets", [])}
            return replace(self, options=kept | changes, understood=sheets, editing="")
        return replace(self, options=self.options | changes, editing=editing)

    def derived(self, after: "Source") -> tuple["Source", Scenarios | None]:
        """This source with what was understood of it, and its scenarios unless there is trouble."""
        source = replace(self, trouble=None, earlier=None)
        content: Any = Assumptions(**self.typed) if self.typed else None
        uploads = []
        try:
            if uploads := [Upload(file["name"], visitor().fetch(file["token"])) for file in self.files]:
                reading = _read(uploads, self.options)
                source, content = replace(source, understood=_understood(reading)), reading.content
            return source, build(str(source.kind), content, self.building)
        except InputError as error:
            understood = source.understood or {"sheets": list(sheet_names(uploads))}
            earlier = after.earlier or asdict(replace(after, editing=""))
            return replace(source, understood=understood, trouble=_trouble(error), earlier=earlier), None


def _read(uploads: list[Upload], options: Data) -> Reading:
    if options.get("columns") == []:
        raise InputError("No column is chosen. Choose the assets to use.")
    return read(uploads, ReadOptions.from_dict(options))


def _understood(reading: Reading) -> Data:
    keys = (*READ_OPTIONS, "layout", "sheets", "value_columns", "notes", "warnings")
    return {key: getattr(reading, key) for key in keys} | {
        "outline": outline(reading.content),
        "columns": list(reading.used),
        "offered": [asdict(column) for column in reading.columns],
        "statistics": reading.content.statistics().reset_index().to_dict("records"),
    }


def _trouble(error: InputError) -> Data:
    if isinstance(error, AmbiguousError):
        return {"text": str(error), "option": error.option, "choices": list(error.choices)}
    return {"text": str(error), "choices": []}
