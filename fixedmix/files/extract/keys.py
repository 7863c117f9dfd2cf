"""A table's labels: the columns that give each row's scenario and period, and the header above."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import filterfalse, takewhile

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats, Ints
from ...errors import InputError
from ..formats import Table
from ..options import ReadOptions
from ..parse import words
from ..parse.dates import Periods, months_named, read_periods
from ..parse.numbers import Cell, shown

HEAD_ROWS = 150
_HEADER_ROWS = 8


@dataclass(frozen=True, eq=False)
class Keys:
    """The data `rows`, with the `scenario` and `step` of each."""

    table: Table
    rows: Ints
    scenario: Ints
    scenarios: pd.Index
    step: Ints
    periods: Periods

    def subset(self, kept: Ints) -> "Keys":
        return replace(self, rows=self.rows[kept], scenario=self.scenario[kept], step=self.step[kept])

    def describe(self, at: int) -> str:
        period = self.periods.label(self.step[at])
        if self.scenarios[0]:
            return f"scenario {self.scenarios[self.scenario[at]]}, period {period}"
        return period if self.periods.dates else f"period {period}"

    def row_grid(self, asset: str = "") -> Ints:
        """The row of each scenario and period, or −1. No pair may come twice."""
        shape = len(self.scenarios), len(self.periods)
        if shape[0] * shape[1] > 50 * len(self.rows) + 100_000:
            raise InputError(
                f"{self.table.title} has {len(self.rows):,} rows for {shape[0]:,} scenarios of {shape[1]:,} "
                "periods. Give every scenario the same periods."
            )
        grid = np.full(shape, -1)
        grid[self.scenario, self.step] = self.rows
        if np.count_nonzero(grid >= 0) < len(self.rows):
            pairs = self.scenario * shape[1] + self.step
            at, name = int(pd.Index(pairs).duplicated().argmax()), self.table.row_name
            earlier = self.rows[np.argmax(pairs == pairs[at])]
            raise InputError(
                f"{self.table.title}, {name(self.rows[at])} repeats {self.describe(at)}"
                f"{f' of asset {asset!r}' if asset else ''}, which is in {name(earlier)}. "
                "Delete one of them or correct its label."
            )
        return grid


def sample(table: Table, row: int, column: int) -> Floats:
    """The first figures below `row`."""
    figures = table.numbers[row + 1 : row + 3000, column]
    return figures[~np.isnan(figures)]


def is_whole(figures: Floats) -> bool:
    """Whole numbers, but for the odd summary or slip."""
    return bool(len(figures)) and bool(np.mean(figures == np.round(figures)) > 0.7)


def is_numeric(keys: Keys, column: int) -> bool:
    """More figures than words. Marks such as n/a count as neither."""
    table = keys.table
    figures = table.is_number[keys.rows, column].sum()
    codes = table.codes[keys.rows, column][table.is_text[keys.rows, column]]
    if not figures or len(codes) <= figures:
        return bool(figures)
    codes, counts = np.unique(codes, return_counts=True)
    return bool(figures >= counts[[not words.is_missing(table.texts[code]) for code in codes]].sum())


def read_steps(
    table: Table, rows: Ints, columns: dict[int, str], options: ReadOptions, *, past: bool = False
) -> tuple[Periods, Ints, int]:
    """The periods, each row's step or −1, and the column that gave them: the finest that says most."""
    readings = []
    for column, unit in columns.items():
        index, cells = table.distinct(rows, column)
        readings.append((*_steps(index, cells, unit, options, past), column))
    for year, part in ((a, b) for a in columns for b in columns if columns[a] == "years" != columns[b]):
        if combined := _year_and_part(table, rows, year, part, columns[part]):
            readings.append((*_steps(*combined, options, past), part))
    finest = max(len(periods) for periods, _, _ in readings)
    fine = [reading for reading in readings if len(reading[0]) >= 0.9 * finest]
    return max(
        fine, key=lambda each: (bool(each[0].dates) * past, bool(each[0].unit), each[0].opening is not None)
    )


