"""Odd little routing instances, and the routing search with other settings."""

import random
from functools import partial
from itertools import permutations

from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.core.parsing import parse_instance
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
    method = search_method(lambda _: translation, None, settings)
    method.solve(translation.network, method.options(), context)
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
