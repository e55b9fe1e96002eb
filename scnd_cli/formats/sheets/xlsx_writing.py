"""Writing a workbook in which text stays text, and a number keeps every digit."""

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font

from scnd_cli.core.errors import bad_input, located, show
from scnd_cli.formats.sheets.cells import join_ids, letters

MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_576, 16_384, 32_767
# What XML cannot hold is written _xHHHH_, and so is an underscore that would be taken for that.
_ESCAPED = re.compile(
    r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})|\A\s(?=\s*\Z)"
)
_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\'\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_TITLE_LENGTH = 28  # Of 31, which leaves room for the number that tells namesakes apart.
_SAMPLE, _NARROWEST, _WIDEST = 200, 10, 50


def workbook_bytes(sheets: Mapping[str, Iterable[Sequence[Any]]]) -> bytes:
    """A sheet for each name, whose first row is its header.

    A cell is text, a number, a truth value, a list of IDs or None.
    """
    book = Workbook(write_only=True)
    buffer = io.BytesIO()
    try:
        for name, rows in sheets.items():
            with located(place=f"sheet {name}"):
                _fill(book.create_sheet(_NOT_IN_TITLES.sub("_", name)[:_TITLE_LENGTH]), rows)
    finally:
        book.save(buffer)  # This also removes the sheets' temporary files.
    return buffer.getvalue()


def _fill(sheet: Any, rows: Iterable[Sequence[Any]]) -> None:
    rows = iter(rows)
    head = list(islice(rows, _SAMPLE))
    for at in range(min(max(map(len, head), default=0), _MOST_COLUMNS)):
        column = [row[at] for row in head if at < len(row) and row[at] is not None]
        longest = max(
            (len(f"{v:.10g}" if isinstance(v, float) else str(v)) for v in column), default=0
        )
        style = sheet.column_dimensions[letters(at)]
        style.width = min(max(longest + 2, _NARROWEST), _WIDEST)
        if column[1:] and all(isinstance(value, str) for value in column):
            style.number_format = "@"  # So that 007, typed into a new row, stays 007.
    sheet.freeze_panes = "A2"
    bold = Font(bold=True)
    for number, row in enumerate(chain(head, rows), start=1):
        if number > MOST_ROWS or len(row) > _MOST_COLUMNS:
            problem = f"a sheet holds {MOST_ROWS:,} rows of {_MOST_COLUMNS:,} cells at most"
            raise bad_input(problem, "Write another format, or an instance with --matrices.")
        cells = [_cell(sheet, value) for value in row]
        for cell in filter(None, cells) if number == 1 else ():
            cell.font = bold
        sheet.append(cells)


def _cell(sheet: Any, value: Any) -> Any:
    if value is None or value == "" or value != value:
        return None
    if isinstance(value, bool):
        return WriteOnlyCell(sheet, value)
    if isinstance(value, int | float) and math.isfinite(value):
        cell = WriteOnlyCell(
            sheet, str(value)
        )  # As a number, openpyxl would round it to 16 digits.
        cell.data_type = "n"
        return cell
    text = join_ids(value) if isinstance(value, list | tuple) else str(value)
    escaped = _ESCAPED.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    if len(escaped) > _LONGEST_TEXT:
        raise bad_input(f"{show(text)} is too long for a cell", "Shorten it, or write JSON.")
    cell = WriteOnlyCell(sheet, escaped)
    cell.data_type = "s"  # Else `=1+1` would be a formula, and `#N/A` an error.
    cell.number_format = "@"  # And it stays text when it is edited.
    return cell
