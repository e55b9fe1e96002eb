"""A routing instance as arrays, with the cost and the feasibility of a plan of routes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np

from scnd_cli.core.errors import InputError, NotApplicable
from scnd_cli.core.slabs import slabs
from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.routing.legs import ComputedLegs, Legs, as_matrix

_LEAST_LOT = 1e-12  # Of a depot's space, for a route whose trips are free.
_SQUARE = 256


class Depots(NamedTuple):
    """The depots' costs and limits, as arrays by depot."""

    fixed: Floats
    unit: Floats
    capacity: Floats  # Limits the load.
    space: Floats  # Limits the sum of the routes' lots.


class Fleet(NamedTuple):
    """The vehicles, as arrays by kind. A trip costs `fixed` + `rate` x its length."""

    capacity: Floats
    fixed: Floats
    rate: Floats
    count: Floats  # type: ignore[assignment]


class StockTerms(NamedTuple):
    """The inventory costs of a route. With a `lot` of 0 there are none, and it is run once.

    A route with the load D and the variance V is run D / Q times, in lots of Q up to `lot`.
    Its stock costs `holding` x Q / 2 + `safety` x sqrt(V).
    """

    lot: float
    holding: float
    safety: float


NO_STOCK = StockTerms(0.0, 0.0, 0.0)


class Route(NamedTuple):
    """One vehicle's trip from a depot through its customers and back, all by position."""

    depot: int
    vehicle: int
    stops: tuple[int, ...]


RoutePlan = list[Route]


class RouteMeasures(NamedTuple):
    """The figures of a list of routes, as arrays by route."""

    depot: Ints
    vehicle: Ints
    load: Floats
    variance: Floats
    trip: Floats  # The cost of running it once.


