"""A site's Lagrangian subproblem: its level and its customers, at given duals.

Each level is first priced with customers that may be taken in part. A level that then comes out
best is priced again with whole customers, unless that search would be long.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR, ROUND_OFF
from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.search.freight_grid import FreightGrid, freight, price_lanes
from scnd_cli.solving.kernels.jit import kernel

# A search that is cut short leaves a step in the bound, at which the ascent can stall. That stands
# in the way of a proof, so small instances search longer.
_FEWEST_TRIES, _MOST_TRIES, _TRIES_TIMES_LANES = 3000, 400_000, 10**8
_MARGIN = 1 + 1e-9  # On the reach of a core, so that it includes the customer who sets it.

Span = tuple[float, float, float]  # The least and the most load, and the critical reduced cost.


class Core(NamedTuple):
    """The core of a knapsack: the customers whom it costs least to treat otherwise, in order."""

    members: Ints
    loss: Floats  # Of treating each one otherwise.
    change: Floats  # In the load.
    subset: Ints  # Of places in the core, as is the next.
    best: Ints
    before: Floats  # By depth of the subset: the loss and the load, which subtracting would blur.
    most_tries: int  # In one search of subsets.
    tries: Ints  # Their running count.


class SitePricing(NamedTuple):
    """The sites' subproblems. From `value` on, the arrays are those of the latest site."""

    allowed: Bools  # These three are the node's.
    unit_cost: Floats
    lowest: Ints
    single_source: bool  # Whether sites take whole customers, which is tighter and slower.
    grid: FreightGrid
    threshold: Floats  # By site: only customers below this reduced cost were needed the last time.
    value: Floats  # By option, as are the next three.
    load: Floats
    final: Bools
    shares: Floats  # And by customer.
    reduced: Floats  # Per unit, by customer.
    queue: Ints  # Customers, cheapest first.
    heap: Ints
    core: Core


