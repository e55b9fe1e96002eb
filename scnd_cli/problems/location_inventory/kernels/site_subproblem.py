"""A site's Lagrangian subproblem: its best set of customers, given the duals of demand.

Each possible base item is searched in turn. The rule that makes it the base item is a linear
constraint for each other item, which is relaxed too. Branching on customers closes the rest.

Every set that is met is costed with its true base item, and every other set lies under a bound. So
the result is a valid bound also where the search is cut short.
"""

import math

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.location_inventory.arrays import NONE, InventoryData
from scnd_cli.problems.location_inventory.instance import TIE
from scnd_cli.problems.location_inventory.kernels.costs import SLICE, stock_cost
from scnd_cli.problems.location_inventory.kernels.site_bound import (
    BASE_FACTOR,
    BEST_VALUE,
    CHORD,
    CUTOFF,
    DUAL_STEP,
    FLIPPED,
    FREE,
    HIGH,
    HIGH_ROOT,
    IN,
    ITEM_FACTOR,
    OUT,
    QUEUE,
    REDUCED,
    RELAXED,
    SLACK,
    STATUS,
    STEPS,
    VIOLATION,
    WEIGHT,
    SiteWorkspace,
    bound_sets,
    queue_customers,
)
from scnd_cli.solving.kernels.jit import kernel, summing_kernel

_MOST_STEPS = 30 * SLICE  # After these in one call, searches stop at their first node.


@kernel
def _try_largest(data: InventoryData, work: SiteWorkspace, site: int, end: int) -> float:
    """Keep the largest set if its true value is the best. Returns its relaxed value."""
    queue, state = work.indices[QUEUE], work.state
    value, relaxed = stock_cost(data, site, work.moments[HIGH]), 0.0
    for t in range(work.moments.shape[1]):
        relaxed += work.moments[WEIGHT, t] * work.moments[HIGH_ROOT, t]
    for q in range(end):
        value += work.numbers[REDUCED, queue[q]]
        relaxed += work.numbers[RELAXED, queue[q]]
    if value < state[BEST_VALUE]:
        state[BEST_VALUE], state[CUTOFF] = value, min(state[CUTOFF], value - state[SLACK])
        work.member[site, :] = False
        for q in range(end):
            work.member[site, queue[q]] = True
    return relaxed


@kernel
def _slope(work: SiteWorkspace, base: int) -> float:
    """Note how far the largest set breaks each rule. Returns the slope along the last step."""
    items, pooled, slope = work.items, work.moments[HIGH], 0.0
    for k in range(items.shape[1]):
        allowed = items[BASE_FACTOR, k] * pooled[base]
        items[VIOLATION, k] = items[ITEM_FACTOR, k] * pooled[k] - allowed
        slope += items[VIOLATION, k] * items[DUAL_STEP, k]
    return slope


@kernel
def _step_duals(work: SiteWorkspace, duals: Floats, shortfall: float) -> float:
    """Polyak's step, which lifts the largest set to the cutoff. Returns what that set gains."""
    items, norm, gain = work.items, 0.0, 0.0
    for k in range(len(duals)):
        if items[VIOLATION, k] > 0 or duals[k] > 0:
            norm += items[VIOLATION, k] ** 2
    if norm < 1e-200:
        return 0.0
    step = work.rule_step_size * shortfall / norm
    for k in range(len(duals)):
        items[DUAL_STEP, k] = max(-duals[k], step * items[VIOLATION, k])
        duals[k] += items[DUAL_STEP, k]
        gain += items[DUAL_STEP, k] * items[VIOLATION, k]
    return gain


@kernel
def _branching_customer(data: InventoryData, work: SiteWorkspace, forced: int, end: int) -> int:
    """The largest of the undecided customers, or of those that the last step moved, or any."""
    status, queue, flipped = work.indices[STATUS], work.indices[QUEUE], work.indices[FLIPPED]
    for q in range(forced, end):
        flipped[queue[q]] = 1
    best, most, cheapest = NONE, -1.0, NONE
    for i in range(len(status)):
        if status[i] != FREE:
            continue
        if cheapest < 0 or work.numbers[REDUCED, i] < work.numbers[REDUCED, cheapest]:
            cheapest = i
        if flipped[i]:
            weight = 0.0
            for t in range(work.moments.shape[1]):
                weight += work.moments[CHORD, t] * data.moments[i, t]
            if weight > most:
                best, most = i, weight
    return best if best >= 0 else cheapest


@kernel
def _toggle_marks(work: SiteWorkspace, end: int, afresh: bool) -> None:
    """Toggle the largest set's marks, so that two calls leave the customers that differ."""
    flipped = work.indices[FLIPPED]
    if afresh:
        flipped[:] = 0
    for q in range(end):
        flipped[work.indices[QUEUE, q]] ^= 1


