"""Tables laid one under another on a worksheet."""

import textwrap
from collections.abc import Sequence
from math import isfinite
from typing import Any

from xlsxwriter import Workbook

from .figures.style import ACCENT
from .values import Table, Value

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
    heading = {"bold": True, "font_color": "white", "bg_color": ACCENT, "text_wrap": True, "valign": "top"}
    cells: dict[str, dict[str, Any]] = {
        "text": {},
        "word": {"indent": 1},
        "money": {"num_format": sign + ("#,##0" if whole else "#,##0.0000")},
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
        "prose": {"text_wrap": True, "valign": "top"},
    }
    return {name: book.add_format(style) for name, style in styles.items()}


def fill(sheet: Any, content: Sequence[Table], styles: dict[str, Any]) -> None:
    """Text goes through write_string, which never makes a formula or a link of it."""
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 0, _WIDTH if len(content) == 1 else _NAME_WIDTH)
    sheet.set_column(1, 150, _WIDTH)
    if len(content) == 1:
        sheet.freeze_panes(FIRST_ROW, 0)
    row = 0
    for table in content:
        if table.rows or table.remarks:
            sheet.write_string(row, 0, table.title, styles["title"])
            row = _write_cells(sheet, row + 1, table, styles) if table.rows else row + 1
            row = _write_prose(sheet, row, table.remarks, styles["prose"]) + 1


def _write_cells(sheet: Any, top: int, table: Table, styles: dict[str, Any]) -> int:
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
        lines = textwrap.wrap(paragraph, _NAME_WIDTH + _WIDTH * _PROSE_COLUMNS, break_on_hyphens=False)
        for start in range(0, len(lines), _MOST_LINES):
            part = lines[start : start + _MOST_LINES]
            sheet.merge_range(row, 0, row, _PROSE_COLUMNS, "", style)
            sheet.write_string(row, 0, " ".join(part), style)
            sheet.set_row(row, _LINE * len(part) + 3)
            row += 1
    return row
