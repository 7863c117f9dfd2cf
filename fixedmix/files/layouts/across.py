"""Scenarios of several assets in one table, with the periods or the scenarios across the top."""

from collections import defaultdict

import numpy as np

from ..description import Description
from ..finding.rows import read_keys
from ..labels import words
from ..labels.header import HEAD_ROWS
from ..labels.periods import read_periods
from ..options import ReadOptions
from ..tables import Cell, Table
from .headers import are_periods, key_rows, period_header, time_columns
from .roles import with_probabilities


def periods_across(table: Table, options: ReadOptions) -> list[Description] | None:
    """scenario, asset, 1, 2, 3 …"""
    for row, line in key_rows(table):
        scenario = next((column for column, name in enumerate(line) if words.is_scenario(name)), None)
        if scenario is None or (across := period_header(table, row, options)) is None:
            continue
        if (asset := _asset_column(table, row, line, [scenario, *across[1]])) is not None:
            draft = Description("scenarios", header_row=row, across="periods")
            draft = draft.with_roles(scenario=[scenario], names=[asset], figures=across[1])
            return [_with_others(table, draft, line, options)]
    return None


def scenarios_across(table: Table, options: ReadOptions) -> list[Description] | None:
    """period, asset, trial 1, trial 2 …"""
    for row, line in key_rows(table):
        times = time_columns(table, row, line)
        columns = [at for at, name in enumerate(line) if words.numbered(name) and at not in times]
        if not times or not words.are_scenario_labels([line[at] for at in columns]):
            continue
        if (asset := _asset_column(table, row, line, [*times, *columns])) is not None:
            draft = Description("scenarios", header_row=row, across="scenarios")
            draft = draft.with_roles(period=times, names=[asset], figures=columns)
            if read_keys(table, draft, options):
                return [_with_others(table, draft, line, options)]
    return None


def assets_and_periods_across(table: Table, options: ReadOptions) -> list[Description] | None:
    """scenario, Stocks 1, Stocks 2, Bonds 1 …, on one header row or two."""
    keyed = key_rows(table)
    named = ((row, at) for row, line in keyed for at, name in enumerate(line) if words.is_scenario(name))
    key_row, scenario = next(named, (None, 0))
    if key_row is None:
        return None
    for row in range(max(0, key_row - 1), min(key_row + 2, table.height - 1, HEAD_ROWS)):
        for labels in _split_labels(table.line(row)), _stacked_labels(table, row):
            if len(blocks := _blocks(labels, options)) > 1:
                first = key_row + 1 if key_row > row else None
                draft = Description("scenarios", header_row=row, first_row=first, across="periods")
                for name, columns in blocks.items():
                    draft = draft.with_fields(columns, role="figures", name=name)
                return [
                    _with_others(table, draft.with_roles(scenario=[scenario]), table.line(key_row), options)
                ]
    return None


def _with_others(table: Table, draft: Description, line: list[str], options: ReadOptions) -> Description:
    others = {column: name for column, name in enumerate(line) if name and column not in draft.columns}
    draft = draft.with_roles(ignore=others)
    keys = read_keys(table, draft, options) if others else None
    return with_probabilities(keys, draft, others) if keys else draft


def _asset_column(table: Table, row: int, line: list[str], taken: list[int]) -> int | None:
    """The column of words, preferably one named for assets."""
    others = sorted(set(range(table.width)) - set(taken))
    rows = np.arange(row + 1, table.height)
    texts = [column for column in others if table.is_text[rows, column].any()]
    named = [column for column in texts if words.is_asset(line[column])]
    repeating = [column for column in texts if 1 < len(table.distinct(rows, column)[1]) <= len(rows) / 2]
    keys = len(table.distinct(rows, taken[0])[1])
    return next(iter(named + repeating * (keys < 0.7 * len(rows))), None)


def _split_labels(line: list[str]) -> dict[int, tuple[str, Cell]]:
    return {column: parts for column, label in enumerate(line) if (parts := words.asset_and_period(label))}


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


def _blocks(labels: dict[int, tuple[str, Cell]], options: ReadOptions) -> dict[str, list[int]]:
    """Each asset's columns, or nothing unless every asset has a run of periods."""
    by_asset: dict[str, dict[int, Cell]] = defaultdict(dict)
    for column, (asset, label) in labels.items():
        by_asset[asset][column] = label
    for cells in by_asset.values():
        periods = read_periods(list(cells.values()), None, options.dates)[0]
        if len(periods) < max(2, len(cells)) or not are_periods(periods, list(cells.values()), len(cells)):
            return {}
    return {asset: list(cells) for asset, cells in by_asset.items()}
