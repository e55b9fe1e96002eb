"""Two stages: every choice of levels, with its cheapest flows."""

import itertools
import math

from differential.flows import SINK, SOURCE, STATED, cheapest_flow, exact
from differential.odd import oddify
from helpers.two_stage import random_network


def draw(rng):
    return oddify(rng, random_network(rng.getrandbits(32)))


def brute_force(document, stretch=STATED):
    def choices(kind, table, place):
        own = [row for row in document[table] if row[kind] == place["id"]]
        most = len(own) if document["parameters"]["stack_levels"] else 1
        sizes = range(place.get("force") == "open", 1 + most * (place.get("force") != "closed"))
        return [stack for size in sizes for stack in itertools.combinations(own, size)]

    sites, suppliers = document["sites"], document["suppliers"]
    places = [choices("site", "levels", one) for one in sites]
    places += [choices("supplier", "supplier_levels", one) for one in suppliers]
    ends = [(("in", one["id"]), ("out", one["id"])) for one in sites]
    ends += [(SOURCE, ("plant", one["id"])) for one in suppliers]
    arcs = [
        *(
            (("plant", r["supplier"]), ("in", r["site"]), None, r["cost"])
            for r in document["inbound"]
        ),
        *(
            (("out", r["site"]), ("to", r["customer"]), None, r["cost"])
            for r in document["outbound"]
        ),
        *((("to", r["id"]), SINK, r["demand"], 0) for r in document["customers"]),
    ]
    demand = sum(exact(row["demand"]) for row in document["customers"])

    def flows(room):
        return float(
            cheapest_flow(arcs + [(*e, r, 0) for e, r in zip(ends, room, strict=True)], demand)
        )

    best, unlimited = math.inf, flows([None] * len(ends))
    for choice in itertools.product(*places):
        fixed = sum(level["fixed_cost"] for stack in choice for level in stack)
        room = [sum(exact(level["capacity"], stretch) for level in stack) for stack in choice]
        enough = min(sum(room[: len(sites)]), sum(room[len(sites) :])) >= demand
        if enough and fixed + unlimited < best:
            best = min(best, fixed + flows(room))
    return best
