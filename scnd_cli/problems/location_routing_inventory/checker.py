"""The checker, which says whether a solution is feasible and what it costs."""

import math
from collections.abc import Mapping

from scnd_cli.core.errors import show
from scnd_cli.core.problem import Verdict
from scnd_cli.core.schema import LARGEST_NUMBER, NumberColumn
from scnd_cli.core.tables import Table
from scnd_cli.families.routing.checker import CheckedRoutes, Tour, above, readable, solution_tables
from scnd_cli.problems.location_routing_inventory.instance import InventoryNetwork, Parameters

SOLUTION_TABLES = solution_tables(NumberColumn("order_quantity", low=-LARGEST_NUMBER))


def check(network: InventoryNetwork, solution: Mapping[str, Table]) -> Verdict:
    routes, terms = CheckedRoutes(network, solution), network.terms
    given = solution["routes"].numbers("order_quantity").tolist()
    lots = [_lot(terms, routes, tour, given[tour.row]) for tour in routes.tours]
    _check_limits(network, routes)
    routes.check_capacities(routes.by_site(lots), "order quantities")
    if not routes.found.priceable:
        return Verdict(None, routes.found.violations)
    # The best lot is 0 only where trips are free.
    trips = [tour.load / lot if lot else 0.0 for tour, lot in zip(routes.tours, lots, strict=True)]
    safety = [
        network.safety_factor * math.sqrt(terms.lead_time * network.variance[tour.stops].sum())
        for tour in routes.tours
    ]
    driven = math.fsum(n * tour.length for n, tour in zip(trips, routes.tours, strict=True))
    costs = routes.site_costs | {
        "ordering": terms.order_cost * math.fsum(trips),
        "dispatch": terms.dispatch_cost * math.fsum(trips),
        "routing": terms.distance_rate * driven,
        "cycle_stock": terms.holding_cost * math.fsum(lots) / 2,
        "safety_stock": terms.holding_cost * math.fsum(safety),
    }
    details = [
        {"order_quantity": readable(lot), "safety_stock": readable(stock)}
        for lot, stock in zip(lots, safety, strict=True)
    ]
    stats, held = routes.stats(details), routes.by_site(lots)
    for site, row in zip(routes.open, stats["sites"], strict=True):
        if row.get("capacity"):  # It limits the lots, and not the load.
            row["utilisation"] = float(held[site] / row["capacity"])
    return Verdict(costs, routes.found.violations, stats)


def _lot(terms: Parameters, routes: CheckedRoutes, tour: Tour, given: float) -> float:
    """The solution's order quantity, or else the best one for the route alone."""
    if math.isnan(given):
        if terms.holding_cost == 0:
            return terms.vehicle_capacity
        trip = terms.order_cost + terms.dispatch_cost + terms.distance_rate * tour.length
        return min(terms.vehicle_capacity, math.sqrt(2 * tour.load * trip / terms.holding_cost))
    problem = f"{tour.name} has an order quantity of {show(given)}"
    if given <= 0:
        routes.found.add(f"{problem}, which is not above 0", priceable=False)
    elif above(given, terms.vehicle_capacity):
        routes.found.add(f"{problem}, above the vehicle_capacity of {show(terms.vehicle_capacity)}")
    return given


def _check_limits(network: InventoryNetwork, routes: CheckedRoutes) -> None:
    limit, most = network.terms.route_demand_limit, network.terms.max_routes
    for tour in routes.tours:
        if limit is not None and above(tour.load, limit):
            routes.found.add(
                f"{tour.name} has a demand of {show(tour.load)}, "
                f"above the route_demand_limit of {show(limit)}"
            )
        if network.capacity[tour.site] == 0:
            routes.found.add(f"{tour.name} starts at a site whose capacity is 0")
    if most is not None and len(routes.tours) > most:
        routes.found.add(f"there are {len(routes.tours)} routes, but max_routes is {most}")
