"""The part of a sheet that a mapping chooses: a range, turned or not, and some of its rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

from scnd_cli.core.errors import DataWarning, Warn, bad_input, show, suggest
from scnd_cli.formats.sheets.cells import (
    Cell,
    Row,
    Sheet,
    cell_at,
    fold,
    is_blank,
    letters,
    quote,
    text_of,
)
from scnd_cli.formats.sheets.mapping import RANGE, SheetMapping
from scnd_cli.formats.unpacking import check_size

_ADDRESS = re.compile(r"column ([A-Z]{1,3})|row ([1-9][0-9]{0,8})")
_CELL_BYTES = 8


def _position(column: str) -> int:
    """The inverse of `letters`."""
    return sum(26**power * (ord(one) - 64) for power, one in enumerate(reversed(column))) - 1


def shaped(sheet: Sheet, mapping: SheetMapping) -> Sheet:
    """The sheet cut to the mapping's range, and transposed if the mapping says so.

    Cells keep their positions, so that messages and `column C` name them as the user does.
    """
    if mapping.range:
        sheet = replace(sheet, rows=_within(sheet.rows, mapping.range))
    if mapping.transposed:
        place = f"{sheet.place} (transposed)".strip()
        sheet = replace(sheet, rows=_transposed(sheet.rows), place=place)
    return sheet


def _within(rows: Iterator[Row], area: str) -> Iterator[Row]:
    found = RANGE.fullmatch(area)
    assert found is not None
    left, right = _position(found[1] or "A"), _position(found[3]) + 1 if found[3] else None
    for number, row in takewhile(lambda row: not found[4] or row[0] <= int(found[4]), rows):
        if number >= int(found[2] or 1) and not all(map(is_blank, cells := row[left:right])):
            yield number, [*[""] * left, *cells]


def _transposed(rows: Iterator[Row]) -> Iterator[Row]:
    held = dict(rows)
    width, height = max(map(len, held.values()), default=0), max(held, default=0)
    check_size(width * height * _CELL_BYTES, "transposed, the cells take")
    for column in range(width):
        line = [cell_at(held.get(number, ()), column) for number in range(1, height + 1)]
        if not all(map(is_blank, line)):
            yield column + 1, line


def lettered(width: int, *, transposed: bool) -> list[Cell]:
    """The headings of a list that has none."""
    return [f"row {at + 1}" if transposed else f"column {letters(at)}" for at in range(width)]


def positions_of(heading: str, header: Sequence[Cell]) -> list[int]:
    """Where a mapping's heading stands. `column C`, or `row 3` if transposed, needs none."""
    texts = [text_of(cell) for cell in header]
    exact = [at for at, text in enumerate(texts) if text == heading]
    found = exact or [at for at, text in enumerate(texts) if text and fold(text) == fold(heading)]
    if not found and (address := _ADDRESS.fullmatch(heading)):
        return [_position(address[1]) if address[1] else int(address[2]) - 1]
    return found


def position_of(heading: str, header: Row) -> int:
    number, cells = header
    found = positions_of(heading, cells)
    if len(found) > 1:
        fix = f"Write {' or '.join(f'`column {letters(at)}`' for at in found)} in the mapping."
        raise bad_input(f"several columns are headed {show(heading)}", fix, f"row {number}")
    if not found:
        fix = suggest(heading, filter(None, map(text_of, cells)))
        problem = f"the mapping names the column {show(heading)}, which is not here"
        raise bad_input(problem, fix, f"row {number}")
    return found[0]


def chosen_rows(
    rows: Iterator[Row], header: Row, mapping: SheetMapping, warn: Warn
) -> Iterator[Row]:
    """The rows that meet every condition of `where`, and none of `unless`."""
    wanted, unwanted = (_conditions(own, header) for own in (mapping.where, mapping.unless))
    if not (wanted or unwanted):
        return rows

    def meets(row: Sequence[Cell], conditions: Mapping[int, set[str]]) -> Iterator[bool]:
        return (fold(text_of(cell_at(row, at))) in texts for at, texts in conditions.items())

    def chosen() -> Iterator[Row]:
        count, seen = 0, dict[tuple[int, Cell], int]()
        for row in rows:
            if all(meets(row[1], wanted)) and not any(meets(row[1], unwanted)):
                count += 1
                yield row
            else:
                seen.update(((at, cell_at(row[1], at)), row[0]) for at in wanted)
        for (at, cell), number in seen.items():
            text = fold(text_of(cell))
            if text not in wanted[at] and _bare(text) in map(_bare, wanted[at]):
                warn(
                    DataWarning(
                        f"row {number} is left out, as {quote(cell)} is not quite what `where` says"
                    )
                )
        if not count:
            problem = f"no row meets the mapping's {show(mapping.where or mapping.unless)}"
            raise bad_input(problem, "Spell the value as this column has it.")

    return chosen()


def _bare(text: str) -> str:
    return "".join(filter(str.isalnum, text)).removesuffix("s")


def _conditions(given: Mapping[str, Sequence[str]], header: Row) -> dict[int, set[str]]:
    return {position_of(name, header): set(map(fold, texts)) for name, texts in given.items()}
