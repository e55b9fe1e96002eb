"""Short lists of depots for each customer, and the relaxed location problem on them.

A customer gains nothing at a depot that is not on its list, while its dual is no higher than its
share at the nearest such depot. So the Lagrangian value holds for all depots.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import ROUND_OFF
from scnd_cli.families.routing.arrays import RoutingArrays, fewest_bins
from scnd_cli.families.routing.legs import ComputedLegs
from scnd_cli.families.routing.search.covers import cheapest_cover
from scnd_cli.families.routing.search.shares import Relaxed

_MANY_DEPOTS = 40  # Where demand needs so many, a part of one more or less matters little.
_SWEEPS = 3
_FIRST_STEP, _LAST_STEP = 0.2, 0.004  # Of the mean dual at the start.


class DepotLists(NamedTuple):
    """Some depots for each customer. The first two arrays have a column for each."""

    depots: Ints
    apart: Floats  # Unrounded.
    beyond: Floats  # No other depot is nearer to the customer.


def nearest_depots(legs: ComputedLegs, count: int, check_clock: Callable[[], None]) -> DepotLists:
    customers, depots = np.split(np.arange(len(legs)), [legs.customers])
    found, apart = legs.nearest(customers, depots, min(count, len(depots)) + 1, check_clock)
    return DepotLists(found.T[:-1].copy(), apart.T[:-1].copy(), apart[:, -1].copy())


def layered_depots(
    legs: ComputedLegs, count: int, check_clock: Callable[[], None]
) -> tuple[DepotLists, Floats]:
    """Layers of depots that lie far apart. A customer lists the nearest depot of each layer.

    Also returns the distance from each depot to the next one of its layer.
    """
    customers, depots = np.split(np.arange(len(legs)), [legs.customers])
    layer, spacing, rows = _layers(legs, count, check_clock), np.empty(len(depots)), []
    for members in (np.flatnonzero(layer == one) for one in np.unique(layer)):
        check_clock()
        spacing[members] = legs.nearest(depots[members], depots[members], 2)[1][:, 1]
        found, apart = legs.nearest(customers, depots[members], 2)
        rows.append((members[found[:, 0]], *apart.T))
    own, first, second = map(np.array, zip(*rows, strict=True))
    return DepotLists(own, first, second.min(axis=0)), spacing


def _layers(legs: ComputedLegs, count: int, check_clock: Callable[[], None]) -> Ints:
    """Each depot in turn, from the most crowded, moves to the layer that is farthest from it."""
    depots = np.arange(legs.customers, len(legs))
    near, apart = legs.nearest(depots, depots, min(len(depots), 3 * count), check_clock)
    layer = np.full(len(depots), count)  # This one stands for none yet.
    for depot in np.tile(apart[:, -1].argsort(kind="stable"), _SWEEPS):
        check_clock()
        layer[depot] = count
        room = np.full(count + 1, np.inf)
        np.minimum.at(room, layer[near[depot]], apart[depot])
        layer[depot] = room[:count].argmax()
    return layer


def relaxed_on_lists(data: RoutingArrays, depots: Ints, cost: Floats, duals: Floats) -> Relaxed:
    """Each depot fills up with its best customers, and enough of the best depots open.

    A depot's value comes from the dual of its capacity, so it holds however the gains are sorted.
    """
    cells, count = np.flatnonzero(cost < duals), data.depot_count
    customer, depot = cells % data.size, depots.ravel()[cells]
    gain = (duals[customer] - cost.ravel()[cells]) / data.demand[customer]
    order = (depot - 0.5 * gain / gain.max(initial=0)).argsort()
    cells, customer, depot, gain = cells[order], customer[order], depot[order], gain[order]
    demand, capacity = data.demand[customer], data.depots.capacity
    wanted = np.bincount(depot, demand, count)
    room = (capacity + wanted.cumsum() - wanted)[depot] - demand.cumsum()
    part = (room / demand + 1).clip(0, 1)
    price = np.zeros(count)
    np.maximum.at(price, depot, gain * (part < 1))
    earned = price * capacity + np.bincount(depot, demand * (gain - price[depot]).clip(0), count)
    opened = cover(data, data.depots.fixed - earned)
    taken = np.zeros(cost.shape)
    taken.ravel()[cells] = part = part * opened[depot]
    sizes = np.abs(duals).sum() + np.abs(duals[customer]) @ part + data.depots.fixed @ opened
    value = data.constant + duals.sum() + (data.depots.fixed - earned) @ opened
    return Relaxed(float(value - ROUND_OFF * sizes), opened > 0, taken)


def cover(data: RoutingArrays, value: Floats) -> Floats:
    """How far each depot opens, for no more than any set that holds all demand."""
    capacity = data.depots.capacity
    if fewest_bins(capacity, data.total_demand) < _MANY_DEPOTS:
        return cheapest_cover(data, value).astype(float)
    order, opened = (value / capacity).argsort(), np.empty(len(value))
    opened[order] = (data.total_demand - capacity[order].cumsum()) / capacity[order] + 1
    return np.where(value < 0, 1.0, opened.clip(0, 1))


class ListAscent:
    """Subgradient steps on the duals of serving each customer once, none above `highest`."""

    def __init__(
        self, data: RoutingArrays, depots: Ints, cost: Floats, highest: Floats, opened: int
    ) -> None:
        """It starts from a guess of how many depots are `opened`."""
        self.data, self._depots, self._cost, self._highest = data, depots, cost, highest
        rank = min(len(cost), data.depot_count // opened) // 2
        fixed = np.sort(data.depots.fixed)[:opened].sum() * data.demand / data.total_demand
        self.duals = np.minimum(highest, np.partition(cost, rank, axis=0)[rank] + fixed)
        self._scale = self.duals.mean() * np.sqrt(data.demand / data.demand.mean())

    def steps(self, count: int) -> Iterator[Relaxed]:
        """The solution at each step's `duals`. Between steps, the caller may change `data`."""
        for step in np.geomspace(_FIRST_STEP, _LAST_STEP, count):
            found = relaxed_on_lists(self.data, self._depots, self._cost, self.duals)
            yield found
            unmet = (1 - found.taken.sum(axis=0)).clip(min=-1)
            self.duals = np.minimum(self._highest, self.duals + step * self._scale * unmet)
