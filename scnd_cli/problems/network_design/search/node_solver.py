"""The node solver: bounds a node by dual ascent, fixes options, and lists the branches."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Ints
from scnd_cli.problems.network_design.network import DesignNetwork
from scnd_cli.problems.network_design.plan import Plan
from scnd_cli.problems.network_design.search.arrays import configuration_of
from scnd_cli.problems.network_design.search.covers import Covers
from scnd_cli.problems.network_design.search.cuts import violated_cuts
from scnd_cli.problems.network_design.search.estimates import Estimator
from scnd_cli.problems.network_design.search.flows import FlowSolver
from scnd_cli.problems.network_design.search.relaxation import Dualisation, Node, Relaxation
from scnd_cli.problems.network_design.search.settings import DesignSettings
from scnd_cli.problems.network_design.search.tabu import TabuSearch
from scnd_cli.solving.search.ascent import AscentLimits
from scnd_cli.solving.search.incumbent import Incumbent
from scnd_cli.solving.search.node_solver import Branch, NodeSolver
from scnd_cli.solving.search.threads import SearchThreads

_ROOT_THRESHOLDS, _LAST_THRESHOLDS = (0.5, 0.3, 0.15, 0.05), (0.2, 0.02, -1.0)  # Of rounding.
_UNUSED, _DEEPEST_DIVE = 0.02, 20
_MOST_BRANCHES = 20
_FRACTIONAL, _ALIKE = 0.05, 0.1


class Above(NamedTuple):
    """The decision that a site takes an option above this one in a period."""

    period: int
    site: int
    option: int


@dataclass(frozen=True)
class Shared:
    """The data and the results that all threads of a search share."""

    network: DesignNetwork
    rows: Dualisation
    covers: Covers
    incumbent: Incumbent[Plan]
    settings: DesignSettings
    # The configurations that the tree has arrived at without ruling them out, with their bounds.
    leaves: dict[bytes, tuple[float, Ints]] = field(default_factory=dict)


class DesignSolver(NodeSolver[Node]):
    """One thread's side of the branch and bound."""

    def __init__(self, shared: Shared, threads: SearchThreads) -> None:
        self.shared, self._incumbent, self._settings = shared, shared.incumbent, shared.settings
        data, incumbent = shared.rows.data, shared.incumbent
        self._relaxation = Relaxation(shared.rows, threads)
        self._estimator = estimator = Estimator(data, shared.rows.price, threads)
        self._flows = flows = FlowSolver(shared.network, data, estimator, incumbent, threads)
        self._tabu = TabuSearch(data, shared.covers, estimator, flows, incumbent, shared.settings)
        self._dive_work, self._cuts = 0.0, 0
        self.node_bytes = 4 * len(shared.rows.size) + 17 * data.options.allowed.size + 3000

    @property
    def work(self) -> float:
        return self._relaxation.work - self._dive_work

    @property
    def stats(self) -> dict[str, int]:
        return {
            "dual_iterations": self._relaxation.iterations,
            "cuts": self._cuts,
            "tabu_steps": self._tabu.steps,
            "designs_estimated": self._estimator.trials,
            "designs_priced": self._flows.plans,
        }

    def root(self) -> Node:
        return self.shared.rows.root()

    def solve_root(self, root: Node) -> Iterator[None]:
        settings, incumbent = self._settings, self._incumbent
        if not self.shared.covers.can_be_met(root.allowed):
            root.bound = math.inf
            return
        if incumbent.plan is not None and settings.heuristics:
            self._tabu.start(configuration_of(self.shared.network, incumbent.plan.design))
            self._tabu.price()
        for limits in self._root_ascents(root):
            self._relaxation.raise_bound(root, limits, incumbent.cutoff)
            yield
            self._round(root, _ROOT_THRESHOLDS)
            yield
        while self._tabu.descending:
            self._tabu.step(root)
            yield
        self._tabu.price()
        self._finish(root)

    def _root_ascents(self, root: Node) -> Iterator[AscentLimits]:
        """The limits of each, with cuts between them. Three more follow the last cut."""
        settings, done, due = self._settings, 0, self._settings.root_rounds
        yield settings.first_ascent
        while done < due:
            yield settings.root_ascent
            done += 1
            if done in settings.cut_rounds and self._add_cuts(root):
                root.step_size = max(root.step_size, settings.cut_step_size)
                due = max(due, done + 3)

    def _add_cuts(self, root: Node) -> bool:
        shared, before = self.shared, self._cuts
        for period, average in enumerate(root.average):
            self._incumbent.context.check_clock()
            cuts = violated_cuts(shared.covers.of_period(period), average, root.allowed[period])
            self._cuts += sum(shared.rows.tallies.add_cut(period, cut) for cut in cuts)
        return self._cuts > before

    def child(self, parent: Node, decision: Hashable, yes: bool) -> Node:
        assert isinstance(decision, Above)
        node = replace(parent, allowed=parent.allowed.copy(), branches=[])
        node.step_size = self._settings.child_step_size
        above = np.arange(node.allowed.shape[2]) > decision.option
        node.allowed[decision.period, decision.site] &= above == yes
        if self.shared.covers.can_be_met(node.allowed):
            self._relaxation.raise_bound(node, self._settings.child_ascent, self._incumbent.cutoff)
            self._round(node)
            self._finish(node)
        else:
            node.bound = math.inf
        return node

    def _round(self, node: Node, thresholds: tuple[float, ...] = (0.5,)) -> None:
        """Until there is a plan, ever more sites are opened."""
        if not self._settings.heuristics or node.bound >= self._incumbent.cutoff:
            return
        for tried in (thresholds, *((one,) for one in _LAST_THRESHOLDS)):
            rounded = (self.shared.covers.rounded(node.average, node.allowed, one) for one in tried)
            self._tabu.consider([one for one in rounded if one is not None], node.bound)
            if self._incumbent.plan is not None:
                return

    def dive(self, _: Node, node: Node) -> float | None:
        """Decide fractional sites at random, by their fractions, without those that are unused."""
        before, rng = self._relaxation.work, self._incumbent.context.rng
        unused = ((node.average[:, :, 0] > 1 - _UNUSED) & node.allowed[:, :, 0]).all(axis=0)
        node = replace(node, allowed=node.allowed.copy())
        node.allowed[:, unused, 1:] = False
        for _step in range(_DEEPEST_DIVE):
            branches = node.branches[:3]
            if not branches or abs(branches[0].value - 0.5) > 0.5 - _FRACTIONAL:
                break
            branch = branches[rng.integers(len(branches))]
            yes = bool(rng.random() < branch.value)
            child = self.child(node, branch.decision, yes)
            node = child if child.branches else self.child(node, branch.decision, not yes)
        self._dive_work += self._relaxation.work - before
        return self._relaxation.work - before or None

    def improve(self, root: Node, node: Node) -> float | None:
        """A step of the tabu search, which starts anew from a rounding of the node."""
        before = self._estimator.work + self._flows.work
        if self._tabu.stalled:
            threshold = self._incumbent.context.rng.uniform(0.2, 0.8)
            rounded = self.shared.covers.rounded(node.average, node.allowed, threshold)
            self._tabu.restart(root, rounded)
        if self._tabu.stalled:
            return None
        self._tabu.step(root)
        return self._estimator.work + self._flows.work - before + 1e5

    def _finish(self, node: Node) -> None:
        """Drop the options that cannot beat the incumbent, and list the branches."""
        cutoff = self._incumbent.cutoff
        if node.bound >= cutoff:
            return
        node.allowed = node.allowed & (node.own_bound + node.reduced_cost < cutoff)
        if not self.shared.covers.can_be_met(node.allowed):
            node.bound = cutoff
            return
        node.branches = self._branches(node)
        if not node.branches:
            configuration = node.allowed.argmax(axis=2)
            self._tabu.consider([configuration], node.bound)
            self.shared.leaves[configuration.tobytes()] = node.bound, configuration

    def _branches(self, node: Node) -> list[Branch]:
        """The most fractional first, weighted by what the decision costs.

        Opening costs tie a site's periods together, so those with a like fraction add to the cost.
        """
        left = node.allowed.cumsum(axis=2)
        period, site, option = np.nonzero(node.allowed & (left < left[:, :, -1:]))
        values = (1 - node.average.cumsum(axis=2)[:, site, option]).clip(0, 1)
        value = values[period, np.arange(len(period))]
        fixed = self.shared.rows.data.options.fixed_cost
        stake = np.abs(fixed[period, site, option + 1] - fixed[period, site, option])
        stake *= np.sqrt((np.abs(values - value) < _ALIKE).sum(axis=0))
        fraction = np.minimum(value, 1 - value)
        order = np.argsort(-(fraction + 1e-6) * (stake + 0.1 * stake.max(initial=0) + 1e-300))
        fractional = order[fraction[order] > _FRACTIONAL][:_MOST_BRANCHES]
        return [
            Branch(Above(int(period[i]), int(site[i]), int(option[i])), float(value[i]))
            for i in (fractional if fractional.size else order[:1])
        ]
