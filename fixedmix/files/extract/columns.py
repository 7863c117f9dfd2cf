"""Keyed rows into series, whether the columns are assets, periods, scenarios or a price quote."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...errors import InputError
from ..formats import Table
from ..layout import SERIES, TIMES, TableLayout
from ..options import ReadOptions
from ..parse import words
from ..parse.dates import Periods, read_periods, unlabelled
from ..parse.numbers import Cell
from ..parse.words import listed
from ..result import Column
from .keys import (
    Header,
    Keys,
    header_above,
    in_order,
    is_numeric,
    no_header,
    part_numbers,
    read_assets,
    read_scenarios,
)
from .rows import value_column
from .series import RawSeries, Series

BEST_VALUES = (
    "total return",
    "return",
    "returns",
    "adj close",
    "adjusted close",
    "close",
    "close last",
    "price",
    "nav",
)


def add_assets(raw: RawSeries, keys: Keys, part: TableLayout, options: ReadOptions) -> None:
    table = keys.table
    columns = part.having(*SERIES)
    header = no_header(table)
    if part.header_row is not None:
        header = header_above(table, int(keys.rows.min()), columns, part.header_row)
    headings = {column: each.name or table.heading(part, column) for column, each in part.columns.items()}
    ignored = [column for column in part.having("ignore") if is_numeric(keys, column)]
    for column in sorted(set(part.having("ignore")) - set(ignored)):
        _skip(raw, keys, column, headings[column])
    if values := part.having("value"):
        names = [headings[column] or table.column_name(column) for column in values]
        chosen = values[value_column(raw, names, options, best_value_column(keys, values, names))]
        columns = [column for column in columns if column == chosen or column not in values]
        part = raw.parts[-1] = part.with_fields(set(values) - {chosen}, role="ignore")
    if part.having("names"):
        _by_row(raw, keys, part, header, {column: headings[column] for column in columns})
    else:
        _by_column(
            raw, keys, part, header, {column: headings[column] for column in sorted(columns + ignored)}
        )


def _by_column(raw: RawSeries, keys: Keys, part: TableLayout, header: Header, names: dict[int, str]) -> None:
    grid = keys.row_grid()
    used = [column for column in names if part.columns[column].role not in ("ignore", "dividends")]
    named = [column for column in used if names[column]] or used
    every = [
        column for column in part.having(*SERIES, "ignore") if keys.table.is_number[keys.rows, column].any()
    ]
    is_quoted = "open" in map(words.plain, header.names) or bool(price_quotes(keys, every))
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
        raw.series.append(replace(_headed(series, raw, part, header), why=why, is_quoted=is_quoted))


def _by_row(raw: RawSeries, keys: Keys, part: TableLayout, header: Header, names: dict[int, str]) -> None:
    """With several columns of figures, each name in the rows has an asset in each."""
    for asset, own in read_assets(keys, part.having("names")[0]):
        grid = own.row_grid(asset)
        for column, heading in names.items():
            name = asset if len(names) == 1 else f"{asset} {heading or keys.table.column_name(column)}"
            series = Series(name, keys.table, grid, np.array(column), keys.periods, keys.scenarios)
            series = _headed(series, raw, part, header)
            role = "figures" if len(names) == 1 and series.role == "asset" else series.role
            raw.series.append(replace(series, role=role, group="", title=""))


def _headed(series: Series, raw: RawSeries, part: TableLayout, header: Header) -> Series:
    column = int(series.columns)
    own = part.columns[column]
    labels = {
        "group": header.groups[column],
        "heading": header.headings[column],
        "title": header.titles[column],
    }
    role = "figures" if own.role == "value" else own.role
    return replace(series, part=raw.part, role=role, units=own.units, **labels)  # type: ignore[arg-type]


def _lone_name(table: Table, part: TableLayout, name: str, group: str) -> str:
    """A lone column headed "Return", or not at all, is named by what stands above it or by its file."""
    if name and not words.is_value(name) and not part.having("value"):
        return name
    if name and is_clean(table, part) and table.alone:
        return name
    is_name = len(group) < 30 and any(map(str.isalpha, group)) and not words.is_value(group)
    return part.name or (group if is_name else table.name)


def is_clean(table: Table, part: TableLayout) -> bool:
    """Whether the keys are named as in the product's own files."""
    names = {table.heading(part, column).lower() for column in part.having("scenario", *TIMES)}
    return "scenario" in names and bool(names & {"period", "quarter", "month"})


