"""Keyed rows into series, whether each asset has a column or rows of its own."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import AmbiguousError, InputError, suggest
from ..options import ReadOptions
from ..reading import Column
from ..tables import Table
from . import words
from .found import Found, Series
from .header import Header, check_widths, header_above
from .keys import Keys, is_whole, read_assets

_BEST_VALUES = [
    "total return",
    "return",
    "returns",
    "adj close",
    "adjusted close",
    "close",
    "close last",
    "price",
]


def by_column(found: Found, keys: Keys, options: ReadOptions) -> Found | None:
    """A series for each column of figures."""
    header, columns = _value_columns(found, keys)
    if not columns:
        return None
    grid = keys.row_grid()
    names = [header.names[column] for column in columns]
    if {"open", "high", "low"} <= set(map(words.plain, names)) and not is_clean(keys):
        columns = [columns[value_column(found, names, options)]]
    named = [column for column in columns if header.names[column]] or columns
    for column in columns:
        name = _name(keys, header, column, is_alone=named == [column])
        labels = header.groups[column], header.headings[column], _reason(header, column, named)
        found.series.append(
            Series(name, keys.table, grid, np.array(column), keys.periods, keys.scenarios, *labels)
        )
    return found


def _name(keys: Keys, header: Header, column: int, *, is_alone: bool) -> str:
    """A lone column headed "Return", or not at all, is named by what stands above it or by its file."""
    name, group = header.names[column], header.groups[column]
    if is_alone and (not name or (words.is_value(name) and not (is_clean(keys) and keys.table.alone))):
        is_name = len(group) < 30 and any(map(str.isalpha, group)) and not words.is_value(group)
        return group if is_name else keys.table.name
    return name or keys.table.column_name(column).title()


def _reason(header: Header, column: int, named: list[int]) -> str:
    if column not in named:
        return "it has no heading"
    group, groups = words.plain(header.groups[column]), set(map(words.plain, header.groups))
    best = next((name for name in _BEST_VALUES if name in groups), group)
    return "a detail of the price" if words.is_quote_part(group) and group != best else ""


def by_row(found: Found, keys: Keys, options: ReadOptions) -> Found | None:
    """A series for each name in the asset column, if there is such a column."""
    table = keys.table
    asset_column = _asset_column(keys)
    if asset_column is None:
        return None
    keys = replace(keys, columns=[*keys.columns, asset_column])
    header, columns = _value_columns(found, keys)
    if not columns:
        return None
    names = [header.names[column] or table.column_name(column) for column in columns]
    column = columns[value_column(found, names, options)]
    for asset, own in read_assets(keys, asset_column):
        cells = own.row_grid(asset), np.array(column)
        found.series.append(
            Series(asset, table, *cells, keys.periods, keys.scenarios, "", header.headings[column])
        )
    return found


def is_clean(keys: Keys) -> bool:
    """Whether the keys are named as in the product's own files."""
    line = keys.table.line(keys.key_row) if keys.key_row is not None else []
    names = {name.lower() for column, name in enumerate(line) if column in keys.columns}
    return "scenario" in names and bool(names & {"period", "quarter", "month"})


def value_column(found: Found, names: Sequence[str], options: ReadOptions, best: str | None = None) -> int:
    """Which of several columns holds the figures."""
    if len(names) == 1:
        return 0
    plain = [words.plain(name) for name in names]
    best = options.value_column or best or next((name for name in _BEST_VALUES if name in plain), None)
    if best is None and len(generic := list(filter(words.is_value, names))) == 1:
        best = generic[0]
    if best is None:
        raise AmbiguousError(
            f"{found.table.title} has several columns that could hold the figures: "
            f"{', '.join(map(repr, names))}. Choose one.",
            "value_column",
            names,
        )
    if words.plain(best) not in plain:
        raise InputError(
            f"{found.table.title} has no column of figures named '{best}'. {suggest(best, names)}"
        )
    chosen = names.index(best) if best in names else plain.index(words.plain(best))
    found.value_column, found.value_columns = names[chosen], tuple(names)
    found.notes.append(f"The figures are those under '{names[chosen]}'.")
    return chosen


