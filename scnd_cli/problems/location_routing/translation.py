"""The translation of a location-routing network into the routing methods' arrays."""

import numpy as np

from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.families.routing.arrays import Depots, Fleet
from scnd_cli.families.routing.feasibility import refuse_infeasible
from scnd_cli.families.routing.translation import Translation
from scnd_cli.problems.location_routing.feasibility import packings
from scnd_cli.problems.location_routing.instance import FleetNetwork


def translate(network: FleetNetwork) -> Translation[FleetNetwork]:
    """Raises Infeasible where a count or a total shows that there is no solution."""
    refuse_infeasible(network, *packings(network))
    supplied = np.isfinite(network.supply_cost)
    supply_cost = np.where(supplied, network.supply_cost, 0.0)
    depots = Depots(
        fixed=network.opening_cost,
        unit=network.unit_cost + supply_cost,
        capacity=np.where(supplied, network.allowed_load, 0.0),
        space=np.full(len(supplied), np.inf),
    )
    kinds = np.flatnonzero(network.vehicle_count > 0)
    fleet = Fleet(
        capacity=network.vehicle_capacity[kinds] * CAPACITY_FACTOR,
        fixed=network.vehicle_cost[kinds],
        rate=network.distance_rate[kinds],
        count=network.vehicle_count[kinds],
    )
    return Translation(network, depots, fleet, vehicles=[network.vehicles[k] for k in kinds])
