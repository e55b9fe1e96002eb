"""The best plan so far, and the ways of making plans from sets of sites."""

import math
from collections.abc import Callable

import numpy as np

from scnd_cli.core.errors import Infeasible, OutOfTime
from scnd_cli.core.method import Context
from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.location_inventory.descent import Descent
from scnd_cli.problems.location_inventory.kernels.costs import GAIN
from scnd_cli.problems.location_inventory.model import ANY_NUMBER, Model, Plan, empty_plan
from scnd_cli.solving.highs import SparseModel, run_highs
from scnd_cli.solving.mip import Ending, Request

OnPlan = Callable[[Plan, float], object]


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

    def polish(self, plan: Plan, most_passes: int = 0) -> None:
        """Offer a plan, and what local search makes of it.

        A pass over the sites is dear. Beyond `most_passes` in all, only the best plan gets one.
        """
        while (cost := self.offer(plan)) not in self._polished:
            self._polished.add(cost)
            plan = self._descent.reallocated(plan)
            is_best = GAIN * self.offer(plan) <= self.cost
            if len(plan.serving) and (is_best or self._passes < most_passes):
                self._passes += 1
                plan = self._descent.resited(plan)

    def start(self) -> None:
        """Make sure of a plan, or raise Infeasible."""
        model = self._model
        if self.cost == math.inf:
            alone = np.where(model.may_open, model.fixed + model.lane.sum(axis=1), np.inf)
            order = np.lexsort((alone, ~model.may_open, ~model.must_open))
            count = model.must_open.sum() if model.open_sites == ANY_NUMBER else model.open_sites
            plan = self.complete(order[:count]) or self.complete(self._cover())
            assert plan is not None
            self.offer(plan)
        self.polish(self.plan)

    def complete(self, sites: Ints, wanted: Bools | None = None) -> Plan | None:
        """Customers go to the cheapest site that wants them, or else to the cheapest.

        Sites are added for those out of reach. None if that fails, or is not allowed.
        """
        model = self._model
        reached = np.isfinite(model.lane[sites]).any(axis=0)
        while not reached.all():
            self._context.check_clock()
            lanes = model.lane[:, reached.argmin()] + model.fixed
            if model.open_sites != ANY_NUMBER or np.isinf(lanes.min()):
                return None
            sites, wanted = np.append(sites, lanes.argmin()), None
            reached |= np.isfinite(model.lane[sites[-1]])
        lanes = model.lane[sites]
        if wanted is not None:
            wanted = wanted & np.isfinite(lanes)
            lanes[~wanted & wanted.any(axis=0)] = np.inf
        serving = sites[lanes.argmin(axis=0)] if lanes.size else sites[:0]
        towns = sites[model.home[sites] >= 0]
        serving[model.home[towns]] = towns
        return Plan(sites, serving)

    def _cover(self) -> Ints:
        """Sites that reach every customer. With a count and forbidden lanes, that is a MIP."""
        model, context, mip = self._model, self._context, SparseModel()
        site, customer = np.nonzero(np.isfinite(model.lane))
        opened = mip.add_columns(np.zeros(len(model.fixed)), upper=model.may_open, binary=True)
        mip.put(mip.add_rows(model.lane.shape[1], lower=1)[customer], opened[site])
        mip.put(mip.add_rows(int(model.must_open.sum()), lower=1), opened[model.must_open])
        if model.open_sites != ANY_NUMBER:
            mip.put(mip.add_rows(1, lower=model.open_sites, upper=model.open_sites), opened)
        found: list[Floats] = []
        request = Request(
            remaining=lambda: context.remaining,
            on_solution=found.append,
            on_bound=lambda _: None,
            gap=0,
            nodes=None,
            threads=1,
            seed=context.seed,
        )
        if run_highs(mip.load(), request).ending is Ending.INFEASIBLE:
            raise Infeasible("no choice of sites that may open has a lane to every customer")
        if not found:
            raise OutOfTime
        return np.flatnonzero(found[-1] > 0.5)
