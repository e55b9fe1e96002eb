"""The names, coordinates and demand of an instance's places, found by the roles of its tables."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from scnd_cli.core.instance import Instance
from scnd_cli.core.roles import Places
from scnd_cli.core.schema import TableSchema
from scnd_cli.core.tables import Floats, Rows, Table, as_text

PLANE, GLOBE = ("x", "y"), ("lon", "lat")

Points = dict[str, dict[str, Floats]]  # By the noun of the places, and by ID.


def _table(instance: Instance, name: str) -> Table:
    return instance.tables.get(name, Table({}))


def as_id(cell: Any) -> Any:
    """A cell as the text of an ID, since a method may give an ID or a period as a number."""
    return as_text(cell) if isinstance(cell, int | float) else cell


def key(row: Mapping[str, Any], columns: Sequence[str]) -> tuple[Any, ...]:
    """The IDs in some columns of a row."""
    return tuple(as_id(row.get(column)) for column in columns)


def rows_table(kind: Places) -> str:
    """The table of a solution, or of a checker's figures, that has rows about these places."""
    return kind.design or kind.table


def ids(instance: Instance, table: str) -> list[str]:
    return [label for label in _table(instance, table).text("id").tolist() if label is not None]


def names(instance: Instance, table: str) -> dict[str, str]:
    """The names of a table's rows by ID, for those that have one."""
    rows = _table(instance, table)
    named = zip(rows.text("id").tolist(), rows.text("name").tolist(), strict=True)
    return {label: name for label, name in named if name}


def points(instance: Instance, axes: tuple[str, str]) -> Points:
    """The coordinates of the places. One that has none takes those of another with its ID."""
    kinds = instance.problem.roles.places
    own = {kind: _points(_table(instance, kind.table), axes) for kind in kinds}
    anywhere = {label: point for kind in kinds for label, point in own[kind].items()}
    return {
        kind.noun: {
            label: own[kind].get(label, anywhere[label])
            for label in ids(instance, kind.table)
            if label in anywhere
        }
        for kind in kinds
    }


def _points(table: Table, axes: tuple[str, str]) -> dict[str, Floats]:
    rows = np.column_stack([table.numbers(axis) for axis in axes])
    placed = zip(table.text("id").tolist(), rows, strict=True)
    return {label: point for label, point in placed if not np.isnan(point).any()}


def row_weight(
    instance: Instance, apart: Sequence[str] = ()
) -> Callable[[Mapping[str, Any]], float]:
    """A function that gives a row's weight in a total, such as its scenario's probability.

    The dimensions that the total keeps `apart` add no weight.
    """
    weights = {}
    for dimension in instance.problem.roles.dimensions:
        if dimension.weight and dimension.column not in apart:
            own = _table(instance, dimension.table).numbers(dimension.weight, 1).tolist()
            weights[dimension.column] = dict(zip(ids(instance, dimension.table), own, strict=True))
    return lambda row: math.prod(own.get(as_id(row.get(c)), 1) for c, own in weights.items())


def demands(
    instance: Instance, customers: Places, apart: Sequence[str] = ()
) -> dict[tuple[Any, ...], float]:
    """The total demand by customer, and by those dimensions that are kept `apart`."""
    weight = row_weight(instance, apart)
    totals: dict[tuple[Any, ...], float] = {}
    for row in instance.problem.roles.demand(instance.tables):
        if customers.noun in row and "demand" in row:
            own = key(row, (customers.noun, *apart))
            totals[own] = totals.get(own, 0.0) + weight(row) * row["demand"]
    return totals


def open_at_the_end(instance: Instance, solution: Mapping[str, Any]) -> list[str]:
    """The IDs of a solution's open sites; where there are periods, of those open in the last."""
    roles = instance.problem.roles
    for kind in roles.facilities[:1]:
        last = [] if kind.stays_open else ids(instance, roles.periods.table)[-1:]
        rows = solution.get(kind.design) or []
        lasting = (
            r for r in rows if not last or as_id(r.get(roles.periods.column)) in (None, *last)
        )
        return list(dict.fromkeys(as_id(row[kind.noun]) for row in lasting))
    return []


def exists_today(site: Mapping[str, Any]) -> bool:
    """Whether a site's cell under `existing` says yes, or names a level."""
    return str(site.get("existing", "no")).strip().lower() not in ("no", "false", "0")


def existing_sites(instance: Instance) -> Rows:
    """The sites that the column `existing` marks, as rows of a design, with any level it names."""
    kind = instance.problem.roles.facilities[0]
    levels = {(row.get(kind.noun), row.get("level")) for row in _table(instance, "levels").rows()}
    rows = []
    for site in instance.tables[kind.table].rows():
        if (site["id"], level := site.get("existing", "")) in levels:
            rows.append({kind.noun: site["id"], "level": level})
        elif exists_today(site):
            rows.append({kind.noun: site["id"]})
    return rows


def dimensions_of(instance: Instance, schema: TableSchema) -> dict[str, Any]:
    """The columns of a table that are dimensions, such as the period, with what a blank means."""
    roles = instance.problem.roles
    blanks = {column.name: getattr(column, "default", None) for column in schema.columns}
    columns = (one.column for one in (roles.periods, *roles.dimensions))
    return {column: blanks[column] for column in columns if column in blanks}


def map_points(instance: Instance) -> tuple[tuple[str, str], Points]:
    """The axes by which most places have coordinates, and those points. The globe wins a tie."""
    options = ((axes, points(instance, axes)) for axes in (GLOBE, PLANE))
    return max(options, key=lambda option: sum(map(len, option[1].values())))
