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

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS_MAX_SIZE
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS

from scnd_cli.core.errors import InputError, Warn, bad_input, show
from scnd_cli.core.tables import SpeltNumber
from scnd_cli.formats.sheets.cells import Cell, Odd, Row, Sheet, is_blank, text_of
from scnd_cli.formats.unpacking import check_archive, check_size

_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_OPEN_DOCUMENT = b"vnd.oasis.opendocument"
_TEXT_TAG = f"{{{SHEET_MAIN_NS}}}t"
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


class _Reader(ExcelReader):
    """It leaves the sheets unread, where openpyxl would go through each to find its size."""

    def read_worksheets(self) -> None:
        found = self.parser.find_sheets()
        self.parts = {str(own.name): part.target for own, part in found if "chart" not in part.Type}


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> Any:
        # openpyxl takes several times as long over plain text that stands in its cell.
        plain = len(element) == 1 and len(element[0]) == 1 and element[0][0].tag == _TEXT_TAG
        if plain:
            element.set("t", "str")
        cell: dict[str, Any] = dict(super().parse_cell(element))
        if plain:
            cell["value"] = element[0][0].text
        formula = element.find(FORMULA_TAG)
        cell["formula"] = None if formula is None else f"={formula.text or '...'}"
        return cell


class Book:
    def __init__(self, content: bytes, warn: Warn) -> None:
        if not content:
            raise bad_input("the file is empty", "Check that this is the right file.")
        if content.startswith(_OLD_OR_LOCKED):
            problem = "it is an old .xls workbook, or has a password"
            raise bad_input(problem, "Save it as .xlsx, without a password.")
        if _OPEN_DOCUMENT in content[:100]:
            raise bad_input("it is an OpenDocument file", "Save it as .xlsx.")
        with _parsing():
            check_archive(content)
            self._reader = _Reader(io.BytesIO(content), read_only=True, keep_links=False)
            self._reader.read()
            self._widths = _padded_widths(self._reader.wb)
        self.titles = list(self._reader.parts)
        self._warn = warn
        self._cells = 0

    def sheet(self, title: str) -> Sheet:
        return Sheet(self._rows(title), place=f"sheet {title.strip()}")

    def _rows(self, title: str) -> Iterator[Row]:
        book: Any = self._reader.wb
        rows: dict[int, list[Cell]] = {}
        computed: set[Cell] = set()
        with _parsing(), self._reader.archive.open(self._reader.parts[title]) as source:
            parser = _Parser(
                source,
                self._reader.shared_strings,
                data_only=True,
                epoch=book.epoch,
                date_formats=book._date_formats,
                timedelta_formats=book._timedelta_formats,
            )
            for number, parsed in parser.parse():
                for found in parsed:
                    if (cell := _cell(found, self._widths)) != "":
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


def _padded_widths(book: Any) -> dict[int, int]:
    """The styles that show leading zeros, as for a postal code, and to how many digits."""
    formats = dict(enumerate(book._number_formats, start=BUILTIN_FORMATS_MAX_SIZE))
    shown = (str(formats.get(style.numFmtId)) for style in book._cell_styles)
    return {style: len(zeros) for style, zeros in enumerate(shown) if _PADDED.fullmatch(zeros)}


def _unescape(code: re.Match[str]) -> str:
    """No program escapes a letter, so such a code is text whose own escape openpyxl has removed."""
    character = chr(int(code[1], 16))
    return code[0] if character.isalnum() else character


def _cell(found: dict[str, Any], widths: dict[int, int]) -> Cell:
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
        return _ESCAPE.sub(_unescape, text) if "_x" in text else text
    if not abs(value) < 1e300:
        return Odd(f"{show(value)} is not a finite number", "Give a smaller one.")
    if isinstance(value, int) and found["style_id"] in widths:
        return SpeltNumber(str(value).zfill(widths[found["style_id"]]))
    return value
