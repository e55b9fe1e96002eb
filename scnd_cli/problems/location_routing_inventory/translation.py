"""The translation of a location-routing-inventory network into the routing methods' arrays."""

import math

import numpy as np

from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.families.routing.arrays import Depots, Fleet, StockTerms
from scnd_cli.families.routing.feasibility import refuse_infeasible
from scnd_cli.families.routing.translation import Translation
from scnd_cli.problems.location_routing_inventory.feasibility import limit, packings
from scnd_cli.problems.location_routing_inventory.instance import InventoryNetwork


def translate(network: InventoryNetwork) -> Translation[InventoryNetwork]:
    """Raises Infeasible where a count or a total shows that there is no solution."""
    refuse_infeasible(network, *packings(network))
    terms = network.terms
    depots = Depots(
        fixed=network.fixed_cost,
        unit=network.unit_cost,
        capacity=np.where(network.capacity > 0, np.inf, 0.0),
        space=network.capacity,
    )
    fleet = Fleet(
        capacity=limit(terms.route_demand_limit) * CAPACITY_FACTOR,
        fixed=np.array([terms.order_cost + terms.dispatch_cost], dtype=float),
        rate=np.array([terms.distance_rate], dtype=float),
        count=limit(terms.max_routes),
    )
    stock = StockTerms(
        lot=float(terms.vehicle_capacity),
        holding=float(terms.holding_cost),
        safety=terms.holding_cost * network.safety_factor * math.sqrt(terms.lead_time),
    )
    return Translation(network, depots, fleet, stock=stock, variance=network.variance)
