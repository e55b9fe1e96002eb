"""The sheet and cell types that workbooks and CSV files share, and helpers for a cell's text."""

import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import PurePath
from typing import Any

from scnd_cli.core.errors import Fault, show
from scnd_cli.core.tables import as_text

_NOT_IN_KEYWORDS = re.compile(r"[\s_\-\u200b\ufeff]+")
_TOTAL = re.compile(r"((grand )?totals?|sum|summe|gesamt|toplam|totale|totaal|somme):?", re.I)
_NUMBER = re.compile(r"[-+]?[$€£¥₺₹]? ?[-+]?[\d.,' \xa0]*\d\.?([eE][-+]?\d+)? ?[%$€£¥₺₹]?")
_BETWEEN_IDS = re.compile(r"->|[,;>\n\N{RIGHTWARDS ARROW}]")


@dataclass(frozen=True)
class InvalidCell:
    """A workbook's cell that cannot be read as a number, such as a date. It may have a `text`."""

    problem: str
    fix: str
    text: str | None = None


Cell = str | float | bool | InvalidCell  # A blank cell is "".
Row = tuple[int, Sequence[Cell]]  # With the number that the user sees beside it.
IsExpected = Callable[[str], bool]  # Whether a text is a heading or an ID that is expected.


@dataclass(frozen=True)
class Sheet:
    """A workbook's sheet or a CSV file, as its non-empty rows. They can be read only once."""

    rows: Iterator[Row]
    file: str = ""  # Unless it is the workbook that the user gave.
    place: str = ""  # Of a workbook's sheet.
    delimiter: str = ""

    @property
    def title(self) -> str:
        """The sheet's name in a warning, which is printed after the instance's path."""
        return ", ".join(filter(None, (PurePath(self.file).name, self.place)))

    def fault(self, problem: str, fix: str, place: str = "") -> Fault:
        return Fault(problem, fix, ", ".join(filter(None, (self.place, place))), self.file)

    def repeated_column(self, heading: str, first: int, second: int, row: int) -> Fault:
        problem = f"the columns {letters(first)} and {letters(second)} are both {show(heading)}"
        return self.fault(problem, "Remove or rename one of them.", f"row {row}")


def fold(keyword: object) -> str:
    """A keyword's normal form, in which `Fixed Cost`, `fixed_cost` and `FIXEDCOST` are equal."""
    if not isinstance(keyword, str):
        return ""
    plain = unicodedata.normalize("NFKC", keyword).casefold()
    return _NOT_IN_KEYWORDS.sub("", plain.replace("i\N{COMBINING DOT ABOVE}", "i"))


def spelt_as(word: Any, keywords: Iterable[object]) -> Any:
    """The keyword that a word is in another case or spacing, or else the word."""
    return next((one for one in keywords if fold(one) and fold(one) == fold(word)), word)


def resembling(word: str, names: Iterable[str], cutoff: float) -> str | None:
    """The name that a word may be a misspelling of."""
    folded = {fold(name): name for name in names}
    close = get_close_matches(fold(word), folded, n=1, cutoff=cutoff)
    return folded[close[0]] if close else None


def clean(text: str) -> str:
    """A text without surrounding spaces and invisible marks, and with its accents composed."""
    text = text.strip().replace("\r\n", "\n")
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text).replace("\ufeff", "").strip("\u200b").strip()


def text_of(cell: Cell, *, exact: bool = False) -> str | None:
    """What a cell says as an ID or a name; None if it cannot be one."""
    if isinstance(cell, str):
        return cell if exact else clean(cell)
    if isinstance(cell, InvalidCell):
        return cell.text and text_of(cell.text, exact=exact)
    return str(cell).upper() if isinstance(cell, bool) else as_text(cell)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def quote(cell: Cell) -> str:
    return show(text_of(cell) or "")


def is_number(text: str) -> bool:
    """Whether it looks like one, in any notation."""
    return bool(_NUMBER.fullmatch(text))


def is_one_cell(text: str) -> bool:
    """Whether a text looks like one cell, and not like several that were not split."""
    return is_number(text) or not any(mark in text for mark in ",;\t|")


def says_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


def letters(position: int) -> str:
    """A column as a spreadsheet names it: 0 is A, and 26 is AA."""
    return (letters(position // 26 - 1) if position >= 26 else "") + chr(65 + position % 26)


def split_ids(text: str) -> list[str]:
    """The IDs of a cell such as `C1, C2`, `C1 > C2` or `["C1", "C2"]`."""
    with suppress(ValueError, RecursionError):
        listed = json.loads(text, parse_int=str, parse_float=str)
        if isinstance(listed, list) and all(isinstance(entry, str) for entry in listed):
            return listed
    return [label for part in _BETWEEN_IDS.split(text) if (label := clean(part))]


def join_ids(ids: Sequence[str]) -> str:
    """The plainest cell from which `split_ids` gets these back."""
    plain = ", ".join(ids)
    return plain if plain and split_ids(plain) == list(ids) else json.dumps(list(ids))


def cell_at(row: Sequence[Cell], position: int) -> Cell:
    return row[position] if position < len(row) else ""