def _skip(raw: RawSeries, keys: Keys, column: int, name: str) -> None:
    """A column of labels is left out quietly, but not one that was probably meant to hold figures."""
    table = keys.table
    if not name or (table.turned and not table.is_text[keys.rows, column].any()):
        return
    cells = [table.text(row, column) for row in keys.rows[:50]]
    is_empty = all(map(words.is_missing, cells))
    raw.skipped.append(Column(name, False, "no figures" if is_empty else "text", selectable=False))
    near = [cell for cell in cells if re.fullmatch(r"\D?\d*[.,]\d+\D*", cell) and not words.is_volume(cell)]
    if len(near) > len(cells) / 2:
        raw.doubt(f"{table.title}: '{name}' is left out, as '{near[0]}' is not a number.")
    elif is_empty and not words.plain(name).startswith(("note", "comment", "remark", "vol")):
        raw.doubt(f"{table.title}: '{name}' is left out, as it has no figures.")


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


def read_probabilities(raw: RawSeries, keys: Keys, part: TableLayout, column: int) -> None:
    shares, at = scenario_shares(keys, column)
    if at is not None:
        raise InputError(
            f"{keys.table.place(keys.rows[at], column)}: scenario {keys.scenarios[keys.scenario[at]]} needs "
            "one probability of 0 or more, the same in each of its rows. Correct this cell."
        )
    name, total = part.columns[column].name or keys.table.heading(part, column), shares.sum()
    if abs(total - 100) < 0.5 or (not words.is_probability(name) and total > 0 and abs(total - 1) > 0.005):
        raw.notes.append(f"The figures under '{name}' add up to {total:g}, and are scaled to add up to 1.")
        shares /= total
    raw.probabilities = pd.Series(shares, index=keys.scenarios)


def add_periods(raw: RawSeries, keys: Keys, part: TableLayout, options: ReadOptions) -> None:
    """scenario, asset, 1, 2, 3 …, or a fact sheet's year, Jan, Feb …"""
    table = keys.table
    for series, columns in _blocks(raw, keys, part):
        if part.kind == "history":
            raw.series.append(_with_months(series, part, columns))
        else:
            periods, columns = _periods(table, part, columns, options)
            raw.series.append(replace(series, columns=columns[None], periods=periods))
    if (
        part.kind == "scenarios"
        and not part.having("names")
        and len({each.name for each in part.columns.values()}) < 2
    ):
        raw.rows = "periods" if part.turned else "scenarios"
    past = [column for column in part.having("ignore") if column > part.having(*SERIES)[0]]
    if others := [
        table.heading(part, at) or table.column_name(at)
        for at in past
        if table.is_number[keys.rows, at].any()
    ]:
        raw.notes.append(f"{table.title}: left out, as they are no periods: {listed(others)}.")


def add_scenarios(raw: RawSeries, keys: Keys, part: TableLayout, options: ReadOptions) -> None:
    """period, asset, trial 1, trial 2 …"""
    table = keys.table
    for series, columns in _blocks(raw, keys, part):
        scenarios, order = in_order(len(columns)), np.arange(len(columns))
        if part.header_row is not None:
            is_data = np.ones(len(columns), dtype=bool)
            scenarios, order = read_scenarios(table.transposed, columns, part.header_row, is_data)
        if len(scenarios) < len(columns):
            raise InputError(
                f"{table.title}, {table.row_name(part.header_row or 0)} names a scenario twice, or leaves "
                "one unnamed. Give each its own number."
            )
        raw.series.append(replace(series, columns=columns[order.argsort(), None], scenarios=scenarios))


