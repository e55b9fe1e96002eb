"""Ruin and recreate under annealing, with the string removals of Christiaens and Vanden Berghe.

Vehicles and depots may be overfilled, at penalties that follow how often they are.
"""

import math
from typing import NamedTuple

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.routing.search.kernels.routes import (
    NONE,
    KernelData,
    LinkedPlan,
    Records,
    copy_changes,
    copy_plan,
    evaluate,
    mark_changed,
    measure,
    reassign_depot,
    record,
    running_cost,
    update_totals,
)
from scnd_cli.families.routing.search.settings import RuinSettings
from scnd_cli.solving.kernels.jit import inlined_kernel, kernel
from scnd_cli.solving.kernels.rng import Stream, below, uniform
from scnd_cli.solving.search.annealing import adapted_penalty

_PENALTY_RANGE = 1e12
_BETTER = 1 - 1e-11  # Less than this is the drift of the sums.

# After each step, a penalty is multiplied by `rise` if its capacities are broken, else by `fall`.
PENALTIES = record("overload excess least rise fall tolerated")


class Workspace(NamedTuple):
    """What a step needs besides the instance and the plans."""

    settings: RuinSettings
    penalties: Records  # One record.
    stream: Stream
    removed: Ints
    keys: Floats  # By which the removed customers are sorted.
    listed: Ints  # The slots of the routes that a customer may join.
    unlisted: Ints  # By slot, 1 or 0. The last is for NONE, and stays 0.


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


@kernel
def _cut_string(
    stops: Records, route: Records, stop: int, length: int, removed: Ints, stream: Stream
) -> None:
    """Remove `length` customers round a stop. Half the time, a stretch among them stays."""
    kept = 0
    if 1 < length < route.size and uniform(stream) < 0.5:
        kept = 1 + below(stream, route.size - length)
    span, position, walker = length + kept, 0, route.first
    while walker != stop:
        position, walker = position + 1, stops[walker].next
    low, high = max(0, position - span + 1), min(position, route.size - span)
    for _ in range(position - low - below(stream, high - low + 1)):
        walker = stops[walker].previous
    gap = 1 + below(stream, length - 1)
    for taken in range(length):
        for _ in range(kept if taken == gap else 0):
            walker = stops[walker].next
        _link(stops, route, stops[walker].previous, stops[walker].next)
        removed[taken], stops[walker].route = walker, NONE
        walker = stops[walker].next
    route.size -= length


@kernel
def _ruin(data: KernelData, plan: LinkedPlan, centre: int, work: Workspace) -> int:
    """Remove strings of customers near the centre. Returns how many customers."""
    size, stream, settings = len(plan.stops), work.stream, work.settings
    longest = min(settings.longest_string, size / plan.in_use.sum())
    most_strings = 4 * min(settings.mean_removed, size / 2) / (1 + longest) - 1
    count, strings = 0, 1 + int(uniform(stream) * most_strings)
    for stop in data.nearest[centre]:
        slot = plan.stops[stop].route
        if slot == NONE or plan.routes[slot].changed:
            continue
        route = plan.routes[slot]
        length = min(route.size, 1 + int(uniform(stream) * min(route.size, longest + 1)))
        short = route.size <= 3 * settings.longest_string
        if count == 0 and short and uniform(stream) < settings.whole_route_rate:
            length = route.size
        _cut_string(plan.stops, route, stop, length, work.removed[count:], stream)
        mark_changed(plan, slot)
        measure(data, plan, slot, work.penalties[0].overload)
        count, strings = count + length, strings - 1
        if strings <= 0:
            break
    return count


@kernel
def _perturb_space_duals(data: KernelData, plan: LinkedPlan, work: Workspace) -> None:
    """The dual of a depot's space holds for small changes only, so half the time it is drawn."""
    highest, stream = 0.0, work.stream
    for site in plan.sites:
        highest = max(highest, site.holding - data.holding)
    if highest == 0 or uniform(stream) < 0.5:
        return
    for depot in range(len(plan.sites)):
        if data.depots[depot].space < math.inf:
            plan.sites[depot].holding = data.holding + 2 * highest * uniform(stream)
    for slot in range(plan.totals[0].slots):
        if plan.routes[slot].size > 0:
            measure(data, plan, slot, work.penalties[0].overload)


