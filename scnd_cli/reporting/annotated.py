"""A solution's tables with what a reader wants beside the IDs: names, quantities and loads."""

from collections.abc import Mapping
from typing import Any

from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution
from scnd_cli.core.schema import TableSchema
from scnd_cli.core.tables import Rows, tidy
from scnd_cli.reporting import places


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
    """The solution's own columns stay as they are, so that it can be read back."""
    names = {kind[:-1]: places.names(instance.tables, kind) for kind in places.KINDS}
    figures, tables = checker_tables(stats), {}
    for schema in instance.problem.solution_tables:
        own = solution.get(schema.name, [])
        rows = [_named(row, schema, names) for row in own]
        if schema.name == "outbound":
            _add_quantities(rows, instance)
        _add_figures(rows, schema, figures.get(schema.name, []))
        tables[schema.name] = rows
    return tables | {name: rows for name, rows in figures.items() if name not in tables}


def _named(
    row: dict[str, Any], schema: TableSchema, names: Mapping[str, Mapping[str, str]]
) -> dict[str, Any]:
    named = {}
    for column in (one.name for one in schema.columns if row.get(one.name) is not None):
        named[column] = value = row[column]
        if own := names.get(column):
            named["name" if schema.name == f"{column}s" else f"{column}_name"] = own.get(value)
        elif isinstance(value, list) and (own := names.get(column[:-1])):
            named[f"{column[:-1]}_names"] = ", ".join(own.get(one, one) for one in value)
    return named


def _add_quantities(rows: Rows, instance: Instance) -> None:
    demands = places.demands(instance.tables)
    for row in rows:
        demand = demands.get((row.get("customer", ""), row.get("period", 1)))
        if demand is not None:
            row.setdefault("quantity", tidy(float(f"{demand * row.get('share', 1):.12g}")))


def _add_figures(rows: Rows, schema: TableSchema, figures: Rows) -> None:
    """A place's figures go on its first row, as it may have a row for each of several levels."""
    kind, own = schema.name[:-1], {column.name for column in schema.columns}
    if schema.name in places.KINDS:
        by_id = {figure.get(kind): figure for figure in figures}
        figures = [by_id.pop(row.get(kind), {}) for row in rows]
    if len(figures) == len(rows):
        for row, figure in zip(rows, figures, strict=True):
            row |= {key: value for key, value in figure.items() if key not in own}
