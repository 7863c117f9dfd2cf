"""The first stage: bytes into tables."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ...sizes import MAX_VALUES
from ..options import ReadOptions, Upload
from .table import Cell, Table, shown, stem
from .unpack import Source, sources
from .workbook import Workbook, too_many_cells

__all__ = ["Cell", "Table", "load", "sheet_names", "shown"]

_STOCK_SHEET = re.compile(r"(sheet|tabelle|feuil|hoja|foglio|blad|data|returns|scenarios|output) ?\d*", re.I)


def load(uploads: Sequence[Upload], options: ReadOptions) -> list[list[Table]]:
    """The tables of each upload. All are measured before any is parsed, so that a refusal comes quickly."""
    if not uploads:
        raise InputError("There is no file to read. Choose at least one.")
    opened = _within_limit(uploads, options)
    bundles = [[table for source in bundle for table in source.tables()] for bundle in opened]
    for upload, tables in zip(uploads, bundles, strict=True):
        if not tables:
            raise InputError(f"{upload.name} is empty. Export it again, or start from the template.")
    return _named(bundles)


def sheet_names(uploads: Sequence[Upload]) -> tuple[str, ...]:
    """What the `sheet` option could be set to, even where the files cannot be read."""
    names: list[str] = []
    try:
        for bundle in _within_limit(uploads, ReadOptions()):
            for source in bundle:
                if isinstance(source, Workbook):
                    names += source.sheet_names()
                elif len(bundle) > 1:
                    names.append(source.name)
    except InputError:
        pass
    return tuple(dict.fromkeys(names))


def _within_limit(uploads: Sequence[Upload], options: ReadOptions) -> list[list[Source]]:
    opened: list[list[Source]] = []
    size = 0
    for upload in uploads:
        opened.append([])
        for source in sources(upload, options):
            size += source.size
            if size > MAX_VALUES:
                raise too_many_cells(upload.name)
            opened[-1].append(source)
    return opened


def _named(bundles: list[list[Table]]) -> list[list[Table]]:
    """A sheet lends its name to a lone asset on it, unless the file's name says more."""
    tables = [table for bundle in bundles for table in bundle]
    sheets_in = Counter(table.file for table in tables)
    uses = Counter(table.sheet for table in tables)
    stock_in = Counter(table.file for table in tables if _STOCK_SHEET.fullmatch(table.name))

    def named(table: Table) -> Table:
        is_stock = _STOCK_SHEET.fullmatch(table.name) and stock_in[table.file] == 1
        is_one_of_many = len(sheets_in) > 1 and (sheets_in[table.file] == 1 or uses[table.sheet] > 1)
        name = stem(table.file) if is_stock or is_one_of_many else table.name
        return replace(table, name=name, alone=len(tables) == 1)

    return [[named(table) for table in bundle] for bundle in bundles]
