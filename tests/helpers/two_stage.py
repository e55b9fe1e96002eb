"""Small two-stage networks."""

import itertools
import random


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
