"""The parser of a column of IDs, names or keywords."""

import json
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from scnd_cli.core.schema import TextColumn
from scnd_cli.core.tables import Bools, Ints, Text
from scnd_cli.formats.sheets.cells import Cell, InvalidCell, clean, split_ids, text_of


class TextCells:
    """The cells of a text column. Each distinct cell is kept, and cleaned, only once."""

    def __init__(self, column: TextColumn, *, exact: bool) -> None:
        self._column, self._exact = column, exact
        self._plain = not (column.many or column.choices)  # Whether cleaning is all there is to do.
        self._seen: dict[Cell, int] = {}
        self._codes: list[Ints] = [np.empty(0, dtype=np.int64)]

    def add(self, cells: Sequence[Cell]) -> None:
        if set(map(type, cells)) != {str}:  # As keys, 1 and TRUE would be one.
            cells = [
                cell if isinstance(cell, str | InvalidCell) else text_of(cell) or ""
                for cell in cells
            ]
            self._plain &= not any(isinstance(cell, InvalidCell) for cell in cells)
        seen = self._seen
        codes = [seen.setdefault(cell, len(seen)) for cell in cells]
        self._codes.append(np.array(codes, dtype=np.int64))

    def _label(self, cell: Cell) -> str | None:
        text = text_of(cell, exact=self._exact)
        if text and self._column.many:
            return json.dumps(split_ids(text))
        return (text.strip().lower() if text and self._column.choices else text) or None

    @cached_property
    def _all_codes(self) -> Ints:
        return np.concatenate(self._codes)

    def read(self) -> tuple[Text, Bools]:
        """The texts, and which cells could not be read."""
        if self._plain:
            labels = tuple(map(str, self._seen))
            if "" not in self._seen and (self._exact or labels == tuple(map(clean, labels))):
                return Text(labels, self._all_codes), np.zeros(len(self._all_codes), dtype=np.bool_)
        distinct = Text.of(map(self._label, self._seen))
        invalid = [isinstance(cell, InvalidCell) and cell.text is None for cell in self._seen]
        unread = np.array(invalid, dtype=np.bool_)[self._all_codes]
        return Text(distinct.labels, distinct.codes[self._all_codes]), unread

    @cached_property
    def _invalid(self) -> dict[int, InvalidCell]:
        return {code: cell for cell, code in self._seen.items() if isinstance(cell, InvalidCell)}

    def explain(self, positions: Ints, row: int, *, required: bool = False) -> tuple[str, str]:
        """The problem with the unread cell at `positions[row]`, and its fix."""
        invalid = self._invalid[int(self._all_codes[positions[row]])]
        return invalid.problem, invalid.fix
