"""Plans as linked lists, with the kernels that measure routes and move them between depots."""

import math
from typing import Any, NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.solving.kernels.jit import inlined_kernel, kernel

Records = Any  # A structured array, whose fields kernels read as attributes.
NONE = -1


def record(floats: str, ints: str = "") -> Any:
    """The type of a record with these fields, given as words."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i4") for name in ints.split()]
    return np.dtype(fields, align=True)


def records(kind: Any, shape: int | tuple[int, int], **fields: Any) -> Records:
    table = np.zeros(shape, kind)
    for name, values in fields.items():
        table[name] = values
    return table


CUSTOMER = record("demand variance depot_distance")
# `avoidable` is the part of the fixed cost that an allowed depot saves while it has no route.
DEPOT = record("fixed avoidable unit capacity space", "allowed")
VEHICLE = record("capacity fixed rate count")
STOP = record("leg", "next previous route")  # `leg` is the distance from the place before.
ROUTE = record("length load variance cost overload", "first last size depot vehicle changed")
SITE = record("load holding", "routes")  # `holding` includes the dual of its space.
TOTALS = record("cost running idle overload excess", "slots overloaded changes")


class KernelData(NamedTuple):
    """The instance as the annealing kernels read it."""

    distance: Floats
    reverse: Floats  # The transpose.
    nearest: Ints
    near_depots: Ints  # For each customer, the few allowed depots that suit it best.
    customers: Records
    depots: Records
    vehicles: Records
    lot: float
    holding: float
    safety: float
    space_binds: bool  # If it may, the costs of a depot's routes depend on each other.


class LinkedPlan(NamedTuple):
    """A plan as linked lists, which may exceed capacities. Routes of size 0 are free slots."""

    stops: Records
    routes: Records
    sites: Records
    in_use: Ints  # By kind of vehicle.
    changed: Ints  # The slots of the routes that this step has changed.
    totals: Records  # One record. `idle` is the fixed cost of allowed depots without a route.


@inlined_kernel
def running_cost(
    stock: Any, holding: float, vehicle: Records, length: float, load: float, variance: float
) -> float:
    """As `RoutingArrays.running_cost`, in the best lots. `stock` has `lot` and `safety`."""
    lot, safety = float(stock.lot), float(stock.safety)
    trip = float(vehicle.fixed + vehicle.rate * length)
    if lot == 0:
        return trip
    if 2 * load * trip >= holding * lot * lot:
        return trip * load / lot + holding * lot / 2 + safety * math.sqrt(variance)
    return math.sqrt(max(0.0, 2 * load * trip * holding)) + safety * math.sqrt(variance)


@inlined_kernel
def copy_changes(source: LinkedPlan, target: LinkedPlan, slots: Ints) -> None:
    """Copy the routes in these slots, and the figures of the depots, the fleet and the plan."""
    for slot in slots:
        target.routes[slot] = source.routes[slot]
        stop = source.routes[slot].first if source.routes[slot].size > 0 else NONE
        while stop != NONE:
            target.stops[stop] = source.stops[stop]
            stop = source.stops[stop].next
    for depot in range(len(source.sites)):
        target.sites[depot] = source.sites[depot]
    for kind in range(len(source.in_use)):
        target.in_use[kind] = source.in_use[kind]
    target.totals[0] = source.totals[0]


@kernel
def copy_plan(source: LinkedPlan, target: LinkedPlan) -> None:
    for stop in range(len(source.stops)):
        target.stops[stop] = source.stops[stop]
    for slot in range(max(source.totals[0].slots, target.totals[0].slots)):
        target.routes[slot] = source.routes[slot]
    copy_changes(source, target, source.changed[:0])


@inlined_kernel
def mark_changed(plan: LinkedPlan, slot: int) -> None:
    if not plan.routes[slot].changed:
        plan.routes[slot].changed = True
        plan.changed[plan.totals[0].changes] = slot
        plan.totals[0].changes += 1


@inlined_kernel
def _count_route(totals: Records, route: Records, sign: int) -> None:
    totals.running += sign * route.cost
    totals.overload += sign * route.overload
    totals.overloaded += sign * (route.overload > 0)


@inlined_kernel
def measure(data: KernelData, plan: LinkedPlan, slot: int, overload_penalty: float) -> None:
    """Work out a route's figures from its links, and give it the best vehicle that is free."""
    route, home = plan.routes[slot], len(plan.stops) + plan.routes[slot].depot
    length = load = variance = 0.0
    before, stop = home, route.first
    while stop != NONE:
        plan.stops[stop].leg = data.distance[before, stop]
        length += plan.stops[stop].leg
        load += data.customers[stop].demand
        variance += data.customers[stop].variance
        before, stop = stop, plan.stops[stop].next
    plan.sites[route.depot].load += load - route.load
    route.length, route.load = length + data.distance[before, home], load
    route.variance = variance
    plan.in_use[route.vehicle] -= 1
    _count_route(plan.totals[0], route, -1)
    least, holding = math.inf, plan.sites[route.depot].holding
    for kind in range(len(data.vehicles)):
        vehicle = data.vehicles[kind]
        cost = running_cost(data, holding, vehicle, route.length, load, variance)
        penalised = cost + overload_penalty * max(0.0, load - vehicle.capacity)
        if penalised < least and plan.in_use[kind] < vehicle.count:
            least, route.cost, route.vehicle = penalised, cost, kind
    route.overload = max(0.0, load - data.vehicles[route.vehicle].capacity)
    if route.size > 0:
        plan.in_use[route.vehicle] += 1
    else:
        route.cost = 0.0
        plan.sites[route.depot].routes -= 1
    _count_route(plan.totals[0], route, 1)


