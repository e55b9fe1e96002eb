"""Short lists of legs for each customer, on which the forests and the q-routes are built."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.routing.arrays import RoutingArrays
from scnd_cli.families.routing.legs import ComputedLegs
from scnd_cli.families.routing.search.depot_lists import DepotLists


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
    heads, tails = both_ways(found[:, :count])
    check_clock()
    return ListedLegs(
        heads, tails, legs[tails, heads], found[:, : min(count, near + 1)], apart[:, count]
    )


def lists_from_matrix(data: RoutingArrays, near: int) -> tuple[ListedLegs, DepotLists]:
    """The legs to the `nearest` customers and to all depots, where the matrix is symmetric."""
    each, (heads, tails) = np.arange(data.size), both_ways(data.nearest)
    reach, apart = data.distance[each, data.nearest[:, -1]], data.round_trips / 2
    listed = ListedLegs(
        heads, tails, data.distance[tails, heads], data.nearest[:, : near + 1], reach
    )
    return listed, DepotLists(np.indices(apart.shape)[0], apart, np.full(data.size, np.inf))


def both_ways(near: Ints) -> tuple[Ints, Ints]:
    """The heads and tails of the legs to and from each customer's near ones, sorted by head."""
    size, each = len(near), np.arange(len(near))[:, None]
    pairs = np.sort([each * size + near, near * size + each], axis=None)
    heads, tails = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], size)
    return heads[heads != tails], tails[heads != tails]
