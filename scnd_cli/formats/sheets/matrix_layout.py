"""The layout of a matrix: which tables can be one, where its IDs stand, and which way it lies."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.errors import bad_input
from scnd_cli.core.roles import Flows
from scnd_cli.core.schema import NumberColumn, TableSchema, TextColumn
from scnd_cli.core.tables import Floats, Text
from scnd_cli.formats.sheets.cells import Row, fold, is_blank, text_of
from scnd_cli.formats.sheets.vocabulary import DESTINATION, ORIGIN, nouns

_MOST_MARGINS = 10
_BETWEEN_AXES = re.compile(r"[\\/|]")

Ids = Mapping[str, Collection[str]]  # By table.


@dataclass(frozen=True)
class MatrixLayout:
    """The layout of a table of pairs as matrices: two axes, and a matrix for each of `values`."""

    axes: tuple[TextColumn, TextColumn]
    values: tuple[str, ...]
    steps: tuple[str, ...]  # The rest of the key, such as `from_quantity`, which is 0 throughout.

    @classmethod
    def of(cls, schema: TableSchema) -> "MatrixLayout | None":
        texts = [column for column in schema.columns if isinstance(column, TextColumn)]
        figures = [column for column in schema.columns if isinstance(column, NumberColumn)]
        values = tuple(column.name for column in figures if column.name not in schema.key)
        pairs = len(texts) == 2 and tuple(column.name for column in texts) == schema.key[:2]
        if pairs and values and all(column.required for column in figures):
            return cls((texts[0], texts[1]), values, schema.key[2:])
        if len(texts) >= 2 and schema.route_columns and not any(c.required for c in texts[2:]):
            return cls((texts[0], texts[1]), (schema.route_columns[0],), ())  # The rest is blank.
        return None

    def tables(self, ids: Ids) -> list[str]:
        """The table of each axis, or nothing where it may be any."""
        return [a.refers_to or (f"{a.name}s" if f"{a.name}s" in ids else "") for a in self.axes]

    def candidates(self, ids: Ids) -> list[set[str]]:
        """The IDs that may stand along each axis."""
        return [
            set(ids.get(table, ())) if table else set().union(*ids.values())
            for table in self.tables(ids)
        ]


def find_matrix_header(
    head: Sequence[Row], known: Collection[str], *, exact: bool
) -> tuple[int, int] | None:
    """Which of the first rows holds the IDs of the columns, and which column those of the rows."""
    rows = [
        {at: text_of(cell, exact=exact) for at, cell in enumerate(row) if not is_blank(cell)}
        for _, row in head
    ]
    widest = max(map(len, rows), default=0)
    for index, row in enumerate(rows[:-1]):
        body = rows[index + 1 :]
        margin = min((min(own) for own in body if own), default=0)
        first = next((at for at, label in row.items() if at > margin and label in known), None)
        if first is not None and 2 * len(row) + 1 >= widest:
            # A column of names, or a title, may stand before that of the IDs.
            lefts = range(margin, min(first, margin + _MOST_MARGINS))
            mostly = (at for at in lefts if 2 * sum(r.get(at) in known for r in body) > len(body))
            return index, next(mostly, margin)
        if len(row) >= max(widest, 3):
            break  # Too wide for a title: the header of a list, with other names than ours.
    return None


def lacks_corner(top: Row, body: Sequence[Row], known: Collection[str], *, exact: bool) -> bool:
    """Whether the IDs along the top begin one cell early, as R's `write.table` has them."""
    labels = [text_of(cell, exact=exact) for cell in top[1]]
    beyond = (row[len(labels) :] for _, row in body)
    return (
        labels[0] in known
        and max((len(row) for _, row in body), default=0) == len(labels) + 1
        and any(cells and not is_blank(cells[0]) for cells in beyond)
    )


@dataclass(frozen=True)
class Edges:
    """What tells which way a matrix lies: its cells with their IDs, and its top left corner."""

    beside: Text
    above: Text
    values: Floats
    corner: str
    row: int  # That of the corner.

    def is_transposed(self, layout: MatrixLayout, ids: Ids, flows: Sequence[Flows]) -> bool:
        """Whether the second axis runs down the left. The IDs tell, or else the corner does."""
        straight, transposed = self._misfits(*layout.candidates(ids))
        if straight != transposed:
            return transposed < straight
        if not layout.tables(ids)[0]:
            return self._runs_backwards(ids, flows)
        first, second = (axis.name for axis in layout.axes)
        for turned, (one, other) in ((False, (first, second)), (True, (second, first))):
            if self._says(nouns(one) | (DESTINATION if turned else ORIGIN)) or (
                self._names_columns(nouns(other))
            ):
                return turned
        if straight or _is_symmetric([self.beside, self.above], self.values):
            return False
        problem = f"the matrix is ambiguous: its rows may be {first}s or {second}s"
        fix = f"Write which in its top left corner: {first} or {second}."
        raise bad_input(problem, fix, f"row {self.row}")

    def _misfits(self, first: Collection[str], second: Collection[str]) -> tuple[int, int]:
        """How many IDs are of the wrong kind if the first runs down, and if it runs across."""
        beside, above = set(self.beside.labels), set(self.above.labels)
        straight = len(beside.difference(first)) + len(above.difference(second))
        return straight, len(beside.difference(second)) + len(above.difference(first))

    @property
    def _words(self) -> list[str]:
        return [_stem(word) for word in _BETWEEN_AXES.split(self.corner)]

    def _says(self, words: Collection[str]) -> bool:
        return self._words[0] in map(_stem, words)

    def _names_columns(self, words: Collection[str]) -> bool:
        return len(self._words) == 2 and self._words[1] in map(_stem, words)

    def _runs_backwards(self, ids: Ids, flows: Sequence[Flows]) -> bool:
        """Whether a matrix of distances runs from column to row, and not from row to column."""
        if self._says(DESTINATION) and self._names_columns(ORIGIN):
            return True
        onward = [one for one in flows if one.origin != one.destination]
        if any(
            self._says(nouns(f.destination)) and self._names_columns(nouns(f.origin))
            for f in onward
        ):
            return True
        shared = set(self.beside.labels).intersection(self.above.labels)
        if not shared or _is_symmetric([self.beside, self.above], self.values):
            return False  # Then a pair holds both ways.
        if len(self._words) == 1 and self._says(DESTINATION):
            return True
        diagonal = self.above.positions(self.beside.labels) == self.beside.codes
        for one in (one for one in onward if not one.routes):
            straight, turned = self._misfits(*(ids.get(f"{n}s", ()) for _, n in one.ends))
            numbered = straight > 0 and bool((self.values[diagonal] > 0).any())
            if turned == 0 and (numbered or self._says(nouns(one.destination))):
                return True
        return False


def _stem(word: str) -> str:
    return re.sub("s?(id|code|name)?s?$", "", fold(word), count=1)


def _is_symmetric(edges: Sequence[Text], values: Floats) -> bool:
    labels = sorted({*edges[0].labels, *edges[1].labels})
    start, end = (edge.positions(labels) for edge in edges)
    there, back = np.lexsort((end, start)), np.lexsort((start, end))
    mirrored = np.array_equal(start[there], end[back]) and np.array_equal(end[there], start[back])
    return mirrored and np.array_equal(values[there], values[back], equal_nan=True)
