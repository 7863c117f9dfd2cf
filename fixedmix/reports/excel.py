"""The workbook: the selected mix, both frontiers and the assumptions, with numbers as numbers."""

import io
from collections.abc import Iterator, Sequence
from math import isfinite
from typing import Any

from xlsxwriter import Workbook

from ..case import Case
from ..cautions import cautions
from ..results import SIDES
from ..scenarios import notes
from ..wealth import RULES
from . import tables
from .dossier import Dossier
from .figures.style import ACCENT, SIDE_LINES
from .tables import Cell, Table
from .values import Value
from .words import SIDE_NAMES, money_unit, objective_in_words

_SHEETS = {"tax": "With tax", "no_tax": "No tax"}
_FIRST_ROW = 2
"""Of a sheet's first table, counted from 0, under its title and header."""


def workbook(case: Case) -> bytes:
    """An .xlsx file of a solved case."""
    dossier = Dossier(case)
    frontiers = {side: tables.frontier_table(dossier.frontiers, side) for side in SIDES}
    selected = tables.mix_table, tables.result_table, tables.goals_table, tables.trades_table, _opening_trade
    sheets = {
        "Selected mix": [table(dossier) for table in (*selected, tables.comparison_table)],
        **{_SHEETS[side]: [table] for side, table in frontiers.items()},
        "Year by year": [tables.year_table(dossier)],
        "Assumptions": list(_assumptions(dossier)),
    }
    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        styles = _styles(book, dossier)
        for name, content in sheets.items():
            _fill(book.add_worksheet(name), content, styles)
        book.worksheets()[0].insert_chart("H2", _chart(book, dossier, frontiers))
    return buffer.getvalue()


def _styles(book: Workbook, dossier: Dossier) -> dict[str, Any]:
    heading = {"bold": True, "font_color": "white", "bg_color": ACCENT, "text_wrap": True, "valign": "top"}
    styles = {
        "title": {"bold": True, "font_size": 13, "font_color": ACCENT},
        "heading": heading,
        "number heading": heading | {"align": "right"},
        "text": {},
        "money": {"num_format": "#,##0" if dossier.problem.paid_in >= 1000 else "#,##0.0000"},
        "share": {"num_format": "0.00%"},
        "rate": {"num_format": "0.0%"},
        "number": {},
    }
    return {name: book.add_format(style) for name, style in styles.items()}


def _fill(sheet: Any, content: Sequence[Table], styles: dict[str, Any]) -> None:
    """Text goes through write_string, which never makes a formula or a link of it."""
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 0, 14 if len(content) == 1 else 32)
    sheet.set_column(1, 80, 14)
    if len(content) == 1:
        sheet.freeze_panes(_FIRST_ROW, 0)
    top = 0
    for table in (table for table in content if table.rows):
        sheet.write_string(top, 0, table.title, styles["title"])
        for column, name in enumerate(table.header):
            numeric = any(isinstance(row[column], Value) for row in table.rows)
            sheet.write_string(top + 1, column, name, styles["number heading" if numeric else "heading"])
        for row, cells in enumerate(table.rows, top + _FIRST_ROW):
            for column, cell in enumerate(cells):
                if isinstance(cell, str):
                    sheet.write_string(row, column, cell, styles["text"])
                elif cell.number is not None and isfinite(cell.number):
                    sheet.write_number(row, column, cell.number, styles[cell.kind])
        top += _FIRST_ROW + len(table.rows) + 1


