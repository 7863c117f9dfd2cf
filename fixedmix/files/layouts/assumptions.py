"""A table of expected returns and volatilities, a matrix of correlations, or both."""

import re

import numpy as np

from ...errors import InputError
from ..options import ReadOptions
from ..tables import Table
from . import words
from .found import Found, Moments
from .header import HEAD_ROWS
from .keyed import value_column
from .matrix import find_matrix

_VOLATILITY = re.compile(
    r"\b(vol|vols|volatilit\w+|sd|std|stdev|stddev|stdv|st dev|s d|deviation|sigma|σ|risk|risiko|risque|"
    r"standardabweichung|ecart type|variance)\b"
)
_MEAN = re.compile(
    r"\b(mean|means|er|e r|mu|μ|return|returns|ret|expected|exp|average|avg|arith\w*|geo\w*|compound|cagr|"
    r"rendite|rendement|rendimento|rentabilidad|forecast)\b"
)
_NEITHER = re.compile(r"\b(sharpe|ratio|premium|free|yield|percentile|parity|low|min|max|bonds?|funds?)\b")
_COMPOUND = re.compile(r"\b(geo|geom|geometri\w+|compound\w*|cagr)\b")
_ARITHMETIC = re.compile(r"\barith\w*")


def assumptions(table: Table, options: ReadOptions) -> Found | None:
    if min(table.height, table.width) > 400 or table.count > 100_000:
        return None
    found = Found(table)
    found.matrix = find_matrix(table)
    found.moments = _moments(found, table, options) or _moments(found, table.transposed, options)
    if found.moments is None and (found.matrix or options.kind == "assumptions"):
        found.moments = _unheaded(found)
    if found.moments and not found.matrix:
        found.matrix = find_matrix(table, found.moments)
    return found if found.moments or found.matrix else None


def _moments(found: Found, table: Table, options: ReadOptions) -> Moments | None:
    """Beside a matrix, which may hold the variances, a column of means is enough."""
    rows = np.flatnonzero(table.is_text[:HEAD_ROWS].any(axis=1)).tolist()
    headers = [_Header(table, row, _matrix_heads(found, table)) for row in rows]
    for header in sorted(headers, key=lambda each: not each.risks):
        if not header.means or not (header.risks or found.matrix):
            continue
        assets = _asset_rows(table, header.row, header.means + header.risks[:1])
        if assets and not words.are_scenario_labels(list(assets)):
            return _chosen_columns(found, table, header, assets, options)
    return None


class _Header:
    """One row read as headings: its `names`, and the columns that it names for `means` and for `risks`."""

    def __init__(self, table: Table, row: int, taken: set[tuple[int, int]]) -> None:
        self.row = row
        self.names = _stacked_names(table, row)
        has_figures = np.any(table.is_number[row + 1 : row + 5], axis=0)
        plain = {
            column: words.plain(name)
            for column, name in enumerate(self.names)
            if has_figures[column] and len(name) < 60 and (column, row) not in taken
        }
        plain = {column: name for column, name in plain.items() if not _NEITHER.search(name)}
        self.risks = [column for column, name in plain.items() if _VOLATILITY.search(name)]
        self.means = [
            column for column, name in plain.items() if _MEAN.search(name) and column not in self.risks
        ]


def _chosen_columns(
    found: Found, table: Table, header: _Header, assets: dict[str, int], options: ReadOptions
) -> Moments:
    names = [header.names[column] for column in header.means]
    wanted = [name for name in names if _means_are(name) == (options.means or "arithmetic")]
    mean = header.means[value_column(found, names, options, wanted[0] if len(wanted) == 1 else None)]
    variances = [column for column in header.risks if "varian" in header.names[column].lower()]
    risk = min(header.risks, key=lambda at: (at in variances, at < mean, abs(at - mean)), default=None)
    stated = _means_are(header.names[mean])
    if stated is None and len(names) == 1:
        stated = _means_are(
            f"{table.words(slice(0, header.row + 2))} {table.words(slice(max(assets.values()) + 1, None))}"
        )
    return Moments(table, assets, mean, risk, risk in variances, stated, header.names[mean])


def _matrix_heads(found: Found, table: Table) -> set[tuple[int, int]]:
    """The cells that head the matrix, where an asset named "Absolute return" is no column of means."""
    matrix = found.matrix
    if matrix is None:
        return set()
    across, down = (matrix.columns, matrix.rows) if matrix.table is table else (matrix.rows, matrix.columns)
    return {(column, row) for column in across for row in range(down[0] - 3, down[-1] + 1)}


def _stacked_names(table: Table, row: int) -> list[str]:
    """The row's headings, joined to those above where a heading runs over two rows or spans two columns."""
    line = table.line(row)
    if row == 0 or table.is_number[row - 1].any() or not table.is_text[row - 1, 1:].any():
        return line
    names, above = [], ""
    for column, name in enumerate(line):
        label = table.text(row - 1, column)
        above = label if label or not name else above
        is_needed = line.count(name) > 1 or not (
            _MEAN.search(words.plain(name)) or _VOLATILITY.search(words.plain(name))
        )
        names.append(f"{above} {name}".strip() if is_needed and len(above) < 40 and name else name)
    return names


def _figure_rows(table: Table, head: int, columns: list[int]) -> list[int]:
    """Down to the next header, or to a matrix that has none. Rows without figures are headings or notes."""
    rows: list[int] = []
    for row in range(head + 1, table.height):
        if table.is_number[row, columns].any():
            if rows and row > rows[-1] + 1 and table.numbers[row, columns[0]] == 1:
                break
            rows.append(row)
        elif rows and not all(words.is_missing(table.text(row, column)) for column in columns):
            break
    return rows


def _asset_rows(table: Table, head: int, columns: list[int]) -> dict[str, int]:
    """Each asset's row. The column with most names holds the assets; any other groups them."""
    rows = _figure_rows(table, head, columns)
    texts = [column for column in range(table.width) if rows and table.is_text[rows, column].mean() > 0.6]
    texts = [column for column in texts if column < min(columns)] or texts
    if not texts:
        return {}
    column = max(
        texts, key=lambda at: (len(table.distinct(rows, at)[1]), words.is_asset(table.text(head, at)), -at)
    )
    named: dict[str, int] = {}
    for row in rows:
        name = table.text(row, column)
        if name in named or (not name and row < rows[-1]):
            fault = (
                f"repeats '{name}', which is in {table.row_name(named[name])}" if name else "names no asset"
            )
            raise InputError(f"{table.title}, {table.row_name(row)} {fault}. Give each asset its own name.")
        if name:
            named[name] = row
    return named


def _means_are(text: str) -> str | None:
    plain = words.plain(text)
    is_compound, is_arithmetic = bool(_COMPOUND.search(plain)), bool(_ARITHMETIC.search(plain))
    return None if is_compound == is_arithmetic else "compound" if is_compound else "arithmetic"


def _unheaded(found: Found) -> Moments | None:
    """Pasted without its header: a name, a mean and a volatility, then perhaps the matrix."""
    table = found.table
    rows = np.flatnonzero(table.is_number.any(axis=1))
    if not len(rows) or table.is_text[: rows[0]].sum() > 1:
        return None
    columns = np.flatnonzero(table.is_number[rows[0]]).tolist()
    own = [column for column in columns if not found.matrix or column < found.matrix.columns[0]]
    if len(own) != 2 or not (named := _asset_rows(table, rows[0] - 1, own)):
        return None
    found.warnings.append(
        f"{table.title} has no header: the first figure is taken for the mean, the second for the volatility."
    )
    return Moments(table, named, own[0], own[1], False, None, "")
