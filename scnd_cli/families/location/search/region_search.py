"""Heuristics that solve the regions of the best plan again: by a small tree, or by annealing."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.families.location.design import Design, assignment_design
from scnd_cli.families.location.search.arrays import LocationArrays, LocationNode
from scnd_cli.families.location.search.crossover import best_mixture
from scnd_cli.families.location.search.kernels.relocation import anneal_sites
from scnd_cli.families.location.search.node_solver import LocationSolver
from scnd_cli.families.location.search.plans import LocationPlan, PlanMemory, priced
from scnd_cli.families.location.search.regions import Region
from scnd_cli.families.location.search.residual import RelaxedSolution
from scnd_cli.families.network.facility_options import at
from scnd_cli.solving.search.incumbent import Incumbent
from scnd_cli.solving.search.tree import Tree, TreeSettings

_POLISHING_RUNS = 2  # Without a gain, after a restart.
# What work takes, in lanes of an iteration of the ascent.
_LANES_PER_ITERATION, _LANES_PER_SITE, _LANES_PER_NODE, _LANES_PER_MOVE = 2000, 30, 200_000, 15


class RegionSearch(ABC):
    """A heuristic that solves regions, most often where the plan is dear beside the relaxation."""

    fruitless = 0  # Runs since the latest gain.

    @abstractmethod
    def _size(self, solver: LocationSolver, plan: LocationPlan) -> float:
        """How many open sites the next region frees."""

    @abstractmethod
    def _solve(
        self, solver: LocationSolver, region: Region, prices: Floats
    ) -> tuple[Design | None, float]:
        """Better flows for a region, if any are found; and the work, in lanes."""

    def run(self, solver: LocationSolver, root: LocationNode, _: LocationNode) -> float | None:
        """Solve several regions before a plan is handed in, as checking one takes a while."""
        plan, cost, relaxed = solver.incumbent.plan, solver.incumbent.cost, solver.plans.memory.root
        if plan is None or relaxed is None or solver.incumbent.context.proven:
            return None
        data, work, freed, before = solver.data, 0.0, 0, cost
        try:
            excess = _excess_costs(data, plan, root.multipliers, relaxed)
            while freed < len(data.demand):
                region = self._draw(solver, plan, excess, relaxed)
                inner, spent = self._solve(solver, region, root.multipliers)
                work, freed = work + spent, freed + len(region.customers)
                if inner is not None:
                    better, own = priced(data, region.merged(inner))
                    if own < cost:
                        plan, cost = better, own
                        excess = _excess_costs(data, plan, root.multipliers, relaxed)
        finally:
            solver.incumbent.offer(plan, cost)
        self.fruitless = 0 if cost < before else self.fruitless + 1
        patience = solver.settings.regions.patience[data.single_source]
        return work / iteration_lanes(data) * (1 + self.fruitless / patience)

    def _draw(
        self, solver: LocationSolver, plan: LocationPlan, excess: Floats, relaxed: RelaxedSolution
    ) -> Region:
        """Where the count is fixed, a region may have two centres, so that a site can move far."""
        data, rng, settings = solver.data, solver.incumbent.context.rng, solver.settings
        is_open, size = plan.configuration > 0, self._size(solver, plan)
        counted = data.options.fewest == data.options.most and 2 * size < is_open.sum()
        centres = 1 + (counted and rng.random() < settings.regions.two_centres)
        size = max(2, round(size / centres * rng.uniform(0.8, 1.2)))
        rank = np.full(len(data.sites), np.inf)  # In open sites that are nearer to a centre.
        for flow in rng.choice(len(excess), centres, p=excess / excess.sum()):
            order = np.argsort(data.costs.at(data.sites, plan.design.customer[flow]))
            rank[order] = np.minimum(rank[order], np.cumsum(is_open[order]))
            rank[plan.design.site[flow]] = 0
        free, rim = np.flatnonzero(is_open & (rank <= size)), 2 * size**0.5
        border = np.flatnonzero(is_open & (rank > size) & (rank <= size + 2.5 * rim))
        closed = np.flatnonzero(~is_open & (rank <= size + rim))
        reduced = relaxed.reduced_cost[closed, 1:].min(axis=1) * rng.uniform(0.5, 1.5, len(closed))
        order = np.lexsort((relaxed.options[closed, 0], reduced))
        likely = order[np.isfinite(reduced[order])][: settings.regions.candidates * len(free)]
        return Region(data, plan, free, border, closed[likely])


class RegionTrees(RegionSearch):
    """Searches each region with a small tree. Regions may grow as they fail to gain."""

    def __init__(self) -> None:
        self._growth = 1.0

    def _size(self, solver: LocationSolver, plan: LocationPlan) -> float:
        return solver.settings.regions.sites * math.pow(
            self._growth, solver.incumbent.context.rng.random()
        )

    def _solve(
        self, solver: LocationSolver, region: Region, prices: Floats
    ) -> tuple[Design | None, float]:
        data, settings = region.data, solver.settings
        inner, root = _inner_solver(solver, region, prices)
        incumbent = inner.incumbent
        before = incumbent.offer(*priced(data, region.start))
        inner.solved(root, settings.regions.ascent, thorough=True)
        if root.bound < incumbent.cutoff:
            inner.dive(root)
        tree = Tree(root, incumbent, TreeSettings(strong_branching=1))
        while (
            tree.bound < incumbent.cutoff and tree.waiting and inner.nodes < settings.regions.nodes
        ):
            tree.expand(inner)
        plan = incumbent.plan if incumbent.cost < before else None
        if plan is None:
            share = len(data.demand) / len(solver.data.demand)
            step = (1 + 0.2 * share) ** (1 if data.pairs < settings.regions.most_pairs else -3)
            self._growth = min(max(1.0, self._growth * step), settings.regions.most_growth)
        work = inner.work * iteration_lanes(data) + inner.plans.moves * _LANES_PER_MOVE
        return plan.design if plan else None, work + (inner.nodes + 5) * _LANES_PER_NODE


class RegionRestarts(RegionSearch):
    """Where sites are full, plans a large region anew, and improves that by its own regions."""

    def run(self, solver: LocationSolver, root: LocationNode, node: LocationNode) -> float | None:
        plan = solver.incumbent.plan
        if plan is None or solver.data.fill(plan.configuration) <= solver.settings.loose_fill:
            return None
        return super().run(solver, root, node)

    def _size(self, solver: LocationSolver, plan: LocationPlan) -> float:
        return float(solver.incumbent.context.rng.uniform(*solver.settings.regions.restarted_sites))

    def _solve(
        self, solver: LocationSolver, region: Region, prices: Floats
    ) -> tuple[Design | None, float]:
        data, settings = region.data, solver.settings
        inner, root = _inner_solver(solver, region, prices)
        before, trees, work = priced(data, region.start)[1], RegionTrees(), 0.0
        inner.plans.memory.root = inner.relax(root, settings.regions.ascent, rounded=False)
        inner.dive(root, open_sites=len(np.unique(region.start.site)))
        while trees.fruitless < _POLISHING_RUNS and (spent := trees.run(inner, root, root)):
            work += spent
        plan = inner.incumbent.plan if inner.incumbent.cost < before else None
        work = (work + inner.work) * iteration_lanes(data) + inner.plans.moves * _LANES_PER_MOVE
        return plan.design if plan else None, work


class RegionAnnealing(RegionSearch):
    """Anneals large regions anew, each pass for longer, and keeps the parts that have improved."""

    def __init__(self) -> None:
        self._sweeps = 0

    def run(self, solver: LocationSolver, root: LocationNode, node: LocationNode) -> float | None:
        plan = solver.incumbent.plan
        own = solver.settings.regions
        if plan is None or solver.data.fill(plan.configuration) > solver.settings.loose_fill:
            return None
        if self._size(solver, plan) < own.fewest_annealed_sites:
            return None
        self._sweeps = min(max(own.first_sweeps, 8 * self._sweeps // 5), own.most_sweeps)
        return super().run(solver, root, node)

    def _size(self, solver: LocationSolver, plan: LocationPlan) -> float:
        per_site = len(solver.data.demand) / int(np.count_nonzero(plan.configuration))
        return solver.settings.regions.annealed_customers / per_site

    def _solve(
        self, solver: LocationSolver, region: Region, prices: Floats
    ) -> tuple[Design | None, float]:
        data, rng = region.data, solver.incumbent.context.rng
        start = np.empty(len(data.demand), np.int64)
        start[region.start.customer] = region.start.site
        sweeps = self._sweeps
        cost, found = data.costs.rows(data.sites), start
        slices = anneal_sites(cost, data.demand, data.options, start, sweeps, rng)
        for found in solver.threads.each_unlocked(slices):  # noqa: B007
            solver.threads.check_clock()
        mixed = best_mixture(data, start, found)
        work = (
            sweeps * len(start) * (_LANES_PER_MOVE + len(start) // len(np.unique(start)))
            + 20 * _LANES_PER_NODE
        )
        return assignment_design(mixed) if (mixed != start).any() else None, work


def _inner_solver(
    solver: LocationSolver, region: Region, prices: Floats
) -> tuple[LocationSolver, LocationNode]:
    """The node solver of a region, with no plan yet; and its root, at these prices."""
    data, settings = region.data, solver.settings
    data.take_every_lane(solver.data.price_unit[region.customers])
    incumbent = Incumbent[LocationPlan](solver.incumbent.context, None, rule=data.cutoff_rule)
    inner = LocationSolver(data, incumbent, solver.threads, PlanMemory(), settings)
    return inner, replace(inner.root(), multipliers=prices[region.customers])


def _excess_costs(
    data: LocationArrays, plan: LocationPlan, prices: Floats, relaxed: RelaxedSolution
) -> Floats:
    """By flow, a weight that grows with what its site costs above the prices of its customers."""
    flows = plan.design
    rate = data.costs.at(flows.site, flows.customer) - prices[flows.customer]
    rate += at(data.options.unit, plan.configuration)[flows.site]
    excess = np.bincount(
        flows.site, rate * flows.share * data.demand[flows.customer], len(data.sites)
    )
    excess = np.maximum(excess + at(relaxed.net_fixed, plan.configuration), 0.0)
    weight = (excess / np.maximum(np.bincount(flows.site, minlength=len(excess)), 1))[flows.site]
    return weight + (0.5 * weight.mean() or 1.0)


def iteration_lanes(data: LocationArrays) -> int:
    return _LANES_PER_ITERATION + len(data.lanes.rows.cost) + _LANES_PER_SITE * len(data.sites)
