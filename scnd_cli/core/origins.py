"""The translation of a fault's place in a table to its place in the user's sheet or CSV file."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from scnd_cli.core.errors import Fault, InputError, show
from scnd_cli.core.tables import Origin, Table

_PLACE = re.compile(r"table ([^,]+)(?:, rows? (\d+)(?: and (\d+))?)?(?:, column ([^,]+))?")


def relocated(faults: Iterable[Fault], tables: Mapping[str, Table]) -> list[Fault]:
    """The faults, moved from their tables' rows to the user's sheets, without repeats.

    A wrong ID on the edge of a matrix is a fault in each of its cells, and comes out as one.
    """
    return list(dict.fromkeys(_relocate(fault, tables) for fault in faults))


@contextmanager
def as_seen(tables: Mapping[str, Table]) -> Iterator[None]:
    """Move the faults raised in the block to the sheets from which these tables were read."""
    try:
        yield
    except InputError as error:
        raise InputError(*relocated(error.faults, tables)) from None


def _relocate(fault: Fault, tables: Mapping[str, Table]) -> Fault:
    found = _PLACE.fullmatch(fault.place)
    origin = tables[found[1]].origin if found and found[1] in tables else None
    if not found or origin is None or fault.file:
        return fault
    rows = [int(number) - 1 for number in found.group(2, 3) if number]
    if not origin.stacked:
        return _placed(fault, origin, rows, found[4])
    (first, row), *others = (_unstacked(origin, row) for row in rows or [0])
    if not others or others[0][0] is first:
        return _placed(fault, first, [row, *(own for _, own in others)][: len(rows)], found[4])
    one, other = (_placed(fault, own, [at], found[4]) for own, at in ((first, row), *others))
    return replace(one, place=f"{one.place}, and {other.file} {other.place}".replace("  ", " "))


def _unstacked(origin: Origin, row: int) -> tuple[Origin, int]:
    for part in origin.stacked[:-1]:
        if row < len(part.rows):
            return part, row
        row -= len(part.rows)
    return origin.stacked[-1], row


def _placed(fault: Fault, origin: Origin, rows: list[int], column: str) -> Fault:
    origin = origin.parts.get(column, origin)
    down = [str(origin.rows[row]) for row in rows]
    across = [origin.headings.get(column, column)] if column else []
    if origin.across is not None:
        edge = origin.headings.get(column)
        across = [] if edge == "left" else [show(origin.across.at(row)) for row in rows]
        down = [] if edge == "top" else down
    parts = (origin.sheet, _named("row", down), _named("column", across))
    return replace(fault, file=origin.file, place=", ".join(filter(None, parts)))


def _named(noun: str, names: list[str]) -> str:
    distinct = list(dict.fromkeys(names))
    return f"{noun}{'s' * (len(distinct) > 1)} {' and '.join(distinct)}" if distinct else ""
