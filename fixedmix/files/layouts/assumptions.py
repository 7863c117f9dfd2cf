"""A table of expected returns and volatilities, a matrix of correlations, or both."""

from dataclasses import replace

import numpy as np

from ...arrays import Ints
from ..description import Description
from ..finding import Matrix
from ..finding.keys import filled_labels, is_whole
from ..finding.questions import described_rows, matching, pick_values
from ..labels import words
from ..options import ReadOptions
from ..tables import Table
from .blocks import chosen_block
from .headings import Headings, candidates
from .matrix import bare_triangle, find_matrix
from .roles import telling_apart


def assumptions(table: Table, options: ReadOptions) -> list[Description] | None:
    if min(table.height, table.width) > 400 or table.count > 100_000:
        return None
    matrix = find_matrix(table)
    moments = _moments(table, matrix, options) or _moments(table.transposed, matrix, options)
    if moments is None and (matrix or options.kind == "assumptions"):
        moments = _unheaded(table, matrix)
    if moments is None:
        return [_own_part(matrix)] if matrix else None
    view = table.transposed if moments.turned else table
    if not moments.having("pick") and (block := chosen_block(view, moments, options)):
        rows = _figure_rows(view.take(np.arange(block.end)), block.first, moments.having("mean")[:1])
        moments = replace(moments, first_row=block.first, last_row=rows[-1], name=block.label)
        matrix = _within(view, np.r_[moments.header_row or 0, block.first : block.end]) or matrix
    if moments.having("pick") or matrix is None:
        matrix = _beside(view, moments) or matrix
    if matrix is None:
        return [moments]
    return [both] if (both := _joined(view, moments, matrix)) else [moments, _own_part(matrix)]


def _moments(table: Table, matrix: Matrix | None, options: ReadOptions) -> Description | None:
    for header in candidates(table, matrix):
        draft = Description("assumptions", header_row=header.row, turned=table.turned)
        part = _with_names(table, draft, header.means + header.risks[:1], header.names)
        if part is not None:
            return _with_headings(table, part, header, options)
    return None


def _with_headings(table: Table, part: Description, header: Headings, options: ReadOptions) -> Description:
    figures = [column for column in part.having("ignore") if table.is_number[part.top :, column].any()]
    roles = header.roles | dict.fromkeys(part.having("pick"), "pick")
    wanted = options.value_column
    if wanted and not matching(wanted, [header.names[column] for column in header.means]):
        roles |= {
            figures[at]: "mean" for at in matching(wanted, [header.names[column] for column in figures])
        }
    for column, role in roles.items():
        name = header.names[column]
        part = part.with_fields(
            [column], role=role, name=name if name != table.heading(part, column) else None
        )
    return part


def _figure_rows(table: Table, top: int, columns: list[int]) -> list[int]:
    """Down to the next header, or to a matrix that has none. Rows without figures are headings or notes."""
    rows: list[int] = []
    for row in range(top, table.height):
        if table.is_number[row, columns].any():
            if rows and row > rows[-1] + 1 and table.numbers[row, columns[0]] == 1:
                break
            rows.append(row)
        elif rows and not all(words.is_missing(table.text(row, column)) for column in columns):
            break
    return rows


def _with_names(table: Table, draft: Description, columns: list[int], heads: list[str]) -> Description | None:
    """The column with most names holds the assets. Any other groups them, or picks among an asset's rows."""
    rows = np.array(_figure_rows(table, draft.top, columns), dtype=np.int64)
    texts = [
        column for column in range(table.width) if len(rows) and table.is_text[rows, column].mean() > 0.6
    ]
    texts = [column for column in texts if column < min(columns)] or texts
    if not texts:
        return None
    has_variants = any(map(words.is_variant, heads))

    def merit(column: int) -> tuple[int, ...]:
        """Where an asset has a row for each currency, a column of codes has more labels than its names."""
        is_plain = words.is_asset(heads[column]) + (words.plain(heads[column]) in ("asset", "name"))
        count = len(table.distinct(rows, column)[1])
        return not words.is_variant(heads[column]), has_variants and is_plain > 1, count, is_plain, -column

    side = max(texts, key=merit)
    index, names = table.distinct(rows, side)
    if words.are_scenario_labels(list(map(str, names))):
        return None
    others = [
        column for column in range(table.width) if column != side and table.is_filled[rows, column].any()
    ]
    labels = [
        column
        for column in others
        if column not in columns
        and (
            table.is_text[rows, column].any()
            or words.is_variant(heads[column])
            or _are_years(table, rows, column)
        )
    ]
    picks = telling_apart(table, rows, index, labels) if len(names) < 0.8 * len(rows) else []
    is_last = not table.is_number[rows[-1] + 1 :].any()
    draft = replace(draft, last_row=None if is_last else int(rows[-1]))
    return draft.with_roles(ignore=others, names=[side], pick=picks)


