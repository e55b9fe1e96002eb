"""The routing search, which shares a run between the search for plans and the bound."""

import math
from functools import cached_property

from scnd_cli.families.routing.search.depot_selection import DepotSelection
from scnd_cli.families.routing.search.forest import ForestBound
from scnd_cli.families.routing.search.leg_lists import lists_from_matrix
from scnd_cli.families.routing.search.q_routes import QRouteBound, full_graph, suits_q_routes
from scnd_cli.families.routing.search.recombining import recombine
from scnd_cli.families.routing.search.settings import RoutingSettings
from scnd_cli.families.routing.search.shares import RadialShares, ShareBound, share_bound
from scnd_cli.families.routing.search.tree import BranchCutAndPrice
from scnd_cli.families.routing.state import SearchState


class RoutingSearch:
    """The schedule of annealing, the tree and recombination: `solve` is the method `best`."""

    def __init__(self, state: SearchState, settings: RoutingSettings) -> None:
        self._data = data = state.data
        self._state, self._settings, self._budget = state, settings, state.budget
        self._radial = RadialShares(state)
        self._selection = DepotSelection(state, settings, self._radial)
        by_steps = state.context.limits.iterations
        self._first_epoch = settings.first_epoch_steps if by_steps else settings.first_epoch_seconds
        self._tree: BranchCutAndPrice | None = None
        self._by_q_routes = suits_q_routes(data, settings)
        self._by_forests = data.size >= settings.fewest_forest_customers and not data.stock.lot
        visits = data.size * data.depot_count * len(data.fleet.rate)
        most = (
            settings.most_priced_after_q_routes
            if self._by_q_routes
            else settings.most_customers_priced
        )
        self._proving = data.size <= most and visits <= settings.most_visits_priced

    def solve(self, bound_share: float | None = None) -> None:
        """In epochs of doubling length, lest an easy instance be planned for as a hard one.

        By default the tree gets more time where it may end in a proof: with stock, routes are
        short. With a `bound_share` of 0 there is no bound at all.
        """
        data, budget, length = self._data, self._budget, self._first_epoch
        if bound_share is None:
            provable = data.stock.lot > 0 or data.size <= self._settings.small_instance
            bound_share = 0.5 if provable else 0.25
        self._proving &= bound_share > 0
        self._by_q_routes &= bound_share > 0
        self._by_forests &= bound_share > 0
        self._begin(with_bound=bound_share > 0)
        while True:  # Until the budget raises.
            self._epoch(length if 2 * length < budget.left else budget.left, bound_share)
            budget.spend()
            length *= 2

    def bound(self) -> None:
        """A short search gives routes to start from, and a cost at which to cut nodes off."""
        self._state.prove(self._quick_bound.value)
        self._prove_by_forests(self._budget.used + 0.5 * self._budget.left)
        if self._proving or self._by_q_routes:
            self._begin()
            until = self._budget.used + 0.1 * min(self._budget.left, self._first_epoch)
            self._selection.explore(until, most=self._data.size)
            self._prove(math.inf)

    @cached_property
    def _quick_bound(self) -> ShareBound:
        return share_bound(self._state, self._settings, self._radial)

    @cached_property
    def _q_routes(self) -> QRouteBound:
        graph = full_graph(self._data, self._settings, self._radial)
        return QRouteBound(self._state, self._settings, self._quick_bound, graph)

    def _begin(self, *, with_bound: bool = True) -> None:
        if warm_start := self._state.incumbent.plan:
            self._state.offer(warm_start)
        constructed = self._selection.construct()
        if with_bound:
            self._state.prove(self._quick_bound.value)
        self._selection.start(constructed)
        self._selection.add(warm_start)

    def _epoch(self, length: float, bound_share: float) -> None:
        data, selection, began = self._data, self._selection, self._budget.used
        selection.explore(began + 0.1 * length, most=data.size)
        self._prove(began + (0.1 + bound_share) * length)
        selection.explore(self._budget.used + 0.1 * length)
        suits_breeding = data.size <= self._settings.breeding.most_customers and not data.stock.lot
        if suits_breeding and selection.can_breed(began + 0.99 * length):
            selection.breed(began + 0.99 * length)
        elif data.size <= self._settings.most_customers_recombined:
            selection.successive_halving(began + 0.88 * length)
            self._recombine(began + 0.96 * length)
        else:
            selection.successive_halving(began + 0.98 * length)
        selection.polish(began + length)

    def _prove_by_forests(self, until: float) -> None:
        if self._by_forests and self._data.symmetric:
            lists = lists_from_matrix(self._data, self._settings.climbed_legs)
            self._state.prove(ForestBound(self._data, *lists).ascend(self._budget, until))
        self._by_forests = False

    def _prove(self, until: float) -> None:
        self._prove_by_forests(until)
        if self._by_q_routes:
            self._q_routes.advance(min(until, self._budget.used + 0.9 * self._budget.left))
            self._selection.suggest(self._q_routes.best.covers)
        if not self._proving or (self._by_q_routes and self._budget.used >= until):
            return
        first = self._q_routes.best if self._by_q_routes else self._quick_bound
        self._tree = self._tree or BranchCutAndPrice(self._state, self._settings, first)
        self._tree.add(self._state.pool.best(5 * self._data.size))
        try:
            self._proving = self._tree.advance(until)
        finally:
            self._state.context.note(nodes=self._tree.nodes)
        self._budget.spend()
        self._selection.add(self._state.incumbent.plan)

    def _recombine(self, until: float) -> None:
        routes = self._state.pool.best(self._settings.routes_recombined)
        if self._tree and self._data.stock.lot:
            routes += self._tree.master.routes
        recombine(self._state, routes, until, self._settings.recombination_nodes)
        self._budget.spend()
        self._selection.add(self._state.incumbent.plan)
