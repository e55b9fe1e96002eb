"""The reader of a table laid out as a list: a row of headings, and a row for each record."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from scnd_cli.core.errors import Fault, Warn, prefixed, show
from scnd_cli.core.schema import Draft, NumberColumn, TableSchema, TextColumn, cell_faults
from scnd_cli.core.tables import Bools, Floats, Ints, Origin, Table, Text
from scnd_cli.formats.sheets.cells import (
    Cell,
    Row,
    Sheet,
    cell_at,
    clean,
    is_blank,
    letters,
    says_total,
    text_of,
)
from scnd_cli.formats.sheets.number_cells import NumberCells
from scnd_cli.formats.sheets.settings import Settings
from scnd_cli.formats.sheets.text_cells import TextCells

_BATCH = 200  # Rows: so few that they are gone before the garbage collector looks at them.
_MOST_NAMED = 100

_UNITS_FIX = "If this row holds units, move them into the headings, as in `Demand (t)`."
Conversions = Mapping[str, Callable[[Cell], Cell]]  # By column.


def read_list(
    sheet: Sheet,
    header: Row,
    schema: TableSchema,
    positions: Mapping[str, int],
    conversions: Conversions,
    settings: Settings,
    warn: Warn,
) -> Draft:
    """The table of the columns at these positions. `sheet` holds the rows below the header."""
    faults: list[Fault] = []
    headings = {n: text_of(cell_at(header[1], at)) or letters(at) for n, at in positions.items()}
    collected = {
        column.name: _cells_for(column, schema.name, settings)
        for column in schema.columns
        if column.name in positions
    }
    numbers: list[int] = []
    last: deque[Row] = deque(maxlen=_BATCH)
    for batch in _batches(sheet, header[1], faults, warn):
        numbers += [number for number, _ in batch]
        last += batch
        for name, cells in collected.items():
            at = positions[name]
            own = [row[at] if at < len(row) else "" for _, row in batch]
            cells.add(list(map(conversions[name], own)) if name in conversions else own)

    numeric = {name: cells for name, cells in collected.items() if isinstance(cells, NumberCells)}
    mark = settings.mark_of(schema.name)
    for name, figures in numeric.items():
        warn_of_column = prefixed(warn, f"column {headings[name]}")
        figures.choose_mark(mark, numeric.values(), sheet.delimiter, warn_of_column)
    columns: dict[str, Text | Floats] = {}
    unread: dict[str, Bools] = {}
    for name, cells in collected.items():
        columns[name], unread[name] = cells.read()
    kept = _records(Table(columns), unread, schema)
    final = dict(last).get(numbers[kept[-1]], ()) if len(kept) > 1 else ()
    if (
        not settings.exact_text
        and any(map(_is_total, final))
        and _ends_in_sum(Table(columns).take(kept))
    ):
        warn(f"row {numbers[kept[-1]]} is left out, as it holds the totals of the rows above")
        kept = kept[:-1]

    has_units = _starts_with_units([(columns[name], unread[name]) for name in numeric], kept)
    for column in schema.columns:
        if column.name not in collected:
            unread[column.name] = np.ones(len(kept), dtype=np.bool_)
            continue
        unread[column.name] = wrong = unread[column.name][kept]
        if _is_data(column):
            explain = partial(collected[column.name].explain, kept, required=column.required)
            found = cell_faults(schema.name, column.name, wrong, explain)
            faults += (
                [replace(f, fix=f"{_UNITS_FIX} {f.fix}") for f in found] if has_units else found
            )
    table = Table(columns).take(kept)
    if "" in settings.no_route_of(schema.name):
        table = _with_blank_lanes_closed(table, schema)
    wanted = {column.name for column in schema.columns if column.required}
    present = {n: held for n, held in table.columns.items() if n in wanted or filled(held).any()}
    origin = Origin(sheet.file, sheet.place, np.array(numbers, dtype=np.int64)[kept], headings)
    return Draft(Table(present or table.columns, origin), faults, unread)


def _cells_for(
    column: TextColumn | NumberColumn, table: str, settings: Settings
) -> TextCells | NumberCells:
    if isinstance(column, TextColumn):
        return TextCells(column, exact=settings.exact_text)
    return NumberCells(settings.no_route_of(table) if column.no_route else None)


def _is_data(column: TextColumn | NumberColumn) -> bool:
    return isinstance(column, NumberColumn) or column.hashed


def filled(column: Text | Floats) -> Bools:
    return column.codes >= 0 if isinstance(column, Text) else ~np.isnan(column)


def _records(table: Table, unread: Mapping[str, Bools], schema: TableSchema) -> Ints:
    """The rows with something in a column that counts."""
    names = [one.name for one in schema.columns if one.name in table and _is_data(one)]
    marks = [filled(table.columns[name]) | unread[name] for name in names]
    return np.flatnonzero(np.logical_or.reduce(marks))


def _starts_with_units(figures: Sequence[tuple[Text | Floats, Bools]], rows: Ints) -> bool:
    """Whether the first row has text but no number in these columns, and is alone in that."""
    first, others = rows[:1], rows[1:]
    has_text = any(unread[first].any() for _, unread in figures)
    is_data = any(filled(column)[first].any() or unread[others].any() for column, unread in figures)
    return has_text and not is_data and len(others) > 0


def _with_blank_lanes_closed(table: Table, schema: TableSchema) -> Table:
    if not (names := [name for name in schema.route_columns if name in table]):
        return table
    blank = np.logical_and.reduce([np.isnan(table.numbers(name)) for name in names])
    return Table({**table.columns, names[0]: np.where(blank, np.inf, table.numbers(names[0]))})


def _batches(
    sheet: Sheet, header: Sequence[Cell], faults: list[Fault], warn: Warn
) -> Iterator[list[Row]]:
    """The rows in batches, with a warning for each column that has no heading.

    In a CSV file a row that is too long is a fault, as its cells may have shifted.
    """
    headed = {position for position, cell in enumerate(header) if not is_blank(cell)}
    reported: set[int] = set()
    overlong = 0
    while batch := list(islice(sheet.rows, _BATCH)):
        widths = [len(row) for _, row in batch]
        if sheet.delimiter and max(widths) > len(header):
            usual = max(len(header), min(widths))  # Every row may end in a delimiter.
            too_long = {
                number: row
                for number, row in batch
                if len(row) > usual or not all(map(is_blank, row[len(header) :]))
            }
            for number, row in too_long.items():
                if (overlong := overlong + 1) <= _MOST_NAMED:
                    faults.append(_overlong_row(sheet, (number, row), len(header)))
        if max(widths) > len(headed) or max(headed) >= len(headed):
            limit = len(header) if sheet.delimiter else None
            stray = {
                at
                for _, row in batch
                for at, cell in enumerate(row[:limit])
                if at not in headed and not is_blank(cell)
            }
            for at in sorted(stray - reported)[: max(0, 10 - len(reported))]:
                warn(f"column {letters(at)} is ignored, as it has no heading")
            reported |= stray
        yield batch
    if overlong > _MOST_NAMED:
        faults.append(
            sheet.fault(f"{overlong - _MOST_NAMED:,} more rows are too long", "Mend them alike.")
        )


def _overlong_row(sheet: Sheet, row: Row, width: int) -> Fault:
    number, cells = row
    text = show(sheet.delimiter.join(clean(str(cell)) for cell in cells))
    problem = f"{text} has {len(cells)} cells, and the header {width}"
    fix = f"Put quotes round a number or a name that holds {show(sheet.delimiter)}, or add the "
    fix += "heading that is missing: R leaves out that of the first column."
    return sheet.fault(problem, fix, f"row {number}")


def _is_total(cell: Cell) -> bool:
    return says_total(text_of(cell) or "")


def _ends_in_sum(table: Table) -> bool:
    """Whether the last row holds the sum of a column."""
    figures = [held for held in table.columns.values() if not isinstance(held, Text)]
    with np.errstate(all="ignore"):
        return any(
            held[-1] != 0 and np.isclose(np.nansum(held[:-1]), held[-1], rtol=1e-4)
            for held in figures
        )