def _steps(
    index: Ints, cells: list[Cell], unit: str, options: ReadOptions, past: bool
) -> tuple[Periods, Ints]:
    periods, steps = read_periods(cells, unit, options.dates, past=past)
    return periods, steps[index]


def _year_and_part(
    table: Table, rows: Ints, year: int, part: int, unit: str
) -> tuple[Ints, list[Cell], str] | None:
    """A year in one column and its month or quarter in another, as one label."""
    index, cells = table.distinct(rows, part)
    parts = part_numbers(cells)[index]
    years = carried_down(table.numbers[rows, year], np.isfinite(parts))
    valid = np.isfinite(years + parts)
    if not valid.any() or parts[valid].max() > 12 or unit == "date":
        return None
    per_year = {"months": 12, "quarters": 4}.get(unit, int(parts[valid].max()))
    if per_year not in (4, 12):
        return None
    months = parts * 12 / per_year
    if years[valid].min() > 1700:
        labels = 100 * years + months
    else:
        first_year = years[valid & (parts == 1)].min(initial=1)
        labels = np.maximum(12 * (years - first_year) + months, 0)
    index, distinct = pd.factorize(labels, use_na_sentinel=False)
    return index, [label if np.isfinite(label) else "" for label in distinct.tolist()], "months"


def part_numbers(cells: Sequence[Cell]) -> Floats:
    """3 for each of 3, "Q3" and "March"."""
    numbered = [words.numbered(cell) if isinstance(cell, str) else ("", cell) for cell in cells]
    months = months_named(shown(cell) for cell, part in zip(cells, numbered, strict=True) if part is None)
    pairs = zip(cells, numbered, strict=True)
    return np.array(
        [part[1] if part else months.get(shown(cell), np.nan) for cell, part in pairs], dtype=float
    )


def carried_down(labels: Floats, is_data: Bools) -> Floats:
    """Merged cells give a label on the first row of its block only. Stray empty cells stay empty."""
    given = np.isfinite(labels)
    if not is_data.any() or given[is_data].mean() > 0.6:
        return labels
    latest = np.maximum.accumulate(np.where(given, np.arange(len(labels)), 0))
    return np.where(is_data, labels[latest], labels)


def filled_labels(
    table: Table, rows: Ints, column: int, is_data: Bools | None = None
) -> tuple[Ints, list[Cell]]:
    """As `Table.distinct`, with merged labels carried down."""
    index, cells = table.distinct(rows, column)
    if "" in cells:
        is_data = table.has_figures(rows) if is_data is None else is_data
        filled = carried_down(np.where(index == cells.index(""), np.nan, index), is_data)
        index = np.nan_to_num(filled, nan=cells.index("")).astype(np.int64)
    return index, cells


def read_scenarios(table: Table, rows: Ints, column: int, is_data: Bools) -> tuple[pd.Index, Ints]:
    """The scenarios' labels, in their natural order, and each row's scenario or −1."""
    index, cells = filled_labels(table, rows, column, is_data)
    uses = np.bincount(index[is_data], minlength=len(cells))
    figures = np.array([_scenario_number(cell) for cell in cells])
    is_number = np.array([not isinstance(cell, str) for cell in cells])
    if uses[np.isfinite(figures)].sum() > uses.sum() / 2:
        # Among numbered scenarios a name is a summary, or a slip; "Base" may stand beside "Path 1".
        is_named = [
            not (words.is_summary(label) or words.is_missing(label) or words.is_key(label))
            for label in map(shown, cells)
        ]
        is_valid = np.isfinite(figures) | (
            np.array(is_named) & ~is_number & (uses >= np.median(uses[uses > 0]))
        )
    else:
        is_valid = np.array([cell != "" and not words.is_key(shown(cell)) for cell in cells])
        figures[:] = 0
    kept = np.flatnonzero(is_valid & (uses > 0))
    kept = kept[np.argsort(figures[kept], kind="stable")]
    rank = np.full(len(cells), -1)
    rank[kept] = np.arange(len(kept))
    return pd.Index([shown(cells[at]) for at in kept], dtype=object), rank[index]