@kernel
def _bound_node(
    data: InventoryData, work: SiteWorkspace, site: int, base: int, duals: Floats
) -> tuple[float, int]:
    """Returns a bound on the sets that keep to each status, and a customer to branch on, if any."""
    bound, before, gain = -math.inf, 0.0, 0.0
    for _ in range(work.rule_steps):
        forced, end = queue_customers(data, work, base, duals)
        own, forced, end = bound_sets(data, work, forced, end)
        bound = max(bound, own)
        if bound >= work.state[CUTOFF]:
            return bound, NONE
        value = _try_largest(data, work, site, end)
        if bound >= work.state[CUTOFF]:
            return bound, NONE
        slope = _slope(work, base)
        if value >= work.state[CUTOFF]:  # The chords fall short, not the duals.
            _toggle_marks(work, 0, True)
            break
        if gain > 0 and slope < 0:  # Go back to where the last two sets are worth the same.
            back = min(1.0, max(0.0, (before + gain - value) / (gain - slope)))
            for k in range(len(duals)):
                duals[k] = max(0.0, duals[k] - back * work.items[DUAL_STEP, k])
            _toggle_marks(work, end, False)
            break
        _toggle_marks(work, end, True)
        before, gain = value, _step_duals(work, duals, work.state[CUTOFF] - value)
        if gain == 0:
            break
    customer = _branching_customer(data, work, forced, end)
    return (bound if customer >= 0 else math.inf), customer  # Without a choice, it was just tried.


@kernel
def _set_base(data: InventoryData, work: SiteWorkspace, site: int, base: int) -> None:
    """Set the weights, and the base-item rules: ITEM_FACTOR x D_k <= BASE_FACTOR x D_base."""
    for t in range(work.moments.shape[1]):
        work.moments[WEIGHT, t] = data.weight[site, t]
    work.moments[WEIGHT, base] += data.surcharge[site, base]
    base_ratio = data.order_ratio[site, base]
    for k in range(data.order_ratio.shape[1]):
        ratio = data.order_ratio[site, k]
        if 0 < base_ratio < math.inf and 0 < ratio < math.inf and k != base:
            work.items[BASE_FACTOR, k] = ratio / (base_ratio + ratio) * (1 + 2 * TIE)
            work.items[ITEM_FACTOR, k] = base_ratio / (base_ratio + ratio)
        else:  # Demand does not count: an item that goes first must have none.
            goes_first = ratio < base_ratio or (ratio == base_ratio and k < base)
            work.items[BASE_FACTOR, k], work.items[ITEM_FACTOR, k] = 0.0, int(goes_first)


@kernel
def _search_sets(data: InventoryData, work: SiteWorkspace, site: int, base: int) -> float:
    """Depth first, in before out. Returns a bound on the untried sets with this base item."""
    _set_base(data, work, site, base)
    status, path, duals = work.indices[STATUS], work.path, work.path_dual
    least, depth = math.inf, 0
    for nodes in range(len(path)):
        if nodes and work.state[STEPS] > _MOST_STEPS:
            break
        parent = duals[depth - 1] if depth else work.rule_dual[site, base]
        for k in range(len(parent)):
            duals[depth, k] = parent[k]
        bound, customer = _bound_node(data, work, site, base, duals[depth])
        for k in range(0 if nodes else len(parent)):
            parent[k] = duals[0, k]
        bound = max(bound, work.path_bound[depth - 1]) if depth else bound
        if customer >= 0:
            path[depth], work.path_bound[depth], status[customer] = customer, bound, IN
            depth += 1
            continue
        least = min(least, bound)
        while depth and status[path[depth - 1]] == OUT:
            depth -= 1
            status[path[depth]] = FREE
        if not depth:
            break
        status[path[depth - 1]] = OUT
    for level in range(depth):
        if status[path[level]] == IN or level == depth - 1:
            least = min(least, work.path_bound[level])
        status[path[level]] = FREE
    return least


@summing_kernel
def _without_stock(data: InventoryData, work: SiteWorkspace, site: int) -> float:
    """Set the customers' status and reduced costs. Returns the bound that ignores stock."""
    status, bound = work.indices[STATUS], 0.0
    for i in range(len(status)):
        assigned, reduced = work.assigned[i], data.lane_cost[site, i] - work.demand_dual[i]
        if work.banned[site, i] | ((assigned >= 0) & (assigned != site)):
            reduced = math.inf
        forced = (assigned == site) | (data.home[site] == i)
        status[i] = IN if forced else OUT if reduced == math.inf else FREE
        work.numbers[REDUCED, i] = reduced
        bound += reduced if forced else min(0.0, reduced)
    work.state[STEPS] += len(status)
    return bound


@kernel
def _site_value(data: InventoryData, work: SiteWorkspace, site: int, threshold: float) -> float:
    state, items = work.state, data.order_ratio.shape[1]
    stockless = _without_stock(data, work, site)
    if stockless >= threshold:
        return stockless
    state[BEST_VALUE], state[CUTOFF] = math.inf, threshold
    least, first = math.inf, work.last_base[site]
    for turn in range(items):
        base, before = (first + turn) % items, state[BEST_VALUE]
        if work.may_be_base[site, base]:
            least = min(least, _search_sets(data, work, site, base))
            if state[BEST_VALUE] < before:
                work.last_base[site] = base
    return max(stockless, min(least, float(state[BEST_VALUE])))


@kernel
def solve_sites(
    data: InventoryData, work: SiteWorkspace, sites: Ints, threshold: float, start: int
) -> int:
    """Set the values of these sites, and the members of those whose value is under the threshold.

    Returns the position from which to go on.
    """
    work.state[STEPS] = 0
    for position in range(start, len(sites)):
        site = sites[position]
        fixed = data.fixed_cost[site]
        work.value[site] = fixed + _site_value(data, work, site, threshold - fixed)
        if work.state[STEPS] > SLICE:
            return position + 1
    return len(sites)
