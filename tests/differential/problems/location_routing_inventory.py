"""Location-routing with inventory: every set of routes, with the best lots that fit the sites."""

import math
from functools import cache

from scipy.optimize import brentq

from differential.flows import STATED
from differential.odd import oddify
from differential.routes import fits, least_cost, odd_roads
from helpers.routing import odd_instance


def draw(rng):
    document = odd_instance(rng.getrandbits(32), inventory=True)
    limits = ("route_demand_limit", "capacity")[: rng.randint(1, 2)]
    oddify(rng, document, limits=limits, costs=("fixed_cost", "unit_cost"))
    return odd_roads(rng, document)


def brute_force(document, stretch=STATED):
    terms = document["parameters"]
    variance = {row["id"]: row.get("sd", 0) ** 2 for row in document["customers"]}
    holding, largest = terms["holding_cost"], terms["vehicle_capacity"] * float(stretch)

    @cache
    def site_cost(routes, capacity):
        if routes and capacity == 0:
            return math.inf
        if not all(fits(one.load, terms, stretch, "route_demand_limit") for one in routes):
            return math.inf
        spreads = (sum(map(variance.get, one.customers)) for one in routes)
        safety = sum(math.sqrt(terms["lead_time"] * spread) for spread in spreads)
        trip, rate = terms["order_cost"] + terms["dispatch_cost"], terms["distance_rate"]
        numerators = [float(one.load) * (trip + rate * one.length) for one in routes]
        lots = _lot_cost([a for a in numerators if a], holding, largest, capacity * float(stretch))
        return holding * terms["safety_factor"] * safety + lots

    def cost(opened, routes):
        if len(routes) > terms.get("max_routes", math.inf):
            return math.inf
        return sum(
            site_cost(
                tuple(one for one in routes if one.site == site["id"]),
                site.get("capacity", math.inf),
            )
            for site in opened
        )

    return least_cost(document, cost)


def _lot_cost(numerators, holding, largest, capacity):
    """The least sum of a / Q + h Q / 2, by a search for the logarithm of the price of capacity."""

    def lots(power):
        return [min(largest, math.sqrt(2 * a / (holding + math.exp(power)))) for a in numerators]

    power = -300
    if sum(lots(power)) > capacity:
        power = brentq(lambda p: sum(lots(p)) - capacity, power, 300, xtol=1e-13, maxiter=2000)
    return sum(a / q + holding * q / 2 for a, q in zip(numerators, lots(power), strict=True))
