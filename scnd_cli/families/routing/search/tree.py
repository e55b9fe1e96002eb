"""Branch, cut and price. Every bound is a Lagrangian value, for which all routes were priced."""

import heapq
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
from scipy import sparse

from scnd_cli.core.errors import Infeasible
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.routing.arrays import Route, RoutePlan
from scnd_cli.families.routing.search.cuts import Separator
from scnd_cli.families.routing.search.features import Features, Row, row
from scnd_cli.families.routing.search.master import Duals, Master, MasterSolution
from scnd_cli.families.routing.search.pricer import Pricer, PricingResult
from scnd_cli.families.routing.search.settings import RoutingSettings
from scnd_cli.families.routing.search.shares import ShareBound, fitted_shares
from scnd_cli.families.routing.state import SearchState

ROUND_STEPS = 1000  # What a round of pricing counts under the limit `iterations`.
_NO_GAP = 1e-10  # No more than the allowances for round-off.
_INTEGRALITY = 1e-5
_FINE_INTEGRALITY = 2e-7  # Where nothing else helps. It is above HiGHS's tolerance on rows.


@dataclass(order=True)
class _Node:
    """A node of the tree: its branching decisions, and the stability centre of its parent."""

    bound: float
    number: int
    lower: Floats = field(compare=False)  # Of each depot's opening.
    upper: Floats = field(compare=False)
    rows: tuple[Row, ...] = field(compare=False, default=())
    centre: tuple[sparse.coo_array, float] | None = field(compare=False, default=None)


