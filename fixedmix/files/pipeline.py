"""The one driver of an import: bytes into tables, tables into raw series, and those into their content.

`read` raises at a fault. `inspect_files` returns it, with the rows and the layout needed to mend it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..scenarios import Scenarios
from .account_numbers import AccountNumbers
from .convert import BUILDERS
from .convert.non_assets import INFLATION, reasons
from .detect import Extraction, ExtractionError, guess_layout
from .extract import RawSeries, Series, view_of
from .formats import Table, load, sheet_names
from .layout import KEYS, TableLayout, from_json, letters
from .options import ReadOptions, Upload
from .parse import words
from .preview import Preview, preview
from .result import Column, ImportSummary
from .sheets import fits, other_kind, select_tables

# The role by which a sketch shows that it is of the right kind.
_SIGNS = {"history": "date", "assumptions": "names", "scenarios": "figures"}


def read(uploads: Sequence[Upload], options: ReadOptions | None = None) -> ImportSummary:
    """Raises AmbiguousError where the user must choose, and InputError for a fault in the files."""
    options = options or ReadOptions()
    bundles: list[list[Table]] = []
    try:
        bundles, _ = _loaded(uploads, options)
        with np.errstate(all="ignore"):
            # Whatever overflows is refused by its cell, or warned of, in words.
            return _converted(bundles, *select_tables(bundles, options), options)
    except InputError as error:
        raise _suspected(uploads, bundles).in_error(error) from None


def _loaded(uploads: Sequence[Upload], options: ReadOptions) -> tuple[list[list[Table]], AccountNumbers]:
    """The tables, with the account numbers that they hold already cut."""
    bundles = load(uploads, options)
    numbers = AccountNumbers.labelled(table for bundle in bundles for table in bundle)
    return [list(map(numbers.in_table, bundle)) for bundle in bundles], numbers


def _suspected(uploads: Sequence[Upload], bundles: list[list[Table]]) -> AccountNumbers:
    """A file that is refused may be a client's statement, whatever its words."""
    tables = [table for bundle in bundles for table in bundle]
    return AccountNumbers.suspected([upload.name for upload in uploads], tables)


def _converted(
    bundles: list[list[Table]], extractions: Sequence[Extraction], notes: list[str], options: ReadOptions
) -> ImportSummary:
    raws = _checked(extractions, options)
    reading = BUILDERS[raws[0].kind](raws, options)
    offered = [table for bundle in bundles for table in bundle if table.sheet or len(bundle) > 1]
    sheets = _once(raw.table.choice for raw in raws if raw.table in offered)
    encoding = _first(raw.table.encoding for raw in raws)
    if encoding and not encoding.startswith("utf") and not options.encoding:
        notes.append(f"The text is read as {encoding}. If a name looks wrong, correct the encoding.")
    columns = {column.name: column for column in reading.columns if column.selectable}
    warnings = [warning for raw in raws for warning in (*raw.warnings, raw.table.warning) if warning]
    return replace(
        reading,
        sheet=sheets[0] if len(sheets) == 1 else options.sheet,
        sheets=_once(table.choice for table in offered),
        rows=_first(raw.rows for raw in raws),
        decimal=_first(raw.table.decimal for raw in raws),
        dates=_first(series.periods.order for raw in raws for series in raw.series),
        encoding=encoding,
        value_column=_first(raw.value_column for raw in raws),
        value_columns=_once(name for raw in raws for name in raw.value_columns),
        descriptions=tuple(
            part
            for each in extractions
            if isinstance(each, RawSeries)
            for part in final_layouts(each, columns)
        ),
        notes=_once([*(note for raw in raws for note in raw.notes), *reading.notes, *notes]),
        warnings=_once([*warnings, *reading.warnings]),
    )


