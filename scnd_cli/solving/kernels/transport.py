"""The transportation problem with few sites and many customers, solved exactly.

Every customer starts at its cheapest site. Overloads then move along shortest paths between
sites, where a step from one site to another is the customer that is cheapest to hand over.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.solving.kernels.jit import kernel

_ROUNDING = 1e-10
_STEPS_PER_SLICE = 20_000_000  # The clock is read between slices.


class Transport(NamedTuple):
    cost: Floats  # Per unit, by site and customer; infinite where forbidden.
    capacity: Floats
    flow: Floats  # Out, by site and customer.
    load: Floats  # Out.
    rent: Floats  # Out: each site's price of capacity.
    members: Ints  # The first `size` of a site's row are its customers.
    size: Ints
    step_cost: Floats  # By pair of sites.
    step_customer: Ints


def solve_transport(
    cost: Floats,
    demand: Floats,
    capacity: Floats,
    limit: float = np.inf,
    check_clock: Callable[[], None] = lambda: None,
) -> tuple[float, Transport]:
    """The least cost, which is infinite if nothing is feasible or if it would reach `limit`."""
    sites = len(capacity)
    state = Transport(
        cost=cost,
        capacity=capacity,
        flow=np.zeros(cost.shape),
        load=np.zeros(sites),
        rent=np.zeros(sites),
        members=np.empty(cost.shape, np.int64),
        size=np.zeros(sites, np.int64),
        step_cost=np.empty((sites, sites)),
        step_customer=np.full((sites, sites), -1),
    )
    if not sites:
        return (np.inf if len(demand) else 0.0), state
    total = _start(state, demand, cost.argmin(axis=0))
    scratch = np.empty(sites), np.empty((3, sites), np.int64)
    paths = max(1, _STEPS_PER_SLICE // (len(demand) + sites * sites))
    for _ in range(2):  # The second round mends what rounding has done to the running loads.
        done = False
        while not done:
            check_clock()
            total, done = _relieve(state, total, float(limit), paths, *scratch)
        state.flow.sum(axis=1, out=state.load)
    return (total if total < limit else np.inf), state


@kernel
def _start(t: Transport, demand: Floats, nearest: Ints) -> float:
    total = 0.0
    for i in range(len(demand)):
        _add(t, nearest[i], i, demand[i])
        total += demand[i] * t.cost[nearest[i], i]
    return total


@kernel
def _relieve(
    t: Transport, total: float, limit: float, paths: int, distance: Floats, marks: Ints
) -> tuple[float, bool]:
    """Move overload along at most so many paths. Returns the cost, and whether that is all."""
    previous, carried, settled = marks[0], marks[1], marks[2]
    for source in range(len(t.load)):
        while t.load[source] > t.capacity[source] * (1 + _ROUNDING) and total < limit:
            if paths == 0:
                return total, False
            paths -= 1
            fill = 1 - _ROUNDING / 1000
            sink = _nearest_with_room(t, source, fill, distance, previous, settled)
            if sink < 0:  # If all are full, what is over may be the rounding of a larger load.
                fill = 1 + _ROUNDING / 4
                sink = _nearest_with_room(t, source, fill, distance, previous, settled)
            if sink < 0:
                return np.inf, True
            room = t.capacity[sink] * (1 + _ROUNDING / 2 * (fill > 1)) - t.load[sink]
            amount = min(t.load[source] - t.capacity[source], room)
            site = sink
            while site != source:
                carried[site] = t.step_customer[previous[site], site]
                amount = min(amount, t.flow[previous[site], carried[site]])
                site = previous[site]
            site = sink
            while site != source:
                i = carried[site]
                total += amount * (t.cost[site, i] - t.cost[previous[site], i])
                _add(t, site, i, amount)
                _remove(t, previous[site], i, amount)
                site = previous[site]
    return total, True


@kernel
def _nearest_with_room(
    t: Transport, source: int, fill: float, distance: Floats, previous: Ints, settled: Ints
) -> int:
    """Dijkstra's algorithm on reduced costs. Raises the rents so that the path costs nothing."""
    sites = len(t.load)
    for k in range(sites):
        distance[k], settled[k] = np.inf, 0
    site, distance[source] = source, 0.0
    while t.load[site] >= t.capacity[site] * fill:
        settled[site], closest = 1, -1
        for k in range(sites):
            if settled[k]:
                continue
            if t.step_customer[site, k] < 0:
                _find_step(t, site, k)
            length = distance[site] + max(0.0, t.step_cost[site, k] + t.rent[k] - t.rent[site])
            if length < distance[k]:
                distance[k], previous[k] = length, site
            if closest < 0 or distance[k] < distance[closest]:
                closest = k
        if closest < 0 or distance[closest] == np.inf:
            return -1
        site = closest
    for k in range(sites):
        t.rent[k] += distance[site] - distance[k] if settled[k] else 0.0
    return site


@kernel
def _find_step(t: Transport, site: int, other: int) -> None:
    least, cheapest = np.inf, len(t.flow[site])
    for position in range(t.size[site]):
        i = t.members[site, position]
        if t.cost[other, i] - t.cost[site, i] < least:
            least, cheapest = t.cost[other, i] - t.cost[site, i], i
    t.step_cost[site, other], t.step_customer[site, other] = least, cheapest


@kernel
def _add(t: Transport, site: int, i: int, amount: float) -> None:
    if t.flow[site, i] == 0:
        t.members[site, t.size[site]] = i
        t.size[site] += 1
        for k in range(len(t.load)):
            if (
                t.step_customer[site, k] >= 0
                and t.cost[k, i] - t.cost[site, i] < t.step_cost[site, k]
            ):
                t.step_cost[site, k], t.step_customer[site, k] = t.cost[k, i] - t.cost[site, i], i
    t.flow[site, i] += amount
    t.load[site] += amount


@kernel
def _remove(t: Transport, site: int, i: int, amount: float) -> None:
    t.load[site] -= amount
    t.flow[site, i] -= amount
    if t.flow[site, i] <= 1e-12 * amount:
        t.flow[site, i] = 0.0
        position = 0
        while t.members[site, position] != i:
            position += 1
        t.size[site] -= 1
        t.members[site, position] = t.members[site, t.size[site]]
        if t.size[site] == 0:
            t.load[site] = 0.0
        for k in range(len(t.load)):
            if t.step_customer[site, k] == i:
                t.step_customer[site, k] = -1  # To be found again when it is needed.
