"""Keyed rows into series, where each asset has a column or rows of its own."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import InputError
from ..description import SERIES, TIMES, Description
from ..labels import words
from ..labels.header import Header, header_above, no_header
from ..options import ReadOptions
from ..reading import Column
from ..tables import Table
from . import quotes
from .found import Found, Series
from .keys import Keys, is_numeric, read_assets
from .questions import value_column


def add(found: Found, keys: Keys, part: Description, options: ReadOptions) -> None:
    table = keys.table
    columns = part.having(*SERIES)
    header = no_header(table)
    if part.header_row is not None:
        header = header_above(table, int(keys.rows.min()), columns, part.header_row)
    headings = {column: each.name or table.heading(part, column) for column, each in part.columns.items()}
    ignored = [column for column in part.having("ignore") if is_numeric(keys, column)]
    for column in sorted(set(part.having("ignore")) - set(ignored)):
        _skip(found, keys, column, headings[column])
    if values := part.having("value"):
        names = [headings[column] or table.column_name(column) for column in values]
        chosen = values[value_column(found, names, options, quotes.best(keys, values, names))]
        columns = [column for column in columns if column == chosen or column not in values]
        part = found.parts[-1] = part.with_fields(set(values) - {chosen}, role="ignore")
    if part.having("names"):
        _by_row(found, keys, part, header, {column: headings[column] for column in columns})
    else:
        _by_column(
            found, keys, part, header, {column: headings[column] for column in sorted(columns + ignored)}
        )


def _by_column(found: Found, keys: Keys, part: Description, header: Header, names: dict[int, str]) -> None:
    grid = keys.row_grid()
    used = [column for column in names if part.columns[column].role not in ("ignore", "dividends")]
    named = [column for column in used if names[column]] or used
    every = [
        column for column in part.having(*SERIES, "ignore") if keys.table.is_number[keys.rows, column].any()
    ]
    is_quoted = "open" in map(words.plain, header.names) or bool(quotes.quotes(keys, every))
    uses: Counter[str] = Counter()
    for column, name in names.items():
        why = "" if name or column in named else "it has no heading"
        if named == [column] and not part.columns[column].name:
            name = _lone_name(keys.table, part, name, header.groups[column])
        name = name or keys.table.column_name(column).title()
        uses[name] += 1
        if uses[name] > 1 and (part.kind == "history" or part.columns[column].role == "ignore"):
            name, why = f"{name} ({uses[name]})", why or "a repeated name"
        series = Series(name, keys.table, grid, np.array(column), keys.periods, keys.scenarios)
        found.series.append(replace(_headed(series, found, part, header), why=why, is_quoted=is_quoted))


def _by_row(found: Found, keys: Keys, part: Description, header: Header, names: dict[int, str]) -> None:
    """With several columns of figures, each name in the rows has an asset in each."""
    for asset, own in read_assets(keys, part.having("names")[0]):
        grid = own.row_grid(asset)
        for column, heading in names.items():
            name = asset if len(names) == 1 else f"{asset} {heading or keys.table.column_name(column)}"
            series = Series(name, keys.table, grid, np.array(column), keys.periods, keys.scenarios)
            series = _headed(series, found, part, header)
            role = "figures" if len(names) == 1 and series.role == "asset" else series.role
            found.series.append(replace(series, role=role, group="", title=""))


def _headed(series: Series, found: Found, part: Description, header: Header) -> Series:
    column = int(series.columns)
    own = part.columns[column]
    labels = {
        "group": header.groups[column],
        "heading": header.headings[column],
        "title": header.titles[column],
    }
    role = "figures" if own.role == "value" else own.role
    return replace(series, part=found.part, role=role, units=own.units, **labels)  # type: ignore[arg-type]


def _lone_name(table: Table, part: Description, name: str, group: str) -> str:
    """A lone column headed "Return", or not at all, is named by what stands above it or by its file."""
    if name and not words.is_value(name) and not part.having("value"):
        return name
    if name and is_clean(table, part) and table.alone:
        return name
    is_name = len(group) < 30 and any(map(str.isalpha, group)) and not words.is_value(group)
    return part.name or (group if is_name else table.name)


def is_clean(table: Table, part: Description) -> bool:
    """Whether the keys are named as in the product's own files."""
    names = {table.heading(part, column).lower() for column in part.having("scenario", *TIMES)}
    return "scenario" in names and bool(names & {"period", "quarter", "month"})


def _skip(found: Found, keys: Keys, column: int, name: str) -> None:
    """A column of labels is left out quietly, but not one that was probably meant to hold figures."""
    table = keys.table
    if not name or (table.turned and not table.is_text[keys.rows, column].any()):
        return
    cells = [table.text(row, column) for row in keys.rows[:50]]
    is_empty = all(map(words.is_missing, cells))
    found.skipped.append(Column(name, False, "no figures" if is_empty else "text", selectable=False))
    near = [cell for cell in cells if re.fullmatch(r"\D?\d*[.,]\d+\D*", cell) and not words.is_volume(cell)]
    if len(near) > len(cells) / 2:
        found.doubt(f"{table.title}: '{name}' is left out, as '{near[0]}' is not a number.")
    elif is_empty and not words.plain(name).startswith(("note", "comment", "remark", "vol")):
        found.doubt(f"{table.title}: '{name}' is left out, as it has no figures.")


def scenario_shares(keys: Keys, column: int) -> tuple[np.ndarray, int | None]:
    """Each scenario's figure in the column, and the first of the keys' rows that does not agree with it."""
    table = keys.table
    given = table.numbers[keys.rows, column] / np.where(table.percent[keys.rows, column], 100, 1)
    stated = np.flatnonzero(~np.isnan(given))[::-1]
    shares = np.full(len(keys.scenarios), np.nan)
    shares[keys.scenario[stated]] = given[stated]
    own = shares[keys.scenario]
    is_wrong = table.is_text[keys.rows, column] | np.isnan(own) | (np.abs(given - own) > 1e-9) | (given < 0)
    return shares, int(is_wrong.argmax()) if is_wrong.any() else None


def read_probabilities(found: Found, keys: Keys, part: Description, column: int) -> None:
    shares, at = scenario_shares(keys, column)
    if at is not None:
        raise InputError(
            f"{keys.table.place(keys.rows[at], column)}: scenario {keys.scenarios[keys.scenario[at]]} needs "
            "one probability of 0 or more, the same in each of its rows. Correct this cell."
        )
    name, total = part.columns[column].name or keys.table.heading(part, column), shares.sum()
    if abs(total - 100) < 0.5 or (not words.is_probability(name) and total > 0 and abs(total - 1) > 0.005):
        found.notes.append(f"The figures under '{name}' add up to {total:g}, and are scaled to add up to 1.")
        shares /= total
    found.probabilities = pd.Series(shares, index=keys.scenarios)
