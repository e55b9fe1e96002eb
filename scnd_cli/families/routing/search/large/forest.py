"""A bound on the total length of the routes, by spanning trees (after Held and Karp, 1970).

Take all depots as one root. Without each route's last leg, a plan is a spanning tree, and the last
legs are at least as many as demand needs vehicles. Duals ask for two legs at each customer. A leg
that is not listed counts as two legs to the root, neither longer than half of it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import ROUND_OFF
from scnd_cli.families.routing.arrays import RoutingArrays, fewest_bins
from scnd_cli.families.routing.legs import ComputedLegs

_STEPS = 120
_FIRST_STEP, _LAST_STEP = 0.2, 0.005  # Of the distance to a customer's last near neighbour.
_MEMORY = 0.4  # The part of the last direction that the next one keeps.


class ListedLegs(NamedTuple):
    """The legs between each customer and its nearest others, both ways, sorted by head."""

    heads: Ints
    tails: Ints
    lengths: Floats
    near: Ints  # For each customer, the very nearest, with itself.
    reach: Floats  # By customer. No leg that is not listed is shorter, before rounding.


def listed_legs(
    legs: ComputedLegs, count: int, near: int, check_clock: Callable[[], None]
) -> ListedLegs:
    size, count = legs.customers, min(count, legs.customers)
    each = np.arange(size)
    found, apart = legs.nearest(each, each, count + 1, check_clock)
    heads, tails = _both_ways(found[:, :count])
    check_clock()
    return ListedLegs(
        heads, tails, legs[tails, heads], found[:, : min(count, near + 1)], apart[:, count]
    )


def _both_ways(near: Ints) -> tuple[Ints, Ints]:
    size, each = len(near), np.arange(len(near))[:, None]
    pairs = np.sort([each * size + near, near * size + each], axis=None)
    heads, tails = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], size)
    return heads[heads != tails], tails[heads != tails]


def least_length(
    data: RoutingArrays, legs: ComputedLegs, listed: ListedLegs, progress: Callable[[], float]
) -> float:
    """It climbs on the shortest legs until `progress` reaches 1, and proves on all listed ones."""
    each, depots = np.split(np.arange(len(legs)), [data.size])
    home = legs[each, depots[legs.nearest(each, depots, 1)[0][:, 0]]]
    home = np.minimum(home, (listed.reach - legs.shortening).clip(0) / 2)
    routes = fewest_bins(
        np.repeat(data.fleet.capacity, data.fleet.count.astype(int)), data.total_demand
    )
    heads, tails = _both_ways(listed.near)
    short = heads[heads < tails], tails[heads < tails]
    short_lengths, scale = legs[short], legs[each, listed.near[:, -1]]
    duals = best = direction = np.zeros(data.size)
    highest = -math.inf
    for step in range(_STEPS):
        if (done := max(step / _STEPS, progress())) >= 1:
            break
        value, excess = _tree(*short, short_lengths, home, routes, duals)
        if value > highest:
            highest, best = value, duals
        direction = _MEMORY * direction + (1 - _MEMORY) * excess
        size = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** done
        duals = duals + size * (scale * direction + scale.mean() * direction.sum() / (2 * routes))
    once = listed.heads < listed.tails
    return _tree(listed.heads[once], listed.tails[once], listed.lengths[once], home, routes, best)[
        0
    ]


def _tree(
    heads: Ints, tails: Ints, lengths: Floats, home: Floats, routes: int, duals: Floats
) -> tuple[float, Floats]:
    """The Lagrangian value, and by how much each customer's legs are more than two."""
    size, home, costs = len(home), home + duals, lengths + duals[heads] + duals[tails]
    useful = costs < np.maximum(home[heads], home[tails])
    ends = np.append(heads[useful], np.full(size, size)), np.append(tails[useful], np.arange(size))
    costs = np.append(costs[useful], home)
    lift = 2 * np.abs(costs).max() or 1.0  # To scipy, a cost of 0 means that there is no leg.
    tree = minimum_spanning_tree(sparse.csr_array((costs + lift, ends), (size + 1,) * 2)).tocoo()
    last = np.argpartition(home, (count := min(size, max(routes, (home < 0).sum()))) - 1)[:count]
    degree = np.bincount(np.concatenate([tree.row, tree.col, last]))[:size]
    value = (tree.data - lift).sum() + home[last].sum() - 2 * duals.sum()
    return float(value - ROUND_OFF * (size * lift + np.abs(duals).sum())), degree.astype(float) - 2
