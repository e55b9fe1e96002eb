"""The part of Orman's (2005) model M1 that `m1` and `m1-flow` share: depots and arcs.

Z_j opens depot j, Y_ij gives it customer i, f_pj comes from plant p, s_j is its stock, and X_ghk
takes vehicle k from g to h.

    minimise    sum FC_j Z_j + sum VC_j D_i Y_ij + sum CP_pj f_pj + sum IC_j s_j
                + sum C_gh DC_k X_ghk + the fixed costs of the routes                   (1)
    subject to  sum_hk X_ihk = 1                          for each i                    (2)
                sum_g X_hgk = sum_g X_ghk                 for each h, k                 (3)
                sum_p f_pj <= WC_j Z_j                    for each j                    (7)
                sum_p f_pj - sum_i D_i Y_ij = s_j         for each j                    (9)
                s_j >= bs_j Z_j                           for each j                    (10)

The thesis prints (10) without Z_j, which would open every depot that has a minimum stock.

Where the amounts span more than a solver can balance in (9), f and s are solved for: each depot
draws on its cheapest plant and keeps its minimum stock, so Y and Z bear those costs.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pulp

from scnd_cli.core.errors import NotApplicable
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Bools, Floats, Ints, Rows
from scnd_cli.families.routing.arrays import RoutePlan
from scnd_cli.families.routing.translation import Translation
from scnd_cli.problems.location_routing.instance import FleetNetwork
from scnd_cli.solving.mip.bridge.model import Model, Terms, summed, weighted
from scnd_cli.solving.mip.request import working_unit

_WIDE = 1e-4  # The least part of all demands and stocks that one may be, in an ordinary model.


class ArcModel:
    """The variables and rows above. Places are customers, then depots; loads count in `unit`."""

    def __init__(self, model: Model, translation: Translation[FleetNetwork], kinds: Ints) -> None:
        """`kinds` gives the kind of vehicle for each value of the index k."""
        self.model, self.translation, self.kinds = model, translation, kinds
        self.data = data = translation.data
        network = translation.network
        self.unit = working_unit(data.total_demand)
        self.demand = data.demand / self.unit
        is_depot = np.arange(len(data.distance)) >= data.size
        self.tail, self.head = np.nonzero(
            ~np.outer(is_depot, is_depot) & ~np.eye(len(is_depot), dtype=bool)
        )
        self._stock = network.min_stock[translation.sites] / self.unit
        amounts = np.append(self.demand, self._stock[self._stock > 0])
        model.tight_tolerances = bool(data.size and amounts.min() < _WIDE * amounts.sum())
        self._balanced = model.printed or model.relax or not model.tight_tolerances
        self._lanes = np.argwhere(np.isfinite(network.inbound[:, translation.sites]))
        self._lane_cost = network.inbound[:, translation.sites][tuple(self._lanes.T)] * self.unit
        arcs = list(zip(self.tail.tolist(), self.head.tolist(), strict=True))
        self.x = model.variables(
            "X", ((*arc, k) for k in range(len(kinds)) for arc in arcs), binary=True
        )
        self.y = model.variables("Y", np.ndindex(data.size, data.depot_count), binary=True)
        self.z = model.variables("Z", np.ndindex(data.depot_count), binary=True)
        self.f = model.variables("f", map(tuple, self._lanes.tolist() if self._balanced else ()))
        self.s = model.variables("s", np.ndindex(data.depot_count if self._balanced else 0))
        self._add_objective(network)
        self._add_degrees()
        self._add_depots(network)

    def arcs(self, chosen: Bools, vehicles: Iterable[int] | None = None) -> Any:
        """The sum of X over some arcs, and over some vehicles or all."""
        positions = np.flatnonzero(chosen).tolist()
        vehicles = range(len(self.kinds)) if vehicles is None else vehicles
        return pulp.lpSum(self.x[k * len(self.tail) + arc] for k in vehicles for arc in positions)

    def serves(self, depot: int, customer: int) -> Any:
        return self.y[customer * self.data.depot_count + depot]

    def _add_objective(self, network: FleetNetwork) -> None:
        data, sites, fleet = self.data, self.translation.sites, self.data.fleet
        lengths = data.distance[self.tail, self.head]
        if data.barred is not None and (barred := data.barred[self.tail, self.head]).any():
            self.model.add(self.arcs(barred) <= 0)
            lengths[barred] = 0
        driving = np.outer(fleet.rate[self.kinds], lengths)
        driving += np.outer(fleet.fixed[self.kinds], self.tail >= data.size)
        # A site that is forced open without room for any load is not in the model.
        others = np.setdiff1d(np.flatnonzero(network.forced_open), sites)
        opening, unit, stock = network.opening_cost[sites], data.depots.unit, 0
        if self._balanced:
            opening, unit = network.fixed_cost[sites], network.unit_cost[sites]
            stock = weighted(self.f, self._lane_cost)
            stock += weighted(self.s, network.holding_cost[sites] * self.unit)
        self.model.minimise(
            weighted(self.z, opening)
            + weighted(self.y, np.outer(data.demand, unit).ravel())
            + stock
            + weighted(self.x, driving.ravel())
            + float(network.opening_cost[others].sum())
        )

    def _add_degrees(self) -> None:
        for place in range(len(self.data.distance) if self.data.size else 0):
            leaving, entering = self.tail == place, self.head == place
            if place < self.data.size:
                self.model.add(self.arcs(leaving) == 1)
            for k in range(len(self.kinds)):
                self.model.add(self.arcs(leaving, [k]) == self.arcs(entering, [k]))

    def _add_depots(self, network: FleetNetwork) -> None:
        count = self.data.depot_count
        room, stock = (self.data.depots.capacity / self.unit).tolist(), self._stock.tolist()
        for j, site in enumerate(self.translation.sites):
            load = weighted(self.y[j::count], self.demand)
            if self._balanced:
                inflow = pulp.lpSum(self.f.at(np.flatnonzero(self._lanes[:, 1] == j)))
                self.model.add(inflow <= (room[j] + stock[j]) * self.z[j])
                self.model.add(inflow - load == self.s[j])
                self.model.add(self.s[j] >= stock[j] * self.z[j])
            else:
                self.model.add(load <= room[j] * self.z[j])
                for served in self.y[j::count]:
                    self.model.add_implied(served <= self.z[j])
            if network.forced_open[site]:
                self.model.add(self.z[j] == 1)

    def decisions(self) -> dict[str, Terms]:
        network, sites, size = self.translation.network, self.translation.sites, self.data.size
        for site in np.setdiff1d(np.flatnonzero(~network.forced_closed), sites):
            reason = f"the model leaves out site {network.sites[site]!r}, which can serve nobody"
            raise NotApplicable(f"{reason}: force it closed")
        count, kinds = len(network.sites), len(self.kinds)
        place = np.concatenate([np.arange(size), size + sites])
        ends = (np.tile(place[end], kinds).tolist() for end in (self.tail, self.head))
        lanes = np.tile(sites, size).tolist(), np.repeat(range(size), len(sites)).tolist()
        loads = [weighted(self.y[j :: len(sites)], self.data.demand) for j in range(len(sites))]
        return {
            "open": summed((count,), self.z, sites.tolist()),
            "share": summed((count, size), self.y, *lanes),
            "load": summed((count,), loads, sites.tolist()),
            "arc": summed(network.distance.shape, self.x, *ends),
        }

    def sites_at(self, point: Floats) -> Rows:
        opened = self.translation.sites[point[self.z.span] > 0.5]
        return [{"site": self.translation.network.sites[site]} for site in opened]

    def cycles(self, point: Floats) -> list[tuple[int, int | None, list[int]]]:
        """The index k, the depot and the customers of each cycle. Subtours have no depot."""
        size, cycles = self.data.size, []
        chosen = point[self.x.span].reshape(len(self.kinds), len(self.tail)) > 0.5
        for k, taken in enumerate(chosen):
            arcs = list(zip(self.tail[taken].tolist(), self.head[taken].tolist(), strict=True))
            following = {tail: head for tail, head in arcs if tail < size}
            for tail, stop in reversed(arcs):  # Those from depots come first.
                stops = []
                while stop in following:
                    stops.append(stop)
                    stop = following.pop(stop)
                if stops:
                    cycles.append((k, tail - size if tail >= size else None, stops))
        return cycles

    def solution(self, plan: RoutePlan) -> Solution | None:
        return self.translation.write(plan) if self.data.feasible(plan) else None

    def encode_plan(self, plan: RoutePlan, indices: list[int], point: Floats) -> None:
        """`indices` has the index k of each route."""
        data, places = self.data, len(self.data.distance)
        taken = np.zeros((len(self.kinds), places, places))
        served = np.zeros((data.size, data.depot_count))
        for (depot, _, stops), k in zip(plan, indices, strict=True):
            taken[k, [data.size + depot, *stops], [*stops, data.size + depot]] = 1
            served[stops, depot] = 1
        opened = served.any(axis=0) | self.translation.network.forced_open[self.translation.sites]
        point[self.x.span] = taken[:, self.tail, self.head].ravel()
        point[self.y.span] = served.ravel()
        point[self.z.span] = opened
        if not self._balanced:
            return
        point[self.s.span] = opened * self._stock
        for j, inflow in enumerate(self.demand @ served + opened * self._stock):
            lane = np.where(self._lanes[:, 1] == j, self._lane_cost, np.inf).argmin()
            point[self.f.span.start + lane] = inflow
