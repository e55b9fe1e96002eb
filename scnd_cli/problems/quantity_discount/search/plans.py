"""Plans for all periods: making them from opening periods, and their solution tables."""

from dataclasses import dataclass

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Bools, Ints
from scnd_cli.families.network.facility_options import ROUNDING
from scnd_cli.problems.quantity_discount.costs import fixed_cost
from scnd_cli.problems.quantity_discount.design import (
    Design,
    bought_from,
    read_design,
    write_design,
)
from scnd_cli.problems.quantity_discount.greedy import distribute, greedy_plan
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork
from scnd_cli.problems.quantity_discount.search.evaluation import PeriodEvaluator, PeriodPlan
from scnd_cli.problems.quantity_discount.search.fixed_charge import make_model
from scnd_cli.solving.search.incumbent import CutoffRule, Incumbent

_CUTOFF = CutoffRule(slack=3e-8)


@dataclass(frozen=True)
class OpeningPlan:
    """Each site's first period, with a plan for each period and the cost of it all."""

    opening: Ints
    periods: list[PeriodPlan]
    cost: float

    @property
    def open_sites(self) -> int:
        return int(np.count_nonzero(self.opening < len(self.periods)))


class Planner:
    """Makes the plans of one search, and holds its model and its incumbent."""

    def __init__(self, network: DiscountNetwork, context: Context) -> None:
        self.network, self.model = network, make_model(network)
        self.evaluator = PeriodEvaluator(self.model, context.check_clock)
        self.incumbent = Incumbent(context, self._write, self._read, _CUTOFF, exact=False)
        if self.incumbent.plan:  # Planned anew, a warm start may cost less than it did.
            self.offer(self.incumbent.plan)
        prices = np.tile(self.model.landed[0], (network.periods, 1))
        greedy, _ = greedy_plan(network, network.outbound, prices, context.check_clock)
        self._first = self.offer(self._plan(greedy))
        # The greedy plan is blind to lanes that are merely very dear.
        self.offer(self._plan(np.where(network.forced_closed, network.periods, 0), self._first))

    @property
    def best(self) -> OpeningPlan:
        """The incumbent, unless that is a warm start that is feasible only within tolerances."""
        plan = self.incumbent.plan
        return plan if plan and plan.cost < np.inf else self._first

    def offer(self, plan: OpeningPlan) -> OpeningPlan:
        self.incumbent.offer(plan, plan.cost)
        return plan

    def with_lines(self, opening: Ints, lines: Bools, like: OpeningPlan | None) -> OpeningPlan:
        """The plan of these openings. Its search for purchases also starts from these lines."""
        self._plan(opening, like)
        periods = [self.evaluator.with_lines(t, opening <= t, own) for t, own in enumerate(lines)]
        return self.join(opening, periods)

    def join(self, opening: Ints, periods: list[PeriodPlan]) -> OpeningPlan:
        cost = fixed_cost(self.model.opening, opening) + sum(one.cost for one in periods)
        return OpeningPlan(opening, periods, cost)

    def _plan(self, opening: Ints, like: OpeningPlan | None = None) -> OpeningPlan:
        similar = enumerate(like.periods if like else [None] * self.network.periods)
        periods = [self.evaluator.exact(t, opening <= t, one) for t, one in similar]
        return self.join(opening, periods)

    def _read(self, solution: Solution) -> OpeningPlan:
        design = read_design(self.network, solution)
        lines = design.inbound.sum(axis=2)[:, self.model.supplier[:, 0]] > 0
        lines[:, 0] = True
        return self.with_lines(design.opening, lines, None)

    def _write(self, plan: OpeningPlan) -> Solution:
        network, model, sites = self.network, self.model, np.arange(len(plan.opening))
        lines = np.zeros(model.capacity.shape, dtype=np.int64)
        outbound = np.zeros((network.periods, *model.cost.shape))
        for t, period in enumerate(plan.periods):
            lines[t, period.sites] = period.line
            cost = model.cost + model.landed[lines[t], sites][:, None]
            capacity = model.capacity[t] * (plan.opening <= t)
            flows = distribute(cost, model.demand[t], capacity)
            if flows is None:  # The evaluator's round-off fell just on the other side.
                flows = distribute(cost, model.demand[t], capacity * ROUNDING)
            outbound[t] = flows
        inbound = bought_from(network, model.supplier[lines, sites], outbound.sum(axis=2))
        return write_design(network, Design(plan.opening, outbound, inbound))
