"""Result tables as an XLSX workbook: a sheet each, with unrounded numbers."""

import re
from collections.abc import Sequence

from scnd_cli.formats.sheets.xlsx_writing import Formatted, OutputSheet, workbook_bytes
from scnd_cli.reporting.grid import Cell, Grid
from scnd_cli.reporting.printing.table import PrintedCell, printed
from scnd_cli.reporting.printing.words import plain
from scnd_cli.reporting.values import printable

_NUMBER = re.compile(r"-?[\d,]+(\.\d+)?(?!\S)")
_LONGEST_TEXT = 32_000  # A cell has room for little more.


def workbook(grids: Sequence[Grid]) -> bytes:
    return workbook_bytes(map(_sheet, grids))


def _sheet(grid: Grid) -> OutputSheet:
    rows: list[list[object]] = [[*map(_text, grid.headings), "notes"]]
    for key, cells in grid.all_rows:
        rows.append([*map(_text, key), *map(_formatted, cells), _text(grid.remarks(cells))])
    notes = ([_text(note)] for note in grid.notes)
    return OutputSheet(printable(grid.name), [*rows, [], *notes], len(grid.row_fields))


def worded_sheet(grid: Grid) -> OutputSheet:
    """A table's sheet for people, with the printed headings. A cell without a number says why."""
    table = printed(grid, on_screen=True)
    header = [
        ", ".join(filter(None, map(str, (*one.groups, one.heading)))) for one in table.columns
    ]
    rows: list[list[object]] = [[*map(_text, header), "Notes"]]
    for row in table.rows:
        remarks = (
            f"{h}: {c.remark}"
            for h, c in zip(header, row.cells, strict=True)
            if c.value is not None and c.remark
        )
        rows.append([*map(_worded, row.cells), _text(" | ".join(remarks))])
    notes = ([_text(plain(note))] for note in [table.caption, *table.notes])
    return OutputSheet(printable(grid.name), [*rows, [], *notes], table.stub)


def _worded(cell: PrintedCell) -> object:
    if not isinstance(cell.value, int | float):
        return _text(cell.remark if cell.value is None and cell.remark else str(cell))
    decimals = re.search(r"\.\d+", text := str(cell))
    pattern = (
        "#,##0" + re.sub(r"\d", "0", decimals[0] if decimals else "") + "%" * text.endswith("%")
    )
    return Formatted(cell.value * cell.factor, text, pattern, cell.bold)


def _text(text: str) -> str:
    return printable(text)[:_LONGEST_TEXT]


def _formatted(cell: Cell) -> Formatted:
    """A cell whose number is shown with as many decimals as in the other formats."""
    number = _NUMBER.match(cell.text)
    plain = "#,##0" + re.sub(r"\d", "0", number[1] or "") if number else "General"
    value = _text(cell.value) if isinstance(cell.value, str) else cell.value
    return Formatted(value, cell.bare or cell.text, "0.000%" if cell.percent else plain, cell.bold)
