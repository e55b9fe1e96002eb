"""Odd little location-inventory instances."""

import random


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
