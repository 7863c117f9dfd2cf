"""A described table of assumptions into the cells of its means, volatilities and correlations."""

import re
from collections import Counter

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
    heads = [words.correlated(_heading(table, part, column)) for column in columns]
    rows = described_rows(table, part).tolist()
    has_figures = table.has_figures(range(table.height), columns)
    labels = {row: words.correlated(table.text(row, side[0])) for row in rows if side}
    renamed = (
        _renamed(table, part, heads, [name for name in labels.values() if name]) if raw.is_stated else {}
    )
    heads = [renamed.get(at, head) for at, head in enumerate(heads)]
    known = set(map(words.key, heads)) - {""}
    names: list[str] | None
    if not side:
        rows = [row for row in rows if has_figures[row]]
        names = heads if all(heads) and len(heads) == len(rows) else None
    elif len(known & set(map(words.key, labels.values()))) > len(heads) / 3:
        rows = [row for row in rows if has_figures[row] or words.key(labels[row]) in known]
        names = [labels[row] for row in rows]
    else:
        # A triangle without its diagonal has no figure in its first row.
        assets = raw.moments.rows if raw.moments else {}
        rows = [row for row in rows if table.is_text[row, side[0]]]
        rows = [row for row in rows if table.is_number[row].any() or labels[row] in assets]
        names = [labels[row] for row in rows]
        if len(columns) > len(rows):
            raise InputError(
                f"{table.title} has {len(columns)} columns of correlations for {len(rows)} assets. Head each "
                "with its asset's name, or ignore those that are no correlations."
            )
        heads = names[: len(columns)]
    if not rows or (names is None and len(rows) != len(columns)):
        raise InputError(f"{table.title}: its correlations are no square. Check their rows and columns.")
    if names and (twice := [head for head, count in Counter(heads).items() if head and count > 1]):
        raise InputError(f"{table.title} has two columns of correlations for '{twice[0]}'. Rename one.")
    raw.used_rows.setdefault(raw.part, rows)
    new_names = {words.key(old): _heading(table, part, columns[at]) for at, old in renamed.items()}
    return Matrix(table, rows, columns, names, names and heads, new_names)


def _renamed(table: Table, part: TableLayout, heads: list[str], assets: list[str]) -> dict[int, str]:
    """By place, the asset of each column that has been given a name which is no asset's."""
    columns, keys = part.having("correlation"), set(map(words.key, assets))
    lacking = {words.key(name): name for name in assets if words.key(name) not in map(words.key, heads)}
    renamed = {}
    for at, column in enumerate(columns):
        if part.columns[column].name and words.key(heads[at]) not in keys:
            likely = [words.correlated(table.heading(part, column)), *assets[at : at + 1]]
            if own := next((words.key(name) for name in likely if words.key(name) in lacking), None):
                renamed[at] = lacking.pop(own)
    return renamed
