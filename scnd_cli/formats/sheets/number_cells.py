"""The parser of numbers as people write them: 1,250.5 or 1.250,5, and the ambiguous 1,250.

A column's cells are kept as the lines of a few long strings, so that the regular expressions here
do the work of a loop over a million cells, and the cells take no more room than in their file.
"""

import math
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import cast

import numpy as np

from scnd_cli.core.errors import Warn, show
from scnd_cli.core.no_route import HOW_TO_SAY, NO_ROUTE_LINE
from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.formats.sheets.cells import Cell, InvalidCell

_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_LOOKALIKES = str.maketrans(
    {chr(0xFF00 + code): chr(0x20 + code) for code in range(11, 26)}  # Full-width signs and digits
    | dict.fromkeys("\xa0\u2007\u2009\u202f\u3000\t\r", " ")
    | {"\N{MINUS SIGN}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"}
)
_UNUSUAL = re.compile(r"[^0-9.,eE+\-\n]")
_CURRENCY = re.compile(r"^(-?)[$€£¥₺₹] ?(?=[-\d])|(?<=\d) ?[$€£¥₺₹]$", re.MULTILINE)
_PERCENT = re.compile(r"(?<=\d) ?%$", re.MULTILINE)
_EITHER = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"


def _notation(mark: str) -> str:
    groups = "|".join(f"(?:[{between}][0-9]{{3}})++" for between in (_OTHER[mark], " ", "'"))
    lakhs = "|[1-9][0-9]?(?:,[0-9]{2}(?=,))++,[0-9]{3}" if mark == "." else ""
    plain = f"(?:[0-9]++(?:[{mark}][0-9]*+)?|[{mark}][0-9]++)(?:[eE][+-]?[0-9]++)?"
    return f"[+-]?(?:{plain}|(?:[1-9][0-9]{{0,2}}(?:{groups}){lakhs})(?:[{mark}][0-9]*+)?)"


def _lines(pattern: str) -> re.Pattern[str]:
    return re.compile(f"^{pattern}$", re.MULTILINE)


_AMBIGUOUS = _lines(_EITHER)
_INVALID = {mark: _lines(f"(?!{_notation(mark)}$).+") for mark in _NAMES}
_ONLY_WITH = {mark: _lines(f"(?=.*?[.,])(?!{_EITHER}$){_notation(mark)}") for mark in _NAMES}
_TO_PYTHON = {mark: str.maketrans(mark, ".", f"{_OTHER[mark]} '") for mark in _NAMES}


def _tidy(text: str) -> str:
    """The cells without padding and currency signs, and with percentages as fractions."""
    if not _UNUSUAL.search(text):
        return text
    text = "\n".join(map(str.strip, text.translate(_LOOKALIKES).split("\n")))
    if any(sign in text for sign in "$€£¥₺₹"):
        text = _CURRENCY.sub(r"\1", text)
    return _PERCENT.sub("e-2", text) if "%" in text else text


