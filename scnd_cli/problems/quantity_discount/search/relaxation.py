"""Improves a node's multipliers on the smoothed subproblem, and certifies their exact value.

The climber's vector holds the multipliers of demand, then those of the covers, then the fees.
"""

from collections.abc import Callable

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.problems.quantity_discount.search.certificate import Certificate, bound_gains, certify
from scnd_cli.problems.quantity_discount.search.covers import ROWS, Covers
from scnd_cli.problems.quantity_discount.search.fees import FeeTables, charge_fees, overuse
from scnd_cli.problems.quantity_discount.search.market import Market
from scnd_cli.problems.quantity_discount.search.node import Multipliers, Node
from scnd_cli.problems.quantity_discount.search.smoothing import (
    Prices,
    Response,
    Scope,
    Scratch,
    list_customers,
    respond,
)
from scnd_cli.solving.kernels.quasi_newton import STALLED, VALUE, climb, make_climber

_OVERHEAD = 100_000  # The work of an evaluation however small, in customers priced.


class Relaxation:
    def __init__(self, market: Market, check_clock: Callable[[], None]) -> None:
        self._market, self._check_clock = market, check_clock
        self.evaluations = self.work = 0
        self.leeway = np.inf  # Per unit. What is further from being chosen is left out of a climb.
        self._tables = tables = FeeTables(market)
        self._links = tables.links(np.zeros(0, dtype=np.int64))
        squares, totals = (market.capacity**2).sum(axis=1), market.capacity.sum(axis=1)
        self._typical = np.divide(squares, totals, out=np.ones(len(totals)), where=totals > 0)
        by_customer, by_site, by_offer, by_line = (
            one.shape for one in (market.demand, market.capacity, tables.taken, tables.slot)
        )
        self._prices = Prices(
            revenue=np.zeros(by_customer),
            bonus=np.zeros(by_site),
            site_fee=tables.site_fee,
            customer_fee=tables.customer_fee,
            slot=tables.slot,
            earned=np.zeros(by_line),
            rent=np.zeros(by_offer),
        )
        self.response = Response(
            np.zeros(by_customer),
            np.zeros(by_site),
            tables.taken,
            tables.carried,
            np.zeros(by_line),
        )
        self._scratch = Scratch(
            gain=np.zeros(by_offer),
            excess=np.zeros(by_offer),
            margin=np.zeros(by_customer),
            demand=np.zeros(by_customer),
            net=np.zeros(by_customer[1]),
            by_period=np.zeros(by_customer[0] + 1),
        )
        self._customers = np.zeros((*by_site, by_customer[1]), dtype=np.uint32)
        self._rows = slice(market.demand.size, market.demand.size + len(totals) * ROWS)

    def certify(self, node: Node) -> Certificate:
        """Any rents give a bound. Those that no climb has kept up are refitted where it matters."""
        market, prices = self._market, self._prices
        self._check_clock()
        constants = self._set_prices(self._adopt(node), node.covers)
        offers = node.offers(market)
        gains, scratch = np.full(offers.shape, -np.inf), np.empty((2, market.demand.shape[1]))
        bound_gains(market, prices, offers, False, gains, scratch)
        found = certify(market, node, prices, gains, constants)
        close = found.offer <= 0.1 * self.leeway * market.capacity[:, market.site]
        self._check_clock()
        bound_gains(
            market, prices, offers & close & (self.response.taken < 1e-3), True, gains, scratch
        )
        return certify(market, node, prices, gains, constants)

    def ascend(self, node: Node, last: Certificate, blur: float, steps: int, goal: float) -> float:
        """Climb from the multipliers that `last` certifies. Returns the smoothed value of the new
        ones, and leaves their `response`.
        """
        start = self._adopt(node)
        scope = self._scope(node, last)
        self._tables.usage.fill(0)
        self.response.opened.fill(0)
        self._evaluate(scope, node.covers, start, blur)
        start = self._with_violated(node, scope, start)
        climber = make_climber(start, self._rows.start, self._ease(), 0.3 * blur)
        priced = int((scope.reach[:, self._market.site] * scope.offers).sum())
        for _ in range(steps):
            value, gradient = self._evaluate(scope, node.covers, climber.trial, blur)
            climb(climber, value, gradient)
            self.work += _OVERHEAD + priced + 10 * len(start)
            if climber.state[STALLED] or climber.state[VALUE] >= goal:
                break
        if not value >= climber.state[VALUE]:
            self._evaluate(scope, node.covers, climber.best, blur)
        revenue, rows, fees = np.split(climber.best, [self._rows.start, self._rows.stop])
        node.multipliers = Multipliers(
            revenue=revenue.reshape(self._market.demand.shape).copy(),
            rows=rows.reshape(-1, ROWS).copy(),
            keys=self._links.key[fees > 0].astype(np.uint32),
            fees=fees[fees > 0].astype(np.float32),
            rent=self._prices.rent.astype(np.float32),
        )
        return float(climber.state[VALUE])

    def _adopt(self, node: Node) -> Floats:
        """The node's multipliers as a vector, without the fees of lines that are decided."""
        held = node.multipliers
        self._tables.fee[self._links.key] = 0.0
        links = self._tables.links(held.keys.astype(np.int64))
        kept = np.flatnonzero(node.undecided_lines.ravel()[links.line])
        self._links = links.only(kept)
        self._prices.rent[:] = held.rent
        return np.concatenate([held.revenue.ravel(), held.rows.ravel(), held.fees[kept]])

    def _scope(self, node: Node, last: Certificate) -> Scope:
        market, offers = self._market, node.offers(self._market)
        later = market.capacity[::-1].cumsum(axis=0)[::-1]
        near = last.open_by <= self.leeway * np.sqrt(later * market.capacity)
        earliest = (~np.logical_or.accumulate(near, axis=0)).sum(axis=0)
        earliest = np.clip(earliest, node.earliest, node.latest)
        level = np.where(offers, market.price + self._prices.rent, np.inf)
        floor = np.minimum.reduceat(level, market.first_offer[:-1], axis=1) - self.leeway
        reach = np.zeros(floor.shape, dtype=np.int64)
        scope = Scope(
            earliest, node.latest, offers, node.may_use, node.must_use, self._customers, reach
        )
        list_customers(market, scope, node.multipliers.revenue, floor)
        return scope

    def _with_violated(self, node: Node, scope: Scope, values: Floats) -> Floats:
        """Make room for every site fee in scope, and for customer fees whose link is about full."""
        tables, undecided = self._tables, node.undecided_lines.ravel()
        allowance = np.where(undecided, 0.9 * self.response.used.ravel() + 0.005, np.inf)
        in_scope = scope.offers & (scope.reach[:, self._market.site] > 0)
        keys = self._links.key, tables.unpriced(undecided, in_scope), tables.violated(allowance)
        self._links = tables.links(np.sort(np.concatenate(keys), kind="stable"))
        return np.append(values[: self._rows.stop], tables.fee[self._links.key])

    def _ease(self) -> Floats:
        """A multiplier bends the value in proportion to the goods that it is paid on."""
        used = self.response.used.ravel()[self._links.line] + 0.3
        goods = (
            self._market.demand.ravel(),
            np.repeat(self._typical, ROWS),
            self._links.goods * used,
        )
        size = np.concatenate(goods)
        return 1 / np.where(size > 0, size, np.inf)

    def _set_prices(self, values: Floats, covers: Covers) -> Floats:
        """Returns the terms of the value that no choice changes."""
        prices, tables = self._prices, self._tables
        prices.revenue.ravel()[:] = revenue = values[: self._rows.start]
        rows = values[self._rows].reshape(-1, 1, ROWS) * self._typical[:, None, None]
        np.matmul(rows, covers.weights, out=prices.bonus[:, None])
        prices.earned.fill(0)
        charge_fees(
            self._links, values[self._rows.stop :], tables.fee, tables.usage, prices.earned.ravel()
        )
        return np.array(
            [revenue @ self._market.demand.ravel(), rows.ravel() @ covers.limits.ravel()]
        )

    def _evaluate(
        self, scope: Scope, covers: Covers, values: Floats, blur: float
    ) -> tuple[float, Floats]:
        self._check_clock()
        self.evaluations += 1
        market, response, rows = self._market, self.response, self._rows
        constant = sum(self._set_prices(values, covers).tolist())
        response.served.fill(0)
        value = respond(market, scope, self._prices, response, self._scratch, self._typical, blur)
        gradient = np.empty(len(values))
        gradient[: rows.start] = (market.demand * (1 - response.served)).ravel()
        short = covers.limits - (covers.weights @ response.opened[:, :, None])[:, :, 0]
        gradient[rows] = (short * self._typical[:, None]).ravel()
        overuse(self._links, self._tables.usage, response.used.ravel(), gradient[rows.stop :])
        return value + constant, gradient