def read_probabilities(found: Found, keys: Keys, column: int, name: str) -> bool:
    """Takes the column as the scenarios' probabilities, if it is that."""
    table = keys.table
    if not keys.scenarios[0] or not (words.is_probability(name) or words.is_weight(name)):
        return False
    given = table.numbers[keys.rows, column] / np.where(table.percent[keys.rows, column], 100, 1)
    stated = np.flatnonzero(~np.isnan(given))[::-1]
    shares = np.full(len(keys.scenarios), np.nan)
    shares[keys.scenario[stated]] = given[stated]
    own = shares[keys.scenario]
    is_wrong = table.is_text[keys.rows, column] | np.isnan(own) | (np.abs(given - own) > 1e-9) | (given < 0)
    if not len(stated) or (len(name) == 1 and (is_wrong.any() or abs(shares.sum() - 1) > 0.005)):
        return False
    if is_wrong.any():
        at = is_wrong.argmax()
        raise InputError(
            f"{table.place(keys.rows[at], column)}: scenario {keys.scenarios[keys.scenario[at]]} needs one "
            "probability of 0 or more, the same in each of its rows. Correct this cell."
        )
    total = shares.sum()
    if abs(total - 100) < 0.5 or (words.is_weight(name) and total > 0 and abs(total - 1) > 0.005):
        found.notes.append(f"The figures under '{name}' add up to {total:g}, and are scaled to add up to 1.")
        shares /= total
    found.probabilities = pd.Series(shares, index=keys.scenarios)
    return True


def _value_columns(found: Found, keys: Keys) -> tuple[Header, list[int]]:
    """The columns of figures. Probabilities are taken out, and the rest listed as skipped."""
    table = keys.table
    others = [column for column in range(table.width) if column not in keys.columns]
    numeric = [column for column in others if _is_numeric(table, keys, column)]
    header = header_above(table, int(keys.rows.min()), numeric or others or [0], keys.key_row)
    check_widths(table, header, keys.rows)
    for column in others:
        name = header.names[column]
        if column in numeric:
            if read_probabilities(found, keys, column, name):
                numeric.remove(column)
        elif name and (not table.turned or table.is_text[keys.rows, column].any()):
            _skip(found, name, [table.text(row, column) for row in keys.rows[:50]])
    return header, numeric


def _skip(found: Found, name: str, cells: list[str]) -> None:
    """A column of labels is left out quietly, but not one that was probably meant to hold figures."""
    is_empty = all(map(words.is_missing, cells))
    found.skipped.append(Column(name, False, "no figures" if is_empty else "text", selectable=False))
    near = [cell for cell in cells if re.fullmatch(r"\D?\d*[.,]\d+\D*", cell)]
    if len(near) > len(cells) / 2:
        found.warnings.append(f"{found.table.title}: '{name}' is left out, as '{near[0]}' is not a number.")
    elif is_empty and not words.plain(name).startswith(("note", "comment", "remark")):
        found.warnings.append(f"{found.table.title}: '{name}' is left out, as it has no figures.")


def _is_numeric(table: Table, keys: Keys, column: int) -> bool:
    """More figures than words. Marks such as n/a count as neither."""
    figures = table.is_number[keys.rows, column].sum()
    codes = table.codes[keys.rows, column][table.is_text[keys.rows, column]]
    if not figures or len(codes) <= figures:
        return bool(figures)
    codes, counts = np.unique(codes, return_counts=True)
    return bool(figures >= counts[[not words.is_missing(table.texts[code]) for code in codes]].sum())


def _asset_column(keys: Keys) -> int | None:
    """The column whose labels tell apart the rows of one scenario and period."""
    table = keys.table
    line = table.line(keys.key_row) if keys.key_row is not None else [""] * table.width
    others = [column for column in range(table.width) if column not in keys.columns]
    some = keys.rows[:3000]
    labelled = [column for column in others if table.is_text[some, column].mean() > 0.5]
    numbered = [c for c in others if words.is_asset(line[c]) and is_whole(table.numbers[some, c])]
    if not labelled + numbered:
        return None
    pairs = len(pd.unique(keys.scenario * len(keys.periods) + keys.step))
    if len(keys.rows) < 1.3 * pairs:
        named = [column for column in labelled if words.is_asset(line[column])]
        figures = [line[column] for column in others if table.is_number[some, column].any()]
        is_lone = named and len(table.distinct(keys.rows, named[0])[1]) == 1
        return named[0] if is_lone and sum(not words.is_probability(name) for name in figures) == 1 else None
    kinds = {column: len(table.distinct(keys.rows, column)[1]) for column in labelled + numbered}
    enough = [column for column, count in kinds.items() if len(keys.rows) / pairs / 1.3 <= count <= 2000]
    return max(enough, key=lambda column: (words.is_asset(line[column]), kinds[column]), default=None)
