"""The search of location-inventory: a Lagrangian node solver for the shared branch and bound."""

import math
from collections.abc import Hashable, Iterator
from functools import partial
from typing import cast

import numpy as np

from scnd_cli.problems.location_inventory.arrays import (
    ANY_NUMBER,
    NONE,
    InventoryData,
    InventoryPlan,
)
from scnd_cli.problems.location_inventory.search.averages import Averages
from scnd_cli.problems.location_inventory.search.covering import exact_cover, greedy_cover
from scnd_cli.problems.location_inventory.search.heuristics import PlanImprover, assign, repair
from scnd_cli.problems.location_inventory.search.settings import InventorySettings
from scnd_cli.problems.location_inventory.search.subproblem import InventoryNode, Subproblem
from scnd_cli.solving.kernels.volume import BOUND, DONE, STEP_SIZE, Volume, advance, make_volume
from scnd_cli.solving.search.ascent import DualAscent
from scnd_cli.solving.search.branch_and_bound import BranchAndBound
from scnd_cli.solving.search.incumbent import Incumbent
from scnd_cli.solving.search.node_solver import Branch, NodeSolver
from scnd_cli.solving.search.threads import SearchThreads


def search(
    data: InventoryData, incumbent: Incumbent[InventoryPlan], settings: InventorySettings
) -> None:
    """Improve the incumbent until it is proven, or until a limit of its context is reached."""
    solver = partial(InventorySolver, data, incumbent, settings, set())
    BranchAndBound(solver, (), settings).run(incumbent)


