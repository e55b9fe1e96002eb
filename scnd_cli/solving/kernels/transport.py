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
    """A transportation problem, with its flows and duals as they are being found."""

    cost: Floats  # Per unit, by site and customer; infinite where forbidden.
    capacity: Floats
    flow: Floats  # Out, by site and customer.
    load: Floats  # Out.
    capacity_dual: Floats  # Out, by site.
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
        capacity_dual=np.zeros(sites),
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
def _start(state: Transport, demand: Floats, nearest: Ints) -> float:
    total = 0.0
    for i in range(len(demand)):
        _add(state, nearest[i], i, demand[i])
        total += demand[i] * state.cost[nearest[i], i]
    return total


@kernel
def _relieve(
    state: Transport, total: float, limit: float, paths: int, distance: Floats, marks: Ints
) -> tuple[float, bool]:
    """Move overload along at most so many paths. Returns the cost, and whether that is all."""
    previous, carried, settled = marks[0], marks[1], marks[2]
    for source in range(len(state.load)):
        while state.load[source] > state.capacity[source] * (1 + _ROUNDING) and total < limit:
            if paths == 0:
                return total, False
            paths -= 1
            fill = 1 - _ROUNDING / 1000
            sink = _nearest_with_room(state, source, fill, distance, previous, settled)
            if sink < 0:  # If all are full, what is over may be the rounding of a larger load.
                fill = 1 + _ROUNDING / 4
                sink = _nearest_with_room(state, source, fill, distance, previous, settled)
            if sink < 0:
                return np.inf, True
            room = state.capacity[sink] * (1 + _ROUNDING / 2 * (fill > 1)) - state.load[sink]
            amount = min(state.load[source] - state.capacity[source], room)
            site = sink
            while site != source:
                carried[site] = state.step_customer[previous[site], site]
                amount = min(amount, state.flow[previous[site], carried[site]])
                site = previous[site]
            site = sink
            while site != source:
                i = carried[site]
                total += amount * (state.cost[site, i] - state.cost[previous[site], i])
                _add(state, site, i, amount)
                _remove(state, previous[site], i, amount)
                site = previous[site]
    return total, True


@kernel
def _nearest_with_room(
    state: Transport, source: int, fill: float, distance: Floats, previous: Ints, settled: Ints
) -> int:
    """Dijkstra's algorithm on reduced costs. Raises the duals so that the path costs nothing."""
    sites, dual = len(state.load), state.capacity_dual
    for k in range(sites):
        distance[k], settled[k] = np.inf, 0
    site, distance[source] = source, 0.0
    while state.load[site] >= state.capacity[site] * fill:
        settled[site], closest = 1, -1
        for k in range(sites):
            if settled[k]:
                continue
            if state.step_customer[site, k] < 0:
                _find_step(state, site, k)
            length = distance[site] + max(0.0, state.step_cost[site, k] + dual[k] - dual[site])
            if length < distance[k]:
                distance[k], previous[k] = length, site
            if closest < 0 or distance[k] < distance[closest]:
                closest = k
        if closest < 0 or distance[closest] == np.inf:
            return -1
        site = closest
    for k in range(sites):
        dual[k] += distance[site] - distance[k] if settled[k] else 0.0
    return site


@kernel
def _find_step(state: Transport, site: int, other: int) -> None:
    least, cheapest = np.inf, len(state.flow[site])
    for position in range(state.size[site]):
        i = state.members[site, position]
        if state.cost[other, i] - state.cost[site, i] < least:
            least, cheapest = state.cost[other, i] - state.cost[site, i], i
    state.step_cost[site, other], state.step_customer[site, other] = least, cheapest


@kernel
def _add(state: Transport, site: int, i: int, amount: float) -> None:
    if state.flow[site, i] == 0:
        state.members[site, state.size[site]] = i
        state.size[site] += 1
        for k in range(len(state.load)):
            step = state.cost[k, i] - state.cost[site, i]
            if state.step_customer[site, k] >= 0 and step < state.step_cost[site, k]:
                state.step_cost[site, k], state.step_customer[site, k] = step, i
    state.flow[site, i] += amount
    state.load[site] += amount


@kernel
def _remove(state: Transport, site: int, i: int, amount: float) -> None:
    state.load[site] -= amount
    state.flow[site, i] -= amount
    if state.flow[site, i] <= 1e-12 * amount:
        state.flow[site, i] = 0.0
        position = 0
        while state.members[site, position] != i:
            position += 1
        state.size[site] -= 1
        state.members[site, position] = state.members[site, state.size[site]]
        if state.size[site] == 0:
            state.load[site] = 0.0
        for k in range(len(state.load)):
            if state.step_customer[site, k] == i:
                state.step_customer[site, k] = -1  # To be found again when it is needed.
