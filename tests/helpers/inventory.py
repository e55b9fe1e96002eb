"""Odd little location-inventory instances, and their optima by enumeration."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import combinations

from scnd_cli.experiment.planning.sources import GeneratorSource


def generated(generator, **settings):
    instance = GeneratorSource(generator, settings).load()
    return instance.header() | dict(instance.tables)


def design(serving):
    """A solution, from the site of each customer."""
    return {
        "sites": [{"site": site} for site in dict.fromkeys(serving.values())],
        "outbound": [{"site": site, "customer": customer} for customer, site in serving.items()],
    }


def odd_instance(seed, most_customers=6, most_sites=4):
    """With ties, zeros, missing items and lanes, `force`, counts, and numbers of any size."""
    rng = random.Random(seed)
    money, units = (rng.choice([1, 1, 1, 2.0**-20, 2.0**20]) for _ in range(2))
    customers = [f"c{i}" for i in range(rng.randint(1, most_customers))]
    names = customers + [f"s{j}" for j in range(rng.choice([0, 1, most_sites]))]
    sites = rng.sample(names, rng.randint(1, min(most_sites, len(names))))
    items = rng.sample("abcd", rng.randint(1, 4))
    sparse, cut, forced = (rng.choice([0, 0, chance]) for chance in (0.5, 0.3, 0.3))
    coarse = rng.random() < 0.5

    def some(high):
        return rng.choice([0, 1, 1, 2, 2, 4]) * high / 4 if coarse else rng.uniform(0, high)

    def demand(customer, item):
        mean = 0 if rng.random() < sparse else some(100) * units
        return {"customer": customer, "item": item, "mean": mean, "sd": mean * some(1)}

    def lanes(kind, origins, target, ends):
        rows = [{kind: a, target: b, "cost": some(4) * money} for a in origins for b in ends]
        return [row for row in rows if rng.random() >= cut] or rows[:1]

    return {
        "problem": "location-inventory",
        "parameters": {
            "transport_weight": rng.choice([0, 0.1, 1, 1]),
            "inventory_weight": rng.choice([0, 1, 1, 1, 30]),
            "open_sites": rng.choice([None, None, None, rng.randint(0, len(sites))]),
        },
        "customers": [{"id": customer} for customer in customers],
        "suppliers": [{"id": "plant"}],
        "sites": [
            {
                "id": site,
                "fixed_cost": some(200) * money * units,
                "lead_time": some(0.1),
                "order_cost": some(400) * money * units,
                "force": rng.choice(["open", "closed"]) if rng.random() < forced else None,
            }
            for site in sites
        ],
        "items": [
            {
                "id": item,
                "holding_cost": some(8) * money,
                "unit_value": rng.choice([None, some(8)]),
                "shipping_factor": rng.choice([1, some(2)]),
                "safety_factor": some(3),
            }
            for item in items
        ],
        "demand": [demand(customer, item) for customer in customers for item in items],
        "item_order_costs": [
            {"site": site, "item": item, "cost": some(40) * money * units}
            for site in sites
            for item in items
        ],
        "outbound": lanes("site", sites, "customer", customers),
        "inbound": lanes("supplier", ["plant"], "site", sites),
    }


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


def brute_force(document):
    """The least cost over all partitions of the customers; infinite if there is no solution."""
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