def _blocks(raw: RawSeries, keys: Keys, part: TableLayout) -> Iterator[tuple[Series, Ints]]:
    """Each asset, with its rows, and its columns. The rows name it, or its columns do, or the table."""
    table = keys.table
    by_name = defaultdict(list)
    for column in part.having(*SERIES):
        by_name[part.columns[column].name or ""].append(column)
    names = part.having("names")
    above = table.words(slice(max(0, part.top - (4 if part.name else 20)), part.top))
    for asset, own in read_assets(keys, names[0]) if names else [("", keys)]:
        grid = own.row_grid(asset)
        for block, columns in by_name.items():
            name = f"{asset} {block}".strip() or part.name or table.name
            first = part.columns[columns[0]]
            role = "figures" if names or first.role == "value" else first.role
            place = table, grid, np.array(columns), keys.periods, keys.scenarios, raw.part
            yield Series(name, *place, role, first.units, heading=above), np.array(columns)


def _labels(table: Table, part: TableLayout, columns: Ints) -> list[Cell]:
    """The columns' headings, less their asset's name in one such as "Stocks_Y1"."""
    assert part.header_row is not None
    index, cells = table.distinct(part.header_row, columns)
    labels = [cells[at] for at in index]
    splits = [
        split for label in labels if isinstance(label, str) and (split := words.asset_and_period(label))
    ]
    assets = {asset for asset, _ in splits if any(map(str.isalpha, asset)) and not words.is_key(asset)}
    is_joined = part.columns[columns[0]].name and len(splits) == len(labels) and len(assets) == 1
    return [period for _, period in splits] if is_joined else labels


def _periods(table: Table, part: TableLayout, columns: Ints, options: ReadOptions) -> tuple[Periods, Ints]:
    """The periods, and their columns in order of time. Under headings that are no periods, as they stand."""
    if part.header_row is None:
        return unlabelled(len(columns)), columns
    corner = next(filter(None, (table.heading(part, column) for column in sorted(part.columns))), "")
    periods, steps = read_periods(_labels(table, part, columns), words.corner_unit(corner), options.dates)
    if not len(periods):
        return unlabelled(len(columns)), columns
    if steps.min() < 0:
        column = columns[steps.argmin()]
        raise InputError(
            f"{table.place(part.header_row, column)}: '{table.heading(part, column)}' is no period like the "
            "other headings. Correct it, or ignore its column."
        )
    if len(periods) < len(columns):
        twice = periods.label(int(np.bincount(steps).argmax()))
        raise InputError(
            f"{table.title}, {table.row_name(part.header_row)} names period {twice} twice. Correct one."
        )
    return periods, columns[steps.argsort()]


def _with_months(series: Series, part: TableLayout, columns: Ints) -> Series:
    """A row for each year, whose columns are its months or its quarters."""
    count = len(columns)
    if count not in (4, 12) or series.periods.dates[0].month:
        raise InputError(
            f"{series.table.title}: a history with periods across needs a row for each year, and 12 months "
            f"or 4 quarters across, not {count} columns. Ignore any other column. If the dates are across "
            "the top, swap the rows and columns instead."
        )
    order = np.arange(count)
    if part.header_row is not None:
        numbers = part_numbers(_labels(series.table, part, columns))
        order = numbers.argsort() if sorted(numbers) == list(order + 1) else order
    labels = [
        100.0 * date.year + (at + 1) * 12 // count for date in series.periods.dates for at in range(count)
    ]
    rows, every = np.repeat(series.rows, count, axis=1), np.tile(columns[order], len(series.periods))
    return replace(
        series, rows=rows, columns=every[None], periods=read_periods(labels, None, None, past=True)[0]
    )


def best_value_column(keys: Keys, columns: Sequence[int], names: Sequence[str]) -> int | None:
    """Which of the columns is plainly the asset's figure: its total return, or its adjusted close."""
    plain = [words.plain(name) for name in names]
    if named := [plain.index(name) for name in BEST_VALUES if name in plain]:
        return named[0]
    if len(sets := price_quotes(keys, columns)) == 1:
        adjusted = _beside(keys, columns, sets[0])[0]
        return adjusted[0] if len(adjusted) == 1 else sets[0][0]
    generic = [at for at, name in enumerate(names) if words.is_value(name)]
    return generic[0] if len(generic) == 1 else None


def price_quotes(keys: Keys, columns: Sequence[int]) -> list[tuple[int, ...]]:
    """Each close with its high, low and any open, as positions in `columns`. No other price is between."""
    if len(keys.scenarios) > 1 or not keys.periods.dates or len(columns) < 3:
        return []
    prices = _prices(keys, columns)
    return _runs(prices, 4, _as_quote) or _runs(prices, 3, _as_range)


