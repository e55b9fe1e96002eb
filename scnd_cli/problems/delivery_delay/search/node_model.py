"""The sparse model with which HiGHS finishes a node."""

import math
from dataclasses import replace

import numpy as np

from scnd_cli.core.errors import OutOfTime
from scnd_cli.core.tables import Floats
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.problems.delivery_delay.arrays import least_quantities
from scnd_cli.problems.delivery_delay.completion import PlanCompleter
from scnd_cli.problems.delivery_delay.plans import DelayPlan, plan_cost
from scnd_cli.problems.delivery_delay.search.nodes import Node
from scnd_cli.solving.mip import conditioning
from scnd_cli.solving.mip.request import Ending, Request
from scnd_cli.solving.mip.sparse import SparseModel, run_highs
from scnd_cli.solving.search.incumbent import Incumbent


class NodeModel:
    """The paper's model within a node's decisions, with each use of a site tied to its opening."""

    def __init__(self, completer: PlanCompleter, node: Node) -> None:
        stated, self._completer = completer.data, completer
        self._data = data = stated._replace(
            capacity=stated.capacity * CAPACITY_FACTOR, supply=stated.supply * CAPACITY_FACTOR
        )
        self._node, self._model = node, SparseModel()
        room = (data.capacity * node.allowed).max(axis=1)
        least, most = least_quantities(data), np.minimum(room[:, None], data.supply)[:, :, None]
        step, (lowest, highest) = np.arange(least.shape[2]), node.steps[..., None]
        self._options, self._lanes = np.nonzero(node.allowed), np.nonzero(node.lanes(data))
        self._steps = np.nonzero((least <= most) & (lowest <= step) & (step <= highest))
        self._add_columns()
        self._add_sites()
        self._add_steps(least[self._steps], most[:, :, 0][self._steps[:2]])
        self._add_lanes(node)

    def _add_columns(self) -> None:
        data, add = self._data, self._model.add_columns
        self._built = add(data.fixed[self._options], binary=True)
        self._open = add(np.zeros(len(data.fixed)), binary=True)
        self._serves = add(data.unit_cost[self._lanes] * data.demand[self._lanes[1]], binary=True)
        self._flow = add(data.rates[self._steps])
        self._reaches = add(np.zeros(len(self._flow)), binary=True)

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
            model.put(rows[site], self._serves, data.demand[customer])
        model.put(capacity[owner], self._built, -data.capacity[self._options])
        model.put(balance[self._steps[0]], self._flow, -1.0)

    def _add_steps(self, least: Floats, most: Floats) -> None:
        model, count = self._model, len(least)
        above, below = model.add_rows(count, lower=0), model.add_rows(count, upper=0)
        for rows, limit in ((above, least), (below, most)):
            model.put(rows, self._flow)
            model.put(rows, self._reaches, -limit)

    def _add_lanes(self, node: Node) -> None:
        """An open site's lane is in one step at most, and a forced lane in just one."""
        data, model, (site, supplier, _) = self._data, self._model, self._steps
        rows = model.add_rows(len(data.supply), upper=data.supply)
        model.put(rows[supplier], self._flow)
        lower = np.where(node.steps[0] > 0, 0.0, -np.inf)
        rows = model.add_rows(lower.size, lower=lower.ravel(), upper=0).reshape(lower.shape)
        model.put(rows[site, supplier], self._reaches)
        model.put(rows, self._open[:, None], -1.0)

    def solve(self, incumbent: Incumbent[DelayPlan], gap: float) -> None:
        """Offer plans and raise the node's bound, unless HiGHS's word cannot be trusted.

        Its default tolerances are as large as the checker's allowances, so it gets tight ones.
        """
        context, cutoff = incumbent.context, incumbent.cutoff
        scaled = conditioning.conditioned(self._model.matrix())
        scaled, bounds = scaled.with_costs_near(cutoff), [-math.inf]

        def on_solution(values: Floats) -> None:
            point = values * scaled.column_unit
            shares, reaches, flows = point[self._serves], point[self._reaches], point[self._flow]
            if plan := self._completer.from_point(self._lanes, shares, self._steps, reaches, flows):
                incumbent.offer(plan, plan_cost(self._completer.data, plan))

        request = Request.under(context, on_solution, bounds.append)
        request = replace(
            request, gap=gap, threads=1, on_loaded=context.check_clock, tight_tolerances=True
        )
        error = scaled.bound_error
        limit = cutoff / scaled.cost_unit + 2 * error  # HiGHS says nothing of plans above this.
        ending = run_highs(scaled.matrix.load(objective_bound=limit), request).ending
        if ending is not Ending.FAILED and conditioning.is_conditioned(scaled.matrix):
            bound = limit if ending is Ending.INFEASIBLE else min(limit, max(bounds))
            self._node.bound = max(self._node.bound, (bound - error) * scaled.cost_unit)
        if ending is Ending.TIME:
            raise OutOfTime
