"""The best set of customers for one site, when each customer pays a price for being served.

Each possible base item is searched in turn. The rule that makes it the base item is a linear
constraint for each other item, which a toll prices. Branching on customers closes the rest.

Every set that is met is priced with its true base item, and every other set lies under a bound. So
the result is a valid bound also where the search is cut short.
"""

import math

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.location_inventory.arrays import NONE, Model
from scnd_cli.problems.location_inventory.instance import TIE
from scnd_cli.problems.location_inventory.kernels.costs import SLICE, stock_cost
from scnd_cli.problems.location_inventory.kernels.narrowing import (
    BAR,
    CHORD,
    EXCESS,
    FLIPPED,
    FOUND,
    FREE,
    HIGH,
    HIGH_ROOT,
    IN,
    OTHER,
    OUT,
    OWN,
    QUEUE,
    REDUCED,
    SHIFT,
    SIDE,
    SLACK,
    STEPS,
    TOLLED,
    WEIGHT,
    Pricing,
    line_up,
    narrow,
)
from scnd_cli.solving.kernels.jit import kernel, summing_kernel

_TOLL_STEPS = 4
_OVERSTEP = 1.3
_MOST_STEPS = 30 * SLICE  # After these in one call, searches stop at their first node.


@kernel
def _try_largest(model: Model, pricing: Pricing, site: int, end: int) -> float:
    """Keep the largest set if its true value is the best. Returns its value under the tolls."""
    queue, state = pricing.indices[QUEUE], pricing.state
    true, tolled = stock_cost(model, site, pricing.sizes[HIGH]), 0.0
    for t in range(pricing.sizes.shape[1]):
        tolled += pricing.sizes[WEIGHT, t] * pricing.sizes[HIGH_ROOT, t]
    for q in range(end):
        true += pricing.numbers[REDUCED, queue[q]]
        tolled += pricing.numbers[TOLLED, queue[q]]
    if true < state[FOUND]:
        state[FOUND], state[BAR] = true, min(state[BAR], true - state[SLACK])
        for i in range(len(queue)):
            pricing.member[site, i] = False
        for q in range(end):
            pricing.member[site, queue[q]] = True
    return tolled


@kernel
def _slope(pricing: Pricing, base: int) -> float:
    """Note how far the largest set breaks each rule. Returns the slope along the last shift."""
    items, pooled, slope = pricing.items, pricing.sizes[HIGH], 0.0
    for k in range(items.shape[1]):
        items[EXCESS, k] = items[OTHER, k] * pooled[k] - items[OWN, k] * pooled[base]
        slope += items[EXCESS, k] * items[SHIFT, k]
    return slope


@kernel
def _shift_tolls(pricing: Pricing, toll: Floats, shortfall: float) -> float:
    """Polyak's step, which lifts the largest set over the bar. Returns what that set gains."""
    items, norm, gain = pricing.items, 0.0, 0.0
    for k in range(len(toll)):
        if items[EXCESS, k] > 0 or toll[k] > 0:
            norm += items[EXCESS, k] ** 2
    if norm < 1e-200:
        return 0.0
    for k in range(len(toll)):
        items[SHIFT, k] = max(-toll[k], _OVERSTEP * shortfall / norm * items[EXCESS, k])
        toll[k] += items[SHIFT, k]
        gain += items[SHIFT, k] * items[EXCESS, k]
    return gain


@kernel
def _weightiest(model: Model, pricing: Pricing, sure: int, end: int) -> int:
    """The largest of the undecided customers, or of those that the last shift moved, or any."""
    side, queue, flipped = pricing.indices[SIDE], pricing.indices[QUEUE], pricing.indices[FLIPPED]
    for q in range(sure, end):
        flipped[queue[q]] = 1
    best, most, spare = NONE, -1.0, NONE
    for i in range(len(side)):
        if side[i] != FREE:
            continue
        if spare < 0 or pricing.numbers[REDUCED, i] < pricing.numbers[REDUCED, spare]:
            spare = i
        if flipped[i]:
            weight = 0.0
            for t in range(pricing.sizes.shape[1]):
                weight += pricing.sizes[CHORD, t] * model.size[i, t]
            if weight > most:
                best, most = i, weight
    return best if best >= 0 else spare


@kernel
def _mark(pricing: Pricing, end: int, afresh: bool) -> None:
    """Toggle the largest set's marks, so that two calls leave the customers that differ."""
    flipped = pricing.indices[FLIPPED]
    for i in range(len(flipped) if afresh else 0):
        flipped[i] = 0
    for q in range(end):
        flipped[pricing.indices[QUEUE, q]] ^= 1