def _runs(
    prices: Floats, size: int, order_of: Callable[[Floats], tuple[int, ...] | None]
) -> list[tuple[int, ...]]:
    left, sets = _price_columns(prices), []
    while len(left) >= size:
        run = prices[:, left[:size]]
        if order := order_of(run[(run > 0).all(axis=1)]):
            sets.append(tuple(left[at] for at in order))
        left = left[size if order else 1 :]
    return sets


def is_lone_quote(keys: Keys, columns: Sequence[int], quote: tuple[int, ...]) -> bool:
    """Whether the other columns are only its volume and the like, and none is another asset's price."""
    return not _beside(keys, columns, quote)[1]


def _beside(keys: Keys, columns: Sequence[int], quote: tuple[int, ...]) -> tuple[list[int], list[int]]:
    """The other prices: those that move with its close, as an adjusted one does, and the rest."""
    prices = _prices(keys, columns)
    is_whole = np.all((prices % 1 == 0) | np.isnan(prices), axis=0)
    others = [at for at in _price_columns(prices) if at not in quote and is_whole[at] <= is_whole[quote[0]]]
    adjusted = [at for at in others if _moves_with(prices, at, quote[0])]
    return adjusted, [at for at in others if at not in adjusted]


def _price_columns(prices: Floats) -> list[int]:
    """The columns that build on the figure before, as a price does and a volume or a return does not."""
    logs = [np.log(each[each > 0]) if not (each < 0).any() else each[:0] for each in prices.T]
    return [
        at
        for at, each in enumerate(logs)
        if len(each) > 5 and np.std(np.diff(each)) < min(1.2 * np.std(each), 0.35) and np.ptp(each)
    ]


def _prices(keys: Keys, columns: Sequence[int]) -> Floats:
    """The latest rows, in order of time. Old records often have only a close."""
    return keys.table.numbers[keys.rows[keys.step.argsort()[-300:]]][:, columns]


def _as_quote(four: Floats) -> tuple[int, ...] | None:
    """The close lies between the low and the high, and the open is near the close before."""
    if len(four) < 6 or np.median(four.max(axis=1) / four.min(axis=1)) > 1.8:
        return None
    if not np.ptp(four, axis=1).any():
        # A fund is priced once a day, so its four are one.
        return (3, 0, 1, 2) if np.median(four) > 2 and np.ptp(four) else None
    logs = np.log(four)
    gaps = {}
    for order in permutations(range(4)):
        close, opening, high, low = logs.T[list(order)]
        gap, move = np.median(np.abs(opening[1:] - close[:-1])), np.median(np.abs(close - opening))
        is_between = np.mean((low <= close) & (close <= high)) > 0.95
        is_inside = np.mean((low <= opening) & (opening <= high)) > 0.95
        # Four assets that started together keep their order for long stretches, and wander apart.
        changes_sides = np.mean(np.diff(close > opening)) > 0.25
        if is_between and (gap < 0.3 * move or (is_inside and changes_sides)):
            gaps[order] = gap
    return min(gaps, key=gaps.__getitem__, default=None)


def _as_range(three: Floats) -> tuple[int, ...] | None:
    """A close jumps about between its low and high. An asset between two others keeps its place."""
    if len(three) < 12:
        return None
    order = three.mean(axis=0).argsort().tolist()
    low, close, high = three.T[order]
    if np.mean((low <= close) & (close <= high) & (low < high)) < 0.95 or np.median(high / low) > 1.8:
        return None
    place = (close - low)[low < high] / (high - low)[low < high]
    return (order[1], order[2], order[0]) if np.median(np.abs(np.diff(place))) > 0.15 else None


def _moves_with(prices: Floats, one: int, other: int) -> bool:
    moves = np.diff(np.log(prices[:, [one, other]][(prices[:, [one, other]] > 0).all(axis=1)]), axis=0)
    return len(moves) > 5 and bool(np.median(np.abs(np.diff(moves))) < 0.15 * np.median(np.abs(moves[:, 1])))
