"""A node as a sparse model for HiGHS: the paper's, with each use of a site tied to its opening."""

from dataclasses import replace

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.families.network.facility_options import ROUNDING
from scnd_cli.problems.delivery_delay.arrays import Arrays, least_quantities
from scnd_cli.problems.delivery_delay.plans import Plan
from scnd_cli.problems.delivery_delay.search.nodes import Node
from scnd_cli.problems.delivery_delay.settling import settle_point
from scnd_cli.solving.mip.request import Ending, Request, has_tiny_demand, working_unit
from scnd_cli.solving.mip.sparse import SparseModel, run_highs


class ExactModel:
    def __init__(self, data: Arrays, node: Node) -> None:
        self._data, self._model = data, SparseModel()
        self._unit = working_unit(float(data.demand.sum()))
        room = (data.capacity * node.allowed).max(axis=1)
        least, most = least_quantities(data), np.minimum(room[:, None], data.supply)[:, :, None]
        step, (lowest, highest) = np.arange(least.shape[2]), node.steps[..., None]
        self._options, self._lanes = np.nonzero(node.allowed), np.nonzero(node.lanes(data))
        self._steps = np.nonzero((least <= most * ROUNDING) & (lowest <= step) & (step <= highest))
        self._add_columns()
        self._add_sites()
        self._add_steps(least[self._steps], most[:, :, 0][self._steps[:2]])
        self._add_lanes(node)

    def _add_columns(self) -> None:
        data, add = self._data, self._model.add_columns
        fixed, freight = data.fixed[self._options], data.rates[self._steps] * self._unit
        service = data.unit_cost[self._lanes] * data.demand[self._lanes[1]]
        costs = np.concatenate([fixed, service, freight])
        self._money = working_unit(float(np.median(costs[costs > 0]))) if costs.any() else 1.0
        self._built = add(fixed / self._money, binary=True)
        self._open = add(np.zeros(len(data.fixed)), binary=True)
        self._serves = add(service / self._money, binary=True)
        self._flow = add(freight / self._money)
        self._reaches = add(np.zeros(len(freight)), binary=True)

    def _add_sites(self) -> None:
        data, model, sites = self._data, self._model, len(self._open)
        (owner, option), (site, customer) = self._options, self._lanes
        model.put(model.add_rows(len(data.demand), lower=1, upper=1)[customer], self._serves)
        model.put(model.add_rows(sites, lower=1, upper=1)[owner], self._built)
        rows = model.add_rows(sites, lower=0, upper=0)
        model.put(rows[owner[option > 0]], self._built[option > 0])
        model.put(rows, self._open, -1.0)
        rows = model.add_rows(len(site), upper=0)
        model.put(rows, self._serves)
        model.put(rows, self._open[site], -1.0)
        capacity, balance = model.add_rows(sites, upper=0), model.add_rows(sites, lower=0, upper=0)
        for rows in (capacity, balance):
            model.put(rows[site], self._serves, data.demand[customer] / self._unit)
        model.put(capacity[owner], self._built, -data.capacity[self._options] / self._unit)
        model.put(balance[self._steps[0]], self._flow, -1.0)

    def _add_steps(self, least: Floats, most: Floats) -> None:
        model, count = self._model, len(least)
        above, below = model.add_rows(count, lower=0), model.add_rows(count, upper=0)
        for rows, limit in ((above, least), (below, most)):
            model.put(rows, self._flow)
            model.put(rows, self._reaches, -limit / self._unit)

    def _add_lanes(self, node: Node) -> None:
        """An open site's lane is in one step at most, and a bound lane in just one."""
        data, model, (site, supplier, _) = self._data, self._model, self._steps
        rows = model.add_rows(len(data.supply), upper=data.supply / self._unit)
        model.put(rows[supplier], self._flow)
        lower = np.where(node.steps[0] > 0, 0.0, -np.inf)
        rows = model.add_rows(lower.size, lower=lower.ravel(), upper=0).reshape(lower.shape)
        model.put(rows[site, supplier], self._reaches)
        model.put(rows, self._open[:, None], -1.0)

    def solve(self, request: Request, cutoff: float) -> Ending:
        """Only plans below the cutoff count, also for the bound."""
        highs, demand = self._model.load(), self._data.demand
        highs.setOptionValue("objective_bound", cutoff / self._money)
        tight = has_tiny_demand(demand)

        def on_bound(value: float) -> None:
            request.on_bound(value * self._money)

        return run_highs(highs, replace(request, on_bound=on_bound, tight_tolerances=tight)).ending

    def decode(self, point: Floats) -> Plan | None:
        site, taken = np.zeros(len(self._data.demand), np.int64), point[self._serves] > 0.5
        site[self._lanes[1][taken]] = self._lanes[0][taken]
        flow = np.zeros(self._data.rates.shape[:2])
        np.add.at(flow, self._steps[:2], point[self._flow] * self._unit)
        return settle_point(self._data, site, flow)
