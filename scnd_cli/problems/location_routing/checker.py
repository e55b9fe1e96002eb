"""The checker, which says whether a solution is feasible and what it costs."""

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.problem import Verdict
from scnd_cli.core.schema import TextColumn
from scnd_cli.core.tables import Table
from scnd_cli.families.routing.checker import CheckedRoutes, above, solution_tables
from scnd_cli.problems.location_routing.instance import FleetNetwork

SOLUTION_TABLES = solution_tables(TextColumn("vehicle"))


def check(network: FleetNetwork, solution: Mapping[str, Table]) -> Verdict:
    routes = CheckedRoutes(network, solution)
    found = routes.found
    vehicles = _vehicles(network, routes, solution["routes"].text("vehicle").tolist())
    stock = np.zeros(len(network.sites))
    stock[routes.open] = network.min_stock[routes.open]
    inflow = routes.load + stock
    routes.check_capacities(inflow, "a load and minimum stock" if stock.any() else "a load")
    supplied = inflow > 0
    for site in np.flatnonzero(supplied & np.isinf(network.supply_cost)):
        problem = f"site {show(network.sites[site])} needs goods, but has no inbound lane"
        found.add(problem, priceable=False)
    if not found.priceable:
        return Verdict(None, found.violations)
    costs = routes.site_costs | {
        "holding": math.fsum(network.holding_cost * stock),
        "inbound": math.fsum(network.supply_cost[supplied] * inflow[supplied]),
        "vehicles": math.fsum(network.vehicle_cost[vehicles]),
        "routing": math.fsum(network.distance_rate[vehicles] * [t.length for t in routes.tours]),
    }
    details = [{"vehicle": network.vehicles[vehicle]} for vehicle in vehicles]
    return Verdict(costs, found.violations, routes.stats(details))


def _vehicles(network: FleetNetwork, routes: CheckedRoutes, named: list[str | None]) -> list[int]:
    """The kind of vehicle of each tour. It need not be named where there is only one."""
    known: dict[str | None, int] = {label: k for k, label in enumerate(network.vehicles)}
    if len(known) == 1:
        known[None] = 0
    vehicles = []
    for tour in routes.tours:
        label = named[tour.row]
        if label not in known:
            fault = "names no vehicle" if label is None else f"has an unknown vehicle {show(label)}"
            routes.found.add(f"{tour.name} {fault}", priceable=False)
            continue
        vehicles.append(known[label])
        if above(tour.load, capacity := network.vehicle_capacity[known[label]]):
            routes.found.add(
                f"{tour.name} carries {show(tour.load)}, "
                f"above its vehicle's capacity of {show(capacity)}"
            )
    for vehicle, used in Counter(vehicles).items():
        if used > network.vehicle_count[vehicle]:
            routes.found.add(
                f"vehicle {show(network.vehicles[vehicle])} runs {used} routes, "
                f"but its count is {show(network.vehicle_count[vehicle])}"
            )
    return vehicles
