"""An instance as a workbook, with a sheet for each table."""

from dataclasses import replace
from pathlib import Path

from scnd_cli.core.errors import Warn, bad_input, located, show_some
from scnd_cli.core.instance import Instance
from scnd_cli.formats.sheets.catalogue import Catalogue
from scnd_cli.formats.sheets.cells import fold
from scnd_cli.formats.sheets.document import SheetDocument
from scnd_cli.formats.sheets.index import Index, mapping_beside
from scnd_cli.formats.sheets.layout import needed_settings, table_sheets
from scnd_cli.formats.sheets.parameters import HEADINGS, read_parameters
from scnd_cli.formats.sheets.settings import Settings
from scnd_cli.formats.sheets.xlsx_reading import WorkbookReader

_PARAMETERS = "parameters"
_MOST_LISTED = 20


def parameters_title(book: WorkbookReader, *, naming_problem: bool) -> str | None:
    """The title of the sheet `parameters`, if there is one.

    With `naming_problem` it must have a cell `problem`, as one without may be the user's own.
    """
    title = next((title for title in book.titles if fold(title) == _PARAMETERS), None)
    if title is None or not naming_problem:
        return title
    cells = (cell for _, row in book.sheet(title).rows for cell in row)
    return title if any(fold(cell) == "problem" for cell in cells) else None


def read_workbook(
    content: bytes, given: Settings, warn: Warn, path: Path, mapping: Path | None = None
) -> SheetDocument:
    """The unchecked instance that a workbook holds. `mapping` replaces the one beside it."""
    with located(path):
        book = WorkbookReader(content, warn, str(path) if mapping else "")
    if mapping is None and mapping_beside(path).is_file():
        mapping = mapping_beside(path)
    index = Index()
    if title := parameters_title(book, naming_problem=mapping is not None):
        index = Index(*read_parameters(book.sheet(title), given, warn))
    elif mapping is None:
        problem = f"it has no sheet `parameters`, only {show_some(book.titles, _MOST_LISTED)}"
        fix = "`scnd import` drafts a mapping for it. Or add that sheet, with the cells `problem` "
        raise bad_input(problem, fix + "and its name.")
    if mapping:
        index.add(mapping)
    index.mapping = replace(index.mapping, ignore=[*index.mapping.ignore, *filter(None, [title])])
    index.document.absent = "Put it on a sheet named {}, or name its sheet in a mapping."
    return index.read_tables(Catalogue(path.parent, warn, book), given, warn)


def instance_workbook(instance: Instance, *, matrices: bool) -> bytes:
    from scnd_cli.formats.sheets.xlsx_writing import OutputSheet, workbook_bytes

    header = {"problem": instance.problem.name, "name": instance.name}
    entries = header | instance.parameters.plain() | needed_settings(instance)
    sheets = {_PARAMETERS: [HEADINGS, *entries.items()]} | table_sheets(instance, matrices=matrices)
    return workbook_bytes(OutputSheet(name, rows) for name, rows in sheets.items())
