"""FasterPAM, from the package kmedoids, as a peer of `best` for the p-median. It gives no bound.

It descends from one random start after another, and keeps the best. A descent cannot be stopped,
so none is begun that the time left may not hold. `iterations` counts descents.
"""

from itertools import count
from typing import Any

import kmedoids
import numpy as np

import scnd_cli as scnd


def dissimilarities(network: Any) -> np.ndarray:
    """The costs between points, in the column order in which FasterPAM is several times faster."""
    levels, cost = network.levels, network.unit_cost
    plain = len(levels) == len(network.sites) and np.isinf(levels.capacity).all()
    free = not (levels.fixed_cost.any() or levels.unit_cost.any() or network.forced_open.any())
    if not (plain and free and 0 < (network.open_sites or 0) <= len(network.sites)):
        raise scnd.NotApplicable("this peer is for the plain p-median")
    if list(network.sites) != list(network.customers) or np.ptp(network.demand) != 0:
        raise scnd.NotApplicable(
            "FasterPAM needs each point as a site and a customer of one weight"
        )
    if cost.diagonal().any() or not (np.isfinite(cost).all() and (cost == cost.T).all()):
        raise scnd.NotApplicable("FasterPAM needs symmetric distances between all points")
    return cost.T


def tables(network: Any, found: kmedoids.KMedoidsResult) -> dict[str, Any]:
    medians = [network.sites[point] for point in found.medoids]
    pairs = zip(found.labels, network.customers, strict=True)
    return {
        "sites": [{"site": site} for site in medians],
        "outbound": [{"site": medians[label], "customer": customer} for label, customer in pairs],
    }


@scnd.method("facility-location", name="kmedoids", packages=["kmedoids"])
def kmedoids_medians(network: Any, _options: Any, context: scnd.Context) -> None:
    """FasterPAM from random starts"""
    distances, limits = dissimilarities(network), context.limits
    least, longest = np.inf, 0.0
    for descents in count(1):
        began, seed = context.elapsed, int(context.rng.integers(2**31))
        found = kmedoids.fasterpam(
            distances, network.open_sites, random_state=seed, n_cpu=limits.threads
        )
        if found.loss < least:
            least = found.loss
            context.offer(tables(network, found))
        longest = max(longest, context.elapsed - began)
        if descents == limits.iterations or context.remaining <= longest:
            break
    context.note(descents=descents)
    context.stop("iterations" if descents == limits.iterations else "time_limit")
