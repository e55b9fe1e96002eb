"""Delivery delay: every assignment, with each choice of steps as a flow with lower bounds."""

import itertools
import math

from differential.flows import SINK, SOURCE, STATED, cheapest_flow, exact
from differential.odd import EXCESSES, oddify
from helpers.delivery_delay import random_instance, rescaled

UNITS = [(1, 1)] * 8 + [(0.1, 1), (1000, 1), (1e-6, 1e5), (1e6, 1), (1e3, 1e-9), (1, 1e9)]


def draw(rng):
    document = rescaled(random_instance(rng.getrandbits(32)), *rng.choice(UNITS))
    if rng.random() < 0.3:
        for row in document["customers"]:
            row["demand"] *= round(rng.uniform(0.5, 1.2), rng.choice([1, 9]))
    oddify(rng, document)
    for table in ("suppliers", "levels"):  # Or else half of the networks would be infeasible.
        if rng.random() < 0.4:
            rng.choice(document[table])["capacity"] = None
    if rng.random() < 0.5:
        _breakpoints_on_the_edge(rng, document)
    document["inbound"] = [row for rows in _lanes(document).values() for row in _in_order(rows)]
    return document


def _breakpoints_on_the_edge(rng, document):
    """At or near some load, all demand, a supplier's capacity, or what that leaves of a load."""
    excesses = rng.choice([[0], EXCESSES])
    for row in document["inbound"]:
        load = sum(one["demand"] for one in document["customers"] if rng.random() < 0.7)
        supply = rng.choice(document["suppliers"])["capacity"] or 0
        total = sum(one["demand"] for one in document["customers"])
        quantity = rng.choice([load, load, total, supply, load - supply])
        if row["from_quantity"] and quantity > 0:
            row["from_quantity"] = quantity / (1 - rng.choice(excesses))


def _lanes(document):
    lanes = {}
    for row in document["inbound"]:
        lanes.setdefault((row["supplier"], row["site"]), []).append(row)
    return lanes


def _in_order(rows):
    """A lane's steps, with distinct starts and with rates that never rise."""
    starts, rates = {row["from_quantity"] for row in rows}, [row["cost"] for row in rows]
    steps = zip(sorted(starts), sorted(rates, reverse=True), strict=False)
    return [rows[0] | {"from_quantity": start, "cost": rate} for start, rate in steps]


def brute_force(document, stretch=STATED):
    """Breakpoints fall by as much as capacities are stretched."""
    customers = [row for row in document["customers"] if row["demand"]]
    sites, penalty = document["sites"], document["parameters"]["delay_penalty"]
    lanes = [[row for row in document["outbound"] if row["customer"] == c["id"]] for c in customers]
    assignments = {}
    for choice in itertools.product(*lanes):
        loads, cost = dict.fromkeys((site["id"] for site in sites), 0), 0
        for lane, customer in zip(choice, customers, strict=True):
            loads[lane["site"]] += exact(customer["demand"])
            late = max(0, lane["time"] - customer["due"])
            cost += customer["demand"] * (lane["cost"] + penalty * late)
        cost += sum(_fixed_cost(document, site, loads[site["id"]], stretch) for site in sites)
        key = tuple((site, load) for site, load in loads.items() if load)
        assignments[key] = min(cost, assignments.get(key, math.inf))
    supply = {row["id"]: exact(row["capacity"], stretch) for row in document["suppliers"]}
    steps = {
        lane: [(exact(row["from_quantity"], 2 - stretch), row["cost"]) for row in rows]
        for lane, rows in _lanes(document).items()
    }
    best = math.inf
    for loads, cost in sorted(assignments.items(), key=lambda one: one[1]):
        used = {lane: own for lane, own in steps.items() if lane[1] in dict(loads)}
        best = _with_best_steps(cost, dict(loads), supply, used, best)
    return best


def _fixed_cost(document, site, load, stretch):
    if load == 0 and site["force"] != "open":
        return 0
    levels = [row for row in document["levels"] if row["site"] == site["id"]]
    fixed = [row["fixed_cost"] for row in levels if load <= exact(row["capacity"], stretch)]
    return min(fixed if site["force"] != "closed" else [], default=math.inf)


def _with_best_steps(cost, loads, supply, steps, best):
    """The cost with freight, if below `best`. Lanes get one step each, in turn."""
    least = cost + float(_freight(loads, supply, steps)) if cost < best else best
    undecided = next((lane for lane, own in steps.items() if len(own) > 1), None)
    if least >= best or undecided is None:
        return min(least, best)
    for step in steps[undecided]:
        best = _with_best_steps(cost, loads, supply, steps | {undecided: [step]}, best)
        if best <= least:
            break
    return best


def _freight(loads, supply, steps):
    """A lane with several steps left has the least start among them, and the least rate."""
    loads, supply, arcs, cost = dict(loads), dict(supply), [], 0
    for (i, j), own in steps.items():
        start, rate = map(min, zip(*own, strict=True))
        loads[j], supply[i], cost = loads[j] - start, supply[i] - start, cost + start * exact(rate)
        arcs.append((("supplier", i), ("site", j), None, rate))
    if min([0, *loads.values(), *supply.values()]) < 0:
        return math.inf
    arcs += [(SOURCE, ("supplier", i), room, 0) for i, room in supply.items()]
    arcs += [(("site", j), SINK, rest, 0) for j, rest in loads.items()]
    return cost + cheapest_flow(arcs, sum(loads.values()))
