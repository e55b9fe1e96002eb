"""The tables of a location-routing instance, and the arrays that they stand for."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import Fault, Warn, raise_any, show
from scnd_cli.core.geodesy import Rounding
from scnd_cli.core.schema import (
    LARGEST_NUMBER,
    NumberColumn,
    TableSchema,
    TextColumn,
    cell,
    first_rows,
)
from scnd_cli.core.tables import Floats, Table
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.core.units import ScaledDistances
from scnd_cli.families.location.data import DEMAND
from scnd_cli.families.network.lanes import INBOUND, listed_costs
from scnd_cli.families.network.levels import CAPACITY, FIXED_COST
from scnd_cli.families.network.places import DISTANCES, Geography, at_rate, places_table
from scnd_cli.families.routing.data import RoutingNetwork, depots_table, routing_fields


class Parameters(ScaledDistances):
    """The rate of inbound transport, and how distances become the lengths of legs."""

    inbound_rate: float = Field(1.0, ge=0, le=LARGEST_NUMBER, description="per unit and distance")
    distance_rounding: Rounding = Field(
        "none", description="none, up, down or nearest; per leg, after scaling"
    )


_VEHICLE_COLUMNS = (
    TextColumn("id", required=True),
    CAPACITY,
    FIXED_COST,
    NumberColumn("distance_rate", default=1),
    NumberColumn("count"),
)
TABLES = (
    places_table("customers", DEMAND),
    depots_table(NumberColumn("min_stock", default=0), NumberColumn("holding_cost", default=0)),
    TableSchema("vehicles", _VEHICLE_COLUMNS, key=("id",), required=True),
    places_table("suppliers", required=False),
    DISTANCES,
    INBOUND,
)


@dataclass(frozen=True, kw_only=True)
class FleetNetwork(RoutingNetwork):
    """A routing network with kinds of vehicle, plants, and a minimum stock at each site."""

    min_stock: Floats
    holding_cost: Floats
    inbound: Floats  # Per unit, by plant and site; infinite where forbidden.
    vehicles: list[str]
    vehicle_capacity: Floats
    vehicle_cost: Floats
    distance_rate: Floats
    vehicle_count: Floats  # Infinite where unlimited.

    @property
    def supply_cost(self) -> Floats:
        """Per unit, from each site's cheapest plant."""
        return np.asarray(self.inbound.min(axis=0))

    @property
    def allowed_load(self) -> Floats:
        """What each site can ship besides its minimum stock, with the checker's allowance."""
        return self.capacity * CAPACITY_FACTOR - self.min_stock

    @property
    def opening_cost(self) -> Floats:
        """With the minimum stock; infinite if that cannot be supplied."""
        supply = np.where(self.min_stock > 0, self.supply_cost, 0.0)
        return self.fixed_cost + self.min_stock * (self.holding_cost + supply)


def load(parameters: Parameters, tables: Mapping[str, Table], warn: Warn) -> FleetNetwork:
    geography = Geography(tables, warn, parameters.distance_scale, parameters.distance_rounding)
    sites, vehicles = tables["sites"], tables["vehicles"]
    return FleetNetwork(
        **routing_fields(tables, geography, rounded=parameters.distance_rounding != "none"),
        min_stock=sites.numbers("min_stock", 0.0),
        holding_cost=sites.numbers("holding_cost", 0.0),
        inbound=_inbound(parameters, tables, geography, warn),
        vehicles=vehicles.text("id").tolist(),
        vehicle_capacity=vehicles.numbers("capacity", np.inf),
        vehicle_cost=vehicles.numbers("fixed_cost", 0.0),
        distance_rate=vehicles.numbers("distance_rate", 1.0),
        vehicle_count=_counts(vehicles),
    )


def _inbound(
    parameters: Parameters, tables: Mapping[str, Table], geography: Geography, warn: Warn
) -> Floats:
    """Without suppliers, there is one plant that ships for nothing."""
    if "suppliers" not in tables:
        return np.zeros((1, len(tables["sites"])))
    if "inbound" in tables:
        return listed_costs(tables, INBOUND, warn, rate=parameters.inbound_rate)
    return at_rate(parameters.inbound_rate, geography.between("suppliers", "sites"))


def _counts(vehicles: Table) -> Floats:
    count = vehicles.numbers("count", np.inf)
    fix = "Give a whole number, or leave it blank for no limit."
    raise_any(
        [
            Fault(f"{show(count[row])} is not whole", fix, cell("vehicles", row, "count"))
            for row in first_rows(count != np.floor(count))
        ]
    )
    return count
