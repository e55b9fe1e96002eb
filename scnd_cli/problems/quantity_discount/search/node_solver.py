"""The node solver: bounding a node, fixing choices by reduced cost, and listing its branches."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.problems.quantity_discount.costs import fixed_cost
from scnd_cli.problems.quantity_discount.search.annealing import Annealing
from scnd_cli.problems.quantity_discount.search.exact_bound import ExactBound
from scnd_cli.problems.quantity_discount.search.node import OPEN_BY, USES, Node
from scnd_cli.problems.quantity_discount.search.periods import PeriodSearches
from scnd_cli.problems.quantity_discount.search.plans import OpeningPlan, Planner
from scnd_cli.problems.quantity_discount.search.relaxation import Relaxation
from scnd_cli.problems.quantity_discount.search.settings import DiscountSettings
from scnd_cli.solving.search.node_solver import Branch, NodeSolver
from scnd_cli.solving.search.threads import SearchThreads


@dataclass
class DiscountNodeSolver(NodeSolver[Node]):
    """One thread's solver of nodes. It has its own relaxation, and shares the rest."""

    planner: Planner
    annealing: Annealing
    periods: PeriodSearches
    settings: DiscountSettings
    threads: SearchThreads

    def __post_init__(self) -> None:
        self._model, self._incumbent = self.planner.model, self.planner.incumbent
        self._relaxation = Relaxation(self._model, self.threads.check_clock)
        self._goods = float(self._model.demand.sum())

    @property
    def work(self) -> float:
        return self._relaxation.work

    @property
    def stats(self) -> dict[str, int]:
        return {"dual_iterations": self._relaxation.evaluations}

    @property
    def _goal(self) -> float:
        """The bound that would end the run."""
        tolerance = self._incumbent.context.limits.gap_tolerance
        return min(self._incumbent.cutoff, self._incumbent.cost * (1 - tolerance))

    def root(self) -> Node:
        """Customers' duals start at what they cost in the best plan, fixed costs included."""
        model, plan = self._model, self.planner.best
        duals = np.zeros(model.demand.shape)
        for t, one in enumerate(plan.periods):
            level = model.landed[one.line, one.sites] + one.dual
            duals[t] = (model.cost[one.sites] + level[:, None]).min(axis=0, initial=np.inf)
        duals += fixed_cost(model.opening, plan.opening) / self._goods
        duals[model.demand == 0] = 0.0
        threshold = self._incumbent.cutoff / self._goods
        return Node.root(model, self.planner.network.forced_open, duals, threshold)

    def solve_root(self, root: Node) -> Iterator[None]:
        settings, incumbent, unit_cost = self.settings, self._incumbent, root.threshold
        found = self._tighten(root)
        for number in range(settings.root_rounds):
            if incumbent.cutoff / self._goods < unit_cost / 2:  # Its duals are on the wrong scale.
                vars(root).update(vars(self.root()))
                yield from self.solve_root(root)
                return
            yield
            smoothing = settings.first_smoothing * unit_cost * settings.smoothing_decay**number
            least = settings.threshold * incumbent.cutoff / self._goods
            root.threshold = max(least, 15 * smoothing)
            steps = settings.root_steps // (2 if number < settings.rough_rounds else 1)
            _, found = self._ascend(root, found, smoothing, steps)
            if root.bound >= self._goal:
                break
            yield
            self._separate(root)
            gap = incumbent.cutoff - root.bound
            self.annealing.guide(root, found.first_period, gap)
            if number % 3 == 2 and (plan := self.rounded(root)):
                self.annealing.improve(plan, self.threads)
            if smoothing * self._goods < settings.last_smoothing * gap and number >= 5:
                break
        self._finish(root)

    def child(self, parent: Node, decision: Hashable, yes: bool) -> Node:
        node, settings, cutoff = parent.child(decision, yes), self.settings, self._incumbent.cutoff
        if not node.propagate(self._model):
            node.bound = np.inf
            return node
        gap = max(cutoff - node.bound, settings.least_gap * cutoff)
        sites = max(4, self.planner.best.open_sites)
        smoothing = settings.node_smoothing * gap / self._goods / np.sqrt(sites)
        smoothing = min(smoothing, settings.most_smoothing * node.threshold)
        found = self._tighten(node)
        for number in range(settings.node_rounds):
            if (before := node.bound) >= self._goal:
                break
            smoothed, found = self._ascend(node, found, smoothing / 2**number, settings.node_steps)
            slow = node.bound - before < settings.least_progress * (self._goal - node.bound)
            if number == 0 and node.bound < self._goal:
                self._separate(node)
            elif slow and found.bound >= smoothed:  # Else the working set lacked something.
                break
        self._finish(node)
        return node

    def rounded(self, node: Node) -> OpeningPlan | None:
        """A feasible plan within this node, rounded from this thread's last relaxed solution."""
        sub, planner = self._relaxation.sub, self.planner
        opening = node.rounded(self._model, sub.opened)
        if opening is None or not self.settings.heuristics:
            return None
        plan = planner.offer(planner.with_lines(opening, sub.used > 0.5, planner.best))
        return plan if plan.cost < np.inf else None

    def _ascend(
        self, node: Node, last: ExactBound, smoothing: float, steps: int
    ) -> tuple[float, ExactBound]:
        """One round. Returns its smoothed value and its exact bound."""
        goal = self._goal
        with self.threads.unlocked():
            smoothed = self._relaxation.ascend(node, last, smoothing, steps, goal)
        return smoothed, self._tighten(node)

    def _tighten(self, node: Node) -> ExactBound:
        """Raise the bound to the exact value of the multipliers, and drop what that rules out."""
        with self.threads.unlocked():
            found = self._relaxation.bound(node)
        node.bound, gap = max(node.bound, found.bound), self._incumbent.cutoff - found.bound
        if gap > 0:
            allowed, undecided = found.first_period < gap, node.undecided_lines
            node.earliest[:] = allowed.argmax(axis=1)
            node.latest[:] = allowed.shape[1] - 1 - allowed[:, ::-1].argmax(axis=1)
            node.may_offer &= found.offer < gap
            node.may_use &= ~(undecided & (found.use >= gap))
            node.must_use |= undecided & (found.use <= -gap)
            if not node.propagate(self._model):
                node.bound = np.inf
        return found

    def _separate(self, node: Node) -> None:
        opened, idle = self._relaxation.sub.opened, node.multipliers.cuts == 0
        node.cuts = node.cuts.separated(*node.uncovered(self._model), opened, idle)

    def _finish(self, node: Node) -> None:
        """Solve the node if nothing is left to decide; else list what is."""
        if node.bound >= self._incumbent.cutoff:
            return
        opened = self._relaxation.sub.opened
        node.branches, self.node_bytes = self._branches(node), node.size
        if not node.branches:
            node.bound = max(node.bound, self.planner.solve_leaf(node.earliest, node.must_use))
            return
        if np.minimum(opened, 1 - opened).max() < 0.3:
            self.rounded(node)
        if len(opened) > 1 and node.bound < self._goal and not node.undecided_sites.any():
            bound, proven = self.periods.solve(node.earliest, self.threads)
            node.bound, node.branches = max(node.bound, bound), [] if proven else node.branches

    def _branches(self, node: Node) -> list[Branch]:
        """Undecided choices, by how fractional they are times what they cost."""
        model, most = self._model, self.settings.branch_candidates
        opened, used = self._relaxation.sub.opened.clip(0, 1), self._relaxation.sub.used
        costs = model.opening[:, :-1].T + 0.01 * self._incumbent.cutoff / len(model.cost)
        costs[-1] *= self.settings.final_period_weight
        sites = np.where(node.undecided_sites, opened * (1 - opened) * costs, -1.0)
        sites[np.arange(len(sites))[:, None] != sites.argmax(axis=0)] = -1.0  # One period of each.
        lines = np.where(node.undecided_lines, used * (1 - used) * model.charge, -1.0)
        if len(sites) > 1 and node.undecided_sites.any():  # Lines wait until the periods part.
            lines[:] = -1.0
        found = [
            (float(score[t, which]), Branch((kind, t, which), float(value[t, which])))
            for kind, score, value in ((OPEN_BY, sites, opened), (USES, lines, used))
            for t, which in _top(score, most)
        ]
        found.sort(key=lambda one: -one[0])
        return [branch for score, branch in found[:most] if score >= 0.05 * found[0][0]]


def _top(score: Floats, count: int) -> list[tuple[int, int]]:
    best = np.argsort(-score, axis=None, kind="stable")[:count]
    return [divmod(cell, score.shape[1]) for cell in best[score.flat[best] >= 0].tolist()]
