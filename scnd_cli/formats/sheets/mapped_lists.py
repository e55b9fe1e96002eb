"""The reader of a list under its mapping, with the columns that are computed or looked up."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from scnd_cli.core.errors import bad_input, ignore, prefixed, show
from scnd_cli.core.schema import Draft, NumberColumn, TableSchema, TextColumn, cell_faults
from scnd_cli.core.tables import Floats, Table, Text, as_typed
from scnd_cli.formats.sheets import drafts
from scnd_cli.formats.sheets.cells import Cell, Row, Sheet, fold, text_of
from scnd_cli.formats.sheets.columns import ColumnChoice, MappedColumns
from scnd_cli.formats.sheets.lists import read_list
from scnd_cli.formats.sheets.mapping import ROW_ORDER, ColumnMapping, SheetMapping, TableMapping
from scnd_cli.formats.sheets.number_cells import NumberCells
from scnd_cli.formats.sheets.reading import Reading
from scnd_cli.formats.sheets.shaping import chosen_rows, position_of, positions_of
from scnd_cli.formats.sheets.text_cells import TextCells

_BETWEEN_PARTS = re.compile(r"\s*;\s*|,\s+|\s+")
_KEY = "key"  # The column of a look-up's IDs.

# Reads another sheet's rows for a look-up.
ReadOther = Callable[[TableSchema, TableMapping], Draft]


def headings_named(mapping: TableMapping) -> list[str]:
    """The headings that a mapping expects on its own sheet."""
    named = [*mapping.where, *mapping.unless, *_across(mapping).values()]
    for own in mapping.columns.values():
        named += [own.match] if own.by else [own.column, *own.add]
    return list(filter(None, named))


def _across(mapping: TableMapping) -> dict[str, str]:
    """The heading of each member."""
    members = next(iter(mapping.across.values()), [])
    return members if isinstance(members, dict) else {name: name for name in members}


def value_column(schema: TableSchema) -> NumberColumn:
    """The column whose figures a table is about, such as `demand` or `cost`."""
    for column in schema.columns:
        if isinstance(column, NumberColumn) and column.name not in schema.key:
            return column
    raise bad_input(f"table {schema.name} has no figures to lay `across`", "Remove that key.")


class MappedList:
    """A list's header under a mapping. The columns that only feed others get names with a space."""

    def __init__(self, schema: TableSchema, mapping: TableMapping, header: Row) -> None:
        self._schema, self._mapping, self._header = schema, mapping, header
        self._columns = {column.name: column for column in schema.columns}
        self._extra: list[TextColumn | NumberColumn] = []
        self._positions: dict[str, int] = {}
        self._members: dict[str, str] = {}  # By the name of the column that holds its figures.
        self._supplied = {name for name, own in mapping.columns.items() if not own.is_read}
        for name, own in mapping.columns.items():
            if own.match:
                self._read_too(TextColumn(f"{name} match"), own.match)
            for n, heading in enumerate(() if own.by else own.add):
                self._read_too(NumberColumn(f"{name} {n}"), heading)
            if own.column and not own.by:
                self._positions[name] = position_of(own.column, header)
        for key in mapping.across:
            value = value_column(schema)
            self._supplied |= {key, value.name}
            for n, (member, heading) in enumerate(_across(mapping).items(), start=1):
                self._read_too(replace(value, name=f"{key} {n}", required=False), heading)
                counted = isinstance(self._columns[key], NumberColumn)
                listed = isinstance(mapping.across[key], list)
                self._members[f"{key} {n}"] = str(n) if counted and listed else member

    def _read_too(self, column: TextColumn | NumberColumn, heading: str) -> None:
        self._extra.append(column)
        self._positions[column.name] = position_of(heading, self._header)

    def read(self, sheet: Sheet, reading: Reading, read_other: ReadOther) -> Draft:
        """Read the list, with its computed columns. `sheet` holds the rows below the header."""
        mapping, header = self._mapping, self._header
        schema = replace(self._schema, columns=(*self._schema.columns, *self._extra))
        choice = ColumnChoice(sheet, header, schema, self._mapped())
        choice.report(reading)
        conversions = {
            name: partial(_converted, own, {fold(k): v for k, v in own.values.items()})
            for column in schema.columns
            if (own := mapping.columns.get(name := column.name)) and (own.values or own.part)
            if not own.by
        }
        cells = list(header[1])
        cells += [""] * (max(choice.positions.values(), default=-1) + 1 - len(cells))
        warn = prefixed(reading.warn, sheet.title)
        sheet = replace(sheet, rows=chosen_rows(sheet.rows, header, mapping, warn))
        warn = _without_unheaded(warn) if mapping.model_fields_set else warn
        draft = read_list(
            sheet, (header[0], cells), schema, choice.positions, conversions, reading.settings, warn
        )
        draft = replace(draft, faults=choice.faults() + draft.faults)
        if self._supplied or mapping.columns:
            draft = self._completed(drafts.placed(draft, schema.name), read_other)
        return draft

    def _mapped(self) -> MappedColumns:
        mapping = self._mapping
        spent = {at for heading in mapping.ignore for at in positions_of(heading, self._header[1])}
        scaled = {name for name, own in mapping.columns.items() if "factor" in own.model_fields_set}
        scaled |= {column.name for column in self._extra}
        is_given = bool(mapping.model_fields_set)
        return MappedColumns(self._positions, self._supplied, spent, scaled, is_given)

    def _completed(self, draft: Draft, read_other: ReadOther) -> Draft:
        mapping = self._mapping
        looked_up = {name: own for name, own in mapping.columns.items() if own.by}
        for name, own in mapping.columns.items():
            if own.add and not own.by:
                draft = _added(draft, name, [f"{name} {n}" for n in range(len(own.add))])
            elif own.count_from is not None:
                counted = map(str, range(own.count_from, own.count_from + len(draft.table)))
                draft = drafts.with_column(
                    draft, name, _parsed(self._columns[name], [*counted]), False
                )
        for name, own in looked_up.items():
            draft = self._looked_up(draft, name, own, read_other)
        for key in mapping.across:
            draft = drafts.unpivoted(draft, key, value_column(self._schema).name, self._members)
            members = _parsed(self._columns[key], draft.table.text(key).tolist())
            draft = drafts.with_column(draft, key, members, False)
        return drafts.only_columns(draft, list(self._columns))

    def _looked_up(
        self, draft: Draft, name: str, own: ColumnMapping, read_other: ReadOther
    ) -> Draft:
        schema = self._schema
        column = replace(self._columns[name], required=False)
        other = TableSchema(schema.name, (TextColumn(_KEY, required=True), column), key=(_KEY,))
        given = own.model_dump(exclude_unset=True)
        value = {key: given[key] for key in given if key in ("column", "add", "values", "part")}
        value |= {"factor": 1} if "factor" in given else {}  # It is applied after the look-up.
        in_order = own.by == ROW_ORDER
        key = ColumnMapping(count_from=1) if in_order else ColumnMapping(column=own.by)
        source = TableMapping(
            **{one: given[one] for one in SheetMapping.model_fields if one in given},
            columns={_KEY: key, name: ColumnMapping(**value)},
            ignore=self._mapping.ignore,
        )
        found = drafts.merged(read_other(other, source), other, [name] * own.sum)
        keys = draft.table.text(f"{name} match" if own.match else schema.columns[0].name)
        if in_order and found.table and len(keys := found.table.text(_KEY)) != len(draft.table):
            problem = f"it has {len(draft.table)} rows, but {name} has {len(keys)} values"
            fix = f"Correct {show(own.sheet or own.file)}, or give the cells' `range`."
            raise bad_input(problem, fix)
        return _joined(draft, keys, found, schema.name, column, own)


