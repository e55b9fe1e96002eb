"""Shares a run between the search for plans and the work on the bound."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np

from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution, Verdict
from scnd_cli.families.routing.arrays import Data, Depots, Fleet, Plan
from scnd_cli.families.routing.budget import Budget, Spent
from scnd_cli.families.routing.incumbent import Incumbent
from scnd_cli.families.routing.search.annealer import Annealer
from scnd_cli.families.routing.search.race import Race
from scnd_cli.families.routing.search.recombining import recombine
from scnd_cli.families.routing.search.shares import ShareBound, share_bound
from scnd_cli.families.routing.search.tree import Tree

_MOST_CUSTOMERS_PRICED, _MOST_VISITS_PRICED = 320, 50_000
_MOST_CUSTOMERS_RECOMBINED = 1000
_ROUTES_RECOMBINED = 4000
_SMALL = 40  # Customers.


class Search:
    def __init__(
        self, data: Data, context: Context, write: Callable[[Plan], Solution] | None
    ) -> None:
        """Without `write`, only bounds are handed in."""
        self._data, self._context = data, context
        self._budget, self._incumbent = Budget(context), Incumbent(data, context, write)
        annealer = Annealer(data, self._incumbent, self._budget, context.rng)
        self._race = Race(data, annealer, self._budget, context.rng)
        self._tree: Tree | None = None
        visits = data.size * data.depot_count * len(data.fleet.rate)
        self._proving = data.size <= _MOST_CUSTOMERS_PRICED and visits <= _MOST_VISITS_PRICED

    def solve(self, start: Plan) -> None:
        """In rounds of doubling length, until the gap is closed or the budget is spent."""
        budget = self._budget
        with suppress(Spent):
            self._begin(start)
            length = budget.first_round
            while True:
                self._round(length if 2 * length < budget.left else budget.left)
                budget.spend()
                length *= 2

    def bound(self, start: Plan) -> None:
        """A short search gives routes to start from, and a cost at which to cut nodes off."""
        budget = self._budget
        with suppress(Spent):
            self._context.prove(self._quick_bound.value)
            if self._proving:
                self._begin(start)
                self._explore(budget.used + 0.1 * min(budget.left, budget.first_round))
                self._prove(math.inf)

    @cached_property
    def _quick_bound(self) -> ShareBound:
        return share_bound(self._data, self._context.check_clock)

    def _begin(self, start: Plan) -> None:
        self._incumbent.offer(start)
        first = self._race.construct()
        self._context.prove(self._quick_bound.value)
        self._race.start(first, start)

    def _round(self, length: float) -> None:
        """The tree gets more time where it may end in a proof: with stock, routes are short."""
        began, short = self._budget.used, self._data.stock.lot > 0 or self._data.size <= _SMALL
        self._explore(began + 0.1 * length)
        self._prove(began + (0.6 if short else 0.35) * length)
        self._race.explore(self._budget.used + 0.1 * length)
        if self._data.size <= _MOST_CUSTOMERS_RECOMBINED:
            self._race.heats(began + 0.88 * length)
            self._recombine(began + 0.96 * length)
        else:
            self._race.heats(began + 0.98 * length)
        self._race.polish(began + length)

    def _explore(self, until: float) -> None:
        self._race.explore(until, most=self._data.size)

    def _prove(self, until: float) -> None:
        if not self._proving:
            return
        incumbent, context = self._incumbent, self._context
        if self._tree is None:
            self._tree = Tree(self._data, incumbent, self._budget, context, self._quick_bound)
        self._tree.add(incumbent.routes(5 * self._data.size))
        try:
            self._proving = self._tree.advance(until)
        finally:
            context.note(nodes=self._tree.nodes)
        self._budget.spend()
        self._race.enter(incumbent.plan)

    def _recombine(self, until: float) -> None:
        incumbent = self._incumbent
        if incumbent.plan and incumbent.cost:
            routes = incumbent.routes(_ROUTES_RECOMBINED)
            if self._tree and self._data.stock.lot:
                routes += self._tree.routes
            recombine(self._data, routes, incumbent, lambda: self._budget.seconds_until(until))
            self._budget.spend()
            self._race.enter(incumbent.plan)


def warm_up() -> None:
    """Compiles every kernel of the search, or loads it from the cache, by using it on a toy."""
    two, one = np.ones(2), np.ones(1)
    data = Data(
        distance=1 - np.eye(5),
        demand=np.ones(3),
        variance=np.zeros(3),
        depots=Depots(two, two, 2 * two, two),
        fleet=Fleet(2 * one, one, one, 3 * one),
    )
    limits = Limits(time_limit=1e6)
    Search(data, Context(limits, 0, lambda _: Verdict({}, []), lambda _: None), None).bound([])
