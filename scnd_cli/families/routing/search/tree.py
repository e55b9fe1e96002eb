"""Branch, cut and price. Every bound is a Lagrangian value at exactly priced routes."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from scnd_cli.core.errors import Infeasible
from scnd_cli.core.method import Context
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.routing.arrays import Data, Plan, Route
from scnd_cli.families.routing.budget import Budget
from scnd_cli.families.routing.incumbent import Incumbent
from scnd_cli.families.routing.search.cuts import Separator
from scnd_cli.families.routing.search.features import Features, Row, row
from scnd_cli.families.routing.search.master import Master, Point, Prices
from scnd_cli.families.routing.search.pricer import Priced, Pricer
from scnd_cli.families.routing.search.shares import ShareBound, fitted_shares

ROUND_STEPS = 1000  # What a round of pricing counts under the limit `iterations`.
_STEP = 0.25  # How far pricing goes from the best prices so far, towards the programme's own.
_FAILURES = 12  # Rounds of pricing that run out of work, before the tree is given up.
_CLOSE = 0.2  # Of a node's gap: once its value is known this closely, cut or branch.
_CUT_ROUNDS, _ROOT_CUT_ROUNDS = 2, 8
_ROUTES_PER_CUSTOMER = 15
_WHOLE = 1e-5


@dataclass(order=True)
class _Node:
    bound: float
    number: int
    lower: Floats = field(compare=False)  # Of each depot's opening.
    upper: Floats = field(compare=False)
    rows: tuple[Row, ...] = field(compare=False, default=())
    centre: tuple[sparse.coo_array, float] | None = field(compare=False, default=None)


class Tree:
    def __init__(
        self, data: Data, incumbent: Incumbent, budget: Budget, context: Context, first: ShareBound
    ) -> None:
        self._data, self._incumbent, self._budget, self._context = data, incumbent, budget, context
        self._features = Features(data)
        scale = incumbent.cost if incumbent.plan else first.value
        self._master = Master(data, self._features, scale - data.constant or data.ceiling or 1.0)
        self._pricer = Pricer(data, self._features, context.check_clock)
        self._separator = Separator(data, self._features)
        count = data.depot_count
        guess = first
        if incumbent.plan and data.stock.lot:  # Without stock, paths would circle in clusters.
            guess = fitted_shares(data, incumbent.plan, context.check_clock)
        self._centre, self._centre_value = self._first_prices(guess), -math.inf
        self._open = [_Node(first.value, 0, np.zeros(count), np.ones(count))]
        self._floor = math.inf  # The least bound of the nodes that are closed.
        self.nodes = self._failures = 0
        self.point: Point | None = None
        self._steps = self._search()
        largest, homes = int(data.fleet.capacity.argmax()), data.round_trips.argmin(axis=0).tolist()
        self.add([Route(depot, largest, (stop,)) for stop, depot in enumerate(homes)])

    @property
    def routes(self) -> list[Route]:
        return self._master.routes

    @property
    def _cutoff(self) -> float:
        tolerance = max(1e-8, 0.99 * self._context.limits.gap_tolerance)
        return min(self._incumbent.cost * (1 - tolerance), 1.001 * self._data.ceiling + 1e-9)

    def add(self, routes: list[Route]) -> None:
        self._master.add_routes(routes, self._data.lone_lots(self._data.measure(routes)))

    def advance(self, until: float) -> bool:
        """Work until the budget has come so far. Whether there is more to do."""
        while self._budget.used < until:
            if not next(self._steps, False):
                return False
            self._budget.spend(ROUND_STEPS)
        return True

    def _search(self) -> Iterator[bool]:
        while self._open and self._failures < _FAILURES:
            node = heapq.heappop(self._open)
            children: list[_Node] = []
            if node.bound < self._cutoff:
                self.nodes += 1
                yield from self._solve(node, children)
            for child in children:
                heapq.heappush(self._open, child)
            if not children:
                self._floor = min(self._floor, node.bound)
            self._report(math.inf)
        if not (self._incumbent.plan or self._open) and self._floor >= self._cutoff:
            raise Infeasible("the customers cannot be packed into the vehicles and sites")

    def _report(self, current: float) -> None:
        waiting = self._open[0].bound if self._open else math.inf
        bound = min(current, waiting, self._floor, self._incumbent.cost)
        if bound <= self._data.ceiling * (1 + 1e-9):
            self._context.prove(bound)

    def _solve(self, node: _Node, children: list[_Node]) -> Iterator[bool]:
        """Raise a node's bound, and give it children unless that settles it or nothing helps."""
        self._master.enter(node.lower, node.upper, node.rows)
        if node.centre:
            self._centre = Prices(node.centre[0].toarray(), node.centre[1])
            self._centre_value = node.bound
        cut_rounds, closeness = _CUT_ROUNDS if node.number else _ROOT_CUT_ROUNDS, _CLOSE
        while True:
            yield from self._generate(node, closeness)
            if self.point is None or node.bound >= self._cutoff:
                return
            point = self.point
            self._incumbent.offer(_rounded(point))
            if point.artificial > _WHOLE and self._master.raise_artificial_cost():
                continue
            if cut_rounds and (cuts := self._cuts(point)):
                self._master.add_rows(cuts)
                cut_rounds -= 1
                continue
            children += self._branch(node, point)
            if children or not closeness:
                return
            closeness = 0.0

    def _cuts(self, point: Point) -> list[Row]:
        separator = self._separator
        return separator.cover_cuts(point.features) + separator.capacity_cuts(point.features)

    def _generate(self, node: _Node, closeness: float) -> Iterator[bool]:
        """Add routes until the bound nears the programme's cost. `point` is None on failure."""
        step = _STEP
        while node.bound < self._cutoff:
            self.point = point = self._optimise()
            if point is None:
                return
            before = self._centre_value
            reach = step if before > -math.inf else 0.0  # The first guess is yet to be priced.
            priced = self._price(node, self._centre.towards(point.prices, reach))
            added = self._master.add_routes(priced.routes, priced.lots, point.prices)
            yield True
            slack = closeness * min(self._cutoff - point.cost, 0.03 * point.cost)
            if point.cost - node.bound <= slack:
                return
            if priced.value is None and not self._bear_failure():
                self.point = None
                return
            if added or priced.value is None:
                rose = self._centre_value > before
                step = min(_STEP, 1.5 * step) if rose else max(_STEP / 4, min(_STEP, 0.7 * step))
            elif step < 1:
                step = min(1.0, step + 0.4)
            else:
                return

    def _bear_failure(self) -> bool:
        """Pricing ran out of work. Whether it is worth trying again."""
        self._failures += 1
        if self._failures % 2 == 0:
            self._pricer.relax()
        return self._failures < _FAILURES

    def _optimise(self) -> Point | None:
        """Solve the programme, with the links that it breaks."""
        while point := self._try_solving() or self._try_solving():  # The second starts afresh.
            self._master.tidy(_ROUTES_PER_CUSTOMER * self._data.size + 500)
            if not (links := self._separator.links(point.features)):
                return point
            self._master.add_rows(links)
        self._context.check_clock()
        return None

    def _try_solving(self) -> Point | None:
        self._context.check_clock()
        return self._master.solve(self._context.remaining)

    def _price(self, node: _Node, prices: Prices) -> Priced:
        priced = self._pricer.price(prices, node.lower, node.upper)
        if priced.value is not None and priced.value > self._centre_value:
            self._centre, self._centre_value = prices, priced.value
            node.bound = max(node.bound, priced.value)
            self._report(node.bound)
        return priced

    def _first_prices(self, first: ShareBound) -> Prices:
        """The prices behind the quick bound, as a sum of the rows that serve and that link."""
        features, of = self._features, np.zeros(self._features.size)
        of[features.visits] = np.minimum(first.prices, first.shares)[:, None]
        of[features.opened] = (first.prices - first.shares).clip(min=0).sum(axis=1)
        return Prices(of, float(first.prices.sum()))

    def _branch(self, node: _Node, point: Point) -> Iterator[_Node]:
        """On a depot, or else on the first kind of count that has a fractional one."""
        features, values = self._features, point.features
        centre = sparse.coo_array(self._centre.of), self._centre.promised
        first, second = (replace(node, number=2 * self.nodes + k, centre=centre) for k in (0, 1))
        doubt = _doubt(values[features.opened])
        if doubt.max() > _WHOLE:
            fixed = self._data.depots.fixed
            chosen = np.arange(len(doubt)) == (doubt * (fixed + 0.1 * fixed.mean() + 1e-9)).argmax()
            yield replace(first, lower=np.maximum(node.lower, chosen))
            yield replace(second, upper=node.upper * ~chosen)
            return
        for sums in self._counts():
            totals = values[sums].sum(axis=1)
            if (doubt := _doubt(totals)).max() > _WHOLE:
                term, total = (sums[doubt.argmax()], 1), totals[doubt.argmax()]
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


def _doubt(values: Floats) -> Floats:
    doubt = np.abs(values - values.round())
    return np.where(doubt > _WHOLE, doubt, 0.0)


def _rounded(point: Point) -> Plan:
    """The routes in use that do not overlap, from the highest value."""
    plan: Plan = []
    served: set[int] = set()
    for _, route in sorted(point.routes, reverse=True):
        if served.isdisjoint(route.stops):
            plan.append(route)
            served.update(route.stops)
    return plan