def _chart(book: Workbook, dossier: Dossier, frontiers: dict[Any, Table]) -> Any:
    chart = book.add_chart({"type": "scatter", "subtype": "marker_only"})
    for side, table in frontiers.items():
        if table.rows:
            last, colour = _FIRST_ROW + len(table.rows) - 1, SIDE_LINES[side]["color"]
            x, y = (table.header.index(name) for name in ("Risk (standard deviation)", "Expected wealth"))
            marker = {"type": "circle" if side == "tax" else "diamond", "size": 6}
            chart.add_series(
                {
                    "name": SIDE_NAMES[side],
                    "categories": [_SHEETS[side], _FIRST_ROW, x, last, x],
                    "values": [_SHEETS[side], _FIRST_ROW, y, last, y],
                    "marker": marker | {"fill": {"color": colour}, "border": {"color": colour}},
                }
            )
    unit = money_unit(dossier.plan)
    chart.set_title({"name": "The best mix at each level of risk", "name_font": {"size": 12}})
    chart.set_x_axis({"name": f"Standard deviation of final wealth ({unit})"})
    chart.set_y_axis({"name": f"Expected final wealth ({unit})", "major_gridlines": {"visible": False}})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 620, "height": 400})
    return chart


def _opening_trade(dossier: Dossier) -> Table:
    trades = dossier.trades
    amounts = {"Tax": trades.tax, "Trading costs": trades.costs} if trades else {}
    rows: list[list[Cell]] = [[name, Value(amount, "money")] for name, amount in amounts.items()]
    return Table("Due now, from the portfolio", ["", "Amount"], rows)


def _assumptions(dossier: Dossier) -> Iterator[Table]:
    plan, years = dossier.plan, dossier.problem.years
    yield Table("Plan", ["Setting", "Value"], list(_settings(dossier)))
    yield tables.assets_table(dossier)
    holdings: list[list[Cell]] = [
        [asset, Value(held.value, "money"), Value(held.value if held.basis is None else held.basis, "money")]
        for asset, held in plan.holdings.items()
    ]
    yield Table("Holdings", ["Asset", "Value", "Cost basis"], holdings)
    flows: list[list[Cell]] = [
        [
            flow.name,
            Value(flow.amount, "money"),
            Value(flow.first_year),
            Value(flow.last_year or years),
            Value(flow.growth, "share"),
        ]
        for flow in plan.cash_flows
    ]
    yield Table(
        "Cash flows",
        ["Name", "Amount a year, as of year 1", "First year", "Last year", "Yearly growth"],
        flows,
    )
    assets = dossier.problem.assets
    limits: list[list[Cell]] = [
        [
            limit.name,
            Value(limit.min, "share"),
            Value(limit.max, "share"),
            *(Value(limit.weights.get(asset)) for asset in assets),
        ]
        for limit in plan.limits
    ]
    yield Table("Limits, and each asset's weight in them", ["Name", "Least", "Most", *assets], limits)
    matrix = dossier.problem.scenarios.correlations().round(4)
    rows = [[asset, *map(Value, row)] for asset, *row in matrix.itertuples()]
    yield Table("Correlations of yearly returns", ["", *assets], rows)


def _settings(dossier: Dossier) -> Iterator[tuple[str, Cell]]:
    plan, scenarios, rule = dossier.plan, dossier.case.scenarios, RULES[dossier.plan.tax.rule]
    tax = plan.tax
    yield "Scenarios", Value(scenarios.count)
    yield "Source", scenarios.source
    yield "Years", Value(dossier.problem.years)
    yield "Rebalanced", plan.rebalance
    yield "Opening wealth", Value(plan.opening_wealth, "money")
    yield "Results are in", plan.money_label
    yield "Inflation", Value(plan.inflation, "share")
    yield "Tax rule", f"{rule.title}. {rule.summary}"
    yield "Tax on gains", Value(tax.rate, "share")
    if tax.rule == "cost_basis":
        yield "Tax on income", Value(tax.rate if tax.income_rate is None else tax.income_rate, "share")
        yield "Everything sold at the end", "yes" if tax.sell_at_end else "no"
    yield "Left out", rule.not_modelled
    yield "Objective", objective_in_words(plan)
    if plan.objective.floor is not None:
        yield "Floor for utility", Value(plan.objective.floor, "money")
    yield "Grid step", Value(plan.step, "share")
    yield "Search", plan.search.method + (", stopped early" if dossier.frontiers.partial else "")
    yield from (("Note", text) for text in notes(scenarios) + list(map(str, cautions(dossier.problem))))
