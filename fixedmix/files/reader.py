"""From uploads to a reading: tables, then their layouts, then the content."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..scenarios import Scenarios
from .content import BUILDERS
from .options import ReadOptions, Upload
from .reading import Reading
from .sheets import gather
from .tables import Table, load


def read(uploads: Sequence[Upload], options: ReadOptions | None = None) -> Reading:
    """Raises AmbiguousError where the user must choose, and InputError for a fault in the files."""
    options = options or ReadOptions()
    if not uploads:
        raise InputError("There is no file to read. Choose at least one.")
    bundles = load(uploads, options)
    with np.errstate(all="ignore"):
        # Whatever overflows is refused by its cell, or warned of, in words.
        return _read_tables(bundles, options)


def _read_tables(bundles: list[list[Table]], options: ReadOptions) -> Reading:
    founds, notes = gather(bundles, options)
    for found in founds:
        if found.table.doubt:
            raise found.table.doubt
        found.warnings += filter(None, [found.table.warning])
    reading = BUILDERS[founds[0].kind](founds, options)
    offered = [table for bundle in bundles for table in bundle if table.sheet or len(bundle) > 1]
    sheets = _once(found.table.choice for found in founds if found.table in offered)
    encoding = _first(found.table.encoding for found in founds)
    if encoding and not encoding.startswith("utf") and not options.encoding:
        notes.append(f"The text is read as {encoding}. If a name looks wrong, correct the encoding.")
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
        notes=_once([*(note for found in founds for note in found.notes), *reading.notes, *notes]),
        warnings=_once([*(warning for found in founds for warning in found.warnings), *reading.warnings]),
    )


def read_scenarios(*paths: str | Path, **options: Any) -> Scenarios:
    """The scenarios in these files, at their own frequency. The options are those of `ReadOptions`."""
    uploads = [Upload.from_path(path) for path in paths]
    content = read(uploads, ReadOptions.from_dict(options | {"kind": "scenarios"})).content
    assert isinstance(content, Scenarios)
    return content


def _once(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(texts))


def _first(values: Iterable[str | None]) -> str | None:
    return next(filter(None, values), None)
