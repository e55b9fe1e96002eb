"""Facility location: every choice of levels, with every assignment or the cheapest flows."""

import itertools
import math

from differential.flows import SINK, SOURCE, STATED, cheapest_flow, exact
from differential.odd import oddify
from helpers.location import random_instance


def draw(rng):
    return oddify(
        rng, random_instance(rng.getrandbits(32)), costs=("cost", "fixed_cost", "unit_cost")
    )


def _distance(one, other):
    return math.dist((one["x"], one["y"]), (other["x"], other["y"]))


def _unit_cost(document, site, customer):
    parameters = document["parameters"]
    if _distance(site, customer) > parameters.get("max_distance", math.inf):
        return math.inf
    cost = parameters["outbound_rate"] * _distance(site, customer)
    if document.get("outbound"):
        lanes = {(row["site"], row["customer"]): row["cost"] for row in document["outbound"]}
        cost = lanes.get((site["id"], customer["id"]), math.inf)
    products = {}
    for supplier in document.get("suppliers", []):
        own = supplier["share"] * supplier["rate"] * _distance(supplier, site)
        products.setdefault(supplier["product"] or supplier["id"], []).append(own)
    return cost + sum(map(min, products.values()))


def _single_source_cost(cost, demand, capacity):
    best = math.inf
    for sites in itertools.product(range(len(capacity)), repeat=len(demand)):
        total = sum(cost[j][i] * demand[i] for i, j in enumerate(sites))
        if total < best and all(
            sum(exact(amount) for amount, own in zip(demand, sites, strict=True) if own == j)
            <= room
            for j, room in enumerate(capacity)
        ):
            best = total
    return best


def _split_cost(cost, demand, capacity):
    arcs = [(SOURCE, j, room, 0) for j, room in enumerate(capacity)]
    arcs += [(j, f"c{i}", None, one) for j, row in enumerate(cost) for i, one in enumerate(row)]
    arcs += [(f"c{i}", SINK, amount, 0) for i, amount in enumerate(demand)]
    return cheapest_flow(arcs, sum(map(exact, demand)))


def brute_force(document, stretch=STATED):
    sites = document["sites"]
    customers = [row for row in document["customers"] if row["demand"] > 0]
    demand = [row["demand"] for row in customers]
    costs = [[_unit_cost(document, site, one) for one in customers] for site in sites]
    serve = _single_source_cost if document["parameters"]["single_source"] else _split_cost
    choices = []
    for site in sites:
        rows = document.get("levels") or [site]
        own = [row for row in rows if row.get("site", site["id"]) == site["id"]]
        choices.append([None] * (site["force"] != "open") + own * (site["force"] != "closed"))
    best = math.inf
    for choice in itertools.product(*choices):
        opened = [(costs[j], level) for j, level in enumerate(choice) if level]
        total = sum(level["fixed_cost"] for _, level in opened)
        if document["parameters"].get("open_sites", len(opened)) == len(opened) and total < best:
            rates = [[one + level["unit_cost"] for one in row] for row, level in opened]
            capacity = [exact(level["capacity"], stretch) for _, level in opened]
            best = min(best, total + float(serve(rates, demand, capacity)))
    return best
