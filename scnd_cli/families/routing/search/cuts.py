"""The cuts of the master problem: depot links, rounded capacity cuts and depot covers."""

from functools import cached_property

import numpy as np
from scipy.optimize import linprog

from scnd_cli.core.tables import Bools, Floats
from scnd_cli.families.routing.arrays import RoutePlan, RoutingArrays
from scnd_cli.families.routing.search.features import Features, Row, row
from scnd_cli.families.routing.search.settings import RoutingSettings

_VIOLATION = 1e-5
_MOST_DEPOTS_LISTED = 14


class Separator:
    """The separation routines, which find the cuts that a fractional point violates."""

    def __init__(self, data: RoutingArrays, features: Features, settings: RoutingSettings) -> None:
        self._data, self._features, self._settings = data, features, settings

    def links(self, point: Floats) -> list[Row]:
        """A depot serves a customer no more than it is open."""
        visits, opened = self._features.visits, self._features.opened
        excess = point[visits].sum(axis=1) - point[opened, None]
        worst = np.argsort(-excess, axis=None, kind="stable")[: self._settings.links_per_round]
        pairs = zip(*np.unravel_index(worst, excess.shape), strict=True)
        violated = ((j, i) for j, i in pairs if excess[j, i] > _VIOLATION)
        return [row((visits[j, :, i], 1), (opened[j], -1), upper=0) for j, i in violated]

    def cuts(self, point: Floats) -> list[Row]:
        return self._cover_cuts(point) + self._capacity_cuts(point)

    def overload_cuts(self, point: Floats, plan: RoutePlan) -> list[Row]:
        """A depot does not serve all of a set of customers that overfills it, however slightly."""
        data, rows = self._data, []
        for depot, visits in enumerate(self._features.visits):
            members = sorted({i for route in plan if route.depot == depot for i in route.stops})
            overfilled = data.demand[members].sum() > data.depots.capacity[depot]
            if overfilled and point[visits[:, members]].sum() > len(members) - 0.5:
                rows.append(row((visits[:, members], 1), upper=len(members) - 1))
        return rows

    def _capacity_cuts(self, point: Floats) -> list[Row]:
        """Routes enter a set of customers at least as often as its demand needs vehicles."""
        features, limit = self._features, self._settings.capacity_cuts_per_round
        rows: list[Row] = []
        sets, depth, needed = self._grow_sets(point[features.edges])
        times_cut = np.zeros(self._data.size)
        seen: set[bytes] = set()
        for seed in np.argsort(-depth, kind="stable"):
            if depth[seed] < self._settings.least_cut_violation or len(rows) == limit:
                break
            members = np.flatnonzero(sets[seed])
            if members.tobytes() in seen or times_cut[members].min() >= 2:
                continue
            seen.add(members.tobytes())
            times_cut[members] += 1
            inner = np.unique(features.edges[np.ix_(members, members)])
            rows.append(row((features.visits[:, :, members], 1), (inner, -1), lower=needed[seed]))
        return rows

    def _grow_sets(self, flow: Floats) -> tuple[Bools, Floats, Floats]:
        """From each customer, keep adding the one most tied to the set. Keep the worst set met."""
        data, each = self._data, np.arange(self._data.size)
        inside = np.eye(data.size, dtype=bool)
        ties, load, entries = flow.copy(), data.demand.copy(), np.ones(data.size)
        best, depth, needed = inside.copy(), np.zeros(data.size), np.zeros(data.size)
        for _ in range(data.size - 1):
            added = np.where(inside, -1.0, ties).argmax(axis=1)
            entries += 1 - ties[each, added]
            load += data.demand[added]
            ties += flow[added]
            inside[each, added] = True
            vehicles = np.ceil(load / data.fleet.capacity.max() - 1e-9)
            deeper = vehicles - entries > depth + _VIOLATION
            best[deeper], needed[deeper] = inside[deeper], vehicles[deeper]
            depth[deeper] = (vehicles - entries)[deeper]
        return best, depth, needed

    def _cover_cuts(self, point: Floats) -> list[Row]:
        """The open depots are a mix of sets that each hold all demand."""
        opened, covers = point[self._features.opened], self._covers
        if not len(covers):
            return []
        found = linprog(opened + 1e-6, A_ub=-covers, b_ub=-np.ones(len(covers)))
        if found.x is None:
            return []
        weights = found.x.clip(min=0).round(6)
        least = float((covers @ weights).min())
        broken = opened @ weights < least - 1e-3
        return [row((self._features.opened, weights), lower=least)] if broken else []

    @cached_property
    def _covers(self) -> Floats:
        """The sets that hold all demand and have no depot to spare; none if they are too many."""
        data, count = self._data, self._data.depot_count
        if count > _MOST_DEPOTS_LISTED or np.ptp(data.depots.capacity) == 0:
            return np.zeros((0, count))
        codes, flags = np.arange(1 << count)[:, None], 1 << np.arange(count)
        sets = (codes & flags) > 0
        holds = sets @ data.depots.capacity >= data.total_demand
        minimal = holds & ~(sets & holds[codes & ~flags]).any(axis=1)
        return sets[minimal].astype(float)  # type: ignore[no-any-return]