def _scenario_number(cell: Cell) -> float:
    if not isinstance(cell, str):
        return cell if cell.is_integer() else np.nan
    match = re.fullmatch(r"[^\d%]*(\d+)", cell)
    return float(match[1]) if match and not words.is_summary(cell) else np.nan


def read_assets(keys: Keys, column: int) -> list[tuple[str, Keys]]:
    """Each asset named in the column, in whatever letter case, with its own rows."""
    table = keys.table
    index, cells = filled_labels(table, keys.rows, column)
    if "" in cells and len(unnamed := keys.rows[index == cells.index("")]):
        raise InputError(f"{table.place(unnamed[0], column)}: no asset is named. Fill it in.")
    folded = [words.folded(shown(cell)) for cell in cells]
    asset = pd.factorize(np.array(folded, dtype=object))[0][index]
    owns = pd.Series(asset).groupby(asset).indices.values()
    return [(shown(cells[np.bincount(index[own]).argmax()]), keys.subset(own)) for own in owns]


def nth_of_each(labels: Ints) -> Ints:
    """How many times each label has come before."""
    return pd.Series(labels).groupby(labels).cumcount().to_numpy()


def in_order(count: int) -> pd.Index:
    return pd.Index([str(number + 1) for number in range(count)], dtype=object)


@dataclass(frozen=True)
class Header:
    """An entry for each column of the table. `row` is None, and the names empty, where there is no header.

    A group is the heading that a column shares with its neighbours, and a title its own where that is wrapped
    over several rows. Its heading is all the text from its group down.
    """

    row: int | None
    names: list[str]
    groups: list[str]
    headings: list[str]
    titles: list[str]


def no_header(table: Table) -> Header:
    blank = [""] * table.width
    return Header(None, blank, blank, blank, blank)


def header_above(table: Table, first: int, columns: Sequence[int], key_row: int | None = None) -> Header:
    """Of the rows above row `first`, the one that best names the `columns` of figures."""
    rows = sorted({*range(max(0, first - _HEADER_ROWS), first), *([] if key_row is None else [key_row])})
    lines = {row: _labels(table, row, row == key_row) for row in rows}

    def merit(row: int) -> tuple[int, bool, int]:
        names = {lines[row][column] for column in columns} - {""}
        if row != key_row and all(map(words.is_quote_part, names)):
            names = set(list(names)[:1])
        is_key_row = row == key_row or any(words.is_key(name) for name in lines[row][: columns[0]])
        return len(names), is_key_row, -row if len(columns) > 1 else row

    row = max(lines, key=merit, default=None)
    if key_row is not None and row is not None and merit(key_row)[0] >= 0.7 * merit(row)[0]:
        row = key_row
    if row is None or (merit(row)[0] < max(1, len(columns) / 4) and not merit(row)[1]):
        return no_header(table)
    groups = _groups(lines, row, columns[0])
    below = [lines[other] for other in lines if other > row]
    names = [name or next((line[at] for line in below if line[at]), "") for at, name in enumerate(lines[row])]
    headings = [
        " | ".join([groups[at], *(table.text(other, at) for other in lines if other >= row)])
        for at in range(table.width)
    ]
    titles = _titles(lines, row, names, columns)
    names = _told_apart(names, groups)
    # "Price" below "Total" and "Return".
    names = [
        title if words.is_value(name) and len(columns) > 1 else name
        for name, title in zip(names, titles, strict=True)
    ]
    header = Header(row, names, groups, headings, titles)
    rows = [row for row in rows if table.is_text[row, columns].any()]
    is_nested = _repeat(names, columns) or (len(rows) > 2 and _repeat(table.line(rows[-1]), columns))
    return (is_nested and _nested(table, header, rows, columns, key_row)) or header