def make_pricing(data: Arrays, grid: FreightGrid, core_size: int) -> SitePricing:
    (sites, options), customers = data.allowed.shape, len(data.demand)
    members, subset, best = np.zeros((3, core_size + 1), np.int64)
    loss, change = np.zeros((2, core_size + 1))
    before, tries = np.zeros((core_size + 1, 2)), np.zeros(1, np.int64)
    most_tries = min(_MOST_TRIES, max(_FEWEST_TRIES, _TRIES_TIMES_LANES // data.unit_cost.size))
    return SitePricing(
        allowed=data.allowed,
        unit_cost=data.unit_cost,
        lowest=np.zeros(data.rates.shape[:2], np.int64),
        single_source=True,
        grid=grid,
        threshold=np.full(sites, np.inf),
        value=np.zeros(options),
        load=np.zeros(options),
        final=np.zeros(options, dtype=bool),
        shares=np.zeros((options, customers)),
        reduced=np.zeros(customers),
        queue=np.zeros(customers, np.int64),
        heap=np.zeros(customers, np.int64),
        core=Core(members, loss, change, subset, best, before, most_tries, tries),
    )


@kernel
def price_site(data: Arrays, pricing: SitePricing, site: int, duals: Floats) -> int:
    """Returns the best option, whose `value`, `load` and `shares` are then set."""
    value, capacity, committed = pricing.value, data.capacity[site], 0.0
    top = len(value) - 1
    while top > 0 and not pricing.allowed[site, top]:
        top -= 1
    for option in range(len(value)):
        value[option], pricing.load[option], pricing.final[option] = np.inf, 0.0, option == 0
    value[0] = 0.0 if pricing.allowed[site, 0] else np.inf
    if top > 0:
        room = capacity[top] * CAPACITY_FACTOR
        committed = price_lanes(pricing.grid, site, pricing.lowest[site], room)
        _sweep(data, pricing, site, top, committed, _queue(data, pricing, site, duals, room))
    while True:
        best = top
        for option in range(top - 1, -1, -1):
            best = option if value[option] <= value[best] else best
        if pricing.final[best] or value[best] == np.inf:
            return best
        pricing.final[best] = True
        critical = _fill(data, pricing, best)
        if pricing.single_source and critical >= 0:
            least, most = max(committed, capacity[best - 1]), capacity[best] * CAPACITY_FACTOR
            _single_source(data, pricing, (least, most, pricing.reduced[critical]), best, critical)


@kernel
def _queue(data: Arrays, pricing: SitePricing, site: int, duals: Floats, room: float) -> int:
    """Puts the cheapest customers in order until they fill the room. Returns their number."""
    reduced, queue, heap = pricing.reduced, pricing.queue, pricing.heap
    for k in range(len(reduced)):
        reduced[k] = pricing.unit_cost[site, k] - duals[k] if data.demand[k] <= room else np.inf
    while True:
        count, queued, weight, threshold = 0, 0, 0.0, pricing.threshold[site]
        for k in range(len(reduced)):
            heap[count] = k
            count += reduced[k] < threshold
        for place in range(count // 2 - 1, -1, -1):
            _sift(heap, reduced, place, count)
        while queued < count and weight <= room:
            queue[queued], heap[0] = heap[0], heap[count - queued - 1]
            queued, weight = queued + 1, weight + data.demand[queue[queued]]
            _sift(heap, reduced, 0, count - queued)
        pricing.threshold[site] = np.inf
        if weight > room:
            first, last = reduced[queue[0]], reduced[queue[queued - 1]]
            pricing.threshold[site] = last + 0.15 * (last - first)
        if weight > room or threshold == np.inf:
            return queued


@kernel
def _sift(heap: Ints, key: Floats, place: int, count: int) -> None:
    item = heap[place]
    while 2 * place + 1 < count:
        left, right = 2 * place + 1, min(2 * place + 2, count - 1)
        child = right if key[heap[right]] < key[heap[left]] else left
        if key[heap[child]] >= key[item]:
            break
        heap[place], place = heap[child], child
    heap[place] = item


@kernel
def _sweep(
    data: Arrays, pricing: SitePricing, site: int, top: int, committed: float, queued: int
) -> None:
    """Raise the load through every kink of the cost: points, customers' ends and limits."""
    point, place, load, start, served = 1, 0, 0.0, 0.0, 0.0
    now = 0.0 if committed == 0 else np.inf
    end = data.demand[pricing.queue[0]] if queued else 0.0
    for option in range(1, top + 1):
        least, least_load = now, load  # A smaller load would take a smaller, cheaper level.
        room = data.capacity[site, option] * CAPACITY_FACTOR
        while load < room and place < queued:
            edge = point * pricing.grid.width
            reach = min(room, end, edge, committed if load < committed else np.inf)
            k, load = pricing.queue[place], reach
            cost = served + (data.demand[k] if load == end else load - start) * pricing.reduced[k]
            now = cost + freight(pricing.grid, load) if load >= committed else np.inf
            if now < least:
                least, least_load = now, load
            point += load == edge
            if load == end:
                place, start, served = place + 1, end, cost
                end += data.demand[pricing.queue[place]] if place < queued else 0.0
        if pricing.allowed[site, option]:
            pricing.value[option] = data.fixed[site, option] + least
            pricing.load[option] = least_load


@kernel
def _fill(data: Arrays, pricing: SitePricing, option: int) -> int:
    """Sets the shares that make up the option's load. Returns who is taken in part, or -1."""
    shares, place, end = pricing.shares[option], 0, 0.0
    for k in range(len(shares)):
        shares[k] = 0.0
    while end < pricing.load[option]:
        k = pricing.queue[place]
        if end + data.demand[k] > pricing.load[option]:
            shares[k] = (pricing.load[option] - end) / data.demand[k]
            return int(k)
        shares[k], place, end = 1.0, place + 1, end + data.demand[k]
    return -1


@kernel
def _single_source(
    data: Arrays, pricing: SitePricing, span: Span, option: int, critical: int
) -> None:
    """Start from the customers before the critical one, and try treating a few otherwise.

    With r the critical reduced cost, each such customer loses demand x |reduced cost - r|. The
    rest of the cost is the load's, freight(load) + r x load, which is at least `bound`.
    """
    grid, core, shares, rate = pricing.grid, pricing.core, pricing.shares[option], span[2]
    part, shares[critical] = shares[critical], 0.0
    load = pricing.load[option] - part * data.demand[critical]
    bound = min(_load_cost(grid, span, span[0]), _load_cost(grid, span, span[1]))
    for point in range(int(span[0] / grid.width) + 1, int(span[1] / grid.width) + 1):
        bound = min(bound, grid.total[point] + rate * point * grid.width)
    count, reach = _find_core(data, pricing, shares, span, load, bound)
    least, size = _best_subset(pricing, span, load, bound, reach, count)
    if not least <= bound + reach < np.inf:
        shares[critical] = part
        return
    fractional_cost = freight(grid, pricing.load[option]) + rate * pricing.load[option]
    pricing.value[option] += least - fractional_cost - ROUND_OFF * abs(rate) * span[1]
    for place in core.best[:size]:
        shares[core.members[place]] = 1 - shares[core.members[place]]
        load += core.change[place]
    pricing.load[option] = max(0.0, load)


@kernel
def _load_cost(grid: FreightGrid, span: Span, load: float) -> float:
    least, most, rate = span
    error = ROUND_OFF * most  # Of a load, which at a huge rate would be worth much.
    within = least - error <= load <= most
    return freight(grid, max(0.0, load - error)) + rate * load if within else np.inf


@kernel
def _find_core(
    data: Arrays, pricing: SitePricing, shares: Floats, span: Span, load: float, bound: float
) -> tuple[int, float]:
    """Lists those who lose least, in order. Returns their number, and what others must lose."""
    members, losses, changes = pricing.core.members, pricing.core.loss, pricing.core.change
    grid, most = pricing.grid, len(members) - 1
    count, reach = 0, min(_load_cost(grid, span, load) - bound, 1e300) * _MARGIN
    for k in range(len(shares)):
        loss = data.demand[k] * abs(pricing.reduced[k] - span[2])
        if loss < reach:
            change = -data.demand[k] if shares[k] else data.demand[k]
            reach = min(reach, (loss + _load_cost(grid, span, load + change) - bound) * _MARGIN)
            place = count
            while place > 0 and losses[place - 1] > loss:
                members[place], losses[place] = members[place - 1], losses[place - 1]
                changes[place], place = changes[place - 1], place - 1
            members[place], losses[place], changes[place] = k, loss, change
            if count == most:
                reach = min(reach, losses[most])
            count = min(count + 1, most)
    return count, reach


@kernel
def _best_subset(
    pricing: SitePricing, span: Span, load: float, bound: float, reach: float, count: int
) -> tuple[float, int]:
    """Depth first. Returns the least cost and the size of its subset; infinity if cut short."""
    grid, core = pricing.grid, pricing.core
    least, size, depth, place, lost = _load_cost(grid, span, load), 0, 0, 0, 0.0
    for _ in range(core.most_tries):
        core.tries[0] += 1
        if place < count and lost + core.loss[place] < min(reach, least - bound):
            core.before[depth, 0], core.before[depth, 1] = lost, load
            lost, load = lost + core.loss[place], load + core.change[place]
            core.subset[depth], depth = place, depth + 1
            cost = lost + _load_cost(grid, span, load)
            if cost < least:
                least, size = cost, depth
                for step in range(depth):
                    core.best[step] = core.subset[step]
        elif depth == 0:
            return least, size
        else:
            depth -= 1
            place = core.subset[depth]
            lost, load = core.before[depth, 0], core.before[depth, 1]
        place += 1
    return np.inf, 0
