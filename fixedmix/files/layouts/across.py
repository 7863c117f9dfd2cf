"""Scenarios of several assets in one table, with the periods or the scenarios across the top."""

import re
from collections import defaultdict

import numpy as np

from ...arrays import Ints
from ...errors import InputError
from ..options import ReadOptions
from ..tables import Cell, Table
from . import words
from .found import Found, Series
from .header import HEAD_ROWS, set_aside
from .keyed import read_probabilities
from .keys import Keys, key_rows, read_assets, read_scenarios, read_steps, time_columns
from .periods import Periods, read_periods, unlabelled

_ASSET_AND_PERIOD = re.compile(r"(.+?)[ _.:-]+((?:year|yr|month|quarter|period|[ymqtp])?[ _]?\d+)", re.I)


def periods_across(table: Table, options: ReadOptions) -> Found | None:
    """scenario, asset, 1, 2, 3 …"""
    for row, line in key_rows(table):
        scenario = next((column for column, name in enumerate(line) if words.is_scenario(name)), None)
        if scenario is None or (across := period_header(table, row, options)) is None:
            continue
        periods, columns = across
        asset = _asset_column(table, row, line, [scenario, *columns])
        if asset is not None:
            found = Found(table)
            keys = _scenario_keys(found, row, scenario, columns)
            for name, own in read_assets(keys, asset):
                found.series.append(
                    Series(name, table, own.row_grid(name), columns[None], periods, keys.scenarios)
                )
            return found
    return None


def scenarios_across(table: Table, options: ReadOptions) -> Found | None:
    """period, asset, trial 1, trial 2 …"""
    for row, line in key_rows(table):
        times = time_columns(table, row, line)
        columns = np.array([at for at, name in enumerate(line) if words.numbered(name) and at not in times])
        if not times or not words.are_scenario_labels([line[at] for at in columns]):
            continue
        asset = _asset_column(table, row, line, [*times, *columns])
        rows = np.arange(row + 1, table.height)
        periods, step, key = read_steps(table, rows, times, options)
        if asset is None or not len(periods):
            continue
        found, is_data = Found(table), step >= 0
        set_aside(found, table, rows, is_data, key, "period")
        scenarios, order = read_scenarios(table.transposed, columns, row, np.ones(len(columns), dtype=bool))
        if len(scenarios) < len(columns):
            raise InputError(
                f"{table.title}, row {row + 1} names a scenario twice. Give each its own number."
            )
        keys = Keys(table, row, [], rows[is_data], 0 * step[is_data], scenarios[:1], step[is_data], periods)
        for name, own in read_assets(keys, asset):
            found.series.append(
                Series(name, table, own.row_grid(name), columns[order.argsort(), None], periods, scenarios)
            )
        return found
    return None


def assets_and_periods_across(table: Table, options: ReadOptions) -> Found | None:
    """scenario, Stocks 1, Stocks 2, Bonds 1 …, on one header row or two."""
    keyed = key_rows(table)
    named = ((row, at) for row, line in keyed for at, name in enumerate(line) if words.is_scenario(name))
    key_row, scenario = next(named, (None, 0))
    if key_row is None:
        return None
    for row in range(max(0, key_row - 1), min(key_row + 2, table.height - 1, HEAD_ROWS)):
        for labels in _split_labels(table.line(row)), _stacked_labels(table, row):
            blocks = _blocks(labels, options)
            if len(blocks) > 1:
                found = Found(table)
                every = np.concatenate([columns for _, columns in blocks.values()])
                keys = _scenario_keys(found, max(row, key_row), scenario, every, key_row)
                grid = keys.row_grid()
                for name, (periods, columns) in blocks.items():
                    found.series.append(Series(name, table, grid, columns[None], periods, keys.scenarios))
                return found
    return None


def period_header(table: Table, row: int, options: ReadOptions, left: int = 0) -> tuple[Periods, Ints] | None:
    """The periods that head this row's columns, with the column of each, if the row is such a header."""
    columns = left + np.flatnonzero(table.is_filled[row, left:])
    index, cells = table.distinct(row, columns)
    corner = (
        words.time_unit(table.text(row, columns[0]).split("/")[-1].split("\\")[-1]) if len(columns) else None
    )
    periods, steps = read_periods(cells, corner, options.dates)
    steps = steps[index]
    is_period = steps >= 0
    if is_period.sum() < max(1, len(columns) - 8) or not _are_periods(periods, cells, is_period.sum()):
        return None
    if len(periods) < is_period.sum():
        twice = periods.label(int(np.bincount(steps[is_period]).argmax()))
        raise InputError(f"{table.title}, {table.row_name(row)} names period {twice} twice. Correct one.")
    return periods, columns[is_period][steps[is_period].argsort()]


