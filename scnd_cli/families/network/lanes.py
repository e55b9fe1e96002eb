"""Costs per unit between places: from a table of lanes, or from a rate and the distance."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.errors import Warn
from scnd_cli.core.schema import NumberColumn, TableSchema, TextColumn
from scnd_cli.core.tables import Bools, Floats, Ints, Table
from scnd_cli.families.network.places import Geography, at_rate


def _lane_table(name: str, origin: str, destination: str) -> TableSchema:
    columns = (
        TextColumn(origin, required=True, refers_to=f"{origin}s"),
        TextColumn(destination, required=True, refers_to=f"{destination}s"),
        NumberColumn("cost", required=True, no_route=True),
    )
    return TableSchema(name, columns, key=(origin, destination))


OUTBOUND = _lane_table("outbound", "site", "customer")
INBOUND = _lane_table("inbound", "supplier", "site")


@dataclass(frozen=True)
class Lanes:
    """The outbound lanes, by site and customer. `cost` is per unit, and infinite without a lane."""

    cost: Floats
    allowed: Bools


def lane_ends(tables: Mapping[str, Table], schema: TableSchema) -> tuple[Ints, ...]:
    """The positions of the origin and of the destination, for each row of a table of lanes."""
    ids = {side: tables[f"{side}s"].text("id").tolist() for side in schema.key}
    return tuple(tables[schema.name].text(side).positions(own) for side, own in ids.items())


def listed_costs(
    tables: Mapping[str, Table],
    schema: TableSchema,
    warn: Warn,
    needed: Bools | bool = True,
    *,
    rate: float = 1,
) -> Floats:
    """A table of lanes as a matrix. A pair that it omits is forbidden: infinite."""
    if rate != 1:
        warn(f"{schema.name}_rate is ignored, as table {schema.name} gives the costs")
    costs = np.full([len(tables[f"{side}s"]) for side in schema.key], np.inf)
    costs[lane_ends(tables, schema)] = tables[schema.name].numbers("cost")
    if omitted := np.count_nonzero(np.isinf(costs) & needed):
        warn(f"table {schema.name} omits {omitted} of {costs.size} lanes, which are forbidden")
    return costs


def inbound_costs(
    tables: Mapping[str, Table], geography: Geography, warn: Warn, *, rate: float
) -> Floats:
    """Per unit, by supplier and site; infinite where forbidden."""
    if "inbound" in tables:
        return listed_costs(tables, INBOUND, warn, rate=rate)
    return at_rate(rate, geography.between("suppliers", "sites"))


def outbound_lanes(
    tables: Mapping[str, Table],
    geography: Geography,
    served: Bools,
    warn: Warn,
    *,
    rate: float,
    max_distance: float | None,
) -> Lanes:
    """The lanes from every site to the customers marked in `served`."""
    needed = np.tile(served, (len(tables["sites"]), 1))
    if "outbound" in tables:
        cost = listed_costs(tables, OUTBOUND, warn, served, rate=rate)
        allowed = np.isfinite(cost)
        if max_distance is not None:
            allowed &= geography.between("sites", "customers", needed & allowed) <= max_distance
    else:
        distance = geography.between("sites", "customers", needed)
        cost = at_rate(rate, distance)
        allowed = np.isfinite(distance) if max_distance is None else distance <= max_distance
    return Lanes(np.ascontiguousarray(cost[:, served]), np.ascontiguousarray(allowed[:, served]))
