"""Tables held by column, so that a million lanes cost megabytes and no Python loops."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnd_cli.core.display import MOST_ROWS, rows_html
from scnd_cli.core.no_route import NO_ROUTE

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Rows = list[dict[str, Any]]

_DIGITS = re.compile(r"([0-9]{1,18})")


class SpeltNumber(float):
    """A number that remembers how it was written, in case it is an ID such as 1.10."""

    spelling: str

    def __new__(cls, spelling: str) -> "SpeltNumber":
        number = super().__new__(cls, spelling)
        number.spelling = spelling
        return number


def as_text(value: float) -> str:
    """The ID that a number stands for."""
    if isinstance(value, SpeltNumber):
        return value.spelling
    return str(tidy(value) if isinstance(value, float) else value)


def tidy(number: float) -> float:
    """A whole number as an int, so that it is written without '.0'."""
    return int(number) if number.is_integer() and abs(number) < 2**53 else float(number)


def plain_cells(column: "Text | Floats") -> list[Any]:
    """A column as a file holds it, with None for a blank."""
    if isinstance(column, Text):
        return column.tolist()
    return [
        tidy(number) if number < math.inf else NO_ROUTE if number > 0 else None
        for number in column.tolist()
    ]


def natural_order(text: str) -> tuple[list[Any], str]:
    """A sort key that puts C2 before C10."""
    parts: list[Any] = _DIGITS.split(text)
    parts[1::2] = map(int, parts[1::2])
    return parts, text


def _natural_keys(texts: Sequence[str]) -> Sequence[Any]:
    """Keys that sort as `natural_order` does, but as plain text, which is many times quicker."""
    joined = "\x01".join(texts)
    if "\x00" in joined or joined.count("\x01") != len(texts) - 1:
        return [natural_order(text) for text in texts]
    parts = _DIGITS.split(joined)
    parts[1::2] = ["\x00" + digits.zfill(18) for digits in parts[1::2]]
    stems = "".join(parts).split("\x01")
    return [f"{stem}\x00\x00{text}" for stem, text in zip(stems, texts, strict=True)]


@dataclass(frozen=True)
class Text:
    """A text column: each row holds an index into the distinct `labels`, or -1 if blank."""

    labels: tuple[str, ...]
    codes: Ints

    @classmethod
    def of(cls, values: Iterable[str | None]) -> "Text":
        seen: dict[str, int] = {}
        codes = [-1 if value is None else seen.setdefault(value, len(seen)) for value in values]
        return cls(tuple(seen), np.array(codes, dtype=np.int64))

    def __len__(self) -> int:
        return len(self.codes)

    def at(self, row: int) -> str | None:
        return self.labels[self.codes[row]] if self.codes[row] >= 0 else None

    def tolist(self) -> list[Any]:
        labels = (*self.labels, None)
        return [labels[code] for code in self.codes.tolist()]

    def positions(self, ids: Sequence[str]) -> Ints:
        """Where each row's text stands in `ids`, or -1."""
        index = {label: position for position, label in enumerate(ids)}
        found = [index.get(label, -1) for label in self.labels]
        return np.array([*found, -1], dtype=np.int64)[self.codes]

    def canonical(self) -> "Text":
        """The same column, with only the labels in use, in natural order."""
        used = np.flatnonzero(np.bincount(self.codes[self.codes >= 0]))
        labels = [self.labels[code] for code in used.tolist()]
        order = sorted(range(len(labels)), key=_natural_keys(labels).__getitem__)
        codes = np.full(len(self.labels) + 1, -1, dtype=np.int64)
        codes[used[order]] = np.arange(len(order))
        return Text(tuple(map(labels.__getitem__, order)), codes[self.codes])


@dataclass(frozen=True)
class Origin:
    """The sheet or CSV file from which a table was read, with its rows and headings there."""

    file: str  # Empty for a sheet, whose workbook is named by whoever opened it.
    sheet: str  # Such as "sheet Customers"; empty for a CSV file.
    rows: Ints  # The number beside each row.
    headings: Mapping[str, str] = field(default_factory=dict)  # As the user spelt them.
    across: Text | None = None  # Of a matrix: the heading above each row's cell.
    parts: Mapping[str, "Origin"] = field(default_factory=dict)  # Columns from other sheets.
    stacked: tuple["Origin", ...] = ()  # Where the rows come from several sheets in turn.

    def take(self, rows: Ints) -> "Origin":
        """The origin of some rows. If it is `stacked`, they must be in rising order."""
        ends = np.cumsum([len(one.rows) for one in self.stacked], dtype=np.int64).tolist()
        stacked = (
            one.take(rows[(rows >= start) & (rows < end)] - start)
            for one, start, end in zip(self.stacked, [0, *ends], ends, strict=False)
        )
        return replace(
            self,
            rows=self.rows[rows],
            across=self.across and Text(self.across.labels, self.across.codes[rows]),
            parts={name: part.take(rows) for name, part in self.parts.items()},
            stacked=tuple(stacked),
        )


@dataclass(frozen=True)
class Table:
    """A table: named columns of equal length. A blank number is NaN; an absent column is blank."""

    columns: Mapping[str, Text | Floats]
    origin: Origin | None = field(default=None, compare=False, repr=False)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def text(self, name: str) -> Text:
        column = self.columns.get(name)
        return column if isinstance(column, Text) else Text((), np.full(len(self), -1))

    def lists(self, name: str) -> list[list[str]]:
        """A column whose cells are lists of IDs."""
        return [json.loads(held or "[]") for held in self.text(name).tolist()]

    def numbers(self, name: str, blank: float = np.nan) -> Floats:
        column = self.columns.get(name)
        if column is None or isinstance(column, Text):
            return np.full(len(self), blank, dtype=np.float64)
        return np.where(np.isnan(column), blank, column)

    def take(self, rows: Ints) -> "Table":
        return Table(
            {
                name: Text(held.labels, held.codes[rows]) if isinstance(held, Text) else held[rows]
                for name, held in self.columns.items()
            }
        )

    def _repr_html_(self) -> str:
        shown = min(len(self), MOST_ROWS)
        caption = f"{len(self):,} rows" + (f", of which the first {shown}" * (shown < len(self)))
        return rows_html(caption, list(self.columns), self.take(np.arange(shown)).rows())

    def rows(self) -> Rows:
        """Plain rows, without their blank cells."""
        cells = map(plain_cells, self.columns.values())
        return [
            {name: cell for name, cell in zip(self.columns, row, strict=True) if cell is not None}
            for row in zip(*cells, strict=True)
        ]


def number_or_nan(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def as_typed(numbers: Floats) -> Floats:
    """Rounded to 15 digits as in a spreadsheet, so that 0.1 + 0.2 is the 0.3 that one types."""
    with np.errstate(all="ignore"):
        unit = 10.0 ** (14 - np.floor(np.log10(np.abs(numbers))))
        return np.where((unit >= 1) & (unit <= 1e22), np.round(numbers * unit) / unit, numbers)
