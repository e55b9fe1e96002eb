"""The MIP of Emirhüseyinoğlu (2017), section 4.1, in two echelons. Numbers name its equations.

`Supply` alone is the subproblem SP1, `Distribution` alone is SP2, and together they are the exact
model. Suppliers are i, price steps d, sites j, customers m and periods l.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.quantity_discount.costs import capacities, charges, opening_costs
from scnd_cli.problems.quantity_discount.design import Design, read_design, write_design
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork
from scnd_cli.solving.mip.bridge.arrays import ArrayModel
from scnd_cli.solving.mip.bridge.model import Terms, summed
from scnd_cli.solving.mip.repair import clean_shares
from scnd_cli.solving.mip.request import has_tiny_demand, working_unit

_NOISE = 1e-7  # Of a site's inflow.
_NARROW = 1e-4  # Of a period's purchases.
_NEVER = 1e5  # Times the least that a unit costs: a cost beyond this only stands for "never".


@dataclass(frozen=True)
class Units:
    """The units in which a solver gets quantities and money."""

    goods: float
    money: float = 1.0

    @classmethod
    def of(cls, network: DiscountNetwork, *, scale_money: bool) -> "Units":
        """The bridge scales the money of a model that goes through PuLP."""
        goods = working_unit(float(network.demand.sum(axis=1).max()) / 8)
        costs = np.append(network.steps.price, network.outbound[np.isfinite(network.outbound)])
        lanes = network.outbound.min(axis=0)
        least = network.steps.price.min() + lanes.sum() / max(1, len(lanes))
        usual = costs[costs <= _NEVER * least] if least else costs
        return cls(goods, working_unit(goods * float(usual.mean())) if scale_money else 1.0)


def _widths(start: Floats, end: Floats, most: Floats, buyer: Ints) -> Floats:
    """Of price steps. A solver cannot resolve a very narrow one, so that buyer's have no end.

    The optimum stays, as a step's price never undercuts the schedule beyond its end.
    """
    width = (np.minimum(end, most) - start).clip(min=0)
    narrow = (width > 0) & (width < _NARROW * most)
    return np.where(np.isin(buyer, buyer[narrow]), most, width)


class Supply:
    """The first echelon: purchases, and inbound flows on `lanes` by period, supplier and site."""

    def __init__(
        self, model: ArrayModel, network: DiscountNetwork, lanes: Bools, most: Floats, units: Units
    ) -> None:
        """`most` is what all suppliers sell at most in each period: there the last step ends."""
        self._network, self._unit, self._lanes = network, units.goods, np.argwhere(lanes)
        steps, per_unit = network.steps, units.goods / units.money
        self._buyers = np.argwhere(lanes.any(axis=2))  # Period and supplier.
        buyer = np.full(lanes.shape[:2], -1)
        buyer[*self._buyers.T] = range(len(self._buyers))
        period, step = self._steps = np.nonzero(buyer[:, steps.supplier] >= 0)
        own, start = buyer[period, steps.supplier[step]], steps.start[step]
        number = step - np.searchsorted(steps.supplier, steps.supplier[step])
        names = np.column_stack([steps.supplier[step], number, period])
        entry = (charges(steps) + steps.price * steps.start)[step] / units.money
        t, i, j = self._lanes.T
        self.x = model.variables("x1", np.column_stack([i, j, t]), network.inbound[i, j] * per_unit)
        self.q = model.variables("q", names, steps.price[step] * per_unit)
        self.y = model.variables("y", names, entry, binary=True)
        self.total = model.variables("Q", self._buyers[:, ::-1], 0.0)
        zeros = np.zeros(len(self._buyers))
        sums, shipped = model.equal(zeros), model.equal(zeros)
        model.put(sums[own], self.q)  # (2)
        model.put(sums[own], self.y, np.minimum(start, 2 * most[period]) / self._unit)
        model.put(sums, self.total, -1)
        widths = model.at_most(np.zeros(len(step)))  # (3), (4)
        model.put(widths, self.q)
        model.put(widths, self.y, -_widths(start, steps.end[step], most[period], own) / self._unit)
        model.put(shipped[buyer[t, i]], self.x)  # (5)
        model.put(shipped, self.total, -1)
        model.put(model.at_most(zeros + 1)[own], self.y)  # (9)

    def add_inflow(self, model: ArrayModel, rows: Ints) -> None:
        """To rows that are by period and site."""
        model.put(rows[self._lanes[:, 0], self._lanes[:, 2]], self.x)

    def decode(self, point: Floats, load: Floats) -> Floats:
        """Shipments that meet these loads exactly, in the point's proportions."""
        network = self._network
        inbound = np.zeros((network.periods, *network.inbound.shape))
        inbound[*self._lanes.T] = point[self.x]
        inbound[inbound <= _NOISE * inbound.sum(axis=1, keepdims=True).clip(min=0)] = 0.0
        t, j = np.nonzero(~inbound.any(axis=1))
        inbound[t, network.inbound.argmin(axis=0)[j], j] = 1.0
        inbound *= (load / inbound.sum(axis=1))[:, None, :]
        return inbound

    def encode(self, inbound: Floats, point: Floats) -> None:
        steps, (period, step) = self._network.steps, self._steps
        total = inbound.sum(axis=2)
        beyond = total[period, steps.supplier[step]] - steps.start[step]
        chosen = (beyond > 0) & (total[period, steps.supplier[step]] <= steps.end[step])
        point[self.x] = inbound[*self._lanes.T] / self._unit
        point[self.q], point[self.y] = beyond * chosen / self._unit, chosen
        point[self.total] = total[*self._buyers.T] / self._unit


