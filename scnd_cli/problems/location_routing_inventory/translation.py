"""Location-routing with inventory in the terms of the routing search."""

import math

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.problems.location_routing_inventory.instance import InventoryNetwork
from scnd_cli.problems.shared.routing.translation import FleetWords, Translation
from scnd_cli.solving.routing.data import Depots, Fleet, Stock


def translate(network: InventoryNetwork) -> Translation:
    """Raises Infeasible where a count or a total shows that there is no solution."""
    terms = network.terms
    depots = Depots(
        fixed=network.fixed_cost,
        unit=network.unit_cost,
        capacity=np.where(network.capacity > 0, np.inf, 0.0),
        space=network.capacity,
    )
    fleet = Fleet(
        capacity=_limit(terms.route_demand_limit),
        fixed=np.array([terms.order_cost + terms.dispatch_cost], dtype=float),
        rate=np.array([terms.distance_rate], dtype=float),
        count=_limit(terms.max_routes),
    )
    stock = Stock(
        lot=float(terms.vehicle_capacity),
        holding=float(terms.holding_cost),
        safety=terms.holding_cost * network.safety_factor * math.sqrt(terms.lead_time),
    )
    words = FleetWords(
        "max_routes is 0", "route_demand_limit", "max_routes routes at route_demand_limit"
    )
    return Translation(network, depots, fleet, stock=stock, variance=network.variance, words=words)


def _limit(value: float | None) -> Floats:
    return np.array([np.inf if value is None else value], dtype=float)
