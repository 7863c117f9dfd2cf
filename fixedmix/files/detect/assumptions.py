"""The layouts of capital market assumptions: means and volatilities, a matrix of correlations, or both."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...arrays import Ints
from ...errors import AmbiguousError
from ..extract import Matrix
from ..extract.keys import HEAD_ROWS, filled_labels, is_whole
from ..extract.rows import described_rows, matching, pick_values
from ..formats import Table
from ..layout import TableLayout
from ..options import ReadOptions
from ..parse import words
from ..parse.words import key, listed, plain
from .columns import telling_apart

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


def assumptions_table(table: Table, options: ReadOptions) -> list[TableLayout] | None:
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
    if moments.turned and not _names_alike(view, moments, matrix):
        # Whatever its rows are called, a matrix in the assets' own columns is theirs.
        matrix = _on_diagonal(view) or matrix
    if matrix is None:
        return [moments]
    return [both] if (both := _joined(view, moments, matrix)) else [moments, _own_part(matrix)]


def _names_alike(table: Table, moments: TableLayout, matrix: Matrix | None) -> bool:
    names = _labels(table, _mean_rows(table, moments).tolist(), moments.having("names")[0])
    return bool(matrix and set(map(key, names)) & set(map(key, matrix.row_names or ())))


def _moments(table: Table, matrix: Matrix | None, options: ReadOptions) -> TableLayout | None:
    for header in candidates(table, matrix):
        draft = TableLayout("assumptions", header_row=header.row, turned=table.turned)
        part = _with_names(table, draft, header.means + header.risks[:1], header.names)
        part = part and _with_headings(table, part, header, options)
        # In a damaged table, one column may have passed for both.
        if part and part.having("names") and part.having("mean"):
            return part
    return None


def _with_headings(table: Table, part: TableLayout, header: Headings, options: ReadOptions) -> TableLayout:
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


def _with_names(table: Table, draft: TableLayout, columns: list[int], heads: list[str]) -> TableLayout | None:
    """The column with most names holds the assets. Any other groups them, or picks among an asset's rows."""
    rows = np.array(_figure_rows(table, draft.top, columns), dtype=np.int64)
    texts = [
        column for column in range(table.width) if len(rows) and table.is_text[rows, column].mean() > 0.6
    ]
    texts = [column for column in texts if column not in columns]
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


def _unheaded(table: Table, matrix: Matrix | None) -> TableLayout | None:
    """Pasted without its header: a name, a mean and a volatility, then perhaps the matrix."""
    rows = np.flatnonzero(table.is_number.any(axis=1))
    if not len(rows) or table.is_text[: rows[0]].sum() > 1:
        return None
    columns = np.flatnonzero(table.is_number[rows[0]]).tolist()
    own = [column for column in columns if not matrix or column < matrix.columns[0]]
    draft = TableLayout("assumptions", first_row=int(rows[0]) or None)
    part = _with_names(table, draft, own, [""] * table.width) if len(own) == 2 else None
    return part and part.with_roles(mean=own[:1], volatility=own[1:])


def _beside(table: Table, moments: TableLayout) -> Matrix | None:
    """The matrix in the assets' own rows: those of one pick, or a triangle without names or diagonal."""
    for column in moments.having("pick"):
        picked = (moments.with_fields([column], keep=value) for value in pick_values(table, moments, column))
        moments = max(picked, key=lambda part: len(_mean_rows(table, part)), default=moments)
    rows = _mean_rows(table, moments)
    if moments.having("pick") and (matrix := _within(table, np.append(np.arange(moments.top), rows))):
        return matrix
    names = [table.text(row, moments.having("names")[0]) for row in rows]
    return bare_triangle(table, rows.tolist(), names, moments.having("mean")[0] + 1)


def _mean_rows(table: Table, moments: TableLayout) -> Ints:
    rows = described_rows(table, moments)
    return rows[table.has_figures(rows, moments.having("mean"))]


def _within(table: Table, rows: Ints) -> Matrix | None:
    matrix = find_matrix(table.take(rows))
    return matrix and replace(matrix, table=table, rows=rows[matrix.rows].tolist())


def _joined(table: Table, moments: TableLayout, matrix: Matrix) -> TableLayout | None:
    """One description for both, where the matrix stands in the assets' rows."""
    rows = described_rows(table, moments)
    names = [table.text(row, moments.having("names")[0]) for row in matrix.rows if row in rows]
    if matrix.table.turned != table.turned or names != matrix.row_names:
        return None
    return _with_correlations(table, moments, matrix)