def _checked(extractions: Sequence[Extraction], options: ReadOptions) -> list[RawSeries]:
    """The raw series, unless there is a fault or a question in one, or they do not go together."""
    for extraction in extractions:
        if isinstance(extraction, ExtractionError):
            raise extraction.error
        if extraction.table.doubt:
            raise extraction.table.doubt
    raws = [extraction for extraction in extractions if isinstance(extraction, RawSeries)]
    if len(kinds := {part.kind: raw for raw in raws for part in raw.parts}) > 1:
        parts = [f"{raw.table.title} holds {kind}" for kind, raw in kinds.items()]
        raise InputError(f"{' and '.join(parts)}. Load one kind of file at a time.")
    if not (raws := [raw for raw in raws if raw.series or raw.moments or raw.matrix]):
        raise InputError(f"{extractions[0].table.title}: no column has the role 'asset'. Give one that role.")
    if options.kind not in (None, raws[0].kind):
        raise other_kind(raws[0].table, raws[0].kind, str(options.kind))
    if unmet := [value for value in options.pick if not any(value in raw.picks for raw in raws)]:
        raise InputError(f"{raws[0].table.title} has no column with '{unmet[0]}' to pick rows by. Check it.")
    if options.value_column is not None and not any(raw.value_column for raw in raws):
        raws[0].warnings.append(
            f"No column is named '{options.value_column}', so none is taken for the values."
        )
    return raws


def read_scenarios(*paths: str | Path, **options: Any) -> Scenarios:
    """The scenarios in these files, at their own frequency.

    The options are those of `ReadOptions`, in which a `description` may also be the path of its file.
    """
    uploads = [Upload.from_path(path) for path in paths]
    if isinstance(path := options.get("description"), str | Path):
        options["description"] = from_json(Upload.from_path(path).content)
    content = read(uploads, ReadOptions.from_dict(options | {"kind": "scenarios"})).content
    assert isinstance(content, Scenarios)
    return content


def record(names: Sequence[str], options: ReadOptions, descriptions: Sequence[TableLayout]) -> dict[str, Any]:
    """How the files were read, as JSON data to keep with a case. It is `corrected` if the user had a say."""
    corrected = bool(options.to_dict().keys() - {"kind"})
    return {
        "files": list(names),
        "corrected": corrected,
        "options": options.describing(descriptions).to_dict(),
    }


def _once(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(texts))


def _first(values: Iterable[str | None]) -> str | None:
    return next(filter(None, values), None)


@dataclass(frozen=True)
class ImportResult:
    """A `reading` or its `error`. With an error, the `descriptions` are as far as the tables were made out.

    `titles` name the descriptions, and the `preview` is of number `shown`. `why` gives, by name, the reasons
    against columns. `fitting` is the first of the known descriptions that has the shape of these files.
    A description that `is_sketch` has not been tried, and may yet be right.
    """

    reading: ImportSummary | None = None
    error: InputError | None = None
    sheets: tuple[str, ...] = ()
    descriptions: tuple[TableLayout, ...] = ()
    titles: tuple[str, ...] = ()
    shown: int = 0
    preview: Preview | None = None
    why: tuple[tuple[str, str], ...] = ()
    fitting: int | None = None
    is_sketch: bool = False
    names: tuple[str, ...] = ()
    """The files' names as they may be shown."""
    has_account_numbers: bool = False


def inspect_files(
    uploads: Sequence[Upload],
    options: ReadOptions,
    shown: int | None = None,
    known: Sequence[Sequence[TableLayout]] = (),
) -> ImportResult:
    """Unless told which table is to be `shown`, it shows the one at fault, or else the first."""
    try:
        bundles, numbers = _loaded(uploads, options)
    except InputError as error:
        result, bundles, numbers = (
            ImportResult(error=error, sheets=sheet_names(uploads)),
            [],
            AccountNumbers(),
        )
    else:
        result = replace(_inspected(bundles, options, shown, known), has_account_numbers=bool(numbers))
    if result.error is not None:
        numbers |= _suspected(uploads, bundles)
        result = replace(
            result,
            error=numbers.in_error(result.error),
            titles=tuple(map(numbers.cut, result.titles)),
            preview=result.preview and result.preview.reworded(numbers.cut),
        )
    return replace(result, names=tuple(numbers.cut(upload.name) for upload in uploads))


def _inspected(
    bundles: list[list[Table]],
    options: ReadOptions,
    shown: int | None,
    known: Sequence[Sequence[TableLayout]],
) -> ImportResult:
    tables = [table for bundle in bundles for table in bundle]
    with np.errstate(all="ignore"):
        extractions, result = _read(bundles, options)
        places = [(extraction, at) for extraction in extractions for at in range(len(extraction.parts))]
        if shown is None or not 0 <= shown < len(places):
            shown = next(
                (at for at, (extraction, _) in enumerate(places) if isinstance(extraction, ExtractionError)),
                0,
            )
        extraction, at = places[shown]
        return replace(
            result,
            sheets=tuple(
                {table.choice: None for own in bundles for table in own if table.sheet or len(own) > 1}
            ),
            titles=tuple(_title(*place) for place in places),
            shown=shown,
            preview=preview(extraction, result.descriptions[shown], at),
            fitting=next((at for at, each in enumerate(known) if fits(each, tables)), None),
        )


