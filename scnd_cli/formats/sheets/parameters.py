"""A workbook's sheet `parameters`: the problem, the name, the parameters and the settings."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, get_args, get_origin

import numpy as np

from scnd_cli.core.errors import InputError, Warn, gathering, located, prefixed, show, suggest
from scnd_cli.core.registry import find_problem, problem_names
from scnd_cli.formats.sheets.cells import (
    Cell,
    InvalidCell,
    Row,
    Sheet,
    cell_at,
    fold,
    is_blank,
    letters,
    spelt_as,
    text_of,
)
from scnd_cli.formats.sheets.document import SheetDocument
from scnd_cli.formats.sheets.number_cells import NumberCells
from scnd_cli.formats.sheets.settings import Settings

HEADINGS = ("parameter", "value")
_ABOVE_VALUES = ("value", "values", "setting")

_Entry = tuple[str, Cell, str]  # A key, its value, and their place.


def read_parameters(sheet: Sheet, given: Settings, warn: Warn) -> tuple[SheetDocument, Settings]:
    """The document without its tables, and the settings, of which those `given` win."""
    with located(place=sheet.place):
        rows = list(sheet.rows)
    entries = list(_entries(sheet, rows))
    _, named, place = next(entry for entry in entries if fold(entry[0]) == "problem")
    with located(place=f"{sheet.place}, {place}"):
        problem = find_problem(str(_keyword(named, problem_names())))
    fields = problem.parameters.model_fields
    keys = {fold(key): key for key in ("problem", "name", *Settings.model_fields, *fields)}
    document = SheetDocument()
    cells: dict[str, Cell] = {}
    places: dict[str, str] = {}
    for typed, cell, place in entries:
        if (key := keys.get(fold(typed))) is None:
            fix = suggest(typed, keys.values())
            document.faults.append(sheet.fault(f"unknown parameter {show(typed)}", fix, place))
        elif key in cells:
            repeated = f"{show(key)} is repeated, first in {places[key]}"
            document.faults.append(sheet.fault(repeated, "Remove one of the two.", place))
        elif isinstance(cell, InvalidCell) and cell.text is None:
            document.faults.append(sheet.fault(cell.problem, cell.fix, f"{place}, {key}"))
        else:
            cells[key], places[key] = cell, place
    where = {key: f"{sheet.place}, {place}, {key}" for key, place in places.items()}
    document.places = {
        f"parameters.{key}": where.get(key, f"{sheet.place}, {key}") for key in fields
    }

    own = {}
    for key in cells.keys() & Settings.model_fields.keys():
        with gathering(document.faults), located(place=f"{sheet.place}, {places[key]}"):
            Settings.parse({key: text_of(cells[key])})
            own[key] = text_of(cells[key])
    settings = given.over(Settings.parse(own))
    values = {key: cell for key, cell in cells.items() if key in fields}
    kinds = {key: _kinds(fields[key].annotation) for key in values}
    numeric = {key: NumberCells() for key in values if _is_numeric(kinds[key])}
    for key, number in numeric.items():
        number.add([values[key]])
    parameters = {key: _keyword(cell, kinds[key]) for key, cell in values.items()}
    for key, number in numeric.items():
        mark = settings.mark_of("parameters")
        number.choose_mark(mark, numeric.values(), "", prefixed(warn, sheet.place))
        [value], [wrong] = number.read()
        parameters[key] = float(value)
        if wrong:
            explained = number.explain(np.arange(1), 0, required=fields[key].is_required())
            document.faults.append(sheet.fault(*explained, f"{places[key]}, {key}"))
            document.unread.add(f"parameters.{key}")
            del parameters[key]
    name = text_of(cells.get("name", ""), exact=settings.exact_text)
    document.update(problem=problem.name, name=name, parameters=parameters)
    return document, settings


def _entries(sheet: Sheet, rows: Sequence[Row]) -> Iterator[_Entry]:
    """The keys with their values, down a column or along a row, as the cell `problem` shows."""
    problems = set(map(fold, problem_names()))
    for index, (_, row) in enumerate(rows):
        for at in (at for at, cell in enumerate(row) if fold(cell) == "problem"):
            under = rows[index + 1][1] if index + 1 < len(rows) else ()
            beside = next((n for n, cell in enumerate(row) if fold(cell) in problems), at + 1)
            if fold(cell_at(under, at)) in problems and fold(cell_at(row, beside)) not in problems:
                place = f"row {rows[index + 1][0]}, column "
                pairs = [(key, cell_at(under, n), place + letters(n)) for n, key in enumerate(row)]
                return _filled(pairs)
            if not is_blank(cell_at(row, beside)):
                pairs = [(cell_at(own, at), cell_at(own, beside), f"row {n}") for n, own in rows]
                headers = [n for n in range(index) if fold(pairs[n][1]) in _ABOVE_VALUES]
                return _filled(pairs[headers[0] + 1 :] if headers else pairs)
    fix = f"Add a row with `problem` and, beside it, one of: {', '.join(problem_names())}."
    raise InputError(sheet.fault("it does not name the problem", fix))


def _filled(pairs: Sequence[tuple[Cell, Cell, str]]) -> Iterator[_Entry]:
    """The entries that have a value. A key without one is a title, or is left at its default."""
    for key, value, place in pairs:
        if not is_blank(value) or (fold(key) == "name" and value != ""):
            yield text_of(key) or "", value, place


def _kinds(annotation: Any) -> list[Any]:
    """The types and the literal values that an annotation allows."""
    if get_origin(annotation) is Literal or not (inner := get_args(annotation)):
        return list(get_args(annotation)) or [annotation]
    return [kind for one in inner for kind in _kinds(one)]


def _is_numeric(kinds: Sequence[Any]) -> bool:
    return (int in kinds or float in kinds) and not any(isinstance(k, str) for k in kinds)


def _keyword(cell: Cell, kinds: Sequence[Any]) -> object:
    return spelt_as(text_of(cell), kinds) if isinstance(cell, str | InvalidCell) else cell
