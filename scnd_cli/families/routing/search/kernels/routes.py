"""Routes as linked lists: measuring them, moving them between depots, and pricing a whole plan."""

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


CUSTOMER = record("demand variance reach")
# `toll` is the part of the fixed cost that an allowed depot saves while it has no route.
DEPOT = record("fixed toll unit capacity space", "allowed")
VEHICLE = record("capacity fixed rate count")
STOP = record("leg", "next previous route")  # `leg` is the distance from the place before.
ROUTE = record("length load variance cost overload", "first last size depot vehicle changed")
SITE = record("load holding", "routes")  # `holding` includes the price of the depot's space.
TOTALS = record("cost running idle overload excess", "slots overloaded changes")


class Network(NamedTuple):
    distance: Floats
    reverse: Floats  # The transpose.
    nearest: Ints
    homes: Ints  # For each customer, the few allowed depots that suit it best.
    customers: Records
    depots: Records
    vehicles: Records
    lot: float
    holding: float
    safety: float
    cramped: bool  # Whether a depot's space may bind, which ties the costs of its routes together.


class State(NamedTuple):
    """A plan that may overload vehicles and exceed depots. Routes of size 0 are free slots."""

    stops: Records
    routes: Records
    sites: Records
    in_use: Ints  # By kind of vehicle.
    changed: Ints  # The slots of the routes that this step has changed.
    totals: Records  # One record. `idle` is the fixed cost of allowed depots without a route.


@kernel
def running_cost(
    trip: float, load: float, variance: float, lot: float, holding: float, safety: float
) -> float:
    """As `Data.running_cost`, in the best lots."""
    if lot == 0:
        return trip
    if 2 * load * trip >= holding * lot * lot:
        return trip * load / lot + holding * lot / 2 + safety * math.sqrt(variance)
    return math.sqrt(max(0.0, 2 * load * trip * holding)) + safety * math.sqrt(variance)


@kernel
def copy_state(source: State, target: State) -> None:
    for stop in range(len(source.stops)):
        target.stops[stop] = source.stops[stop]
    for slot in range(max(source.totals[0].slots, target.totals[0].slots)):
        target.routes[slot] = source.routes[slot]
    for depot in range(len(source.sites)):
        target.sites[depot] = source.sites[depot]
    for kind in range(len(source.in_use)):
        target.in_use[kind] = source.in_use[kind]
    target.totals[0] = source.totals[0]


@inlined_kernel
def copy_changes(source: State, target: State, slots: Ints) -> None:
    """As `copy_state`, where only the routes in these slots differ."""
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


@inlined_kernel
def mark_changed(state: State, slot: int) -> None:
    if not state.routes[slot].changed:
        state.routes[slot].changed = True
        state.changed[state.totals[0].changes] = slot
        state.totals[0].changes += 1


@inlined_kernel
def _count_route(totals: Records, route: Records, sign: int) -> None:
    totals.running += sign * route.cost
    totals.overload += sign * route.overload
    totals.overloaded += sign * (route.overload > 0)


@inlined_kernel
def measure(network: Network, state: State, slot: int, overload_price: float) -> None:
    """Work out a route's figures from its links, and give it the best vehicle that is free."""
    route, home = state.routes[slot], len(state.stops) + state.routes[slot].depot
    length = load = variance = 0.0
    before, stop = home, route.first
    while stop != NONE:
        state.stops[stop].leg = network.distance[before, stop]
        length += state.stops[stop].leg
        load += network.customers[stop].demand
        variance += network.customers[stop].variance
        before, stop = stop, state.stops[stop].next
    state.sites[route.depot].load += load - route.load
    route.length, route.load = length + network.distance[before, home], load
    route.variance = variance
    state.in_use[route.vehicle] -= 1
    _count_route(state.totals[0], route, -1)
    least, holding = math.inf, state.sites[route.depot].holding
    for kind in range(len(network.vehicles)):
        vehicle = network.vehicles[kind]
        trip = vehicle.fixed + vehicle.rate * route.length
        cost = running_cost(trip, load, variance, network.lot, holding, network.safety)
        penalised = cost + overload_price * max(0.0, load - vehicle.capacity)
        if penalised < least and state.in_use[kind] < vehicle.count:
            least, route.cost, route.vehicle = penalised, cost, kind
    route.overload = max(0.0, load - network.vehicles[route.vehicle].capacity)
    if route.size > 0:
        state.in_use[route.vehicle] += 1
    else:
        route.cost = 0.0
        state.sites[route.depot].routes -= 1
    _count_route(state.totals[0], route, 1)


