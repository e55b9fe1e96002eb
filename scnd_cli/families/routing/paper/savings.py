"""The tabu search's first plan: nearest depots, Clarke and Wright's savings, and 2-opt."""

from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.routing.arrays import Route, RoutePlan, RoutingArrays

_PAIRS_BETWEEN_CHECKS = 20_000


def allocate(data: RoutingArrays, opened: Bools) -> Ints | None:
    """Each customer, from the largest, to the nearest open depot with room; None if that fails."""
    room, depots = np.where(opened, data.depots.capacity, 0.0), np.zeros(data.size, dtype=np.int64)
    for customer in np.argsort(-data.demand, kind="stable"):
        fits = room >= data.demand[customer]
        if not fits.any():
            return None
        depots[customer] = np.where(fits, data.round_trips[:, customer], np.inf).argmin()
        room[depots[customer]] -= data.demand[customer]
    return depots


class Savings:
    """The savings algorithm, which builds a depot's routes and then improves them by 2-opt."""

    def __init__(self, data: RoutingArrays, check_clock: Callable[[], None]) -> None:
        self._data, self._check_clock = data, check_clock
        self._symmetric = bool(np.allclose(data.distance, data.distance.T, rtol=1e-12, atol=0))

    def start(self, first: int, rng: np.random.Generator) -> tuple[Bools, RoutePlan] | None:
        """Open one depot, and random others until the customers fit."""
        data = self._data
        opened = np.zeros(data.depot_count, dtype=bool)
        for depot in (first, *(j for j in rng.permutation(data.depot_count) if j != first)):
            opened[depot] = True
            if (depots := allocate(data, opened)) is not None:
                return opened, self.complete([], depots, opened)
        return None

    def complete(self, plan: RoutePlan, depots: Ints, chosen: Bools) -> RoutePlan:
        """Add routes for the customers of the chosen depots, with the vehicles that are left."""
        plan = list(plan)
        for depot in np.flatnonzero(chosen).tolist():
            free = self.free_vehicles(plan)
            tours = self._merge(depot, np.flatnonzero(depots == depot), free)
            for stops in sorted(tours, key=lambda tour: -self._data.demand[tour].sum()):
                plan.append(self.assign_vehicle(depot, self._two_opt(depot, stops), free))
                free[plan[-1].vehicle] -= 1
        return plan

    def free_vehicles(self, plan: RoutePlan) -> Floats:
        count = self._data.fleet.count
        used = np.array([route.vehicle for route in plan], dtype=np.int64)
        return count - np.bincount(used, minlength=len(count))

    def assign_vehicle(self, depot: int, stops: Sequence[int], free: Floats) -> Route:
        """With the cheapest vehicle that can carry the load: a free one, if there is any."""
        data, fleet, home = self._data, self._data.fleet, self._data.size + depot
        fits = fleet.capacity >= min(data.demand[list(stops)].sum(), fleet.capacity.max())
        trip = fleet.fixed + fleet.rate * data.distance[[home, *stops], [*stops, home]].sum()
        return Route(depot, int(np.lexsort((trip, free <= 0, ~fits))[0]), tuple(stops))

    def _merge(self, depot: int, customers: Ints, free: Floats) -> list[list[int]]:
        """Join routes end to end by falling savings. A loss is taken only in a limited fleet."""
        data, home = self._data, self._data.size + depot
        saving = data.distance[customers, home, None] + data.distance[home, customers]
        saving -= data.distance[np.ix_(customers, customers)]
        order = np.argsort(-saving, axis=None, kind="stable")
        if data.fleet.count.sum() >= data.size:
            order = order[saving.ravel()[order] >= 0]
        tours = {i: [i] for i in customers.tolist()}  # By the customers at their ends.
        loads = _Loads(data, customers, free)
        for i, j in self._pairs(customers, order, tours):
            if i not in tours or j not in tours or (head := tours[i]) is (tail := tours[j]):
                continue
            if (self._symmetric or (head[-1], tail[0]) == (i, j)) and loads.join(head, tail):
                joined = head[:: 1 if head[-1] == i else -1] + tail[:: 1 if tail[0] == j else -1]
                del tours[i], tours[j]
                tours[joined[0]] = tours[joined[-1]] = joined
        return [tour for end, tour in tours.items() if tour[0] == end]

    def _pairs(self, customers: Ints, order: Ints, ends: Collection[int]) -> Iterator[list[int]]:
        """In order, but for those that cannot be joined because one is no longer at an end."""
        for start in range(0, len(order), _PAIRS_BETWEEN_CHECKS):
            self._check_clock()
            block = order[start : start + _PAIRS_BETWEEN_CHECKS]
            pairs = customers[np.column_stack(np.divmod(block, len(customers)))]
            yield from pairs[np.isin(pairs, list(ends)).all(axis=1)].tolist()

    def _two_opt(self, depot: int, stops: list[int]) -> list[int]:
        """Reverse the stretch that saves most, while one saves anything."""
        distance, home = self._data.distance, self._data.size + depot
        path = np.array([home, *stops, home])
        while True:
            self._check_clock()
            before, after = path[:-1], path[1:]
            legs = distance[before, after]
            change = distance[np.ix_(before, before)] + distance[np.ix_(after, after)]
            change += -legs - legs[:, None]
            if (turned := distance[after, before] - legs).any():
                # Summed anew for each stretch, lest a huge leg before it swamp the others.
                change[:, 1:] += np.triu(turned, 1).cumsum(axis=1)[:, :-1]
            first, last = np.unravel_index(np.triu(change, 2).argmin(), change.shape)
            if last < first + 2 or change[first, last] >= -1e-10 * legs.sum():
                return path[1:-1].tolist()  # type: ignore[no-any-return]
            path[first + 1 : last + 1] = path[last:first:-1].copy()


class _Loads:
    """The loads of one depot's routes, which must not need more large vehicles than are free."""

    def __init__(self, data: RoutingArrays, customers: Ints, free: Floats) -> None:
        capacity = data.fleet.capacity
        self._load = data.demand.tolist()  # Of the route that starts or ends there.
        self._largest, self._sizes = capacity.max(), np.unique(capacity)[:-1]
        self._spare = (capacity > self._sizes[:, None]) @ free.clip(min=0)
        self._spare -= (data.demand[customers] > self._sizes[:, None]).sum(axis=1)

    def join(self, head: list[int], tail: list[int]) -> bool:
        one, other = self._load[head[0]], self._load[tail[0]]
        if one + other > self._largest:
            return False
        needed = 1 * (one + other > self._sizes) - (one > self._sizes) - (other > self._sizes)
        if (needed > self._spare.clip(min=0)).any():
            return False
        self._spare -= needed
        for end in (head[0], head[-1], tail[0], tail[-1]):
            self._load[end] = one + other
        return True
