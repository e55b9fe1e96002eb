"""A site's subproblem: its level and its customers, at given prices.

Each level is first priced with customers that may be taken in part. A level that then comes out
best is priced again with whole customers, unless that search would be long.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.network.facility_options import ROUNDING
from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.search.lane_pricing import Lanes, freight, price_lanes
from scnd_cli.solving.kernels.jit import kernel

_CORE = 24  # The most customers that are in doubt.
# A search that is cut short leaves a step in the bound, at which the ascent can stall. That stands
# in the way of a proof, so small instances search longer.
_FEWEST_TRIES, _MOST_TRIES, _TRIES_TIMES_LANES = 3000, 400_000, 10**8

Span = tuple[float, float]  # The least and the most load.


class Pricing(NamedTuple):
    """From `value` to `doubt`, the arrays are those of the latest site."""

    allowed: Bools  # These three are the node's.
    unit_cost: Floats
    lowest: Ints
    cut: Floats  # By site: only customers below this reduced cost were needed the last time.
    value: Floats  # By option, as are the next three.
    load: Floats
    final: Bools
    shares: Floats  # And by customer.
    reduced: Floats  # Per unit, by customer.
    queue: Ints  # Customers, cheapest first.
    heap: Ints
    core: Ints  # Three rows: the customers in doubt, a subset of them, and the best subset.
    doubt: Floats  # Two rows: what it loses to treat each of them otherwise, and the load's change.
    most_tries: int  # In one search of subsets.
    tries: Ints  # Their running count.


def make_pricing(data: Arrays) -> Pricing:
    (sites, options), customers = data.allowed.shape, len(data.demand)
    return Pricing(
        allowed=data.allowed.copy(),
        unit_cost=data.unit_cost,
        lowest=np.zeros(data.rates.shape[:2], np.int64),
        cut=np.full(sites, np.inf),
        value=np.zeros(options),
        load=np.zeros(options),
        final=np.zeros(options, dtype=bool),
        shares=np.zeros((options, customers)),
        reduced=np.zeros(customers),
        queue=np.zeros(customers, np.int64),
        heap=np.zeros(customers, np.int64),
        core=np.zeros((3, _CORE + 1), np.int64),
        doubt=np.zeros((2, _CORE + 1)),
        most_tries=min(_MOST_TRIES, max(_FEWEST_TRIES, _TRIES_TIMES_LANES // data.unit_cost.size)),
        tries=np.zeros(1, np.int64),
    )


@kernel
def price_site(data: Arrays, p: Pricing, lanes: Lanes, j: int, price: Floats, whole: bool) -> int:
    """Returns the best option, whose `value`, `load` and `shares` are then set."""
    top, committed = len(p.value) - 1, 0.0
    while top > 0 and not p.allowed[j, top]:
        top -= 1
    for option in range(len(p.value)):
        p.value[option], p.load[option], p.final[option] = np.inf, 0.0, option == 0
    p.value[0] = 0.0 if p.allowed[j, 0] else np.inf
    if top > 0:
        room = data.capacity[j, top] * ROUNDING
        committed = price_lanes(lanes, j, p.lowest[j], room) / ROUNDING
        _sweep(data, p, lanes, j, top, committed, _queue_customers(data, p, j, price, room))
    while True:
        best = top
        for option in range(top - 1, -1, -1):
            best = option if p.value[option] <= p.value[best] else best
        if p.final[best] or p.value[best] == np.inf:
            return best
        p.final[best] = True
        critical = _fill(data, p, best)
        if whole and critical >= 0:
            span = max(committed, data.capacity[j, best - 1]), data.capacity[j, best] * ROUNDING
            _make_whole(data, p, lanes, span, best, critical)


@kernel
def _queue_customers(data: Arrays, p: Pricing, j: int, price: Floats, room: float) -> int:
    """Puts the cheapest customers in order until they fill the room. Returns their number."""
    for k in range(len(p.reduced)):
        p.reduced[k] = p.unit_cost[j, k] - price[k] if data.demand[k] <= room else np.inf
    while True:
        count, queued, weight, cut = 0, 0, 0.0, p.cut[j]
        for k in range(len(p.reduced)):
            p.heap[count] = k
            count += p.reduced[k] < cut
        for place in range(count // 2 - 1, -1, -1):
            _sift(p, place, count)
        while queued < count and weight <= room:
            p.queue[queued], p.heap[0] = p.heap[0], p.heap[count - queued - 1]
            queued, weight = queued + 1, weight + data.demand[p.queue[queued]]
            _sift(p, 0, count - queued)
        p.cut[j] = np.inf
        if weight > room:
            first, last = p.reduced[p.queue[0]], p.reduced[p.queue[queued - 1]]
            p.cut[j] = last + 0.15 * (last - first)
        if weight > room or cut == np.inf:
            return queued


@kernel
def _sift(p: Pricing, place: int, count: int) -> None:
    heap, key, item = p.heap, p.reduced, p.heap[place]
    while 2 * place + 1 < count:
        left, right = 2 * place + 1, min(2 * place + 2, count - 1)
        child = right if key[heap[right]] < key[heap[left]] else left
        if key[heap[child]] >= key[item]:
            break
        heap[place], place = heap[child], child
    heap[place] = item


@kernel
def _sweep(
    data: Arrays, p: Pricing, lanes: Lanes, j: int, top: int, committed: float, queued: int
) -> None:
    """Raise the load through every kink of the cost: points, customers' ends and limits."""
    point, place, load, start, served = 1, 0, 0.0, 0.0, 0.0
    now = 0.0 if committed == 0 else np.inf
    end = data.demand[p.queue[0]] if queued else 0.0
    for option in range(1, top + 1):
        least, least_load = now, load  # A smaller load would take a smaller, cheaper level.
        room = data.capacity[j, option] * ROUNDING
        while load < room and place < queued:
            edge = point * lanes.width
            reach = min(room, end, edge, committed if load < committed else np.inf)
            k, load = p.queue[place], reach
            cost = served + (data.demand[k] if load == end else load - start) * p.reduced[k]
            now = cost + freight(lanes, load) if load >= committed else np.inf
            if now < least:
                least, least_load = now, load
            point += load == edge
            if load == end:
                place, start, served = place + 1, end, cost
                end += data.demand[p.queue[place]] if place < queued else 0.0
        if p.allowed[j, option]:
            p.value[option], p.load[option] = data.fixed[j, option] + least, least_load


