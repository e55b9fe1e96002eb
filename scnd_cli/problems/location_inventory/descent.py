"""Local search on plans, for `constructive` and `best`."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from scnd_cli.problems.location_inventory.arrays import NONE, Model, Plan, toy
from scnd_cli.problems.location_inventory.kernels.costs import GAIN, plan_cost
from scnd_cli.problems.location_inventory.kernels.moves import (
    Books,
    best_centre,
    find_move,
    reallocate,
)


def in_slices(step: Callable[[int], int], length: int, check_clock: Callable[[], None]) -> None:
    """Run a kernel that returns the position from which to go on."""
    position = 0
    while position < length:
        check_clock()
        position = step(position)


class Descent:
    """No search changes the plan that it is given, or returns a dearer one."""

    def __init__(self, model: Model, check_clock: Callable[[], None]) -> None:
        self._model, self._check_clock = model, check_clock
        sites, customers = model.lane.shape
        self._books = Books(
            pooled=np.zeros(model.weight.shape),
            stock=np.zeros(sites),
            trial_sizes=np.zeros(model.weight.shape[1]),
            trial_serving=np.zeros(customers, dtype=np.int64),
            lost=np.zeros(sites, dtype=np.int64),
        )

    def cost(self, plan: Plan) -> float:
        """Also brings the books up to date with this plan."""
        return plan_cost(self._model, *plan, self._books.pooled, self._books.stock)

    def reallocated(self, plan: Plan) -> Plan:
        """Move single customers between the open sites, for as long as that pays."""
        cost = self.cost(plan)
        while True:
            trial = plan.copy()
            step = partial(reallocate, self._model, self._books, trial)
            in_slices(step, len(plan.sites) * len(plan.serving), self._check_clock)
            before, cost = cost, self.cost(trial)
            if cost >= GAIN * before:
                return plan
            plan = trial

    def recentred(self, plan: Plan, keep: int = NONE) -> Plan:
        """Give each cluster but that of `keep` the best site among its customers."""
        self.cost(plan)
        successor = np.arange(len(self._model.fixed))
        for site in plan.sites[plan.sites != keep].tolist():
            successor[site] = best_centre(self._model, self._books, plan.serving, site)
        return Plan(successor[plan.sites], successor[plan.serving])

    def resitings(self, plan: Plan) -> Iterator[Plan]:
        """Ever cheaper plans, from one pass of adding, dropping or swapping each site."""
        cost, position = self.cost(plan), 0
        while position < len(self._model.fixed):
            self._check_clock()
            position, added, dropped = find_move(self._model, self._books, plan, position)
            if added != dropped:
                sites = np.append(plan.sites[plan.sites != dropped], added)
                trial = Plan(sites[sites != NONE], self._books.trial_serving.copy())
                if self.cost(trial) < GAIN * cost:
                    yield (plan := trial)
                cost = self.cost(plan)


def warm_up() -> None:
    descent = Descent(toy(), lambda: None)
    descent.recentred(descent.reallocated(Plan(np.array([0, 1]), np.array([0, 1, 1]))))