class BranchCutAndPrice:
    """A best-first tree with smoothed column generation, which can pause and go on."""

    def __init__(self, state: SearchState, settings: RoutingSettings, first: ShareBound) -> None:
        self._data = data = state.data
        self._incumbent = incumbent = state.incumbent
        self._context, self._budget, self._offer = state.context, state.budget, state.offer
        self._prove = state.prove
        self._settings, self._features = settings, Features(data)
        scale = incumbent.cost if incumbent.cost < math.inf else first.value
        self.master = Master(data, self._features, scale - data.constant or data.ceiling or 1.0)
        self._pricer = Pricer(state, self._features, settings)
        self._separator = Separator(data, self._features, settings)
        count = data.depot_count
        guess = first
        if incumbent.plan and data.stock.lot:  # Without stock, paths would circle in clusters.
            guess = fitted_shares(state, incumbent.plan)
        self._centre, self._centre_value = self._first_duals(guess), -math.inf
        self._open = [_Node(first.value, 0, np.zeros(count), np.ones(count))]
        self._closed_bound = math.inf  # The least bound of the nodes that are closed.
        self.nodes = self._failures = 0
        self._steps = self._search()
        largest = int(data.fleet.capacity.argmax())
        nearest = data.round_trips.argmin(axis=0).tolist()
        self.add([Route(depot, largest, (stop,)) for stop, depot in enumerate(nearest)])

    def add(self, routes: list[Route]) -> None:
        """Those that their depots can hold."""
        own = self._data.measure(routes)
        held = own.load <= self._data.depots.capacity[own.depot]
        self.master.add_routes(list(compress(routes, held)), self._data.standalone_lots(own)[held])

    def advance(self, until: float) -> bool:
        """Work until the budget has come so far. Whether there is more to do."""
        while self._budget.used < until:
            if not next(self._steps, False):
                return False
            self._budget.spend(ROUND_STEPS)
        return True

    def _search(self) -> Iterator[bool]:
        while self._open and self._failures < self._settings.most_failures:
            node = heapq.heappop(self._open)
            children: list[_Node] = []
            if node.bound < self._incumbent.cutoff:
                self.nodes += 1
                yield from self._solve(node, children)
            for child in children:
                heapq.heappush(self._open, child)
            if not children:
                self._closed_bound = min(self._closed_bound, node.bound)
            self._report(math.inf)
        exhausted = not self._open and self._closed_bound >= self._incumbent.cutoff
        if exhausted and not self._incumbent.plan:
            raise Infeasible("the customers cannot be packed into the vehicles and sites")

    def _report(self, current: float) -> None:
        waiting = self._open[0].bound if self._open else math.inf
        bound = min(current, waiting, self._closed_bound)
        if bound > self._incumbent.cost * (1 - _NO_GAP):
            bound = self._incumbent.cost
        if bound <= self._data.ceiling * (1 + 1e-9):
            self._prove(bound)

    def _solve(self, node: _Node, children: list[_Node]) -> Iterator[bool]:
        """Raise a node's bound, and give it children unless that settles it or nothing helps."""
        self.master.enter(node.lower, node.upper, node.rows)
        if node.centre:
            self._centre = Duals(node.centre[0].toarray(), node.centre[1])
            self._centre_value = node.bound
        cut_rounds = self._settings.cut_rounds if node.number else self._settings.root_cut_rounds
        tolerance = self._settings.early_branching
        while True:
            point = yield from self._generate_columns(node, tolerance)
            if point is None or node.bound >= self._incumbent.cutoff:
                return
            self._offer(_rounded(point))
            if self.master.rescale(self._scale(node)):
                continue
            if point.artificial > _INTEGRALITY and self.master.raise_artificial_cost():
                continue
            if cut_rounds and (cuts := self._separator.cuts(point.features)):
                self.master.add_rows(cuts)
                cut_rounds -= 1
                continue
            children += self._branch(node, point, _INTEGRALITY)
            if children:
                return
            if tolerance:
                tolerance = 0.0
            elif not self._refine(node, point, children):
                return

    def _scale(self, node: _Node) -> float:
        """About what a good plan costs, without the constant."""
        cost = self._incumbent.cost
        return (cost if cost < math.inf else node.bound) - self._data.constant

    def _refine(self, node: _Node, point: MasterSolution, children: list[_Node]) -> bool:
        """The point is whole but for the tolerances, and does not settle its node.

        So cut it off, branch on what little is fractional, or tighten the tolerances. Returns
        whether to solve the node again.
        """
        if node.bound >= self._incumbent.cutoff:
            return False
        if cuts := self._separator.overload_cuts(point.features, _rounded(point)):
            self.master.add_rows(cuts)
            return True
        if point.artificial > 0 and self.master.raise_artificial_cost():
            return True
        children += self._branch(node, point, _FINE_INTEGRALITY)
        return not children and self.master.tighten()

    def _generate_columns(
        self, node: _Node, tolerance: float
    ) -> Generator[bool, None, MasterSolution | None]:
        """Add routes until the bound nears the master's cost. None on failure, or at the cutoff."""
        step = largest = self._settings.smoothing_step
        while node.bound < self._incumbent.cutoff and (point := self._optimise()):
            before = self._centre_value
            reach = step if before > -math.inf else 0.0  # The first guess is yet to be priced.
            priced = self._price(node, self._centre.towards(point.duals, reach))
            added = self.master.add_routes(priced.routes, priced.lots, point.duals)
            yield True
            slack = tolerance * min(self._incumbent.cutoff - point.cost, 0.03 * point.cost)
            if point.cost - node.bound <= slack:
                return point
            if priced.value is None and not self._retry_pricing():
                return None
            if added or priced.value is None:
                rose = self._centre_value > before
                step = min(largest, 1.5 * step if rose else max(largest / 4, 0.7 * step))
            elif step < 1:
                step = min(1.0, step + 0.4)
            else:
                return point
        return None

    def _retry_pricing(self) -> bool:
        """Pricing ran out of work. Whether it is worth trying again."""
        self._failures += 1
        if self._failures % 2 == 0:
            self._pricer.relax()
        return self._failures < self._settings.most_failures

    def _optimise(self) -> MasterSolution | None:
        """Solve the programme, with the links that it breaks."""
        while point := self._solve_master() or self._solve_master():  # The second starts afresh.
            self.master.purge(self._settings.columns_per_customer * self._data.size + 500)
            if not (links := self._separator.links(point.features)):
                return point
            self.master.add_rows(links)
        self._context.check_clock()
        return None

    def _solve_master(self) -> MasterSolution | None:
        self._context.check_clock()
        return self.master.solve(self._context.remaining)

    def _price(self, node: _Node, duals: Duals) -> PricingResult:
        priced = self._pricer.price(duals, node.lower, node.upper)
        if priced.value is not None and priced.value > self._centre_value:
            self._centre, self._centre_value = duals, priced.value
            node.bound = max(node.bound, priced.value)
            self._report(node.bound)
        return priced

    def _first_duals(self, first: ShareBound) -> Duals:
        """The duals behind the quick bound, as a sum of the rows that serve and that link."""
        features, values = self._features, np.zeros(self._features.size)
        values[features.visits] = np.minimum(first.duals, first.shares)[:, None]
        values[features.opened] = (first.duals - first.shares).clip(min=0).sum(axis=1)
        return Duals(values, float(first.duals.sum()))

    def _branch(self, node: _Node, point: MasterSolution, integrality: float) -> Iterator[_Node]:
        """On a depot, or else on the first kind of count that has a fractional one."""
        features, values = self._features, point.features
        centre = sparse.coo_array(self._centre.values), self._centre.objective
        first, second = (replace(node, number=2 * self.nodes + k, centre=centre) for k in (0, 1))
        fractionality = _fractionality(values[features.opened], integrality)
        if fractionality.any():
            fixed = self._data.depots.fixed
            score = fractionality * (fixed + 0.1 * fixed.mean() + 1e-9)
            chosen = np.arange(len(score)) == score.argmax()
            yield replace(first, lower=np.maximum(node.lower, chosen))
            yield replace(second, upper=node.upper * ~chosen)
            return
        for sums in self._counts():
            totals = values[sums].sum(axis=1)
            if (fractionality := _fractionality(totals, integrality)).any():
                term, total = (sums[fractionality.argmax()], 1), totals[fractionality.argmax()]
                yield replace(first, rows=(*node.rows, row(term, lower=math.ceil(total))))
                yield replace(second, rows=(*node.rows, row(term, upper=math.floor(total))))
                return

    def _counts(self) -> Iterator[Ints]:
        """Each row of each array holds features whose sum is whole in any plan."""
        features = self._features
        depots, kinds, _ = features.visits.shape
        yield features.routes.T
        yield features.routes
        yield features.visits.transpose(0, 2, 1).reshape(-1, kinds)
        yield features.visits.transpose(1, 2, 0).reshape(-1, depots)
        yield features.edges.reshape(-1, 1)


def _fractionality(values: Floats, integrality: float) -> Floats:
    fractionality = np.abs(values - values.round())
    return np.where(fractionality > integrality, fractionality, 0.0)


def _rounded(point: MasterSolution) -> RoutePlan:
    """The routes in use that do not overlap, from the highest value."""
    plan: RoutePlan = []
    served: set[int] = set()
    for _, route in sorted(point.routes, reverse=True):
        if served.isdisjoint(route.stops):
            plan.append(route)
            served.update(route.stops)
    return plan
