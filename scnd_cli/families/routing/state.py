"""The state that the parts of a routing method share."""

import math
from collections.abc import Callable

from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution
from scnd_cli.core.tolerances import CHECK_TOLERANCE, CHECKED_CAPACITY_FACTOR, ROUND_OFF
from scnd_cli.families.routing.arrays import RoutePlan, RoutingArrays
from scnd_cli.families.routing.budget import Budget
from scnd_cli.families.routing.route_pool import RoutePool
from scnd_cli.solving.search.incumbent import CutoffRule, Incumbent

# Lots keep to the stated limits. Those that use the checker's allowance can cost a hair more than
# its tolerance less, so bounds give up that hair.
_BOUND_WITH_LOTS = (1 + CHECK_TOLERANCE) / CHECKED_CAPACITY_FACTOR - ROUND_OFF


class SearchState:
    """An instance with one run's budget, incumbent and route pool."""

    def __init__(
        self,
        data: RoutingArrays,
        context: Context,
        write: Callable[[RoutePlan], Solution] | None = None,
        read: Callable[[Solution], RoutePlan] | None = None,
    ) -> None:
        self.data, self.context, self.budget = data, context, Budget(context)
        slack, ceiling = max(1e-8, 0.99 * context.limits.gap_tolerance), 1.001 * data.ceiling + 1e-9
        self.incumbent = Incumbent(context, write, read, CutoffRule(slack, ceiling))
        self.pool = RoutePool()

    def offer(self, plan: RoutePlan) -> float:
        """Pass a plan to the pool and the incumbent. Returns its cost; infinite if infeasible."""
        if not self.data.feasible(plan):
            return math.inf
        cost = self.data.cost(plan)
        self.pool.add(plan, cost)
        self.incumbent.offer(plan, cost)
        return cost

    def for_part(self, data: RoutingArrays) -> "SearchState":
        """The state of a subproblem, which spends this budget and hands nothing in."""
        part = SearchState(data, self.context)
        part.budget = self.budget
        return part

    def prove(self, bound: float) -> None:
        self.context.prove(bound * _BOUND_WITH_LOTS if self.data.stock.lot else bound)