def _without_unheaded(warn: Callable[[str], None]) -> Callable[[str], None]:
    """A `Warn` that drops warnings of missing headings, which a mapping makes needless."""
    return lambda message: (ignore if message.endswith("has no heading") else warn)(message)


def _converted(own: ColumnMapping, values: dict[str, str], cell: Cell) -> Cell:
    if own.part and isinstance(cell, str):
        parts = _BETWEEN_PARTS.split(cell.strip().strip("()[]").strip())
        parts = parts[0].split(",") if len(parts) == 1 else parts
        cell = parts[own.part - 1] if own.part <= len(parts) else ""
    text = text_of(cell)
    return cell if text is None else values.get(fold(text), cell)


def _parsed(column: TextColumn | NumberColumn, cells: Sequence[Cell]) -> Text | Floats:
    """Cells that the mapping gives, as a column."""
    own = TextCells(column, exact=True) if isinstance(column, TextColumn) else NumberCells()
    own.add(cells)
    if isinstance(own, NumberCells):
        own.choose_mark(".", (), "", ignore)
    parsed, wrong = own.read()
    for row in np.flatnonzero(wrong)[:1]:
        problem = f"the mapping gives {column.name} as {show(cells[row])}, which is not a number"
        raise bad_input(problem, "Give a number.")
    return parsed


