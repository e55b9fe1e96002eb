"""Values that are set against another method's cell in the same place, as a ratio or a saving."""

import re
from collections.abc import Mapping, Sequence

from scnd_cli.core.errors import bad_input, show, suggest
from scnd_cli.reporting.aggregates import measure_of, split_relation
from scnd_cli.reporting.cells import related
from scnd_cli.reporting.fields import METHOD_FIELDS
from scnd_cli.reporting.grid import Cell, Cells, ColumnKey, Key

OTHERS = "others"  # Stands for the best of the other methods.
PUBLISHED = re.compile(r" \(published, same (instance|recipe)\)$")


def is_called(name: str, wanted: str) -> bool:
    """Whether a label has this name. A published one also goes by one like `IA (published)`."""
    return wanted in (name, PUBLISHED.sub(" (published)", name))


def relate(
    table: dict[Key, Cells],
    row_fields: Sequence[str],
    group_keys: Mapping[str, Mapping[str, str]],
) -> set[ColumnKey]:
    """Replace the plain cells of such values. Returns the columns that are left empty."""
    columns = dict.fromkeys(c for own in table.values() for c in own if split_relation(c[1])[1])
    for value in dict.fromkeys(value for _, value in columns):
        plain, _, other = split_relation(value)
        field, wanted = _target(other, [*row_fields, *(k for g in group_keys.values() for k in g)])
        rivals: dict[object, dict[str, tuple[Key, ColumnKey]]] = {}  # By all else that places them.
        for row, own in table.items():
            for column in (one for one in own if one[1] == value):
                place = {**dict(zip(row_fields, row, strict=True)), **group_keys[column[0]]}
                name = place.pop(field, "")
                rivals.setdefault(tuple(place.items()), {})[name] = row, column
        for group in rivals.values():
            cells = {name: table[row][column] for name, (row, column) in group.items()}
            for name, (row, column) in group.items():
                del table[row][column]
                if not is_called(name, wanted):
                    rival = _rival(cells, name, wanted, measure_of(plain).sign or 1)
                    table[row][column] = related(cells[name], rival, value)
    return {c for c in columns if not any(own.get(c, Cell()).text for own in table.values())}


def check_other(value: str, fields: Sequence[str], names: Mapping[str, Sequence[str]]) -> None:
    """Refuse a relation to something that is not among the `names` of the table's fields."""
    field, wanted = _target(split_relation(value)[2], fields)
    known = names.get(field, [])
    if not known or not (wanted == OTHERS or any(is_called(name, wanted) for name in known)):
        fix = suggest(wanted, known) if known else "Put `method` in its rows or columns."
        raise bad_input(f"the table has no {show(wanted)} to compare with", fix, "values")


def _target(other: str, fields: Sequence[str]) -> tuple[str, str]:
    """The field and its value. A label may itself hold `=`."""
    field, equals, wanted = other.partition("=")
    if equals and field in fields:
        return field, wanted
    return next((name for name in METHOD_FIELDS if name in fields), "method"), other


def _rival(cells: Mapping[str, Cell], own: str, wanted: str, sign: int) -> Cell:
    """The cell to compare with. With `others`, our runs meet ours, and published meet published."""
    if named := [cell for name, cell in cells.items() if is_called(name, wanted)]:
        return named[0]
    published = bool(PUBLISHED.search(own))
    others = [
        (sign * cell.value, name)
        for name, cell in cells.items()
        if wanted == OTHERS
        and name != own
        and bool(PUBLISHED.search(name)) == published
        and isinstance(cell.value, int | float)
    ]
    return cells[min(others)[1]] if others else Cell()