@inlined_kernel
def rehome(network: Network, state: State, slot: int, excess_price: float, wide: bool) -> bool:
    """Close a route into a ring, and open it where an allowed depot joins it most cheaply."""
    route, stops, size = state.routes[slot], state.stops, len(state.stops)
    vehicle, old = network.vehicles[route.vehicle], route.depot
    closing = network.distance[route.last, route.first]
    ring = (
        route.length + closing - stops[route.first].leg - network.distance[route.last, size + old]
    )
    least, best_depot, best_first = math.inf, old, route.first
    homes = network.homes[route.first]
    for option in range(-1, len(network.depots) if wide else len(homes)):
        depot = old if option < 0 else option if wide else homes[option]
        offer, site = network.depots[depot], state.sites[depot]
        if not offer.allowed or (option >= 0 and depot == old):
            continue
        out, back = network.distance[size + depot], network.reverse[size + depot]
        detour, first = back[route.last] + out[route.first] - closing, route.first
        before, stop = route.first, stops[route.first].next
        while stop != NONE:
            if back[before] + out[stop] - stops[stop].leg < detour:
                detour, first = back[before] + out[stop] - stops[stop].leg, stop
            before, stop = stop, stops[stop].next
        trip = vehicle.fixed + vehicle.rate * (ring + detour)
        cost = running_cost(
            trip, route.load, route.variance, network.lot, site.holding, network.safety
        )
        others = site.load - route.load * (depot == old)
        excess = min(route.load, max(0.0, others + route.load - offer.capacity))
        cost += offer.unit * route.load + excess_price * excess
        cost += offer.toll * (site.routes == (depot == old))
        if cost < least:
            least, best_depot, best_first = cost, depot, first
    if best_depot == old and best_first == route.first:
        return False
    if best_first != route.first:
        stops[route.last].next, stops[route.first].previous = route.first, route.last
        route.first, route.last = best_first, stops[best_first].previous
        stops[route.first].previous = stops[route.last].next = NONE
    source, target = state.sites[old], state.sites[best_depot]
    source.load -= route.load
    source.routes -= 1
    target.load += route.load
    target.routes += 1
    route.depot = best_depot
    return True


@inlined_kernel
def _price_space(network: Network, state: State, depot: int) -> float:
    """Raise the holding cost at a depot until its lots fit. Returns what the rise collects.

    A lot is min(lot, sqrt(2 D K) t) at t = 1 / sqrt(holding). Their sum is concave in t, so
    Newton's method from 0 ends once no further lot has become full.
    """
    space, scale = network.depots[depot].space, 0.0
    while True:
        left, weight = space, 0.0
        for route in state.routes[: state.totals[0].slots]:
            if route.size > 0 and route.depot == depot:
                vehicle = network.vehicles[route.vehicle]
                own = math.sqrt(2 * route.load * (vehicle.fixed + vehicle.rate * route.length))
                if own * scale >= network.lot:
                    left -= network.lot
                else:
                    weight += own
        if weight == 0 or left / weight <= scale:
            break
        scale = left / weight
    holding = max(network.holding, 1 / scale**2) if weight > 0 else network.holding
    state.sites[depot].holding = holding
    return (holding - network.holding) / 2 * space  # type: ignore[no-any-return]


@inlined_kernel
def add_up(network: Network, state: State) -> None:
    """Work out the totals from the depots' figures, and from the sums that `measure` keeps."""
    totals = state.totals[0]
    while totals.slots > 0 and state.routes[totals.slots - 1].size == 0:
        totals.slots -= 1
    cost, idle, excess = totals.running, 0.0, 0.0
    for depot in range(len(state.sites)):
        offer, site = network.depots[depot], state.sites[depot]
        if site.routes > 0:
            cost += offer.fixed + offer.unit * site.load
            excess += max(0.0, site.load - offer.capacity)
        elif offer.allowed:
            idle += offer.fixed - offer.toll
    totals.cost, totals.idle, totals.excess = cost, idle, excess
    if not totals.overloaded:
        totals.overload = 0.0


@kernel
def appraise(network: Network, state: State) -> None:
    """Work out the totals afresh: with the prices of space, and without the drift of the sums."""
    totals = state.totals[0]
    totals.running, totals.overload, totals.overloaded = 0.0, 0.0, 0
    for depot in range(len(state.sites)):
        site = state.sites[depot]
        site.load, site.holding = 0.0, network.holding
        if site.routes * network.lot > network.depots[depot].space:
            totals.running -= _price_space(network, state, depot)
    for route in state.routes[: totals.slots]:
        if route.size > 0:
            vehicle, site = network.vehicles[route.vehicle], state.sites[route.depot]
            trip = vehicle.fixed + vehicle.rate * route.length
            route.cost = running_cost(
                trip, route.load, route.variance, network.lot, site.holding, network.safety
            )
            site.load += route.load
            _count_route(totals, route, 1)
    add_up(network, state)