@kernel
def _node(model: Model, pricing: Pricing, site: int, base: int, toll: Floats) -> tuple[float, int]:
    """Returns a bound on the sets that keep to the sides, and a customer to branch on, if any."""
    bound, before, gain = -math.inf, 0.0, 0.0
    for _ in range(_TOLL_STEPS):
        sure, end = line_up(model, pricing, base, toll)
        own, sure, end = narrow(model, pricing, sure, end)
        bound = max(bound, own)
        if bound >= pricing.state[BAR]:
            return bound, NONE
        value = _try_largest(model, pricing, site, end)
        if bound >= pricing.state[BAR]:
            return bound, NONE
        slope = _slope(pricing, base)
        if value >= pricing.state[BAR]:  # It is the chords that fall short, not the tolls.
            _mark(pricing, 0, True)
            break
        if gain > 0 and slope < 0:  # Go back to where the last two sets are worth the same.
            back = min(1.0, max(0.0, (before + gain - value) / (gain - slope)))
            for k in range(len(toll)):
                toll[k] = max(0.0, toll[k] - back * pricing.items[SHIFT, k])
            _mark(pricing, end, False)
            break
        _mark(pricing, end, True)
        before, gain = value, _shift_tolls(pricing, toll, pricing.state[BAR] - value)
        if gain == 0:
            break
    customer = _weightiest(model, pricing, sure, end)
    return (bound if customer >= 0 else math.inf), customer  # Without a choice, it was just tried.


@kernel
def _set_base(model: Model, pricing: Pricing, site: int, base: int) -> None:
    """The weights with this base item, and its rules: OTHER x D_k <= OWN x D_base."""
    for t in range(pricing.sizes.shape[1]):
        pricing.sizes[WEIGHT, t] = model.weight[site, t]
    pricing.sizes[WEIGHT, base] += model.surcharge[site, base]
    mine = model.rank[site, base]
    for k in range(model.rank.shape[1]):
        theirs = model.rank[site, k]
        if 0 < mine < math.inf and 0 < theirs < math.inf and k != base:
            own, other = theirs / (mine + theirs) * (1 + 2 * TIE), mine / (mine + theirs)
        else:  # Demand does not count: an item that goes first must have none.
            own, other = 0.0, 1.0 if theirs < mine or (theirs == mine and k < base) else 0.0
        pricing.items[OWN, k], pricing.items[OTHER, k] = own, other


@kernel
def _search(model: Model, pricing: Pricing, site: int, base: int) -> float:
    """Depth first, in before out. Returns a bound on the untried sets with this base item."""
    _set_base(model, pricing, site, base)
    side, path, tolls = pricing.indices[SIDE], pricing.path, pricing.path_toll
    floor, depth = math.inf, 0
    for nodes in range(len(path)):
        if nodes and pricing.state[STEPS] > _MOST_STEPS:
            break
        parent = tolls[depth - 1] if depth else pricing.toll[site, base]
        for k in range(len(parent)):
            tolls[depth, k] = parent[k]
        bound, customer = _node(model, pricing, site, base, tolls[depth])
        for k in range(0 if nodes else len(parent)):
            parent[k] = tolls[0, k]
        bound = max(bound, pricing.path_bound[depth - 1]) if depth else bound
        if customer >= 0:
            path[depth], pricing.path_bound[depth], side[customer] = customer, bound, IN
            depth += 1
            continue
        floor = min(floor, bound)
        while depth and side[path[depth - 1]] == OUT:
            depth -= 1
            side[path[depth]] = FREE
        if not depth:
            break
        side[path[depth - 1]] = OUT
    for level in range(depth):
        if side[path[level]] == IN or level == depth - 1:
            floor = min(floor, pricing.path_bound[level])
        side[path[level]] = FREE
    return floor


@summing_kernel
def _without_stock(model: Model, pricing: Pricing, site: int) -> float:
    """Set the customers' sides and reduced costs. Returns the bound that ignores stock."""
    side, bound = pricing.indices[SIDE], 0.0
    for i in range(len(side)):
        owner, reduced = pricing.owner[i], model.lane[site, i] - pricing.price[i]
        if pricing.banned[site, i] | ((owner >= 0) & (owner != site)):
            reduced = math.inf
        tied = (owner == site) | (model.home[site] == i)
        side[i] = IN if tied else OUT if reduced == math.inf else FREE
        pricing.numbers[REDUCED, i] = reduced
        bound += reduced if tied else min(0.0, reduced)
    pricing.state[STEPS] += len(side)
    return bound


@kernel
def _site_value(model: Model, pricing: Pricing, site: int, threshold: float) -> float:
    state, items = pricing.state, model.rank.shape[1]
    plain = _without_stock(model, pricing, site)
    if plain >= threshold:
        return plain
    state[FOUND], state[BAR] = math.inf, threshold
    floor, first = math.inf, pricing.favourite[site]
    for turn in range(items):
        base, found = (first + turn) % items, state[FOUND]
        if pricing.possible[site, base]:
            floor = min(floor, _search(model, pricing, site, base))
            if state[FOUND] < found:
                pricing.favourite[site] = base
    return max(plain, min(floor, float(state[FOUND])))


@kernel
def price_sites(model: Model, pricing: Pricing, sites: Ints, threshold: float, start: int) -> int:
    """Set the values of these sites, and the members of those whose value is under the threshold.

    Returns the position from which to go on.
    """
    pricing.state[STEPS] = 0
    for position in range(start, len(sites)):
        site = sites[position]
        fixed = model.fixed[site]
        pricing.value[site] = fixed + _site_value(model, pricing, site, threshold - fixed)
        if pricing.state[STEPS] > SLICE:
            return position + 1
    return len(sites)
