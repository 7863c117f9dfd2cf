"""Results as tables for a terminal."""

from collections.abc import Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Column, Table

from ..advice import Evaluation, worse_off
from ..plan import Plan
from ..reports import words
from ..reports.values import statistics_of
from ..results import SIDES, Frontiers, Point
from .terminal import console, printable

_LEAST_FOR_MIX = 20


def print_frontiers(frontiers: Frontiers) -> None:
    out = console()
    for side in SIDES:
        if points := frontiers.side(side):
            out.print(f"{words.SIDE_NAMES[side]}. {_heading(frontiers.plan, frontiers.years)}", style="bold")
            out.print(_frontier_table(points, frontiers, out))
            out.print("", *map(printable, _remarks(points)), "", sep="\n")
    out.print(printable(words.assumptions_of(frontiers)))


def print_evaluation(evaluation: Evaluation, plan: Plan, years: int) -> None:
    points = evaluation.tax, evaluation.no_tax
    table = _table(Column(), *(Column(words.SIDE_NAMES[side], justify="right") for side in SIDES))
    for statistic in statistics_of(plan, points):
        table.add_row(statistic.name, *(str(statistic.of(point)) for point in points))
    out = console()
    out.print(printable(words.mix_in_words(evaluation.tax.mix, most=len(evaluation.tax.mix))))
    out.print(_heading(plan, years), style="bold")
    out.print(table)


def _heading(plan: Plan, years: int) -> str:
    return f"Final wealth after {words.counted(years, 'year')} ({words.money_unit(plan)})"


def _table(*columns: Column) -> Table:
    return Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))


def _frontier_table(points: Sequence[Point], frontiers: Frontiers, out: Console) -> Table:
    """A column for each asset where they fit, and otherwise the mix in words, which can wrap."""
    figures = [_column("#", [f"{'×' if flag else ''}{row}" for row, flag in enumerate(worse_off(points), 1)])]
    for statistic in statistics_of(frontiers.plan, points):
        if statistic.short_name:
            figures.append(_column(statistic.short_name, [str(statistic.of(point)) for point in points]))
    shares = [
        _column(asset, [words.percent(point.mix[asset]) if point.mix[asset] else "·" for point in points])
        for asset in frontiers.assets
    ]
    if _width(figures + shares) > out.width:
        # In a very narrow window, lines that spill over are better than figures cut short.
        out.width = max(out.width, _width(figures) + _LEAST_FOR_MIX)
        mixes = [printable(words.mix_in_words(point.mix, most=len(point.mix))) for point in points]
        shares = [(Column("Mix", overflow="fold"), mixes)]
    columns, cells = zip(*figures, *shares, strict=True)
    table = _table(*columns)
    for row in zip(*cells, strict=True):
        table.add_row(*row)
    return table


def _column(name: str, cells: list[str]) -> tuple[Column, list[str]]:
    """As narrow as its cells and the longest word of its heading."""
    heading = printable(name)
    return Column(heading, justify="right", width=max(map(cell_len, [*heading.split(), *cells]))), cells


def _width(columns: list[tuple[Column, list[str]]]) -> int:
    return sum((column.width or 0) + 2 for column, _ in columns)


def _remarks(points: Sequence[Point]) -> list[str]:
    """What the table's cells have no room for, with the rows that each remark is about."""
    remarks = ["× poorer, and likelier to run out, than another mix"] if any(worse_off(points)) else []
    rows: dict[str, list[str]] = {}
    for row, point in enumerate(points, 1):
        standing = ". ".join(filter(None, [point.standing, point.proof_note]))
        rows.setdefault(standing, []).append(str(row))
    for standing, which in rows.items():
        remarks.append(f"{'All' if len(rows) == 1 else ', '.join(which)}: {standing}")
    return remarks
