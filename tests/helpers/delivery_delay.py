"""Odd little delivery-delay instances."""

import copy
import itertools
import random

from scnd_cli.core.registry import find_generator

SCALES = [(1, 1), (1, 1), (0.1, 1), (1e-6, 1e5), (1e8, 1), (1e3, 1e-9), (1, 1e9)]


def azad(customers, sites, suppliers, **options):
    generator = find_generator("azad")[1]
    sizes = {"customers": customers, "sites": sites, "suppliers": suppliers}
    return generator.generate(generator.options.parse(sizes | options))


def one_lane(demands, steps, supply=None):
    """One free site, and one supplier with these pairs of from_quantity and cost."""
    customers = [{"id": f"C{k}", "demand": one, "due": 0} for k, one in enumerate(demands)]
    return {
        "problem": "delivery-delay",
        "customers": customers,
        "sites": [{"id": "D"}],
        "suppliers": [{"id": "S", "capacity": supply}],
        "outbound": [{"site": "D", "customer": c["id"], "cost": 0, "time": 0} for c in customers],
        "inbound": [
            {"supplier": "S", "site": "D", "from_quantity": q, "cost": c} for q, c in steps
        ],
    }


def random_instance(seed, most=(3, 3, 5)):
    """In whole numbers. No two lanes need share a breakpoint, and all kinds are numbered from 0."""
    rng = random.Random(seed)
    suppliers, sites, customers = (
        [str(k) for k in range(rng.randint(-(-n // 3), n))] for n in most
    )
    demand = [rng.randint(0, 7) for _ in customers]
    kept, total = rng.choice([1, 1, 0.75]), sum(demand)

    def capacity(places):
        usual = [rng.randint(total // len(places), 2 * total // len(places) + 1) for _ in range(9)]
        return rng.choice([None, rng.randint(0, 2), *usual])

    def pairs(origins, targets):
        every = list(itertools.product(origins, targets))
        return [pair for pair in every if rng.random() < kept] or every

    def steps():
        starts = sorted({0, *(rng.randint(1, total + 1) for _ in range(rng.randint(0, 3)))})
        return zip(starts, sorted((rng.randint(0, 12) for _ in starts), reverse=True), strict=True)

    return {
        "problem": "delivery-delay",
        "parameters": {"delay_penalty": rng.choice([0, 0.5, 2])},
        "customers": [
            {"id": k, "demand": one, "due": rng.randint(0, 4)}
            for k, one in zip(customers, demand, strict=True)
        ],
        "sites": [
            {"id": j, "force": rng.choices([None, "open", "closed"], [12, 1, 1])[0]} for j in sites
        ],
        "suppliers": [{"id": i, "capacity": capacity(suppliers)} for i in suppliers],
        "levels": [
            {"site": j, "level": n, "capacity": capacity(sites), "fixed_cost": rng.randint(0, 30)}
            for j in sites
            for n in range(rng.randint(1, 3))
        ],
        "outbound": [
            {"site": j, "customer": k, "cost": rng.randint(0, 6), "time": rng.randint(0, 6)}
            for j, k in pairs(sites, customers)
        ],
        "inbound": [
            {"supplier": i, "site": j, "from_quantity": start, "cost": cost}
            for i, j in pairs(suppliers, sites)
            for start, cost in steps()
        ],
    }


def rescaled(document, quantity, rate):
    """In other units. Every plan's cost is multiplied by both factors."""
    factors = dict.fromkeys(["demand", "capacity", "from_quantity"], quantity)
    factors |= {"cost": rate, "delay_penalty": rate, "fixed_cost": quantity * rate}
    document = copy.deepcopy(document)
    tables = [rows for rows in document.values() if isinstance(rows, list)]
    for row in (document["parameters"], *itertools.chain(*tables)):
        row.update({key: row[key] * factors[key] for key in factors if row.get(key)})
    return document