@inlined_kernel
def reassign_depot(
    data: KernelData, plan: LinkedPlan, slot: int, excess_penalty: float, full_scan: bool
) -> bool:
    """Close a route into a ring, and open it where an allowed depot joins it most cheaply."""
    route, stops, size = plan.routes[slot], plan.stops, len(plan.stops)
    vehicle, old = data.vehicles[route.vehicle], route.depot
    closing = data.distance[route.last, route.first]
    back_leg = data.distance[route.last, size + old]
    ring = route.length + closing - stops[route.first].leg - back_leg
    least, best_depot, best_first = math.inf, old, route.first
    near_depots = data.near_depots[route.first]
    for option in range(-1, len(data.depots) if full_scan else len(near_depots)):
        depot = old if option < 0 else option if full_scan else near_depots[option]
        terms, site = data.depots[depot], plan.sites[depot]
        if not terms.allowed or (option >= 0 and depot == old):
            continue
        out, back = data.distance[size + depot], data.reverse[size + depot]
        detour, first = back[route.last] + out[route.first] - closing, route.first
        before, stop = route.first, stops[route.first].next
        while stop != NONE:
            if back[before] + out[stop] - stops[stop].leg < detour:
                detour, first = back[before] + out[stop] - stops[stop].leg, stop
            before, stop = stop, stops[stop].next
        cost = running_cost(data, site.holding, vehicle, ring + detour, route.load, route.variance)
        others = site.load - route.load * (depot == old)
        excess = min(route.load, max(0.0, others + route.load - terms.capacity))
        cost += terms.unit * route.load + excess_penalty * excess
        cost += terms.avoidable * (site.routes == (depot == old))
        if cost < least:
            least, best_depot, best_first = cost, depot, first
    if best_depot == old and best_first == route.first:
        return False
    if best_first != route.first:
        stops[route.last].next, stops[route.first].previous = route.first, route.last
        route.first, route.last = best_first, stops[best_first].previous
        stops[route.first].previous = stops[route.last].next = NONE
    source, target = plan.sites[old], plan.sites[best_depot]
    source.load -= route.load
    source.routes -= 1
    target.load += route.load
    target.routes += 1
    route.depot = best_depot
    return True


@inlined_kernel
def _set_space_dual(data: KernelData, plan: LinkedPlan, depot: int) -> float:
    """Raise the holding cost at a depot until its lots fit. Returns what the rise collects.

    A lot is min(lot, sqrt(2 D K) t) at t = 1 / sqrt(holding). Their sum is concave in t, so
    Newton's method from 0 ends once no further lot has become full.
    """
    space, scale = data.depots[depot].space, 0.0
    while True:
        left, weight = space, 0.0
        for route in plan.routes[: plan.totals[0].slots]:
            if route.size > 0 and route.depot == depot:
                vehicle = data.vehicles[route.vehicle]
                own = math.sqrt(2 * route.load * (vehicle.fixed + vehicle.rate * route.length))
                if own * scale >= data.lot:
                    left -= data.lot
                else:
                    weight += own
        if weight == 0 or left / weight <= scale:
            break
        scale = left / weight
    holding = max(data.holding, 1 / scale**2) if weight > 0 else data.holding
    plan.sites[depot].holding = holding
    return (holding - data.holding) / 2 * space  # type: ignore[no-any-return]


@inlined_kernel
def update_totals(data: KernelData, plan: LinkedPlan) -> None:
    """Work out the totals from the depots' figures, and from the sums that `measure` keeps."""
    totals = plan.totals[0]
    while totals.slots > 0 and plan.routes[totals.slots - 1].size == 0:
        totals.slots -= 1
    cost, idle, excess = totals.running, 0.0, 0.0
    for depot in range(len(plan.sites)):
        terms, site = data.depots[depot], plan.sites[depot]
        if site.routes > 0:
            cost += terms.fixed + terms.unit * site.load
            excess += max(0.0, site.load - terms.capacity)
        elif terms.allowed:
            idle += terms.fixed - terms.avoidable
    totals.cost, totals.idle, totals.excess = cost, idle, excess
    if not totals.overloaded:
        totals.overload = 0.0


@kernel
def evaluate(data: KernelData, plan: LinkedPlan) -> None:
    """Work out the totals afresh: with the duals of space, and without the drift of the sums."""
    totals = plan.totals[0]
    totals.running, totals.overload, totals.overloaded = 0.0, 0.0, 0
    for depot in range(len(plan.sites)):
        site = plan.sites[depot]
        site.load, site.holding = 0.0, data.holding
        if site.routes * data.lot > data.depots[depot].space:
            totals.running -= _set_space_dual(data, plan, depot)
    for route in plan.routes[: totals.slots]:
        if route.size > 0:
            vehicle, site = data.vehicles[route.vehicle], plan.sites[route.depot]
            length, load = route.length, route.load
            route.cost = running_cost(data, site.holding, vehicle, length, load, route.variance)
            site.load += load
            _count_route(totals, route, 1)
    update_totals(data, plan)
