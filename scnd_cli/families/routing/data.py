"""The tables and the network that both routing problems have: depots, customers and legs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from scnd_cli.core.input_limits import PAIRS
from scnd_cli.core.schema import NumberColumn, TableSchema
from scnd_cli.core.slabs import slabs
from scnd_cli.core.tables import Bools, Floats, Table
from scnd_cli.families.network.base import BaseNetwork, base_fields
from scnd_cli.families.network.levels import CAPACITY, FIXED_COST
from scnd_cli.families.network.places import FORCE, Geography, places_table


def depots_table(*own: NumberColumn) -> TableSchema:
    unit_cost = NumberColumn("unit_cost", default=0)
    return places_table("sites", CAPACITY, FIXED_COST, unit_cost, FORCE, *own)


@dataclass(frozen=True, kw_only=True)
class RoutingNetwork(BaseNetwork):
    """The customers, the depots and the distances between them. A closed site's may be NaN."""

    demand: Floats
    distance: Floats  # Between the customers, then the sites. Infinite without a route.
    metric: bool  # Whether the triangle inequality is sure to hold.
    fixed_cost: Floats
    unit_cost: Floats
    capacity: Floats  # Infinite where unlimited.


def routing_fields(
    tables: Mapping[str, Table],
    geography: Geography,
    measure: Callable[[Floats], Floats] = lambda distance: distance,
    *,
    rounded: bool = False,
) -> dict[str, Any]:
    """The fields of a RoutingNetwork. `measure` turns distances into the lengths of legs."""
    sites, demand = tables["sites"], tables["customers"].numbers("demand")
    base = base_fields(tables, demand > 0)
    return base | {
        "demand": demand[demand > 0],
        "distance": _distances(geography, demand > 0, ~base["forced_closed"], measure),
        "metric": "distances" not in tables and not rounded,
        "fixed_cost": sites.numbers("fixed_cost", 0.0),
        "unit_cost": sites.numbers("unit_cost", 0.0),
        "capacity": sites.numbers("capacity", np.inf),
    }


def check_legs(**counts: int) -> None:
    """Refuse too many places of one kind, as the matrix of legs has a cell for each two."""
    for kind, count in counts.items():
        PAIRS.check(count**2, f"the legs between {count:,} {kind} count as")


def _distances(
    geography: Geography, served: Bools, may_open: Bools, measure: Callable[[Floats], Floats]
) -> Floats:
    """No route runs between two sites, so that block is 0."""
    check_legs(customers=len(served), sites=len(may_open))
    among = geography.between("customers", "customers", np.outer(served, served))
    out = geography.between("sites", "customers", np.outer(may_open, served))
    back = geography.between("customers", "sites", np.outer(served, may_open))
    kept = np.flatnonzero(served)
    size, places = len(kept), len(kept) + len(may_open)
    legs = np.zeros((places, places))
    for rows in slabs(size, size):
        legs[rows, :size] = measure(among[kept[rows]].take(kept, axis=1))
    legs[:size, size:], legs[size:, :size] = measure(back[kept]), measure(out[:, kept])
    return legs
