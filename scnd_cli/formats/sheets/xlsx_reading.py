"""The cells of a workbook, as openpyxl parses them.

Its public rows hide what would be misread: a formula without a saved value and a merged cell both
come as blank. So this module, and no other, uses its parser of sheets directly.
"""

import datetime
import io
import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from scnd_cli.core.errors import InputError, Warn, bad_input, show
from scnd_cli.core.tables import SpeltNumber
from scnd_cli.formats.sheets.cells import Cell, Odd, Row, Sheet, is_blank, text_of
from scnd_cli.formats.unpacking import check_archive, check_size

_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_PADDED = re.compile(r"00+")
_CELL_BYTES = 8
_RECALCULATE = "Open the workbook in a spreadsheet program and save it, or type the value."


@contextmanager
def _parsing() -> Iterator[None]:
    """openpyxl meets a damaged file with any exception at all, and warns of features it drops."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        problem = f"it is damaged, or is not an .xlsx workbook ({show(str(error))})"
        raise bad_input(
            problem, "Open it in a spreadsheet program, and save it as .xlsx."
        ) from None


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> Any:
        cell = super().parse_cell(element)
        formula = element.find(FORMULA_TAG)
        return {**cell, "formula": None if formula is None else f"={formula.text or '...'}"}


class Book:
    def __init__(self, content: bytes, warn: Warn) -> None:
        if not content:
            raise bad_input("the file is empty", "Check that this is the right file.")
        if content.startswith(_OLD_OR_LOCKED):
            problem = "it is an old .xls workbook, or has a password"
            raise bad_input(problem, "Save it as .xlsx, without a password.")
        with _parsing():
            check_archive(content)
            self._book: Any = load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
            self._sheets: dict[str, Any] = {sheet.title: sheet for sheet in self._book.worksheets}
        self.titles: list[str] = list(self._sheets)
        self._warn = warn
        self._cells = 0

    def sheet(self, title: str) -> Sheet:
        return Sheet(self._rows(title), place=f"sheet {title.strip()}")

    def _rows(self, title: str) -> Iterator[Row]:
        sheet = self._sheets[title]
        rows: dict[int, list[Cell]] = {}
        computed: set[Cell] = set()
        with _parsing(), sheet._get_source() as source:
            parser = _Parser(
                source,
                sheet._shared_strings,
                data_only=True,
                epoch=self._book.epoch,
                date_formats=self._book._date_formats,
                timedelta_formats=self._book._timedelta_formats,
            )
            for number, parsed in parser.parse():
                for found in parsed:
                    if (cell := _cell(sheet, found)) != "":
                        self._put(rows.setdefault(number, []), found["column"] - 1, cell)
                    if found["formula"] and len(computed) < 2:
                        computed.add(cell)
            numbers = sorted(rows)
            for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
                self._mark_merged(rows, numbers, merged)
        if computed == {0}:  # What some libraries save in place of a result.
            self._warn(
                f"sheet {title}: every formula has the saved value 0. If wrongly: {_RECALCULATE}"
            )
        yield from ((number, rows.pop(number)) for number in numbers)

    def _put(self, row: list[Cell], position: int, cell: Cell) -> None:
        if (missing := position + 1 - len(row)) > 0:
            self._count(missing)
            row += [""] * missing
        row[position] = cell

    def _count(self, cells: int) -> None:
        """A small file can put its cells far apart."""
        before, self._cells = self._cells, self._cells + cells
        if before >> 14 != self._cells >> 14:
            check_size(self._cells * _CELL_BYTES, "with their blanks, its rows take at least")

    def _mark_merged(self, rows: dict[int, list[Cell]], numbers: list[int], merged: Any) -> None:
        """Merged down, a text holds for each row. A number might be each row's, or their sum."""
        first, at = rows.get(merged.min_row, []), merged.min_col - 1
        if at >= len(first) or is_blank(first[at]):
            return
        problem = f"it is merged with {merged.coord.partition(':')[0]}"
        odd = Odd(problem, "Unmerge the cells, and give each its value.", text_of(first[at]))
        below = numbers[
            bisect_left(numbers, merged.min_row + 1) : bisect_right(numbers, merged.max_row)
        ]
        self._count(len(below))
        for number in below:
            self._put(rows[number], at, odd)


def _cell(sheet: Any, found: dict[str, Any]) -> Cell:
    value: object = found["value"]
    kind = found["data_type"]
    if value is None:
        if found["formula"] and kind != "str":  # Else its result is the empty text.
            return Odd(f"the formula {show(found['formula'])} has no saved value", _RECALCULATE)
        return ""
    if kind == "e":
        return Odd(f"{show(value)} is a spreadsheet error", "Mend its formula, or type the value.")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        problem = f"{show(str(value).removesuffix(' 00:00:00'))} is a date or a time"
        return Odd(problem, "Format the cell as text or as a number, and type it again.")
    if isinstance(value, bool):
        return value
    if not isinstance(value, int | float):
        text = str(value)
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text
    if not abs(value) < 1e300:
        return Odd(f"{show(value)} is not a finite number", "Give a smaller one.")
    if isinstance(value, int) and found["style_id"]:
        shown = ReadOnlyCell(sheet, 1, 1, value, style_id=found["style_id"]).number_format
        if _PADDED.fullmatch(shown):  # Such as a postal code, which the user sees as 01067.
            return SpeltNumber(str(value).zfill(len(shown)))
    return value
