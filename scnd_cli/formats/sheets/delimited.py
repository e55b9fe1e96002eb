"""The reader and the writer of CSV files, and the choice of a file's delimiter."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import TextIO

from scnd_cli.core.errors import bad_input, show
from scnd_cli.formats.encodings import decode
from scnd_cli.formats.files import read_bytes
from scnd_cli.formats.sheets.cells import IsExpected, Row, Sheet

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?[,;\s]*', re.IGNORECASE)
_SAMPLE_ROWS = _SAMPLE_CELLS = 60
_SAMPLE_CHARACTERS = 2000
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # How exports save leading zeros from Excel.


def find_delimiter(file: TextIO, is_expected: IsExpected) -> str:
    """The delimiter that brings out most expected headings or IDs; if none does, `csv.Sniffer`'s.

    Alone, the sniffer would split `id;Weight (t, net)` at the comma. The file is left at its start.
    """

    def expected_cells(delimiter: str) -> tuple[int, int]:
        counts = [0]
        with suppress(csv.Error):
            rows = filter(any, csv.reader(file, delimiter=delimiter, skipinitialspace=True))
            for row in islice(rows, _SAMPLE_ROWS):
                counts.append(sum(map(is_expected, row[:_SAMPLE_CELLS])))
        file.seek(0)
        return max(counts), sum(counts)

    scores = {delimiter: expected_cells(delimiter) for delimiter in _DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    if scores[best] == (0, 0):
        with suppress(csv.Error):  # As it raises on a single column.
            best = csv.Sniffer().sniff(file.read(_SAMPLE_CHARACTERS), _DELIMITERS).delimiter
        file.seek(0)
    return best


def csv_sheet(
    content: bytes,
    encoding: str,
    file: str,
    is_expected: IsExpected,
    delimiter: str = "",
    *,
    exact: bool,
) -> Sheet:
    """A CSV file as a sheet. Without a `delimiter`, a first line such as `sep=;` sets it."""
    lines = io.TextIOWrapper(io.BytesIO(content), encoding, newline="")
    if delimiter == "space":  # Any run of spaces and tabs.
        spaced = (" ".join(line.split()) for line in lines)
        return Sheet(_rows(spaced, " ", exact), file=file, delimiter=" ")
    declared = _DECLARED.fullmatch(lines.readline())
    lines.seek(0)
    delimiter = delimiter or (declared[1] if declared else find_delimiter(lines, is_expected))
    rows = _rows(lines, delimiter, exact)
    return Sheet(islice(rows, bool(declared), None), file=file, delimiter=delimiter)


def _rows(lines: Iterable[str], delimiter: str, exact: bool) -> Iterator[Row]:
    trimming = not exact and delimiter != " "
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=trimming, strict=True)
    number = 0
    try:
        for number, row in enumerate(reader, start=1):
            if (text := "".join(row)) and (exact or not text.isspace()):
                yield number, list(map(unescape_cell, row)) if "'" in text or "=" in text else row
    except (csv.Error, UnicodeError) as error:
        problem = f"a quoted cell does not end as it should ({error})"
        fix = 'Close the quote just before the delimiter, and write a quote within a cell as "".'
        raise bad_input(problem, fix, f"row {number + 1}") from None


def unescape_cell(cell: str) -> str:
    """A cell's text without what keeps a spreadsheet from taking it for a formula or a number."""
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    return kept[1] if (kept := _KEPT_AS_TEXT.fullmatch(cell)) else cell


def csv_text(rows: Iterable[Sequence[object]], line_end: str = "\n") -> str:
    """Rows as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator=line_end).writerows(
        ["'" + cell if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    return buffer.getvalue()


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """Rows as a file that both Excel and `csv_sheet` read back."""
    text = csv_text(map(_check_lengths, rows), "\r\n")
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark.


def _check_lengths(row: Sequence[object]) -> Sequence[object]:
    for cell in row:
        if isinstance(cell, str) and len(cell) >= csv.field_size_limit():
            raise bad_input(f"{show(cell)} is too long for a cell", "Shorten it, or write JSON.")
    return row


def csv_rows(path: Path, headings: Collection[str]) -> list[tuple[int, list[str]]]:
    """The rows of a CSV file of results, each with its line. Blank rows are left out.

    The delimiter is the one that brings out most of the `headings`.
    """
    file = io.StringIO(decode(read_bytes(path)), newline="")
    delimiter = find_delimiter(file, lambda cell: cell.strip().lower() in headings)
    reader = csv.reader(file, delimiter=delimiter)
    try:
        rows = [(reader.line_num, cells) for cells in reader if any(map(str.strip, cells))]
    except csv.Error as error:
        fix = "Check the quotes there."
        raise bad_input(f"not valid CSV: {error}", fix, f"line {reader.line_num}") from None
    if not rows:
        raise bad_input("the file has no rows", "Check that this is the right file.")
    return rows
