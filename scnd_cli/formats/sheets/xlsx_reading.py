"""The reader of XLSX workbooks: calamine's cell values, with the details that it leaves out."""

import datetime
import io
import math
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from scnd_cli.core.errors import InputError, Warn, bad_input, show
from scnd_cli.formats.files import check_not_empty
from scnd_cli.formats.sheets.cells import Cell, InvalidCell, Row, Sheet, is_blank, letters, text_of
from scnd_cli.formats.sheets.xlsx_details import RECALCULATE, WorkbookXml
from scnd_cli.formats.unpacking import check_archive, check_size

_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_OPEN_DOCUMENT = b"vnd.oasis.opendocument"
_CELL_BYTES = 40  # In calamine and in Python's lists together.

_Rows = dict[int, list[Cell]]  # By number, counted from 1.


@contextmanager
def _parsing() -> Iterator[None]:
    """Turn any error of a damaged file into bad input, even a Rust panic."""
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        problem = f"it is damaged, or is not an .xlsx workbook ({show(str(error))})"
        fix = "Open it in a spreadsheet program, and save it as .xlsx."
        raise bad_input(problem, fix) from None


class WorkbookReader:
    """An opened workbook, whose sheets are parsed when they are asked for."""

    def __init__(self, content: bytes, warn: Warn, file: str = "") -> None:
        """`file` names it in messages, where it is not the file that the user gave."""
        check_not_empty(content)
        if content.startswith(_OLD_OR_LOCKED):
            problem = "it is an old .xls workbook, or has a password"
            raise bad_input(problem, "Save it as .xlsx, without a password.")
        if _OPEN_DOCUMENT in content[:100]:
            raise bad_input("it is an OpenDocument file", "Save it as .xlsx.")
        with _parsing():
            check_archive(content)
            self._xml = WorkbookXml(zipfile.ZipFile(io.BytesIO(content)))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = self._book.sheets_metadata
        self.titles = [sheet.name for sheet in sheets if sheet.typ != SheetTypeEnum.ChartSheet]
        self._warn, self._file = warn, file
        self._cell_counts: dict[str, int] = {}

    def sheet(self, title: str) -> Sheet:
        return Sheet(self._rows(title), self._file, f"sheet {title.strip()}")

    def _rows(self, title: str) -> Iterator[Row]:
        with _parsing():
            details = self._xml.details(title)
            self._count_cells(title, details.height, details.width)
            sheet = self._book.get_sheet_by_name(title, load_merged_cells=True)
            rows = _filled_rows(sheet, details.cells)
            del sheet  # It holds every cell a second time.
        if details.formula_results == {"0"}:  # What some libraries save in place of a result.
            self._warn(
                f"sheet {title}: every formula has the saved value 0. If wrongly: {RECALCULATE}"
            )
        yield from ((number, rows.pop(number)) for number in sorted(rows))

    def _count_cells(self, title: str, height: int, width: int) -> None:
        """Check the size limit on a sheet's whole extent, as calamine holds the blanks too."""
        subject = f"with the blanks up to {letters(max(width - 1, 0))}{height}, the cells take"
        counts = self._cell_counts | {title: height * width}
        check_size(sum(counts.values()) * _CELL_BYTES, subject)
        self._cell_counts = counts


def _filled_rows(sheet: CalamineSheet, corrections: Mapping[tuple[int, int], Cell]) -> _Rows:
    rows: _Rows = {}
    for number, values in enumerate(sheet.to_python(skip_empty_area=False), start=1):
        if values.count("") < len(values):
            while values[-1] == "":
                values.pop()
            rows[number] = [value if isinstance(value, str) else _cell(value) for value in values]
    for (number, column), cell in corrections.items():
        _put(rows.setdefault(number, []), column - 1, cell)
    numbers = sorted(rows)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():  # Counted from 0.
        below = numbers[bisect_left(numbers, top + 2) : bisect_right(numbers, bottom + 1)]
        _mark_merged(rows, top + 1, left, below)
    return rows


def _cell(value: float | datetime.date | datetime.time | datetime.timedelta) -> Cell:
    if not isinstance(value, int | float):
        problem = f"{show(str(value).removesuffix(' 00:00:00'))} is a date or a time"
        return InvalidCell(problem, "Format the cell as text or as a number, and type it again.")
    if not math.isfinite(value):
        return InvalidCell(f"{show(value)} is not a finite number", "Give a smaller one.")
    return value


def _put(row: list[Cell], position: int, cell: Cell) -> None:
    row += [""] * (position + 1 - len(row))
    row[position] = cell


def _mark_merged(rows: _Rows, top: int, position: int, below: list[int]) -> None:
    """Fill the cells below a merged one, so that they read as its text but not as a number.

    A number might be meant for each row, or be their sum.
    """
    first = rows.get(top, [])
    if position < len(first) and not is_blank(first[position]):
        problem = f"it is merged with {letters(position)}{top}"
        fix = "Unmerge the cells, and give each its value."
        merged = InvalidCell(problem, fix, text_of(first[position]))
        for number in below:
            _put(rows[number], position, merged)
