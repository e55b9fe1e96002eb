"""The problem's side of branch and bound: the incumbent, and the evaluation of nodes."""

import math
from collections.abc import Hashable
from dataclasses import replace

from scnd_cli.core.errors import OutOfTime
from scnd_cli.core.limits import PROOF_TOLERANCE
from scnd_cli.core.method import Context
from scnd_cli.core.problem import CHECK_TOLERANCE
from scnd_cli.core.tables import Floats
from scnd_cli.problems.delivery_delay.arrays import Arrays, finite
from scnd_cli.problems.delivery_delay.instance import DelayNetwork
from scnd_cli.problems.delivery_delay.plans import Plan, write_plan
from scnd_cli.problems.delivery_delay.search.ascent import Primal
from scnd_cli.problems.delivery_delay.search.diving import rounded
from scnd_cli.problems.delivery_delay.search.exact import ExactModel
from scnd_cli.problems.delivery_delay.search.nodes import Node, any_branch, branches, unbound_steps
from scnd_cli.problems.delivery_delay.search.relaxation import Effort, Relaxation
from scnd_cli.problems.delivery_delay.settling import plan_cost, settle
from scnd_cli.solving.mip.request import Ending, Request

_NODE, _THOROUGH = Effort(60, 5), Effort(300, 10)
_DOUBT, _SLIGHT_DOUBT = 0.02, 0.002
_LEAST_SLACK = 1e-8  # Of the incumbent's cost: a bound this near it is a proof at any tolerance.
_MOST_COLUMNS = 30_000  # On larger models HiGHS can overrun its time limit by seconds.


class DelaySpace:
    def __init__(self, network: DelayNetwork, data: Arrays, context: Context) -> None:
        self._network, self._data, self._context = network, data, context
        self.relaxation = Relaxation(data, context.check_clock)
        self.plan: Plan | None = None
        self.cost = math.inf
        self.floor = math.inf  # The least bound of the nodes that even HiGHS could not finish.
        self.nodes = self.solver_calls = 0
        self.node_bytes = 3000 + 8 * (self.relaxation.multipliers + data.rates[:, :, 0].size)
        self._slack = max(_LEAST_SLACK, min(context.limits.gap_tolerance, PROOF_TOLERANCE) / 10)
        per_unit = finite(data.unit_cost).max(axis=0) + finite(data.rates).max()
        dearest = float(data.demand @ per_unit + finite(data.fixed).max(axis=1).sum())
        self._ceiling = 1.01 * dearest or 1.0  # More than any plan costs.

    @property
    def cutoff(self) -> float:
        return min(self._ceiling, self.cost * (1 - self._slack))

    def offer(self, plan: Plan | None) -> float:
        cost = math.inf if plan is None else plan_cost(self._data, plan)
        if plan is not None and cost < self.cost:
            self.cost = self._context.offer(write_plan(self._network, self._data, plan), cost)
            self.plan = plan
        return cost

    def child(self, parent: Node, decision: Hashable, yes: bool) -> Node:
        node = parent.copy()
        node.decide(decision, yes)
        self.nodes += 1
        self.prepare(node, self.relaxation.solve(node, _NODE, self.cutoff))
        return node

    def prepare(self, node: Node, mean: Primal) -> None:
        """Give the node its branches. If the relaxation is in no doubt, finish the node."""
        data = self._data
        if not node.lanes(data).any(axis=0).all():
            node.bound = math.inf
        if self._unfinished(node):
            node.branches = branches(data, node, mean, _DOUBT)
        if self._unfinished(node):
            steps = mean.steps.reshape(data.rates.shape).argmax(axis=2) * (mean.flow > 0.5)
            self.offer(settle(data, rounded(data, mean).site, steps, self._context.check_clock))
            mean = self.relaxation.solve(node, _THOROUGH, self.cutoff)
            node.branches = branches(data, node, mean, _SLIGHT_DOUBT) or unbound_steps(node, mean)
        if self._unfinished(node) and (self.suits_solver(node) or not any_branch(data, node, mean)):
            self.solve_exactly(node)
        if self._unfinished(node):
            node.branches = any_branch(data, node, mean)
        if self._unfinished(node):
            self.floor, node.bound = min(self.floor, node.bound), math.inf

    def _unfinished(self, node: Node) -> bool:
        return node.bound < self.cutoff and not node.branches

    def suits_solver(self, node: Node) -> bool:
        steps = self._data.rates[node.allowed[:, 1:].any(axis=1)].size
        return bool(node.lanes(self._data).sum() + 2 * steps <= _MOST_COLUMNS)

    def solve_exactly(self, node: Node, *, any_plan: bool = False) -> None:
        """HiGHS raises the node's bound to the cutoff, or with `any_plan` stops at its first."""
        exact, context = ExactModel(self._data, node), self._context
        self.solver_calls += 1

        def on_solution(point: Floats) -> None:
            self.offer(exact.decode(point))

        def on_bound(bound: float) -> None:
            node.bound = max(node.bound, bound)

        request = Request.under(context, on_solution, on_bound)
        gap = 1.0 if any_plan else self._slack
        ending = exact.solve(replace(request, gap=gap, on_loaded=context.check_clock), self.cutoff)
        if ending is Ending.TIME:
            raise OutOfTime
        # A shipment that we put on its step may cost a little more than one just short of it.
        if ending is Ending.INFEASIBLE or node.bound >= self.cutoff * (1 - CHECK_TOLERANCE / 2):
            node.bound = math.inf
