"""The best plan so far, and the ways of making plans from sets of sites."""

import math
from collections.abc import Callable

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.core.tables import Bools, Ints
from scnd_cli.problems.location_inventory.arrays import ANY_NUMBER, Model, Plan, empty_plan
from scnd_cli.problems.location_inventory.descent import Descent
from scnd_cli.problems.location_inventory.kernels.costs import GAIN
from scnd_cli.problems.location_inventory.search.covering import exact_cover, greedy_cover

OnPlan = Callable[[Plan, float], object]


def assign(model: Model, sites: Ints, wanted: Bools | None = None) -> Plan:
    """Each customer goes to the cheapest of the sites that want it, or else of all these sites."""
    lanes = model.lane[sites]
    if wanted is not None:
        wanted = wanted & np.isfinite(lanes)
        lanes[~wanted & wanted.any(axis=0)] = np.inf
    serving = sites[lanes.argmin(axis=0)] if lanes.size else sites[:0]
    towns = sites[model.home[sites] >= 0]
    serving[model.home[towns]] = towns
    return Plan(sites, serving)


class Incumbent:
    def __init__(self, model: Model, context: Context, on_plan: OnPlan) -> None:
        self._model, self._context, self._on_plan = model, context, on_plan
        self._descent = Descent(model, context.check_clock)
        self._polished: set[float] = set()  # Plans are known by their costs.
        self._passes = 0
        self.plan, self.cost = empty_plan(), math.inf

    def offer(self, plan: Plan) -> float:
        cost = self._descent.cost(plan)
        if cost < GAIN * self.cost:
            self.plan, self.cost = plan, cost
            self._on_plan(plan, cost)
        return cost

    def start(self) -> None:
        """Make sure of a plan, or raise Infeasible."""
        sites = greedy_cover(self._model, self._context)
        if sites is None and self.cost == math.inf:
            sites = exact_cover(self._model, self._context)
        if sites is not None:
            self.offer(assign(self._model, sites))
        if len(self.plan.serving):
            self.polish(self.plan)

    def polish(self, plan: Plan, most_passes: int = 0) -> None:
        """Offer a plan, and what local search makes of it.

        A pass over the sites is dear. Beyond `most_passes` in all, only the best plan gets one.
        """
        while (cost := self.offer(plan)) not in self._polished:
            self._polished.add(cost)
            plan = self._descent.reallocated(plan)
            if GAIN * self.offer(plan) <= self.cost or self._passes < most_passes:
                self._passes += 1
                try:
                    for better in self._descent.resitings(plan):
                        plan = better
                finally:  # Also at the time limit.
                    self.offer(plan)

    def complete(self, sites: Ints, wanted: Bools) -> Plan | None:
        """Assign, after adding sites for customers out of reach. None if no more may be added."""
        model = self._model
        reached, more = np.isfinite(model.lane[sites]).any(axis=0), []
        while not reached.all():
            if model.open_sites != ANY_NUMBER:
                return None
            more.append((model.lane[:, reached.argmin()] + model.fixed).argmin())
            reached |= np.isfinite(model.lane[more[-1]])
        return assign(model, np.append(sites, more)) if more else assign(model, sites, wanted)
