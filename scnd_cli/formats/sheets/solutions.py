"""The reader of a solution from a workbook, a folder of CSV files, or one CSV file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from scnd_cli.core.errors import Warn, bad_input, gathering, ignore, located, raise_any, show_some
from scnd_cli.core.instance import Instance
from scnd_cli.core.schema import TableSchema, TextColumn, parse_tables
from scnd_cli.core.tables import Rows, Table
from scnd_cli.formats.sheets import recorded
from scnd_cli.formats.sheets.catalogue import Catalogue, Source, is_workbook
from scnd_cli.formats.sheets.cells import fold
from scnd_cli.formats.sheets.mapping import InstanceMapping, TableMapping
from scnd_cli.formats.sheets.reading import Reading
from scnd_cli.formats.sheets.settings import Settings
from scnd_cli.formats.sheets.sheet_reader import SheetReader
from scnd_cli.formats.sheets.tables import TableReader
from scnd_cli.formats.sheets.titles import is_hidden
from scnd_cli.formats.sheets.vocabulary import CURRENT_SITE
from scnd_cli.formats.sheets.xlsx_reading import WorkbookReader
from scnd_cli.formats.unpacking import plain_name, read_unpacked

_ASSIGNMENT = TableSchema(
    "customers", (TextColumn("id", required=True), TextColumn(CURRENT_SITE)), key=("id",)
)
_MOST_LISTED = 20


def read_tables(
    path: Path, schemas: Sequence[TableSchema], warn: Warn = ignore
) -> dict[str, Table]:
    """The checked tables that match the schemas. Other sheets and files are passed over."""
    with located(path):
        return _read(path, schemas, _reading(path, warn, Settings()))


def read_recorded(
    path: Path, instance: Instance, warn: Warn, settings: Settings
) -> dict[str, Table | Rows]:
    """A solution that `Problem.verify` takes. Without flows, a list of customers may give them."""
    problem = instance.problem
    with located(path):
        reading = _reading(path, warn, settings)
        tables = _read(path, recorded.recorded_schemas(problem), reading)
        solution = recorded.from_tables(instance, tables)
        designs = {one.design: one.noun for one in problem.roles.facilities}
        if tables.keys() <= designs.keys() and designs and (found := _assignment(path, reading)):
            # The list of all candidates, as an instance has it, says nothing of which are open.
            listed = {n: solution[n] for n, own in tables.items() if _is_design(own, designs[n])}
            return recorded.from_assignment(instance, found, warn) | listed
        if not tables:
            names = ", ".join(schema.name for schema in problem.solution_tables)
            titles = show_some([str(one) for one in _sources(path, reading)], _MOST_LISTED)
            kind = reading.catalogue.kind
            raise bad_input(
                f"it has no table, only the {kind}s {titles}",
                f"Name a {kind} after each table: {names}.",
            )
        return solution


def _reading(path: Path, warn: Warn, settings: Settings) -> Reading:
    book = WorkbookReader(read_unpacked(path), warn) if is_workbook(path) else None
    return Reading(Catalogue(path if path.is_dir() else path.parent, warn, book), settings, warn)


def _sources(path: Path, reading: Reading) -> list[Source]:
    if not (reading.catalogue.book or path.is_dir()):
        return [Source(path.name)]
    return [source for source, bare in reading.catalogue.titles().items() if not is_hidden(bare)]


def _read(path: Path, schemas: Sequence[TableSchema], reading: Reading) -> dict[str, Table]:
    mapping = InstanceMapping()
    if not (reading.catalogue.book or path.is_dir()):
        schemas = _one_table(path, schemas, reading)
        mapping = InstanceMapping({one.name: [TableMapping(file=path.name)] for one in schemas})
    reader = TableReader(schemas, mapping, reading, {})
    drafts, faults = reader.read(report_rest=False), reader.faults
    with gathering(faults):
        tables = parse_tables(drafts, schemas, reading.warn)
    raise_any(faults)
    return tables


def _one_table(path: Path, schemas: Sequence[TableSchema], reading: Reading) -> list[TableSchema]:
    """The table that a CSV file holds: that of its name, or else the widest that it fits."""
    reading.catalogue.load([path.name])
    named = [one for one in schemas if fold(one.name) == fold(plain_name(path).stem)]
    source = Source(path.name)
    fitting = [one for one in schemas if SheetReader(source, one, TableMapping(), reading).fits()]
    if not named and _assignment(path, replace(reading, warn=ignore)):
        return []
    return named or sorted(fitting, key=lambda one: -sum(c.required for c in one.columns))[:1]


def _assignment(path: Path, reading: Reading) -> Table | None:
    """The first list of customers that has a column for their sites."""
    for source in _sources(path, reading):
        reader = SheetReader(source, _ASSIGNMENT, TableMapping(), reading)
        if reader.fits():
            name = _ASSIGNMENT.name
            return parse_tables({name: reader.read()}, [_ASSIGNMENT], ignore).get(name)
    return None


def _is_design(table: Table, noun: str) -> bool:
    return recorded.OPEN in table or bool(
        table.origin and fold(table.origin.headings[noun]) == noun
    )
