"""The first plan of a large instance: each depot's customers fill vehicles along the curve."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from scnd_cli.core.tables import Bools, Ints
from scnd_cli.families.routing.arrays import Route, RoutePlan, RoutingArrays, fewest_bins
from scnd_cli.families.routing.legs import ComputedLegs
from scnd_cli.families.routing.search.large.assignment import Assignment
from scnd_cli.families.routing.search.large.curve import curve_order

# From the queue, its demands and a vehicle's capacity, the stops that it takes off the queue's end.
_Load = Callable[[list[int], list[float], float], list[int]]


def construct(
    data: RoutingArrays, legs: ComputedLegs, opened: Bools, check_clock: Callable[[], None]
) -> RoutePlan | None:
    """A feasible plan, or None. If the vehicles or the depots fall short, it packs ever tighter.

    Each depot leaves a vehicle partly empty, so the later attempts open the fewest depots.
    """
    along = curve_order(legs.metric.origins[: data.size])
    by_demand = along[data.demand[along].argsort(kind="stable")]
    loadings: list[tuple[Ints, _Load]] = [
        (along, partial(_in_order, patience=1)),
        (along, partial(_in_order, patience=50)),
        (by_demand, _largest_first),
    ]
    fewest, capacity = np.zeros_like(opened), data.depots.capacity
    fewest[np.lexsort((~opened, -capacity))[: fewest_bins(capacity, data.total_demand)]] = True
    for depots, largest_first in ((opened, False), (fewest, False), (fewest, True)):
        depot = Assignment(data, legs, depots, check_clock).solve(largest_first=largest_first)
        if depot is None:
            continue
        for order, load in loadings:
            check_clock()
            plan = list(_routes(data, depot, order, load))
            if sum(len(route.stops) for route in plan) == data.size:
                return plan
    return None


def _routes(data: RoutingArrays, depot: Ints, order: Ints, load: _Load) -> Iterator[Route]:
    """In the largest vehicles first, until none is left or one stays empty."""
    demand, kinds = data.demand.tolist(), np.argsort(-data.fleet.capacity, kind="stable")
    vehicles = iter(np.repeat(kinds, data.fleet.count[kinds].astype(int)).tolist())
    order, capacity = order[depot[order].argsort(kind="stable")], data.fleet.capacity.tolist()
    for own in np.split(order, np.flatnonzero(np.diff(depot[order])) + 1):
        waiting = own.tolist()
        while waiting:
            kind = next(vehicles, None)
            if kind is None or not (stops := load(waiting, demand, capacity[kind])):
                return
            yield Route(int(depot[own[0]]), kind, tuple(stops))


def _in_order(waiting: list[int], demand: list[float], room: float, patience: int) -> list[int]:
    """Until so many customers have failed to fit."""
    stops: list[int] = []
    passed: list[int] = []
    while waiting and len(passed) < patience:
        if demand[stop := waiting.pop()] <= room:
            stops.append(stop)
            room -= demand[stop]
        else:
            passed.append(stop)
    waiting += reversed(passed)
    return stops


def _largest_first(waiting: list[int], demand: list[float], room: float) -> list[int]:
    """The queue is sorted by demand."""
    stops = []
    while fitting := bisect_right(waiting, room, key=demand.__getitem__):
        stops.append(waiting.pop(fitting - 1))
        room -= demand[stops[-1]]
    return stops
