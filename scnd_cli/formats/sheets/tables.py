"""The reading of all tables: each from the sheets that its mapping or its name points to."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from scnd_cli.core.errors import Fault, Note, gathering, located, show_some
from scnd_cli.core.schema import Draft, TableSchema, TextColumn
from scnd_cli.core.tables import Table, Text
from scnd_cli.formats.sheets import drafts
from scnd_cli.formats.sheets.catalogue import Source
from scnd_cli.formats.sheets.cells import fold
from scnd_cli.formats.sheets.mapping import InstanceMapping, SheetMapping, TableMapping
from scnd_cli.formats.sheets.matrices import join_matrices
from scnd_cli.formats.sheets.matrix_layout import MatrixLayout
from scnd_cli.formats.sheets.reading import Reading
from scnd_cli.formats.sheets.sheet_reader import SheetReader
from scnd_cli.formats.sheets.titles import FreeSheets, sheet_names

_Part = tuple[Source, TableMapping]


class TableReader:
    """The unchecked tables of a catalogue, with the faults that belong to none of them."""

    def __init__(
        self,
        schemas: Sequence[TableSchema],
        mapping: InstanceMapping,
        reading: Reading,
        elsewhere: Mapping[str, object],
    ) -> None:
        """`elsewhere` holds the tables that an instance.yaml spells out."""
        self._schemas, self._mapping, self._reading = schemas, mapping, reading
        self._elsewhere, self._names = elsewhere, sheet_names(schemas)
        self.faults: list[Fault] = []
        self._parts: dict[str, list[_Part]] = {}
        self._titles = FreeSheets(self._unclaimed(), reading.catalogue.kind, reading.warn)

    def _unclaimed(self) -> dict[Source, str]:
        """Find the sources that the mapping names. Returns the others, with their bare names."""
        catalogue, claimed = self._reading.catalogue, set()
        for name, mappings in self._mapping.tables.items():
            for mapping in mappings:
                with gathering(self.faults), located(place=f"mapping.{name}"):
                    if mapping.file or mapping.sheet:
                        self._parts.setdefault(name, [])
                        self._parts[name].append((source := self._find(mapping), mapping))
                        claimed.add(source)
                    claimed.update(
                        self._find(own)
                        for own in mapping.columns.values()
                        if own.file or (own.sheet and not mapping.file)
                    )
        ignored = set(map(fold, self._mapping.ignore))
        return {
            source: bare
            for source, bare in catalogue.titles().items()
            if ignored.isdisjoint([fold(bare), fold(str(source))])
            if source not in claimed or self._is_implied(bare)
        }

    def _is_implied(self, bare: str) -> bool:
        """Whether a table is to be found by this name, although another draws on it too."""
        implied = (n for n, own in self._mapping.tables.items() if n not in self._parts and own)
        required = (s.name for s in self._schemas if s.required and s.name not in self._parts)
        return fold(bare) in map(fold, (*implied, *required))

    def _find(self, mapping: SheetMapping) -> Source:
        return self._reading.catalogue.find(mapping.file, mapping.sheet)

    def _found(self, name: str, source: Source) -> None:
        mappings = self._mapping.tables.get(name) or [TableMapping()]
        self._parts[name] = [(source, mapping) for mapping in mappings]

    def read(self, *, report_rest: bool = True) -> dict[str, Draft]:
        """Read all tables, and those of IDs first, since matrices depend on them."""
        reading, titles = self._reading, self._titles
        for name, source in titles.take_own(
            [n for n in self._names if n not in self._parts]
        ).items():
            self._found(name, source)
        reading.catalogue.load(source.file for own in self._parts.values() for source, _ in own)
        self._guess_required()
        read: dict[str, Draft] = {}
        for schema in sorted(self._schemas, key=lambda schema: schema.key != ("id",)):
            self._guess_optional(schema)
            if draft := self._table(schema):
                read[schema.name] = draft
            if schema.key == ("id",) and (draft or schema.name in self._elsewhere):
                reading.members[schema.name] = draft.table if draft else self._spelt_out(schema)
        read |= self._implied_members(read)
        for name in self._mapping.tables.keys() - self._parts.keys():
            problem = f"no {reading.catalogue.kind} has its name"
            self.faults.append(Fault(problem, "Add `file` or `sheet`.", f"mapping.{name}"))
        if report_rest:
            absent = [name for name in self._names if name not in self._parts]
            titles.report_rest([schema.name for schema in self._schemas], absent)
        reading.finish()
        self.faults += titles.faults
        return read

    def _spelt_out(self, schema: TableSchema) -> Table:
        rows = self._elsewhere[schema.name]
        ids = (
            (row.get("id") for row in rows if isinstance(row, dict))
            if isinstance(rows, list)
            else ()
        )
        return Table({"id": Text.of(str(label) for label in ids if label is not None)})

    def _is_absent(self, schema: TableSchema) -> bool:
        own = sheet_names([schema])
        return schema.name not in self._elsewhere and own.keys().isdisjoint(self._parts)

    def _guess_required(self) -> None:
        """Find the required tables by their usual names.

        Suppliers choose first, so that they get `Plants`. Customers choose last, as they take
        `Demand` if nothing else fits.
        """
        order = {"suppliers": 0, "customers": 2}
        for schema in sorted(self._schemas, key=lambda schema: order.get(schema.name, 1)):
            wanted = schema.required or schema.name in self._mapping.tables
            wanted = wanted and self._is_absent(schema)
            if wanted and (source := self._titles.take_usual(schema.name, lambda _: True)):
                self._found(schema.name, source)

    def _guess_optional(self, schema: TableSchema) -> None:
        """Find an optional table by its usual names, on a sheet that also has its headings."""
        if self._is_absent(schema) and schema.key != ("id",):
            fits = partial(_fits, schema, self._reading)
            if source := self._titles.take_usual(schema.name, fits):
                self._found(schema.name, source)

    def _table(self, schema: TableSchema) -> Draft | None:
        values = {name: value for name, (_, value) in sheet_names([schema]).items()}
        parts = {
            name: self._from_parts(self._parts[name], schema, value)
            for name, value in values.items()
            if name in self._parts
        }
        return _joined(parts, values, schema) if parts else None

    def _from_parts(self, parts: Sequence[_Part], schema: TableSchema, value: str | None) -> Draft:
        if not parts:  # Its source is not there, which is a fault already.
            return Draft(Table({}), self.faults[:1])
        read = [SheetReader(s, schema, own, self._reading, value).read() for s, own in parts]
        draft = drafts.stacked(read, schema.name)
        if any(own.sum or own.distinct for _, own in parts):
            draft = drafts.merged(draft, schema, {name for _, own in parts for name in own.sum})
        return draft

    def _implied_members(self, read: Mapping[str, Draft]) -> dict[str, Draft]:
        """The products, periods and the like that have no table, as mapped tables name them."""
        named: dict[str, dict[str, None]] = {}
        for schema in (one for one in self._schemas if one.name in self._mapping.tables):
            table = read[schema.name].table if schema.name in read else Table({})
            for column in schema.columns:
                if isinstance(column, TextColumn) and column.refers_to and column.name in table:
                    named.setdefault(column.refers_to, {}).update(
                        dict.fromkeys(table.text(column.name).labels)
                    )
        implied = {}
        for schema in self._schemas:
            if not schema.required and self._is_absent(schema) and named.get(schema.name):
                ids = list(named[schema.name])
                self._reading.warn(Note(f"the {schema.name} are {show_some(ids, 12)}"))
                implied[schema.name] = Draft(Table({"id": Text.of(ids)}), [])
        return implied


def _fits(schema: TableSchema, reading: Reading, source: Source) -> bool:
    return SheetReader(source, schema, TableMapping(), reading).fits()


def _joined(
    parts: Mapping[str, Draft], values: Mapping[str, str | None], schema: TableSchema
) -> Draft:
    layout, (first, *others) = MatrixLayout.of(schema), parts.values()
    is_matrix = first.table.origin is not None and first.table.origin.across is not None
    if layout is None or not (others or (is_matrix and first.table)):
        return first
    by_value = {values[name] or layout.values[0]: part for name, part in parts.items()}
    if is_matrix and len(by_value) == len(parts):
        return join_matrices(by_value, schema)
    faults = [fault for part in parts.values() for fault in part.faults]
    problem = f"{' and '.join(parts)} give the same table"
    clash = Fault(problem, "Keep either one list, or one matrix for each column.")
    return replace(first, faults=faults or [clash])
