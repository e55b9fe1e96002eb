"""CSV files, in and out."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from scnd_cli.core.errors import bad_input, show
from scnd_cli.formats.sheets.cells import Recognise, Row, Sheet

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?[,;\s]*', re.IGNORECASE)
_SAMPLE = 60  # Rows, and cells of each
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # How exports save leading zeros from Excel.


def csv_sheet(content: bytes, encoding: str, file: str, known: Recognise, *, exact: bool) -> Sheet:
    """Its delimiter is the one that brings out the most of what is `known`."""

    def lines() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(content), encoding, newline="")

    def merit(delimiter: str) -> tuple[int, int, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
            rows.extend(islice((row for row in reader if any(row)), _SAMPLE))
        counts = [sum(map(known, row[:_SAMPLE])) for row in rows]
        return max(counts, default=0), sum(counts), 0 if any(counts) else sum(map(len, rows))

    declared = _DECLARED.fullmatch(lines().readline())
    delimiter = declared[1] if declared else max(_DELIMITERS, key=merit)
    rows = _rows(lines(), delimiter, exact)
    return Sheet(islice(rows, bool(declared), None), file=file, delimiter=delimiter)


def _rows(lines: Iterable[str], delimiter: str, exact: bool) -> Iterator[Row]:
    trimming = not exact and delimiter != " "
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=trimming, strict=True)
    number = 0
    try:
        for number, row in enumerate(reader, start=1):
            if (text := "".join(row)) and (exact or not text.isspace()):
                yield (
                    number,
                    [_unguard(cell) for cell in row] if "'" in text or "=" in text else row,
                )
    except (csv.Error, UnicodeError) as error:
        problem = f"a quoted cell does not end as it should ({error})"
        fix = 'Close the quote just before the delimiter, and write a quote within a cell as "".'
        raise bad_input(problem, fix, f"row {number + 1}") from None


def _unguard(cell: str) -> str:
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    return kept[1] if (kept := _KEPT_AS_TEXT.fullmatch(cell)) else cell


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """An apostrophe keeps a spreadsheet from running text as a formula. `csv_sheet` removes it."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows(
        [_guard(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    text = buffer.getvalue()
    try:  # Without the mark, Excel takes UTF-8 for a code page.
        return (b"" if text.isascii() else codecs.BOM_UTF8) + text.encode()
    except UnicodeEncodeError as error:
        problem = f"{show(text[error.start])}, in an ID or a name, is not a character"
        raise bad_input(problem, "Remove it, or write JSON.") from None


def _guard(text: str) -> str:
    if len(text) >= csv.field_size_limit():
        raise bad_input(f"{show(text)} is too long for a cell", "Shorten it, or write JSON.")
    return "'" + text if _FORMULA.match(text) else text
