"""The reader of a table laid out as a list: a row of headings, and a row for each record."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import islice

import numpy as np

from scnd_cli.core.errors import Fault, Warn, show
from scnd_cli.core.schema import Draft, TableSchema, TextColumn, cell_faults
from scnd_cli.core.tables import Bools, Floats, Origin, Table, Text
from scnd_cli.formats.sheets.cells import (
    Cell,
    Row,
    Sheet,
    clean,
    fold,
    is_blank,
    letters,
    prefixed,
    quote,
    resembling,
    says_total,
    text_of,
)
from scnd_cli.formats.sheets.number_cells import NumberCells
from scnd_cli.formats.sheets.settings import Settings
from scnd_cli.formats.sheets.text_cells import TextCells

_BATCH = 200  # Rows: so few that they are gone before the garbage collector looks at them.
_MOST_NAMED = 100
_UNIT = re.compile(r"[(\[].*", re.DOTALL)


def named_columns(cells: Sequence[Cell], schema: TableSchema) -> dict[str, list[int]]:
    """Where the schema's columns stand in a row of headings."""
    names = {fold(column.name): column.name for column in schema.columns}
    found: dict[str, list[int]] = {}
    for position, heading in enumerate(cells):
        if heading != "" and (name := names.get(fold(text_of(heading)))):
            found.setdefault(name, []).append(position)
    return found


def read_list(
    sheet: Sheet, header: Row, schema: TableSchema, settings: Settings, warn: Warn
) -> Draft:
    """The table of a list. `sheet` holds the rows below the header."""
    named = named_columns(header[1], schema)
    faults = _check_header(sheet, header, schema, named, warn)
    positions = {name: found[0] for name, found in named.items()}
    headings = {name: text_of(header[1][at]) or name for name, at in positions.items()}
    collected: dict[str, TextCells | NumberCells] = {
        column.name: TextCells(column, exact=settings.exact_text)
        if isinstance(column, TextColumn)
        else NumberCells()
        for column in schema.columns
        if column.name in positions
    }
    numbers: list[int] = []
    for batch in _batches(sheet, header[1], faults, warn):
        numbers += [number for number, _ in batch]
        for name, cells in collected.items():
            at = positions[name]
            cells.add([row[at] if at < len(row) else "" for _, row in batch])

    numeric = {name: cells for name, cells in collected.items() if isinstance(cells, NumberCells)}
    for name, own in numeric.items():
        warn_of_column = prefixed(warn, f"column {headings[name]}")
        own.choose_mark(
            settings.mark_of(schema.name), numeric.values(), sheet.delimiter, warn_of_column
        )
    columns: dict[str, Text | Floats] = {}
    unread: dict[str, Bools] = {}
    for name, cells in collected.items():
        columns[name], unread[name] = cells.read()
    used = np.logical_or.reduce([*map(_filled, columns.values()), *unread.values()])
    kept = np.flatnonzero(used)
    if not settings.exact_text and _ends_in_totals(Table(columns).take(kept)):
        warn(f"row {numbers[kept[-1]]} is left out, as it holds the totals of the rows above")
        kept = kept[:-1]

    for column in schema.columns:
        if column.name in collected:
            unread[column.name] = wrong = unread[column.name][kept]
            explain = partial(collected[column.name].explain, kept, required=column.required)
            faults += cell_faults(schema.name, column.name, wrong, explain)
        else:
            unread[column.name] = np.ones(len(kept), dtype=np.bool_)
    taken = Table(columns).take(kept).columns
    wanted = {column.name for column in schema.columns if column.required}
    present = {name: held for name, held in taken.items() if name in wanted or _filled(held).any()}
    origin = Origin(sheet.file, sheet.place, np.array(numbers, dtype=np.int64)[kept], headings)
    return Draft(Table(present or taken, origin), faults, unread)


def _filled(column: Text | Floats) -> Bools:
    return column.codes >= 0 if isinstance(column, Text) else ~np.isnan(column)


def _check_header(
    sheet: Sheet, header: Row, schema: TableSchema, named: Mapping[str, list[int]], warn: Warn
) -> list[Fault]:
    number, cells = header
    place = f"row {number}"
    faults = [
        sheet.repeated_column(name, found[0], found[1], number)
        for name, found in named.items()
        if len(found) > 1
    ]
    taken = {position for found in named.values() for position in found}
    extra = [text for at, cell in enumerate(cells) if at not in taken and (text := text_of(cell))]
    absent = [column.name for column in schema.columns if column.name not in named]
    meant = {heading: _meant(heading, absent) for heading in extra}
    required = [column.name for column in schema.columns if column.required]
    for name in (name for name in required if name in absent):
        near = next((heading for heading in meant if meant[heading] == name), None)
        fix = f"Rename {show(near)} if that is it." if near else "Add it."
        listed = ", ".join(quote(cell) for cell in cells[:20] if not is_blank(cell))
        faults.append(sheet.fault(f"the column {show(name)} is not among {listed}", fix, place))
    for heading, like in meant.items():
        if like and like not in required:
            warn(f"column {show(heading)} is ignored. Did you mean {like!r}?")
    if others := [show(heading) for heading, like in meant.items() if not like]:
        warn(f"ignoring the extra column{'s' * (len(others) > 1)} {', '.join(others[:20])}")
    return faults


def _meant(heading: str, names: Sequence[str]) -> str | None:
    """The column that a heading misspells, cuts short, or adds a unit or a word to."""
    bare = _UNIT.sub("", heading)
    word = fold(bare)
    akin = (
        name
        for name in names
        if min(len(word), len(name)) >= 3
        and (
            word.startswith(fold(name)) or fold(name).startswith(word) or word.endswith(fold(name))
        )
    )
    return resembling(bare, names, 0.7) or next(akin, None)


def _batches(
    sheet: Sheet, header: Sequence[Cell], faults: list[Fault], warn: Warn
) -> Iterator[list[Row]]:
    """The rows. A cell without a heading is ignored, unless it may have shifted in a CSV file."""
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
    fix = (
        f"Put quotes round a number or a name that holds {show(sheet.delimiter)}, or add a heading."
    )
    return sheet.fault(problem, fix, f"row {number}")


def _ends_in_totals(table: Table) -> bool:
    """Whether the last row is called so, and holds the sum of a column."""
    if len(table) < 2:
        return False
    texts = [held for held in table.columns.values() if isinstance(held, Text)]
    figures = [held for held in table.columns.values() if not isinstance(held, Text)]
    with np.errstate(all="ignore"):
        return any(says_total(text.at(-1) or "") for text in texts) and any(
            held[-1] != 0 and np.isclose(np.nansum(held[:-1]), held[-1], rtol=1e-4)
            for held in figures
        )
