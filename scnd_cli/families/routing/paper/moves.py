"""The moves of the tabu search's routing phase: insert, swap, and ours that starts a route."""

from typing import Any

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.routing.arrays import Route, RoutePlan, RoutingArrays, positions


class Moves:
    """The neighbourhood of one plan: the change in cost of each move, infinite if infeasible.

    A gap is a place to insert: the one before each customer, then the one that ends each route.
    A route keeps its vehicle.
    """

    def __init__(self, data: RoutingArrays, plan: RoutePlan) -> None:
        self._data, self._plan, self._routes = data, plan, data.measure(plan)
        routes, (owner, before, self._next) = self._routes, positions(plan)
        self._owner = np.append(owner, np.arange(len(plan)))
        self._before = np.append(before, [route.stops[-1] for route in plan])
        self._after = np.append(np.arange(data.size), data.size + routes.depot)
        self._cost = data.running_cost(routes.trip, routes.load, routes.variance)
        self._room = data.depots.capacity - np.bincount(routes.depot, routes.load, data.depot_count)
        self.depot_of = routes.depot[owner]

    def _change(self, route: Ints, length: Any, load: Any = 0.0, variance: Any = 0.0) -> Floats:
        """In the cost of routes whose figures change by so much."""
        data, routes = self._data, self._routes
        vehicle, new_load = routes.vehicle[route], np.maximum(0, routes.load[route] + load)
        trip = np.maximum(0, routes.trip[route] + data.fleet.rate[vehicle] * length)
        cost = data.running_cost(trip, new_load, np.maximum(0, routes.variance[route] + variance))
        cost = cost - self._cost[route] + data.depots.unit[routes.depot[route]] * load
        return np.where(new_load <= data.fleet.capacity[vehicle], cost, np.inf)

    def _detour(self, before: Ints, customer: Ints, after: Ints) -> Floats:
        distance = self._data.distance
        return distance[before, customer] + distance[customer, after] - distance[before, after]

    def _leaving(self, moved: Ints) -> Floats:
        """The change in cost from taking each of these customers off its route."""
        data, routes, source = self._data, self._routes, self._owner[moved]
        demand, home = data.demand[moved], routes.depot[source]
        saved = self._detour(self._before[moved], moved, self._next[moved])
        closing = data.depots.fixed[home] * (np.bincount(routes.depot)[home] == 1)
        return np.where(
            self._before[moved] == self._next[moved],  # It is alone, so its route goes.
            -self._cost[source] - data.depots.unit[home] * demand - closing,
            self._change(source, -saved, -demand, -data.variance[moved]),
        )

    def _may_go(self, moved: Ints, depot: Ints, reach: Bools) -> Bools:
        has_room = self._data.demand[moved] <= self._room[depot]
        return np.asarray((depot == self.depot_of[moved]) | (reach[moved, depot] & has_room))

    def _without(self, customer: int) -> RoutePlan:
        """Routes keep their positions, so one may be empty."""
        plan, source = list(self._plan), self._owner[customer]
        stops = tuple(stop for stop in plan[source].stops if stop != customer)
        plan[source] = plan[source]._replace(stops=stops)
        return plan

    def insertions(self, customers: Ints, reach: Bools) -> Floats:
        """By customer and gap. `reach` says, by customer and depot, where one may go."""
        data, routes, moved = self._data, self._routes, customers[:, None]
        source, target = self._owner[moved], self._owner
        demand, variance = data.demand[moved], data.variance[moved]
        saved = self._detour(self._before[moved], moved, self._next[moved])
        added = self._detour(self._before, moved, self._after)
        change = np.where(
            source == target,
            self._change(source, added - saved),
            self._leaving(moved) + self._change(target, added, demand, variance),
        )
        allowed = self._may_go(moved, routes.depot[target], reach)
        return np.where(allowed & (self._before != moved) & (self._after != moved), change, np.inf)

    def insert(self, customer: int, gap: int) -> RoutePlan:
        plan, target = self._without(customer), self._owner[gap]
        stops = list(plan[target].stops)
        stops.insert(stops.index(gap) if gap < self._data.size else len(stops), customer)
        plan[target] = plan[target]._replace(stops=tuple(stops))
        return [route for route in plan if route.stops]

    def new_routes(self, customers: Ints, reach: Bools) -> Floats:
        """By customer, and by depot and kind of vehicle: a route of its own from a depot in use."""
        data, routes, fleet = self._data, self._routes, self._data.fleet
        moved = customers[:, None]
        depot, vehicle = np.divmod(np.arange(data.depot_count * len(fleet.count)), len(fleet.count))
        demand = data.demand[moved]
        trip = fleet.fixed[vehicle] + fleet.rate[vehicle] * data.round_trips[depot, moved]
        change = self._leaving(moved) + data.running_cost(trip, demand, data.variance[moved])
        free = fleet.count > np.bincount(routes.vehicle, minlength=len(fleet.count))
        allowed = self._may_go(moved, depot, reach) & np.isin(depot, routes.depot) & free[vehicle]
        allowed &= (demand <= fleet.capacity[vehicle]) & (self._before[moved] != self._next[moved])
        return np.where(allowed, change + data.depots.unit[depot] * demand, np.inf)

    def start_route(self, customer: int, choice: int) -> RoutePlan:
        """`choice` is a column of `new_routes`."""
        depot, vehicle = divmod(choice, len(self._data.fleet.count))
        return [*self._without(customer), Route(depot, vehicle, (customer,))]

    @property
    def gaps(self) -> int:
        return len(self._after)

    def swaps(self, customers: Ints, partners: Ints) -> Floats:
        """By customer and each of its partners."""
        data, distance = self._data, self._data.distance
        follows = self._next[partners] == customers[:, None]
        one = np.where(follows, partners, customers[:, None])  # Of neighbours, the earlier.
        other = np.where(follows, customers[:, None], partners)
        first, second = (
            self._detour(self._before[out], new, self._next[out])
            - self._detour(self._before[out], out, self._next[out])
            for out, new in ((one, other), (other, one))
        )
        adjacent = self._next[one] == other
        both = first + second + adjacent * (distance[one, other] + distance[other, one])
        load = data.demand[other] - data.demand[one]
        variance = data.variance[other] - data.variance[one]
        here, there = self._owner[one], self._owner[other]
        apart = self._change(here, first, load, variance)
        apart += self._change(there, second, -load, -variance)
        home, away = self.depot_of[one], self.depot_of[other]
        fits = (home == away) | ((load <= self._room[home]) & (-load <= self._room[away]))
        return np.where(fits, np.where(here == there, self._change(here, both), apart), np.inf)

    def swap(self, one: int, other: int) -> RoutePlan:
        names = {one: other, other: one}
        return [r._replace(stops=tuple(names.get(i, i) for i in r.stops)) for r in self._plan]
