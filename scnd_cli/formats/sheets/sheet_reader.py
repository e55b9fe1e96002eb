"""The reader of one sheet: finds its header, and reads it as a list or as a matrix."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from scnd_cli.core.errors import InputError, bad_input, located, unknown
from scnd_cli.core.schema import Draft, TableSchema
from scnd_cli.core.tables import Origin, Table
from scnd_cli.formats.sheets.catalogue import Source
from scnd_cli.formats.sheets.cells import (
    Cell,
    Row,
    Sheet,
    cell_at,
    clean,
    fold,
    is_blank,
    is_one_cell,
    quote,
    text_of,
)
from scnd_cli.formats.sheets.columns import BY_MAPPING
from scnd_cli.formats.sheets.headings import named_columns, usual_columns
from scnd_cli.formats.sheets.mapped_lists import MappedList, adjusted, headings_named
from scnd_cli.formats.sheets.mapping import MatrixMapping, TableMapping
from scnd_cli.formats.sheets.matrices import read_matrix
from scnd_cli.formats.sheets.matrix_layout import MatrixLayout, find_matrix_header, lacks_corner
from scnd_cli.formats.sheets.reading import Reading
from scnd_cli.formats.sheets.shaping import lettered, positions_of, shaped

HEAD = 50  # The rows among which the header must be.


class SheetReader:
    """A sheet that is to give one table, or a matrix of its one column `value`."""

    def __init__(
        self,
        source: Source,
        schema: TableSchema,
        mapping: TableMapping,
        reading: Reading,
        value: str | None = None,
    ) -> None:
        self._source, self._schema, self._mapping = source, schema, mapping
        self._reading, self._value = reading, value
        self._layout = layout = MatrixLayout.of(schema)
        self._labels = set().union(*layout.candidates(reading.ids)) if layout else set()
        self._named = headings_named(mapping)
        self._headings = {*map(fold, self._named), *(fold(c.name) for c in schema.columns)}

    def _is_expected(self, text: str) -> bool:
        if not self._mapping.headings:
            return is_one_cell(text)
        if text in self._labels or clean(text) in self._labels or fold(text) in self._headings:
            return True
        # A heading's unit in brackets would swallow the rest of a row that is split wrongly.
        return is_one_cell(text) and bool(usual_columns([text], self._schema, (), ()))

    def _open(self) -> Sheet:
        reading, mapping = self._reading, self._mapping
        sheet = reading.catalogue.open(
            self._source, self._schema.name, self._is_expected, reading.settings, mapping.delimiter
        )
        return shaped(sheet, mapping)

    def fits(self, needed: Sequence[str] = ()) -> bool:
        """Whether it has a matrix, or the table's required columns and those `needed`."""
        try:
            head = list(islice(self._open().rows, HEAD))
        except InputError:
            return False
        if not head or self._matrix_header(head):
            return bool(head)
        _, found = self._list_header(head, usual=True)
        return found >= {*self._required, *needed} and len(found) >= (1 if self._required else 2)

    def read(self) -> Draft:
        try:
            sheet = self._open()
        except InputError as error:
            return Draft(Table({}), list(error.faults))
        nothing = Table({}, Origin(sheet.file, sheet.place, np.empty(0, dtype=np.int64)))
        try:
            if not (head := list(islice(sheet.rows, HEAD))):
                return Draft(nothing, [])
            return adjusted(self._read(sheet, head), self._schema, self._mapping)
        except InputError as error:
            faults = (f if f.file else sheet.fault(f.problem, f.fix, f.place) for f in error.faults)
            return Draft(nothing, list(faults))

    def _read(self, sheet: Sheet, head: list[Row]) -> Draft:
        def below(index: int) -> Sheet:
            return replace(sheet, rows=chain(head[index + 1 :], sheet.rows))

        mapping = self._mapping
        if mapping.matrix and not mapping.headings:
            return self._unheaded_matrix(below(-1), mapping.matrix)
        if not mapping.headings:
            header = lettered(max(len(row) for _, row in head), transposed=mapping.transposed)
            return self._list(below(-1), (head[0][0], header))
        if found := self._matrix_header(head):
            return self._matrix(below(found[0]), head[found[0]], found[1], head[found[0] + 1 :])
        index, columns = self._list_header(head, usual=False)
        if not columns >= self._required or len(columns) < 2:
            index, columns = max(
                (index, columns), self._list_header(head, usual=True), key=lambda one: len(one[1])
            )
        if (columns or self._named) and not (self._value or mapping.matrix):
            return self._list(below(index), head[index])
        raise self._no_header(head)

    @property
    def _required(self) -> set[str]:
        return {column.name for column in self._schema.columns if column.required}

    def _list_header(self, head: Sequence[Row], *, usual: bool) -> tuple[int, set[str]]:
        """The row that names most columns, and those. A mapping's headings count first."""

        def columns(cells: Sequence[Cell]) -> set[str]:
            own = named_columns(cells, self._schema)
            taken = set().union(*own.values())
            return {*own, *(usual_columns(cells, self._schema, own, taken) if usual else ())}

        def rank(index: int) -> tuple[int, bool, int]:
            cells = head[index][1]
            mapped = sum(bool(positions_of(heading, cells)) for heading in self._named)
            return mapped, found[index] >= self._required, len(found[index])

        found = [columns(cells) for _, cells in head[: 1 if self._mapping.range else None]]
        index = max(range(len(found)), key=rank)
        return index, found[index]

    def _matrix_header(self, head: Sequence[Row]) -> tuple[int, int] | None:
        if self._layout is None or (self._named and not self._mapping.matrix):
            return None
        found = find_matrix_header(head, self._labels, exact=self._reading.settings.exact_text)
        _, own = self._list_header(head, usual=False)
        is_list = len(own) > 1 or bool(own and own == self._required)
        return found if self._value or self._mapping.matrix or not is_list else None

    def _list(self, sheet: Sheet, header: Row) -> Draft:
        def read_other(schema: TableSchema, mapping: TableMapping) -> Draft:
            source = self._source
            if mapping.file or mapping.sheet:
                file = mapping.file or (source.file if source.sheet else "")
                source = self._reading.catalogue.find(file, mapping.sheet)
            return SheetReader(source, schema, mapping, self._reading).read()

        return MappedList(self._schema, self._mapping, header).read(
            sheet, self._reading, read_other
        )

    def _matrix(self, sheet: Sheet, top: Row, left: int, body: Sequence[Row]) -> Draft:
        assert self._layout is not None
        cells, mapping = list(top[1]), self._mapping
        if left == 0 and lacks_corner(
            top, body, self._labels, exact=self._reading.settings.exact_text
        ):
            cells.insert(0, "")
        if mapping.matrix:
            cells[left] = f"{mapping.matrix.rows[0]} \\ {mapping.matrix.columns[0]}"
        if ignored := set(map(fold, mapping.ignore)):
            blanked = {at for at, cell in enumerate(cells) if fold(text_of(cell)) in ignored}
            sheet = replace(sheet, rows=_without(sheet.rows, left, ignored, blanked - {left}))
        self._reading.used.update((sheet.title, at) for at in range(len(cells)))
        value = self._value or self._layout.values[0]
        return read_matrix(sheet, (top[0], cells), left, self._schema, value, self._reading)

    def _unheaded_matrix(self, sheet: Sheet, axes: MatrixMapping) -> Draft:
        """Read a matrix without IDs, whose rows and columns follow the order of the tables."""
        if self._layout is None:
            raise bad_input(f"table {self._schema.name} cannot be a matrix", "Use `across`.")
        with located(place="the mapping's matrix"):
            down, across = (self._ids_of(names) for names in (axes.rows, axes.columns))
        rows = list(sheet.rows)
        margin = min(_margin(row) for _, row in rows) if self._mapping.range else 0
        width = max(len(row) - _margin(row[::-1]) for _, row in rows) - margin
        if (len(rows), width) != (len(down), len(across)):
            problem = f"it has {len(rows)} rows of {width} cells, but the mapping's `matrix` names "
            problem += f"{len(down)} {' and '.join(axes.rows)} for the rows, "
            problem += f"and {len(across)} {' and '.join(axes.columns)} for the columns"
            raise bad_input(problem, "Swap or correct these, or give the cells' `range`.")
        headed = ((n, [label, *row[margin:]]) for label, (n, row) in zip(down, rows, strict=True))
        return self._matrix(replace(sheet, rows=headed), (rows[0][0], ["", *across]), 0, ())

    def _ids_of(self, names: Sequence[str]) -> list[str]:
        tables = self._reading.members
        members = {name: table.text("id").tolist() for name, table in tables.items()}
        for table in tables.values():
            pairs = zip(table.text("group").tolist(), table.text("id").tolist(), strict=True)
            for group, label in pairs:
                if group and group not in tables:
                    members.setdefault(group, []).append(label)
        for name in (name for name in names if name not in members):
            raise unknown("table or group", name, members)
        return [label for name in names for label in members[name]]

    def _no_header(self, head: Sequence[Row]) -> InputError:
        number, cells = max(head, key=lambda row: sum(cell != "" for cell in row[1]))
        seen = ", ".join(quote(cell) for cell in cells[:8])
        columns = self._schema.columns
        needed = [column.name for column in columns if column.required] or self._schema.key[:2]
        fixes = [] if self._value else [f"Rename or add headings, at least: {', '.join(needed)}"]
        if self._layout:
            fixes.append(
                "Give a matrix the IDs of the other tables along its top and down its left"
            )
        problem = f"there is no header, here ({seen}) or in the first {HEAD} rows"
        fix = f"{'. '.join(fixes)}. {BY_MAPPING}"
        return bad_input(problem, fix, f"row {number}")


def _margin(row: Sequence[Cell]) -> int:
    return next((at for at, cell in enumerate(row) if not is_blank(cell)), len(row))


def _without(rows: Iterator[Row], left: int, labels: set[str], columns: set[int]) -> Iterator[Row]:
    for number, row in rows:
        if fold(text_of(cell_at(row, left))) not in labels:
            yield number, ["" if at in columns else cell for at, cell in enumerate(row)]