@inlined_kernel
def _order(customers: Records, removed: Ints, keys: Floats, stream: Stream) -> None:
    """At random, by falling demand, or by falling or rising distance from the depots."""
    rule = uniform(stream) * 11
    for placed in range(len(removed)):
        stop = removed[placed]
        if rule < 8:
            key = uniform(stream) if rule < 4 else -customers[stop].demand
        else:
            key = -customers[stop].depot_distance if rule < 10 else customers[stop].depot_distance
        position = placed
        while position > 0 and keys[position - 1] > key:
            keys[position], removed[position] = keys[position - 1], removed[position - 1]
            position -= 1
        keys[position], removed[position] = key, stop


@inlined_kernel
def _best_new_route(
    data: KernelData, plan: LinkedPlan, stop: int, penalties: Records, full_scan: bool
) -> tuple[float, int, int]:
    """The cost, depot and vehicle of the best new route for a customer."""
    customer, size = data.customers[stop], len(plan.stops)
    least, best_depot, best_kind = math.inf, NONE, NONE
    for option in range(len(data.depots) if full_scan else data.near_depots.shape[1]):
        depot = option if full_scan else data.near_depots[stop, option]
        terms, site = data.depots[depot], plan.sites[depot]
        if not terms.allowed:
            continue
        length = data.distance[stop, size + depot] + data.reverse[stop, size + depot]
        excess = min(customer.demand, max(0.0, site.load + customer.demand - terms.capacity))
        for kind in range(len(data.vehicles)):
            vehicle = data.vehicles[kind]
            cost = running_cost(
                data, site.holding, vehicle, length, customer.demand, customer.variance
            )
            cost += terms.unit * customer.demand + penalties.excess * excess
            cost += terms.avoidable * (site.routes == 0)
            cost += penalties.overload * max(0.0, customer.demand - vehicle.capacity)
            if cost < least and plan.in_use[kind] < vehicle.count:
                least, best_depot, best_kind = cost, depot, kind
    return least, best_depot, best_kind


@inlined_kernel
def _list_routes(
    data: KernelData, plan: LinkedPlan, stop: int, work: Workspace, full_scan: bool
) -> int:
    """The routes of a customer's neighbours, from the nearest, then the changed ones or all."""
    listed, unlisted, totals, count = work.listed, work.unlisted, plan.totals[0], 0
    for rank in range(1, min(work.settings.neighbours, data.nearest.shape[1])):
        slot = listed[count] = plan.stops[data.nearest[stop, rank]].route
        count, unlisted[slot] = count + unlisted[slot], 0
    for other in range(totals.slots if full_scan else totals.changes):
        slot = listed[count] = other if full_scan else plan.changed[other]
        count += unlisted[slot]
    for position in range(count):
        unlisted[listed[position]] = 1
    return count


@inlined_kernel
def _best_position(
    data: KernelData, plan: LinkedPlan, stop: int, work: Workspace, least: float, full_scan: bool
) -> tuple[int, int]:
    """The route, and the stop before which a customer adds less than `least`; or NONE."""
    stops, customer = plan.stops, data.customers[stop]
    penalties, stream, blink_rate = work.penalties[0], work.stream, work.settings.blink_rate
    to, fro = data.reverse[stop], data.distance[stop]
    best_slot = best_after = NONE
    for position in range(_list_routes(data, plan, stop, work, full_scan)):
        slot = work.listed[position]
        route = plan.routes[slot]
        if route.size == 0:
            continue
        terms, site, load = data.depots[route.depot], plan.sites[route.depot], route.load
        excess = min(customer.demand, max(0.0, site.load + customer.demand - terms.capacity))
        base = terms.unit * customer.demand + penalties.excess * excess
        base -= penalties.overload * route.overload
        load += customer.demand
        detour, after = math.inf, NONE
        for kind in range(len(data.vehicles)):
            vehicle = data.vehicles[kind]
            cost = base + penalties.overload * max(0.0, load - vehicle.capacity)
            if cost >= least or (kind != route.vehicle and plan.in_use[kind] >= vehicle.count):
                continue
            if detour == math.inf:
                home = len(stops) + route.depot
                detour = to[route.last] + fro[home] - data.reverse[home, route.last]
                before, walker = home, route.first
                while walker != NONE:
                    added = to[before] + fro[walker] - stops[walker].leg
                    if added < detour:
                        detour, after = added, walker
                    before, walker = walker, stops[walker].next
            variance = route.variance + customer.variance
            cost += running_cost(data, site.holding, vehicle, route.length + detour, load, variance)
            if cost - route.cost < least and (least == math.inf or uniform(stream) > blink_rate):
                least, best_slot, best_after = cost - route.cost, slot, after
    return best_slot, best_after


