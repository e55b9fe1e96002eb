"""Section 4.1: improve clusters by moving and exchanging customers."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from scnd_cli.core.tables import Ints
from scnd_cli.problems.location_inventory.arrays import NONE, Model, Plan, toy
from scnd_cli.problems.location_inventory.descent import in_slices
from scnd_cli.problems.location_inventory.kernels.clusters import Clusters, exchange, remove, settle
from scnd_cli.problems.location_inventory.kernels.costs import GAIN
from scnd_cli.problems.location_inventory.paper.medians import p_median
from scnd_cli.problems.location_inventory.paper.rising import Task


def from_median(task: Task, count: int) -> tuple[float, float]:
    """The costs of the p-median clusters after step 2, and at the end."""
    plan = p_median(task, count)
    return _improve(task, np.searchsorted(plan.sites, plan.serving), math.inf)


def from_random(task: Task, restarts: int, count: int) -> tuple[float, float]:
    """The first and last cost of the best start. Any clusters will do that each have a site."""
    model, rng, best = task.model, task.context.rng, (math.inf, math.inf)
    for _ in range(restarts if count > 1 else 1):
        labels = rng.integers(count, size=len(model.size))
        labels[rng.choice(model.home[model.may_open], count, replace=False)] = np.arange(count)
        best = min(best, _improve(task, labels, best[1]), key=lambda costs: costs[1])
    return best


def _improve(task: Task, labels: Ints, to_beat: float) -> tuple[float, float]:
    clustering = Clustering(task.model, labels, task.context.check_clock)
    initial = clustering.cost
    try:
        clustering.improve()
    finally:  # Also at the time limit.
        if clustering.cost < to_beat:
            task.offer(clustering.plan)
    return initial, clustering.cost


class Clustering:
    def __init__(self, model: Model, labels: Ints, check_clock: Callable[[], None]) -> None:
        """Step 2: each cluster gets the best site among its customers."""
        self._model, self._check_clock = model, check_clock
        count, own_site = int(labels.max()) + 1, np.full(len(labels), NONE)
        own_site[model.home[model.may_open]] = np.flatnonzero(model.may_open)
        self._clusters = Clusters(
            label=labels,
            own_site=own_site,
            members=np.zeros((count, len(labels) + 1), dtype=np.int64),
            site=np.zeros(count, dtype=np.int64),
            cost=np.zeros(count),
            pooled=np.zeros((count, model.size.shape[1])),
            shipping=np.zeros((count, len(model.fixed))),
            trial_sizes=np.zeros(model.size.shape[1]),
        )
        for cluster in range(count):
            settle(model, self._clusters, cluster)

    @property
    def cost(self) -> float:
        return float(self._clusters.cost.sum())

    @property
    def plan(self) -> Plan:
        return Plan(self._clusters.site.copy(), self._clusters.site[self._clusters.label])

    def improve(self) -> None:
        """Steps 3 and 4 in turn, until no exchange is made."""
        self._repeat(remove)
        while self._repeat(exchange):
            self._repeat(remove)

    def _repeat(self, procedure: Callable[[Model, Clusters, int], int]) -> bool:
        """Pass after pass, until one gains nothing. Returns whether any did."""
        clusters, first = self._clusters, self.cost
        while True:
            before, step = self.cost, partial(procedure, self._model, clusters)
            in_slices(step, len(clusters.cost) * len(clusters.label), self._check_clock)
            if self.cost >= GAIN * before:
                return self.cost < GAIN * first


def warm_up() -> None:
    Clustering(toy(), np.array([0, 1, 1]), lambda: None).improve()
