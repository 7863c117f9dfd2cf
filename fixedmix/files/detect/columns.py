"""What every detector needs: the rows that could be a header, and the role and name of each column."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...arrays import Ints
from ...errors import InputError
from ..extract.columns import (
    BEST_VALUES,
    best_value_column,
    is_clean,
    is_lone_quote,
    price_quotes,
    scenario_shares,
)
from ..extract.keys import HEAD_ROWS, Header, Keys, filled_labels, header_above, is_numeric, is_whole, sample
from ..extract.rows import matching
from ..formats import Table
from ..layout import KEYS, TableLayout
from ..options import ReadOptions
from ..parse import words
from ..parse.dates import Periods, read_periods
from ..parse.numbers import Cell

_LESS_RISK_FREE = re.compile(r"(.+?) ?(?:[-−–_.]|minus|less|(?<=mkt)) ?(rf|risk.?free)", re.I)


def key_rows(table: Table) -> list[tuple[int, list[str]]]:
    """The first rows that name a key, with their cells."""
    rows = np.flatnonzero(table.is_text[:HEAD_ROWS].any(axis=1)).tolist()
    lines = ((row, table.line(row)) for row in rows if row + 1 < table.height)
    return [(row, line) for row, line in lines if any(map(words.is_key, {*line[:60], *line[-10:]}))]


def time_columns(table: Table, row: int, line: list[str]) -> dict[int, str]:
    """The columns named for time, with their units, but not returns under a ticker such as T."""
    named = {column: unit for column, name in enumerate(line) if (unit := words.time_unit(name)) is not None}
    return {column: unit for column, unit in named.items() if _could_be_time(table, row, column)}


def _could_be_time(table: Table, row: int, column: int) -> bool:
    figures = sample(table, row, column)
    if len(figures) and not figures.any():
        return False
    if table.is_text[row + 1 : row + 3000, column].sum() > len(figures) or is_whole(figures):
        return True
    gaps = np.diff(np.unique(figures))
    is_even = len(gaps) > 1 and np.quantile(gaps, 0.8) < 1.3 * np.quantile(gaps, 0.2)
    return bool(is_even and figures.min() >= 0 and figures.max() >= 1)


def period_header(table: Table, row: int, options: ReadOptions, left: int = 0) -> tuple[Periods, Ints] | None:
    """The periods that head this row's columns, and those columns, if the row is such a header."""
    columns = left + np.flatnonzero(table.is_filled[row, left:])
    index, cells = table.distinct(row, columns)
    corner = words.corner_unit(table.text(row, columns[0])) if len(columns) else None
    periods, steps = read_periods(cells, corner, options.dates)
    is_period = steps[index] >= 0
    if is_period.sum() < max(1, len(columns) - 8) or not are_periods(periods, cells, is_period.sum()):
        return None
    return periods, columns[is_period]


def are_periods(periods: Periods, cells: list[Cell], count: int) -> bool:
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


def with_columns(keys: Keys, draft: TableLayout, options: ReadOptions) -> TableLayout | None:
    """The `draft`, which has the keys' roles, completed; None if there is no column of figures."""
    table = keys.table
    names, picks = _labelling(keys, draft, options)
    draft = draft.with_roles(names=names, pick=picks)
    others = [column for column in range(table.width) if column not in draft.columns]
    numeric = [column for column in others if is_numeric(keys, column)]
    header = header_above(table, int(keys.rows.min()), numeric or others or [0], draft.header_row)
    _check_widths(table, header, keys.rows)
    if draft.header_row is None:
        draft = replace(draft, header_row=header.row)
    draft = with_probabilities(keys, draft, {column: header.names[column] for column in numeric})
    if not (figures := [column for column in numeric if column not in draft.columns]):
        return None
    texts = [column for column in others if header.names[column] or table.is_filled[keys.rows, column].any()]
    draft = draft.with_roles(ignore=set(texts) - set(numeric), figures=figures)
    is_lone = sum(bool(header.names[column]) for column in figures) < 2
    for column in [*texts, *figures]:
        name = header.names[column]
        if name and name != table.heading(draft, column) and not (is_lone and words.is_value(name)):
            draft = draft.with_fields([column], name=name)
    if names:
        return draft.with_fields(figures, role="value")
    wanted = set(map(words.key, options.columns or ()))
    chosen = [column for column in figures if words.key(header.names[column]) in wanted]
    # Columns that the user asks for by their headings are taken as they stand.
    draft = draft if chosen else _with_quotes(keys, draft, header, options)
    return _with_risk_free(draft, header, chosen)


def with_probabilities(keys: Keys, draft: TableLayout, names: dict[int, str]) -> TableLayout:
    """A column headed "p" holds the probabilities only if it adds up as they would."""
    for column, name in names.items():
        if not draft.having("scenario") or not (words.is_probability(name) or words.is_weight(name)):
            continue
        shares, fault = scenario_shares(keys, column)
        is_sound = fault is None and abs(shares.sum() - 1) <= 0.005
        if np.isfinite(shares).any() and (len(name) > 1 or is_sound):
            own = None if name == keys.table.heading(draft, column) else name
            draft = draft.with_fields([column], role="probability", name=own)
    return draft


