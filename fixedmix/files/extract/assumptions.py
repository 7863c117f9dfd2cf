"""A described table of assumptions into the cells of its means, volatilities and correlations."""

import re

from ...errors import InputError
from ..formats import Table
from ..layout import TableLayout
from ..options import ReadOptions
from ..parse import words
from .rows import described_rows, value_column
from .series import Matrix, Moments, RawSeries

_COMPOUND = re.compile(r"\b(geo|geom|geometri\w+|compound\w*|cagr)\b")
_ARITHMETIC = re.compile(r"\barith\w*")


def add_assumptions(raw: RawSeries, table: Table, part: TableLayout, options: ReadOptions) -> None:
    if (raw.moments and part.having("mean")) or (raw.matrix and part.having("correlation")):
        raise InputError(f"{table.title} is described as holding its assumptions twice. Keep one of each.")
    if part.having("mean"):
        raw.moments = _moments(raw, table, part, options)
    if part.having("correlation"):
        raw.matrix = _matrix(raw, table, part)


def _heading(table: Table, part: TableLayout, column: int) -> str:
    return part.columns[column].name or table.heading(part, column)


def _moments(raw: RawSeries, table: Table, part: TableLayout, options: ReadOptions) -> Moments:
    means, risks = part.having("mean"), part.having("volatility") or part.having("variance")
    names = [_heading(table, part, column) or table.column_name(column) for column in means]
    mean = means[value_column(raw, names, options, _plainest(names, options))]
    heading = _heading(table, part, mean)

    def distance(column: int) -> tuple[bool, bool, int]:
        """The volatility of the mean's own horizon and currency, or else the nearest."""
        is_other = words.variant(_heading(table, part, column)) not in ((), words.variant(heading))
        return is_other, column < mean, abs(column - mean)

    risk = min(risks, key=distance, default=None)
    unused = set(part.having("mean", "volatility", "variance")) - {mean, risk}
    raw.parts[-1] = part.with_fields(unused, role="ignore")
    rows = _asset_rows(table, part, [mean, *risks])
    raw.used_rows[raw.part] = list(rows.values())
    stated = means_are(heading)
    if stated is None and len(names) == 1:
        stated = means_are(
            f"{table.words(slice(0, part.top + 1))} {table.words(slice(max(rows.values()) + 1, None))}"
        )
    if not heading:
        raw.doubt(
            f"{table.title} has no header: the first figure is taken for the mean, the second for the "
            "volatility."
        )
    units = part.columns[mean].units, None if risk is None else part.columns[risk].units
    return Moments(
        table, raw.part, rows, mean, risk, risk in part.having("variance"), stated, heading, *units
    )


def _plainest(names: list[str], options: ReadOptions) -> int | None:
    """The only mean of the kind wanted, or else the only one that is the whole return."""
    for fitting in (
        [name for name in names if means_are(name) == (options.means or "arithmetic")],
        [name for name in names if words.plain(name) == "total return"],
        [name for name in names if words.plain(name) in ("return", "returns")],
        [name for name in names if words.is_value(name)],
    ):
        if len(fitting) == 1:
            return names.index(fitting[0])
    return None


def means_are(text: str) -> str | None:
    plain = words.plain(text)
    is_compound, is_arithmetic = bool(_COMPOUND.search(plain)), bool(_ARITHMETIC.search(plain))
    return None if is_compound == is_arithmetic else "compound" if is_compound else "arithmetic"


def _asset_rows(table: Table, part: TableLayout, columns: list[int]) -> dict[str, int]:
    """Each asset's row. Rows without figures are headings or notes."""
    if not (names := part.having("names")):
        raise InputError(f"{table.title}: no column has the role 'names'. Give it to the assets' names.")
    rows = described_rows(table, part)
    rows = rows[table.has_figures(rows, columns)]
    named: dict[str, int] = {}
    for row in rows.tolist():
        name = table.text(row, names[0])
        if name in named or (not name and row < rows[-1]):
            fault = (
                f"repeats '{name}', which is in {table.row_name(named[name])}" if name else "names no asset"
            )
            raise InputError(f"{table.title}, {table.row_name(row)} {fault}. Give each asset its own name.")
        if name:
            named[name] = row
    if not named:
        raise InputError(f"{table.title} has no row with a name and a mean. Check the role of each column.")
    return named


def _matrix(raw: RawSeries, table: Table, part: TableLayout) -> Matrix:
    """The columns go by their headings where those name the rows' assets, and otherwise by their order."""
    columns, side = part.having("correlation"), part.having("names")
    heads = [_heading(table, part, column) for column in columns]
    known, rows = set(map(words.key, heads)) - {""}, described_rows(table, part).tolist()
    has_figures = table.has_figures(range(table.height), columns)
    names: list[str] | None
    if not side:
        rows = [row for row in rows if has_figures[row]]
        names = heads if all(heads) and len(heads) == len(rows) else None
    elif len(known & {words.key(table.text(row, side[0])) for row in rows}) > len(heads) / 3:
        rows = [row for row in rows if has_figures[row] or words.key(table.text(row, side[0])) in known]
        names = [table.text(row, side[0]) for row in rows]
    else:
        # A triangle without its diagonal has no figure in its first row.
        assets = raw.moments.rows if raw.moments else {}
        rows = [row for row in rows if table.is_text[row, side[0]]]
        rows = [row for row in rows if table.is_number[row].any() or table.text(row, side[0]) in assets]
        names = [table.text(row, side[0]) for row in rows]
        if len(columns) > len(rows):
            raise InputError(
                f"{table.title} has {len(columns)} columns of correlations for {len(rows)} assets. Head each "
                "with its asset's name, or ignore those that are no correlations."
            )
        heads = names[: len(columns)]
    if not rows or (names is None and len(rows) != len(columns)):
        raise InputError(f"{table.title}: its correlations are no square. Check their rows and columns.")
    raw.used_rows.setdefault(raw.part, rows)
    return Matrix(table, rows, columns, names, names and heads)