class InventorySolver(NodeSolver[InventoryNode]):
    """One thread's node solver. A decision is a site and a customer, or NONE to open the site."""

    def __init__(
        self,
        data: InventoryData,
        incumbent: Incumbent[InventoryPlan],
        settings: InventorySettings,
        visited: set[float],
        threads: SearchThreads,
    ) -> None:
        self._data, self._incumbent, self._settings = data, incumbent, settings
        self._threads, self._ascent = threads, DualAscent(threads)
        self._improver = PlanImprover(data, incumbent, visited, threads)
        self._subproblem = Subproblem(data, settings, threads.check_clock)
        demand = data.moments[:, : data.order_ratio.shape[1]].sum(axis=1)
        # The size of each demand row. Even a tiny customer's dual may have to cover a site's cost.
        self._size = demand / demand.mean() + 0.1 if demand.size else demand
        self.node_bytes = 2 * len(data.fixed_cost) + 16 * len(demand) + 1500

    @property
    def stats(self) -> dict[str, int]:
        return {"dual_iterations": self._ascent.iterations}

    @property
    def _best(self) -> InventoryPlan:
        """The incumbent's plan, which `root` has made sure of."""
        return cast(InventoryPlan, self._incumbent.plan)

    def root(self) -> InventoryNode:
        """Duals start at the first plan's lane costs, plus an even share of its other costs."""
        data, size = self._data, self._size
        self._find_first_plan()
        lanes = data.lane_cost[self._best.serving, np.arange(len(size))]
        duals = lanes / size + (self._incumbent.cost - lanes.sum()) / (size.sum() or 1) / 2
        assigned = np.full(len(size), NONE)
        return InventoryNode(data.may_open.copy(), data.must_open.copy(), assigned, (), duals)

    def _find_first_plan(self) -> None:
        """Improve the warm start, and a cover if that is cheaper. May raise Infeasible."""
        data, incumbent = self._data, self._incumbent
        improving = self._settings.heuristics and self._size.size
        if improving and incumbent.plan:
            self._improver.improve(incumbent.plan)
        sites = greedy_cover(data, incumbent.context)
        if sites is None and incumbent.plan is None:
            sites = exact_cover(data, incumbent.context)
        if sites is not None:
            self._improver.offer(assign(data, sites))
        if improving:
            self._improver.improve(self._best)

    def solve_root(self, root: InventoryNode) -> Iterator[None]:
        if not self._size.size:  # Without customers, the greedy cover was the optimum.
            root.bound = math.inf
            return
        settings = self._settings
        volume = self._start_ascent(root, settings.root_patience)
        for _ in range(settings.root_rounds):
            self._ascend(root, volume, settings.round_iterations)
            stalled = volume.state[DONE] or volume.state[STEP_SIZE] < settings.last_root_step_size
            if stalled or root.bound >= self._incumbent.cutoff:
                break
            yield
        self._list_branches(root)

    def child(self, parent: InventoryNode, decision: Hashable, yes: bool) -> InventoryNode:
        site, customer = cast(tuple[int, int], decision)
        arrays = parent.may_open.copy(), parent.must_open.copy(), parent.assigned.copy()
        node = InventoryNode(*arrays, parent.banned, parent.duals, parent.bound)
        if yes:
            node.must_open[site] = True
            if customer != NONE:
                node.assigned[customer] = site
        elif customer == NONE:
            node.may_open[site] = False
        else:
            node.banned += ((site, customer),)
        volume = self._start_ascent(node, self._settings.node_patience)
        self._ascend(node, volume, self._settings.node_iterations)
        self._list_branches(node)
        return node

    def _start_ascent(self, node: InventoryNode, patience: int) -> Volume:
        self._averages = Averages(*self._data.lane_cost.shape)
        step_size = self._settings.first_step_size
        return make_volume(self._size, len(self._size), node.duals, step_size, patience)

    def _ascend(self, node: InventoryNode, volume: Volume, iterations: int) -> None:
        """Raise the node's bound, look for plans, and fix the sites that the bound decides."""
        incumbent = self._incumbent
        self._subproblem.enter(node)
        iterate = partial(self._iterate, node, volume, incumbent.cost, len(self._best.sites))
        self._ascent.run(node, volume, iterations, iterate)
        if node.bound < incumbent.cutoff:
            node.duals = volume.best.copy()
            if self._settings.heuristics:
                self._look_for_plans()
            self._fix_sites(node)

    def _iterate(
        self, node: InventoryNode, volume: Volume, cost: float, sites: int, count: int
    ) -> None:
        """Runs without the lock, so it is given the incumbent's cost and number of sites."""
        subproblem, state = self._subproblem, volume.state
        cutoff = self._incumbent.rule.cutoff(cost)
        for _ in range(count):
            slack = self._slack(max(node.bound, state[BOUND]), cutoff, sites)
            bound = subproblem.solve(volume.trial * self._size, slack)
            members = subproblem.member[subproblem.chosen]
            violation = 1.0 - members.sum(axis=0)
            weight = advance(volume, bound, violation, cost * self._settings.overshoot)
            self._averages.add(weight, subproblem.chosen, members)
            if state[DONE] or max(node.bound, bound) >= cutoff:
                state[DONE] = 1
                return

    def _slack(self, bound: float, cutoff: float, sites: int) -> float:
        """How far too low each site's value may be. It shrinks as the gap closes."""
        gap = min(max(0.0, cutoff - bound), self._settings.widest_gap * cutoff)
        return self._settings.site_slack * gap / sites

    def _look_for_plans(self) -> None:
        """From the last solution of the subproblem, and from the rounded averages."""
        data, settings, opened = self._data, self._settings, self._averages.opened
        count = round(opened.sum()) if data.open_sites == ANY_NUMBER else data.open_sites
        likely = np.lexsort((-opened, ~data.may_open, ~data.must_open))[:count]
        usage, chosen = self._averages.served(likely), self._subproblem.chosen
        passes = settings.first_passes + self._ascent.iterations // settings.iterations_per_pass
        for sites, preferred in (
            (chosen, self._subproblem.member[chosen]),
            (likely, usage >= usage.max(axis=0, initial=settings.fractional)),
        ):
            if plan := repair(data, sites, preferred):
                self._improver.improve(plan, passes)

    def _fix_sites(self, node: InventoryNode) -> None:
        if node.bound >= (cutoff := self._incumbent.cutoff):
            return
        slack = self._slack(node.bound, cutoff, len(self._best.sites))
        with self._threads.unlocked():
            margin = 1.1 * (cutoff - node.bound)
            bound = self._subproblem.solve(node.duals * self._size, slack, margin)
        node.bound = max(node.bound, bound)
        if node.bound < cutoff:
            self._subproblem.fix_sites(node, cutoff - bound)

    def _list_branches(self, node: InventoryNode) -> None:
        """On sites while any is fractional, then on lanes. With neither left, it is a leaf."""
        if node.bound >= self._incumbent.cutoff:
            return
        free, opened = np.flatnonzero(node.free), self._averages.opened
        fractionality = np.minimum(opened, 1 - opened)[free]
        order = np.argsort(-fractionality, kind="stable")[: self._settings.most_branches]
        sites = [Branch((site, NONE), opened[site]) for site in free[order].tolist()]
        node.branches = sites[: np.count_nonzero(fractionality > self._settings.fractional)]
        if not node.branches:
            node.branches = self._lane_branches(node) if (node.assigned < 0).any() else sites[:1]
        if not node.branches:
            self._solve_leaf(node)

    def _solve_leaf(self, node: InventoryNode) -> None:
        """Everything is decided, so the node holds one plan at most."""
        sites = np.flatnonzero(node.must_open)
        counted = self._data.open_sites in (ANY_NUMBER, len(sites))
        if counted and (plan := repair(self._data, sites, sites[:, None] == node.assigned)):
            self._improver.offer(plan)
        node.bound = math.inf

    def _lane_branches(self, node: InventoryNode) -> list[Branch]:
        """Each customer's most used lane. None at all if some customer has no lane left."""
        sites, customers = np.flatnonzero(node.may_open), np.flatnonzero(node.assigned < 0)
        usable = np.isfinite(self._data.lane_cost[sites]) & ~self._subproblem.banned[sites]
        if not usable[:, customers].any(axis=0).all():
            return []
        usage = np.where(usable, self._averages.served(sites), -1.0)[:, customers]
        site, value = sites[usage.argmax(axis=0)], usage.max(axis=0)
        priority = (np.minimum(value, 1 - value) + 1e-6) * self._size[customers]
        order = np.argsort(-priority, kind="stable")[: self._settings.most_branches]
        return [Branch((int(site[i]), int(customers[i])), value[i]) for i in order]
