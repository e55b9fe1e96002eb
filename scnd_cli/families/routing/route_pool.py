"""The route pool, from which set partitioning and column generation take their first routes."""

from scnd_cli.families.routing.arrays import Route

_KEPT = 20_000  # Once twice as many have come in.


class RoutePool:
    """The routes of good plans, each ranked by the cost of the best plan that had it."""

    def __init__(self) -> None:
        self._costs: dict[Route, float] = {}

    def add(self, routes: list[Route], plan_cost: float) -> None:
        for route in routes:
            self._costs[route] = min(plan_cost, self._costs.get(route, plan_cost))
        if len(self._costs) > 2 * _KEPT:
            self._costs = {route: self._costs[route] for route in self.best(_KEPT)}

    def best(self, count: int) -> list[Route]:
        return sorted(self._costs, key=self._costs.__getitem__)[:count]
