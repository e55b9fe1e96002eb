"""Location-inventory: every partition of the customers among the sites."""

import math
from fractions import Fraction
from functools import cache
from itertools import combinations

from differential.odd import cells, huge, spread
from helpers.inventory import odd_instance


def draw(rng):
    document = odd_instance(rng.getrandbits(32))
    if rng.random() < 0.4:
        variation = [row["sd"] / (row["mean"] or 1) for row in document["demand"]]
        spread(rng, cells(document, "mean"))
        for row, ratio in zip(document["demand"], variation, strict=True):
            row["mean"] = min(row["mean"], 1e15)
            row["sd"] = row["mean"] * ratio
    if rng.random() < 0.4:
        others = rng.choice([(), ("order_cost",), ("holding_cost", "unit_value")])
        huge(rng, cells(document, "cost", "fixed_cost", *others))
    return document


def site_cost(document, site, customers):
    """Straight from the rows, with ratios as exact fractions. Infinite if it is not allowed."""
    outbound = {row["customer"]: row["cost"] for row in document["outbound"] if at(row, site)}
    inbound = [row["cost"] for row in document["inbound"] if at(row, site)]
    minor = {row["item"]: row["cost"] for row in document["item_order_costs"] if at(row, site)}
    if customers and not (inbound and outbound.keys() >= set(customers)):
        return math.inf
    alpha, beta = (document["parameters"][f"{kind}_weight"] for kind in ("transport", "inventory"))
    cost, held = site["fixed_cost"], []
    for item in document["items"]:
        rows = [r for r in document["demand"] if r["item"] == item["id"]]
        rows = [r for r in rows if r["customer"] in customers]
        shipping = sum(r["mean"] * (inbound[0] + outbound[r["customer"]]) for r in rows)
        cost += alpha * item["shipping_factor"] * shipping
        holding, mean = beta * item["holding_cost"], sum(r["mean"] for r in rows)
        variance = sum(r["sd"] ** 2 for r in rows)
        cost += holding * item["safety_factor"] * math.sqrt(site["lead_time"] * variance)
        value = item["holding_cost"] if item["unit_value"] is None else item["unit_value"]
        if mean:
            own = minor[item["id"]]
            ratio = Fraction(own) / Fraction(mean) / Fraction(value) if value else math.inf
            held.append((ratio, len(held), own, holding * mean))
    for rank, (_, _, own, holding) in enumerate(sorted(held)):
        cost += math.sqrt(2 * (own + (0 if rank else site["order_cost"])) * holding)
    return cost


def at(row, site):
    return row["site"] == site["id"]


def subsets(members):
    return (part for size in range(len(members) + 1) for part in combinations(members, size))


def brute_force(document, stretch=1):
    """The least cost over all partitions of the customers; nothing has a capacity to stretch."""
    buyers = tuple(sorted({row["customer"] for row in document["demand"] if row["mean"]}))
    sites, count = document["sites"], document["parameters"]["open_sites"]

    @cache
    def serving(position, customers):
        site = sites[position]
        if site["force"] == "closed" or (site["id"] in buyers and site["id"] not in customers):
            return math.inf
        return site_cost(document, site, customers)

    @cache
    def rest(position, left, opened):
        if position == len(sites):
            return 0 if not left and count in (None, opened) else math.inf
        closed = (
            math.inf if sites[position]["force"] == "open" else rest(position + 1, left, opened)
        )
        return min(
            closed,
            *(
                serving(position, own)
                + rest(position + 1, tuple(c for c in left if c not in own), opened + 1)
                for own in subsets(left)
            ),
        )

    return rest(0, buyers, 0)
