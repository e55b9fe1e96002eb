"""Ruin and recreate under annealing, with the string removals of Christiaens and Vanden Berghe.

Vehicles and depots may be overfilled, at prices that follow how often they are.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.routing.search.kernels.routes import (
    NONE,
    Network,
    Records,
    State,
    add_up,
    appraise,
    copy_changes,
    copy_state,
    mark_changed,
    measure,
    record,
    rehome,
    running_cost,
)
from scnd_cli.solving.kernels.jit import inlined_kernel, kernel

_MEAN_REMOVED, _LONGEST_STRING = 10, 10
_BLINK = 0.01  # The chance of overlooking a position.
_FRESH_ROUTE = 0.05  # The chance that the first customer to return must start a route.
_WHOLE_ROUTE = 0.02  # The chance that the first string is its whole route.
_WIDE = 0.03  # The chance that a step looks at all routes and depots, and not just those nearby.
_NEIGHBOURS = 20  # The customers whose routes are nearby.
_URGENT_RISE = 1.005  # Until a feasible plan is met.
_PRICE_RANGE = 1e12
_BETTER = 1 - 1e-11  # Less than this is the drift of the sums.

# After each step, a price is multiplied by `rise` if its capacities are broken, else by `fall`.
PRICES = record("overload excess least rise fall tolerated")


class Tools(NamedTuple):
    prices: Records  # One record.
    seed: Any  # One unsigned word, never 0.
    listed: Ints  # The slots of the routes that a customer may join.
    unlisted: Ints  # By slot, 1 or 0. The last is for NONE, and stays 0.


class Workshop(NamedTuple):
    current: State
    trial: State
    best: State  # Feasible, unless its cost is infinite.
    removed: Ints
    keys: Floats
    tools: Tools


@inlined_kernel
def _uniform(seed: Any) -> float:
    """In [0, 1), by Marsaglia's xorshift."""
    seed[0] ^= seed[0] << np.uint64(13)
    seed[0] ^= seed[0] >> np.uint64(7)
    seed[0] ^= seed[0] << np.uint64(17)
    return float(seed[0] >> np.uint64(11)) / 2.0**53


@inlined_kernel
def _link(stops: Records, route: Records, before: int, after: int) -> None:
    if before == NONE:
        route.first = after
    else:
        stops[before].next = after
    if after == NONE:
        route.last = before
    else:
        stops[after].previous = before


@inlined_kernel
def _cut_string(
    stops: Records, route: Records, stop: int, length: int, removed: Ints, seed: Any
) -> None:
    """Remove `length` customers round a stop. Half the time, a stretch among them stays."""
    kept = 0
    if 1 < length < route.size and _uniform(seed) < 0.5:
        kept = 1 + int(_uniform(seed) * (route.size - length))
    span, position, walker = length + kept, 0, route.first
    while walker != stop:
        position, walker = position + 1, stops[walker].next
    low, high = max(0, position - span + 1), min(position, route.size - span)
    for _ in range(position - low - int(_uniform(seed) * (high - low + 1))):
        walker = stops[walker].previous
    gap = 1 + int(_uniform(seed) * (length - 1))
    for taken in range(length):
        for _ in range(kept if taken == gap else 0):
            walker = stops[walker].next
        _link(stops, route, stops[walker].previous, stops[walker].next)
        removed[taken], stops[walker].route = walker, NONE
        walker = stops[walker].next
    route.size -= length


@inlined_kernel
def _ruin(network: Network, state: State, centre: int, removed: Ints, tools: Tools) -> int:
    size, seed = len(state.stops), tools.seed
    longest = min(_LONGEST_STRING, size / state.in_use.sum())
    strings = 1 + int(_uniform(seed) * (4 * min(_MEAN_REMOVED, size / 2) / (1 + longest) - 1))
    count = 0
    for stop in network.nearest[centre]:
        slot = state.stops[stop].route
        if slot == NONE or state.routes[slot].changed:
            continue
        route = state.routes[slot]
        length = min(route.size, 1 + int(_uniform(seed) * min(route.size, longest + 1)))
        if count == 0 and route.size <= 3 * _LONGEST_STRING and _uniform(seed) < _WHOLE_ROUTE:
            length = route.size
        _cut_string(state.stops, route, stop, length, removed[count:], seed)
        mark_changed(state, slot)
        measure(network, state, slot, tools.prices[0].overload)
        count, strings = count + length, strings - 1
        if strings <= 0:
            break
    return count


