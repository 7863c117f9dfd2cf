"""A block of cells copied from a spreadsheet, laid over a table's rows."""

import csv
import io
from collections.abc import Mapping
from typing import Any

from fixedmix.errors import InputError, suggest

from .fields import Row

Block = list[list[str]]


def paste_block(
    rows: list[Row],
    columns: Mapping[str, str],
    paste: dict[str, Any],
    others: Mapping[str, str] | None = None,
) -> list[Row]:
    """The rows after pasting `paste["text"]` at its "row" and "column". `columns` has labels by key.

    Asset names down the block's side and headings along its top place the cells wherever it is pasted.
    The headings may also name `others`, which are columns of the same rows in another table.
    """
    block = [[cell.strip() for cell in line] for line in csv.reader(io.StringIO(paste["text"]), "excel-tab")]
    while block and not any(block[-1]):
        block.pop()
    if not block:
        return rows
    width = max(map(len, block))
    block = [line + [""] * (width - len(line)) for line in block]
    names = {_folded(row["asset"]): number for number, row in enumerate(rows)}
    # Where the names are themselves a column to fill in, they place nothing.
    named = "asset" not in columns and (
        paste["column"] == "asset" or any(_folded(line[0]) in names for line in block)
    )
    labels, cells = [line[0] for line in block], [line[named:] for line in block]
    keys = _headings(cells[0], columns, others or {})
    if keys is not None:
        labels, cells = labels[1:], cells[1:]
    else:
        keys = _columns_from(paste["column"], width - named, list(columns))
    targets = (
        [_row_named(label, rows, names) for label in labels]
        if named
        else _rows_from(paste["row"], cells, rows)
    )
    pasted = [dict(row) for row in rows]
    for target, line in zip(targets, cells, strict=True):
        pasted[target].update(zip(keys, line, strict=True))
    return pasted


def _folded(text: str) -> str:
    return " ".join(text.replace("_", " ").replace("(%)", "").replace("%", "").casefold().split())


def _headings(line: list[str], *labels: Mapping[str, str]) -> list[str] | None:
    """The columns that the block's first line names, or None if it is a line of values."""
    known = {_folded(name): key for each in labels for key, label in each.items() for name in (key, label)}
    if not any(_folded(cell) in known for cell in line if not cell.isdigit()):
        return None
    for cell in line:
        if _folded(cell) not in known:
            raise InputError(
                f"Nothing was pasted: there is no column '{cell}'. {suggest(cell, labels[0].values())}"
            )
    return [known[_folded(cell)] for cell in line]


def _columns_from(first: str, count: int, keys: list[str]) -> list[str]:
    available = keys[keys.index(first) :] if first in keys else keys
    if count > len(available):
        raise InputError(
            f"Nothing was pasted: the block has {count} columns, and {len(available)} fit from this cell. "
            "Paste further left, or copy fewer columns."
        )
    return available[:count]


def _rows_from(first: int, cells: Block, rows: list[Row]) -> list[int]:
    if first + len(cells) > len(rows):
        raise InputError(
            f"Nothing was pasted: the block has {len(cells)} rows, and {len(rows) - first} fit from "
            "this cell. Paste higher up, or copy the assets' names with it."
        )
    return list(range(first, first + len(cells)))


def _row_named(label: str, rows: list[Row], names: Mapping[str, int]) -> int:
    if _folded(label) not in names:
        known = [row["asset"] for row in rows]
        raise InputError(f"Nothing was pasted: there is no asset '{label}'. {suggest(label, known)}")
    return names[_folded(label)]