def _repeat(names: list[str], columns: Sequence[int]) -> bool:
    """Whether many of the columns share their names, and not only a stray pair."""
    uses = Counter(names[column] for column in columns)
    return sum(count for count in uses.values() if count > 1) >= 0.4 * len(columns)


def _nested(
    table: Table, header: Header, rows: list[int], columns: Sequence[int], key_row: int | None
) -> Header | None:
    """Headings within headings, as "Return" under "Total" under an asset: the fewest rows that name all."""
    for top in reversed(range(len(rows) - 1)):
        paths = _paths(table, rows[top:], columns)
        subjects = {at: " ".join(filterfalse(words.is_measure, path)) for at, path in paths.items()}
        if len(set(paths.values())) == len(columns) and all(subjects.values()):
            break
    else:
        return None
    names, titles, groups = list(header.names), list(header.titles), [""] * table.width
    for column, path in paths.items():
        measure = " ".join(filter(words.is_measure, path))
        titles[column], groups[column] = f"{subjects[column]} {measure}".strip(), " ".join(path[:-1])
        is_total = words.plain(measure) in ("total return", "total returns")
        names[column] = subjects[column] if is_total else titles[column]
    return Header(rows[-1] if key_row is None else key_row, names, groups, titles, titles)


def _paths(table: Table, rows: list[int], columns: Sequence[int]) -> dict[int, tuple[str, ...]]:
    """Each column's headings from the top. A merged cell runs on until its row, or a higher, has another."""
    paths, above, lowest = {}, [""] * len(rows), table.line(rows[-1])
    for column in range(columns[0], columns[-1] + 1):
        own = [table.text(row, column) for row in rows]
        highest = next((at for at, text in enumerate(own) if text), len(own))
        above = above[:highest] + own[highest:]
        stands_alone = (
            highest == len(own) - 1 and lowest.count(own[-1]) == 1 and not words.is_measure(own[-1])
        )
        paths[column] = (own[-1],) if stands_alone else tuple(filter(None, above))
    return {column: paths[column] for column in columns}


def _titles(lines: dict[int, list[str]], row: int, names: list[str], columns: Sequence[int]) -> list[str]:
    """Where most columns have text just above their names, it is part of their headings and not a group."""
    above = lines.get(row - 1)
    if (
        above is None
        or len(columns) < 2
        or sum(bool(above[column]) for column in columns) <= len(columns) / 2
    ):
        return names
    stacks = zip(*(lines[other] for other in range(row - 1, row - 5, -1) if other in lines), strict=True)
    return [
        " ".join([*reversed(list(takewhile(lambda text: 0 < len(text) < 30, stack))), name]).strip()
        for stack, name in zip(stacks, names, strict=True)
    ]


def _labels(table: Table, row: int, is_key_row: bool) -> list[str]:
    """The cells that could be names. Beside the key names, so could a number such as 2040."""
    line = table.line(row)
    if is_key_row:
        return ["" if re.fullmatch(r"\W*|Unnamed: \d+", text) else text for text in line]
    is_text = table.is_text[row]
    return [text if is_text[at] and not words.is_unit(text) else "" for at, text in enumerate(line)]


def _groups(lines: dict[int, list[str]], row: int, first_column: int) -> list[str]:
    """The row above the names, with each heading spread over the columns that it spans."""
    groups, current = [], ""
    for column, label in enumerate(lines.get(row - 1) or [""] * len(lines[row])):
        current = (label or current) if column >= first_column else ""
        groups.append(current)
    return groups


def _told_apart(names: list[str], groups: list[str]) -> list[str]:
    """ "Stocks" under "US" and again under "Abroad"."""
    uses = Counter(names)
    pairs = Counter(zip(groups, names, strict=True))
    return [
        f"{group} {name}"
        if name and group and uses[name] > 1 and pairs[group, name] == 1 and len(group) < 30
        else name
        for group, name in zip(groups, names, strict=True)
    ]