@inlined_kernel
def _blur_space_prices(network: Network, state: State, seed: Any, overload_price: float) -> None:
    """The price of a depot's space holds for small changes only, so half the time it is drawn."""
    highest = 0.0
    for site in state.sites:
        highest = max(highest, site.holding - network.holding)
    if highest == 0 or _uniform(seed) < 0.5:
        return
    for depot in range(len(state.sites)):
        if network.depots[depot].space < math.inf:
            state.sites[depot].holding = network.holding + 2 * highest * _uniform(seed)
    for slot in range(state.totals[0].slots):
        if state.routes[slot].size > 0:
            measure(network, state, slot, overload_price)


@inlined_kernel
def _order(customers: Records, removed: Ints, keys: Floats, seed: Any) -> None:
    """At random, by falling demand, or by falling or rising distance from the depots."""
    rule = _uniform(seed) * 11
    for placed in range(len(removed)):
        stop = removed[placed]
        if rule < 8:
            key = _uniform(seed) if rule < 4 else -customers[stop].demand
        else:
            key = -customers[stop].reach if rule < 10 else customers[stop].reach
        position = placed
        while position > 0 and keys[position - 1] > key:
            keys[position], removed[position] = keys[position - 1], removed[position - 1]
            position -= 1
        keys[position], removed[position] = key, stop


@inlined_kernel
def _best_opening(
    network: Network, state: State, stop: int, prices: Records, wide: bool
) -> tuple[float, int, int]:
    """The cost, depot and vehicle of the best new route for a customer."""
    customer, size = network.customers[stop], len(state.stops)
    least, best_depot, best_kind = math.inf, NONE, NONE
    for option in range(len(network.depots) if wide else network.homes.shape[1]):
        depot = option if wide else network.homes[stop, option]
        offer, site = network.depots[depot], state.sites[depot]
        if not offer.allowed:
            continue
        length = network.distance[stop, size + depot] + network.reverse[stop, size + depot]
        excess = min(customer.demand, max(0.0, site.load + customer.demand - offer.capacity))
        for kind in range(len(network.vehicles)):
            vehicle = network.vehicles[kind]
            trip = vehicle.fixed + vehicle.rate * length
            cost = running_cost(
                trip, customer.demand, customer.variance, network.lot, site.holding, network.safety
            )
            cost += offer.unit * customer.demand + prices.excess * excess
            cost += offer.toll * (site.routes == 0)
            cost += prices.overload * max(0.0, customer.demand - vehicle.capacity)
            if cost < least and state.in_use[kind] < vehicle.count:
                least, best_depot, best_kind = cost, depot, kind
    return least, best_depot, best_kind


@inlined_kernel
def _list_routes(network: Network, state: State, stop: int, tools: Tools, wide: bool) -> int:
    """The routes of a customer's neighbours, from the nearest, then the changed ones or all."""
    listed, unlisted, totals, count = tools.listed, tools.unlisted, state.totals[0], 0
    for rank in range(1, min(_NEIGHBOURS, network.nearest.shape[1])):
        slot = listed[count] = state.stops[network.nearest[stop, rank]].route
        count, unlisted[slot] = count + unlisted[slot], 0
    for other in range(totals.slots if wide else totals.changes):
        slot = listed[count] = other if wide else state.changed[other]
        count += unlisted[slot]
    for position in range(count):
        unlisted[listed[position]] = 1
    return count


@inlined_kernel
def _best_position(
    network: Network, state: State, stop: int, tools: Tools, least: float, wide: bool
) -> tuple[int, int]:
    """The route, and the stop before which a customer adds less than `least`; or NONE."""
    stops, customer = state.stops, network.customers[stop]
    prices, seed = tools.prices[0], tools.seed
    to, fro = network.reverse[stop], network.distance[stop]
    best_slot = best_after = NONE
    for position in range(_list_routes(network, state, stop, tools, wide)):
        slot = tools.listed[position]
        route = state.routes[slot]
        if route.size == 0:
            continue
        offer, site, load = network.depots[route.depot], state.sites[route.depot], route.load
        excess = min(customer.demand, max(0.0, site.load + customer.demand - offer.capacity))
        base = offer.unit * customer.demand + prices.excess * excess
        base -= prices.overload * route.overload
        load += customer.demand
        detour, after = math.inf, NONE
        for kind in range(len(network.vehicles)):
            vehicle = network.vehicles[kind]
            cost = base + prices.overload * max(0.0, load - vehicle.capacity)
            if cost >= least or (kind != route.vehicle and state.in_use[kind] >= vehicle.count):
                continue
            if detour == math.inf:
                home = len(stops) + route.depot
                detour = to[route.last] + fro[home] - network.reverse[home, route.last]
                before, walker = home, route.first
                while walker != NONE:
                    added = to[before] + fro[walker] - stops[walker].leg
                    if added < detour:
                        detour, after = added, walker
                    before, walker = walker, stops[walker].next
            trip = vehicle.fixed + vehicle.rate * (route.length + detour)
            variance = route.variance + customer.variance
            cost += running_cost(trip, load, variance, network.lot, site.holding, network.safety)
            if cost - route.cost < least and (least == math.inf or _uniform(seed) > _BLINK):
                least, best_slot, best_after = cost - route.cost, slot, after
    return best_slot, best_after