def _read(bundles: list[list[Table]], options: ReadOptions) -> tuple[list[Extraction], ImportResult]:
    extractions: list[Extraction] = []
    try:
        extractions, notes = select_tables(bundles, options)
        reading = _converted(bundles, extractions, notes, options)
    except InputError as error:
        largest = max(bundles[0], key=lambda table: table.count)
        tried, extractions = (
            extractions,
            [_sketched(each, options) for each in extractions or [ExtractionError(largest, "", error)]],
        )
        is_sketch = [each.parts for each in tried] != [each.parts for each in extractions]
        why = {
            each.name: own
            for raw in extractions
            if isinstance(raw, RawSeries)
            for each, own in reasons(raw).items()
        }
        parts = tuple(part for extraction in extractions for part in _so_far(extraction, why))
        return extractions, ImportResult(
            error=error, descriptions=parts, why=tuple(why.items()), is_sketch=is_sketch
        )
    return extractions, ImportResult(
        reading, descriptions=reading.descriptions, why=tuple(reading.left_out.items())
    )


def _sketched(extraction: Extraction, options: ReadOptions) -> Extraction:
    """With a description to start from, of the kind that the user says it is."""
    if isinstance(extraction, RawSeries) or (extraction.parts and options.kind in (None, extraction.kind)):
        return extraction
    table = extraction.table
    given = options.kind or extraction.kind
    for kind in [given] if given else _SIGNS:
        part = guess_layout(table, TableLayout(kind, file=table.file, sheet=table.sheet))
        if part.having(_SIGNS[kind]):
            break
    return extraction._replace(parts=[part])


def _so_far(extraction: Extraction, why: dict[str, str]) -> list[TableLayout]:
    if isinstance(extraction, ExtractionError):
        return [with_headings(extraction.table, part) for part in extraction.parts]
    against = [each.name for each in extraction.series if why[each.name] and each.role == "figures"]
    roles = {name: "inflation" if why[name] == INFLATION else "ignore" for name in against}
    return final_layouts(extraction, {name: Column(name, False, role=role) for name, role in roles.items()})


def _title(extraction: Extraction, at: int) -> str:
    part, title = extraction.parts[at], extraction.table.title
    if len(extraction.parts) == 1:
        return title
    return f"{title}, from {letters(min(part.columns, default=0))}{part.top + 1}" + f" ({part.name})" * bool(
        part.name
    )


def final_layouts(raw: RawSeries, columns: Mapping[str, Column]) -> list[TableLayout]:
    """A series that is not among the `columns` keeps the role that it had."""
    parts = list(raw.parts)
    for at, part in enumerate(parts):
        own = {each: columns[each.name] for each in raw.series if each.part == at and each.name in columns}
        if own and part.having("names"):
            # The assets are in the rows, so the columns can only say their units.
            units = {column.units for column in own.values() if column.role != "ignore"}
            figures = part.having("value", "figures")
            parts[at] = part.with_fields(figures, units=units.pop()) if len(units) == 1 else part
            continue
        for series, column in own.items():
            parts[at] = _with_series(parts[at], series, column)
    return [with_headings(raw.table, part) for part in parts]


def _with_series(part: TableLayout, series: Series, column: Column) -> TableLayout:
    own = np.unique(series.columns).tolist()
    before = part.columns[own[0]]
    role = "value" if before.role == "value" and column.role == "asset" else column.role
    name, heading = before.name, series.table.heading(part, own[0])
    is_default = series.name in (series.table.name, part.name) or (
        series.name == heading and not words.is_value(heading)
    )
    if part.across == "assets" and role != "ignore" and not is_default:
        name = series.name
    return part.with_fields(own, role=role, name=name, units=column.units)


def with_headings(table: Table, part: TableLayout) -> TableLayout:
    """Periods and scenarios across have none, so that a whole range of them is one line in the file."""
    view = view_of(table, part)
    if part.header_row is None or part.header_row >= view.height:
        return part
    headed = {
        column: replace(each, heading=view.heading(part, column) or None)
        for column, each in part.columns.items()
        if column < view.width and (part.across == "assets" or each.role in KEYS)
    }
    return replace(part, columns={**part.columns, **headed})
