"""Odd little routing instances, and their optima by brute force, from the raw documents."""

import math
import random
from functools import cache, partial
from itertools import permutations, product

from scipy.optimize import brentq

from scnd_cli.core.instance import parse_instance
from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.families.routing.best import search_method
from scnd_cli.problems.location_routing import translation as with_fleet
from scnd_cli.problems.location_routing_inventory import translation as with_stock


def translated(document):
    translate = (with_fleet if "vehicles" in document else with_stock).translate
    return translate(parse_instance(document).canonical.network())


def search_data(document):
    return translated(document).data


def search(document, settings, *, start=None, **limits):
    """The context after `best` has run with these settings."""
    translation = translated(document)
    check = partial(parse_instance(document).problem.verify, translation.network)
    context = Context(Limits(**limits), 1, check, lambda _: None)
    if start:
        context.offer(start)
    search_method(lambda _: translation, None, settings).solve(translation.network, None, context)
    return context


def odd_instance(seed, *, inventory, most=5):
    """With distances that may be asymmetric and break the triangle inequality."""
    draw = random.Random(seed)

    def maybe(chance, **values):
        return values if draw.random() < chance else {}

    def place(label):
        return {"id": label, "x": draw.randint(0, 30), "y": draw.randint(0, 30)}

    customers = [
        place(f"C{i}") | {"demand": draw.choice([0, 0.1, 2, 3, 5, 5, 7, 8.5, 9])}
        for i in range(draw.randint(1, most))
    ]
    sites = [
        place(f"D{j}")
        | maybe(0.8, fixed_cost=draw.randint(0, 60))
        | maybe(0.5, unit_cost=draw.random() * 3)
        | maybe(0.6, capacity=draw.choice([0, 2, 9, 12, 15, 20]))
        | maybe(0.15, force=draw.choice(["open", "closed"]))
        for j in range(draw.randint(1, 3))
    ]
    document = {"customers": customers, "sites": sites}
    document |= (_stock if inventory else _fleet)(document, draw, maybe, place)
    if draw.random() < 0.6:
        ids = [row["id"] for row in customers + sites + document.get("suppliers", [])]
        document["distances"] = [
            {"from": a, "to": b, "distance": draw.choice([0, 1, 2, 5, 11, 23.5, 60])}
            for a, b in permutations(ids, 2)
        ]
    return document


def _fleet(document, draw, maybe, place):
    for site in document["sites"]:
        site |= maybe(0.4, min_stock=draw.randint(0, 4), holding_cost=draw.random())
    vehicles = [
        {"id": f"V{k}"}
        | maybe(0.9, capacity=draw.choice([0, 6, 9, 10, 14, 20]))
        | maybe(0.6, fixed_cost=draw.randint(0, 15))
        | maybe(0.6, distance_rate=draw.choice([0, 0.5, 2]))
        | maybe(0.5, count=draw.randint(0, 3))
        for k in range(draw.randint(1, 3))
    ]
    return {
        "problem": "location-routing",
        "parameters": {"inbound_rate": 0.1},
        "vehicles": vehicles,
        **maybe(0.4, suppliers=[place("S0"), place("S1")]),
    }


def _stock(document, draw, maybe, _):
    for customer in document["customers"]:
        customer |= maybe(0.7, sd=draw.randint(0, 6))
    parameters = {
        "vehicle_capacity": draw.choice([1, 4, 10, 100]),
        "distance_rate": draw.choice([0, 0.3, 1, 1]),
        "dispatch_cost": draw.choice([0, 5]),
        "order_cost": draw.choice([0, 2, 20]),
        "holding_cost": draw.choice([0, 0.5, 4, 30]),
        "lead_time": 0.25,
        "safety_factor": 1.5,
        **maybe(0.6, route_demand_limit=draw.choice([9, 12, 18])),
        **maybe(0.4, max_routes=draw.randint(1, 3)),
    }
    return {"problem": "location-routing-inventory", "parameters": parameters}


