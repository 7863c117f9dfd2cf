"""The planner's source of scenarios, what follows from it, and corrections kept for the next file."""

import base64
import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, Self

from pydantic import ValidationError

from fixedmix.errors import AmbiguousError, InputError
from fixedmix.files import CHOICES, ImportResult, ImportSummary, ReadOptions, Upload, inspect_files, record
from fixedmix.files import layout as description
from fixedmix.files.account_numbers import masked
from fixedmix.files.layout import TableLayout
from fixedmix.files.preview import Preview
from fixedmix.files.result import Column, Offer
from fixedmix.isolation import isolated
from fixedmix.scenarios import Assumptions, History, Scenarios
from fixedmix.wording import counted

from ..server import current_workspace
from ..state import Model, Versioned
from .generators import Outline, Texts, build, outline, texts_that_built

READ_OPTIONS = (*CHOICES, "encoding", "value_column")

_PREFERENCE = "readings"
_MOST, _LARGEST = 8, 30_000

Options = dict[str, Any]
"""`ReadOptions`, in their JSON form."""


class SourceFile(Model):
    name: str
    token: str = ""
    """Of its bytes on the server. With none, they are among the browser's `WaitingFiles`, under its `key`."""
    key: str = ""
    masked_name: str = ""
    """The name to show while it is refused, as it may be that of a client's statement."""


class WaitingFiles(Versioned):
    """Files that the server must not keep: those not yet read, and those with account numbers.

    They wait in the browser, in base 64, and come along with each correction.
    """

    contents: dict[str, str] = {}

    def adding(self, uploads: Sequence[Upload]) -> tuple["WaitingFiles", list[SourceFile]]:
        files = [SourceFile(name=upload.name, key=secrets.token_hex(4)) for upload in uploads]
        pairs = zip(files, uploads, strict=True)
        added = {file.key: base64.b64encode(upload.content).decode() for file, upload in pairs}
        return self.but(contents=self.contents | added), files

    def needed_by(self, source: "Source") -> "WaitingFiles":
        keys = {file.key for each in (source, source.earlier) if each for file in each.files}
        return self.but(contents={key: content for key, content in self.contents.items() if key in keys})

    def upload(self, file: SourceFile) -> Upload:
        if file.token:
            return Upload(file.name, current_workspace().fetch(file.token))
        if file.key not in self.contents:
            raise InputError(
                f"{file.masked_name or file.name} was not kept, as it may hold account numbers. Drop it "
                "again to change how it is used."
            )
        return Upload(file.name, base64.b64decode(self.contents[file.key]))


class Reading(Model):
    """How files were read, as a case file keeps it."""

    files: list[str]
    corrected: bool
    options: Options


class AssetFigures(Model):
    asset: str
    mean: float | None = None
    volatility: float | None = None
    first_year: int | None = None
    last_year: int | None = None


class Summary(Model):
    """An `ImportSummary` without its content. Until files have been read, only the sheets may be known."""

    layout: str = ""
    options: Options = {}
    """The value that each option had, whether it was given or worked out."""
    sheets: list[str] = []
    value_columns: list[str] = []
    columns: list[Column] = []
    offers: list[Offer] = []
    statistics: list[AssetFigures] = []
    notes: list[str] = []
    warnings: list[str] = []


class SourceError(Model):
    """Why no scenarios follow. With `choices`, it is a question about this `option`."""

    text: str
    in_reading: bool
    """Whether it came up in reading the files, rather than in generating from them."""
    option: str = ""
    choices: list[str] = []


class Tables(Model):
    """The files' tables, read or refused. The `preview` is of the one at `index`."""

    descriptions: Any
    titles: list[str]
    index: int
    preview: Preview
    is_sketch: bool
    why: dict[str, str]