def _with_quotes(keys: Keys, draft: TableLayout, header: Header, options: ReadOptions) -> TableLayout:
    """A price service's columns are one asset, and so is the column that the user names for the values."""
    figures = draft.having("figures")
    names = [header.names[column] for column in figures]
    if len(figures) < 2 or is_clean(keys.table, draft):
        return draft
    plain = list(map(words.plain, names))
    is_named = {"open", "high", "low"} <= set(plain) or (
        len(set(plain)) == len(plain)
        and any(map(words.is_quote_part, names))
        and all(words.is_quote_part(name) or name in BEST_VALUES for name in plain)
    )
    sets = [] if is_named else price_quotes(keys, figures)
    is_one = len(sets) == 1 and is_lone_quote(keys, figures, sets[0])
    if is_named or is_one or (options.value_column and matching(options.value_column, names)):
        paid = [column for column, name in zip(figures, plain, strict=True) if name == "dividends"]
        return draft.with_fields(figures, role="value").with_fields(paid, role="ignore")
    return draft.with_fields([figures[at] for each in sets for at in each[1:]], role="ignore")


def _with_risk_free(draft: TableLayout, header: Header, chosen: list[int]) -> TableLayout:
    """ "Mkt-RF" beside "RF" is the market, once the one is added back to the other."""
    figures = draft.having("figures")
    for column in figures:
        match = _LESS_RISK_FREE.fullmatch(header.names[column])
        free = [at for at in figures if match and words.key(header.names[at]) == words.key(match[2])]
        if match and free and match[1] not in header.names and column not in chosen:
            draft = draft.with_fields([column], role="excess", name=match[1])
            draft = draft.with_fields(free[:1], role="risk-free")
    return draft


def _check_widths(table: Table, header: Header, rows: Ints) -> None:
    """A row longer than the header has had its cells pushed to the right."""
    if header.row is None or header.row >= len(table.widths):
        return
    width = table.widths[header.row]
    if len(longer := np.flatnonzero(table.is_number[rows, width:].any(axis=1))):
        raise InputError(
            f"{table.title}, row {rows[longer[0]] + 1} has more cells than the {width} in the header. Name "
            "every column, and put quotes around any figure or name that holds the separator."
        )


def _labelling(keys: Keys, draft: TableLayout, options: ReadOptions) -> tuple[list[int], list[int]]:
    """The columns that tell apart the rows of one scenario and period: the assets' names, and the picks."""
    table, some = keys.table, keys.rows[:3000]
    line = {column: table.heading(draft, column) for column in range(table.width)}
    others = [column for column in line if column not in draft.having(*KEYS)]
    labelled = [column for column in others if table.is_text[some, column].mean() > 0.5]
    figures = [column for column in others if table.is_number[some, column].any() and column not in labelled]
    coded = [
        column
        for column in figures[:-1]
        if (words.is_asset(line[column]) or words.is_variant(line[column]) or options.kind == "history")
        and is_whole(table.numbers[some, column])
    ]
    if not labelled + coded or not (draft.having("scenario") or draft.kind == "history"):
        return [], []
    values = [line[column] for column in figures if not words.is_probability(line[column])]
    pairs = keys.scenario * len(keys.periods) + keys.step
    if len(keys.rows) < min(1.3 * (distinct := len(pd.unique(pairs))), distinct + 5):
        named = [column for column in labelled if words.is_asset(line[column])][:1]
        is_lone = named and len(values) == 1 and len(table.distinct(keys.rows, named[0])[1]) == 1
        return named if is_lone else [], []
    candidates = sorted(labelled + coded, key=lambda at: (not words.is_asset(line[at]), at in coded))
    tellers = telling_apart(table, keys.rows, pairs, candidates)
    values = [
        line[column] for column in figures if column not in tellers and not words.is_probability(line[column])
    ]
    # Beside several assets' columns, the labels are countries or the like.
    is_long = len(values) == 1 or options.value_column or best_value_column(keys, [], values) is not None
    names = [
        column
        for column in tellers
        if words.is_asset(line[column]) or (is_long and not words.is_variant(line[column]))
    ][:1]
    return names, [column for column in tellers if column not in names]


def telling_apart(table: Table, rows: Ints, groups: Ints, candidates: Sequence[int]) -> list[int]:
    """The first of the `candidates` that between them give nearly every row of a group its own labels."""
    chosen: list[int] = []
    count = len(pd.unique(groups))
    for column in candidates:
        index, cells = filled_labels(table, rows, column)
        finer, distinct = pd.factorize(groups * len(cells) + index)
        if len(cells) <= min(2000, len(rows) / 2 + 1) and len(distinct) >= min(1.15 * count, len(rows)):
            chosen, groups, count = [*chosen, column], finer, len(distinct)
        if chosen and count >= 0.9 * len(rows):
            return chosen
    return chosen if 1.3 * count >= len(rows) else []
