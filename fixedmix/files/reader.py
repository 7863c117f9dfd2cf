"""From uploads to a reading: tables, then their descriptions, then the content."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..scenarios import Scenarios
from .content import BUILDERS
from .description import Description, from_json
from .finding import Found
from .layouts import Failure, Finding
from .options import ReadOptions, Upload
from .reading import Reading
from .settling import settled
from .sheets import gather, other_kind
from .tables import Table, load


def read(uploads: Sequence[Upload], options: ReadOptions | None = None) -> Reading:
    """Raises AmbiguousError where the user must choose, and InputError for a fault in the files."""
    options = options or ReadOptions()
    bundles = load(uploads, options)
    with np.errstate(all="ignore"):
        # Whatever overflows is refused by its cell, or warned of, in words.
        return reading_of(bundles, *gather(bundles, options), options)


def reading_of(
    bundles: list[list[Table]], findings: Sequence[Finding], notes: list[str], options: ReadOptions
) -> Reading:
    founds = _sound(findings, options)
    reading = BUILDERS[founds[0].kind](founds, options)
    offered = [table for bundle in bundles for table in bundle if table.sheet or len(bundle) > 1]
    sheets = _once(found.table.choice for found in founds if found.table in offered)
    encoding = _first(found.table.encoding for found in founds)
    if encoding and not encoding.startswith("utf") and not options.encoding:
        notes.append(f"The text is read as {encoding}. If a name looks wrong, correct the encoding.")
    columns = {column.name: column for column in reading.columns if column.selectable}
    warnings = [warning for found in founds for warning in (*found.warnings, found.table.warning) if warning]
    return replace(
        reading,
        sheet=sheets[0] if len(sheets) == 1 else options.sheet,
        sheets=_once(table.choice for table in offered),
        rows=_first(found.rows for found in founds),
        decimal=_first(found.table.decimal for found in founds),
        dates=_first(series.periods.order for found in founds for series in found.series),
        encoding=encoding,
        value_column=_first(found.value_column for found in founds),
        value_columns=_once(name for found in founds for name in found.value_columns),
        descriptions=tuple(
            part for each in findings if isinstance(each, Found) for part in settled(each, columns)
        ),
        notes=_once([*(note for found in founds for note in found.notes), *reading.notes, *notes]),
        warnings=_once([*warnings, *reading.warnings]),
    )


def _sound(findings: Sequence[Finding], options: ReadOptions) -> list[Found]:
    """The findings, unless there is a fault or a question in one, or they do not go together."""
    for finding in findings:
        if isinstance(finding, Failure):
            raise finding.error
        if finding.table.doubt:
            raise finding.table.doubt
    founds = [finding for finding in findings if isinstance(finding, Found)]
    if len(kinds := {part.kind: found for found in founds for part in found.parts}) > 1:
        parts = [f"{found.table.title} holds {kind}" for kind, found in kinds.items()]
        raise InputError(f"{' and '.join(parts)}. Load one kind of file at a time.")
    if not (founds := [found for found in founds if found.series or found.moments or found.matrix]):
        raise InputError(f"{findings[0].table.title}: no column has the role 'asset'. Give one that role.")
    if options.kind not in (None, founds[0].kind):
        raise other_kind(founds[0].table, founds[0].kind, str(options.kind))
    if unmet := [value for value in options.pick if not any(value in found.picks for found in founds)]:
        raise InputError(
            f"{founds[0].table.title} has no column with '{unmet[0]}' to pick rows by. Check it."
        )
    if options.value_column is not None and not any(found.value_column for found in founds):
        founds[0].warnings.append(
            f"No column is named '{options.value_column}', so none is taken for the values."
        )
    return founds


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


def record(names: Sequence[str], options: ReadOptions, descriptions: Sequence[Description]) -> dict[str, Any]:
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
