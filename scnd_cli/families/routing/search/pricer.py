"""The pricing problem, which finds new routes and turns any duals into a Lagrangian bound."""

import math
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import ROUND_OFF
from scnd_cli.families.routing.arrays import Route, fewest_bins
from scnd_cli.families.routing.search.features import Features
from scnd_cli.families.routing.search.kernels import labelling
from scnd_cli.families.routing.search.kernels.routes import NONE, records
from scnd_cli.families.routing.search.master import Duals
from scnd_cli.families.routing.search.settings import RoutingSettings
from scnd_cli.families.routing.search.weights import heaviest_load, whole_weights
from scnd_cli.families.routing.state import SearchState

_MOST_STOPS_COUNTED = 16
_LABELS = 300_000


class PricingResult(NamedTuple):
    """The routes of one round of pricing, with their lots, and the bound that it gives."""

    value: float | None  # The Lagrangian value; None if the labelling ran out of work or room.
    routes: list[Route]
    lots: Floats


class Pricer:
    """The solver of the pricing problems, one for each depot and kind of vehicle."""

    def __init__(self, state: SearchState, features: Features, settings: RoutingSettings) -> None:
        self._data, self._features, self._settings = state.data, features, settings
        self._check_clock, data, size = state.context.check_clock, state.data, state.data.size
        weights = whole_weights(data, settings.vehicle_weight)
        self._heaviest = [heaviest_load(weights, data.demand, most) for most in data.fleet.capacity]
        self._total_weight, self._by_weight = int(weights.sum()), False
        among = np.ascontiguousarray(data.distance[:size, :size])
        shortest = among.copy()
        for via in range(size):
            np.minimum(shortest, shortest[:, via, None] + shortest[via], out=shortest)
        self._home = [(shortest + back).min(axis=1) for back in data.distance[:size, size:].T]
        self._out = [(shortest.T + out).min(axis=1) for out in data.distance[size:, :size]]
        least = data.demand.min()
        stops = int(min(data.fleet.capacity.max() / least, _MOST_STOPS_COUNTED + 1))
        classes = settings.load_classes if data.stock.lot and stops <= _MOST_STOPS_COUNTED else 0
        places = {"demand": data.demand, "variance": data.variance, "weight": weights}
        spread = (data.variance / data.demand).min()
        ng_size = size if size <= settings.most_customers_elementary else settings.ng_size
        self._graph = labelling.PricingGraph(
            among,
            shortest,
            np.zeros((size, size)),
            np.zeros((size, size)),
            *self._neighbourhoods(ng_size),
            places=records(labelling.PLACE, size, **places),
            bounds=np.zeros((3, max(self._heaviest) + 1, size)),
            stock_bounds=np.zeros((classes, 3, stops + 1, size)),
            buckets=np.zeros((max(self._heaviest) + 1, size), dtype=np.int64),
            labels=records(labelling.LABEL, _LABELS),
            terms=records(labelling.TERMS, 1, spread=spread, least=least, **data.stock._asdict()),
        )

    def _neighbourhoods(self, count: int) -> tuple[Ints, Ints]:
        neighbours = np.ascontiguousarray(self._data.nearest[:, :count])
        bit = np.zeros((len(neighbours), len(neighbours)), dtype=np.int64)
        np.put_along_axis(bit, neighbours, 1 << np.arange(count), axis=1)
        return neighbours, bit

    def relax(self) -> None:
        """Admit more paths, for a weaker bound at less work.

        First, only their weight must fit. Then they remember ever fewer customers.
        """
        places = self._graph.places
        if not (self._by_weight or self._data.stock.lot):
            self._by_weight, places["demand"] = True, places["weight"]
            return
        count = 2 * self._graph.neighbours.shape[1] // 3
        if count >= 3:
            neighbours, bit = self._neighbourhoods(count)
            self._graph = self._graph._replace(neighbours=neighbours, bit=bit)

    def price(self, duals: Duals, lower: Floats, upper: Floats) -> PricingResult:
        """`lower` and `upper` say which depots must and may open."""
        data, graph, settings = self._data, self._graph, self._settings
        graph.edge_duals[:] = duals.values[self._features.edges]
        graph.places["edge_dual"] = graph.edge_duals.max(axis=1).clip(min=0)
        space_dual = -duals.values[self._features.lots].clip(max=0)
        pairs = [(j, k) for j in np.flatnonzero(upper).tolist() for k in range(len(self._heaviest))]
        wanted = settings.short_routes_per_round if data.stock.lot else settings.routes_per_round
        ratio, exact, routes = 0.0, True, []
        for depot, vehicle in pairs:
            self._check_clock()
            self._set_subproblem(duals, depot, vehicle, space_dual[depot])
            graph.terms["work"] = settings.pricing_work / (1 if exact else 20)
            exact &= labelling.label_routes(graph)
            ratio = min(ratio, float(graph.terms["ratio"][0]))
            paths = self._paths(max(5, wanted // len(pairs)))
            routes += [Route(depot, vehicle, stops) for stops in paths]
        own = data.measure(routes)
        value = data.constant + duals.objective + ratio * self._total_weight
        value -= ROUND_OFF * (duals.size - ratio * self._total_weight)
        reduced = data.depots.fixed - duals.values[self._features.opened]
        value += self._opening(reduced, lower, upper)
        lots = data.standalone_lots(own, space_dual[own.depot])
        return PricingResult(value if exact else None, routes, lots)

    def _opening(self, reduced: Floats, lower: Floats, upper: Floats) -> float:
        """The least reduced cost of enough depots."""
        data, free = self._data, upper > lower
        enough = fewest_bins(data.depots.capacity[upper > 0], data.total_demand)
        if enough > upper.sum():
            return math.inf
        cheapest = np.sort(reduced[free])
        count = max(enough - int(lower.sum()), int((cheapest < 0).sum()))
        return float(reduced @ lower + cheapest[:count].sum())

    def _set_subproblem(self, duals: Duals, depot: int, vehicle: int, space_dual: float) -> None:
        data, places, terms = self._data, self._graph.places, self._graph.terms
        dual = duals.values[self._features.visits[depot, vehicle]]
        places["dual"] = dual - data.depots.unit[depot] * data.demand
        places["out"] = data.distance[data.size + depot, : data.size]
        places["back"] = data.distance[: data.size, data.size + depot]
        places["home"] = self._home[depot]
        places["trip"] = self._out[depot] + self._home[depot]
        capacity = min(data.fleet.capacity[vehicle], data.depots.capacity[depot])
        terms["capacity"] = self._heaviest[vehicle] if self._by_weight else capacity
        terms["fixed"], terms["rate"] = data.fleet.fixed[vehicle], data.fleet.rate[vehicle]
        terms["lot"] = min(data.stock.lot, data.depots.space[depot])
        terms["holding"] = data.stock.holding + 2 * space_dual
        terms["dual"] = duals.values[self._features.routes[depot, vehicle]]
        terms["weight"] = self._heaviest[vehicle]
        graph = self._graph
        graph.arcs_into[:] = data.fleet.rate[vehicle] * graph.distance.T - graph.edge_duals
        np.fill_diagonal(graph.arcs_into, np.inf)

    def _paths(self, count: int) -> list[tuple[int, ...]]:
        """The best routes that the labelling found, each with another last stop."""
        places, labels = self._graph.places, self._graph.labels
        stop, parent, paths = labels["stop"], labels["parent"], []
        for index in places["best"][np.argsort(places["cost"], kind="stable")[:count]].tolist():
            stops = []
            while index != NONE:
                stops.append(int(stop[index]))
                index = parent[index]
            paths.append(tuple(reversed(stops)))
        return [path for path in paths if path]
