"""A lower bound on a site's best set of customers, given its base item and that rule's duals.

A set's value is submodular. So a customer that lowers it in the smallest set belongs in the best
one, and one that does not in the largest set can go. Chords under the square roots bound the rest.
"""

import math
from typing import NamedTuple

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import ROUND_OFF
from scnd_cli.problems.location_inventory.arrays import InventoryData
from scnd_cli.solving.kernels.jit import kernel, summing_kernel

OUT, FREE, IN = -1, 0, 1

# The rows of the workspace's arrays, by customer, moment and item; then its scalars. A customer's
# REDUCED cost is that of its lane less its dual. RELAXED adds the base-item rule's PENALTY.
REDUCED, RELAXED, RATIO, NUMBER_ROWS = range(4)
STATUS, QUEUE, FLIPPED, INDEX_ROWS = range(4)
WEIGHT, LOW, HIGH, LOW_ROOT, HIGH_ROOT, CHORD, MOMENT_ROWS = range(7)
BASE_FACTOR, ITEM_FACTOR, PENALTY, VIOLATION, DUAL_STEP, ITEM_ROWS = range(6)
BEST_VALUE, CUTOFF, SLACK, STEPS, SCALARS = range(5)


class SiteWorkspace(NamedTuple):
    """The inputs, results and scratch arrays of the sites' subproblems, for one thread."""

    demand_dual: Floats  # By customer.
    assigned: Ints  # The site that must serve each customer, or -1.
    banned: Bools  # By site and customer.
    may_be_base: Bools  # By site and item.
    value: Floats  # By site: a bound on its costs less its customers' duals.
    member: Bools  # By site and customer: the best set that was found.
    last_base: Ints  # The base item to try first at each site.
    rule_dual: Floats  # By site, base item and other item. Any of 0 or more are valid.
    rule_steps: int
    rule_step_size: float
    numbers: Floats
    indices: Ints
    moments: Floats
    items: Floats
    path: Ints  # The customers that were branched on. Its length limits the nodes of a search.
    path_bound: Floats
    path_dual: Floats
    state: Floats


@summing_kernel
def _pool(data: InventoryData, queue: Ints, start: int, end: int, pooled: Floats) -> None:
    for q in range(start, end):
        for t in range(len(pooled)):
            pooled[t] += data.moments[queue[q], t]


@summing_kernel
def queue_customers(
    data: InventoryData, work: SiteWorkspace, base: int, duals: Floats
) -> tuple[int, int]:
    """Queue the customers that must be in, then those that may gain. Returns both ends."""
    status, queue, items = work.indices[STATUS], work.indices[QUEUE], work.items
    base_credit = 0.0
    for k in range(len(duals)):
        items[PENALTY, k] = duals[k] * items[ITEM_FACTOR, k]
        base_credit += duals[k] * items[BASE_FACTOR, k]
    items[PENALTY, base] = -base_credit * (1 + ROUND_OFF)  # It cancels against the penalties.
    penalised = False
    for k in range(len(duals)):
        penalised |= items[PENALTY, k] != 0
    forced = end = 0
    for i in range(len(status)):
        if status[i] == OUT:
            continue
        relaxed = work.numbers[REDUCED, i]
        if penalised:
            for k in range(len(duals)):
                relaxed += items[PENALTY, k] * data.moments[i, k]
        if status[i] == IN or relaxed < 0:
            work.numbers[RELAXED, i], queue[end] = relaxed, i
            if status[i] == IN:
                queue[end], queue[forced] = queue[forced], i
                forced += 1
            end += 1
    work.state[STEPS] += len(status) * (len(duals) if penalised else 1)
    return forced, end


@summing_kernel
def _lay_chords(data: InventoryData, work: SiteWorkspace, forced: int, end: int) -> float:
    """Pool the smallest and the largest set, and lay chords. Returns the value of the smallest."""
    queue, moments = work.indices[QUEUE], work.moments
    value = 0.0
    for q in range(forced):
        value += work.numbers[RELAXED, queue[q]]
    for t in range(moments.shape[1]):
        moments[LOW, t] = moments[HIGH, t] = 0.0
    _pool(data, queue, 0, forced, moments[LOW])
    _pool(data, queue, forced, end, moments[HIGH])
    for t in range(moments.shape[1]):
        moments[HIGH, t] += moments[LOW, t]
        low, high = math.sqrt(moments[LOW, t]), math.sqrt(moments[HIGH, t])
        moments[LOW_ROOT, t], moments[HIGH_ROOT, t] = low, high
        moments[CHORD, t] = moments[WEIGHT, t] / (low + high) if high > 0 else 0.0
        value += moments[WEIGHT, t] * low
    work.state[STEPS] += 4 * (end + 1) * moments.shape[1]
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
def _prefix_gain(data: InventoryData, work: SiteWorkspace, forced: int, end: int) -> float:
    """A bound on what the undecided customers can add to the value of the smallest set.

    Each one's cost is shared among the square roots, in proportion to its costs on their chords.
    For one root the best set is a prefix by cost per unit, and that order is now the same for all.
    """
    queue, moments, ratio = work.indices[QUEUE], work.moments, work.numbers[RATIO]
    for i in queue[forced:end]:
        cost = 1e-100
        for t in range(moments.shape[1]):
            cost += moments[CHORD, t] * data.moments[i, t]
        ratio[i] = work.numbers[RELAXED, i] / cost
    _sort(queue[forced:end], ratio)
    gain = 0.0
    for t in range(moments.shape[1]):
        pooled, reduced, least = moments[LOW, t], 0.0, 0.0
        for i in queue[forced:end]:
            pooled += data.moments[i, t]
            reduced += ratio[i] * (moments[CHORD, t] * data.moments[i, t])
            stock = moments[WEIGHT, t] * (math.sqrt(pooled) - moments[LOW_ROOT, t])
            least = min(least, reduced + stock)
        gain += least
    return gain


@summing_kernel
def bound_sets(
    data: InventoryData, work: SiteWorkspace, forced: int, end: int
) -> tuple[float, int, int]:
    """Fix customers in or out by marginal costs. Returns a bound, and the queue's new ends."""
    queue, moments = work.indices[QUEUE], work.moments
    while True:
        bound = smallest = _lay_chords(data, work, forced, end)
        undecided, q = end - forced, forced
        while q < end:
            i = queue[q]
            first = last = chord = work.numbers[RELAXED, i]
            for t in range(moments.shape[1]):
                moment, weight = data.moments[i, t], moments[WEIGHT, t]
                others = moments[HIGH, t] * (1 + ROUND_OFF) - moment
                rest = math.sqrt(max(others, moments[LOW, t]))
                first += weight * (math.sqrt(moments[LOW, t] + moment) - moments[LOW_ROOT, t])
                last += weight * (moments[HIGH_ROOT, t] - rest)
                chord += moments[CHORD, t] * moment
            bound += min(0.0, chord)
            if last >= 0:
                end -= 1
                queue[q] = queue[end]
                continue
            if first <= 0:
                queue[q], queue[forced] = queue[forced], i
                forced += 1
            q += 1
        if bound >= work.state[CUTOFF] or not undecided:
            return bound, forced, end
        if end - forced == undecided:
            return max(bound, smallest + _prefix_gain(data, work, forced, end)), forced, end
