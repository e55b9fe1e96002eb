"""Instances and other tables in a workbook. openpyxl is imported only once one is opened."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from scnd_cli.core.errors import (
    Fault,
    InputError,
    Warn,
    bad_input,
    gathering,
    ignore,
    located,
    show,
)
from scnd_cli.core.instance import Instance, problem_of
from scnd_cli.core.schema import Draft, TableSchema, parse_tables
from scnd_cli.core.tables import Rows, Table
from scnd_cli.formats.sheets.cells import Sheet, fold
from scnd_cli.formats.sheets.gathered import Gathered
from scnd_cli.formats.sheets.layout import needed_settings, table_sheets
from scnd_cli.formats.sheets.parameters import HEADINGS, read_parameters
from scnd_cli.formats.sheets.settings import Settings
from scnd_cli.formats.sheets.tables import match_sheets, read_drafts
from scnd_cli.formats.unpacking import read_unpacked

if TYPE_CHECKING:
    from scnd_cli.formats.sheets.xlsx_reading import Book

_PARAMETERS = "parameters"


def read_workbook(content: bytes, given: Settings, warn: Warn) -> Gathered:
    """The document of an instance."""
    from scnd_cli.formats.sheets.xlsx_reading import Book

    book = Book(content, warn)
    title = next((title for title in book.titles if fold(title) == _PARAMETERS), None)
    if title is None:
        problem = f"it has no sheet `parameters`, only {', '.join(map(show, book.titles[:20]))}"
        fix = "Add it, with the cells `problem` and its name. `scnd generate` writes a template."
        raise bad_input(problem, fix)
    document, settings = read_parameters(_whole(book.sheet(title)), given, warn)
    document.absent = "Put it on a sheet named {}."
    schemas = problem_of(document).tables
    others = [other for other in book.titles if other != title]
    drafts, faults = _drafts(book, others, schemas, settings, warn, warn)
    document.update(drafts)
    document.faults += faults
    return document


def _whole(sheet: Sheet) -> Sheet:
    with located(place=sheet.place):
        return Sheet(iter(list(sheet.rows)), place=sheet.place)


def _drafts(
    book: "Book",
    titles: Sequence[str],
    schemas: Sequence[TableSchema],
    settings: Settings,
    warn: Warn,
    warn_of_others: Warn,
) -> tuple[dict[str, Draft], list[Fault]]:
    def sheet(title: str, *_: object) -> Sheet:
        return book.sheet(title)

    matched, faults = match_sheets({t: t for t in titles}, schemas, "sheet", warn_of_others)
    openers = {name: partial(sheet, title) for name, title in matched.items()}
    return read_drafts(openers, schemas, settings, warn), faults


def read_tables(
    path: Path,
    schemas: Sequence[TableSchema],
    warn: Warn = ignore,
    settings: Settings | None = None,
) -> dict[str, Table]:
    """The checked tables that a workbook has of these, such as a solution's.

    Other sheets are passed over. `parse_tables`, and so `Problem.verify`, takes the result.
    """
    from scnd_cli.formats.sheets.xlsx_reading import Book

    with located(path):
        book = Book(read_unpacked(path), warn)
        drafts, faults = _drafts(book, book.titles, schemas, settings or Settings(), warn, ignore)
        if not drafts and not faults:
            names = ", ".join(schema.name for schema in schemas)
            problem = f"it has no table, only the sheets {', '.join(map(show, book.titles[:20]))}"
            raise bad_input(problem, f"Name a sheet after each table: {names}.")
        with gathering(faults):
            tables = parse_tables(drafts, schemas, warn)
        if faults:
            raise InputError(*faults)
        return tables


def tables_workbook(tables: Mapping[str, Rows]) -> bytes:
    """A sheet for each list of rows, under a header of all their keys."""
    from scnd_cli.formats.sheets.xlsx_writing import OutputSheet, workbook_bytes

    sheets = []
    for name, rows in tables.items():
        keys = list(dict.fromkeys(key for row in rows for key in row))
        sheets.append(OutputSheet(name, [keys, *([row.get(key) for key in keys] for row in rows)]))
    return workbook_bytes(sheets)


def instance_workbook(instance: Instance, *, matrices: bool) -> bytes:
    from scnd_cli.formats.sheets.xlsx_writing import OutputSheet, workbook_bytes

    header = {"problem": instance.problem.name, "name": instance.name}
    entries = header | instance.parameters.plain() | needed_settings(instance)
    sheets = {_PARAMETERS: [HEADINGS, *entries.items()]} | table_sheets(instance, matrices=matrices)
    return workbook_bytes(OutputSheet(name, rows) for name, rows in sheets.items())
