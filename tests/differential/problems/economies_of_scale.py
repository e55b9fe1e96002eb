"""Economies of scale: every assignment."""

import itertools
import math
import random

from differential.flows import exact
from differential.odd import oddify


def draw(rng):
    return oddify(rng, random_network(rng.getrandbits(32)))


def random_network(seed):
    rng = random.Random(seed)
    parameters = {"outbound_rate": 0.5, "max_distance": rng.choice([None, None, 14])}
    for part in ("operating", "building"):
        parameters[f"{part}_coefficient"] = rng.choice([0, 5, 30])
        parameters[f"{part}_exponent"] = rng.choice([0.1, 0.6, 0.8, 1])

    def places(prefix, most):
        count = rng.randint(1, most)
        return [{"id": f"{prefix}{k}", "x": rng.randint(0, 20), "y": 0} for k in range(count)]

    customers = [one | {"demand": rng.choice([0, 1, 2.5, 4, 9])} for one in places("C", 6)]
    sites = places("D", 4)
    for site in sites:
        site["capacity"] = rng.choice([None, 0, 9, 14, 25])
        site["fixed_cost"] = rng.randint(0, 30)
        site["force"] = rng.choices([None, "open", "closed"], [9, 1, 1])[0]
    return {
        "problem": "economies-of-scale",
        "parameters": parameters,
        "customers": customers,
        "sites": sites,
    }


def brute_force(document, stretch=1):
    given, sites = document["parameters"], document["sites"]
    customers = [one for one in document["customers"] if one["demand"]]

    def site_cost(site, own):
        load, lengths = (
            sum(one["demand"] for one in own),
            [abs(one["x"] - site["x"]) for one in own],
        )
        room = 0 if site["force"] == "closed" else exact(site["capacity"], stretch)
        too_far = max(lengths, default=0) > (given["max_distance"] or math.inf)
        if too_far or sum(exact(one["demand"]) for one in own) > room:
            return math.inf
        parts = ("operating", "building")
        return (
            site["fixed_cost"] * (load > 0 or site["force"] == "open")
            + sum(given[f"{p}_coefficient"] * load ** given[f"{p}_exponent"] for p in parts)
            + 0.5 * sum(length * one["demand"] for length, one in zip(lengths, own, strict=True))
        )

    return min(
        (
            sum(
                site_cost(
                    site, [one for one, j in zip(customers, choice, strict=True) if j is site]
                )
                for site in sites
            )
            for choice in itertools.product(sites, repeat=len(customers))
        ),
        default=math.inf,
    )