class NumberCells:
    """The cells of a numeric column or a matrix: `add` them, `choose_mark`, then `read`."""

    def __init__(self, no_route: Sequence[str] | None = None) -> None:
        """With `no_route`, these cells and the usual words for it are read as infinity."""
        self._no_route = no_route
        self._closed: list[int] = []  # The cells that say in words that there is no route.
        self._typed: list[str] = []
        self._tidied: list[str] = []
        self._stored: list[Floats | None] = []  # What a workbook holds as numbers.
        self._invalid: dict[int, InvalidCell] = {}
        self._count = 0
        self._mark: str | None = None
        self._reason = ""  # Why a number with the other mark is wrong.

    def add(self, cells: Sequence[Cell]) -> None:
        if not cells:
            return
        stored = None
        texts = cast(Sequence[str], cells)
        if set(map(type, cells)) != {str}:
            texts = [cell if isinstance(cell, str) else "" for cell in cells]
            stored = np.array(
                [self._stored_number(row, cell) for row, cell in enumerate(cells, self._count)]
            )
        joined = "\n".join(texts)
        if joined.count("\n") >= len(texts):
            joined = "\n".join(text.strip().replace("\n", "\N{PILCROW SIGN}") for text in texts)
        self._typed.append(joined)
        self._tidied.append(self._without_words(_tidy(joined)))
        self._stored.append(stored)
        self._count += len(cells)

    def _without_words(self, text: str) -> str:
        """Blank the lines that say that there is no route, and remember them."""
        if self._no_route is None:
            return text
        own = {word for word in self._no_route if word and _INVALID["."].match(word)}
        if not (any(word in text for word in own) or _UNUSUAL.search(text)):
            return text
        lines = text.split("\n")
        for row, line in enumerate(lines):
            if line in own or NO_ROUTE_LINE.match(line):
                lines[row] = ""
                self._closed.append(self._count + row)
        return "\n".join(lines)

    def _stored_number(self, row: int, cell: Cell) -> float:
        if isinstance(cell, bool):
            cell = InvalidCell(f"{str(cell).upper()} is not a number", "Give a number.")
        if isinstance(cell, InvalidCell):
            if any(cell.problem.startswith(f"{show(word)} is") for word in self._no_route or ()):
                self._closed.append(row)  # Such as #N/A.
            else:
                self._invalid[row] = cell
        return cell if isinstance(cell, int | float) else math.nan

    def _first(self, pattern: re.Pattern[str], *signs: str) -> str | None:
        """The first cell that matches. For speed, only text with one of the `signs` is tried."""
        for text in self._tidied:
            if any(sign in text for sign in signs) and (found := pattern.search(text)):
                return found[0]
        return None

    @cached_property
    def evidence(self) -> dict[str, str]:
        """For each decimal mark, a number here that can be read only with it."""
        found = {}
        for mark, pattern in _ONLY_WITH.items():
            # Without its mark, a number shows it only by two separators of thousands.
            twice = re.compile(f"[{_OTHER[mark]}][0-9]{{2,3}}[{_OTHER[mark]}]")
            signs = ".," if self._first(twice, _OTHER[mark]) else mark
            if example := self._first(pattern, *signs):
                found[mark] = example
        return found

    def _count_needing(self, mark: str) -> int:
        """How many numbers need this mark, if others need the other."""
        disputed = self._tidied if len(self.evidence) > 1 else ()
        return sum(len(_ONLY_WITH[mark].findall(text)) for text in disputed)

    def choose_mark(
        self, given: str | None, others: Iterable["NumberCells"], delimiter: str, warn: Warn
    ) -> None:
        """Take the decimal mark that is given, else the one used here, else that of `others`."""
        if given:
            self._mark = given
            self._reason = (
                f"Write it with a decimal {_NAMES[given]}, as the setting `decimal` says. "
                "In instance.yaml, that can name single tables: `decimal: {customers: comma}`."
            )
        elif self.evidence:
            self._mark = max(self.evidence, key=self._count_needing)
            example = self.evidence[self._mark]
            self._reason = f"Write it with a decimal {_NAMES[self._mark]}, like {show(example)}."
        elif doubtful := self._first(_AMBIGUOUS, ".", ","):
            shown = {mark: one for other in others for mark, one in other.evidence.items()}
            if delimiter == "," and "," not in shown and not self._first(_AMBIGUOUS, ","):
                self._mark = "."  # Plain CSV
            elif len(shown) == 1:
                [(self._mark, example)] = shown.items()
                value = show(float(doubtful.translate(_TO_PYTHON[self._mark])))
                warn(
                    f"{show(doubtful)} is read as {value}, since {show(example)} has a decimal "
                    f"{_NAMES[self._mark]}. Else set `decimal`"
                )

    def read(self) -> tuple[Floats, Bools]:
        """The numbers, with NaN for a blank; and which cells could not be read."""
        mark = self._mark or "."
        parts = [np.empty(0)]
        for text, stored in zip(self._tidied, self._stored, strict=True):
            if self._mark is None and ("." in text or "," in text):
                text = _AMBIGUOUS.sub("?", text)
            words = _INVALID[mark].sub("inf", text).translate(_TO_PYTHON[mark]).split("\n")
            numbers = np.array([float(word) if word else math.nan for word in words])
            parts.append(numbers if stored is None else np.where(np.isnan(stored), numbers, stored))
        values = np.concatenate(parts)
        wrong = np.isinf(values)
        wrong[list(self._invalid)] = True
        values[wrong] = math.nan
        if self._no_route is not None:
            stand_ins = (word for word in self._no_route if word and not _INVALID["."].match(word))
            figures = [float(word.translate(_TO_PYTHON["."])) for word in stand_ins]
            values[np.isin(values, figures)] = np.inf
            values[self._closed] = np.inf
        return values, wrong

    @cached_property
    def _as_typed(self) -> list[str]:
        return [line for text in self._typed for line in text.split("\n")]

    def explain(self, positions: Ints, row: int, *, required: bool = False) -> tuple[str, str]:
        """The problem with the unread cell at `positions[row]`, and its fix."""
        if invalid := self._invalid.get(int(positions[row])):
            return invalid.problem, invalid.fix
        typed = self._as_typed[positions[row]].strip()
        text = _tidy(typed)
        if _AMBIGUOUS.fullmatch(text):
            point, comma = (show(float(text.translate(_TO_PYTHON[mark]))) for mark in _NAMES)
            return (
                f"{show(typed)} is ambiguous: {point} with a decimal point, {comma} with a comma",
                "Set `decimal` to point or comma: in instance.yaml, on the sheet parameters, "
                "or with --set decimal=...",
            )
        if self._mark and _INVALID[self._mark].match(text):
            other = _OTHER[self._mark]
            if _ONLY_WITH[other].fullmatch(text):
                return f"{show(typed)} needs a decimal {_NAMES[other]}", self._reason
        fix = f"Give a finite number, written like 1250{self._mark or '.'}5"
        fix += "." if required or self._no_route is not None else ", or leave it blank."
        if self._no_route is not None:
            fix += f" {HOW_TO_SAY}, or set `no_route: {show(typed)}`."
        return f"{show(typed)} is not a finite number", fix
