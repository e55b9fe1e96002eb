"""Quantity discounts: every choice of opening periods and price steps, with its cheapest flows."""

import itertools
import math
from functools import cache

from differential.flows import SINK, SOURCE, STATED, cheapest_flow, exact
from differential.odd import cells, huge, on_the_edge, spread
from helpers.discounts import tiny


def draw(rng):
    document, wide = tiny(rng.getrandbits(32)), rng.random() < 0.3
    if wide:
        spread(rng, cells(document, "demand"))
    periods = list(_demand_by_period(document).values())
    if wide or rng.random() < 0.4:
        on_the_edge(rng, cells(document, "capacity"), max(periods, key=_total).values())
    if rng.random() < 0.5:
        breakpoints = [(row, key) for row, key in cells(document, "from_quantity") if row[key]]
        on_the_edge(rng, breakpoints, rng.choice(periods).values())
    if rng.random() < 0.25:
        huge(rng, cells(document, "cost", "fixed_cost", "operating_cost", "unit_price"))
    document["prices"] = [row for one in document["suppliers"] for row in _mended(document, one)]
    return _with_distances(rng, document) if rng.random() < 0.3 else document


def _mended(document, supplier):
    """A schedule whose breakpoints differ, and whose prices never rise."""
    rows = [row for row in document["prices"] if row["supplier"] == supplier["id"]]
    starts = sorted({row["from_quantity"] for row in rows})
    prices = sorted((row["unit_price"] for row in rows), reverse=True)
    steps = zip(starts, prices, strict=False)
    return [{"supplier": supplier["id"], "from_quantity": a, "unit_price": p} for a, p in steps]


def _with_distances(rng, document):
    """Asymmetric distances in place of the outbound lanes, if none of those is forbidden."""
    if len(document["outbound"]) == len(document["sites"]) * len(document["customers"]):
        document["distances"] = [
            {"from": a, "to": b, "distance": distance}
            for row in document.pop("outbound")
            for a, b, distance in (
                (row["site"], row["customer"], row["cost"]),
                (row["customer"], row["site"], rng.randint(0, 9)),
            )
        ]
    return document


def _demand_by_period(document):
    found = {}
    for row in document["demand"]:
        found.setdefault(row["period"], {})[row["customer"]] = row["demand"]
    return found


def _total(demand):
    return sum(map(exact, demand.values()))


def _outbound(document):
    if "outbound" in document:
        return {(row["site"], row["customer"]): exact(row["cost"]) for row in document["outbound"]}
    given = {(row["from"], row["to"]): exact(row["distance"]) for row in document["distances"]}
    return {pair[::-1]: distance for pair, distance in given.items()} | given


def _lines(document, supplier):
    """Each step's price and intercept. A concave schedule is the least of these lines."""
    rows = [row for row in document["prices"] if row["supplier"] == supplier]
    paid = before = rate = 0
    for start, price in sorted((exact(r["from_quantity"]), exact(r["unit_price"])) for r in rows):
        paid, before, rate = paid + rate * (start - before), start, price
        yield price, paid - price * start


def _period_cost(document, demand, capacity):
    """With the sites open that `capacity` has."""
    suppliers, outbound = [row["id"] for row in document["suppliers"]], _outbound(document)
    demand = {customer: exact(amount) for customer, amount in demand.items() if amount}
    lanes = {(j, m): outbound[j, m] for j in capacity for m in demand if (j, m) in outbound}
    choices = []
    for lines in itertools.product(*(_lines(document, one) for one in suppliers)):
        landed = dict.fromkeys(capacity, math.inf)
        for row in document["inbound"]:
            if row["site"] in landed:
                price = lines[suppliers.index(row["supplier"])][0]
                landed[row["site"]] = min(landed[row["site"]], price + exact(row["cost"]))
        charges = sum(intercept for _, intercept in lines)
        unlimited = sum(
            amount * min([math.inf, *(landed[j] + lanes[j, m] for j in landed if (j, m) in lanes)])
            for m, amount in demand.items()
        )
        choices.append((charges + unlimited, charges, landed))
    best = math.inf
    for least, charges, landed in sorted(choices, key=lambda one: one[0]):
        if least < best and sum(capacity.values()) >= _total(demand):
            arcs = [(SOURCE, j, capacity[j], landed[j]) for j in capacity]
            arcs += [(j, m, None, cost) for (j, m), cost in lanes.items()]
            arcs += [(m, SINK, amount, 0) for m, amount in demand.items()]
            best = min(best, charges + cheapest_flow(arcs, _total(demand)))
    return best


def brute_force(document, stretch=STATED):
    sites, demand = document["sites"], _demand_by_period(document)
    never = max(demand) + 1

    @cache
    def period_cost(period, opened):
        rows = itertools.compress(sites, opened)
        capacity = {row["id"]: exact(row["capacity"], stretch) for row in rows}
        return _period_cost(document, demand[period], capacity)

    choices = [{"open": [1], "closed": [never]}.get(s["force"], range(1, never + 1)) for s in sites]
    best = math.inf
    for opening in itertools.product(*choices):
        cost = sum(
            exact(site["fixed_cost"]) + exact(site["operating_cost"]) * (never - first)
            for site, first in zip(sites, opening, strict=True)
            if first < never
        )
        for period in demand:
            if cost < best:
                cost += period_cost(period, tuple(first <= period for first in opening))
        best = min(best, cost)
    return float(best)
