"""The reader of a solution from a workbook, a folder of CSV files, or one CSV file."""

from collections.abc import Sequence
from pathlib import Path

from scnd_cli.core.errors import (
    InputError,
    Note,
    Warn,
    bad_input,
    gathering,
    ignore,
    located,
    raise_any,
    show,
    show_some,
)
from scnd_cli.core.instance import Instance
from scnd_cli.core.schema import TableSchema, TextColumn
from scnd_cli.core.tables import Rows, Table
from scnd_cli.core.validation import parse_tables
from scnd_cli.formats.sheets import recorded
from scnd_cli.formats.sheets.catalogue import Catalogue, Source, is_workbook
from scnd_cli.formats.sheets.cells import fold
from scnd_cli.formats.sheets.mapping import InstanceMapping, TableMapping
from scnd_cli.formats.sheets.reading import Reading
from scnd_cli.formats.sheets.settings import Settings
from scnd_cli.formats.sheets.sheet_reader import SheetReader
from scnd_cli.formats.sheets.tables import TableReader
from scnd_cli.formats.sheets.titles import is_hidden, title_word
from scnd_cli.formats.sheets.vocabulary import CURRENT_SITE, table_words
from scnd_cli.formats.sheets.xlsx_reading import WorkbookReader
from scnd_cli.formats.unpacking import plain_name, read_unpacked

_ASSIGNMENT = TableSchema(
    "customers",
    (TextColumn("id", required=True), TextColumn(CURRENT_SITE)),
    key=("id",),
)
_MOST_LISTED = 20


def read_tables(
    path: Path, schemas: Sequence[TableSchema], warn: Warn = ignore
) -> dict[str, Table]:
    """The checked tables that match the schemas. Other sheets and files are passed over."""
    with located(path):
        return _Sheets(path, warn, Settings()).by_name(schemas)


def read_recorded(
    path: Path, instance: Instance, warn: Warn, settings: Settings
) -> dict[str, Table | Rows]:
    """A solution that `Problem.verify` takes. Without flows, a list of customers may give them."""
    problem, schemas = instance.problem, recorded.recorded_schemas(instance.problem)
    designs = {one.design: one.noun for one in problem.roles.facilities}
    with located(path):
        sheets = _Sheets(path, warn, settings)
        tables = sheets.by_name(schemas)
        tables = tables or sheets.by_headings([one for one in schemas if one.name not in designs])
        solution = recorded.from_tables(instance, tables)
        if designs and tables.keys() <= designs.keys():
            if customers := sheets.assignment(titled=bool(tables)):
                # The list of all candidates, as an instance has it, says nothing of which are open.
                listed = {n: solution[n] for n in tables if _is_design(tables[n], designs[n])}
                return recorded.from_assignment(instance, customers, warn) | listed
            tables = tables or sheets.by_headings(schemas[:1])
            solution = recorded.from_tables(instance, tables)
        if not tables:
            raise sheets.no_table(schemas)
        return recorded.with_shipping_sites(instance, solution, warn)


class _Sheets:
    """The sheets of a workbook, the files of a folder, or one CSV file."""

    def __init__(self, path: Path, warn: Warn, settings: Settings) -> None:
        book = WorkbookReader(read_unpacked(path), warn) if is_workbook(path) else None
        catalogue = Catalogue(path if path.is_dir() else path.parent, warn, book)
        self._reading = Reading(catalogue, settings, warn)
        self._is_one_file = not book and not path.is_dir()
        titles = (
            {Source(path.name): plain_name(path).stem} if self._is_one_file else catalogue.titles()
        )
        self._titles = {source: bare for source, bare in titles.items() if not is_hidden(bare)}
        self._candidates = [one for one, bare in self._titles.items() if bare != "summary"]  # Ours.
        catalogue.load([path.name] * self._is_one_file)

    def by_name(self, schemas: Sequence[TableSchema]) -> dict[str, Table]:
        if self._is_one_file:
            names = set(map(fold, self._titles.values()))
            return self.by_headings([one for one in schemas if fold(one.name) in names])
        reader = TableReader(schemas, InstanceMapping(), self._reading, {})
        drafts, faults = reader.read(report_rest=False), reader.faults
        with gathering(faults):
            tables = parse_tables(drafts, schemas, self._reading.warn)
        raise_any(faults)
        return tables

    def by_headings(
        self, schemas: Sequence[TableSchema], sources: Sequence[Source] | None = None
    ) -> dict[str, Table]:
        """The first of these tables whose headings a sheet has, whatever that is called."""
        for schema in schemas:
            needed = [column.name for column in schema.columns if column.name == CURRENT_SITE]
            readers = {
                source: SheetReader(source, schema, TableMapping(), self._reading)
                for source in (self._candidates if sources is None else sources)
            }
            if len(fitting := [source for source in readers if readers[source].fits(needed)]) > 1:
                problem = f"{show_some(list(map(str, fitting)))} may each be {schema.name}"
                raise bad_input(problem, f"Which is it? Rename that one to {schema.name}.")
            if fitting:
                self._reading.warn(Note(f"reading {show(str(fitting[0]))} as {schema.name}"))
                return parse_tables({schema.name: readers[fitting[0]].read()}, [schema], ignore)
        return {}

    def assignment(self, *, titled: bool) -> Table | None:
        """The list of customers with their sites. If `titled`, its name must say so too."""
        words = table_words(_ASSIGNMENT.name)[0]
        named = [source for source, bare in self._titles.items() if title_word(bare) in words]
        return self.by_headings([_ASSIGNMENT], named if named or titled else None).get(
            _ASSIGNMENT.name
        )

    def no_table(self, schemas: Sequence[TableSchema]) -> InputError:
        kind, names = self._reading.catalogue.kind, ", ".join(schema.name for schema in schemas)
        titles = show_some(list(map(str, self._titles)), _MOST_LISTED)
        fix = f"Name a {kind} after each table, and give it that table's headings: {names}."
        return bad_input(f"it has no table, only the {kind}s {titles}", fix)


def _is_design(table: Table, noun: str) -> bool:
    return recorded.OPEN in table or bool(
        table.origin and fold(table.origin.headings[noun]) == noun
    )