def _added(draft: Draft, name: str, terms: Sequence[str]) -> Draft:
    """The draft with a column that is the sum of others. A blank counts as 0, unless all are."""
    cells = np.column_stack([draft.table.numbers(term) for term in terms])
    total = np.where(np.isnan(cells).all(axis=1), np.nan, np.nansum(cells, axis=1))
    unread = np.logical_or.reduce([drafts.unread_of(draft, term) for term in terms])
    return drafts.with_column(draft, name, as_typed(total), unread)


def _joined(
    draft: Draft,
    keys: Text,
    found: Draft,
    table: str,
    column: TextColumn | NumberColumn,
    own: ColumnMapping,
) -> Draft:
    """The draft with a column that is looked up in the rows `found`.

    Each row of a sum must belong to a key. In any other look-up, each key must have a row.
    """
    name, theirs = column.name, found.table.text(_KEY)
    rows, elsewhere = keys.positions(theirs.tolist()), own.sheet or own.file
    if own.sum:
        fix = "Add it there, or leave its rows out with `unless` in the mapping."
        problem = f"is not in table {table}, so its {name} would be lost"
        lost = (theirs.positions(keys.labels) < 0) & (theirs.codes >= 0)
        found = drafts.placed(
            found,
            table,
            cell_faults(table, _KEY, theirs.codes < 0, lambda _: ("it is blank", "Give an ID.")),
        )
        stray = cell_faults(table, _KEY, lost, lambda r: (f"{show(theirs.at(r))} {problem}", fix))
        found = drafts.placed(found, table, stray if draft.table else [])
    elif not found.faults:
        fix = f"Add a row for it there. Its {name} may be blank."
        problem = f"is not under {show(own.by)} in {show(elsewhere)}, where {name} is looked up"
        lacking = (rows < 0) & (keys.codes >= 0)
        absent = cell_faults(table, "", lacking, lambda r: (f"{show(keys.at(r))} {problem}", fix))
        draft = drafts.placed(draft, table, absent)
    held: Text | Floats
    if isinstance(column, TextColumn):
        held = Text(
            found.table.text(name).labels, np.append(found.table.text(name).codes, -1)[rows]
        )
    else:
        held = np.append(found.table.numbers(name), 0 if own.sum else np.nan)[rows]
    unread = np.append(drafts.unread_of(found, name), True)[rows]
    draft = drafts.with_column(draft, name, held, unread)
    origin, other = draft.table.origin, found.table.origin
    if origin and other and found.table:
        origin = replace(origin, parts={**origin.parts, name: other.take(rows)})
    return Draft(replace(draft.table, origin=origin), draft.faults + found.faults, draft.unread)


def adjusted(draft: Draft, schema: TableSchema, mapping: TableMapping) -> Draft:
    """A list or a matrix with the mapping's constants, factors and prefixes."""
    for column in schema.columns:
        if (own := mapping.columns.get(name := column.name)) is None or not draft.table:
            continue
        if own.constant is not None:
            one = Table({name: _parsed(column, [own.constant])})
            same = one.take(np.zeros(len(draft.table), dtype=np.int64)).columns[name]
            draft = drafts.with_column(draft, name, same, False)
        held = draft.table.columns.get(name)
        if isinstance(held, Text):
            held = Text(tuple(own.prefix + label for label in held.labels), held.codes)
        elif held is not None and own.factor != 1:
            with np.errstate(all="ignore"):
                held = np.where(np.isinf(held), held, as_typed(held * own.factor))
        if held is not None:
            draft = drafts.with_column(draft, name, held, drafts.unread_of(draft, name))
    return draft
