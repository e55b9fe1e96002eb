"""What a table must look like, and the one place where raw rows are checked against that."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from scnd_cli.core.errors import Fault, Warn, raise_any, show, suggest
from scnd_cli.core.tables import Bools, Floats, Table, Text, as_text

LARGEST_NUMBER = 1e15  # Sums lose whole units beyond this, and solvers read 1e20 as infinite.
_MOST_ROWS_NAMED = 10


@dataclass(frozen=True)
class TextColumn:
    name: str
    required: bool = False
    choices: tuple[str, ...] = ()
    refers_to: str = ""  # The table whose `id` this must be.
    many: bool = False  # Each cell is a list of IDs, which `Table.lists` gives back.


@dataclass(frozen=True)
class NumberColumn:
    name: str
    required: bool = False
    default: float | None = None  # What a blank means.
    low: float = 0.0
    high: float = LARGEST_NUMBER


@dataclass(frozen=True)
class TableSchema:
    """A table's columns. Rows are identified by `key`."""

    name: str
    columns: tuple[TextColumn | NumberColumn, ...]
    key: tuple[str, ...] = ()
    required: bool = False
    ordered: bool = False  # The order of the rows has a meaning, and so is kept and hashed.


def cell(table: str, row: int, column: str = "") -> str:
    """The place of a row or cell in a message. `row` counts from 0, and people from 1."""
    return f"table {table}, row {row + 1}" + (f", column {column}" if column else "")


def first_rows(wrong: Bools) -> list[int]:
    """The rows worth naming, of those that share a fault."""
    return [int(row) for row in np.flatnonzero(wrong)[:_MOST_ROWS_NAMED]]


def parse_tables(
    raw: Mapping[str, Any], schemas: Sequence[TableSchema], warn: Warn
) -> dict[str, Table]:
    """Check lists of rows, or ready tables, and raise all of their faults at once."""
    known = [schema.name for schema in schemas]
    faults = [
        Fault(f"unknown table {show(name)}", suggest(name, known))
        for name in raw
        if name not in known
    ]
    tables = {}
    for schema in schemas:
        given = raw.get(schema.name)
        if given is not None and not isinstance(given, list | Table):
            problem = f"{show(given)} is not a table"
            faults.append(Fault(problem, "Give a list of rows.", f"table {schema.name}"))
        elif given:
            tables[schema.name] = _parse_table(given, schema, faults, warn)
        elif schema.required:
            needed = ", ".join(column.name for column in schema.columns if column.required)
            fix = f"Add rows with at least: {needed}."
            faults.append(Fault("it is missing or empty", fix, f"table {schema.name}"))
        elif given == [] and schema.key:
            warn(f"table {schema.name} has no rows, so it counts as absent")
    for schema in schemas:
        faults += _unknown_ids(schema, tables)
    raise_any(faults)
    return tables


def _parse_table(
    given: list[Any] | Table, schema: TableSchema, faults: list[Fault], warn: Warn
) -> Table:
    before = len(faults)
    table = given if isinstance(given, Table) else _from_rows(given, schema, faults, warn)
    unreadable = {fault.place for fault in faults[before:]}
    for column in schema.columns:
        found = _check_column(table, schema.name, column)
        faults += [fault for fault in found if fault.place not in unreadable]
    if len(faults) == before and schema.key:
        faults += _repeated_keys(table, schema)
    return table


def _from_rows(rows: list[Any], schema: TableSchema, faults: list[Fault], warn: Warn) -> Table:
    known = [column.name for column in schema.columns]
    if strays := first_rows(np.array([not isinstance(row, dict) for row in rows])):
        fix = f"Give a mapping such as {{{known[0]}: ...}}."
        faults += [
            Fault(f"{show(rows[r])} is not a row", fix, cell(schema.name, r)) for r in strays
        ]
        return Table({})
    present = set().union(*rows)
    for name in sorted(present.difference(known), key=str):
        warn(f"table {schema.name}: column {show(name)} is ignored. {suggest(name, known)}")
    columns: dict[str, Text | Floats] = {}
    for column in schema.columns:
        if column.name in present or column.required:
            values = [row.get(column.name) for row in rows]
            if isinstance(column, TextColumn):
                read = _read_lists if column.many else _read_text
                columns[column.name] = read(values, schema.name, column, faults)
            else:
                columns[column.name] = _read_numbers(values, schema.name, column, faults)
    return Table(columns)


def _read_text(values: list[Any], table: str, column: TextColumn, faults: list[Fault]) -> Text:
    for row, value in enumerate(values):
        if isinstance(value, str):
            values[row] = (value.strip().lower() if column.choices else value) or None
        elif _is_id(value):
            values[row] = as_text(value)
        elif value is not None:
            values[row] = None
            place = cell(table, row, column.name)
            faults.append(Fault(f"{show(value)} is not text", "Put it in quotes.", place))
    return Text.of(values)


