"""Where a matrix of correlations or covariances stands: full or triangular, with or without its names."""

import numpy as np

from ..finding import Matrix
from ..labels.words import key
from ..tables import Table


def find_matrix(table: Table) -> Matrix | None:
    named = _named(table)
    if named and set(map(key, named.row_names or ())) == set(map(key, named.column_names or ())):
        return named
    return _on_diagonal(table) or named


def _named(table: Table) -> Matrix | None:
    """A row of names, with the same names down a column below it."""
    best, most = None, 1
    sides = np.flatnonzero(table.is_text.sum(axis=0) >= 2).tolist()
    for head in np.flatnonzero(table.is_text.sum(axis=1) >= 2)[:60].tolist():
        heads = {at: table.text(head, at) for at in np.flatnonzero(table.is_text[head]).tolist()}
        for side in sides:
            rows = _run(table, head, side)
            names = [table.text(row, side) for row in rows]
            known = set(map(key, names))
            shared = [column for column, name in heads.items() if column != side and key(name) in known]
            if len(shared) > most and 2 * len(shared) >= len(rows) and table.is_number[rows][:, shared].any():
                # A triangle may leave out its first row, whose name then stands only across the top.
                columns = [at for at in heads if at >= shared[0]] if side < shared[0] else shared
                best, most = Matrix(table, rows, columns, names, [heads[at] for at in columns]), len(shared)
    return best


def _run(table: Table, head: int, side: int) -> list[int]:
    """The labelled rows below a header, until a label comes again. Headings and notes have no figures."""
    rows: dict[str, int] = {}
    known = set(map(key, table.line(head)))
    for row in (head + 1 + np.flatnonzero(table.is_text[head + 1 :, side])).tolist():
        name = key(table.text(row, side))
        if name in rows:
            break
        if name in known or table.is_number[row].any():
            rows[name] = row
    return list(rows.values())


def _on_diagonal(table: Table) -> Matrix | None:
    """The longest run of ones down a diagonal, among figures that could be correlations."""
    values = np.where(table.percent, table.numbers / 100, table.numbers)
    best: Matrix | None = None
    for one in (1, 100):
        starts = np.argwhere(values == one)
        for top, left in starts[:400].tolist():
            size = int(np.argmin(np.append(np.diagonal(values[top:, left:]) == one, False)))
            square = values[top : top + size, left : left + size]
            if size > (len(best.rows) if best else 1) and _is_correlations(square / one):
                rows, columns = list(range(top, top + size)), list(range(left, left + size))
                best = Matrix(table, rows, columns, *[_side_names(table, rows, left)] * 2)
    is_most = best and len(best.rows) >= 0.4 * table.is_number.any(axis=1).sum() - 2
    return best if is_most else None


def _is_correlations(square: np.ndarray) -> bool:
    given = np.isfinite(square) | np.isfinite(square.T)
    is_mirrored = ~(np.abs(square - square.T) > 0.02) | (square == 0) | (square.T == 0)
    return bool(
        given.mean() > 0.8
        and is_mirrored.mean() > 0.7
        and np.nanmedian(np.abs(square)) <= 1
        and np.nanmin(square) < 1
    )


def _side_names(table: Table, rows: list[int], left: int) -> list[str] | None:
    """From the nearest column of names on the left, or else from the row above."""
    for column in range(left - 1, -1, -1):
        if table.is_text[rows, column].all() and len(set(table.codes[rows, column])) == len(rows):
            return [table.text(row, column) for row in rows]
    if rows[0] and table.is_text[rows[0] - 1, left : left + len(rows)].all():
        return table.line(rows[0] - 1)[left : left + len(rows)]
    return None


def bare_triangle(table: Table, rows: list[int], names: list[str], start: int) -> Matrix | None:
    """A lower triangle with an empty diagonal: the second asset's row has one figure, the third's two …"""
    size = len(rows)
    for left in range(start, table.width - size + 2):
        given = table.is_number[rows, left : left + size - 1]
        if size > 1 and (given == np.tri(size, size - 1, -1, dtype=bool)).all():
            return Matrix(table, rows, list(range(left, left + size - 1)), names, names[:-1])
    return None
