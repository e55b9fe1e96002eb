"""The schemas of tables, and the validation of raw rows against them."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from scnd_cli.core.errors import Fault, Warn, raise_any, show, suggest
from scnd_cli.core.no_route import HOW_TO_SAY, says_no_route
from scnd_cli.core.origins import relocated
from scnd_cli.core.tables import Bools, Floats, Table, Text, as_text

LARGEST_NUMBER = 1e15  # Sums lose whole units beyond this, and solvers read 1e20 as infinite.
_MOST_ROWS_NAMED = 100
_MOST_IDS_COMPARED = 100_000  # In search of what the wrong IDs of one column were meant to be.


@dataclass(frozen=True)
class TextColumn:
    """The schema of a column of text, such as IDs or one of a few `choices`."""

    name: str
    required: bool = False
    choices: tuple[str, ...] = ()
    refers_to: str = ""  # The table whose `id` this must be.
    many: bool = False  # Each cell is a list of IDs, which `Table.lists` gives back.
    boolean: bool = False  # It also takes true, as the text "true", and false, as a blank.
    hashed: bool = True  # If not, it is a remark that no method or checker sees.


@dataclass(frozen=True)
class NumberColumn:
    """The schema of a column of numbers from `low` to `high`."""

    name: str
    required: bool = False
    default: float | None = None  # What a blank means.
    low: float = 0.0
    high: float = LARGEST_NUMBER
    no_route: bool = False  # A cell may say that no route joins the row's places.


@dataclass(frozen=True)
class TableSchema:
    """The schema of a table: its columns, and the `key` that identifies a row."""

    name: str
    columns: tuple[TextColumn | NumberColumn, ...]
    key: tuple[str, ...] = ()
    required: bool = False
    ordered: bool = False  # The order of the rows has a meaning, and so is kept and hashed.

    @property
    def route_columns(self) -> list[str]:
        return [c.name for c in self.columns if isinstance(c, NumberColumn) and c.no_route]


@dataclass(frozen=True)
class Draft:
    """A table as far as it could be read, with the faults that were met on the way."""

    table: Table
    faults: list[Fault]
    unread: Mapping[str, Bools] = field(default_factory=dict)  # Blank only for such a fault.


def cell(table: str, row: int, column: str = "") -> str:
    """The place of a row or cell in a message. `row` counts from 0, and people from 1."""
    return f"table {table}, row {row + 1}" + (f", column {column}" if column else "")


def first_rows(wrong: Bools) -> list[int]:
    """The rows worth naming, of those that share a fault."""
    return [int(row) for row in np.flatnonzero(wrong)[:_MOST_ROWS_NAMED]]


def row_faults(wrong: Bools, fault: Callable[[int], Fault], place: str) -> list[Fault]:
    """A fault for each row worth naming, and one at `place` that counts the others."""
    faults = [fault(row) for row in first_rows(wrong)]
    if others := np.count_nonzero(wrong) - len(faults):
        faults.append(Fault(f"{others:,} more rows have this fault", "Mend them alike.", place))
    return faults


def cell_faults(
    table: str, column: str, wrong: Bools, explain: Callable[[int], tuple[str, str]]
) -> list[Fault]:
    """`explain` gives a row's problem and its fix."""
    return row_faults(
        wrong,
        lambda row: Fault(*explain(row), cell(table, row, column)),
        f"table {table}, column {column}",
    )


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
    """A lane without a route needs no other figure."""
    closed = _closed_lanes(draft.table, schema)
    excused = {name: closed | draft.unread.get(name, False) for name in schema.route_columns}
    return replace(draft, unread={**draft.unread, **excused})


def _with_lanes_closed(table: Table, schema: TableSchema) -> Table:
    """One form for no route: no row if that is enough, or else infinity in the first column."""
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
    """None for a table that is absent, and may be."""
    place = f"table {schema.name}"
    if isinstance(given, list) and given:
        return _from_rows(given, schema, warn)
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


def _from_rows(rows: list[Any], schema: TableSchema, warn: Warn) -> Draft:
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
    """Each list is held as its JSON text."""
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
    """A null says it too, unless the column may be blank."""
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


def _sort_keys(table: Table, schema: TableSchema) -> list[Any]:
    keys = (table.columns.get(name, table.text(name)) for name in reversed(schema.key))
    return [key.codes if isinstance(key, Text) else key for key in keys]


def _repeated_keys(table: Table, schema: TableSchema) -> list[Fault]:
    if not schema.key or not all(name in table for name in schema.key):
        return []
    keys = _sort_keys(table, schema)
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
    """Where there are too many rows to name, those of one wrong ID must not hide the next."""
    rows = np.flatnonzero(wrong)
    if len(rows) <= _MOST_ROWS_NAMED:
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


def canonical_table(table: Table, schema: TableSchema) -> Table:
    """One form for tables that say the same: sorted by key, with defaults left blank."""
    columns: dict[str, Text | Floats] = {}
    for column in schema.columns:
        if isinstance(column, TextColumn):
            if column.hashed and (text := table.text(column.name).canonical()).labels:
                columns[column.name] = text
            continue
        numbers = table.numbers(column.name) + 0.0  # Adding zero turns -0.0 into 0.0.
        if column.default is not None:
            numbers[numbers == column.default] = np.nan
        if not np.isnan(numbers).all():
            columns[column.name] = numbers
    defaults = [c for c in schema.columns if isinstance(c, NumberColumn) and c.default is not None]
    if not columns and defaults:  # A table without a column would lose its rows.
        columns[defaults[0].name] = table.numbers(defaults[0].name, defaults[0].default or 0.0)
    table = Table(columns)
    return table if schema.ordered else table.take(np.lexsort(_sort_keys(table, schema)))