@kernel
def recreate(
    data: KernelData,
    plan: LinkedPlan,
    removed: Ints,
    work: Workspace,
    new_route: bool,
    full_scan: bool,
) -> None:
    """Insert each customer where it adds least. With `new_route`, the first starts a route."""
    penalties = work.penalties[0]
    for stop in removed:
        least, depot, kind = _best_new_route(data, plan, stop, penalties, full_scan)
        slot = after = NONE
        if not new_route or depot == NONE:
            everywhere = full_scan or depot == NONE
            slot, after = _best_position(data, plan, stop, work, least, everywhere)
        if slot == NONE:
            slot = 0
            while plan.routes[slot].size > 0:
                slot += 1
            plan.totals[0].slots = max(plan.totals[0].slots, slot + 1)
            route = plan.routes[slot]
            route.depot, route.vehicle, route.last, route.load = depot, kind, NONE, 0.0
            plan.sites[depot].routes += 1
            plan.in_use[kind] += 1
        route = plan.routes[slot]
        before = route.last if after == NONE else plan.stops[after].previous
        _link(plan.stops, route, before, stop)
        _link(plan.stops, route, stop, after)
        plan.stops[stop].route, route.size = slot, route.size + 1
        mark_changed(plan, slot)
        measure(data, plan, slot, penalties.overload)
        new_route = False


@kernel
def _reassign_depots(data: KernelData, plan: LinkedPlan, work: Workspace, full_scan: bool) -> None:
    """Move the routes that have changed to their best depots."""
    for slot in plan.changed[: plan.totals[0].changes]:
        route = plan.routes[slot]
        if route.size > 0 and reassign_depot(data, plan, slot, work.penalties[0].excess, full_scan):
            measure(data, plan, slot, work.penalties[0].overload)
        route.changed = False
    plan.totals[0].changes = 0


@kernel
def initialise(data: KernelData, plan: LinkedPlan, work: Workspace) -> None:
    """Measure routes that are only linked, and move each to its best depot."""
    for slot in range(plan.totals[0].slots):
        mark_changed(plan, slot)
        measure(data, plan, slot, work.penalties[0].overload)
    _reassign_depots(data, plan, work, True)
    evaluate(data, plan)


@inlined_kernel
def _penalised_cost(totals: Records, penalties: Records) -> float:
    """An allowed depot is paid for even while idle, so that it is not shunned ever after."""
    penalty = penalties.overload * totals.overload + penalties.excess * totals.excess
    return totals.cost + totals.idle + penalty  # type: ignore[no-any-return]


@kernel
def anneal(
    data: KernelData,
    current: LinkedPlan,
    trial: LinkedPlan,
    best: LinkedPlan,
    work: Workspace,
    centres: Ints,
    temperature: float,
) -> None:
    """A step round each centre. `best` is feasible, unless its cost is infinite."""
    now, tried, penalties = current.totals[0], trial.totals[0], work.penalties[0]
    stream, settings = work.stream, work.settings
    evaluate(data, current)
    copy_plan(current, trial)
    for centre in centres:
        removed = work.removed[: _ruin(data, trial, centre, work)]
        if data.space_binds:
            _perturb_space_duals(data, trial, work)
        _order(data.customers, removed, work.keys, stream)
        new_route = uniform(stream) < settings.new_route_rate
        full_scan = uniform(stream) < min(settings.full_scan_rate, 1 / now.slots)
        recreate(data, trial, removed, work, new_route, full_scan)
        slots = trial.changed[: tried.changes]
        _reassign_depots(data, trial, work, full_scan)
        if data.space_binds:
            evaluate(data, trial)
        else:
            update_totals(data, trial)
        if tried.overload == tried.excess == 0 and tried.cost < best.totals[0].cost * _BETTER:
            copy_plan(trial, best)
            evaluate(data, best)
        allowance = -temperature * math.log(1 - uniform(stream))
        accepted = _penalised_cost(tried, penalties) <= _penalised_cost(now, penalties) + allowance
        source, target = (trial, current) if accepted else (current, trial)
        if data.space_binds:
            copy_plan(source, target)
        else:
            copy_changes(source, target, slots)
        rise, fall = penalties.rise, penalties.fall
        if best.totals[0].cost == math.inf and not penalties.tolerated:
            rise = max(rise, settings.infeasible_rise)
        low, high = penalties.least, penalties.least * _PENALTY_RANGE
        overloaded, exceeded = now.overloaded > penalties.tolerated, now.excess > 0
        penalties.overload = adapted_penalty(penalties.overload, overloaded, rise, fall, low, high)
        penalties.excess = adapted_penalty(penalties.excess, exceeded, rise, fall, low, high)
