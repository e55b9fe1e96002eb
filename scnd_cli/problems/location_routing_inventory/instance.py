"""The tables of a location-routing-inventory instance, and the arrays that they stand for."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Annotated

from pydantic import Field

from scnd_cli.core.errors import Warn, bad_input
from scnd_cli.core.schema import LARGEST_NUMBER, NumberColumn
from scnd_cli.core.tables import Floats, Table
from scnd_cli.core.units import ScaledDistances
from scnd_cli.families.location.data import DEMAND
from scnd_cli.families.network.places import DISTANCES, Geography, places_table
from scnd_cli.families.routing.data import RoutingNetwork, depots_table, routing_fields

_Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]


class Parameters(ScaledDistances):
    """The limits and costs of routes and of their stock, which are the same for all."""

    vehicle_capacity: float = Field(gt=0, le=LARGEST_NUMBER, description="the largest lot")
    route_demand_limit: _Amount | None = Field(None, description="a route's demand, a year")
    distance_rate: _Amount = Field(1.0, description="per trip and distance")
    dispatch_cost: _Amount = Field(0.0, description="per trip")
    order_cost: _Amount = Field(0.0, description="per lot")
    holding_cost: _Amount = Field(0.0, description="per unit and year")
    lead_time: _Amount = Field(0.0, description="in years")
    safety_factor: _Amount | None = Field(None, description="or give service_level")
    service_level: float | None = Field(None, ge=0.5, lt=1, description="per cycle")
    max_routes: int | None = Field(None, ge=0, le=10**9, description="of all sites together")


TABLES = (
    places_table("customers", DEMAND, NumberColumn("sd", default=0)),
    depots_table(),
    DISTANCES,
)


@dataclass(frozen=True, kw_only=True)
class InventoryNetwork(RoutingNetwork):
    """A routing network with uncertain demand. A site's `capacity` limits its routes' lots."""

    variance: Floats
    terms: Parameters
    safety_factor: float


def load(parameters: Parameters, tables: Mapping[str, Table], warn: Warn) -> InventoryNetwork:
    customers = tables["customers"]
    variance = customers.numbers("sd", 0.0)[customers.numbers("demand") > 0] ** 2
    if variance.any() and parameters.safety_factor is None and parameters.service_level is None:
        warn("there is no safety stock, as neither safety_factor nor service_level is given")
    return InventoryNetwork(
        **routing_fields(tables, Geography(tables, warn, parameters.distance_scale)),
        variance=variance,
        terms=parameters,
        safety_factor=_safety_factor(parameters),
    )


def _safety_factor(parameters: Parameters) -> float:
    if parameters.service_level is None:
        return parameters.safety_factor or 0.0
    if parameters.safety_factor is not None:
        fix = "Keep one of them, and remove the other or set it to null."
        raise bad_input("safety_factor and service_level are both given", fix, "parameters")
    return NormalDist().inv_cdf(parameters.service_level)