class Source(Versioned):
    """With no files, assumptions, history or economy, the scenarios came ready-made with a client."""

    files: list[SourceFile] = []
    assumptions: dict[str, Any] | None = None
    """The arguments of `Assumptions`, if they were typed or came with a saved case."""
    history: dict[str, Any] | None = None
    """The arguments of `History`, if it came with a saved case."""
    economy: bool = False
    title: str = ""
    """The name of a source that came with a saved case."""
    options: Options = {}
    """The planner's corrections to the reading."""
    generator: Texts = {}
    summary: Summary = Summary()
    """Of the last reading that succeeded."""
    outline: Outline = Outline()
    error: SourceError | None = None
    earlier: "Source | None" = None
    """With an error, the source of the scenarios that are still in use."""
    editing: str = ""
    """The group of controls last touched. It is not redrawn, which would take the keyboard's focus."""
    table: Tables | None = None
    reading: Reading | None = None
    """How the scenarios in use were read, to be saved with the case."""
    offer: Reading | None = None
    """An earlier `reading` of files of this shape, which the planner may take up."""

    @classmethod
    def of_scenarios(cls, scenarios: Scenarios, title: str, reading: Mapping[str, Any] | None) -> Self:
        """The generator and its controls, as far as the scenarios' own recipe tells them."""
        source, recipe = cls(), scenarios.recipe or {}
        with suppress(ValidationError):  # A case may be sound though its reading is damaged.
            source = cls(reading=(reading and Reading.model_validate(reading)) or None)
        if (kind := recipe.get("builder")) not in ("history", "assumptions", "economy"):
            return source
        inputs = {kind: kind == "economy" or recipe["inputs"]}
        source = source.but(**inputs, title=title, generator=texts_that_built(scenarios))
        return source.but(outline=outline(source._given()))

    @property
    def name(self) -> str:
        names = [file.masked_name or file.name for file in self.files]
        if len(names) > 2:
            return f"{names[0]} and {counted(len(names) - 1, 'more file')}"
        unnamed = "Typed assumptions" if self.assumptions else "An illustrative economy"
        return " and ".join(names) or self.title or unnamed

    @property
    def kind(self) -> str | None:
        given = (kind for kind in ("economy", "assumptions", "history") if getattr(self, kind))
        return next(given, self.summary.options.get("kind"))

    @property
    def to_save(self) -> "Source":
        """That of the scenarios in use. Without its files, their own recipe gives the controls back."""
        in_use = (self.earlier or Source()) if self.error else self
        return in_use if all(file.token for file in in_use.files) else Source(reading=in_use.reading)

    @property
    def is_refused(self) -> bool:
        return bool(self.error and self.error.in_reading)

    @property
    def descriptions(self) -> tuple[description.TableLayout, ...]:
        return description.from_dict(self.table.descriptions) if self.table else ()

    @property
    def table_options(self) -> Options:
        """Those that say which table to read, and so outlast the corrections to it."""
        stated = ReadOptions.from_dict(self.options).description if len(self.summary.sheets) > 1 else ()
        sheets = list(dict.fromkeys(part.sheet or part.file for part in stated))
        described = {"sheet": sheets} if sheets and set(sheets) <= set(self.summary.sheets) else {}
        return described | {key: self.options[key] for key in ("sheet", "encoding") if key in self.options}

    def value_of(self, option: str) -> Any:
        """The value in a reading option's control. The first of several sheets has a control of its own."""
        used = self.summary.options
        if option in ("sheet", "more_sheets"):
            sheets = ReadOptions(sheet=self.options.get("sheet") or used.get("sheet")).sheets
            return list(sheets[1:]) if option == "more_sheets" else next(iter(sheets), None)
        if option == "kind" and self.table:
            return self.options.get(option) or self.descriptions[self.table.index].kind
        chosen = self.options.get(option)
        return used.get(option) if chosen is None else chosen

    def corrected(self, changes: Options, editing: str = "") -> "Source":
        if "more_sheets" in changes:
            changes = {"sheet": [self.value_of("sheet"), *changes["more_sheets"]]}
        if changes.keys() & {"sheet", "kind"}:
            # Another table: what was said of the last one's columns and units no longer holds.
            summary = Summary(sheets=self.summary.sheets)
            return self.but(options=self.table_options | changes, summary=summary, editing="", table=None)
        options = self.options | changes
        if "columns" in changes:
            options.pop("leave_out", None)
        if "units" in changes and self.options.get("description"):
            stated = description.from_dict(options["description"])
            options["description"] = description.to_dict(
                [each.with_fields(each.columns, units=None) for each in stated]
            )
        return self.but(options=options, editing=editing)

    def answered(self, option: str, choice: str) -> "Source":
        answer = ReadOptions.from_dict(self.options).answered(option, choice).to_dict()[option]
        return self.corrected({option: answer})

    def showing(self, index: int, waiting: WaitingFiles) -> "Source":
        """The same reading, with another of its tables in the grid."""
        uploads, options = list(map(waiting.upload, self.files)), ReadOptions.from_dict(self.options)
        result = isolated(masked(self.name), inspect_files, uploads, options, index)
        return self.but(table=_tables(result), editing="table")

    def derived(self, after: "Source", waiting: WaitingFiles) -> tuple["Source", Scenarios | None]:
        """This source with the summary of its reading, and its scenarios unless there is an error."""
        source = self.but(error=None, earlier=None, reading=None, offer=None)
        content = self._given()
        try:
            if self.files:
                source, content = source._read(after, list(map(waiting.upload, self.files)))
            if not source.error:
                return source, build(str(source.kind), content, self.generator)
        except InputError as error:
            source = source.but(error=_error(error, in_reading=bool(self.files and content is None)))
        return source.but(earlier=after.earlier or after.but(editing=""), reading=after.reading), None

    def _given(self) -> Any:
        if self.history:
            return History(**self.history)
        return Assumptions(**self.assumptions) if self.assumptions else None

    def _read(self, after: "Source", uploads: list[Upload]) -> tuple["Source", Any]:
        options, known = ReadOptions.from_dict(self.options), _saved_corrections(after.reading)
        index = self.table.index if self.table and self.editing == "table" else None
        shapes = [_layouts_of(each) for each in known]
        result = isolated(masked(self.name), inspect_files, uploads, options, index, shapes)
        alike = None if result.fitting is None else known[result.fitting]
        files = _files_after(result, self.files, uploads)
        source = self.but(files=files, table=_tables(result), offer=None if self.options else alike)
        if result.reading is None:
            summary = self.summary.but(sheets=list(result.sheets))
            return source.but(summary=summary, error=_error(result.error, in_reading=True)), None
        reading = Reading.model_validate(record([file.name for file in files], options, result.descriptions))
        if reading.corrected and reading != after.reading:
            _save_correction(reading, instead_of=alike)
        content = result.reading.content
        return source.but(
            summary=_summary(result.reading), outline=outline(content), reading=reading
        ), content


