"""Local search on plans, which the thesis's methods and `best` share."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from scnd_cli.problems.location_inventory.arrays import NONE, InventoryData, InventoryPlan
from scnd_cli.problems.location_inventory.kernels.costs import IMPROVEMENT, plan_cost
from scnd_cli.problems.location_inventory.kernels.moves import (
    MoveWorkspace,
    best_cluster_site,
    find_move,
    reallocate,
)


def in_slices(step: Callable[[int], int], length: int, check_clock: Callable[[], None]) -> None:
    """Run a kernel that returns the position from which to go on."""
    position = 0
    while position < length:
        check_clock()
        position = step(position)


class LocalSearch:
    """Local search for one thread. It never changes a given plan, or returns a dearer one."""

    def __init__(self, data: InventoryData, check_clock: Callable[[], None]) -> None:
        self._data, self._check_clock = data, check_clock
        sites, customers = data.lane_cost.shape
        self._work = MoveWorkspace(
            pooled=np.zeros(data.weight.shape),
            stock=np.zeros(sites),
            trial_moments=np.zeros(data.weight.shape[1]),
            trial_serving=np.zeros(customers, dtype=np.int64),
            lost=np.zeros(sites, dtype=np.int64),
        )

    def cost(self, plan: InventoryPlan) -> float:
        """The plan's cost. Also brings the workspace up to date with it."""
        return plan_cost(self._data, *plan, self._work.pooled, self._work.stock)

    def reallocated(self, plan: InventoryPlan) -> InventoryPlan:
        """Move single customers between the open sites, for as long as the cost falls."""
        cost = self.cost(plan)
        while True:
            trial = InventoryPlan(plan.sites, plan.serving.copy())
            step = partial(reallocate, self._data, self._work, trial)
            in_slices(step, len(plan.sites) * len(plan.serving), self._check_clock)
            before, cost = cost, self.cost(trial)
            if cost >= IMPROVEMENT * before:
                return plan
            plan = trial

    def recentred(self, plan: InventoryPlan, keep: int = NONE) -> InventoryPlan:
        """Give each cluster but that of `keep` the best site among its customers."""
        self.cost(plan)
        successor = np.arange(len(self._data.fixed_cost))
        for site in plan.sites[plan.sites != keep].tolist():
            successor[site] = best_cluster_site(self._data, self._work, plan.serving, site)
        return InventoryPlan(successor[plan.sites], successor[plan.serving])

    def site_moves(self, plan: InventoryPlan) -> Iterator[InventoryPlan]:
        """Ever cheaper plans, from one pass of adding, dropping or swapping each site."""
        cost, position = self.cost(plan), 0
        while position < len(self._data.fixed_cost):
            self._check_clock()
            position, added, dropped = find_move(self._data, self._work, plan, position)
            if added != dropped:
                sites = np.append(plan.sites[plan.sites != dropped], added)
                trial = InventoryPlan(sites[sites != NONE], self._work.trial_serving.copy())
                if self.cost(trial) < IMPROVEMENT * cost:
                    yield (plan := trial)
                cost = self.cost(plan)