class Distribution:
    """The second echelon: openings of the marked sites, and flows where `outbound` is finite."""

    def __init__(
        self,
        model: ArrayModel,
        network: DiscountNetwork,
        sites: Bools,
        outbound: Floats,
        prices: Floats,
        units: Units,
    ) -> None:
        """`prices` are u: what a unit costs at each site, by period."""
        self._network, self._unit, self._outbound = network, units.goods, outbound
        self._capacity, demand = capacities(network) * sites, network.demand
        lanes = (self._capacity > 0)[:, :, None] & np.isfinite(outbound) & (demand > 0)[:, None]
        t, j, m = self.lanes = np.nonzero(lanes)
        cost = (outbound[j, m] + prices[t, j]) * (units.goods / units.money)
        self.x = model.variables("x2", np.column_stack([j, m, t]), cost)
        site, first = self._openings = np.nonzero(np.tile(sites[:, None], network.periods))
        fixed = opening_costs(network)[site, first] / units.money
        self.t = model.variables("t", np.column_stack([site, first]), fixed, binary=True)
        served = np.zeros(demand.shape, dtype=np.int64)
        served[demand > 0] = model.equal(demand[demand > 0] / self._unit)  # (7), (32)
        model.put(served[t, m], self.x)
        model.put(model.at_most(np.ones(len(sites)))[site], self.t)  # (10), (33)
        forced = self.t[network.forced_open[site] & (first == 0)]
        model.put(model.equal(np.ones(len(forced))), forced)
        model.tight_tolerances = has_tiny_demand(demand)

    def capacity_rows(self, model: ArrayModel) -> Ints:
        """(6) or (31), by period and site, for the caller to add a flow to."""
        rows = model.capacities(np.zeros(self._capacity.size)).reshape(self._capacity.shape)
        site, first = self._openings
        t, n = np.nonzero(first <= np.arange(len(rows))[:, None])
        model.put(rows[t, site[n]], self.t[n], -self._capacity[t, site[n]] / self._unit)
        return rows

    def add_outflow(self, model: ArrayModel, rows: Ints, sign: float = 1.0) -> None:
        model.put(rows[self.lanes[:2]], self.x, sign)

    def decisions(self, columns: list[Any]) -> dict[str, Terms]:
        """The variables for plug-ins, from those of the model in PuLP."""
        (t, j, m), (site, first) = self.lanes, self._openings
        periods, sites = self._capacity.shape
        opens, flows = [columns[c] for c in self.t], [columns[c] * self._unit for c in self.x]
        parts = (1 / self._network.demand[t, m]).tolist()
        shares = [flow * part for flow, part in zip(flows, parts, strict=True)]
        return {
            "open": summed((sites,), opens, site),
            "opens": summed((periods, sites), opens, first, site),
            "share": summed((periods, *self._outbound.shape), shares, t, j, m),
            "load": summed((periods, sites), flows, t, j),
        }

    def decode(self, point: Floats) -> tuple[Ints, Floats] | None:
        """The opening periods and the flows."""
        network = self._network
        opening, built = np.full(len(network.sites), network.periods), point[self.t] > 0.5
        opening[self._openings[0][built]] = self._openings[1][built]
        flows = np.zeros((network.periods, *network.outbound.shape))
        flows[self.lanes] = point[self.x] * self._unit / network.demand[self.lanes[::2]]
        for t, demand in enumerate(network.demand):
            capacity = self._capacity[t] * (opening <= t)
            if (shares := clean_shares(flows[t], demand, capacity, self._outbound)) is None:
                return None
            flows[t] = shares * demand
        return opening, flows

    def fractional(self, point: Floats) -> Floats:
        """How far a relaxed point opens each site, by period."""
        opened = np.zeros(self._capacity.shape)
        opened[self._openings[::-1]] = point[self.t]
        return opened.cumsum(axis=0)

    def encode(self, opening: Ints, flows: Floats, point: Floats) -> None:
        point[self.t] = opening[self._openings[0]] == self._openings[1]
        point[self.x] = flows[self.lanes] / self._unit


class ExactModel:
    """The whole model (1)-(15), on the marked sites and suppliers."""

    def __init__(
        self, network: DiscountNetwork, sites: Bools, suppliers: Bools, units: Units
    ) -> None:
        self._network, self.model = network, ArrayModel()
        self.columns: list[Any] = []  # The variables, once the model is written into PuLP.
        model, capacity = self.model, capacities(network) * sites
        lanes = np.isfinite(network.inbound) & suppliers[:, None] & (capacity > 0)[:, None]
        self._supply = Supply(model, network, lanes, network.demand.sum(axis=1), units)
        self._distribution = Distribution(
            model, network, sites, network.outbound, 0 * capacity, units
        )
        self._supply.add_inflow(model, self._distribution.capacity_rows(model))  # (6)
        balances = model.equal(np.zeros(capacity.size)).reshape(capacity.shape)  # (8)
        self._supply.add_inflow(model, balances)
        self._distribution.add_outflow(model, balances, -1)

    def decisions(self) -> dict[str, Terms]:
        return self._distribution.decisions(self.columns)

    def decode(self, point: Floats) -> Solution | None:
        if (found := self._distribution.decode(point)) is None:
            return None
        inbound = self._supply.decode(point, found[1].sum(axis=2))
        return write_design(self._network, Design(*found, inbound))

    def encode(self, solution: Solution, point: Floats) -> None:
        design = read_design(self._network, solution)
        self._supply.encode(design.inbound, point)
        self._distribution.encode(design.opening, design.outbound, point)
