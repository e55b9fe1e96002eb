"""The part of the model for one period in one scenario: its flows. `model.py` states the rows."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.problems.network_design.network import DesignNetwork
from scnd_cli.problems.network_design.plan import Plan, Shipments
from scnd_cli.solving.mip.bridge.grids import GridModel, terms_of
from scnd_cli.solving.mip.bridge.model import Terms, summed


class BlockModel:
    """The flows of one period in one scenario. Its families of columns hold -1 for no column."""

    def __init__(
        self,
        model: GridModel,
        network: DesignNetwork,
        at: tuple[int, int],
        is_open: Ints,
        lanes: Bools | bool,
        *,
        strong: bool,
    ) -> None:
        """`is_open` holds the period's column of each level, and `lanes` those that may be used."""
        self._model, self._network, self._at, self._strong = model, network, at, strong
        self._open, self._demand, self._usable_lanes = is_open, network.demand[at], lanes
        usable = np.zeros(len(self._network.sites), dtype=bool)
        usable[self._network.levels.owner[self._open >= 0]] = True
        self._add_sites(usable & (self._network.available[self._at] > 0))
        self._add_outbound()
        self._add_balances()
        self._add_loads()
        self._add_totals()
        if self._strong:
            self._add_links()

    def _family(self, name: str, wanted: Bools, cost: ArrayLike, *, binary: bool = False) -> Ints:
        weighted = np.where(wanted, cost, 0.0) * self._network.block_weight[self._at]
        return self._model.family(name, wanted, weighted, *self._at, binary=binary)

    def _add_sites(self, usable: Bools) -> None:
        network, lanes, price = self._network, self._network.transfers, self._network.carbon_price
        ships = usable[:, None] & (network.handling_capacity > 0)
        makes = ships & (network.production_capacity > 0)
        moves = ships[lanes.origin, lanes.product] & ships[lanes.destination, lanes.product]
        making = network.production_cost + price * network.production_emissions
        self._out = self._family("out", ships, network.handling_cost)
        self._make = self._family("make", makes, making)
        self._move = self._family("move", moves, lanes.cost + price * lanes.emissions)
        self._load = self._family("load", self._open >= 0, network.levels.unit_cost)

    def _add_outbound(self) -> None:
        """Each lane in use gets a column, and the units that a 1 in that column ships on it."""
        network, model, demand = self._network, self._model, self._demand
        firm = network.firm_demand[self._at]
        usable = np.isfinite(network.outbound_cost) & (self._out >= 0)[:, :, None] & (demand > 0)
        usable &= self._usable_lanes
        whole = network.single_source & (firm == demand).all(axis=0)
        if network.single_source:
            usable &= (usable | (firm == 0)).all(axis=1, keepdims=True)
        self._lanes = site, product, customer = np.nonzero(usable)
        cost = network.outbound_cost[self._lanes]
        cost = cost + network.carbon_price * network.outbound_emissions[self._lanes]
        self._units = np.where(whole[customer], demand[product, customer], 1.0)
        split = ~whole[customer]
        names = np.column_stack([*self._lanes, np.full((len(site), 2), self._at)])[split]
        self._ship = np.full(len(site), -1)
        weighted = cost[split] * network.block_weight[self._at]
        self._ship[split] = model.variables("ship", names, weighted)
        if network.single_source:
            self._add_sources(usable.any(axis=1), cost * self._units * ~split, split)
        self._unmet = self._family("unmet", demand > firm, network.unmet_cost[self._at])
        rows = model.limits("equal", (demand > 0) & ~whole, demand)
        model.put(rows[product, customer], self._ship)
        model.put(rows, self._unmet)

    def _add_sources(self, pairs: Bools, cost: Floats, split: Bools) -> None:
        model, (site, product, customer) = self._model, self._lanes
        bundled = np.zeros(pairs.shape)
        np.add.at(bundled, (site, customer), cost)
        self.source = self._family("source", pairs, bundled, binary=True)
        firm = self._network.firm_demand[self._at].any(axis=0)
        model.put(model.limits("equal", firm, 1.0), self.source)
        model.put(model.limits("at_most", ~firm & pairs.any(axis=0), 1.0), self.source)
        rows = model.limits("at_most", split)
        model.put(rows, self._ship)
        model.put(rows, self.source[site, customer], -self._demand[product, customer])
        self._ship = np.where(split, self._ship, self.source[site, customer])

    def _add_balances(self) -> None:
        model, lanes = self._model, self._network.transfers
        sent, got = (model.limits("equal", self._out >= 0) for _ in range(2))
        model.put(sent[self._lanes[:2]], self._ship, self._units)
        model.put(sent[lanes.origin, lanes.product], self._move)
        model.put(got[lanes.destination, lanes.product], self._move)
        model.put(got, self._make)
        for rows in (sent, got):
            model.put(rows, self._out, -1.0)

    def _add_loads(self) -> None:
        network, model, owner = self._network, self._model, self._network.levels.owner
        rows = model.limits("equal", np.bincount(owner, self._open >= 0) > 0)
        model.put(rows[:, None], self._out, network.weight)
        model.put(rows[owner], self._load, -1.0)
        most, least = network.most_load[self._at], network.least_load[self._at]
        for sign, limit, wanted in ((1.0, most, True), (-1.0, least, least > 0)):
            rows = model.limits("capacities", (self._open >= 0) & wanted)
            model.put(rows, self._load, sign)
            model.put(rows, self._open, -sign * limit)
        for columns, capacity, enough in (
            (self._make, network.production_capacity, self._demand.sum(axis=1)),
            (self._out, network.handling_capacity, network.most_units[self._at]),
        ):
            if self._strong:
                rows = model.limits("capacities", columns >= 0)
                model.put(rows[owner], self._open[:, None], -np.minimum(capacity, enough)[owner])
            else:
                rows = model.limits("capacities", (columns >= 0) & (capacity < np.inf), capacity)
            model.put(rows, columns)

    def _put_lanes(self, row: Ints, per_unit: Floats) -> None:
        """One row's terms for the outbound lanes, several of which may share a column."""
        columns, lane_column = np.unique(self._ship, return_inverse=True)
        self._model.put(row, columns, np.bincount(lane_column, per_unit * self._units))

    def _add_totals(self) -> None:
        network, model, (site, product, customer) = self._network, self._model, self._lanes
        self._due = np.array([share for _, share in network.service])
        self._due *= network.total_weight[self._at]
        # A column holds each weight that is due, so that its row gets the checker's allowance.
        self._served = self._family("due", self._due > 0, 0.0)
        model.put(model.limits("equal", self._due > 0, self._due), self._served)
        rows = model.limits("capacities", self._due > 0)
        model.put(rows, self._served)
        for row, (distance, _) in zip(rows, network.service, strict=True):
            near = network.distance[site, customer] <= distance
            self._put_lanes(row, -network.weight[product] * near)
        if network.carbon_cap < np.inf:
            row = model.capacities(np.array([network.carbon_cap]))
            self._put_lanes(row, network.outbound_emissions[self._lanes])
            model.put(row, self._move, network.transfers.emissions)
            model.put(row, self._make, network.production_emissions)

    def _add_links(self) -> None:
        """No lane carries more than its demand times `open`, and open sites cover the demand."""
        network, model, (site, product, customer) = self._network, self._model, self._lanes
        columns, most = self._ship, self._demand[product, customer]
        if network.single_source:
            site, customer = np.nonzero(self.source >= 0)
            columns, most = self.source[site, customer], np.ones(len(site))
        rows, owner = model.at_most(np.zeros(len(site))), network.levels.owner
        model.put(rows, columns)
        first, count = np.searchsorted(owner, site), np.bincount(owner)[site]
        for rank in range(count.max(initial=0)):
            has = count > rank
            model.put(rows[has], self._open[first[has] + rank], -most[has])
        if (firm := network.weight @ network.firm_demand[self._at].sum(axis=1)) > 0:
            room = network.most_load[self._at] * np.isin(owner, site) * CAPACITY_FACTOR
            model.put(model.at_most(np.array([-firm])), self._open, -room)

    def _shipments(self, lanes: tuple[Ints, ...], quantity: Floats) -> Shipments:
        when = (np.full(len(quantity), at) for at in self._at)
        return Shipments._make([*when, *lanes, quantity]).where(quantity > 0)

    def shipments(self, values: Floats) -> tuple[Shipments, Shipments]:
        lanes, quantity = self._network.transfers, values[self._ship] * self._units
        if self._network.single_source:
            source = self.source[self._lanes[0], self._lanes[2]]
            quantity = np.where(source == self._ship, self._units, quantity)
            quantity = quantity * (values[source] > 0.5)
        moves = lanes.origin, lanes.product, lanes.destination
        return self._shipments(self._lanes, quantity), self._shipments(moves, values[self._move])

    def encode(self, plan: Plan, values: Floats) -> None:
        network, lanes = self._network, self._network.transfers
        period, scenario = self._at
        out, moved = (
            flows.where((flows.period == period) & (flows.scenario == scenario))
            for flows in (plan.outbound, plan.transfers)
        )
        ship = np.zeros(network.outbound_cost.shape)
        ship[out.origin, out.product, out.destination] = out.quantity
        sent, got = ship.sum(axis=2), np.zeros(self._out.shape)
        np.add.at(sent, (moved.origin, moved.product), moved.quantity)
        np.add.at(got, (moved.destination, moved.product), moved.quantity)
        values[self._ship] = ship[self._lanes]
        if network.single_source:
            values[self.source] = ship.any(axis=1)
        values[self._move[lanes.find(moved.origin, moved.product, moved.destination)]] = (
            moved.quantity
        )
        values[self._out], values[self._make] = sent, (sent - got).clip(min=0)
        values[self._unmet] = (self._demand - ship.sum(axis=0)).clip(min=0)
        chosen = plan.design[period, network.levels.owner] == np.arange(len(network.levels))
        values[self._load] = (sent @ network.weight)[network.levels.owner] * chosen
        values[self._served] = self._due

    def decisions(self, columns: list[Any]) -> dict[str, Terms]:
        """The variables for plug-ins, from those of the model in PuLP."""
        network, used = self._network, np.flatnonzero(self._load >= 0)
        pairs = zip(self._ship.tolist(), self._units.tolist(), strict=True)
        shipped = (columns[column] * units for column, units in pairs)
        loads = (columns[column] for column in self._load[used])
        return {
            "load": summed((len(network.sites),), loads, network.levels.owner[used]),
            "outbound": summed(network.outbound_cost.shape, shipped, *self._lanes),
            "transfer": terms_of(columns, self._move),
            "made": terms_of(columns, self._make),
            "unmet": terms_of(columns, self._unmet),
        }
