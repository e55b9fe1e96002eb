"""The tables and the network that both routing problems have: depots, customers and legs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from scnd_cli.core.schema import NumberColumn, TableSchema
from scnd_cli.core.slabs import slabs
from scnd_cli.core.tables import Bools, Floats, Table
from scnd_cli.families.network.base import BaseNetwork, base_fields
from scnd_cli.families.network.levels import CAPACITY, FIXED_COST
from scnd_cli.families.network.places import FORCE, Geography, places_table
from scnd_cli.families.routing.legs import (
    ComputedLegs,
    Legs,
    as_matrix,
    check_legs,
    check_places,
    is_large,
)


def depots_table(*own: NumberColumn) -> TableSchema:
    unit_cost = NumberColumn("unit_cost", default=0)
    return places_table("sites", CAPACITY, FIXED_COST, unit_cost, FORCE, *own)


@dataclass(frozen=True, kw_only=True)
class RoutingNetwork(BaseNetwork):
    """The customers, the depots and the distances between them. A closed site's may be NaN."""

    demand: Floats
    legs: Legs  # Between the customers, then the sites. Infinite without a route.
    metric: bool  # Whether the triangle inequality is sure to hold.
    fixed_cost: Floats
    unit_cost: Floats
    capacity: Floats  # Infinite where unlimited.

    @cached_property
    def distance(self) -> Floats:
        """The legs as a matrix, which on a large instance is built at the first use."""
        return as_matrix(self.legs)


def routing_fields(
    tables: Mapping[str, Table], geography: Geography, *, rounded: bool = False
) -> dict[str, Any]:
    """The fields of a RoutingNetwork. The geography scales and rounds the legs."""
    sites, demand = tables["sites"], tables["customers"].numbers("demand")
    base = base_fields(tables, demand > 0)
    return base | {
        "demand": demand[demand > 0],
        "legs": _legs(geography, demand > 0, ~base["forced_closed"]),
        "metric": "distances" not in tables and not rounded,
        "fixed_cost": sites.numbers("fixed_cost", 0.0),
        "unit_cost": sites.numbers("unit_cost", 0.0),
        "capacity": sites.numbers("capacity", np.inf),
    }


def _legs(geography: Geography, served: Bools, may_open: Bools) -> Legs:
    large = is_large(len(served), len(may_open))
    if not large or not (metric := geography.metric("sites", "customers", may_open, served)):
        return _matrix(geography, served, may_open)
    check_places(customers=len(served), sites=len(may_open))
    points = np.concatenate([metric.destinations[served], metric.origins])
    return ComputedLegs(replace(metric, origins=points, destinations=points), int(served.sum()))


def _matrix(geography: Geography, served: Bools, may_open: Bools) -> Floats:
    """No route runs between two sites, so that block is 0."""
    check_legs(customers=len(served), sites=len(may_open))
    among = geography.between("customers", "customers", np.outer(served, served))
    out = geography.between("sites", "customers", np.outer(may_open, served))
    back = geography.between("customers", "sites", np.outer(served, may_open))
    kept = np.flatnonzero(served)
    size, places = len(kept), len(kept) + len(may_open)
    legs = np.zeros((places, places))
    for rows in slabs(size, size):
        legs[rows, :size] = among[kept[rows]].take(kept, axis=1)
    legs[:size, size:], legs[size:, :size] = back[kept], out[:, kept]
    return legs
