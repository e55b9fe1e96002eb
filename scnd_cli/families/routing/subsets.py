"""Every set of customers that fits a vehicle, with its shortest tours (Held and Karp, 1962)."""

from collections.abc import Callable

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.families.routing.arrays import Route, RoutingArrays

Subset = tuple[int, ...]  # In rising order.


def loadable_sets(data: RoutingArrays, most: int) -> list[Subset] | None:
    """From the smallest; None if there are more than `most`."""
    demand, capacity = data.demand.tolist(), data.fleet.capacity.max()
    found: list[tuple[Subset, float]] = [((), 0.0)]
    for members, load in found:  # It grows as we go.
        later = range(members[-1] + 1 if members else 0, data.size)
        found += [((*members, i), load + demand[i]) for i in later if load + demand[i] <= capacity]
        if len(found) > most + 1:
            return None
    return [members for members, _ in found[1:]]


def shortest_tours(
    data: RoutingArrays, sets: list[Subset], check_clock: Callable[[], None]
) -> list[Route]:
    """From each depot, with the first kind of vehicle. The subsets of a set come before it."""
    distance, size = data.distance, data.size
    reach: dict[Subset, Floats] = {}  # The shortest paths through it, by last stop and depot.
    for members in sets:
        check_clock()
        reach[members] = np.array(
            [
                (reach[rest] + distance[rest, last, None]).min(axis=0)
                if (rest := _without(members, last))
                else distance[size:, last]
                for last in members
            ]
        )
    tours = []
    for members in sets:
        check_clock()
        for depot in range(data.depot_count):
            backwards, rest = [size + depot], members
            while rest:
                way = reach[rest][:, depot] + distance[rest, backwards[-1]]
                backwards.append(rest[way.argmin()])
                rest = _without(rest, backwards[-1])
            tours.append(Route(depot, 0, tuple(backwards[:0:-1])))
    return tours


def _without(members: Subset, member: int) -> Subset:
    return tuple(other for other in members if other != member)