@kernel
def recreate(
    network: Network, state: State, removed: Ints, tools: Tools, fresh: bool, wide: bool
) -> None:
    """Insert each customer where it adds least. With `fresh`, the first starts a route."""
    prices = tools.prices[0]
    for stop in removed:
        least, depot, kind = _best_opening(network, state, stop, prices, wide)
        slot = after = NONE
        if not fresh or depot == NONE:
            everywhere = wide or depot == NONE
            slot, after = _best_position(network, state, stop, tools, least, everywhere)
        if slot == NONE:
            slot = 0
            while state.routes[slot].size > 0:
                slot += 1
            state.totals[0].slots = max(state.totals[0].slots, slot + 1)
            route = state.routes[slot]
            route.depot, route.vehicle, route.last, route.load = depot, kind, NONE, 0.0
            state.sites[depot].routes += 1
            state.in_use[kind] += 1
        route = state.routes[slot]
        _link(
            state.stops, route, route.last if after == NONE else state.stops[after].previous, stop
        )
        _link(state.stops, route, stop, after)
        state.stops[stop].route, route.size = slot, route.size + 1
        mark_changed(state, slot)
        measure(network, state, slot, prices.overload)
        fresh = False


@inlined_kernel
def _settle(network: Network, state: State, prices: Records, wide: bool) -> None:
    """Move the routes that have changed to their best depots."""
    for slot in state.changed[: state.totals[0].changes]:
        route = state.routes[slot]
        if route.size > 0 and rehome(network, state, slot, prices[0].excess, wide):
            measure(network, state, slot, prices[0].overload)
        route.changed = False
    state.totals[0].changes = 0


@kernel
def adopt(network: Network, state: State, prices: Records) -> None:
    """Measure routes that are only linked, and move each to its best depot."""
    for slot in range(state.totals[0].slots):
        mark_changed(state, slot)
        measure(network, state, slot, prices[0].overload)
    _settle(network, state, prices, True)
    appraise(network, state)


@inlined_kernel
def _energy(totals: Records, prices: Records) -> float:
    """An allowed depot is paid for even while idle, so that it is not shunned ever after."""
    penalty = prices.overload * totals.overload + prices.excess * totals.excess
    return totals.cost + totals.idle + penalty  # type: ignore[no-any-return]


@kernel
def anneal(network: Network, shop: Workshop, centres: Ints, temperature: float) -> None:
    """A step for each centre, which ruins the routes round it."""
    current, trial, tools = shop.current, shop.trial, shop.tools
    now, tried, seed, prices = current.totals[0], trial.totals[0], tools.seed, tools.prices[0]
    appraise(network, current)
    copy_state(current, trial)
    for centre in centres:
        removed = shop.removed[: _ruin(network, trial, centre, shop.removed, tools)]
        if network.cramped:
            _blur_space_prices(network, trial, seed, prices.overload)
        _order(network.customers, removed, shop.keys, seed)
        fresh, wide = _uniform(seed) < _FRESH_ROUTE, _uniform(seed) < min(_WIDE, 1 / now.slots)
        recreate(network, trial, removed, tools, fresh, wide)
        slots = trial.changed[: tried.changes]
        _settle(network, trial, tools.prices, wide)
        if network.cramped:
            appraise(network, trial)
        else:
            add_up(network, trial)
        if tried.overload == tried.excess == 0 and tried.cost < shop.best.totals[0].cost * _BETTER:
            copy_state(trial, shop.best)
            appraise(network, shop.best)
        allowance = -temperature * math.log(1 - _uniform(seed))
        accepted = _energy(tried, prices) <= _energy(now, prices) + allowance
        source, target = (trial, current) if accepted else (current, trial)
        if network.cramped:
            copy_state(source, target)
        else:
            copy_changes(source, target, slots)
        rise, fall = prices.rise, prices.fall
        if shop.best.totals[0].cost == math.inf and not prices.tolerated:
            rise = max(rise, _URGENT_RISE)
        low, high = prices.least, prices.least * _PRICE_RANGE
        crowded = now.overloaded > prices.tolerated
        prices.overload = min(high, max(low, prices.overload * (rise if crowded else fall)))
        prices.excess = min(high, max(low, prices.excess * (rise if now.excess else fall)))
