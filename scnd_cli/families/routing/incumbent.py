"""The best plan so far, and the routes of other good ones."""

import math
from collections.abc import Callable

from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution
from scnd_cli.families.routing.arrays import Data, Plan, Route

_BETTER = 1 - 1e-10
_POOL = 20_000


class Incumbent:
    def __init__(
        self, data: Data, context: Context, write: Callable[[Plan], Solution] | None
    ) -> None:
        """Without `write`, plans are kept but not handed in."""
        self._data, self._context, self._write = data, context, write
        self.plan: Plan = []
        self.cost = math.inf
        self._pool: dict[Route, float] = {}  # With the cost of the best plan that had the route.

    def offer(self, plan: Plan) -> float:
        """Returns the plan's cost; infinite if it is infeasible."""
        if not self._data.feasible(plan):
            return math.inf
        cost = self._data.cost(plan)
        self.remember(plan, cost)
        if cost < self.cost * _BETTER:
            self.plan, self.cost = plan, cost
            if self._write:
                self._context.offer(self._write(plan), cost)
        return cost

    def remember(self, plan: Plan, cost: float) -> None:
        for route in plan:
            self._pool[route] = min(cost, self._pool.get(route, cost))
        if len(self._pool) > 2 * _POOL:
            self._pool = {route: self._pool[route] for route in self.routes(_POOL)}

    def routes(self, count: int) -> list[Route]:
        """Those of the best plans."""
        return sorted(self._pool, key=self._pool.__getitem__)[:count]
