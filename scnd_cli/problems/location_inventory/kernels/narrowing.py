"""Bounds the value of a site's best set of customers, for a given base item and given tolls.

That value is submodular. So a customer that pays for itself in the smallest set belongs in the best
one, and one that does not in the largest set can go. Chords under the square roots bound the rest.
"""

import math
from typing import NamedTuple

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.location_inventory.arrays import Model
from scnd_cli.solving.kernels.jit import kernel, summing_kernel

OUT, FREE, IN = -1, 0, 1

# The rows of Pricing's scratch arrays, by customer, size and item; then its scalars.
REDUCED, TOLLED, COVER, NUMBER_ROWS = range(4)
SIDE, QUEUE, FLIPPED, INDEX_ROWS = range(4)
WEIGHT, LOW, HIGH, LOW_ROOT, HIGH_ROOT, CHORD, SIZE_ROWS = range(7)
OWN, OTHER, TILT, EXCESS, SHIFT, ITEM_ROWS = range(6)
FOUND, BAR, SLACK, STEPS, SCALARS = range(5)


class Pricing(NamedTuple):
    price: Floats
    owner: Ints  # The site that must serve each customer, or -1.
    banned: Bools  # By site and customer.
    possible: Bools  # By site and item: whether it can be the base item.
    value: Floats  # By site: a bound on its costs less its customers' prices.
    member: Bools  # By site and customer: the best set that was found.
    favourite: Ints  # The base item to try first at each site.
    toll: Floats  # By site, base item and other item. Any tolls of 0 or more are valid.
    numbers: Floats
    indices: Ints
    sizes: Floats
    items: Floats
    path: Ints  # The customers that were branched on. Its length limits the nodes of a search.
    path_bound: Floats
    path_toll: Floats
    state: Floats


@summing_kernel
def _pool(model: Model, queue: Ints, start: int, end: int, pooled: Floats) -> None:
    for q in range(start, end):
        for t in range(len(pooled)):
            pooled[t] += model.size[queue[q], t]


@summing_kernel
def line_up(model: Model, pricing: Pricing, base: int, toll: Floats) -> tuple[int, int]:
    """Queue the customers that must be in, then those that may pay. Returns both ends."""
    side, queue, items = pricing.indices[SIDE], pricing.indices[QUEUE], pricing.items
    rebate = 0.0
    for k in range(len(toll)):
        items[TILT, k] = toll[k] * items[OTHER, k]
        rebate += toll[k] * items[OWN, k]
    items[TILT, base] = -rebate
    tilted = False
    for k in range(len(toll)):
        tilted |= items[TILT, k] != 0
    sure = end = 0
    for i in range(len(side)):
        if side[i] == OUT:
            continue
        tolled = pricing.numbers[REDUCED, i]
        if tilted:
            for k in range(len(toll)):
                tolled += items[TILT, k] * model.size[i, k]
        if side[i] == IN or tolled < 0:
            pricing.numbers[TOLLED, i], queue[end] = tolled, i
            if side[i] == IN:
                queue[end], queue[sure] = queue[sure], i
                sure += 1
            end += 1
    pricing.state[STEPS] += len(side) * (len(toll) if tilted else 1)
    return sure, end


@summing_kernel
def _span(model: Model, pricing: Pricing, sure: int, end: int) -> float:
    """Pool the smallest and the largest set, and lay chords. Returns the value of the smallest."""
    queue, sizes = pricing.indices[QUEUE], pricing.sizes
    value = 0.0
    for q in range(sure):
        value += pricing.numbers[TOLLED, queue[q]]
    for t in range(sizes.shape[1]):
        sizes[LOW, t] = sizes[HIGH, t] = 0.0
    _pool(model, queue, 0, sure, sizes[LOW])
    _pool(model, queue, sure, end, sizes[HIGH])
    for t in range(sizes.shape[1]):
        sizes[HIGH, t] += sizes[LOW, t]
        low, high = math.sqrt(sizes[LOW, t]), math.sqrt(sizes[HIGH, t])
        sizes[LOW_ROOT, t], sizes[HIGH_ROOT, t] = low, high
        sizes[CHORD, t] = sizes[WEIGHT, t] / (low + high) if high > 0 else 0.0
        value += sizes[WEIGHT, t] * low
    pricing.state[STEPS] += 4 * (end + 1) * sizes.shape[1]
    return value


@kernel
def _sort(queue: Ints, key: Floats) -> None:
    """Shell's sort, as numba's own would allocate."""
    stride = len(queue)
    while stride > 1:
        stride = max(1, stride * 5 // 11)
        for q in range(stride, len(queue)):
            i, hole = queue[q], q
            while hole >= stride and key[queue[hole - stride]] > key[i]:
                queue[hole] = queue[hole - stride]
                hole -= stride
            queue[hole] = i


@summing_kernel
def _prefix_gain(model: Model, pricing: Pricing, sure: int, end: int) -> float:
    """A bound on what the undecided customers can add to the value of the smallest set.

    Each one's pay is shared among the square roots, in proportion to its costs on their chords. For
    a single root the best set is a prefix by pay per size, and that order is now the same for all.
    """
    queue, sizes, cover = pricing.indices[QUEUE], pricing.sizes, pricing.numbers[COVER]
    for i in queue[sure:end]:
        cost = 1e-100
        for t in range(sizes.shape[1]):
            cost += sizes[CHORD, t] * model.size[i, t]
        cover[i] = pricing.numbers[TOLLED, i] / cost
    _sort(queue[sure:end], cover)
    gain = 0.0
    for t in range(sizes.shape[1]):
        pooled, pay, least = sizes[LOW, t], 0.0, 0.0
        for i in queue[sure:end]:
            pooled += model.size[i, t]
            pay += cover[i] * (sizes[CHORD, t] * model.size[i, t])
            least = min(least, pay + sizes[WEIGHT, t] * (math.sqrt(pooled) - sizes[LOW_ROOT, t]))
        gain += least
    return gain


@summing_kernel
def narrow(model: Model, pricing: Pricing, sure: int, end: int) -> tuple[float, int, int]:
    """Settle customers by their marginal costs. Returns a bound, and the queue's new ends."""
    queue, sizes = pricing.indices[QUEUE], pricing.sizes
    while True:
        bound = smallest = _span(model, pricing, sure, end)
        undecided, q = end - sure, sure
        while q < end:
            i = queue[q]
            first = last = chord = pricing.numbers[TOLLED, i]
            for t in range(sizes.shape[1]):
                size, weight = model.size[i, t], sizes[WEIGHT, t]
                rest = math.sqrt(max(sizes[HIGH, t] - size, sizes[LOW, t]))
                first += weight * (math.sqrt(sizes[LOW, t] + size) - sizes[LOW_ROOT, t])
                last += weight * (sizes[HIGH_ROOT, t] - rest)
                chord += sizes[CHORD, t] * size
            bound += min(0.0, chord)
            if last >= 0:
                end -= 1
                queue[q] = queue[end]
                continue
            if first <= 0:
                queue[q], queue[sure] = queue[sure], i
                sure += 1
            q += 1
        if bound >= pricing.state[BAR] or not undecided:
            return bound, sure, end
        if end - sure == undecided:
            return max(bound, smallest + _prefix_gain(model, pricing, sure, end)), sure, end
