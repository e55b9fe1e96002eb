"""A solution's tables with what a reader wants beside the IDs: names, quantities and loads."""

from collections.abc import Mapping
from typing import Any

from scnd_cli.core import places
from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution
from scnd_cli.core.roles import Flows, Roles
from scnd_cli.core.schema import TableSchema
from scnd_cli.core.tables import Rows, tidy

# By a column of IDs: the heading of the column that is added beside it, and the names by ID.
_NameColumns = dict[str, tuple[str, dict[str, str]]]


def checker_tables(stats: Mapping[str, Any]) -> dict[str, Rows]:
    """The figures that are lists of rows, such as the open sites with their loads."""
    return {
        name: rows
        for name, rows in stats.items()
        if rows and isinstance(rows, list) and all(isinstance(row, dict) for row in rows)
    }


def headings(rows: Rows) -> list[str]:
    return list(dict.fromkeys([*max(rows, key=len, default={}), *(k for row in rows for k in row)]))


def annotated(instance: Instance, solution: Solution, stats: Mapping[str, Any]) -> dict[str, Rows]:
    """The tables with names, quantities and the checker's figures added.

    The solution's own columns stay as they are, so that it can be read back.
    """
    roles, figures, tables = instance.problem.roles, checker_tables(stats), {}
    for schema in instance.problem.solution_tables:
        names = _name_columns(instance, schema)
        rows = [_named(row, schema, names) for row in solution.get(schema.name, [])]
        for flows in roles.flows:
            if flows.table == schema.name and flows.share:
                _add_quantities(rows, instance, schema, flows)
        _add_figures(rows, roles, schema, figures.get(schema.name, []))
        tables[schema.name] = rows
    return tables | {name: rows for name, rows in figures.items() if name not in tables}


def _name_columns(instance: Instance, schema: TableSchema) -> _NameColumns:
    roles = instance.problem.roles
    found = {one.column: (f"{one.column}_name", one.table) for one in roles.dimensions}
    for kind in roles.places:
        heading = "name" if schema.name == places.rows_table(kind) else f"{kind.noun}_name"
        found[kind.table] = f"{kind.noun}_names", kind.table
        found[kind.noun] = heading, kind.table
    for flows in (one for one in roles.flows if one.table == schema.name):
        for column, noun in flows.ends:
            listed = flows.routes and column == flows.ends[1][0]
            heading = f"{noun}_names" if listed else f"{column}_name"
            found[column] = heading, roles.called(noun).table
    return {
        column: (heading, names)
        for column, (heading, table) in found.items()
        if (names := places.names(instance, table))
    }


def _named(row: dict[str, Any], schema: TableSchema, columns: _NameColumns) -> dict[str, Any]:
    named = {}
    for column in (one.name for one in schema.columns if row.get(one.name) is not None):
        named[column] = cell = row[column]
        if column in columns:
            heading, names = columns[column]
            if isinstance(cell, list | tuple):
                named[heading] = ", ".join(names.get(one, one) for one in map(places.as_id, cell))
            else:
                named[heading] = names.get(places.as_id(cell))
    return named


def _add_quantities(rows: Rows, instance: Instance, schema: TableSchema, flows: Flows) -> None:
    """Add to each row the quantity that its share of the demand comes to."""
    roles = instance.problem.roles
    blanks = places.dimensions_of(instance, schema)
    apart = list(blanks)
    demands = places.demands(instance, roles.called(flows.destination), apart)
    for row in rows:
        key = (row.get(column, blanks.get(column)) for column in (flows.ends[1][0], *apart))
        if (demand := demands.get(tuple(map(places.as_id, key)))) is not None:
            quantity = demand * row.get(flows.share, 1)
            row.setdefault(flows.quantity, tidy(float(f"{quantity:.12g}")))


def _add_figures(rows: Rows, roles: Roles, schema: TableSchema, figures: Rows) -> None:
    """Add the checker's figures to the rows: a place's go on its first row in their period."""
    own = {column.name for column in schema.columns}
    for kind in (one for one in roles.places if places.rows_table(one) == schema.name):
        period = roles.periods.column
        timed = not kind.stays_open and period in own and any(period in one for one in figures)
        columns = (kind.noun, period) if timed else (kind.noun,)
        by_place = {places.key(figure, columns): figure for figure in figures}
        figures = [by_place.pop(places.key(row, columns), {}) for row in rows]
    if len(figures) == len(rows):
        for row, figure in zip(rows, figures, strict=True):
            row |= {key: value for key, value in figure.items() if key not in own}
