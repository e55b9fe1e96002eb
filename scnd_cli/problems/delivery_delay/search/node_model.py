"""The sparse model with which HiGHS finishes a node."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from scnd_cli.core.errors import OutOfTime
from scnd_cli.core.method import Context
from scnd_cli.core.tables import Floats
from scnd_cli.families.network.facility_options import ROUNDING
from scnd_cli.problems.delivery_delay.arrays import Arrays, least_quantities
from scnd_cli.problems.delivery_delay.completion import complete_from_point
from scnd_cli.problems.delivery_delay.plans import DelayPlan
from scnd_cli.problems.delivery_delay.search.nodes import Node
from scnd_cli.solving.mip.request import Ending, Request, has_tiny_demand, working_unit
from scnd_cli.solving.mip.sparse import SparseModel, run_highs


class NodeModel:
    """The paper's model within a node's decisions, with each use of a site tied to its opening."""

    def __init__(self, data: Arrays, node: Node) -> None:
        self._data, self._node, self._model = data, node, SparseModel()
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
        self._cost_unit = working_unit(float(np.median(costs[costs > 0]))) if costs.any() else 1.0
        self._built = add(fixed / self._cost_unit, binary=True)
        self._open = add(np.zeros(len(data.fixed)), binary=True)
        self._serves = add(service / self._cost_unit, binary=True)
        self._flow = add(freight / self._cost_unit)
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
        """An open site's lane is in one step at most, and a forced lane in just one."""
        data, model, (site, supplier, _) = self._data, self._model, self._steps
        rows = model.add_rows(len(data.supply), upper=data.supply / self._unit)
        model.put(rows[supplier], self._flow)
        lower = np.where(node.steps[0] > 0, 0.0, -np.inf)
        rows = model.add_rows(lower.size, lower=lower.ravel(), upper=0).reshape(lower.shape)
        model.put(rows[site, supplier], self._reaches)
        model.put(rows, self._open[:, None], -1.0)

    def solve(
        self, context: Context, gap: float, cutoff: float, offer: Callable[[DelayPlan | None], None]
    ) -> Ending:
        """Offer plans and raise the node's bound. Only plans below the cutoff count for either."""
        data, node, highs = self._data, self._node, self._model.load()
        highs.setOptionValue("objective_bound", cutoff / self._cost_unit)

        def on_solution(point: Floats) -> None:
            shares, flows = point[self._serves], point[self._flow] * self._unit
            offer(complete_from_point(data, self._lanes, shares, self._steps, flows))

        def on_bound(value: float) -> None:
            node.bound = max(node.bound, value * self._cost_unit)

        request = Request.under(context, on_solution, on_bound)
        request = replace(request, gap=gap, threads=1, on_loaded=context.check_clock)
        tight = has_tiny_demand(data.demand)
        ending = run_highs(highs, replace(request, tight_tolerances=tight)).ending
        if ending is Ending.TIME:
            raise OutOfTime
        return ending
