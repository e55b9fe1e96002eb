"""Service: how much each flow of a solution carries and how far, and the figures that follow."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scnd_cli.core import places
from scnd_cli.core.errors import ignore
from scnd_cli.core.geodesy import euclidean, great_circle
from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution, Verdict
from scnd_cli.core.roles import Flows
from scnd_cli.core.schema import TextColumn
from scnd_cli.core.tables import Floats, Ints, Table
from scnd_cli.core.units import bands_of
from scnd_cli.core.validation import parse_tables


@dataclass(frozen=True)
class Legs:
    """The flows of one table of a solution. A route has a leg from its depot to each customer."""

    flows: Flows
    row: Ints  # In the solution's table.
    origin: list[str]
    destination: list[str]
    quantity: Floats  # Times the weights of its dimensions, such as a scenario's probability.
    distance: Floats  # NaN where the instance has none.


def plain_rows(instance: Instance, solution: Mapping[str, Any]) -> Solution:
    """A solution's tables that have rows, with IDs as text."""
    schemas = instance.problem.solution_tables
    tables, plain = parse_tables(solution, schemas, ignore), {}
    for schema in (one for one in schemas if one.name in tables):
        table = tables[schema.name]
        plain[schema.name] = rows = table.rows()
        for column in schema.columns:
            if isinstance(column, TextColumn) and column.many:
                for row, ids in zip(rows, table.lists(column.name), strict=True):
                    row[column.name] = ids
    return plain


def legs_of(instance: Instance, solution: Solution, flows: Flows) -> Legs:
    """The legs of one table of a solution, which must have come from `plain_rows`."""
    (start, _), (end, _) = flows.ends
    rows = solution.get(flows.table) or []
    stops: list[tuple[Any, ...]] = [
        (number, row[start], stop)
        for number, row in enumerate(rows)
        if start in row and end in row
        for stop in (row[end] if flows.routes else [row[end]])
    ]
    numbers, origins, destinations = ([stop[n] for stop in stops] for n in range(3))
    quantity = _quantities(instance, flows, [rows[n] for n in numbers], destinations)
    distance = pair_distances(instance, flows, origins, destinations)
    return Legs(flows, np.array(numbers, dtype=np.int64), origins, destinations, quantity, distance)


def deliveries(instance: Instance, solution: Solution) -> list[Legs]:
    """The legs that end at customers."""
    roles = instance.problem.roles
    own = (one for one in roles.flows if roles.called(one.destination).echelon == "customer")
    return [legs_of(instance, solution, flows) for flows in own if solution.get(flows.table)]


def _quantities(
    instance: Instance, flows: Flows, rows: list[dict[str, Any]], destinations: list[str]
) -> Floats:
    roles, weight = instance.problem.roles, places.row_weight(instance)
    if not (flows.share or flows.routes):
        return np.array([weight(row) * _number(row, flows.quantity, 0) for row in rows])
    schema = next(one for one in instance.problem.solution_tables if one.name == flows.table)
    blanks = places.dimensions_of(instance, schema)
    apart = list(blanks)
    demands = places.demands(instance, roles.called(flows.destination), apart)
    keys = (
        (end, *places.key(blanks | row, apart)) for end, row in zip(destinations, rows, strict=True)
    )
    shares = (weight(row) * _number(row, flows.share, 1) for row in rows)
    return np.array(
        [demands.get(key, 0.0) * share for key, share in zip(keys, shares, strict=True)]
    )


def _number(row: Mapping[str, Any], column: str, blank: float) -> float:
    return float(row[column]) if isinstance(row.get(column), int | float) else blank


def pair_distances(
    instance: Instance, flows: Flows, origins: Sequence[str], destinations: Sequence[str]
) -> Floats:
    """The distance of each pair, from the table `distances` or else from the coordinates.

    It is multiplied by `distance_scale`, and is NaN where the instance has none.
    """
    if "distances" in instance.tables:
        found = _listed(instance.tables["distances"], origins, destinations)
    else:
        found = _measured(instance, flows, origins, destinations)
    same = np.array([a == b for a, b in zip(origins, destinations, strict=True)], dtype=bool)
    found = np.where(np.isnan(found) & same, 0.0, np.where(np.isinf(found), np.nan, found))
    return found * float(getattr(instance.parameters, "distance_scale", 1.0))


def _listed(table: Table, origins: Sequence[str], destinations: Sequence[str]) -> Floats:
    """The pairs' listed distances. A row holds both ways, unless the way back has its own."""
    ids = list(dict.fromkeys([*origins, *destinations]))
    number = {label: position for position, label in enumerate(ids)}
    start, end = (table.text(side).positions(ids) for side in ("from", "to"))
    keys = np.where((start >= 0) & (end >= 0), start * len(ids) + end, -1)
    order, found = np.argsort(keys), np.full(len(origins), np.nan)
    first, last = (
        np.array([number[x] for x in own], dtype=np.int64) for own in (origins, destinations)
    )
    for wanted in (last * len(ids) + first, first * len(ids) + last) if len(keys) else ():
        rows = order[np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)]
        found = np.where(keys[rows] == wanted, table.numbers("distance")[rows], found)
    return found


def _measured(
    instance: Instance, flows: Flows, origins: Sequence[str], destinations: Sequence[str]
) -> Floats:
    """The pairs' distances on the plane or on the globe, whichever covers more of them."""
    options, nowhere = [], np.full(2, np.nan)
    for axes, formula in ((places.PLANE, euclidean), (("lat", "lon"), great_circle)):
        points = places.points(instance, axes)
        start, end = (
            np.array([points[noun].get(label, nowhere) for label in own]).reshape(-1, 2)
            for noun, own in ((flows.origin, origins), (flows.destination, destinations))
        )
        options.append(formula(start, end))
    return min(options, key=lambda distances: int(np.isnan(distances).sum()))


def served(instance: Instance, solution: Solution, verdict: Verdict) -> Verdict:
    """A checker's verdict, with the sites' utilisation and the distances among its figures."""
    if verdict.costs is None:
        return verdict
    figures = dict(verdict.stats)
    for kind in instance.problem.roles.facilities:
        if isinstance(rows := figures.get(kind.design), list):
            figures[kind.design] = list(map(_with_utilisation, rows))
    return replace(
        verdict, stats=service_figures(instance, plain_rows(instance, solution)) | figures
    )


def _with_utilisation(row: Any) -> Any:
    load, capacity = (row.get("load"), row.get("capacity")) if isinstance(row, dict) else (0, 0)
    if not (isinstance(load, int | float) and isinstance(capacity, int | float) and capacity > 0):
        return row
    return {**row, "utilisation": row.get("utilisation", load / capacity)}


def service_figures(instance: Instance, solution: Solution) -> dict[str, Any]:
    """The mean and the longest distance, and the share of demand within each band.

    It is empty unless every delivery has a distance. Unmet demand is within no band.
    """
    own = deliveries(instance, solution)
    quantity = np.concatenate([[], *(legs.quantity for legs in own)])
    distance = np.concatenate([[], *(legs.distance for legs in own)])[quantity > 0]
    quantity = quantity[quantity > 0]
    if not len(distance) or np.isnan(distance).any():
        return {}
    kinds = instance.problem.roles.in_echelon("customer")
    demand = max(quantity.sum(), sum(sum(places.demands(instance, k).values()) for k in kinds))
    within = {band: quantity[distance <= float(band)].sum() for band in bands_of(instance.units)}
    return {
        "mean_distance": float(quantity @ distance / quantity.sum()),
        "max_distance": float(distance.max()),
        "share_within": {band: round(float(part / demand), 12) for band, part in within.items()},
    }