def _read_lists(values: list[Any], table: str, column: TextColumn, faults: list[Fault]) -> Text:
    """Each list is held as its JSON text."""
    for row, value in enumerate(values):
        if isinstance(value, list | tuple) and all(_is_id(entry) for entry in value):
            values[row] = json.dumps([e if isinstance(e, str) else as_text(e) for e in value])
        elif value is not None:
            values[row] = None
            fix, place = 'Write it like ["C1", "C2"].', cell(table, row, column.name)
            faults.append(Fault(f"{show(value)} is not a list of IDs", fix, place))
    return Text.of(values)


def _is_id(value: object) -> bool:
    return isinstance(value, str | int | float) and not isinstance(value, bool) and value == value


def _read_numbers(
    values: list[Any], table: str, column: NumberColumn, faults: list[Fault]
) -> Floats:
    numbers = [math.nan] * len(values)
    for row, value in enumerate(values):
        if value is None or (isinstance(value, str) and not value.strip()):
            continue
        number = _finite(value)
        if number is None:
            fix = "Give a finite number, written like 1250.5"
            fix += "." if column.required else ", or leave it blank."
            place = cell(table, row, column.name)
            faults.append(Fault(f"{show(value)} is not a finite number", fix, place))
        else:
            numbers[row] = number
    return np.array(numbers)


def _finite(value: Any) -> float | None:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) and not isinstance(value, bool) else None


def _check_column(table: Table, name: str, column: TextColumn | NumberColumn) -> list[Fault]:
    found: list[tuple[int, str, str]] = []
    if isinstance(column, TextColumn):
        text = table.text(column.name)
        blank = text.codes < 0
        if column.choices:
            for row in first_rows(~blank & (text.positions(column.choices) < 0)):
                fix = suggest(text.at(row), column.choices)
                found.append((row, f"{show(text.at(row))} is not valid", fix))
    else:
        numbers = table.numbers(column.name)
        blank = np.isnan(numbers)
        for row in first_rows(numbers < column.low):
            fault = "negative" if column.low == 0 else "too small"
            found.append((row, f"{show(numbers[row])} is {fault}", f"Give {column.low:g} or more."))
        for row in first_rows(numbers > column.high):
            found.append(
                (row, f"{show(numbers[row])} is too large", f"Give {column.high:g} or less.")
            )
    if column.required:
        found += [(row, "it is blank", f"Give the {column.name}.") for row in first_rows(blank)]
    return [Fault(problem, fix, cell(name, row, column.name)) for row, problem, fix in found]


def _sort_keys(table: Table, schema: TableSchema) -> list[Any]:
    keys = (table.columns[name] for name in reversed(schema.key))
    return [key.codes if isinstance(key, Text) else key for key in keys]


def _repeated_keys(table: Table, schema: TableSchema) -> list[Fault]:
    keys = _sort_keys(table, schema)
    order = np.lexsort(keys)
    repeated = np.logical_and.reduce([key[order[1:]] == key[order[:-1]] for key in keys])
    faults = []
    for position in first_rows(repeated):
        pair = order[position : position + 2]
        row = table.take(pair).rows()[0]
        key = ", ".join(f"{name} {show(row[name])}" for name in schema.key)
        place = f"table {schema.name}, rows {pair[0] + 1} and {pair[1] + 1}"
        faults.append(Fault(f"{key} is repeated", "Remove or rename one of them.", place))
    return faults


def _unknown_ids(schema: TableSchema, tables: Mapping[str, Table]) -> list[Fault]:
    faults = []
    for column in schema.columns:
        if isinstance(column, TextColumn) and column.refers_to and schema.name in tables:
            text = tables[schema.name].text(column.name)
            ids = tables.get(column.refers_to, Table({})).text("id").labels
            for row in first_rows((text.codes >= 0) & (text.positions(ids) < 0)):
                problem = f"{show(text.at(row))} is not an id in table {column.refers_to}"
                fix = f"Add it there, or correct it. {suggest(text.at(row), ids) if ids else ''}"
                faults.append(Fault(problem, fix.strip(), cell(schema.name, row, column.name)))
    return faults


def canonical_table(table: Table, schema: TableSchema) -> Table:
    """One form for tables that say the same: sorted by key, with defaults left blank."""
    columns: dict[str, Text | Floats] = {}
    for column in schema.columns:
        if isinstance(column, TextColumn):
            if (text := table.text(column.name).canonical()).labels:
                columns[column.name] = text
            continue
        numbers = table.numbers(column.name) + 0.0  # Adding zero turns -0.0 into 0.0.
        if column.default is not None:
            numbers[numbers == column.default] = np.nan
        if not np.isnan(numbers).all():
            columns[column.name] = numbers
    table = Table(columns)
    return table if schema.ordered else table.take(np.lexsort(_sort_keys(table, schema)))
