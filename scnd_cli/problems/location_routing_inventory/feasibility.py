"""Proofs without a search that a location-routing-inventory network has no solution."""

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.families.routing import feasibility
from scnd_cli.families.routing.feasibility import Bins, depots
from scnd_cli.problems.location_routing_inventory.instance import InventoryNetwork


def screen(network: InventoryNetwork) -> str:
    return feasibility.screen(network, *packings(network))


def limit(value: float | None) -> Floats:
    return np.array([np.inf if value is None else value], dtype=float)


def packings(network: InventoryNetwork) -> tuple[Bins, Bins]:
    """The routes and the sites. Lots can be tiny, so a site with any room can serve everyone."""
    routes = Bins(
        limit(network.terms.route_demand_limit),
        limit(network.terms.route_demand_limit) * CAPACITY_FACTOR,
        limit(network.terms.max_routes),
        none="max_routes is 0",
        largest="route_demand_limit",
        all="max_routes routes at route_demand_limit",
        unit="routes",
    )
    room = np.where(network.capacity > 0, np.inf, 0.0)
    return routes, depots(network, room, room, {})
