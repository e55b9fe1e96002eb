"""The bounds of a large instance, which work on lists of near depots and near customers.

For the q-routes, depots that lie far apart form a layer, and share one table of paths. A depot's
cell holds the customers to whom it is the nearest of its layer. A route that keeps to its depot's
cell and to the listed legs is a q-route of that layer. Any other route is long, so its customers
bear the shares of that length. A customer's share is the lesser of the two.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.routing.arrays import RoutingArrays
from scnd_cli.families.routing.legs import ComputedLegs
from scnd_cli.families.routing.search.depot_lists import (
    DepotLists,
    ListAscent,
    layered_depots,
    nearest_depots,
    relaxed_on_lists,
)
from scnd_cli.families.routing.search.forest import ForestBound
from scnd_cli.families.routing.search.large.curve import curve_order
from scnd_cli.families.routing.search.large.location import list_length
from scnd_cli.families.routing.search.leg_lists import ListedLegs, listed_legs
from scnd_cli.families.routing.search.q_routes import QRouteBound, RouteGraph
from scnd_cli.families.routing.search.settings import RoutingSettings
from scnd_cli.families.routing.search.shares import Relaxed, ShareBound, shares
from scnd_cli.families.routing.search.weights import heaviest_load, whole_weights
from scnd_cli.families.routing.state import SearchState

_ASCENT_CELLS = 15_000_000  # Steps times listed depots times customers.
_CELLS_PER_SECOND = 500_000  # Of the tables, so that the time allows some dozens of steps.
_FOREST_SHARE = 0.4  # Of the time, at most.
_FEWEST_LOADS = 30
_LEAST_WEIGHT = 2  # Of a mean customer. Less would lose too much of the vehicles' capacity.


class LargeBounds:
    """The bounds by round trips, spanning forests and q-routes, which it hands in as they rise."""

    def __init__(
        self, state: SearchState, legs: ComputedLegs, settings: RoutingSettings, opened: int
    ) -> None:
        """`opened` is a guess of the number of open depots, and affects only their strength."""
        self._state, self._data, self._legs = state, state.data, legs
        self._settings, self._opened = settings, opened
        self._first = ShareBound(0.0, np.zeros(0), np.zeros(0))
        data = state.data
        self._cheapest = np.full(data.size, data.depots.unit.argmin())
        self._far = data.size * legs.longest  # Stands for an infinite length.
        stops = 1 + np.sort(data.demand).cumsum().searchsorted(data.fleet.capacity.max())
        self._shortening = (stops + 1) * legs.shortening  # Of a route, by rounding, at most.

    def prove_by_round_trips(self) -> None:
        lists = self._lists
        cost = self._shares(lists.depots, 2 * lists.apart)
        highest = self._shares(self._cheapest, 2 * lists.beyond.clip(max=self._far))
        self._first = self._ascend(lists, cost, self._unless_all_listed(lists, highest))

    def prove_further(self, until: float) -> None:
        """By spanning forests, and by q-routes with tables of a size that suits the time."""
        data, state, settings, budget = self._data, self._state, self._settings, self._state.budget
        if data.stock.lot or budget.used >= until:
            return
        forests = ForestBound(data, self._listed_legs, self._lists)
        state.prove(forests.ascend(budget, budget.used + _FOREST_SHARE * (until - budget.used)))
        cells = float(settings.layer_cells)
        if not state.context.limits.iterations:
            cells = min(cells, _CELLS_PER_SECOND * budget.seconds_until(until))
        if budget.used < until and (sizes := _table_sizes(data, settings, cells)):
            self.q_routes(*sizes).advance(until)

    def _ascend(self, lists: DepotLists, cost: Floats, highest: Floats) -> ShareBound:
        """Raise the duals and hand in the best value, for which the costs must be true shares."""
        ascent = ListAscent(self._data, lists.depots, cost, highest, self._opened)
        best = ShareBound(0.0, cost, ascent.duals)
        try:
            for found in ascent.steps(int(np.clip(_ASCENT_CELLS / cost.size, 25, 200))):
                if found.value > best.value:
                    best = ShareBound(found.value, cost, ascent.duals)
                self._state.context.check_clock()
        finally:
            self._state.prove(best.value)
        return best

    def q_routes(self, layers: int, weights: Ints) -> QRouteBound:
        data, legs, listed = self._data, self._legs, self._listed_legs
        lists, spacing = layered_depots(legs, layers, self._state.context.check_clock)
        np.minimum.at(spacing, lists.depots, 2 * np.maximum(listed.reach, lists.apart))
        long = np.maximum(spacing[lists.depots].clip(max=self._far), 2 * lists.apart)
        beyond = self._local_shares(lists.depots, lists.apart, long)
        unlisted = lists.beyond.clip(max=self._far)
        highest = self._local_shares(self._cheapest, unlisted, 2 * unlisted)
        highest = self._unless_all_listed(lists, highest)
        worth = self._local_shares(lists.depots, lists.apart, 2 * lists.apart)
        graph = RouteGraph(
            weights=weights,
            home=legs[data.size + lists.depots, np.arange(data.size)],
            unit=data.depots.unit[lists.depots],
            heads=listed.heads,
            tails=listed.tails,
            lengths=listed.lengths,
            near=listed.near,
            order=curve_order(legs.metric.origins[: data.size]),
            worth=worth,
            duals=self._ascend(lists, worth, highest).duals,
        )
        settings = replace(self._settings, steps_between_proofs=self._settings.layer_steps)
        return _LayeredBound(
            self._state, settings, self._first, graph, lists.depots, beyond, highest
        )

    def _shares(self, depots: Ints, length: Floats, part: float = 1.0) -> Floats:
        """For a part of the length of a route that is at least so long before rounding."""
        return shares(self._data, part * (length - self._shortening).clip(0), depots)

    def _local_shares(self, depots: Ints, apart: Floats, length: Floats) -> Floats:
        """The rest of its length counts by each customer's shortest legs, with the depot so far."""
        part, home = self._settings.radial_part, (apart - self._legs.shortening).clip(0)
        halves = sum(np.minimum(half, home) for half in self._half_legs)
        local: Floats = (1 - part) * self._data.fleet.rate.min() * halves
        return self._shares(depots, length, part) + local

    def _unless_all_listed(self, lists: DepotLists, highest: Floats) -> Floats:
        return highest if len(lists.depots) < self._data.depot_count else highest + np.inf

    @cached_property
    def _lists(self) -> DepotLists:
        data, settings = self._data, self._settings
        most = max(settings.listed_depots, settings.most_listed_cells // data.size)
        count = min(most, list_length(data, self._opened, settings))
        return nearest_depots(self._legs, count, self._state.context.check_clock)

    @cached_property
    def _listed_legs(self) -> ListedLegs:
        settings, check_clock = self._settings, self._state.context.check_clock
        count = min(settings.listed_legs, settings.most_listed_legs // self._data.size)
        return listed_legs(self._legs, max(2, count), settings.climbed_legs, check_clock)

    @cached_property
    def _half_legs(self) -> Floats:
        """Two rows, of half of each customer's shortest legs to others."""
        customers = np.arange(self._data.size)
        apart = self._legs.nearest(customers, customers, 3)[1][:, 1:]
        return np.asarray((apart.T - self._legs.shortening).clip(0) / 2)


def _table_sizes(
    data: RoutingArrays, settings: RoutingSettings, cells: float
) -> tuple[int, Ints] | None:
    """The layers and the weights: as many and as fine as fit, unless that is too coarse."""
    capacity, cells = data.fleet.capacity.max(), cells / data.size
    stops = capacity / data.demand.mean()
    coarsest = max(_FEWEST_LOADS, _LEAST_WEIGHT * stops)
    fitting = [
        count for count in settings.layers if min(count, data.depot_count) * coarsest <= cells
    ]
    if stops > settings.most_layer_stops or not fitting:
        return None
    layers = min(max(fitting), data.depot_count)
    finest = int(min(max(settings.vehicle_weight, coarsest), cells / layers))
    choices = (whole_weights(data, one) for one in np.linspace(finest / 2, finest, 20).astype(int))
    weights = min(choices, key=lambda one: heaviest_load(one, data.demand, capacity) / one.sum())
    return (
        (layers, weights)
        if heaviest_load(weights, data.demand, capacity) * layers <= 2 * cells
        else None
    )


class _LayeredBound(QRouteBound):
    """The bound by q-routes with a row for each layer, where other routes bear `beyond`."""

    def __init__(
        self,
        state: SearchState,
        settings: RoutingSettings,
        first: ShareBound,
        graph: RouteGraph,
        depots: Ints,
        beyond: Floats,
        highest_duals: Floats,
    ) -> None:
        super().__init__(state, settings, first, graph)
        self._depots, self._beyond, self._highest_duals = depots, beyond, highest_duals

    def _locate(self, least: Floats, duals: Floats) -> tuple[Relaxed, Floats]:
        found = relaxed_on_lists(self._data, self._depots, np.minimum(least, self._beyond), duals)
        return found, found.taken * (least <= self._beyond)
