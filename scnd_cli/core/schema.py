"""The schemas of tables, the faults in their cells, and a table's canonical form."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scnd_cli.core.errors import Fault
from scnd_cli.core.tables import Bools, Floats, Table, Text

LARGEST_NUMBER = 1e15  # Sums lose whole units beyond this, and solvers read 1e20 as infinite.
MOST_ROWS_NAMED = 100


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
    return [int(row) for row in np.flatnonzero(wrong)[:MOST_ROWS_NAMED]]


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


def sort_keys(table: Table, schema: TableSchema) -> list[Any]:
    """The columns of a table's key, in the form and order that `np.lexsort` takes."""
    keys = (table.columns.get(name, table.text(name)) for name in reversed(schema.key))
    return [key.codes if isinstance(key, Text) else key for key in keys]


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
    return table if schema.ordered else table.take(np.lexsort(sort_keys(table, schema)))
