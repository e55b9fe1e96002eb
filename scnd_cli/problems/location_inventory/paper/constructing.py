"""Section 4.2: add one site at a time, then reallocate customers and interchange sites."""

from itertools import cycle

import numpy as np

from scnd_cli.problems.location_inventory.arrays import NONE, Plan
from scnd_cli.problems.location_inventory.descent import Descent
from scnd_cli.problems.location_inventory.kernels.costs import GAIN
from scnd_cli.problems.location_inventory.paper.rising import Task


class Construction:
    def __init__(self, task: Task) -> None:
        self._task, self._home = task, task.model.home
        self._descent = Descent(task.model, task.context.check_clock)
        self._outbound = task.network.outbound.cost
        self._candidates = np.flatnonzero(task.model.may_open).tolist()
        self._customers = np.arange(len(task.network.customers))
        self._plan: Plan | None = None

    def grow(self) -> tuple[float, float]:
        """Add a site. Returns the cost after step 2, and after steps 3 and 4."""
        plan, cost = self._plan, self._descent.cost
        if plan is None:  # Step 1.
            plans = (
                Plan(np.array([j]), np.full(len(self._customers), j)) for j in self._candidates
            )
        else:  # Step 2.
            plans = (self._with(plan, j) for j in self._candidates if j not in plan.sites)
        initial = self._plan = min(plans, key=cost)
        self._task.offer(initial)
        if plan is not None:
            self._plan = self._interchanged(self._reallocated(initial))
        return cost(initial), cost(self._plan)

    def _with(self, plan: Plan, site: int) -> Plan:
        """The new site takes the customers to which it is nearer than their own."""
        self._task.context.check_clock()
        nearer = self._outbound[site] < self._outbound[plan.serving, self._customers]
        nearer[self._home[plan.sites]], nearer[self._home[site]] = False, True
        return Plan(np.append(plan.sites, site), np.where(nearer, site, plan.serving))

    def _reallocated(self, plan: Plan, keep: int = NONE) -> Plan:
        """Step 3: 3.1 and 3.2 in turn, until the sites stay."""
        while True:
            plan = self._descent.reallocated(plan)
            moved = self._descent.recentred(plan, keep)
            if (moved.sites == plan.sites).all():
                return plan
            plan = moved

    def _without_one(self, plan: Plan, keep: int) -> Plan:
        """Step 4.3: the cluster whose customers lose least by going to their second nearest."""
        nearest, second = np.partition(self._outbound[plan.sites], 1, axis=0)[:2]
        loss = (second - nearest) * self._task.network.demand
        others = plan.sites[plan.sites != keep]
        dropped = others[np.bincount(plan.serving, loss, len(self._home))[others].argmin()]
        sites = plan.sites[plan.sites != dropped]
        next_best = sites[self._outbound[sites].argmin(axis=0)]
        serving = np.where(plan.serving == dropped, next_best, plan.serving)
        return self._descent.recentred(Plan(sites, serving))

    def _interchanged(self, plan: Plan) -> Plan:
        """Step 4, until every closed site has been tried in a row in vain."""
        self._task.offer(plan)
        cost, failures, sites = self._descent.cost(plan), 0, cycle(self._candidates)
        while failures < len(self._candidates) - len(plan.sites):
            if (site := next(sites)) in plan.sites:
                continue
            larger = self._reallocated(self._with(plan, site), keep=site)
            trial = self._reallocated(self._without_one(larger, keep=site))
            failures += 1
            if (trial_cost := self._descent.cost(trial)) < GAIN * cost:
                plan, cost, failures = trial, trial_cost, 0
                self._task.offer(plan)
        return plan
