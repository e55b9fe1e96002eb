"""Operations on tables that are not yet checked, which keep each row's place in its sheet."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from scnd_cli.core.errors import Fault, show
from scnd_cli.core.origins import relocated
from scnd_cli.core.schema import Draft, TableSchema, cell_faults, row_faults
from scnd_cli.core.tables import Bools, Floats, Ints, Origin, Table, Text, as_typed, plain_cells
from scnd_cli.formats.sheets.lists import filled


def placed(draft: Draft, name: str, faults: Sequence[Fault] = ()) -> Draft:
    """The draft with these faults added, and all of them moved to their rows in the sheet.

    After that, its own rows may change.
    """
    return replace(draft, faults=relocated([*draft.faults, *faults], {name: draft.table}))


def with_column(draft: Draft, name: str, column: Text | Floats, unread: Bools | bool) -> Draft:
    table = replace(draft.table, columns={**draft.table.columns, name: column})
    return Draft(table, draft.faults, {**draft.unread, name: np.full(len(column), unread)})


def unread_of(draft: Draft, name: str) -> Bools:
    return draft.unread.get(name, np.zeros(len(draft.table), dtype=np.bool_))


def only_columns(draft: Draft, names: Sequence[str]) -> Draft:
    columns = {name: draft.table.columns[name] for name in names if name in draft.table}
    return replace(draft, table=replace(draft.table, columns=columns))


def only_rows(draft: Draft, rows: Ints) -> Draft:
    origin = draft.table.origin and draft.table.origin.take(rows)
    unread = {name: own[rows] for name, own in draft.unread.items()}
    return Draft(replace(draft.table.take(rows), origin=origin), draft.faults, unread)


def stacked(drafts: Sequence[Draft], name: str) -> Draft:
    """The rows of several drafts in turn. A column that one lacks is blank there."""
    if len(drafts) == 1:
        return drafts[0]
    faults = [fault for draft in drafts for fault in placed(draft, name).faults]
    parts = [draft for draft in drafts if draft.table]
    tables = [draft.table for draft in parts]
    samples = {key: column for table in tables for key, column in table.columns.items()}
    columns: dict[str, Text | Floats] = {
        key: Text.of(label for table in tables for label in table.text(key).tolist())
        if isinstance(sample, Text)
        else np.concatenate([table.numbers(key) for table in tables])
        for key, sample in samples.items()
    }
    keys = {key for draft in parts for key in draft.unread}
    unread = {key: np.concatenate([unread_of(draft, key) for draft in parts]) for key in keys}
    origins = tuple(table.origin for table in tables if table.origin)
    if not origins:
        return Draft(Table({}), faults)
    rows = np.concatenate([origin.rows for origin in origins])
    origin = Origin(origins[0].file, origins[0].sheet, rows, stacked=origins)
    return Draft(Table(columns, origin), faults, unread)


def merged(draft: Draft, schema: TableSchema, sums: Collection[str]) -> Draft:
    """One row for each key. The columns `sums` are added up, and the others must agree."""
    table = draft.table
    if not table:
        return draft
    first, group = _groups(table, schema.key)
    result, faults = only_rows(draft, first), []
    for column in (one for one in schema.columns if one.name in table):
        name, held, unread = column.name, table.columns[column.name], unread_of(draft, column.name)
        if name in sums:
            blank = ~filled(held) & ~unread
            faults += cell_faults(schema.name, name, blank, lambda _: ("it is blank", "Give 0."))
            result = with_column(result, name, _totals(table.numbers(name, 0), group), False)
        elif name not in schema.key:
            chosen, differs = _agreed(held, group, first)
            own = Table({name: held}).take(chosen).columns[name]
            if isinstance(own, Text) and not getattr(column, "hashed", True):
                own = Text(own.labels, np.where(np.bincount(group, differs) > 0, -1, own.codes))
            elif name != "name":
                faults += _disagreements(table, schema.name, name, differs, chosen[group])
            result = with_column(result, name, own, np.bincount(group, unread) > 0)
    return replace(result, faults=placed(draft, schema.name, faults).faults)


def _groups(table: Table, key: Sequence[str]) -> tuple[Ints, Ints]:
    """The first row of each key, in rising order; and each row's position among these."""
    group = np.zeros(len(table), dtype=np.int64)
    for held in (table.columns[name] for name in key if name in table):
        codes = np.unique(held.codes if isinstance(held, Text) else held, return_inverse=True)[1]
        group = np.unique(group * (codes.max() + 1) + codes, return_inverse=True)[1]
    first = np.unique(group, return_index=True)[1]
    return np.sort(first), np.argsort(np.argsort(first))[group]


def _totals(amounts: Floats, group: Ints) -> Floats:
    """The sum of each group, added from the smallest up so that row order changes no digit."""
    order = np.argsort(amounts, kind="stable")
    return as_typed(np.bincount(group[order], amounts[order]).astype(np.float64))


def _agreed(held: Text | Floats, group: Ints, first: Ints) -> tuple[Ints, Bools]:
    """Each group's first row that is not blank, and the rows that say something else."""
    chosen, given = first.copy(), np.flatnonzero(filled(held))
    groups, earliest = np.unique(group[given], return_index=True)
    chosen[groups] = given[earliest]
    cells = held.codes if isinstance(held, Text) else held
    return chosen, filled(held) & (cells != cells[chosen[group]])


def _disagreements(table: Table, name: str, column: str, wrong: Bools, other: Ints) -> list[Fault]:
    def fault(row: int) -> Fault:
        rows = np.array([other[row], row])
        one, another = map(show, plain_cells(table.take(rows).columns[column]))
        place = f"table {name}, rows {rows[0] + 1} and {row + 1}, column {column}"
        fix = "Make them agree. If they are amounts to add up, say so with `sum` in the mapping."
        return Fault(f"these rows are merged, but say {one} and {another}", fix, place)

    return row_faults(wrong, fault, f"table {name}, column {column}")


def unpivoted(draft: Draft, key: str, value: str, members: Mapping[str, str]) -> Draft:
    """A row for each filled cell of the columns `members`, with its member under `key`."""
    table, origin = draft.table, draft.table.origin
    assert origin is not None
    cells = np.column_stack([table.numbers(name) for name in members])
    rows, across = np.nonzero(~np.isnan(cells))
    long = with_column(only_rows(draft, rows), value, cells[rows, across], False)
    long = with_column(long, key, Text(tuple(members.values()), across), False)
    headings = Text(tuple(origin.headings[name] for name in members), across)
    own = origin.take(rows)
    parts = dict.fromkeys((key, value), replace(own, across=headings))
    return replace(long, table=replace(long.table, origin=replace(own, parts=parts)))
