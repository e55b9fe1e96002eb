"""Knapsacks in which each item has a cost per unit of weight, and a negative one is a gain."""

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.solving.kernels.jit import kernel

_MOST_NODES = 3000
_LARGEST_CORE = 200
_FIRST_REACH = 0.2  # Of the greedy choice's loss.
_CELLS_PER_CHOICE = 20  # For a few items, the search is quicker than the table.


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
    rate: Floats,
    weight: Floats,
    room: float,
    price: float,
    taken: Bools,
    order: Ints,
    table: Floats,
) -> float:
    """Take whole items at the least cost. `price` is the continuous optimum's price of room.

    Returns how much dearer that is than the continuous optimum; or -1, with `taken` undefined,
    if the search would take too long. `order` is scratch space of twice the items' number, and
    `table` of any length.
    """
    # Against the continuous optimum, a choice loses the reduced cost of each item that it treats
    # differently, and the price of the room that it leaves. Only items that lose less than a known
    # choice does are in doubt. The greedy choice is poor, so the most doubtful go first, alone.
    spare, loss = room, 0.0
    for i in range(len(rate)):
        taken[i] = False
        if rate[i] + price < 0:
            if weight[i] <= spare:
                taken[i], spare = True, spare - weight[i]
            else:
                loss -= weight[i] * (rate[i] + price)
    loss += price * spare
    reach = loss * _FIRST_REACH
    for _ in range(2):
        count, core_room, known = 0, room, 0.0
        for i in range(len(rate)):
            reduced = weight[i] * (rate[i] + price)
            if not (reduced < reach or taken[i]):
                continue
            if rate[i] < 0 and (reduced > -reach or not taken[i]):
                order[count] = i
                count += 1
                known += weight[i] * rate[i] if taken[i] else 0.0
            elif taken[i]:
                core_room -= weight[i]
        found = _solve_core(rate, weight, core_room, known, taken, order, count, table)
        if found == np.inf:
            return -1.0
        loss = max(0.0, loss - (known - found))
        if loss <= reach:
            break
        reach = loss
    return loss


@kernel
def _solve_core(
    rate: Floats,
    weight: Floats,
    room: float,
    known: float,
    taken: Bools,
    order: Ints,
    count: int,
    table: Floats,
) -> float:
    """The least cost of the first `count` items of `order`. Infinite if that is too hard."""
    cells, whole = (count + 1) * (room + 1), room >= 0
    for k in range(count):
        whole &= weight[order[k]] == np.floor(weight[order[k]])
    if whole and cells <= min(len(table), _CELLS_PER_CHOICE * 2.0**count):
        return _tabulate(rate, weight, int(room), taken, order[:count], table)
    if count > _LARGEST_CORE:
        return np.inf
    for k in range(1, count):
        item, place = order[k], k
        while place > 0 and rate[order[place - 1]] > rate[item]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = item
    return _search(rate, weight, room, known, taken, order, count)


@kernel
def _tabulate(
    rate: Floats, weight: Floats, room: int, taken: Bools, items: Ints, table: Floats
) -> float:
    """Dynamic programming over whole weights. Row k holds the least costs of the first k items."""
    width = room + 1
    for used in range(width):
        table[used] = 0.0
    for k in range(len(items)):
        size, cost = int(min(weight[items[k]], width)), weight[items[k]] * rate[items[k]]
        last, row = table[k * width : (k + 1) * width], table[(k + 1) * width : (k + 2) * width]
        for used in range(size):
            row[used] = last[used]
        without, fitting = last[size:], row[size:]
        for used in range(len(fitting)):
            added = last[used] + cost
            fitting[used] = added if added < without[used] else without[used]
    least = float(table[len(items) * width + room])
    for k in range(len(items) - 1, -1, -1):
        taken[items[k]] = table[(k + 1) * width + room] < table[k * width + room]
        room -= int(weight[items[k]]) if taken[items[k]] else 0
    return least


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
