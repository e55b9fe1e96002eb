"""Small two-stage networks, and their optima by enumeration."""

import itertools
import math
import random

import numpy as np
from scipy.optimize import linprog


def random_network(seed, most=(2, 3, 4), most_levels=2):
    rng = random.Random(seed)
    suppliers, sites, customers = (
        [f"{k}" for k in range(rng.randint(-(-n // 3), n))] for n in most
    )
    kept = rng.choice([1, 1, 0.75])

    def levels(kind, ids):
        sizes = [None, 0, *(rng.uniform(1, 16) * len(customers) / len(ids) for _ in range(12))]
        return [
            {
                kind: one,
                "level": level,
                "capacity": rng.choice(sizes),
                "fixed_cost": rng.randint(0, 60),
            }
            for one in ids
            for level in range(rng.randint(1, most_levels))
        ]

    def lanes(origin, origins, target, targets):
        pairs = list(itertools.product(origins, targets))
        pairs = [pair for pair in pairs if rng.random() < kept] or pairs
        return [{origin: a, target: b, "cost": rng.randint(0, 9)} for a, b in pairs]

    return {
        "problem": "two-stage",
        "parameters": {"stack_levels": rng.random() < 0.5},
        "customers": [{"id": one, "demand": rng.randint(0, 9)} for one in customers],
        "sites": [
            {"id": one, "force": rng.choices([None, "open", "closed"], [9, 1, 1])[0]}
            for one in sites
        ],
        "suppliers": [{"id": one} for one in suppliers],
        "levels": levels("site", sites),
        "supplier_levels": levels("supplier", suppliers),
        "inbound": lanes("supplier", suppliers, "site", sites),
        "outbound": lanes("site", sites, "customer", customers),
    }


def brute_force(document):
    """Every choice of levels, with an LP for its flows."""

    def choices(kind, table, place):
        own = [row for row in document[table] if row[kind] == place["id"]]
        most = len(own) if document["parameters"]["stack_levels"] else 1
        sizes = range(place.get("force") == "open", 1 + most * (place.get("force") != "closed"))
        return [stack for size in sizes for stack in itertools.combinations(own, size)]

    def incidence(table, kind):
        lanes = [(name, row) for name in ("inbound", "outbound") for row in document[name]]
        return np.array(
            [
                [name == table and row[kind] == one["id"] for name, row in lanes]
                for one in document[f"{kind}s"]
            ],
            float,
        )

    places = [choices("site", "levels", one) for one in document["sites"]]
    places += [choices("supplier", "supplier_levels", one) for one in document["suppliers"]]
    shipped = np.vstack([incidence("outbound", "site"), incidence("inbound", "supplier")])
    balances = np.vstack(
        [
            incidence("outbound", "customer"),
            incidence("inbound", "site") - incidence("outbound", "site"),
        ]
    )
    demand = [row["demand"] for row in document["customers"]] + [0] * len(document["sites"])
    costs = [row["cost"] for row in document["inbound"] + document["outbound"]]
    best = math.inf
    for choice in itertools.product(*places):
        fixed = sum(level["fixed_cost"] for stack in choice for level in stack)
        room = [
            sum(999 if v["capacity"] is None else v["capacity"] for v in stack) for stack in choice
        ]
        if fixed < best and (flows := linprog(costs, shipped, room, balances, demand)).success:
            best = min(best, fixed + flows.fun)
    return best
