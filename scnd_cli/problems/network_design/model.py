"""The mixed-integer model of network-design, which its formulations and its search share.

For levels l of sites s, customers c, products p, periods t and scenarios w:

    open_lt       binary, at most one level a site; opened_lt >= open_lt - open_l,t-1
    closed_st     >= the sum over the site's levels of open_l,t-1 - open_lt

and in each period and scenario:

    sum_s ship_spc + unmet_pc = demand_pc
    out_sp = sum_c ship_spc + sum_r move_spr = make_sp + sum_r move_rps
    sum_l load_l = sum_p weight_p out_sp,   least_l open_lt <= load_l <= most_l open_lt
    make_sp <= production capacity,   out_sp <= handling capacity

With single sourcing, the binary source_sc stands for all of a customer's shipments, or, where
some of its demand may go unmet, bounds them. Counts, service shares and the carbon cap add a row.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.problems.network_design.checker import judge
from scnd_cli.problems.network_design.network import CLOSED, DesignNetwork
from scnd_cli.problems.network_design.plan import Plan, Shipments, plan_of, write_plan
from scnd_cli.problems.network_design.repair import repaired
from scnd_cli.solving.mip.bridge.arrays import ArrayModel


@dataclass(frozen=True)
class Restriction:
    """The part of a network that a model may use."""

    levels: Bools  # By period and level.
    required: Bools  # The sites that must be open, by period and site.
    lanes: Bools | bool = True  # The outbound ones, by site, product and customer.

    @classmethod
    def none(cls, network: DesignNetwork) -> "Restriction":
        periods = (len(network.periods), 1)
        usable = ~network.forced_closed[network.levels.owner]
        return cls(np.tile(usable, periods), np.tile(network.forced_open, periods))


class NetworkModel:
    """The model, and the translation between its points and plans.

    A `strong` one also ties each shipment, and what each site makes and handles, to `open`.
    """

    def __init__(
        self, network: DesignNetwork, *, strong: bool, part: Restriction | None = None
    ) -> None:
        self.network, self.strong = network, strong
        self.part, self.arrays = part or Restriction.none(network), ArrayModel()
        levels, discount = network.levels, network.discount[:, None]
        self.open = self.family("open", self.part.levels, discount * levels.fixed_cost, binary=True)
        self._add_design_rows()
        self._add_changes()
        self._blocks = [_Block(self, *block) for block in network.blocks]

    def family(
        self, name: str, wanted: Bools, cost: ArrayLike, *more: int, binary: bool = False
    ) -> Ints:
        """A variable for each wanted cell. Returns the columns in that shape, and -1 elsewhere."""
        cells, columns = np.argwhere(wanted), np.full(wanted.shape, -1)
        names = np.column_stack([cells, np.full((len(cells), len(more)), more, dtype=np.int64)])
        costs = np.broadcast_to(cost, wanted.shape)[wanted]
        columns[wanted] = self.arrays.variables(name, names, costs, binary=binary)
        return columns

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0) -> None:
        """Set coefficients, except where the row or the column is -1."""
        row, column, value = np.broadcast_arrays(rows, columns, values)
        there = (row >= 0) & (column >= 0)
        self.arrays.put(row[there], column[there], value[there])

    def rows(self, kind: str, wanted: Bools, side: ArrayLike = 0.0) -> Ints:
        """A row for each wanted cell: `equal`, `at_most` or `capacities`. It is -1 elsewhere."""
        rows = np.full(wanted.shape, -1)
        rows[wanted] = getattr(self.arrays, kind)(np.broadcast_to(side, wanted.shape)[wanted])
        return rows

    def _add_design_rows(self) -> None:
        network, required, owner = self.network, self.part.required, self.network.levels.owner
        choice = ~required & (np.bincount(owner) > 1)
        self.put(self.rows("equal", required, 1.0)[:, owner], self.open)
        self.put(self.rows("at_most", choice, 1.0)[:, owner], self.open)
        for count in network.counts:
            for sign, limit in ((1.0, count.most), (-1.0, count.fewest)):
                if limit < np.inf:
                    rows = self.arrays.at_most(np.full(len(self.open), sign * limit))
                    self.put(rows[:, None], self.open[:, count.members[owner]], sign)

    def _add_changes(self) -> None:
        network, levels = self.network, self.network.levels
        discount, first = network.discount[:, None], np.arange(len(self.open))[:, None] == 0
        earlier = np.vstack([np.full(len(levels), -1), self.open[:-1]])
        charged = self.part.levels & (levels.opening_cost > 0)
        self._opened = self.family("opened", charged, discount * levels.opening_cost)
        existed = network.existing[levels.owner] == np.arange(len(levels))
        rows = self.rows("at_most", charged, 1.0 * (first & existed))
        for columns, sign in ((self.open, 1.0), (earlier, -1.0), (self._opened, -1.0)):
            self.put(rows, columns, sign)
        charged = ~self.part.required & (network.closing_cost > 0)
        self._closed = self.family("closed", charged, discount * network.closing_cost)
        rows = self.rows("at_most", charged, -1.0 * (first & (network.existing != CLOSED)))
        self.put(rows[:, levels.owner], earlier)
        self.put(rows[:, levels.owner], self.open, -1.0)
        self.put(rows, self._closed, -1.0)

    def plan(self, point: Floats) -> Plan:
        """The point's decisions, rid of a solver's noise. They may yet break a rule."""
        network, values = self.network, np.append(point, 0.0)
        design = np.full(self.part.required.shape, CLOSED)
        period, level = np.nonzero(values[self.open] > 0.5)
        design[period, network.levels.owner[level]] = level
        flows = zip(*(block.shipments(values) for block in self._blocks), strict=True)
        return repaired(network, Plan(design, *map(Shipments.joined, flows)))

    def decode(self, point: Floats) -> Solution | None:
        plan = self.plan(point)
        return write_plan(self.network, plan) if judge(self.network, plan).feasible else None

    def encode(self, solution: Solution, point: Floats) -> None:
        network, values = self.network, np.append(point, 0.0)
        plan, owner = plan_of(network, solution), network.levels.owner
        states = np.vstack([network.existing, plan.design])
        at_level, is_open = states[:, owner] == np.arange(len(owner)), states != CLOSED
        values[self.open] = at_level[1:]
        values[self._opened] = at_level[1:] & ~at_level[:-1]
        values[self._closed] = is_open[:-1] & ~is_open[1:]
        for block in self._blocks:
            block.encode(plan, values)
        point[:] = values[:-1]


class _Block:
    """The flows of one period in one scenario. Its families of columns hold -1 for no column."""

    def __init__(self, model: NetworkModel, period: int, scenario: int) -> None:
        self._model, self._network, self._at = model, model.network, (period, scenario)
        self._open, self._demand = model.open[period], model.network.demand[period, scenario]
        usable = np.zeros(len(self._network.sites), dtype=bool)
        usable[self._network.levels.owner[self._open >= 0]] = True
        self._add_sites(usable & (self._network.available[self._at] > 0))
        self._add_outbound()
        self._add_balances()
        self._add_loads()
        self._add_totals()
        if model.strong:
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
        usable &= model.part.lanes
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
        self._ship[split] = model.arrays.variables("ship", names, weighted)
        if network.single_source:
            self._add_sources(usable.any(axis=1), cost * self._units * ~split, split)
        self._unmet = self._family("unmet", demand > firm, network.unmet_cost[self._at])
        rows = model.rows("equal", (demand > 0) & ~whole, demand)
        model.put(rows[product, customer], self._ship)
        model.put(rows, self._unmet)

    def _add_sources(self, pairs: Bools, cost: Floats, split: Bools) -> None:
        model, (site, product, customer) = self._model, self._lanes
        bundled = np.zeros(pairs.shape)
        np.add.at(bundled, (site, customer), cost)
        self._source = self._family("source", pairs, bundled, binary=True)
        firm = self._network.firm_demand[self._at].any(axis=0)
        model.put(model.rows("equal", firm, 1.0), self._source)
        model.put(model.rows("at_most", ~firm & pairs.any(axis=0), 1.0), self._source)
        rows = model.rows("at_most", split)
        model.put(rows, self._ship)
        model.put(rows, self._source[site, customer], -self._demand[product, customer])
        self._ship = np.where(split, self._ship, self._source[site, customer])

    def _add_balances(self) -> None:
        model, lanes = self._model, self._network.transfers
        sent, got = (model.rows("equal", self._out >= 0) for _ in range(2))
        model.put(sent[self._lanes[:2]], self._ship, self._units)
        model.put(sent[lanes.origin, lanes.product], self._move)
        model.put(got[lanes.destination, lanes.product], self._move)
        model.put(got, self._make)
        for rows in (sent, got):
            model.put(rows, self._out, -1.0)

    def _add_loads(self) -> None:
        network, model, owner = self._network, self._model, self._network.levels.owner
        rows = model.rows("equal", np.bincount(owner, self._open >= 0) > 0)
        model.put(rows[:, None], self._out, network.weight)
        model.put(rows[owner], self._load, -1.0)
        most, least = network.most_load[self._at], network.least_load[self._at]
        for sign, limit, wanted in ((1.0, most, True), (-1.0, least, least > 0)):
            rows = model.rows("capacities", (self._open >= 0) & wanted)
            model.put(rows, self._load, sign)
            model.put(rows, self._open, -sign * limit)
        for columns, capacity, enough in (
            (self._make, network.production_capacity, self._demand.sum(axis=1)),
            (self._out, network.handling_capacity, network.most_units[self._at]),
        ):
            if model.strong:
                rows = model.rows("capacities", columns >= 0)
                model.put(rows[owner], self._open[:, None], -np.minimum(capacity, enough)[owner])
            else:
                rows = model.rows("capacities", (columns >= 0) & (capacity < np.inf), capacity)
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
        model.put(model.rows("equal", self._due > 0, self._due), self._served)
        rows = model.rows("capacities", self._due > 0)
        model.put(rows, self._served)
        for row, (distance, _) in zip(rows, network.service, strict=True):
            near = network.distance[site, customer] <= distance
            self._put_lanes(row, -network.weight[product] * near)
        if network.carbon_cap < np.inf:
            row = model.arrays.capacities(np.array([network.carbon_cap]))
            self._put_lanes(row, network.outbound_emissions[self._lanes])
            model.put(row, self._move, network.transfers.emissions)
            model.put(row, self._make, network.production_emissions)

    def _add_links(self) -> None:
        """No lane carries more than its demand times `open`, and open sites cover the demand."""
        network, model, (site, product, customer) = self._network, self._model, self._lanes
        columns, most = self._ship, self._demand[product, customer]
        if network.single_source:
            site, customer = np.nonzero(self._source >= 0)
            columns, most = self._source[site, customer], np.ones(len(site))
        rows, owner = model.arrays.at_most(np.zeros(len(site))), network.levels.owner
        model.put(rows, columns)
        first, count = np.searchsorted(owner, site), np.bincount(owner)[site]
        for rank in range(count.max(initial=0)):
            has = count > rank
            model.put(rows[has], self._open[first[has] + rank], -most[has])
        if (firm := network.weight @ network.firm_demand[self._at].sum(axis=1)) > 0:
            room = network.most_load[self._at] * np.isin(owner, site) * CAPACITY_FACTOR
            model.put(model.arrays.at_most(np.array([-firm])), self._open, -room)

    def _shipments(self, lanes: tuple[Ints, ...], quantity: Floats) -> Shipments:
        when = (np.full(len(quantity), at) for at in self._at)
        return Shipments._make([*when, *lanes, quantity]).where(quantity > 0)

    def shipments(self, values: Floats) -> tuple[Shipments, Shipments]:
        lanes, quantity = self._network.transfers, values[self._ship] * self._units
        if self._network.single_source:
            source = self._source[self._lanes[0], self._lanes[2]]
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
            values[self._source] = ship.any(axis=1)
        values[self._move[lanes.find(moved.origin, moved.product, moved.destination)]] = (
            moved.quantity
        )
        values[self._out], values[self._make] = sent, (sent - got).clip(min=0)
        values[self._unmet] = (self._demand - ship.sum(axis=0)).clip(min=0)
        chosen = plan.design[period, network.levels.owner] == np.arange(len(network.levels))
        values[self._load] = (sent @ network.weight)[network.levels.owner] * chosen
        values[self._served] = self._due
