"""The workbook as an Excel file, with numbers as numbers."""

import io
import textwrap
from collections.abc import Sequence
from datetime import datetime, time
from math import isfinite
from typing import Any

from xlsxwriter import Workbook

from ..advice.year_by_year import decimals_of
from ..case import Case
from ..results import TAX_MODES
from .descriptions import SIDE_NAMES
from .figures.axes import reward_measure, risk_measure, usual_risk
from .figures.style import ACCENT, SIDE_LINES
from .proposal import AdviceDetails, Proposal
from .sheets import FRONTIER_SHEETS, MIX_SHEET, sheets
from .tables.table import Table, Value, statistics_of

FIRST_ROW = 2
"""Of a sheet's first table, counted from 0, under its title and header."""
_NAME_WIDTH, _WIDTH = 42, 15
_PROSE_COLUMNS = 6
_LINE = 15
"""In points."""
_MOST_LINES = 25
"""Excel lets no row be much taller."""


def styles_for(book: Workbook, currency: str, whole: bool) -> dict[str, Any]:
    """By a value's kind or a text's part. With `whole` amounts, as of real money, cents are not shown."""
    sign = "".join(f"\\{letter}" for letter in currency + " " * currency[-1:].isalpha())
    figures = "#,##0" if whole else "#,##0.0000"
    heading = {"bold": True, "font_color": "white", "bg_color": ACCENT, "text_wrap": True, "valign": "top"}
    cells: dict[str, dict[str, Any]] = {
        "text": {},
        "word": {"indent": 1},
        "money": {"num_format": sign + figures},
        "estimate": {"num_format": sign + figures},
        "amount": {"num_format": figures},
        "chance": {"num_format": "0.0%"},
        "share": {"num_format": "0.00%"},
        "rate": {"num_format": "0.0%"},
        "number": {},
    }
    styles = cells | {f"total {name}": style | {"bold": True, "top": 1} for name, style in cells.items()}
    styles |= {
        "title": {"bold": True, "font_size": 13, "font_color": ACCENT},
        "heading": heading,
        "word heading": heading | {"align": "left", "indent": 1},
        "number heading": heading | {"align": "right"},
        "group": {"bold": True, "font_color": ACCENT, "align": "center", "left": 1, "right": 1},
        "prose": {"text_wrap": True, "valign": "top"},
    }
    return {name: book.add_format(style) for name, style in styles.items()}


def fill(sheet: Any, content: Sequence[Table], styles: dict[str, Any]) -> None:
    """Text goes through write_string, which never makes a formula or a link of it."""
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    by_year = all(table.header[:1] == ["Year"] for table in content)
    sheet.set_column(0, 0, _WIDTH if len(content) == 1 or by_year else _NAME_WIDTH)
    sheet.set_column(1, 150, _WIDTH)
    if len(content) == 1:
        sheet.freeze_panes(FIRST_ROW + bool(content[0].groups), 0)
    row = 0
    for table in content:
        if table.rows or table.remarks:
            sheet.write_string(row, 0, table.title, styles["title"])
            row = _write_cells(sheet, row + 1, table, styles) if table.rows else row + 1
            row = _write_prose(sheet, row, table.remarks, styles["prose"]) + 1


def workbook(case: Case, details: AdviceDetails) -> bytes:
    """An .xlsx file of a solved case. The same arguments give the same bytes."""
    proposal, buffer = Proposal(case, details.review, details.advice), io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.combine(details.date, time()), "author": details.author})
        styles = styles_for(book, proposal.plan.client.currency, whole=not decimals_of(proposal.plan))
        for name, content in sheets(proposal, details).items():
            fill(book.add_worksheet(name), content, styles)
        book.get_worksheet_by_name(MIX_SHEET).insert_chart("J2", _chart(book, proposal))
    return buffer.getvalue()


def _write_cells(sheet: Any, top: int, table: Table, styles: dict[str, Any]) -> int:
    for (name, span), first in zip(table.groups, [0, *table.group_starts], strict=False):
        if name and span > 1:
            sheet.merge_range(top, first, top, first + span - 1, "", styles["group"])
        sheet.write_string(top, first, name, styles["group" if name else "text"])
    top += bool(table.groups)
    for column, name in enumerate(table.header):
        numeric = any(isinstance(cells[column], Value) for cells in table.rows)
        style = "number heading" if numeric else "word heading" if column else "heading"
        sheet.write_string(top, column, name, styles[style])
    lines = max(len(textwrap.wrap(name, _WIDTH - 1)) for name in table.header)
    sheet.set_row(top, _LINE * min(lines, _MOST_LINES) + 1)
    last = top + len(table.rows)
    for row, cells in enumerate(table.rows, top + 1):
        total = "total " if table.totalled and row == last else ""
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                sheet.write_string(row, column, cell, styles[total + ("word" if column else "text")])
            elif cell.number is not None and isfinite(cell.number):
                sheet.write_number(row, column, cell.number, styles[total + cell.kind])
    return last + 1


def _write_prose(sheet: Any, row: int, paragraphs: Sequence[str], style: Any) -> int:
    """Excel does not fit a merged cell's height to its text, so the lines are counted here."""
    for paragraph in paragraphs:
        lines = textwrap.wrap(paragraph, _WIDTH * (_PROSE_COLUMNS + 1) + 10, break_on_hyphens=False)
        for start in range(0, len(lines), _MOST_LINES):
            part = lines[start : start + _MOST_LINES]
            sheet.merge_range(row, 0, row, _PROSE_COLUMNS, "", style)
            sheet.write_string(row, 0, " ".join(part), style)
            sheet.set_row(row, _LINE * len(part) + 3)
            row += 1
    return row


def _chart(book: Workbook, proposal: Proposal) -> Any:
    """The frontiers, drawn from their sheets' cells."""
    plan, chart = proposal.plan, book.add_chart({"type": "scatter", "subtype": "marker_only"})
    risk = usual_risk(plan)
    measures = risk_measure(plan, risk), reward_measure(proposal.frontiers, risk, None)
    for side in TAX_MODES:
        if points := proposal.frontiers.side(side):
            keys, last = [each.key for each in statistics_of(plan, points)], FIRST_ROW + len(points) - 1
            columns = (keys.index(measure.attribute) for measure in measures)
            x, y = ([FRONTIER_SHEETS[side], FIRST_ROW, column, last, column] for column in columns)
            colour = {"color": SIDE_LINES[side]["color"]}
            shape = {"type": "circle" if side == "tax" else "diamond", "size": 6}
            marker = shape | {"fill": colour, "border": colour}
            chart.add_series({"name": SIDE_NAMES[side], "categories": x, "values": y, "marker": marker})
    for label, measure in zip((chart.set_x_axis, chart.set_y_axis), measures, strict=True):
        numbers = "0%" if measure.kind == "share" else "0.00" if decimals_of(plan) else "#,##0"
        look = {"num_format": numbers, "label_position": "low", "major_gridlines": {"visible": False}}
        label({"name": f"{measure.name} ({measure.unit})", **look})
    chart.set_title({"name": "The best mixes found", "name_font": {"size": 12}})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 620, "height": 400})
    return chart
