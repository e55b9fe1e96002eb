"""The validation of tables against their schemas: ranges, blanks, repeated keys and unknown IDs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from scnd_cli.core.errors import Fault, Warn, raise_any, show, suggest
from scnd_cli.core.no_route import HOW_TO_SAY
from scnd_cli.core.origins import relocated
from scnd_cli.core.rows import draft_from_rows
from scnd_cli.core.schema import (
    MOST_ROWS_NAMED,
    Draft,
    NumberColumn,
    TableSchema,
    TextColumn,
    cell_faults,
    row_faults,
    sort_keys,
)
from scnd_cli.core.tables import Bools, Table, Text

_MOST_IDS_COMPARED = 100_000  # In search of what the wrong IDs of one column were meant to be.


def parse_tables(
    raw: Mapping[str, Any], schemas: Sequence[TableSchema], warn: Warn
) -> dict[str, Table]:
    """Check lists of rows, drafts or ready tables, and raise all of their faults at once."""
    known = [schema.name for schema in schemas]
    faults = [
        Fault(f"unknown table {show(name)}", suggest(name, known))
        for name in raw
        if name not in known
    ]
    drafts = {
        schema.name: draft
        for schema in schemas
        if (draft := _draft(raw.get(schema.name), schema, warn))
    }
    for schema in schemas:
        if draft := drafts.get(schema.name):
            faults += draft.faults + _check_routes(draft.table, schema)
            draft = _excusing_closed_lanes(draft, schema)
            for column in schema.columns:
                faults += _check_column(draft, schema.name, column)
            faults += _repeated_keys(draft.table, schema) + _unknown_ids(schema, drafts)
    tables = {name: draft.table for name, draft in drafts.items()}
    raise_any(relocated(faults, tables))
    return {s.name: _with_lanes_closed(tables[s.name], s) for s in schemas if s.name in tables}


def _closed_lanes(table: Table, schema: TableSchema) -> Bools:
    """The rows that say that there is no route."""
    closed = np.zeros(len(table), dtype=np.bool_)
    for name in schema.route_columns:
        closed |= table.numbers(name) == np.inf
    return closed


def _lists_all_lanes(schema: TableSchema) -> bool:
    """Whether a pair without a row has no lane, whatever the other rows say."""
    ends = (column for column in schema.columns if isinstance(column, TextColumn))
    return all(column.required and column.refers_to for column in ends)


def _check_routes(table: Table, schema: TableSchema) -> list[Fault]:
    if not (closed := _closed_lanes(table, schema)).any():
        return []
    if closed.all() and _lists_all_lanes(schema):
        return [Fault("no row has a route", "Give the lanes' costs.", f"table {schema.name}")]
    optional = (c.name for c in schema.columns if c.name in schema.route_columns and not c.required)
    explained = "the row has a number here, but also says that there is no route", "Blank one."
    return [
        fault
        for name in optional  # There `null` may be an export's way to write a blank.
        for fault in cell_faults(
            schema.name, name, closed & np.isfinite(table.numbers(name)), lambda _: explained
        )
    ]


def _excusing_closed_lanes(draft: Draft, schema: TableSchema) -> Draft:
    """The draft, with no figure required of a lane that has no route."""
    closed = _closed_lanes(draft.table, schema)
    excused = {name: closed | draft.unread.get(name, False) for name in schema.route_columns}
    return replace(draft, unread={**draft.unread, **excused})


def _with_lanes_closed(table: Table, schema: TableSchema) -> Table:
    """The table with one form for no route.

    The row is dropped if that says it, and otherwise has infinity in its first column of figures.
    """
    if not (closed := _closed_lanes(table, schema)).any():
        return table
    if _lists_all_lanes(schema):
        kept = np.flatnonzero(~closed)
        return replace(table.take(kept), origin=table.origin and table.origin.take(kept))
    first, *others = schema.route_columns
    columns = {name: np.where(closed, np.nan, table.numbers(name)) for name in others}
    columns[first] = np.where(closed, np.inf, table.numbers(first))
    return replace(table, columns={**table.columns, **columns})


def _draft(given: object, schema: TableSchema, warn: Warn) -> Draft | None:
    """What is given for a table, as a draft; or None if an optional table is absent."""
    place = f"table {schema.name}"
    if isinstance(given, list) and given:
        return draft_from_rows(given, schema, warn)
    if not isinstance(given, list | Table | Draft | None):
        fault = Fault(f"{show(given)} is not a table", "Give a list of rows.", place)
        return Draft(Table({}), [fault])
    ready = given if isinstance(given, Table) else Table({})
    draft = given if isinstance(given, Draft) else Draft(ready, [])
    if draft.table or draft.faults:
        return draft
    if schema.required:
        needed = ", ".join(column.name for column in schema.columns if column.required)
        fault = Fault("it is missing or empty", f"Add rows with at least: {needed}.", place)
        return Draft(draft.table, [fault])
    if isinstance(given, list | Draft) and schema.key:
        warn(f"{place} has no rows, so it counts as absent")
    return None


def _check_column(draft: Draft, name: str, column: TextColumn | NumberColumn) -> list[Fault]:
    where = partial(cell_faults, name, column.name)
    faults = []
    if isinstance(column, TextColumn):
        text, choices = draft.table.text(column.name), column.choices
        blank = text.codes < 0
        if choices:
            faults += where(
                ~blank & (text.positions(choices) < 0),
                lambda row: (f"{show(text.at(row))} is not valid", suggest(text.at(row), choices)),
            )
    else:
        numbers, low, high = draft.table.numbers(column.name), column.low, column.high
        blank = np.isnan(numbers)
        small = "negative" if low == 0 else "too small"
        swapped = " Are lat and lon swapped?" if column.name == "lat" else ""
        fix = f"Give {low:g} or more.{_hint_at_no_route(column, '{}')}{swapped}"
        faults += where(
            numbers < low,
            lambda row: (f"{show(numbers[row])} is {small}", fix.format(show(numbers[row]))),
        )
        faults += where(
            (numbers > high) & ~(column.no_route & (numbers == np.inf)),
            lambda row: (
                f"{show(numbers[row])} is too large",
                f"Give {high:g} or less.{_hint_at_no_route(column, show(numbers[row]))}{swapped}",
            ),
        )
    if column.required:
        blank &= ~draft.unread.get(column.name, np.False_)
        fix = f"Give the {column.name}.{_hint_at_no_route(column, 'blank')}"
        faults += where(blank, lambda _: ("it is blank", fix))
    return faults


def _hint_at_no_route(column: TextColumn | NumberColumn, value: str) -> str:
    if isinstance(column, NumberColumn) and column.no_route:
        return f" {HOW_TO_SAY}, or in sheets set `no_route: {value}`."
    return ""


def _repeated_keys(table: Table, schema: TableSchema) -> list[Fault]:
    if not schema.key or not all(name in table for name in schema.key):
        return []
    keys = sort_keys(table, schema)
    order = np.lexsort(keys)
    # A blank, which is -1 or NaN, has been reported as such.
    repeated = np.logical_and.reduce(
        [(key[order[1:]] == key[order[:-1]]) & (key[order[1:]] != -1) for key in keys]
    )

    def fault(position: int) -> Fault:
        first, second = order[position : position + 2].tolist()
        held = (table.columns[name] for name in schema.key)
        values = (one.at(first) if isinstance(one, Text) else one[first] for one in held)
        key = ", ".join(f"{n} {show(v)}" for n, v in zip(schema.key, values, strict=True))
        place = f"table {schema.name}, rows {first + 1} and {second + 1}"
        return Fault(f"{key} is repeated", "Remove or rename one of them.", place)

    return row_faults(repeated, fault, f"table {schema.name}")


def _unknown_ids(schema: TableSchema, drafts: Mapping[str, Draft]) -> list[Fault]:
    faults = []
    for column in schema.columns:
        if isinstance(column, TextColumn) and column.refers_to:
            target = drafts.get(column.refers_to, Draft(Table({}), []))
            ids = target.table.text("id").labels
            if ids or not target.faults:  # Else every row would echo that table's fault.
                text = drafts[schema.name].table.text(column.name)
                wrong = (text.codes >= 0) & (text.positions(ids) < 0)
                explain = partial(_explain_unknown_id, text, column.refers_to, ids, {})
                faults += _once_for_each_label(schema.name, column.name, text, wrong, explain)
    return faults


def _once_for_each_label(
    table: str, column: str, text: Text, wrong: Bools, explain: Callable[[int], tuple[str, str]]
) -> list[Fault]:
    """The faults of wrong IDs. If too many rows are wrong to name, each ID is named once."""
    rows = np.flatnonzero(wrong)
    if len(rows) <= MOST_ROWS_NAMED:
        return cell_faults(table, column, wrong, explain)
    firsts = np.zeros_like(wrong)
    firsts[rows[np.unique(text.codes[rows], return_index=True)[1]]] = True
    counts = np.bincount(text.codes[rows])

    def counted(row: int) -> tuple[str, str]:
        problem, fix = explain(row)
        others = counts[text.codes[row]] - 1
        return problem + (f", here and {others:,} more times" if others else ""), fix

    return cell_faults(table, column, firsts, counted)


def _explain_unknown_id(
    text: Text, table: str, ids: Sequence[str], hints: dict[str | None, str], row: int
) -> tuple[str, str]:
    label = text.at(row)
    if label not in hints and 0 < len(ids) * (len(hints) + 1) <= _MOST_IDS_COMPARED:
        hints[label] = suggest(label, ids)
    fix = f"Add it there, or correct it. {hints.get(label, '')}"
    return f"{show(label)} is not an id in table {table}", fix.strip()
