"""The pricing of clusters: a site's best set of whole customers, under subset-row cuts.

It is a 0-1 knapsack, in which taking a second of a cut's three customers costs that cut's dual.
"""

from typing import NamedTuple

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.solving.kernels.jit import kernel

_MOST_STEPS = 50_000  # For one site.


class Clusters(NamedTuple):
    """The knapsacks of all sites. A site's items are in order of gain per unit, the best first."""

    start: Ints  # Of each site's items, and then the end of the last.
    customer: Ints
    gain: Floats
    weight: Floats
    capacity: Floats  # By site.
    cut_start: Ints  # Of each customer's cuts.
    cut: Ints
    penalty: Floats  # By cut.
    met: Ints  # Scratch, at 0: how many of each cut's customers are taken.
    path: Ints  # Scratch: the items that are taken.
    best: Floats  # By site. In: the gain to beat. Out: no cluster gains more than this.
    taken: Bools  # Out, by item: the best cluster, if one was found.


@kernel
def price_clusters(clusters: Clusters) -> int:
    """Returns the steps that it took."""
    steps = 0
    for site in range(len(clusters.capacity)):
        steps += _price_site(clusters, site)
    return steps


@kernel
def _price_site(clusters: Clusters, site: int) -> int:
    """Depth first. The continuous knapsack, without the penalties to come, bounds each branch."""
    first, last, path = clusters.start[site], clusters.start[site + 1], clusters.path
    item, depth, gain, room, most = first, 0, 0.0, clusters.capacity[site], -1.0
    for steps in range(_MOST_STEPS):
        while item < last and clusters.weight[item] > room:
            item += 1
        reach, left = gain, room
        for later in range(item, last):
            share = min(1.0, left / clusters.weight[later]) * (clusters.weight[later] <= room)
            reach += share * clusters.gain[later]
            left -= share * clusters.weight[later]
            if left <= 0:
                break
        most = max(most, reach)
        forward = item < last and reach > clusters.best[site]
        if not forward:
            if depth == 0:
                return steps
            item = path[depth - 1]
        step = 1 if forward else -1
        path[depth], depth = item, depth + step
        gain += step * (clusters.gain[item] - _count(clusters, clusters.customer[item], step))
        item, room = item + 1, room - step * clusters.weight[item]
        if forward and gain > clusters.best[site]:
            clusters.best[site] = gain
            for other in range(first, last):
                clusters.taken[other] = False
            for k in range(depth):
                clusters.taken[path[k]] = True
    for k in range(depth):
        _count(clusters, clusters.customer[path[k]], -1)
    clusters.best[site] = max(clusters.best[site], most)
    return _MOST_STEPS


@kernel
def _count(clusters: Clusters, customer: int, step: int) -> float:
    """Count a customer in or out of its cuts. Returns the penalties that hang on it."""
    penalty = 0.0
    for place in range(clusters.cut_start[customer], clusters.cut_start[customer + 1]):
        cut = clusters.cut[place]
        penalty += clusters.penalty[cut] * (2 * clusters.met[cut] + step == 3)
        clusters.met[cut] += step
    return penalty
