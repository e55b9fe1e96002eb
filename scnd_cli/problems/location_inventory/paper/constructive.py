"""The constructive algorithm of section 4.2: add a site, reallocate, then interchange sites."""

from itertools import cycle

import numpy as np

from scnd_cli.problems.location_inventory.arrays import NONE, InventoryPlan
from scnd_cli.problems.location_inventory.kernels.costs import IMPROVEMENT
from scnd_cli.problems.location_inventory.local_search import LocalSearch
from scnd_cli.problems.location_inventory.paper.outer_loop import ThesisRun


class Construction:
    """The state of the constructive algorithm, whose plan grows by one site at a time."""

    def __init__(self, run: ThesisRun) -> None:
        self._run, self._home = run, run.data.home
        self._search = LocalSearch(run.data, run.context.check_clock)
        self._outbound = run.network.outbound.cost
        self._candidates = np.flatnonzero(run.data.may_open).tolist()
        self._customers = np.arange(len(run.network.customers))
        self._plan: InventoryPlan | None = None

    def grow(self) -> tuple[float, float]:
        """Add a site. Returns the cost after step 2, and after steps 3 and 4."""
        plan, cost = self._plan, self._search.cost
        if plan is None:  # Step 1.
            plans = (
                InventoryPlan(np.array([j]), np.full(len(self._customers), j))
                for j in self._candidates
            )
        else:  # Step 2.
            plans = (self._with_site(plan, j) for j in self._candidates if j not in plan.sites)
        initial = self._plan = min(plans, key=cost)
        self._run.offer(initial)
        if plan is not None:
            self._plan = self._interchanged(self._reallocated(initial))
        return cost(initial), cost(self._plan)

    def _with_site(self, plan: InventoryPlan, site: int) -> InventoryPlan:
        """The new site takes the customers to which it is nearer than their own."""
        self._run.context.check_clock()
        nearer = self._outbound[site] < self._outbound[plan.serving, self._customers]
        nearer[self._home[plan.sites]], nearer[self._home[site]] = False, True
        return InventoryPlan(np.append(plan.sites, site), np.where(nearer, site, plan.serving))

    def _reallocated(self, plan: InventoryPlan, keep: int = NONE) -> InventoryPlan:
        """Step 3, the reallocation procedure: 3.1 and 3.2 in turn, until the sites stay."""
        while True:
            plan = self._search.reallocated(plan)
            moved = self._search.recentred(plan, keep)
            if (moved.sites == plan.sites).all():
                return plan
            plan = moved

    def _without_cluster(self, plan: InventoryPlan, keep: int) -> InventoryPlan:
        """Step 4.3: the cluster whose customers lose least by going to their second nearest."""
        nearest, second = np.partition(self._outbound[plan.sites], 1, axis=0)[:2]
        loss = (second - nearest) * self._run.network.demand
        others = plan.sites[plan.sites != keep]
        dropped = others[np.bincount(plan.serving, loss, len(self._home))[others].argmin()]
        sites = plan.sites[plan.sites != dropped]
        next_best = sites[self._outbound[sites].argmin(axis=0)]
        serving = np.where(plan.serving == dropped, next_best, plan.serving)
        return self._search.recentred(InventoryPlan(sites, serving))

    def _interchanged(self, plan: InventoryPlan) -> InventoryPlan:
        """Step 4, the interchange procedure, until all closed sites in a row have failed."""
        self._run.offer(plan)
        cost, failures, sites = self._search.cost(plan), 0, cycle(self._candidates)
        while failures < len(self._candidates) - len(plan.sites):
            if (site := next(sites)) in plan.sites:
                continue
            larger = self._reallocated(self._with_site(plan, site), keep=site)
            trial = self._reallocated(self._without_cluster(larger, keep=site))
            failures += 1
            if (trial_cost := self._search.cost(trial)) < IMPROVEMENT * cost:
                plan, cost, failures = trial, trial_cost, 0
                self._run.offer(plan)
        return plan
