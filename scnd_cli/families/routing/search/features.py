"""The features of routes that a model's rows can count, and the rows that all models have.

A column is a vector of features, and a row is a linear function of them. So any rows' duals fold
into one dual per feature, and pricing need know nothing of cuts or branches.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.routing.arrays import Route, RoutingArrays, fewest_bins, flatten

_MOST_WEIGHT = 1e3  # Of a customer in the row of a depot that is too small for it anyway.


class Row(NamedTuple):
    """A constraint: limits on a weighted sum of features."""

    features: Ints
    weights: Floats
    lower: float
    upper: float


def row(*terms: tuple[Ints, ArrayLike], lower: float = -math.inf, upper: float = math.inf) -> Row:
    """Each term is some features with their weights."""
    parts = [np.broadcast_arrays(features, weights) for features, weights in terms]
    features, weights = (np.concatenate([part[k].ravel() for part in parts]) for k in (0, 1))
    return Row(features, weights.astype(float), lower, upper)


class Features:
    """The layout of a vector of features. Each attribute holds positions in it."""

    def __init__(self, data: RoutingArrays) -> None:
        self._data, self.size = data, 0
        size, depots, kinds = data.size, data.depot_count, len(data.fleet.rate)
        self.opened = self._take(depots)
        self.lots = self._take(depots)
        self.routes = self._take(depots, kinds)
        self.visits = self._take(depots, kinds, size)
        edges = self._take(size, size)
        self.edges: Ints = np.minimum(edges, edges.T)  # Between customers, either way.

    def _take(self, *shape: int) -> Ints:
        self.size += math.prod(shape)
        return np.arange(self.size - math.prod(shape), self.size).reshape(shape)

    def of_depots(self) -> Any:
        return sparse.eye_array(len(self.opened), self.size, format="csr")

    def of_routes(self, routes: Sequence[Route], lots: Floats) -> tuple[Any, Floats]:
        """Their features, a row each, and their costs."""
        data, (owner, stop) = self._data, flatten(routes)
        own, each = data.measure(routes), np.arange(len(routes))
        inner = np.flatnonzero(owner[1:] == owner[:-1])
        features = (
            self.lots[own.depot],
            self.routes[own.depot, own.vehicle],
            self.visits[own.depot[owner], own.vehicle[owner], stop],
            self.edges[stop[inner], stop[inner + 1]],
        )
        at = np.concatenate([each, each, owner, owner[inner]]), np.concatenate(features)
        values = np.concatenate([lots, np.ones(len(at[0]) - len(lots))])
        running = data.running_cost(own.trip, own.load, own.variance, lots)
        matrix = sparse.csr_array((values, at), shape=(len(routes), self.size))
        return matrix, running + data.depots.unit[own.depot] * own.load

    def of_rows(self, rows: Sequence[Row]) -> Any:
        starts = np.cumsum([0, *(len(one.features) for one in rows)])
        parts = (np.concatenate([one[k] for one in rows]) for k in (1, 0))
        return sparse.csr_array((*parts, starts), shape=(len(rows), self.size))

    def basic_rows(self) -> list[Row]:
        """Serve each customer once, within the depots' and the fleet's limits."""
        data, (depots, fleet) = self._data, (self._data.depots, self._data.fleet)
        rows = [row((self.visits[:, :, i], 1), lower=1, upper=1) for i in range(data.size)]
        for j, opened in enumerate(self.opened):
            load = self.visits[j], (data.demand / depots.capacity[j]).clip(max=_MOST_WEIGHT)
            rows.append(row(load, (opened, -1), upper=0))
            if depots.space[j] < data.size * data.stock.lot:
                rows.append(row((self.lots[j], 1 / depots.space[j]), (opened, -1), upper=0))
        for k in np.flatnonzero(fleet.count < data.size):
            rows.append(row((self.routes[:, k], 1), upper=fleet.count[k]))
        vehicles = np.repeat(fleet.capacity, fleet.count.astype(int))
        rows.append(row((self.routes, 1), lower=fewest_bins(vehicles, data.total_demand)))
        rows.append(row((self.opened, 1), lower=fewest_bins(depots.capacity, data.total_demand)))
        return rows