@dataclass(frozen=True, kw_only=True)
class RoutingArrays:
    """An instance of either routing problem, in the form that all routing methods take."""

    legs: Legs  # Between the customers, then the depots.
    demand: Floats
    variance: Floats
    depots: Depots
    fleet: Fleet
    stock: StockTerms = NO_STOCK
    metric: bool = False  # Whether the triangle inequality is sure to hold.
    constant: float = 0.0  # What every plan costs besides.
    barred: Bools | None = None  # The legs without a route, as `with_barred_legs` marks them.

    @property
    def size(self) -> int:
        return len(self.demand)

    @property
    def depot_count(self) -> int:
        return len(self.depots.fixed)

    @cached_property
    def distance(self) -> Floats:
        """The legs as a matrix. What has to work at any size reads `legs`."""
        try:
            return as_matrix(self.legs)
        except InputError as error:
            raise NotApplicable(f"this method needs a matrix of legs: {error.faults[0]}") from None

    @cached_property
    def total_demand(self) -> float:
        return float(self.demand.sum())

    @cached_property
    def symmetric(self) -> bool:
        """Compared by squares, each of which fits the processor's cache."""
        sides = [slice(first, first + _SQUARE) for first in range(0, len(self.distance), _SQUARE)]
        pairs = combinations_with_replacement(sides, 2)
        return all(np.array_equal(self.distance[a, b], self.distance[b, a].T) for a, b in pairs)

    @cached_property
    def nearest(self) -> Ints:
        """For each customer, itself and then up to 99 others, by distance there and back."""
        return np.concatenate([self._nearest(rows) for rows in slabs(self.size, self.size)])

    def _nearest(self, rows: slice) -> Ints:
        among = self.distance[: self.size, : self.size]
        apart = among[rows] + (among if self.symmetric else among.T)[rows]
        np.fill_diagonal(apart[:, rows], -1.0)
        close = np.argpartition(apart, min(self.size, 100) - 1, axis=1)[:, :100]
        close.sort(axis=1)
        order = np.take_along_axis(apart, close, axis=1).argsort(axis=1, kind="stable")
        return np.take_along_axis(close, order, axis=1)

    @cached_property
    def round_trips(self) -> Floats:
        """By depot and customer."""
        return self.distance[self.size :, : self.size] + self.distance[: self.size, self.size :].T

    def measure(self, routes: Sequence[Route]) -> RouteMeasures:
        depot = np.array([route.depot for route in routes], dtype=np.int64)
        vehicle = np.array([route.vehicle for route in routes], dtype=np.int64)
        owner, stop = flatten(routes)
        starts = np.diff(owner, prepend=-1) > 0
        ends = np.roll(starts, -1)
        legs = self.legs[np.where(starts, self.size + depot[owner], np.roll(stop, 1)), stop]
        load, variance, length = (
            np.bincount(owner, amounts, len(routes)).astype(float)
            for amounts in (self.demand[stop], self.variance[stop], legs)
        )
        length += self.legs[stop[ends], self.size + depot]
        trip = self.fleet.fixed[vehicle] + self.fleet.rate[vehicle] * length
        return RouteMeasures(depot, vehicle, load, variance, trip)

    def best_lot(self, trip: Any, load: Any, space_dual: Any = 0.0) -> Floats:
        """The economic order quantity, with the dual of the depot's space added to holding."""
        holding = self.stock.holding + 2 * np.asarray(space_dual)
        with np.errstate(divide="ignore", invalid="ignore"):
            lot: Floats = np.fmin(self.stock.lot, np.sqrt(2 * load * trip / holding))
        return lot

    def standalone_lots(self, routes: RouteMeasures, space_dual: Any = 0.0) -> Floats:
        """The best lot of each route, if it had its depot's space to itself."""
        lots = self.best_lot(routes.trip, routes.load, space_dual)
        return lots.clip(max=self.depots.space[routes.depot])

    def running_cost(self, trip: Any, load: Any, variance: Any, lot: Floats | None = None) -> Any:
        """Of routes, without their depots' costs; by default in the lots that suit them best."""
        if not self.stock.lot:
            return trip
        lot = self.best_lot(trip, load) if lot is None else lot
        trips = load / np.where(lot > 0, lot, np.inf)
        return trip * trips + self.stock.holding * lot / 2 + self.stock.safety * np.sqrt(variance)

    def lots(self, plan: Sequence[Route]) -> Floats:
        """The best lots that fit the depots' space."""
        if not self.stock.lot:
            return np.zeros(len(plan))
        routes = self.measure(plan)
        lots = self.best_lot(routes.trip, routes.load)
        held = np.bincount(routes.depot, lots, self.depot_count)
        for depot in np.flatnonzero(held > self.depots.space):
            own = routes.depot == depot
            weights = np.sqrt(routes.load[own] * routes.trip[own])
            lots[own] = _split_space(weights, self.depots.space[depot], self.stock.lot)
        return lots

    def cost(self, plan: Sequence[Route]) -> float:
        routes = self.measure(plan)
        running = self.running_cost(routes.trip, routes.load, routes.variance, self.lots(plan))
        opening = self.depots.fixed[np.unique(routes.depot)].sum()
        handling = self.depots.unit[routes.depot] @ routes.load
        return float(self.constant + opening + handling + running.sum())

    def feasible(self, plan: Sequence[Route]) -> bool:
        routes, fleet = self.measure(plan), self.fleet
        shipped = np.bincount(routes.depot, routes.load, self.depot_count)
        return bool(
            np.array_equal(np.sort(flatten(plan)[1]), np.arange(self.size))
            and all(map(self.is_drivable, plan))
            and (routes.load <= fleet.capacity[routes.vehicle]).all()
            and (shipped <= self.depots.capacity).all()
            and (np.bincount(routes.vehicle, minlength=len(fleet.count)) <= fleet.count).all()
        )

    def is_drivable(self, route: Route) -> bool:
        ring = self.size + route.depot, *route.stops
        return self.barred is None or not self.barred[ring, (*ring[1:], ring[0])].any()

    def with_barred_legs(self) -> "RoutingArrays":
        """With each infinite distance so long that a plan which takes it is above the `ceiling`."""
        computed = isinstance(self.legs, ComputedLegs)
        if computed or not self.size or not (barred := np.isinf(self.distance)).any():
            return self
        if self.fleet.rate.min() == 0:
            raise NotApplicable("a leg without a route needs a distance_rate above 0")
        marked = replace(self, barred=barred)
        trips = self.demand.min() / self.stock.lot if self.stock.lot else 1.0
        length = 2 * marked.ceiling / (self.fleet.rate.min() * trips) + 1
        return replace(marked, legs=np.where(barred, length, self.distance))

    @cached_property
    def ceiling(self) -> float:
        """No plan costs more, if its lots are the best."""
        if isinstance(self.legs, ComputedLegs):
            longest = self.legs.longest
        else:
            longest = self.legs.max(where=self.barred is None or ~self.barred, initial=0)
        trip = float(self.fleet.fixed.max() + self.fleet.rate.max() * 2 * longest)
        running = self.size * trip
        if self.stock.lot:
            lot = min(self.stock.lot, self.depots.space.min() / self.size)
            safety = self.stock.safety * math.sqrt(self.size * self.variance.sum())
            running = running * self.total_demand / lot + self.size * self.stock.holding * lot
            running += safety
        depots = self.depots.fixed.sum() + self.depots.unit.max() * self.total_demand
        return float(self.constant + depots + running)


def flatten(routes: Sequence[Route]) -> tuple[Ints, Ints]:
    """For each visit in order, its route's position and its customer."""
    sizes = np.array([len(route.stops) for route in routes], dtype=np.int64)
    stops = np.array([stop for route in routes for stop in route.stops], dtype=np.int64)
    return np.repeat(np.arange(len(routes)), sizes), stops


def positions(plan: RoutePlan) -> tuple[Ints, Ints, Ints]:
    """By customer, its route's position and the places before and after it, in a whole plan.

    Depots are numbered after the customers.
    """
    owner, stop = flatten(plan)
    home = len(stop) + np.array([route.depot for route in plan], dtype=np.int64)[owner]
    starts, order = np.diff(owner, prepend=-1) > 0, np.argsort(stop)
    before = np.where(starts, home, np.roll(stop, 1))
    after = np.where(np.roll(starts, -1), home, np.roll(stop, -1))
    return owner[order], before[order], after[order]


def fewest_bins(capacities: Floats, load: float) -> int:
    """How many of these vehicles or depots it takes to hold a load."""
    return int(np.searchsorted(np.sort(capacities)[::-1].cumsum(), load)) + 1


def _split_space(weights: Floats, space: float, most: float) -> Floats:
    """Lots in proportion to the weights, none above `most`, that fill the space at most."""
    full = np.zeros(len(weights), dtype=bool)
    while (rest := weights[~full].sum()) > 0:
        lots = np.where(full, most, weights * (space - most * full.sum()) / rest)
        if not (lots > most).any():
            return lots.clip(min=min(most, _LEAST_LOT * space))
        full |= lots > most
    return np.where(full, most, min(most, _LEAST_LOT * space))