def _are_years(table: Table, rows: Ints, column: int) -> bool:
    figures = table.numbers[rows, column]
    return is_whole(figures) and bool((figures > 1).all()) and len(filled_labels(table, rows, column)[1]) < 10


def _unheaded(table: Table, matrix: Matrix | None) -> Description | None:
    """Pasted without its header: a name, a mean and a volatility, then perhaps the matrix."""
    rows = np.flatnonzero(table.is_number.any(axis=1))
    if not len(rows) or table.is_text[: rows[0]].sum() > 1:
        return None
    columns = np.flatnonzero(table.is_number[rows[0]]).tolist()
    own = [column for column in columns if not matrix or column < matrix.columns[0]]
    draft = Description("assumptions", first_row=int(rows[0]) or None)
    part = _with_names(table, draft, own, [""] * table.width) if len(own) == 2 else None
    return part and part.with_roles(mean=own[:1], volatility=own[1:])


def _beside(table: Table, moments: Description) -> Matrix | None:
    """The matrix in the assets' own rows: those of one pick, or a triangle without names or diagonal."""
    for column in moments.having("pick"):
        picked = (moments.with_fields([column], keep=value) for value in pick_values(table, moments, column))
        moments = max(picked, key=lambda part: len(_mean_rows(table, part)), default=moments)
    rows = _mean_rows(table, moments)
    if moments.having("pick") and (matrix := _within(table, np.append(np.arange(moments.top), rows))):
        return matrix
    names = [table.text(row, moments.having("names")[0]) for row in rows]
    return bare_triangle(table, rows.tolist(), names, moments.having("mean")[0] + 1)


def _mean_rows(table: Table, moments: Description) -> Ints:
    rows = described_rows(table, moments)
    return rows[table.has_figures(rows, moments.having("mean"))]


def _within(table: Table, rows: Ints) -> Matrix | None:
    matrix = find_matrix(table.take(rows))
    return matrix and replace(matrix, table=table, rows=rows[matrix.rows].tolist())


def _joined(table: Table, moments: Description, matrix: Matrix) -> Description | None:
    """One description for both, where the matrix stands in the assets' rows."""
    rows = described_rows(table, moments)
    names = [table.text(row, moments.having("names")[0]) for row in matrix.rows if row in rows]
    if matrix.table.turned != table.turned or names != matrix.row_names:
        return None
    return _with_correlations(table, moments, matrix)


def _own_part(matrix: Matrix) -> Description:
    table, top = matrix.table, matrix.rows[0]
    is_last = not table.is_number[matrix.rows[-1] + 1 :].any()
    heads = [
        row for row in range(top) if [table.text(row, at) for at in matrix.columns] == matrix.column_names
    ]
    sides = [
        at for at in range(table.width) if [table.text(row, at) for row in matrix.rows] == matrix.row_names
    ]
    draft = Description(
        "assumptions",
        header_row=heads[-1] if heads else None,
        first_row=None if heads and heads[-1] == top - 1 else top or None,
        last_row=None if is_last else matrix.rows[-1],
        turned=table.turned,
    )
    return _with_correlations(table, draft.with_roles(names=sides[:1]), matrix)


def _with_correlations(table: Table, part: Description, matrix: Matrix) -> Description:
    for at, column in enumerate(matrix.columns):
        if column not in part.having("names", "pick", "mean", "volatility", "variance"):
            name = matrix.column_names and matrix.column_names[at]
            own = name if name and name != table.heading(part, column) else None
            part = part.with_fields([column], role="correlation", name=own)
    return part
