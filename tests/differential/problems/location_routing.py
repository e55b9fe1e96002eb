"""Location-routing: every set of routes, with every choice of vehicles."""

import math
from functools import cache
from itertools import product

from differential.flows import STATED, exact
from differential.odd import EXCESSES, oddify
from differential.routes import distances, fits, least_cost, odd_roads
from helpers.routing import odd_instance


def draw(rng):
    document = odd_instance(rng.getrandbits(32), inventory=False)
    if rng.random() < 0.4:  # Else nearly half would be infeasible.
        document["vehicles"][-1].pop("count", None)
        document["sites"][-1].pop("force", None)
        for table in ("vehicles", "sites"):
            document[table][-1].pop("capacity", None)
    oddify(rng, document, costs=("fixed_cost", "unit_cost", "distance_rate"))
    for site in document["sites"]:
        if "capacity" in site and "min_stock" in site and rng.random() < 0.5:
            load = sum(row["demand"] for row in document["customers"] if rng.random() < 0.6)
            site["capacity"] = (load + site["min_stock"]) / (1 + rng.choice(EXCESSES))
    if "suppliers" in document and rng.random() < 0.3:  # The lanes not listed are forbidden.
        lanes = list(product(document["suppliers"], document["sites"]))
        document["inbound"] = [
            {"supplier": plant["id"], "site": site["id"], "cost": rng.choice([0, 0.5, 3, 1e15])}
            for plant, site in rng.sample(lanes, rng.randint(1, len(lanes)))
        ]
    return odd_roads(rng, document)


def _supply_cost(document, site):
    if "inbound" in document:
        costs = [row["cost"] for row in document["inbound"] if row["site"] == site]
        return min(costs, default=math.inf)
    lengths = [distances(document)(plant["id"], site) for plant in document.get("suppliers", [])]
    return document["parameters"]["inbound_rate"] * min(lengths) if lengths else 0


def brute_force(document, stretch=STATED):
    vehicles = document["vehicles"]
    supply = {site["id"]: _supply_cost(document, site["id"]) for site in document["sites"]}

    @cache
    def trips(route):
        return [
            (kind, one.get("fixed_cost", 0) + one.get("distance_rate", 1) * route.length)
            for kind, one in enumerate(vehicles)
            if fits(route.load, one, stretch)
        ]

    def in_fleet(chosen):
        kinds = [kind for kind, _ in chosen]
        return all(kinds.count(kind) <= vehicles[kind].get("count", math.inf) for kind in kinds)

    def cost(opened, routes):
        total = 0
        for site in opened:
            stock = site.get("min_stock", 0)
            inflow = exact(stock) + sum(one.load for one in routes if one.site == site["id"])
            if not fits(inflow, site, stretch):
                return math.inf
            total += stock * site.get("holding_cost", 0)
            total += supply[site["id"]] * float(inflow) if inflow else 0
        choices = filter(in_fleet, product(*map(trips, routes)))
        return total + min((sum(trip for _, trip in one) for one in choices), default=math.inf)

    return least_cost(document, cost)
