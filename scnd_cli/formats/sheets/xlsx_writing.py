"""The writer of all XLSX workbooks. Text stays text, and a number keeps every digit."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font

from scnd_cli.core.errors import bad_input, located, show
from scnd_cli.formats.sheets.cells import join_ids, letters

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_576, 16_384, 32_767
# What XML cannot hold is written _xHHHH_, and so is an underscore that would be taken for that.
_ESCAPED = re.compile(
    r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})|\A\s(?=\s*\Z)"
)
_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\'\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_TITLE_LENGTH = 28  # Of 31, which leaves room for the number that tells namesakes apart.
_SAMPLE_ROWS, _NARROWEST, _WIDEST = 200, 10, 50


@dataclass(frozen=True)
class Formatted:
    """A value with the look of its cell. `shown` is the text that its column must have room for."""

    value: Any
    shown: str
    number_format: str = "General"
    bold: bool = False


@dataclass(frozen=True)
class OutputSheet:
    """A sheet to write, whose first row is its header.

    A cell is text, a number, a truth value, a list of IDs, None, or one of these `Formatted`.
    """

    name: str
    rows: Iterable[Sequence[Any]]
    frozen_columns: int = 0
    wrapped: bool = False  # Its cells hold sentences.


def workbook_bytes(sheets: Iterable[OutputSheet]) -> bytes:
    book = Workbook(write_only=True)
    buffer = io.BytesIO()
    try:
        for sheet in sheets:
            target = book.create_sheet(_title(sheet.name))
            target.freeze_panes = f"{letters(sheet.frozen_columns)}2"
            with located(place=f"sheet {sheet.name}"):
                _fill(target, sheet.rows, wrapped=sheet.wrapped)
    finally:
        book.save(buffer)  # This also removes the sheets' temporary files.
    return buffer.getvalue()


def _title(name: str) -> str:
    title = _NOT_IN_TITLES.sub("_", name)[:_TITLE_LENGTH]
    return f"{title}_" if title.lower() == "history" else title  # Excel reserves that name.


def _fill(sheet: Any, rows: Iterable[Sequence[Any]], *, wrapped: bool) -> None:
    rows = iter(rows)
    sample = list(islice(rows, _SAMPLE_ROWS))
    _style_columns(sheet, [row for row in sample if len(row) == len(sample[0])])  # Not by notes.
    for number, row in enumerate(chain(sample, rows), start=1):
        if number > _MOST_ROWS or len(row) > _MOST_COLUMNS:
            problem = f"a sheet holds {_MOST_ROWS:,} rows of {_MOST_COLUMNS:,} cells at most"
            raise bad_input(problem, "Write another format, or an instance with --matrices.")
        cells = [_cell(sheet, value) for value in row]
        for cell in filter(None, cells) if wrapped else ():
            cell.alignment = Alignment(wrap_text=True, vertical="top")
        for cell in filter(None, cells) if number == 1 else ():
            cell.font, cell.alignment = Font(bold=True), Alignment(wrap_text=True)
        sheet.append(cells)


def _style_columns(sheet: Any, rows: Sequence[Sequence[Any]]) -> None:
    for position, column in enumerate(islice(zip(*rows, strict=True), _MOST_COLUMNS)):
        values = [value for value in column if value is not None]
        style = sheet.column_dimensions[letters(position)]
        style.width = min(max([_NARROWEST, *(len(_shown(value)) + 2 for value in values)]), _WIDEST)
        if values[1:] and all(isinstance(value, str) for value in values):
            style.number_format = "@"  # So that 007, typed into a new row, stays 007.


def _shown(value: Any) -> str:
    if isinstance(value, Formatted):
        return value.shown
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, Formatted):
        cell = _cell(sheet, value.value)
        if cell and cell.data_type == "n":
            cell.number_format = value.number_format
        if cell and value.bold:
            cell.font = Font(bold=True)
        return cell
    if value is None or value == "" or value != value:
        return None
    if isinstance(value, bool):
        return WriteOnlyCell(sheet, value)
    if isinstance(value, int | float) and math.isfinite(value):
        cell = WriteOnlyCell(sheet, str(value))  # openpyxl would round a number to 16 digits.
        cell.data_type = "n"
        return cell
    return _text_cell(sheet, join_ids(value) if isinstance(value, list | tuple) else str(value))


def _text_cell(sheet: Any, text: str) -> Any:
    escaped = _ESCAPED.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    if len(escaped) > _LONGEST_TEXT:
        raise bad_input(f"{show(text)} is too long for a cell", "Shorten it, or write JSON.")
    cell = WriteOnlyCell(sheet, escaped)
    cell.data_type = "s"  # Else `=1+1` would be a formula, and `#N/A` an error.
    cell.number_format = "@"  # And it stays text when it is edited.
    return cell
