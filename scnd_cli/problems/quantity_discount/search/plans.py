"""Plans for all periods: making them from opening periods, and their solution tables."""

from dataclasses import dataclass

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR, ROUND_OFF, as_good, worth_easing
from scnd_cli.problems.quantity_discount.costs import fixed_cost
from scnd_cli.problems.quantity_discount.design import (
    Design,
    bought_from,
    read_design,
    write_design,
)
from scnd_cli.problems.quantity_discount.flows import distribute
from scnd_cli.problems.quantity_discount.greedy import greedy_plan
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork
from scnd_cli.problems.quantity_discount.search.evaluation import PeriodEvaluator, PeriodPlan
from scnd_cli.problems.quantity_discount.search.fixed_charge import make_model
from scnd_cli.solving.search.incumbent import CutoffRule, Incumbent

_CUTOFF = CutoffRule(slack=3e-8)
_HAIR = 1 + 1e-10  # On a capacity. The checker's edge lies further beyond the methods'.


@dataclass(frozen=True)
class OpeningPlan:
    """A plan for all periods: each site's first period, each period's plan, and the whole cost."""

    opening: Ints
    periods: list[PeriodPlan]
    cost: float

    @property
    def open_sites(self) -> int:
        return int(np.count_nonzero(self.opening < len(self.periods)))


class Planner:
    """The maker of one search's plans, which also holds its model and its incumbent."""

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

    def solve_leaf(self, opening: Ints, lines: Bools) -> float:
        """Hands in the best solution with these openings that pays for just these lines.

        Returns a bound on all such solutions, or infinity if the incumbent is as good.
        """
        model, incumbent, context = self.model, self.incumbent, self.incumbent.context
        self.offer(self.with_lines(opening, lines, None))
        line = np.array([np.where(own[:, None], model.landed, np.inf).argmin(0) for own in lines])
        if (stretched := self._flows(opening, line, CAPACITY_FACTOR)) is None:
            return np.inf
        t, j, m = np.nonzero(stretched)
        moved = stretched[t, j, m] @ (model.cost[j, m] + model.landed[line[t, j], j])
        fixed = fixed_cost(model.opening, opening) + (lines @ model.charge).sum()
        bound = float(fixed + moved) * (1 - ROUND_OFF)
        if not as_good(incumbent.cost, bound):
            if (stated := self._flows(opening, line, 1.0)) is not None:
                context.offer(self._solution(opening, line, stated))
            if not worth_easing(incumbent.cost, bound, context.limits.gap_tolerance):
                context.offer(self._solution(opening, line, stretched))
        return np.inf if as_good(incumbent.cost, bound) else bound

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
        line = np.zeros(self.model.capacity.shape, dtype=np.int64)
        for t, period in enumerate(plan.periods):
            line[t, period.sites] = period.line
        outbound = self._flows(plan.opening, line, 1.0, strict=False)
        if outbound is None:  # The evaluator's round-off fell just on the other side.
            outbound = self._flows(plan.opening, line, CAPACITY_FACTOR * _HAIR)
        assert outbound is not None
        return self._solution(plan.opening, line, outbound)

    def _flows(
        self, opening: Ints, line: Ints, factor: float, *, strict: bool = True
    ) -> Floats | None:
        """The outbound flows, with each capacity times the factor. `line` is by period and site."""
        model, sites = self.model, np.arange(len(opening))
        outbound = np.zeros((len(line), *model.cost.shape))
        for t, demand in enumerate(model.demand):
            cost = model.cost + model.landed[line[t], sites][:, None]
            capacity = factor * model.capacity[t] * (opening <= t)
            if (flows := distribute(cost, demand, capacity, strict=strict)) is None:
                return None
            outbound[t] = flows
        return outbound

    def _solution(self, opening: Ints, line: Ints, outbound: Floats) -> Solution:
        suppliers = self.model.supplier[line, np.arange(len(opening))]
        inbound = bought_from(self.network, suppliers, outbound.sum(axis=2))
        return write_design(self.network, Design(opening, outbound, inbound))
