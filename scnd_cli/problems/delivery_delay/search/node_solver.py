"""The node solver, which bounds nodes, lists their branches and looks for plans."""

import math
from collections.abc import Hashable, Iterator

import numpy as np

from scnd_cli.core.tolerances import CAPACITY_FACTOR, as_good
from scnd_cli.problems.delivery_delay.arrays import Arrays, finite
from scnd_cli.problems.delivery_delay.completion import PlanCompleter
from scnd_cli.problems.delivery_delay.plans import (
    DelayPlan,
    at_steps,
    loads,
    plan_cost,
    steps_reached,
)
from scnd_cli.problems.delivery_delay.search.annealer import Annealer
from scnd_cli.problems.delivery_delay.search.ascent import Primal
from scnd_cli.problems.delivery_delay.search.diving import dive, greedy_start, rounded
from scnd_cli.problems.delivery_delay.search.node_model import NodeModel
from scnd_cli.problems.delivery_delay.search.nodes import (
    Decision,
    Node,
    any_branch,
    branches,
    step_branch,
)
from scnd_cli.problems.delivery_delay.search.relaxation import Relaxation
from scnd_cli.problems.delivery_delay.search.settings import DelaySettings
from scnd_cli.solving.search.incumbent import Incumbent
from scnd_cli.solving.search.node_solver import Branch, NodeSolver
from scnd_cli.solving.search.threads import SearchThreads


