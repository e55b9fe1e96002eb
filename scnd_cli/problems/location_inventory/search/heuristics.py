"""The primal heuristics, which make plans from sets of sites and improve them by local search."""

import numpy as np

from scnd_cli.core.tables import Bools, Ints
from scnd_cli.problems.location_inventory.arrays import ANY_NUMBER, InventoryData, InventoryPlan
from scnd_cli.problems.location_inventory.kernels.costs import IMPROVEMENT
from scnd_cli.problems.location_inventory.local_search import LocalSearch
from scnd_cli.solving.search.incumbent import Incumbent
from scnd_cli.solving.search.threads import SearchThreads


def assign(data: InventoryData, sites: Ints, preferred: Bools | None = None) -> InventoryPlan:
    """Each customer takes its cheapest preferred lane from these sites, or else its cheapest."""
    lanes = data.lane_cost[sites]
    if preferred is not None:
        preferred = preferred & np.isfinite(lanes)
        lanes[~preferred & preferred.any(axis=0)] = np.inf
    serving = sites[lanes.argmin(axis=0)] if lanes.size else sites[:0]
    towns = sites[data.home[sites] >= 0]
    serving[data.home[towns]] = towns
    return InventoryPlan(sites, serving)


def repair(data: InventoryData, sites: Ints, preferred: Bools) -> InventoryPlan | None:
    """Assign, after adding sites for customers out of reach. None if no more may be added."""
    reached, more = np.isfinite(data.lane_cost[sites]).any(axis=0), []
    while not reached.all():
        if data.open_sites != ANY_NUMBER:
            return None
        more.append((data.lane_cost[:, reached.argmin()] + data.fixed_cost).argmin())
        reached |= np.isfinite(data.lane_cost[more[-1]])
    return assign(data, np.append(sites, more)) if more else assign(data, sites, preferred)


class PlanImprover:
    """One thread's local search, which offers the incumbent the plans that it finds.

    The threads share `visited`, the costs of the plans from which a search has started.
    """

    def __init__(
        self,
        data: InventoryData,
        incumbent: Incumbent[InventoryPlan],
        visited: set[float],
        threads: SearchThreads,
    ) -> None:
        self._incumbent, self._visited, self._threads = incumbent, visited, threads
        self._search = LocalSearch(data, threads.check_clock)
        self._passes = 0

    def offer(self, plan: InventoryPlan) -> float:
        self._incumbent.offer(plan, cost := self._search.cost(plan))
        return cost

    def improve(self, plan: InventoryPlan, most_passes: int = 0) -> None:
        """Offer a plan, and what local search makes of it.

        A pass over the sites is dear. Beyond `most_passes` in all, only the best plan gets one.
        """
        while (cost := self.offer(plan)) not in self._visited:
            self._visited.add(cost)
            with self._threads.unlocked():
                plan = self._search.reallocated(plan)
            if IMPROVEMENT * self.offer(plan) <= self._incumbent.cost or self._passes < most_passes:
                self._passes += 1
                try:
                    for better in self._threads.each_unlocked(self._search.site_moves(plan)):
                        plan = better
                finally:  # Also at the time limit.
                    self.offer(plan)
