"""The Lagrangian relaxation: dual ascent on the smoothed subproblem, and the exact bound.

The ascent's vector holds the duals of demand, then those of the cuts, then those of the links.
"""

from collections.abc import Callable

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.problems.quantity_discount.search.covers import ROWS, CoverCuts
from scnd_cli.problems.quantity_discount.search.exact_bound import (
    ExactBound,
    bound_gains,
    exact_bound,
)
from scnd_cli.problems.quantity_discount.search.fixed_charge import FixedChargeModel
from scnd_cli.problems.quantity_discount.search.links import LinkTables, link_gradient, store_duals
from scnd_cli.problems.quantity_discount.search.node import Multipliers, Node
from scnd_cli.problems.quantity_discount.search.subproblem import (
    Subproblem,
    WorkingSet,
    list_customers,
    solve_subproblem,
)
from scnd_cli.solving.kernels.quasi_newton import STALLED, VALUE, lbfgs_step, start_lbfgs

_OVERHEAD = 100_000  # The work of an evaluation however small, in customers priced.


class Relaxation:
    """One thread's Lagrangian relaxation. `sub` holds the solution of its last ascent."""

    def __init__(self, model: FixedChargeModel, check_clock: Callable[[], None]) -> None:
        self._model, self._check_clock = model, check_clock
        self.evaluations = self.work = 0
        self._tables = tables = LinkTables(model)
        self._links = tables.links(np.zeros(0, dtype=np.int64))
        squares, totals = (model.capacity**2).sum(axis=1), model.capacity.sum(axis=1)
        self._typical = np.divide(squares, totals, out=np.ones(len(totals)), where=totals > 0)
        periods, customers = model.demand.shape
        self.sub = Subproblem(
            demand_dual=np.zeros_like(model.demand),
            cut_dual=np.zeros(model.capacity.shape),
            site_dual=tables.site_dual,
            customer_dual=tables.customer_dual,
            slot=tables.slot,
            line_dual=np.zeros(tables.slot.shape),
            capacity_dual=np.zeros_like(tables.taken),
            served=np.zeros_like(model.demand),
            opened=np.zeros(model.capacity.shape),
            taken=tables.taken,
            carried=tables.carried,
            used=np.zeros(tables.slot.shape),
            gain=np.zeros_like(tables.taken),
            excess=np.zeros_like(tables.taken),
            margin=np.zeros_like(model.demand),
            demand=np.zeros_like(model.demand),
            net=np.zeros(customers),
            by_period=np.zeros(periods + 1),
        )
        self._customers = np.zeros((*model.capacity.shape, customers), dtype=np.uint32)
        self._cuts = slice(model.demand.size, model.demand.size + periods * ROWS)

    def bound(self, node: Node) -> ExactBound:
        """Any capacity duals give one. Those that no ascent has kept up are refitted if close."""
        model, sub = self._model, self.sub
        self._check_clock()
        constants = self._set_duals(self._adopt(node), node.cuts)
        offers = node.offers(model)
        gains = np.full(offers.shape, -np.inf)
        bound_gains(model, sub, offers, False, gains)
        found = exact_bound(model, node, sub, gains, constants)
        close = found.offer <= 0.1 * node.threshold * model.capacity[:, model.site]
        self._check_clock()
        bound_gains(model, sub, offers & close & (sub.taken < 1e-3), True, gains)
        return exact_bound(model, node, sub, gains, constants)

    def ascend(
        self, node: Node, last: ExactBound, smoothing: float, steps: int, goal: float
    ) -> float:
        """Improve the node's multipliers, whose bound is `last`. Returns their smoothed value."""
        start = self._adopt(node)
        working = self._working_set(node, last, smoothing)
        self._tables.usage.fill(0)
        self.sub.opened.fill(0)
        self._evaluate(working, node.cuts, start)
        start = self._with_violated(node, working, start)
        lbfgs = start_lbfgs(start, self._cuts.start, self._preconditioner(), 0.3 * smoothing)
        priced = int((working.size[:, self._model.site] * working.offers).sum())
        for _ in range(steps):
            value, gradient = self._evaluate(working, node.cuts, lbfgs.trial)
            lbfgs_step(lbfgs, value, gradient)
            self.work += _OVERHEAD + priced + 10 * len(start)
            if lbfgs.scalars[STALLED] or lbfgs.scalars[VALUE] >= goal:
                break
        if not value >= lbfgs.scalars[VALUE]:
            self._evaluate(working, node.cuts, lbfgs.best)
        demand, cuts, links = np.split(lbfgs.best, [self._cuts.start, self._cuts.stop])
        node.multipliers = Multipliers(
            demand=demand.reshape(self._model.demand.shape).copy(),
            cuts=cuts.reshape(-1, ROWS).copy(),
            keys=self._links.key[links > 0].astype(np.uint32),
            links=links[links > 0].astype(np.float32),
            capacity=self.sub.capacity_dual.astype(np.float32),
        )
        return float(lbfgs.scalars[VALUE])

    def _adopt(self, node: Node) -> Floats:
        """The node's multipliers as a vector, without the links of lines that are decided."""
        held = node.multipliers
        self._tables.dual[self._links.key] = 0.0
        links = self._tables.links(held.keys.astype(np.int64))
        kept = np.flatnonzero(node.undecided_lines.ravel()[links.line])
        self._links = links.only(kept)
        self.sub.capacity_dual[:] = held.capacity
        return np.concatenate([held.demand.ravel(), held.cuts.ravel(), held.links[kept]])

    def _working_set(self, node: Node, last: ExactBound, smoothing: float) -> WorkingSet:
        model, offers = self._model, node.offers(self._model)
        later = model.capacity[::-1].cumsum(axis=0)[::-1]
        near = last.open_by <= node.threshold * np.sqrt(later * model.capacity)
        earliest = (~np.logical_or.accumulate(near, axis=0)).sum(axis=0)
        earliest = np.clip(earliest, node.earliest, node.latest)
        level = np.where(offers, model.price + self.sub.capacity_dual, np.inf)
        least = np.minimum.reduceat(level, model.first_offer[:-1], axis=1) - node.threshold
        choices = earliest, node.latest, offers, node.may_use, node.must_use
        working = WorkingSet(*choices, self._customers, np.zeros(least.shape, np.int64), smoothing)
        list_customers(model, working, node.multipliers.demand, least)
        return working

    def _with_violated(self, node: Node, working: WorkingSet, values: Floats) -> Floats:
        """Add every site link of the working set, and the customer links that are about full."""
        tables, undecided = self._tables, node.undecided_lines.ravel()
        limit = np.where(undecided, 0.9 * self.sub.used.ravel() + 0.005, np.inf)
        offers = working.offers & (working.size[:, self._model.site] > 0)
        keys = self._links.key, tables.unpriced(undecided, offers), tables.violated(limit)
        self._links = tables.links(np.sort(np.concatenate(keys), kind="stable"))
        return np.append(values[: self._cuts.stop], tables.dual[self._links.key])

    def _preconditioner(self) -> Floats:
        """The curvature in a multiplier is in proportion to the goods that it prices."""
        links = self._links.goods * (self.sub.used.ravel()[self._links.line] + 0.3)
        goods = np.concatenate([self._model.demand.ravel(), np.repeat(self._typical, ROWS), links])
        return 1 / np.where(goods > 0, goods, np.inf)

    def _set_duals(self, values: Floats, cuts: CoverCuts) -> Floats:
        """Returns the terms of the value that no choice changes."""
        sub, tables, links = self.sub, self._tables, values[self._cuts.stop :]
        sub.demand_dual.ravel()[:] = demand = values[: self._cuts.start]
        rows = values[self._cuts].reshape(-1, 1, ROWS) * self._typical[:, None, None]
        np.matmul(rows, cuts.weights, out=sub.cut_dual[:, None])
        sub.line_dual.fill(0)
        store_duals(self._links, links, tables.dual, tables.usage, sub.line_dual.ravel())
        return np.array([demand @ self._model.demand.ravel(), rows.ravel() @ cuts.limits.ravel()])

    def _evaluate(
        self, working: WorkingSet, cuts: CoverCuts, values: Floats
    ) -> tuple[float, Floats]:
        self._check_clock()
        self.evaluations += 1
        model, sub, rows = self._model, self.sub, self._cuts
        constant = sum(self._set_duals(values, cuts).tolist())
        sub.served.fill(0)
        value = solve_subproblem(model, working, sub, self._typical)
        gradient = np.empty(len(values))
        gradient[: rows.start] = (model.demand * (1 - sub.served)).ravel()
        short = cuts.limits - (cuts.weights @ sub.opened[:, :, None])[:, :, 0]
        gradient[rows] = (short * self._typical[:, None]).ravel()
        link_gradient(self._links, self._tables.usage, sub.used.ravel(), gradient[rows.stop :])
        return value + constant, gradient