def brute_force(document):
    """The least cost, or infinity."""
    demand = {row["id"]: row["demand"] for row in document["customers"] if row["demand"]}
    sites = {row["id"]: row for row in document["sites"] if row.get("force") != "closed"}
    distance = _distances(document)

    @cache
    def length(site, group):
        paths = ((site, *order, site) for order in permutations(group))
        return min(sum(map(distance, path, path[1:])) for path in paths)

    cost = _fleet_cost if "vehicles" in document else _stock_cost
    forced = {label for label, site in sites.items() if site.get("force")}
    least = math.inf
    for groups in _partitions(list(demand)):
        for homes in product(sites, repeat=len(groups)):
            routes = [
                (home, group, sum(demand[i] for i in group), length(home, group))
                for home, group in zip(homes, groups, strict=True)
            ]
            opened = [sites[label] for label in sorted({*homes, *forced})]
            total = sum(site.get("fixed_cost", 0) for site in opened)
            total += sum(sites[home].get("unit_cost", 0) * load for home, _, load, _ in routes)
            least = min(least, total + cost(document, opened, routes, distance))
    return least


def _partitions(items):
    if not items:
        yield []
        return
    for rest in _partitions(items[1:]):
        yield [(items[0],), *rest]
        for k, group in enumerate(rest):
            yield [*rest[:k], (items[0], *group), *rest[k + 1 :]]


def _distances(document):
    table = {(row["from"], row["to"]): row["distance"] for row in document.get("distances", [])}
    kinds = ("customers", "sites", "suppliers")
    points = {row["id"]: (row["x"], row["y"]) for kind in kinds for row in document.get(kind, [])}
    return lambda a, b: table[a, b] if table else math.dist(points[a], points[b])


def _fits(amount, row, key="capacity"):
    return amount <= row.get(key, math.inf) * (1 + 1e-9)


def _fleet_cost(document, opened, routes, distance):
    total, rate = 0, document["parameters"]["inbound_rate"]
    for site in opened:
        stock = site.get("min_stock", 0)
        inflow = stock + sum(load for home, _, load, _ in routes if home == site["id"])
        if not _fits(inflow, site):
            return math.inf
        plants = [distance(plant["id"], site["id"]) for plant in document.get("suppliers", [])]
        total += stock * site.get("holding_cost", 0) + rate * min(plants, default=0) * inflow
    options = [[v for v in document["vehicles"] if _fits(load, v)] for _, _, load, _ in routes]
    driving = [
        sum(
            v.get("fixed_cost", 0) + v.get("distance_rate", 1) * route[3]
            for v, route in zip(chosen, routes, strict=True)
        )
        for chosen in product(*options)
        if all(_fits(chosen.count(v), v, "count") for v in chosen)
    ]
    return total + min(driving, default=math.inf)


def _stock_cost(document, opened, routes, _):
    terms, variance = document["parameters"], {}
    if not _fits(len(routes), terms, "max_routes"):
        return math.inf
    if not all(_fits(load, terms, "route_demand_limit") for _, _, load, _ in routes):
        return math.inf
    variance = {row["id"]: row.get("sd", 0) ** 2 for row in document["customers"]}
    spread = sum(math.sqrt(terms["lead_time"] * sum(map(variance.get, r[1]))) for r in routes)
    total = terms["holding_cost"] * terms["safety_factor"] * spread
    for site in opened:
        trip = terms["order_cost"] + terms["dispatch_cost"]
        own = [
            load * (trip + terms["distance_rate"] * length)
            for home, _, load, length in routes
            if home == site["id"]
        ]
        if own and site.get("capacity") == 0:
            return math.inf
        total += _lot_cost([a for a in own if a], terms, site.get("capacity", math.inf))
    return total


def _lot_cost(numerators, terms, capacity):
    """The least sum of a / Q + h Q / 2, by a search for the price of capacity."""
    holding, largest = terms["holding_cost"], terms["vehicle_capacity"]

    def lots(price):
        return [min(largest, math.sqrt(2 * a / max(holding + price, 1e-300))) for a in numerators]

    price = 0
    if sum(lots(0)) > capacity:
        price = brentq(lambda p: sum(lots(p)) - capacity, 0, 1e30, xtol=1e-300, maxiter=2000)
    return sum(a / q + holding * q / 2 for a, q in zip(numerators, lots(price), strict=True))
