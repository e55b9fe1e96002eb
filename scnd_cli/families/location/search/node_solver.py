"""The location search's node solver: it bounds a node and rounds its relaxation to plans."""

import math
from collections.abc import Hashable, Iterator

import numpy as np

from scnd_cli.core.errors import Infeasible
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.families.location.search.arrays import LocationArrays, LocationNode
from scnd_cli.families.location.search.branching import branches, restrict
from scnd_cli.families.location.search.plans import LocationPlan, PlanMaker, PlanMemory
from scnd_cli.families.location.search.relaxation import Relaxation
from scnd_cli.families.location.search.residual import RelaxedSolution
from scnd_cli.families.location.search.settings import LocationSettings
from scnd_cli.families.network.facility_options import FacilityOptions, at
from scnd_cli.solving.search.ascent import AscentLimits, DualAscent
from scnd_cli.solving.search.incumbent import Incumbent
from scnd_cli.solving.search.node_solver import NodeSolver
from scnd_cli.solving.search.threads import SearchThreads

_UNLIKELY, _CERTAIN, _NOISE = 0.05, 0.9, 0.3  # Of an option's fractional value, in a dive.


class LocationSolver(NodeSolver[LocationNode]):
    """The node solver of one thread."""

    def __init__(
        self,
        data: LocationArrays,
        incumbent: Incumbent[LocationPlan],
        threads: SearchThreads,
        memory: PlanMemory,
        settings: LocationSettings,
    ) -> None:
        self.data, self.incumbent, self.threads, self.settings = data, incumbent, threads, settings
        self._ascent = DualAscent(threads)
        self._relaxation = Relaxation(data, self._ascent, threads.check_clock)
        self.plans = PlanMaker(data, incumbent, threads, memory, settings)
        lanes = data.binary * len(data.lanes.rows.cost) // 8
        self.node_bytes = 3000 + data.allowed.size + 8 * len(data.demand) + lanes

    @property
    def work(self) -> int:
        return self._ascent.iterations

    @property
    def stats(self) -> dict[str, int]:
        return {"dual_iterations": self.work}

    def root(self) -> LocationNode:
        return self._relaxation.root()

    def solve_root(self, root: LocationNode) -> Iterator[None]:
        settings = self.settings
        if warm_start := self.plans.memory.warm_start:
            self.plans.improve(warm_start.configuration)
        early = not (self.data.near and self.incumbent.plan)  # Else rounding can wait.
        self._relax_root(root, settings.first_ascent, rounded=early)
        self._try_everything_open()
        yield
        relaxed = self._relax_root(root, settings.node_ascent, rounded=early)
        yield
        for done in range(settings.root_rounds):
            if done == settings.rounds_before_dive:
                self.dive(root)
            relaxed = self._relax_root(root, settings.root_ascent)
            yield
        self._list_branches(root, relaxed)

    def _relax_root(
        self, root: LocationNode, limits: AscentLimits, *, rounded: bool = True
    ) -> RelaxedSolution | None:
        self.threads.check_clock()
        relaxed = self._relaxation.solve(root, limits, self.incumbent.cutoff, is_root=True)
        if relaxed is not None:
            self.plans.memory.root = relaxed
            if rounded:
                self._round(relaxed, thorough=True)
        return relaxed

    def child(self, parent: LocationNode, decision: Hashable, yes: bool) -> LocationNode:
        return self.solved(restrict(self.data, parent, decision, yes), self.settings.node_ascent)

    def solved(
        self, node: LocationNode, limits: AscentLimits, *, thorough: bool = False
    ) -> LocationNode:
        self._list_branches(node, self.relax(node, limits, thorough=thorough))
        return node

    def relax(
        self,
        node: LocationNode,
        limits: AscentLimits,
        *,
        thorough: bool = False,
        rounded: bool = True,
    ) -> RelaxedSolution | None:
        """Bound a node and round its relaxation. None if it holds nothing below the cutoff."""
        self.threads.check_clock()
        relaxed = self._relaxation.solve(node, limits, self.incumbent.cutoff)
        if relaxed is not None and rounded:
            self._round(relaxed, thorough=thorough)
        return relaxed

    def dive(self, start: LocationNode, open_sites: int = 0) -> None:
        """Fix the likeliest options, a few at a time, until the relaxation is integral."""
        node, rng = start.copy(), self.incumbent.context.rng
        if self.data.single_source:  # Whole customers seldom fill many sites exactly.
            sites = self.data.likely_open if self.data.near else open_sites
            room = sites * self.data.demand.mean() * self.settings.dive_spare
            node.spare = room and room * rng.uniform(0.3, 1)
        limits = self.settings.dive_ascent
        while (relaxed := self.relax(node, limits, rounded=not self.data.near)) is not None:
            free = node.allowed & (node.allowed.sum(axis=1) > 1)[:, None]
            free[:, 0] = False
            value = np.where(free, relaxed.options, 0.0)
            certain = value >= _CERTAIN
            fractional = (value > _UNLIKELY) & ~certain
            if not fractional.any():
                if node.spare and self.settings.rounding:
                    likeliest = self._likeliest(self.data.options, relaxed.options)
                    self.plans.anneal_configuration(likeliest, self.settings.dive_sweeps)
                self._round(relaxed, thorough=True)
                return
            score = 2 * certain + fractional * (value + _NOISE * rng.random(value.shape))
            count = certain.sum() + 1 + fractional.sum() // 20
            for flat in np.argsort(-score, axis=None, kind="stable")[:count]:
                site, option = divmod(int(flat), score.shape[1])
                if node.allowed[site, option]:
                    node.allowed[site] = False
                    node.allowed[site, option] = True

    def solve_leaf(self, node: LocationNode) -> float:
        """Offer the best plan of a node that leaves nothing to decide. Returns its final bound."""
        if not self.data.binary:
            return self.plans.try_configuration(node.allowed.argmax(axis=1))
        near = self.data.lanes
        lanes, far = node.open_lanes(near)
        site = np.zeros(len(far), dtype=np.int64)
        site[near.rows.customer[lanes]] = near.site[lanes]
        self.plans.offer_assignment(site)
        return node.bound if far.any() else math.inf

    def _list_branches(self, node: LocationNode, relaxed: RelaxedSolution | None) -> None:
        if relaxed is not None:
            node.branches = branches(self.data, node, relaxed)
            if not node.branches:
                node.bound = max(node.bound, self.solve_leaf(node))

    def _try_everything_open(self) -> None:
        """Where demand may split and any number may open, this settles feasibility."""
        data = self.data
        if self.incumbent.cost < math.inf:
            return
        bound = self.plans.try_configuration(data.largest_options())
        decisive = not data.single_source and data.options.fewest < data.options.most
        if decisive and bound == self.incumbent.cost == math.inf:
            raise Infeasible(
                "even with everything open, the lanes and capacities cannot meet demand"
            )

    def _round(self, relaxed: RelaxedSolution, *, thorough: bool) -> None:
        data, plans, settings = self.data, self.plans, self.settings
        if not settings.rounding:
            return
        if data.single_source:
            if data.binary and (relaxed.site >= 0).all():
                plans.offer_assignment(relaxed.site)
            if not thorough and plans.moves > settings.rounding_moves * self.work:
                return
        likeliest = np.concatenate(
            [self._likeliest(tier.options, relaxed.options[rows]) for tier, rows in data.by_tier]
        )
        for configuration in (likeliest, relaxed.configuration)[: 1 + thorough]:
            bound = relaxed.value + at(relaxed.reduced_cost, configuration).sum()
            if thorough and not data.capacitated:
                plans.improve(configuration)
            elif bound < self.incumbent.cutoff:
                plans.try_configuration(configuration, relaxed.capacity_dual)

    def _likeliest(self, options: FacilityOptions, value: Floats) -> Ints:
        """The most open facilities, at their likeliest options, until they cover demand."""
        sites = np.arange(len(value))
        option = 1 + value[:, 1:].argmax(axis=1)
        order = np.argsort(value[:, 0], kind="stable")
        order = order[options.allowed[sites, option][order]]
        covered = np.cumsum(options.capacity[sites, option][order]) * CAPACITY_FACTOR
        needed = int(np.searchsorted(covered, self.data.total_demand)) + 1
        count = max(needed, round(len(sites) - value[:, 0].sum()), options.fewest)
        chosen = order[: min(count, options.most)]
        configuration = np.zeros(len(sites), dtype=np.int64)
        configuration[chosen] = option[chosen]
        return configuration
