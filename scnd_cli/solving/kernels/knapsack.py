"""Knapsacks in which each item has a cost per unit of weight, and a negative one is a gain."""

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.solving.kernels.jit import kernel

_MOST_NODES = 3000
_LARGEST_CORE = 200


@kernel
def critical_rate(rate: Floats, weight: Floats, count: int, room: float) -> tuple[float, float]:
    """Fill the room with the first `count` items, cheapest first, in linear time.

    Returns the rate at which it runs out, and the fraction of the items of just that rate which
    fits; infinity if all fit. Overwrites both arrays.
    """
    while count > 0:
        first, middle, last = rate[0], rate[count // 2], rate[count - 1]
        pivot = max(min(first, middle), min(max(first, middle), last))
        below = level = 0.0
        for i in range(count):
            below += weight[i] if rate[i] < pivot else 0.0
            level += weight[i] if rate[i] == pivot else 0.0
        if below <= room < below + level:
            return pivot, (room - below) / level
        cheaper = below > room
        if not cheaper:
            room = max(0.0, room - (below + level))
        kept = 0
        for i in range(count):  # Without a branch, which would be mispredicted half the time.
            own = rate[i]
            rate[kept], weight[kept] = own, weight[i]
            kept += own < pivot if cheaper else own > pivot
        count = kept
    return np.inf, 0.0


@kernel
def binary_knapsack(
    rate: Floats, weight: Floats, room: float, price: float, taken: Bools, order: Ints
) -> float:
    """Take whole items at the least cost. `price` is the continuous optimum's price of room.

    Returns how much dearer that is than the continuous optimum; or -1, with `taken` undefined,
    if the search would take too long. `order` is scratch space of twice the items' number.
    """
    # Against the continuous optimum, a choice loses the reduced cost of each item that it treats
    # differently, and the price of the room that it leaves. Only items that lose less than a
    # greedy choice does are in doubt.
    spare = room
    for i in range(len(rate)):
        taken[i] = rate[i] + price < 0 and weight[i] <= spare
        spare -= weight[i] if taken[i] else 0.0
    best = price * spare
    for i in range(len(rate)):
        if rate[i] + price < 0 and not taken[i]:
            best -= weight[i] * (rate[i] + price)
    count, core_room = 0, room
    for i in range(len(rate)):
        reduced = weight[i] * (rate[i] + price)
        if rate[i] < 0 and (abs(reduced) < best or (reduced < 0 and not taken[i])):
            if count == _LARGEST_CORE:
                return -1.0
            place = count
            while place > 0 and rate[order[place - 1]] > rate[i]:
                order[place] = order[place - 1]
                place -= 1
            order[place] = i
            count += 1
        elif taken[i]:
            core_room -= weight[i]
    greedy = 0.0
    for k in range(count):
        greedy += weight[order[k]] * rate[order[k]] if taken[order[k]] else 0.0
    found = _search(rate, weight, core_room, greedy, taken, order, count)
    return max(0.0, best - (greedy - found)) if found <= greedy else -1.0


@kernel
def _search(
    rate: Floats, weight: Floats, room: float, best: float, taken: Bools, order: Ints, count: int
) -> float:
    """Depth first over the sorted items in doubt (Horowitz and Sahni). Infinite if cut short."""
    path = order[len(rate) :]
    depth, k, cost = 0, 0, 0.0
    for _ in range(_MOST_NODES):
        end, reach, left = k, cost, room
        while end < count and weight[order[end]] <= left:
            left -= weight[order[end]]
            reach += weight[order[end]] * rate[order[end]]
            end += 1
        if reach + (left * rate[order[end]] if end < count else 0.0) < best + 1e-13 * best:
            for position in range(k, end):
                path[depth] = position
                depth += 1
            cost, room, k = reach, left, end + 1
            while k < count and weight[order[k]] > room:
                k += 1
            if k < count:
                continue
            if cost < best:
                best = cost
                for position in range(count):
                    taken[order[position]] = False
                for step in range(depth):
                    taken[order[path[step]]] = True
        if depth == 0:
            return best
        depth -= 1
        item = order[path[depth]]
        k, room, cost = path[depth] + 1, room + weight[item], cost - weight[item] * rate[item]
    return np.inf
