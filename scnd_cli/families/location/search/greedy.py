"""Greedy plans, for instances that are too large for a matrix of open sites and customers."""

import math
from collections.abc import Callable

import numpy as np

from scnd_cli.core.slabs import slabs
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.families.location.costs import Cheapest
from scnd_cli.families.location.design import Design, assignment_design
from scnd_cli.families.location.search.arrays import LocationArrays
from scnd_cli.families.network.facility_options import at

_SPARE_CAPACITY = 1.2  # Of a first configuration.
_FIRST_LANES, _MOST_CELLS, _MOST_ROUNDS = 4, 400_000, 30


def scattered_configuration(data: LocationArrays, rng: np.random.Generator) -> Ints:
    """The cheapest sites of customers drawn by demand, and more if the count or demand needs it."""
    options, largest = data.options, data.largest_options()
    capacity = at(options.capacity, largest)
    drawn = np.argsort(rng.exponential(size=len(data.demand)) / data.demand)[: data.likely_open]
    usable = data.sites[largest > 0]
    rank = 2 + rng.random(len(largest))
    rank[data.costs.cheapest(1, drawn, usable).site[:, 0]] -= 1
    rank[~options.allowed[:, 0]] = 0
    order = usable[np.argsort(rank[usable], kind="stable")]
    needed = 1 + np.searchsorted(np.cumsum(capacity[order]), _SPARE_CAPACITY * data.total_demand)
    count = min(max(int(needed), int((rank < 2).sum()), options.fewest), options.most)
    if capacity[order[:count]].sum() < _SPARE_CAPACITY * data.total_demand:
        order = order[np.lexsort((-capacity[order], options.allowed[order, 0]))]
    configuration = np.zeros_like(largest)
    configuration[order[:count]] = largest[order[:count]]
    return configuration


def greedy_flows(
    data: LocationArrays,
    configuration: Ints,
    check_clock: Callable[[], None],
    capacity_dual: Floats | None = None,
) -> tuple[Design | None, float]:
    """Flows from a configuration, if any are found; and a bound on its cost with split demand.

    The customers who would lose the most by their second lane go first.
    """
    sites, options = np.flatnonzero(configuration), data.options
    room = at(options.capacity, configuration)
    if not len(sites):
        return None, math.inf
    dual = np.zeros(len(room))
    if capacity_dual is not None and data.capacitated:
        dual = at(capacity_dual, configuration)
    handling = at(options.unit, configuration) + dual
    fixed = float(at(options.fixed, configuration).sum())
    if not data.capacitated:
        site, rate = _cheapest_sites(data, sites, handling[sites], check_clock)
        return assignment_design(site), fixed + float(rate @ data.demand)
    near = data.costs.cheapest(_FIRST_LANES, data.customers, sites, handling[sites])
    least = np.minimum(near.cost[:, 0], near.beyond)
    bound = fixed + float(least @ data.demand - dual @ (room * CAPACITY_FACTOR))
    left, waiting = data.demand.copy(), data.customers
    flows: list[tuple[int, int, float]] = []
    for done in range(1, _MOST_ROUNDS):
        check_clock()
        flows += _fill(data, near, waiting, left, room)
        waiting = np.flatnonzero(left)
        if not len(waiting):
            site, customer, amount = map(np.array, zip(*flows, strict=True))
            share = amount / data.demand[customer]
            return Design(levels=site[:0], site=site, customer=customer, share=share), bound
        sites = sites[room[sites] >= left[waiting].min() if data.single_source else room[sites] > 0]
        if not len(sites):
            break
        count = min(_FIRST_LANES << done, max(_FIRST_LANES, _MOST_CELLS // len(waiting)))
        near = data.costs.cheapest(count, waiting, sites, handling[sites])
    return None, bound


def _cheapest_sites(
    data: LocationArrays, sites: Ints, handling: Floats, check_clock: Callable[[], None]
) -> tuple[Ints, Floats]:
    """Each customer's site and rate. Where the nearest may not be the cheapest, more are tried."""
    site, rate = np.zeros(len(data.demand), np.int64), np.zeros(len(data.demand))
    waiting, count = data.customers, 1
    while len(waiting):
        unsure = []
        for part in slabs(len(waiting), count):
            check_clock()
            near = data.costs.cheapest(count, own := waiting[part], sites, handling)
            site[own], rate[own] = near.site[:, 0], near.cost[:, 0]
            unsure.append(own[near.cost[:, 0] > near.beyond])
        waiting, count = np.concatenate(unsure), 4 * count
    return site, rate


def _fill(
    data: LocationArrays, near: Cheapest, customers: Ints, left: Floats, room: Floats
) -> list[tuple[int, int, float]]:
    """Serve what fits along these lanes, and take it off `left` and `room`. Returns the flows."""
    cost = np.minimum(near.cost, 2 * data.costs.dearest)
    regret = cost[:, min(1, cost.shape[1] - 1)] - cost[:, 0]
    order = np.argsort(-regret * (left[customers] if data.single_source else 1), kind="stable")
    lanes = np.where(np.isfinite(near.cost), near.site, -1)[order].tolist()
    spare, needs = [*room.tolist(), 0.0], left.tolist()
    flows = []
    for customer, sites in zip(customers[order].tolist(), lanes, strict=True):
        need = needs[customer]
        for site in sites:
            amount = min(need, spare[site])
            if amount == need or (amount > 0 and not data.single_source):
                flows.append((site, customer, amount))
                spare[site] -= amount
                if not (need := need - amount):
                    break
        needs[customer] = need
    room[:], left[:] = spare[:-1], needs
    return flows
