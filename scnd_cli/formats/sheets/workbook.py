"""An instance or a solution as a workbook, with a sheet for each table."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from scnd_cli.core.errors import Warn, bad_input, gathering, ignore, located, raise_any, show
from scnd_cli.core.instance import Instance
from scnd_cli.core.parsing import problem_of
from scnd_cli.core.schema import TableSchema, parse_tables
from scnd_cli.core.tables import Rows, Table
from scnd_cli.formats.sheets.cells import fold
from scnd_cli.formats.sheets.document import SheetDocument
from scnd_cli.formats.sheets.layout import needed_settings, table_sheets
from scnd_cli.formats.sheets.parameters import HEADINGS, read_parameters
from scnd_cli.formats.sheets.settings import Settings
from scnd_cli.formats.sheets.tables import match_sheets, read_drafts
from scnd_cli.formats.sheets.xlsx_reading import WorkbookReader
from scnd_cli.formats.unpacking import read_unpacked

_PARAMETERS = "parameters"


def read_workbook(content: bytes, given: Settings, warn: Warn) -> SheetDocument:
    """The unchecked instance that a workbook holds."""
    book = WorkbookReader(content, warn)
    title = next((title for title in book.titles if fold(title) == _PARAMETERS), None)
    if title is None:
        problem = f"it has no sheet `parameters`, only {', '.join(map(show, book.titles[:20]))}"
        fix = "Add it, with the cells `problem` and its name. `scnd generate` writes a template."
        raise bad_input(problem, fix)
    document, settings = read_parameters(book.sheet(title), given, warn)
    document.absent = "Put it on a sheet named {}."
    schemas, flows = problem_of(document).tables, problem_of(document).roles.flows
    others = [other for other in book.titles if other != title]
    matched, faults = match_sheets({other: other for other in others}, schemas, "sheet", warn)
    document.update(read_drafts(book.openers(matched), schemas, settings, warn, flows))
    document.faults += faults
    return document


def read_tables(
    path: Path,
    schemas: Sequence[TableSchema],
    warn: Warn = ignore,
    settings: Settings | None = None,
) -> dict[str, Table]:
    """The checked tables of a workbook that match the schemas, such as a solution's.

    Other sheets are passed over. `parse_tables`, and so `Problem.verify`, takes the result.
    """
    with located(path):
        book = WorkbookReader(read_unpacked(path), warn)
        matched, faults = match_sheets({one: one for one in book.titles}, schemas, "sheet", ignore)
        drafts = read_drafts(book.openers(matched), schemas, settings or Settings(), warn)
        if not drafts and not faults:
            names = ", ".join(schema.name for schema in schemas)
            problem = f"it has no table, only the sheets {', '.join(map(show, book.titles[:20]))}"
            raise bad_input(problem, f"Name a sheet after each table: {names}.")
        with gathering(faults):
            tables = parse_tables(drafts, schemas, warn)
        raise_any(faults)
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
