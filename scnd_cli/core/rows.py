"""The reader of a table that is given as a list of rows, as in JSON, YAML or Python."""

import json
import math
from functools import partial
from typing import Any

import numpy as np

from scnd_cli.core.errors import Fault, Warn, show, suggest
from scnd_cli.core.no_route import says_no_route
from scnd_cli.core.schema import (
    Draft,
    NumberColumn,
    TableSchema,
    TextColumn,
    cell,
    cell_faults,
    first_rows,
)
from scnd_cli.core.tables import Bools, Floats, Table, Text, as_text


def draft_from_rows(rows: list[Any], schema: TableSchema, warn: Warn) -> Draft:
    """Turn rows into columns, with a fault for each cell that is of the wrong type."""
    known = [column.name for column in schema.columns]
    if not_rows := first_rows(np.array([not isinstance(row, dict) for row in rows])):
        fix = f"Give a mapping such as {{{known[0]}: ...}}."
        faults = [
            Fault(f"{show(rows[r])} is not a row", fix, cell(schema.name, r)) for r in not_rows
        ]
        return Draft(Table({}), faults)
    present = set().union(*rows)
    for name in sorted(present.difference(known), key=str):
        warn(f"table {schema.name}: column {show(name)} is ignored. {suggest(name, known)}")
    columns: dict[str, Text | Floats] = {}
    faults, unread = [], {}
    for column in schema.columns:
        if column.name in present or column.required:
            values = [row.get(column.name) for row in rows]
            wrong = unread[column.name] = np.zeros(len(rows), dtype=np.bool_)
            if isinstance(column, NumberColumn):
                columns[column.name] = numbers = _read_numbers(values, wrong)
                if column.no_route:
                    _read_no_route(rows, column, numbers, wrong)
            elif column.many:
                columns[column.name] = _read_lists(values, wrong)
            else:
                columns[column.name] = _read_text(values, column, wrong)
            faults += cell_faults(
                schema.name, column.name, wrong, partial(_explain_type, column, values)
            )
    return Draft(Table(columns), faults, unread)


def _explain_type(
    column: TextColumn | NumberColumn, values: list[Any], row: int
) -> tuple[str, str]:
    value = show(values[row])
    if isinstance(column, NumberColumn):
        ending = "." if column.required else ", or leave it blank."
        return (
            f"{value} is not a finite number",
            f"Give a finite number, written like 1250.5{ending}",
        )
    if column.many:
        return f"{value} is not a list of IDs", 'Write it like ["C1", "C2"].'
    return f"{value} is not text", "Put it in quotes."


def _read_text(values: list[Any], column: TextColumn, wrong: Bools) -> Text:
    texts: list[str | None] = [None] * len(values)
    for row, value in enumerate(values):
        if isinstance(value, str):
            texts[row] = (value.strip().lower() if column.choices else value) or None
        elif _is_id(value):
            texts[row] = as_text(value)
        elif column.boolean and isinstance(value, bool):
            texts[row] = "true" if value else None
        elif value is not None:
            wrong[row] = True
    return Text.of(texts)


def _read_lists(values: list[Any], wrong: Bools) -> Text:
    """A column of lists of IDs, each held as its JSON text."""
    texts: list[str | None] = [None] * len(values)
    for row, value in enumerate(values):
        if isinstance(value, list | tuple) and all(_is_id(entry) for entry in value):
            texts[row] = json.dumps([e if isinstance(e, str) else as_text(e) for e in value])
        elif value is not None:
            wrong[row] = True
    return Text.of(texts)


def _is_id(value: object) -> bool:
    return isinstance(value, str | int | float) and not isinstance(value, bool) and value == value


def _read_numbers(values: list[Any], wrong: Bools) -> Floats:
    numbers = [math.nan] * len(values)
    for row, value in enumerate(values):
        if value is None or (isinstance(value, str) and not value.strip()):
            continue
        if (number := _finite(value)) is None:
            wrong[row] = True
        else:
            numbers[row] = number
    return np.array(numbers)


def _read_no_route(rows: list[Any], column: NumberColumn, numbers: Floats, wrong: Bools) -> None:
    """Put infinity where a cell says that there is no route. A null says so if one is required."""
    for row in np.flatnonzero(np.isnan(numbers)).tolist():
        value = rows[row].get(column.name, "")
        if says_no_route(value) or (value is None and column.required):
            numbers[row], wrong[row] = math.inf, False


def _finite(value: Any) -> float | None:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) and not isinstance(value, bool) else None
