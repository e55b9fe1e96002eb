"""Changes to some rows of an instance's table: scaled, set, dropped or added."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from scnd_cli.core.errors import bad_input, located, show, unknown
from scnd_cli.core.instance import Instance
from scnd_cli.core.no_route import NO_ROUTE
from scnd_cli.core.options import Name, Options, Values, listed
from scnd_cli.core.schema import NumberColumn, TableSchema
from scnd_cli.core.tables import Rows, Table
from scnd_cli.experiment.planning.filters import check_filter, passes

_DIGITS = 15  # As in a spreadsheet.


class RowChange(Options):
    """One entry under `change`."""

    table: Name
    where: Values = {}
    scale: dict[Name, Annotated[float, Field(ge=0, lt=1e15)]] = {}
    set: Values = {}
    drop: bool = False
    add: Annotated[list[dict[str, Any]], BeforeValidator(listed)] = []

    @model_validator(mode="after")
    def _one_action(self) -> Self:
        if sum(map(bool, (self.scale or self.set, self.drop, self.add))) != 1:
            raise ValueError("Give `scale` or `set`, or else `drop: true`, or else `add`")
        if self.add and self.where:
            raise ValueError("Remove `where`, as added rows are new")
        return self


def apply_changes(instance: Instance, changes: object) -> Instance:
    """The instance with these changes applied in order, so that each sees the earlier ones."""
    for number, given in enumerate(listed(changes)):
        with located(place=f"entry {number + 1}"):
            instance = _apply(instance, RowChange.parse(given))
    return instance


def _apply(instance: Instance, change: RowChange) -> Instance:
    schemas = {schema.name: schema for schema in instance.problem.tables}
    if change.table not in schemas:
        raise unknown("table", change.table, schemas, "table")
    schema, rows = schemas[change.table], instance.tables.get(change.table, Table({})).rows()
    columns = [column.name for column in schema.columns]
    for name in [*change.scale, *change.set, *(name for row in change.add for name in row)]:
        if name not in columns or (name in change.scale and not _is_number(schema, name)):
            raise unknown(f"column of {schema.name}", name, columns)
    if change.add:
        return instance.with_tables(**{schema.name: [*rows, *change.add]})
    chosen = _RowFilter(instance, schema, change.where).chosen(rows)
    if change.drop:
        kept = [row for row, hit in zip(rows, chosen, strict=True) if not hit]
        gone = {row["id"] for row, hit in zip(rows, chosen, strict=True) if hit and "id" in row}
        return instance.with_tables(**_without(instance, schema.name, gone), **{schema.name: kept})
    altered = [
        _altered(r, change, schema) if hit else r for r, hit in zip(rows, chosen, strict=True)
    ]
    if change.scale and altered == rows and set(change.scale.values()) != {1}:
        problem = f"{', '.join(change.scale)} is blank or 0 in these rows, so nothing would change"
        raise bad_input(problem, "Use `set`, or choose other rows.", "scale")
    return instance.with_tables(**{schema.name: altered})


def _is_number(schema: TableSchema, name: str) -> bool:
    return any(one.name == name and isinstance(one, NumberColumn) for one in schema.columns)


def _altered(row: dict[str, Any], change: RowChange, schema: TableSchema) -> dict[str, Any]:
    blanks = {one.name: getattr(one, "default", None) for one in schema.columns}
    scaled = {
        name: float(f"{value * factor:.{_DIGITS}g}")
        for name, factor in change.scale.items()
        if (value := row.get(name, blanks[name])) and value != NO_ROUTE
    }
    return {name: cell for name, cell in (row | scaled | change.set).items() if cell is not None}


def _referred_tables(instance: Instance, schema: TableSchema) -> dict[str, list[str]]:
    """For each column of a table, the tables whose IDs it holds."""
    roles = instance.problem.roles
    nouns = {one.noun: [one.table] for one in roles.places}
    nouns |= {one.column: [one.table] for one in (roles.periods, *roles.dimensions) if one.table}
    anywhere = roles.places if schema.name == "distances" else roles.in_echelon("site")
    nouns |= {side: [one.table for one in anywhere] for side in ("from", "to")}
    found = {
        one.name: [own] if (own := getattr(one, "refers_to", "")) else nouns.get(one.name, [])
        for one in schema.columns
    }
    return {name: [one for one in own if one in instance.tables] for name, own in found.items()}


def _without(instance: Instance, table: str, gone: set[str]) -> dict[str, Rows]:
    """The other tables that name these IDs, less the rows that do."""
    tables: dict[str, Rows] = {}
    for schema in (one for one in instance.problem.tables if one.name in instance.tables):
        for column, owners in _referred_tables(instance, schema).items():
            others = (instance.tables[one].text("id").labels for one in owners if one != table)
            if table in owners and (lost := gone.difference(*others)):
                rows = tables.get(schema.name, instance.tables[schema.name].rows())
                tables[schema.name] = [row for row in rows if row.get(column) not in lost]
    return tables


class _RowFilter:
    """The filter `where`. It may ask about the place that a row names, as `customer.group` does."""

    def __init__(self, instance: Instance, schema: TableSchema, where: Mapping[str, Any]) -> None:
        self._schema, self._where = schema, where
        schemas = {one.name: one for one in instance.problem.tables}
        referred = {k: own[0] for k, own in _referred_tables(instance, schema).items() if own}
        known = [column.name for column in schema.columns]
        known += [
            f"{k}.{one.name}" for k, name in referred.items() for one in schemas[name].columns
        ]
        for key, wanted in where.items():
            check_filter(wanted, f"where.{key}")
            if key not in known:
                raise unknown(f"column of {schema.name}", key, known, "where")
        self._members = {k: _by_name(instance.tables[name].rows()) for k, name in referred.items()}
        self._answers: dict[tuple[str, Any], set[bool]] = {}

    def chosen(self, rows: Rows) -> list[bool]:
        found = []
        for number, row in enumerate(rows, start=1):
            answers = [self._answer(row, key) for key in self._where]
            found.append(all(True in own for own in answers))
            if found[-1] and any(False in own for own in answers):
                problem = f"row {number} of {self._schema.name} also stands for others"
                raise bad_input(problem, "Give those that change a row of their own.", "where")
        if not any(found):
            problem = f"no row of {self._schema.name} matches {show(dict(self._where))}"
            raise bad_input(problem, "Check the values.", "where")
        return found

    def _answer(self, row: Mapping[str, Any], key: str) -> set[bool]:
        """Whether a row passes one condition, for each of the members that it stands for.

        It stands for several if it names a group, or is blank.
        """
        column, _, inner = key.partition(".")
        cell, wanted = row.get(column), self._where[key]
        if column not in self._members:
            return {passes(cell, wanted)}
        if (key, cell) not in self._answers:
            own = self._members[column].get(cell, [])
            self._answers[key, cell] = {_is_meant(member, inner, wanted) for member in own}
        return self._answers[key, cell]


def _by_name(members: Rows) -> dict[Any, Rows]:
    """The members that an ID, a group or a blank stands for."""
    found: dict[Any, Rows] = {}
    for member in members:
        for name in {None, member["id"], member.get("group")}:
            found.setdefault(name, []).append(member)
    return found


def _is_meant(member: Mapping[str, Any], column: str, wanted: Any) -> bool:
    if column or isinstance(wanted, dict):
        return passes(member.get(column or "id"), wanted)
    return any(passes(member.get(name), wanted) for name in ("id", "group"))