@kernel
def _fill(data: Arrays, p: Pricing, option: int) -> int:
    """Sets the shares that make up the option's load. Returns who is taken in part, or -1."""
    shares, place, end = p.shares[option], 0, 0.0
    for k in range(len(shares)):
        shares[k] = 0.0
    while end < p.load[option]:
        k = p.queue[place]
        if end + data.demand[k] > p.load[option]:
            shares[k] = (p.load[option] - end) / data.demand[k]
            return int(k)
        shares[k], place, end = 1.0, place + 1, end + data.demand[k]
    return -1


@kernel
def _make_whole(
    data: Arrays, p: Pricing, lanes: Lanes, span: Span, option: int, critical: int
) -> None:
    """Start from the customers before the critical one, and try treating a few otherwise.

    With r the critical reduced cost, each such customer loses demand x |reduced cost - r|. The
    rest of the cost is freight(load) + r x load, of which `floor` is the least.
    """
    shares, rate = p.shares[option], p.reduced[critical]
    part, shares[critical] = shares[critical], 0.0
    load = p.load[option] - part * data.demand[critical]
    floor = min(_tilted(lanes, span, rate, span[0]), _tilted(lanes, span, rate, span[1]))
    for point in range(int(span[0] / lanes.width) + 1, int(span[1] / lanes.width) + 1):
        floor = min(floor, lanes.total[point] + rate * point * lanes.width)
    count, reach = _find_core(data, p, lanes, shares, span, rate, load, floor)
    least, size = _best_subset(p, lanes, span, rate, load, floor, reach, count)
    if not least <= floor + reach < np.inf:
        shares[critical] = part
        return
    p.value[option] += least - (freight(lanes, p.load[option]) + rate * p.load[option])
    for place in p.core[2, :size]:
        shares[p.core[0, place]] = 1 - shares[p.core[0, place]]
        load += p.doubt[1, place]
    p.load[option] = max(0.0, load)


@kernel
def _tilted(lanes: Lanes, span: Span, rate: float, load: float) -> float:
    within = span[0] - span[1] * (ROUNDING - 1) <= load <= span[1]
    return freight(lanes, max(0.0, load)) + rate * load if within else np.inf


@kernel
def _find_core(
    data: Arrays,
    p: Pricing,
    lanes: Lanes,
    shares: Floats,
    span: Span,
    rate: float,
    load: float,
    floor: float,
) -> tuple[int, float]:
    """Lists those who lose least, in order. Returns their number, and what others must lose."""
    count, reach = 0, min(_tilted(lanes, span, rate, load) - floor, 1e300) * ROUNDING
    core, losses, changes = p.core[0], p.doubt[0], p.doubt[1]
    for k in range(len(shares)):
        loss = data.demand[k] * abs(p.reduced[k] - rate)
        if loss < reach:
            change = -data.demand[k] if shares[k] else data.demand[k]
            reach = min(
                reach, (loss + _tilted(lanes, span, rate, load + change) - floor) * ROUNDING
            )
            place = count
            while place > 0 and losses[place - 1] > loss:
                core[place], losses[place] = core[place - 1], losses[place - 1]
                changes[place], place = changes[place - 1], place - 1
            core[place], losses[place], changes[place] = k, loss, change
            if count == _CORE:
                reach = min(reach, losses[_CORE])
            count = min(count + 1, _CORE)
    return count, reach


@kernel
def _best_subset(
    p: Pricing,
    lanes: Lanes,
    span: Span,
    rate: float,
    load: float,
    floor: float,
    reach: float,
    count: int,
) -> tuple[float, int]:
    """Depth first. Returns the least cost and the size of its subset; infinity if cut short."""
    path, losses, changes = p.core[1], p.doubt[0], p.doubt[1]
    least, size, depth, place, lost = _tilted(lanes, span, rate, load), 0, 0, 0, 0.0
    for _ in range(p.most_tries):
        p.tries[0] += 1
        if place < count and lost + losses[place] < min(reach, least - floor):
            path[depth], lost, load = place, lost + losses[place], load + changes[place]
            depth += 1
            cost = lost + _tilted(lanes, span, rate, load)
            if cost < least:
                least, size = cost, depth
                for step in range(depth):
                    p.core[2, step] = path[step]
        elif depth == 0:
            return least, size
        else:
            depth -= 1
            place = path[depth]
            lost, load = lost - losses[place], load - changes[place]
        place += 1
    return np.inf, 0
