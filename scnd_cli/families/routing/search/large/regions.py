"""Regions: a few hundred customers of a large plan, as an instance with a matrix of its own.

A region has every route that visits one of its customers, and what the other routes leave of the
depots and the fleet. Where such a route runs outside the region, that stretch is one customer.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, count, groupby

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.routing.arrays import Depots, Fleet, Route, RoutePlan, RoutingArrays, flatten
from scnd_cli.families.routing.legs import ComputedLegs
from scnd_cli.families.routing.search.large.curve import curve_positions
from scnd_cli.families.routing.search.settings import RoutingSettings

_OFFERED = 3  # The nearest depots that each customer brings into its region.


@dataclass(frozen=True)
class Region:
    """A subproblem with its part of the plan, and what its positions stand for."""

    data: RoutingArrays
    between: RoutingArrays  # The same, with nothing for the way within a stretch.
    plan: RoutePlan
    stretches: list[tuple[int, ...]]
    depots: Ints
    kinds: Ints
    keys: list[int]  # Of its routes in the whole plan.


class RegionalPlan:
    """A feasible plan, from which regions are taken one at a time, and put back."""

    def __init__(
        self, data: RoutingArrays, legs: ComputedLegs, settings: RoutingSettings, plan: RoutePlan
    ) -> None:
        self._data, self._legs, self._settings = data, legs, settings
        self._keys = count()
        self._routes: dict[int, Route] = {}
        self._lots: dict[int, float] = {}
        self._route_of = np.zeros(data.size, dtype=np.int64)
        self._use = np.zeros((3, data.depot_count))  # The routes, the load and the lots.
        self._in_use = np.zeros(len(data.fleet.count))
        self._add(plan, data.lots(plan))

    @property
    def plan(self) -> RoutePlan:
        return list(self._routes.values())

    def partition(self, rng: np.random.Generator, *, by_depot: bool = False) -> list[Ints]:
        """The customers in stretches of a curve that is turned at random.

        A short route stays together, and so may the routes of a small depot.
        """
        plan, size, settings = self.plan, self._data.size, self._settings
        owner, stop = flatten(plan)
        sizes = np.bincount(owner)
        middle = stop[sizes.cumsum() - 1 - sizes // 2]
        anchor = np.where(sizes[owner] <= settings.whole_route, middle[owner], stop)
        if by_depot:
            depot = np.array([route.depot for route in plan])[owner]
            small = np.bincount(depot)[depot] <= settings.region_size / 2
            anchor = np.where(small, size + depot, anchor)
        along = curve_positions(self._legs.metric.origins, rng.uniform(0, 2 * np.pi))[anchor]
        order = np.lexsort((anchor, along))
        starts = np.flatnonzero(np.diff(anchor[order], prepend=-1))
        region = (starts / settings.region_size + rng.random()).astype(int)
        return np.split(stop[order], starts[1:][np.diff(region) > 0])

    def region(self, customers: Ints) -> Region:
        keys = np.unique(self._route_of[customers]).tolist()
        routes, inside = [self._routes[key] for key in keys], set(customers.tolist())
        depots = np.union1d([route.depot for route in routes], self._near_depots(customers))
        use, in_use = self._usage(routes, np.array([self._lots[key] for key in keys]))
        left = self._data.fleet.count - self._in_use + in_use
        kinds, plan = np.flatnonzero(left > 0), []
        stretches: list[tuple[int, ...]] = []
        for depot, kind, stops in routes:
            first = len(stretches)
            stretches += _stretches(stops, inside)
            positions = int(depots.searchsorted(depot)), int(kinds.searchsorted(kind))
            plan.append(Route(*positions, tuple(range(first, len(stretches)))))
        fleet = self._data.fleet._replace(count=left)
        between, within = self._contracted(stretches, depots)
        between = replace(
            between,
            depots=self._depots_left(depots, (self._use - use)[:, depots]),
            fleet=Fleet._make(column[kinds] for column in fleet),
        )
        data = replace(between, legs=between.distance + within[:, None])
        return Region(data, between, plan, stretches, depots, kinds, keys)

    def put_back(self, region: Region, plan: RoutePlan) -> None:
        old = [self._routes.pop(key) for key in region.keys]
        use, in_use = self._usage(old, np.array([self._lots.pop(key) for key in region.keys]))
        self._use -= use
        self._in_use -= in_use
        new = [
            Route(
                int(region.depots[depot]),
                int(region.kinds[kind]),
                tuple(chain.from_iterable(region.stretches[stop] for stop in stops)),
            )
            for depot, kind, stops in plan
        ]
        self._add(new, region.data.lots(plan))

    def _add(self, routes: RoutePlan, lots: Floats) -> None:
        keys, (owner, stop) = [next(self._keys) for _ in routes], flatten(routes)
        self._routes.update(zip(keys, routes, strict=True))
        self._lots.update(zip(keys, lots.tolist(), strict=True))
        self._route_of[stop] = keys[0] + owner
        use, in_use = self._usage(routes, lots)
        self._use += use
        self._in_use += in_use

    def _usage(self, routes: RoutePlan, lots: Floats) -> tuple[Floats, Ints]:
        """What some routes take of each depot, and of each kind of vehicle."""
        own, depots = self._data.measure(routes), self._data.depot_count
        use = [np.bincount(own.depot, amounts, depots) for amounts in (None, own.load, lots)]
        return np.array(use), np.bincount(own.vehicle, minlength=len(self._in_use))

    def _near_depots(self, customers: Ints) -> Ints:
        """Those that are most often among a customer's nearest, of all or of the open ones."""
        data, (routes, load, lots) = self._data, self._use
        roomy: Bools = (data.depots.capacity > load) & (data.depots.space > lots * (1 + 1e-9))
        votes = np.zeros(data.depot_count)
        for among in map(np.flatnonzero, (roomy, roomy & (routes > 0))):
            if offered := min(_OFFERED, len(among)):
                found, _ = self._legs.nearest(customers[::4], data.size + among, offered)
                votes += np.bincount(among[found].ravel(), minlength=len(votes))
        voted = np.flatnonzero(votes)
        return voted[np.argsort(-votes[voted], kind="stable")[: self._settings.region_depots]]

    def _depots_left(self, depots: Ints, others: Floats) -> Depots:
        """A depot that other routes keep open costs nothing more."""
        fixed, unit, capacity, space = (column[depots] for column in self._data.depots)
        routes, load, lots = others
        return Depots(
            fixed * (routes == 0), unit, capacity - load, (space - lots).clip(1e-12 * lots)
        )

    def _contracted(
        self, stretches: list[tuple[int, ...]], depots: Ints
    ) -> tuple[RoutingArrays, Floats]:
        """With a customer for each stretch; and by place, the length of the way within it."""
        data, (owner, stop) = self._data, flatten([Route(0, 0, one) for one in stretches])
        inner = owner[1:] == owner[:-1]
        first = np.append(stop[np.append(True, ~inner)], data.size + depots)
        last = np.append(stop[np.append(~inner, True)], data.size + depots)
        legs = self._legs[last[:, None], first]
        np.fill_diagonal(legs, 0.0)
        within, demand, variance = np.zeros(len(legs)), *np.zeros((2, len(stretches)))
        np.add.at(within, owner[1:], inner * self._legs[stop[:-1], stop[1:]])
        np.add.at(demand, owner, data.demand[stop])
        np.add.at(variance, owner, data.variance[stop])
        return replace(data, legs=legs, demand=demand, variance=variance, constant=0.0), within


def _stretches(stops: tuple[int, ...], inside: set[int]) -> Iterator[tuple[int, ...]]:
    for is_inside, run in groupby(stops, inside.__contains__):
        stretch = tuple(run)
        yield from zip(stretch) if is_inside else [stretch]
