"""A first look at a sheet or a CSV file, before it is known which table it holds."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from scnd_cli.core.errors import InputError, Warn
from scnd_cli.core.no_route import says_no_route
from scnd_cli.core.schema import TableSchema
from scnd_cli.formats.sheets.catalogue import WORKBOOK_SUFFIXES, Catalogue, Source, files_in
from scnd_cli.formats.sheets.cells import (
    Row,
    cell_at,
    is_blank,
    is_number,
    is_one_cell,
    letters,
    says_total,
    text_of,
)
from scnd_cli.formats.sheets.headings import named_columns, parse_heading, usual_columns
from scnd_cli.formats.sheets.settings import Settings
from scnd_cli.formats.sheets.sheet_reader import HEAD
from scnd_cli.formats.sheets.titles import is_hidden
from scnd_cli.formats.sheets.vocabulary import NOUNS

KINDS = ("supplier", "site", "customer")
_MOST_CELLS = 300_000  # Of one sheet, that are looked at.
_MOSTLY = 0.8


def kinds_named(text: str) -> list[str]:
    """The kinds of place that a title, a heading or a cell speaks of, in its order."""
    heading = parse_heading(text)
    words = [*heading.tokens, heading.word]
    singular = (re.sub("ies$", "y", word).removesuffix("s") for word in words)
    return list(dict.fromkeys(k for word in singular for k in KINDS if word in NOUNS[k]))


def mostly_in(labels: Collection[str], ids: Collection[str]) -> bool:
    return bool(labels) and sum(label in ids for label in labels) >= _MOSTLY * len(labels)


@dataclass(frozen=True, eq=False)
class SurveyedSheet:
    """A sheet's first rows, from what seems to be its header on."""

    source: Source
    title: str
    rows: Sequence[Row]
    delimiter: str
    _unique: dict[tuple[int, ...], bool] = field(default_factory=dict, init=False)

    @cached_property
    def width(self) -> int:
        return max(
            at + 1 for _, row in self.rows for at, cell in enumerate(row) if not is_blank(cell)
        )

    @cached_property
    def headings(self) -> list[str]:
        return [text_of(cell_at(self.rows[0][1], at)) or "" for at in range(self.width)]

    @cached_property
    def columns(self) -> list[list[str]]:
        """The texts of each column below the header, without a last row of totals."""
        body = [row for _, row in self.rows[1:]]
        if body and any(says_total(text_of(cell) or "") for cell in body[-1]):
            body.pop()
        return [[text_of(cell_at(row, at)) or "" for row in body] for at in range(self.width)]

    @cached_property
    def labels(self) -> list[set[str]]:
        return [set(column) - {""} for column in self.columns]

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that hold numbers."""
        return [
            at
            for at, labels in enumerate(self.labels)
            if (figures := [text for text in islice(labels, 200) if not says_no_route(text)])
            if sum(map(is_number, figures)) >= _MOSTLY * len(figures)
        ]

    @property
    def is_all_numbers(self) -> bool:
        first = [text for text in self.headings if not says_no_route(text)]
        return all(map(is_number, first)) and len(self.numeric) >= _MOSTLY * self.width

    def is_unique(self, *columns: int) -> bool:
        if columns not in self._unique:
            keys = list(filter(any, zip(*(self.columns[at] for at in columns), strict=True)))
            self._unique[columns] = len(set(keys)) == len(keys)
        return self._unique[columns]

    def heading(self, position: int) -> str:
        """What a mapping calls this column."""
        text = self.headings[position]
        return text if text and self.headings.count(text) == 1 else f"column {letters(position)}"

    def matches(self, schema: TableSchema, taken: Collection[int] = ()) -> dict[str, list[int]]:
        """The headings that fit each column of a table, by our own names or the usual words."""
        cells = ["" if at in taken else text for at, text in enumerate(self.headings)]
        own = named_columns(cells, schema)
        return own | usual_columns(cells, schema, own, set().union(*own.values()))

    def says(self, *words: str) -> bool:
        """Whether its title has a word that begins like one of these."""
        return any(token.startswith(words) for token in parse_heading(self.title).tokens)


def survey(catalogue: Catalogue, settings: Settings, warn: Warn) -> list[SurveyedSheet]:
    """Every sheet that can be read and holds a table."""
    found: list[SurveyedSheet] = []
    for source, title in _sources(catalogue, warn):
        try:
            found += filter(None, [_surveyed(catalogue, source, title, settings)])
        except InputError as error:
            warn(f"{source} is passed over: {error.faults[0].problem}")
    return found


def _sources(catalogue: Catalogue, warn: Warn) -> Iterator[tuple[Source, str]]:
    yield from (pair for pair in catalogue.titles().items() if not is_hidden(pair[1]))
    books = {} if catalogue.book else files_in(catalogue.folder, WORKBOOK_SUFFIXES)
    for file, bare in (pair for pair in books.items() if not is_hidden(pair[1])):
        try:
            titles = catalogue.workbook(file).titles
        except InputError as error:
            warn(str(error))
            continue
        for title in (title for title in titles if not is_hidden(title)):
            yield Source(file, title), title if len(titles) > 1 else f"{bare} {title}"


def _surveyed(
    catalogue: Catalogue, source: Source, title: str, settings: Settings, delimiter: str = ""
) -> SurveyedSheet | None:
    sheet = catalogue.open(source, "", is_one_cell, settings, delimiter)
    head = list(islice(sheet.rows, HEAD))
    widths = [sum(not is_blank(cell) for cell in row) for _, row in head]
    if not any(widths):
        return None
    if sheet.delimiter and not delimiter and max(widths) == 1 and _is_spaced(head):
        return _surveyed(catalogue, source, title, settings, "space")
    first = next(at for at, width in enumerate(widths) if width > max(widths) / 2)
    if first and max(widths) == 2 and head[first - 1][1][0] == "":
        first -= 1  # The one heading above a column of IDs that has none.
    rows = [*head[first:], *islice(sheet.rows, _MOST_CELLS // max(widths))]
    return SurveyedSheet(source, title, rows, delimiter or sheet.delimiter)


def _is_spaced(head: Sequence[Row]) -> bool:
    lines = [str(row[0]).split() for _, row in head]
    return len(set(map(len, lines[1:]))) == 1 and len(lines[-1]) > 1 and is_number(lines[-1][-1])
