"""The improvement algorithm of section 4.1: remove and exchange customers between clusters."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from scnd_cli.core.tables import Ints
from scnd_cli.problems.location_inventory.arrays import NONE, InventoryData, InventoryPlan
from scnd_cli.problems.location_inventory.kernels.clusters import (
    Clusters,
    exchange,
    locate_site,
    remove,
)
from scnd_cli.problems.location_inventory.kernels.costs import IMPROVEMENT
from scnd_cli.problems.location_inventory.local_search import in_slices
from scnd_cli.problems.location_inventory.paper.outer_loop import ThesisRun
from scnd_cli.problems.location_inventory.paper.p_median import p_median


def from_median(run: ThesisRun, count: int) -> tuple[float, float]:
    """The costs of the p-median clusters after step 2, and at the end."""
    plan = p_median(run, count)
    return _improve(run, np.searchsorted(plan.sites, plan.serving), math.inf)


def from_random(run: ThesisRun, restarts: int, count: int) -> tuple[float, float]:
    """The first and last cost of the best start. Any clusters will do that each have a site."""
    data, rng, best = run.data, run.context.rng, (math.inf, math.inf)
    for _ in range(restarts if count > 1 else 1):
        labels = rng.integers(count, size=len(data.moments))
        labels[rng.choice(data.home[data.may_open], count, replace=False)] = np.arange(count)
        best = min(best, _improve(run, labels, best[1]), key=lambda costs: costs[1])
    return best


def _improve(run: ThesisRun, labels: Ints, to_beat: float) -> tuple[float, float]:
    clustering = Clustering(run.data, labels, run.context.check_clock)
    initial = clustering.cost
    try:
        clustering.improve()
    finally:  # Also at the time limit.
        if clustering.cost < to_beat:
            run.offer(clustering.plan)
    return initial, clustering.cost


class Clustering:
    """The state of the improvement algorithm, from one set of initial clusters."""

    def __init__(self, data: InventoryData, labels: Ints, check_clock: Callable[[], None]) -> None:
        """Step 2: each cluster gets the best site among its customers."""
        self._data, self._check_clock = data, check_clock
        count, own_site = int(labels.max()) + 1, np.full(len(labels), NONE)
        own_site[data.home[data.may_open]] = np.flatnonzero(data.may_open)
        self._clusters = Clusters(
            label=labels,
            own_site=own_site,
            members=np.zeros((count, len(labels) + 1), dtype=np.int64),
            site=np.zeros(count, dtype=np.int64),
            cost=np.zeros(count),
            pooled=np.zeros((count, data.moments.shape[1])),
            shipping=np.zeros((count, len(data.fixed_cost))),
            trial_moments=np.zeros(data.moments.shape[1]),
        )
        for cluster in range(count):
            locate_site(data, self._clusters, cluster)

    @property
    def cost(self) -> float:
        return float(self._clusters.cost.sum())

    @property
    def plan(self) -> InventoryPlan:
        return InventoryPlan(self._clusters.site.copy(), self._clusters.site[self._clusters.label])

    def improve(self) -> None:
        """Steps 3 and 4 in turn, until no exchange is made."""
        self._repeat(remove)
        while self._repeat(exchange):
            self._repeat(remove)

    def _repeat(self, procedure: Callable[[InventoryData, Clusters, int], int]) -> bool:
        """Pass after pass, until one gains nothing. Returns whether any did."""
        clusters, first = self._clusters, self.cost
        while True:
            before, step = self.cost, partial(procedure, self._data, clusters)
            in_slices(step, len(clusters.cost) * len(clusters.label), self._check_clock)
            if self.cost >= IMPROVEMENT * before:
                return self.cost < IMPROVEMENT * first
