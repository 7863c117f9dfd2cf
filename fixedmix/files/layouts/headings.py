"""The headings of a table of assumptions, over however many rows, and the columns that they name."""

import re

import numpy as np

from ..finding import Matrix
from ..labels import words
from ..labels.header import HEAD_ROWS
from ..tables import Table

_VOLATILITY = re.compile(
    r"\b(vol|vols|volatilit\w+|sd|std|stdev|stddev|stdv|st dev|s d|deviation|sigma|σ|risk|risiko|risque|"
    r"standardabweichung|ecart type|variance)\b"
)
_MEAN = re.compile(
    r"\b(mean|means|er|e r|mu|μ|return|returns|ret|expected|exp|average|avg|arith\w*|geo\w*|compound|cagr|"
    r"rendite|rendement|rendimento|rentabilidad|forecast)\b"
)
_NEITHER = re.compile(r"\b(sharpe|ratio|premium|free|yield|percentile|parity|low|min|max|bonds?|funds?)\b")


def role_of(name: str) -> str | None:
    plain = words.plain(name)
    if len(name) >= 60 or _NEITHER.search(plain):
        return None
    if _VOLATILITY.search(plain):
        return "variance" if "varian" in plain else "volatility"
    return "mean" if _MEAN.search(plain) else None


class Headings:
    """A header that ends in `row`: its `names`, and the columns that it names for `means` and for `risks`."""

    def __init__(self, table: Table, row: int, names: list[str], matrix: Matrix | None) -> None:
        self.row, self.names = row, names
        is_free = np.any(table.is_number[row + 1 : row + 5], axis=0) & ~_heads_matrix(table, row, matrix)
        self.roles = {at: role for at, name in enumerate(names) if is_free[at] and (role := role_of(name))}
        self.means = [column for column, role in self.roles.items() if role == "mean"]
        self.risks = [column for column, role in self.roles.items() if role != "mean"]


def candidates(table: Table, matrix: Matrix | None) -> list[Headings]:
    """The likeliest first. Beside a matrix, which may hold the variances, a column of means is enough."""
    rows = np.flatnonzero(table.is_text[:HEAD_ROWS].any(axis=1)).tolist()
    stairs = [each for row in rows if (each := _staircase(table, row, matrix))]
    plain = {row: Headings(table, row, _stacked_names(table, row), matrix) for row in rows}
    # "Expected return" over "5 year, 10 year" is only the upper half of the header.
    halves = [
        row
        for row, each in plain.items()
        if (below := plain.get(row + 1))
        and _has_no_figures(table, below)
        and len(below.means) >= len(each.means)
        and len(below.risks) >= len(each.risks)
    ]
    headers = stairs + [each for row, each in plain.items() if row not in halves]
    headers = [each for each in headers if each.means and (each.risks or matrix)]
    return sorted(headers, key=lambda each: not each.risks)


def _has_no_figures(table: Table, header: Headings) -> bool:
    """But for a run of horizons, such as 5, 10, 30."""
    figures = table.numbers[header.row][table.is_number[header.row]]
    horizons = table.numbers[header.row, header.means]
    is_run = len(horizons) > 1 and (horizons % 1 == 0).all() and (np.diff(horizons) > 0).all()
    return not len(figures) or bool(is_run and not table.is_number[header.row, header.risks].any())


def _heads_matrix(table: Table, row: int, matrix: Matrix | None) -> np.ndarray:
    """The cells over the matrix, where an asset named "Absolute return" is no column of means."""
    if matrix is None:
        return np.zeros(table.width, dtype=bool)
    is_alike = matrix.table.turned == table.turned
    across, down = (matrix.columns, matrix.rows) if is_alike else (matrix.rows, matrix.columns)
    return np.isin(np.arange(table.width), across) & (down[0] - 3 <= row <= down[-1])


def _stacked_names(table: Table, row: int) -> list[str]:
    """The row's headings, joined to those above where a heading runs over several rows or columns."""
    line = table.line(row)
    if row == 0 or table.is_number[row - 1].any() or not table.is_text[row - 1, 1:].any():
        return line
    names, above = [], ""
    for column, name in enumerate(line):
        label = table.text(row - 1, column)
        above = label if label or not name else above
        if not name:
            higher = (table.text(at, column) for at in range(row - 1, max(-1, row - 7), -1))
            names.append(next(filter(None, higher), "") if column and table.is_text[row].any() else "")
        elif _adds_to(above, name, line):
            names.append(f"{above} {name}".strip())
        else:
            names.append(name)
    return names


def _adds_to(above: str, name: str, line: list[str]) -> bool:
    plain = words.plain(name)
    return len(above) < 40 and (
        line.count(name) > 1 or not (_MEAN.search(plain) or _VOLATILITY.search(plain))
    )


def _staircase(table: Table, row: int, matrix: Matrix | None) -> Headings | None:
    """Headings one above another, in merged cells that each end over their own column of figures."""
    if row + 1 >= table.height or table.is_number[row].any():
        return None
    first = next((at for at in range(row + 1, min(row + 4, table.height)) if table.is_number[at].any()), row)
    columns = np.flatnonzero(table.is_number[first] & ~_heads_matrix(table, first, matrix))
    if len(columns) < 2 or len(columns) > row + 1:
        return None
    stairs = np.arange(row, row - len(columns), -1)
    is_stair = table.is_text[stairs, : columns[-1] + 1]
    if (
        not (is_stair.sum(axis=1) == 1).all()
        or np.ptp(is_stair.argmax(axis=1))
        or table.is_number[stairs].any()
    ):
        return None
    labels = [table.text(at, int(is_stair[0].argmax())) for at in stairs.tolist()]
    sizes = np.nanmax(np.abs(table.numbers[first : first + 200, columns]), axis=0)
    # The stairs usually rise to the right. The volatilities, being the largest figures, show if they fall.
    risks = [at for at, label in enumerate(labels) if role_of(label) == "volatility"]
    if not risks:
        return None
    if sizes[::-1][risks[0]] > sizes[risks[0]]:
        labels.reverse()
    names = dict(zip(columns.tolist(), labels, strict=True))
    return Headings(table, row, [names.get(column, "") for column in range(table.width)], matrix)
