"""Tables as an XLSX workbook: a sheet each, with unrounded numbers and never a formula."""

import io
import re
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from scnd_cli.reporting.grid import Cell, Grid
from scnd_cli.reporting.text import printable

_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\']")
_TITLE_LENGTH = 28  # Of 31, which leaves room for the number that tells namesakes apart.
_WIDEST = 50


def workbook(grids: Sequence[Grid]) -> bytes:
    book = Workbook()
    del book[book.sheetnames[0]]
    for grid in grids:
        _fill(
            book.create_sheet(_NOT_IN_TITLES.sub("_", printable(grid.name))[:_TITLE_LENGTH]), grid
        )
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _fill(sheet: Any, grid: Grid) -> None:
    rows = [[Cell(name, name, bold=True) for name in (*grid.headings, "notes")]]
    for key, cells in grid.all_rows:
        rows.append([*(Cell(name, name) for name in key), *cells, Cell(grid.remarks(cells))])
    for row, cells in enumerate([*rows, [], *([Cell(note)] for note in grid.notes)], start=1):
        for column, cell in enumerate(cells, start=1):
            if cell.value not in (None, ""):
                _write(sheet.cell(row, column), cell)
    for column, own in enumerate(zip(*rows, strict=True), start=1):
        width = max(12, *(len(cell.text) - len(cell.remark) + 2 for cell in own[1:]), 0)
        sheet.column_dimensions[get_column_letter(column)].width = min(width, _WIDEST)
        sheet.cell(1, column).alignment = Alignment(wrap_text=True)
    sheet.freeze_panes = f"{get_column_letter(len(grid.row_fields) + 1)}2"


def _write(target: Any, cell: Cell) -> None:
    if isinstance(cell.value, str):
        target.value = printable(cell.value)
        target.data_type = "s"  # Else `=1+1` would be a formula, and `#N/A` an error.
        target.number_format = "@"  # And it stays text when it is edited.
    else:
        target.value = cell.value
        decimals = re.match(r"-?[\d,]+(\.\d+)?(?!\S)", cell.text)
        plain = "#,##0" + re.sub(r"\d", "0", decimals[1] or "") if decimals else "General"
        target.number_format = "0.000%" if cell.percent else plain
    if cell.bold:
        target.font = Font(bold=True)