def _own_part(matrix: Matrix) -> TableLayout:
    table, top = matrix.table, matrix.rows[0]
    is_last = not table.is_number[matrix.rows[-1] + 1 :].any()
    heads = [
        row for row in range(top) if [table.text(row, at) for at in matrix.columns] == matrix.column_names
    ]
    sides = [at for at in range(table.width) if _labels(table, matrix.rows, at) == matrix.row_names]
    draft = TableLayout(
        "assumptions",
        header_row=heads[-1] if heads else None,
        first_row=None if heads and heads[-1] == top - 1 else top or None,
        last_row=None if is_last else matrix.rows[-1],
        turned=table.turned,
    )
    return _with_correlations(table, draft.with_roles(names=sides[:1]), matrix)


def _with_correlations(table: Table, part: TableLayout, matrix: Matrix) -> TableLayout:
    for at, column in enumerate(matrix.columns):
        if column not in part.having("names", "pick", "mean", "volatility", "variance"):
            name = matrix.column_names and matrix.column_names[at]
            own = name if name and name != table.heading(part, column) else None
            part = part.with_fields([column], role="correlation", name=own)
    return part


@dataclass(frozen=True)
class Block:
    """It runs from the row of its `label` to before `end`, and its first asset is in the row `first`."""

    label: str
    top: int
    first: int
    end: int


def chosen_block(table: Table, moments: TableLayout, options: ReadOptions) -> Block | None:
    """None where the table is given only once."""
    starts = _starts(table, moments)
    if len(starts) < 2:
        return None
    tops = [_label_row(table, moments, start) for start in starts]
    labels = [table.words(slice(top, top + 1)) for top in tops]
    if len(set(labels)) < len(labels):
        labels = [f"from {table.row_name(start)}" for start in starts]
    blocks = list(map(Block, labels, tops, starts, [*tops[1:], table.height]))
    wanted = list(map(plain, options.pick))
    if chosen := [block for block in blocks if plain(block.label) in wanted]:
        return chosen[0]
    message = f"{table.title} gives its assets' figures several times: {listed(labels, 12)}. Choose one."
    raise AmbiguousError(message, "pick", labels)


def _starts(table: Table, moments: TableLayout) -> list[int]:
    """Where the first asset comes with a mean after a row without figures, and under no other headings."""
    side, mean = moments.having("names")[0], moments.having("mean")[0]
    rows = moments.top + np.flatnonzero(table.is_number[moments.top :, mean])
    starts = [int(rows[0])]
    for before, row in pairwise(rows.tolist()):
        is_again = row > before + 1 and table.text(row, side) == table.text(starts[0], side)
        heads = [table.text(at, mean) for at in range(before + 1, row) if table.is_text[at, mean]]
        is_alike = (
            heads[-1] == table.heading(moments, mean) if heads else table.numbers[row, mean] not in (1, 100)
        )
        starts += [row] * bool(
            is_again and is_alike and table.is_number[row].sum() == table.is_number[starts[0]].sum()
        )
    return starts


def _label_row(table: Table, moments: TableLayout, start: int) -> int:
    """The nearest line of one cell above the block, short of any figures."""
    for row in reversed(range(max(0, start - 5), start)):
        if table.is_number[row].any() and row != moments.header_row:
            break
        if table.is_text[row].sum() == 1:
            return row
    return start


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
            names = _labels(table, rows, side)
            known = set(map(key, names))
            shared = [column for column, name in heads.items() if column != side and key(name) in known]
            if len(shared) > most and 2 * len(shared) >= len(rows) and table.is_number[rows][:, shared].any():
                # A triangle may leave out its first row, whose name then stands only across the top.
                columns = [at for at in heads if at >= shared[0]] if side < shared[0] else shared
                best, most = Matrix(table, rows, columns, names, [heads[at] for at in columns]), len(shared)
    return best


def _labels(table: Table, rows: list[int], column: int) -> list[str]:
    return [words.correlated(table.text(row, column)) for row in rows]


def _run(table: Table, head: int, side: int) -> list[int]:
    """The labelled rows below a header, until a label comes again. Headings and notes have no figures."""
    rows: dict[str, int] = {}
    known = set(map(key, table.line(head)))
    for row in (head + 1 + np.flatnonzero(table.is_text[head + 1 :, side])).tolist():
        [label] = _labels(table, [row], side)
        if (name := key(label)) in rows:
            break
        if name not in known and role_of(label) and known.isdisjoint(rows):
            # With the assets across the top, their means and the like have rows above the matrix.
            rows.clear()
        elif name in known or table.is_number[row].any():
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
                names = _side_names(table, rows, left)
                best = Matrix(table, rows, columns, names, names)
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
            return _labels(table, rows, column)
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