def _files_after(result: ImportResult, files: list[SourceFile], uploads: list[Upload]) -> list[SourceFile]:
    """The server keeps a file only once it has been read, and found to hold no account number."""
    named = zip(files, result.names, strict=True)
    if result.reading is None:
        return [file.but(masked_name=name) for file, name in named]
    if result.has_account_numbers:
        return [file.but(name=name, masked_name="") for file, name in named]
    keep = current_workspace().keep
    return [
        SourceFile(name=file.name, token=file.token or keep(upload.content))
        for file, upload in zip(files, uploads, strict=True)
    ]


def _tables(result: ImportResult) -> Tables | None:
    if result.preview is None:
        return None
    return Tables(
        descriptions=description.to_dict(result.descriptions),
        titles=list(result.titles),
        index=result.shown,
        preview=result.preview,
        is_sketch=result.is_sketch,
        why=dict(result.why),
    )


def _summary(reading: ImportSummary) -> Summary:
    options = {key: getattr(reading, key) for key in (*READ_OPTIONS, "sheet")}
    options |= {"columns": list(reading.used), "inflation_column": reading.inflation_column or "none"}
    same = ("layout", "sheets", "value_columns", "columns", "offers", "notes", "warnings")
    return Summary(
        options=options,
        statistics=reading.content.statistics().reset_index().to_dict("records"),
        **{key: getattr(reading, key) for key in same},
    )


def _error(error: InputError | None, *, in_reading: bool) -> SourceError:
    plain = SourceError(text=str(error), in_reading=in_reading)
    return (
        plain.but(option=error.option, choices=list(error.choices))
        if isinstance(error, AmbiguousError)
        else plain
    )


def _saved_corrections(own: Reading | None) -> list[Reading]:
    """The client's `own` reading first, which may have come with a saved case, and then the latest."""
    latest = map(Reading.model_validate, current_workspace().preferences.get(_PREFERENCE) or [])
    return [each for each in [own, *latest] if each and each.corrected]


def _layouts_of(reading: Reading) -> tuple[TableLayout, ...]:
    """None if a case file's reading is damaged, as the case itself may be sound."""
    try:
        return ReadOptions.from_dict(reading.options).description if reading.files[0] else ()
    except (InputError, LookupError, TypeError):
        return ()


def _save_correction(reading: Reading, instead_of: Reading | None) -> None:
    def change(stored: list[Any] | None) -> list[Any]:
        readings = map(Reading.model_validate, stored or [])
        others = [each for each in readings if each != instead_of and each.files != reading.files]
        return [each.model_dump() for each in [reading, *others][:_MOST]]

    if len(reading.model_dump_json()) <= _LARGEST:
        current_workspace().preferences.update(_PREFERENCE, change)