class DelayNodeSolver(NodeSolver[Node]):
    """One thread's relaxation and annealer. Its work is in steps of about a nanosecond."""

    def __init__(
        self,
        data: Arrays,
        incumbent: Incumbent[DelayPlan],
        settings: DelaySettings,
        threads: SearchThreads,
    ) -> None:
        self._data, self._incumbent, self._settings = data, incumbent, settings
        self._rng, limits = incumbent.context.rng, incumbent.context.limits
        self._completer = PlanCompleter(data, limits.gap_tolerance, threads.check_clock)
        self._relaxation = Relaxation(data, settings, threads)
        self._annealer = Annealer(data, settings, threads, self._rng)
        self._solver_calls = 0
        self.node_bytes = 3000 + 8 * (self._relaxation.multipliers + data.rates[:, :, 0].size)

    @property
    def work(self) -> float:
        return self._relaxation.work + self._annealer.work

    @property
    def stats(self) -> dict[str, int]:
        iterations = self._relaxation.ascent.iterations
        return {"dual_iterations": iterations, "solver_calls": self._solver_calls}

    def root(self) -> Node:
        return self._relaxation.root()

    def solve_root(self, root: Node) -> Iterator[None]:
        data, incumbent, settings = self._data, self._incumbent, self._settings
        warm_start, greedy = incumbent.plan, greedy_start(data)
        for start in filter(None, (warm_start, greedy)):
            self._offer(self._completer.from_flows(start.site, start.flow))
        for count, limits in enumerate((*settings.root_ascents, settings.last_root_ascent)):
            last = count == len(settings.root_ascents)
            mean = self._relaxation.solve(root, limits, incumbent.cutoff, single_source=last)
            yield
            if warm_start and count == 0:
                self._anneal(warm_start, root, settings.moves, settings.least_reheat)
            self._anneal(rounded(data, mean), root, settings.root_moves)
        if incumbent.plan is None:
            self._anneal(greedy, root, settings.moves)
        if incumbent.plan is None and self._suits_highs(root):
            self._run_highs(root, gap=1.0)  # For any plan.
        self._list_branches(root, mean)

    def child(self, parent: Node, decision: Hashable, yes: bool) -> Node:
        node = parent.copy()
        node.decide(decision, yes)
        mean = self._relaxation.solve(node, self._settings.node_ascent, self._incumbent.cutoff)
        self._list_branches(node, mean)
        return node

    def find_plan(self, root: Node, node: Node) -> float:
        """The heuristic: anneal from the incumbent, or from a dive. Returns the work spent."""
        settings, rng, plan, before = self._settings, self._rng, self._incumbent.plan, self.work
        if plan is not None and rng.random() < settings.reheat_share:
            self._anneal(plan, root, settings.moves, rng.uniform(settings.least_reheat, 1))
        elif mean := dive(self._relaxation, node, self._incumbent.cutoff, settings, rng):
            self._anneal(rounded(self._data, mean), root, settings.moves)
        return self.work - before

    def _anneal(self, start: DelayPlan, root: Node, moves: int, heat: float = 1.0) -> None:
        if self._settings.heuristics:
            cutoff = self._incumbent.cutoff
            estimate = root.bound if 0 < root.bound < cutoff else cutoff
            end = self._annealer.run(start, estimate, moves * len(start.site), heat)
            self._offer(self._completer.from_flows(end.site, end.flow))

    def _offer(self, plan: DelayPlan | None) -> None:
        if plan is not None:
            self._incumbent.offer(plan, plan_cost(self._data, plan))

    def _list_branches(self, node: Node, mean: Primal) -> None:
        """If nothing is fractional, try harder to close the node. Failing that, branch anyway."""
        data, settings = self._data, self._settings
        if not node.lanes(data).any(axis=0).all():
            node.bound = math.inf
        if self._unfinished(node) and node.lanes(data).sum() == len(data.demand):
            self._solve_inbound(node)
            return
        if self._unfinished(node):
            node.branches = branches(data, node, mean, settings.least_fractionality[0], settings)
        if self._unfinished(node):
            steps = mean.steps.reshape(data.rates.shape).argmax(axis=2) * (mean.flow > 0.5)
            self._offer(self._completer.at_steps(rounded(data, mean).site, steps))
            mean = self._relaxation.solve(node, settings.long_ascent, self._incumbent.cutoff)
            found = branches(data, node, mean, settings.least_fractionality[1], settings)
            node.branches = found or step_branch(node, mean)
            self._close_if_as_good(node)
        if self._unfinished(node) and self._suits_highs(node):
            self._run_highs(node, gap=self._incumbent.rule.slack / 2)
        if self._unfinished(node):
            node.branches = any_branch(data, node, mean)
        if self._unfinished(node):  # The ascent has closed sites, and left no customer a choice.
            self._list_branches(node, mean)

    def _solve_inbound(self, node: Node) -> None:
        """With every customer's site decided, a transportation problem bounds the node.

        It branches on the shipment that gains most from a step that it does not reach.
        """
        data, site = self._data, node.lanes(self._data).argmax(axis=0)
        lowest, highest = node.steps.astype(np.int64)
        reachable = np.minimum(loads(data, site)[:, None], data.supply * CAPACITY_FACTOR)
        highest = highest.clip(max=steps_reached(data, reachable, 1 / CAPACITY_FACTOR)).clip(lowest)
        plan = self._completer.relaxed(site, lowest, highest)
        if plan is None:
            node.bound = math.inf
            return
        node.bound = max(node.bound, plan_cost(data, plan, highest))
        reached, rates = steps_reached(data, plan.flow), finite(data.rates)
        self._offer(self._completer.at_steps(site, reached) or plan)
        gain = plan.flow * (at_steps(rates, reached) - at_steps(rates, highest))
        if gain.max() > 0:
            j, i = divmod(int(gain.argmax()), gain.shape[1])
            node.branches = [Branch(Decision("step", j, i, int(highest[j, i])), 0.5)]
        self._close_if_as_good(node)

    def _unfinished(self, node: Node) -> bool:
        return node.bound < self._incumbent.cutoff and not node.branches

    def _close_if_as_good(self, node: Node) -> None:
        """Plans within the stated limits may cost a little more than bounds, which stretch them."""
        if not node.branches and as_good(self._incumbent.cost, node.bound):
            node.bound = math.inf

    def _suits_highs(self, node: Node) -> bool:
        steps = self._data.rates[node.allowed[:, 1:].any(axis=1)].size
        return bool(node.lanes(self._data).sum() + 2 * steps <= self._settings.most_columns)

    def _run_highs(self, node: Node, gap: float) -> None:
        """It keeps the lock, as each run resets a scheduler that all of HiGHS's runs share."""
        self._solver_calls += 1
        NodeModel(self._completer, node).solve(self._incumbent, gap)
        self._close_if_as_good(node)