def _are_periods(periods: Periods, cells: list[Cell], count: int) -> bool:
    """Labels count up from the start in even steps; returns and levels do not."""
    if len(periods) < 0.8 * count:
        return False
    gaps = np.diff(periods.times)
    if periods.dates:
        return len(gaps) > 0 or any(isinstance(cell, str) for cell in cells)
    if part := words.numbered(periods.labels[-1]):
        word = words.plain(part[0])
        is_for_time = (
            words.time_unit(word) is not None or words.is_value(word) or len(word) < 2 or word == "col"
        )
        if word and not is_for_time:
            return False
    if not len(gaps):
        return periods.times[0] == 1 and any(isinstance(cell, str) for cell in cells)
    stride = float(np.median(gaps))
    is_usual = any(abs(stride - usual) < 0.01 * max(1, usual) for usual in (1, 3, 12, 1 / 4, 1 / 12))
    is_even = np.mean(np.abs(gaps - stride) < 0.011) >= 0.7
    return bool(is_usual and is_even and min(abs(periods.times[0]), abs(periods.times[0] - stride)) < 0.01)


def _asset_column(table: Table, row: int, line: list[str], taken: list[int]) -> int | None:
    """The column of words, preferably one named for assets."""
    others = sorted(set(range(table.width)) - set(taken))
    rows = np.arange(row + 1, table.height)
    texts = [column for column in others if table.is_text[rows, column].any()]
    named = [column for column in texts if words.is_asset(line[column])]
    repeating = [column for column in texts if 1 < len(table.distinct(rows, column)[1]) <= len(rows) / 2]
    keys = len(table.distinct(rows, taken[0])[1])
    return next(iter(named + repeating * (keys < 0.7 * len(rows))), None)


def _scenario_keys(found: Found, row: int, column: int, figures: Ints, key_row: int | None = None) -> Keys:
    table = found.table
    rows = np.arange(row + 1, table.height)
    has_figures = np.any(table.is_number[row + 1 :, figures], axis=1)
    scenarios, scenario = read_scenarios(table, rows, column, has_figures)
    is_data = has_figures & (scenario >= 0)
    if not is_data.any():
        raise InputError(f"{table.title} has a header but no figures below it. Add the scenarios' rows.")
    set_aside(found, table, rows, is_data, column, "scenario")
    steps = np.zeros(is_data.sum(), dtype=np.int64)
    keys = Keys(table, row, [column], rows[is_data], scenario[is_data], scenarios, steps, unlabelled(1))
    for at, name in enumerate(table.line(row if key_row is None else key_row)):
        read_probabilities(found, keys, at, name)
    return keys


def _split_labels(line: list[str]) -> dict[int, tuple[str, Cell]]:
    """ "Stocks_Y1" into the asset and the period."""
    labels: dict[int, tuple[str, Cell]] = {}
    for column, label in enumerate(line):
        if match := _ASSET_AND_PERIOD.fullmatch(label):
            labels[column] = match[1], match[2]
    return labels


def _stacked_labels(table: Table, row: int) -> dict[int, tuple[str, Cell]]:
    """The asset from the row above, where a merged cell names it once."""
    labels: dict[int, tuple[str, Cell]] = {}
    asset = ""
    for column in range(table.width if row else 0):
        asset = table.text(row - 1, column) or asset
        label = float(table.numbers[row, column]) if table.is_number[row, column] else table.text(row, column)
        if asset and label != "" and not words.is_key(asset):
            labels[column] = asset, label
    return labels


def _blocks(labels: dict[int, tuple[str, Cell]], options: ReadOptions) -> dict[str, tuple[Periods, Ints]]:
    """Each asset's periods and their columns, or nothing unless every asset has a run of periods."""
    by_asset: dict[str, dict[int, Cell]] = defaultdict(dict)
    for column, (asset, label) in labels.items():
        by_asset[asset][column] = label
    blocks = {}
    for asset, cells in by_asset.items():
        periods, steps = read_periods(list(cells.values()), None, options.dates)
        if len(periods) < max(2, len(cells)) or not _are_periods(periods, list(cells.values()), len(cells)):
            return {}
        blocks[asset] = periods, np.array(list(cells))[steps.argsort()]
    return blocks
