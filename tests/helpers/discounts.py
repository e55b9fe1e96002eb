"""Odd little quantity-discount instances, and a tuned `best`."""

import itertools
import random
from functools import partial

from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.core.parsing import parse_instance
from scnd_cli.problems.quantity_discount.search.branch_and_bound import search
from scnd_cli.problems.quantity_discount.search.settings import DiscountSettings
from scnd_cli.solving.kernels.warm_up import warm_up

POOR = {"root_rounds": 1, "root_steps": 2, "node_rounds": 1, "node_steps": 3, "heuristics": False}


def search_with(document, settings, *, start=None, **limits):
    """The context after the search of `best` with these settings, with its records as `events`."""
    warm_up("quantity-discount", "best")
    instance, events = parse_instance(document).canonical, []
    network = instance.network()
    context = Context(Limits(**limits), 1, partial(instance.problem.verify, network), events.append)
    context.events = events
    if start:
        context.offer(start)
    search(network, context, DiscountSettings(**settings))
    return context


def tiny(seed):
    """With forbidden lanes, forced sites, idle periods, ties and any size of numbers."""
    draw = random.Random(seed)
    goods, money = draw.choice([1, 1, 1e-3, 1e5]), draw.choice([1, 1, 1e-3, 1e3])
    customers, sites, suppliers = (
        [f"{prefix}{n}" for n in range(draw.randint(least, most))]
        for prefix, least, most in (("C", 1, 5), ("D", 1, 4), ("S", 1, 2))
    )
    periods, lanes = draw.randint(1, 3), draw.choice([1, 1, 0.8])
    prices = []
    for supplier in suppliers:
        start, price = 0, draw.randint(10, 20)
        for _ in range(draw.randint(1, 3)):
            prices.append(
                {"supplier": supplier, "from_quantity": start * goods, "unit_price": price * money}
            )
            start, price = start + draw.randint(1, 12), max(0, price - draw.choice([0, 2, 5, 9]))

    def lane_table(first, second, origins, destinations):
        pairs = list(itertools.product(origins, destinations))
        kept = [pair for pair in pairs if draw.random() < lanes] or pairs
        return [{first: a, second: b, "cost": draw.randint(0, 9) * money} for a, b in kept]

    return {
        "problem": "quantity-discount",
        "customers": [{"id": one} for one in customers],
        "suppliers": [{"id": one} for one in suppliers],
        "sites": [
            {
                "id": one,
                "capacity": draw.choice([None, 0, *(n * goods for n in (8, 10, 13, 17, 20, 25))]),
                "fixed_cost": draw.choice([0, 10, 25, 60]) * goods * money,
                "operating_cost": draw.choice([0, 4, 15]) * goods * money,
                "force": draw.choice([None] * 10 + ["open", "closed"]),
            }
            for one in sites
        ],
        "demand": [
            {"customer": one, "period": t + 1, "demand": draw.choice([0, 1, 3, 4, 7, 10]) * goods}
            for one in customers
            for t in range(periods)
        ],
        "prices": prices,
        "inbound": lane_table("supplier", "site", suppliers, sites),
        "outbound": lane_table("site", "customer", sites, customers),
    }
