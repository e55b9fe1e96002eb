"""SP1, SP2 and the closing solve of Emirhüseyinoğlu (2017), section 4.2, within a run's limits."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from scnd_cli.core.errors import Infeasible
from scnd_cli.core.method import Context
from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.quantity_discount.costs import (
    capacities,
    fixed_cost,
    opening_costs,
    purchase_costs,
)
from scnd_cli.problems.quantity_discount.design import (
    Design,
    bought_from,
    read_design,
    write_design,
)
from scnd_cli.problems.quantity_discount.flows import distribute
from scnd_cli.problems.quantity_discount.greedy import greedy_plan
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork
from scnd_cli.problems.quantity_discount.model import Distribution, ExactModel, Supply, Units
from scnd_cli.solving.mip.bridge.arrays import ArrayModel
from scnd_cli.solving.mip.request import Ending, Request

_OVERRUN = 5e-5  # Seconds per variable by which a round of cuts can exceed the time limit.
_LEAST_SECONDS = 0.02  # With less, a solver only loads the model.


@dataclass(frozen=True)
class Sp2Solution:
    """A solution of SP2."""

    opening: Ints
    flows: Floats
    value: float

    @property
    def used(self) -> Bools:
        return self.opening < len(self.flows)

    @property
    def loads(self) -> Floats:
        """Z of (26), by period and site."""
        return np.asarray(self.flows.sum(axis=2))


@dataclass(frozen=True)
class Effort:
    """The time, the gap and the help that each subproblem gets."""

    seconds: float
    gap: float
    assisted: bool  # With our additions: a start, a share of the time, and a solution after it.


def _cheapest(first: Sp2Solution, second: Sp2Solution | None) -> Sp2Solution:
    return second if second and second.value < first.value else first


class Subproblems:
    """The solver of SP1 and SP2, which holds the prices u that link them.

    Each has a feasible solution at hand, so it has an answer however little time it gets. If it is
    assisted, the solver starts from that, and gets a `share` of the time that is left. With
    `iterations`, each gets that many nodes instead.
    """

    def __init__(
        self, network: DiscountNetwork, context: Context, solver: str, effort: Effort
    ) -> None:
        self._network, self._context = network, context
        self._solver, self._effort = solver, effort
        self._units = Units.of(network, scale_money=True)
        self.capacity = capacities(network)
        self.usable: Bools = self.capacity.sum(axis=0) > 0
        listed = network.steps.price[network.steps.start == 0, None] + network.inbound
        self._nearest = listed.argmin(axis=0)  # Each site's supplier at list prices.
        cheapest = np.where(network.supplied, listed.min(axis=0), 0)
        self.prices = np.tile(cheapest, (network.periods, 1))
        self._sources = np.tile(self._nearest, (network.periods, 1))  # In the last SP1.
        self._solved: dict[bytes, Floats] = {}  # The iterations often repeat a subproblem.
        self._last: Sp2Solution | None = None
        self.counts = dict.fromkeys(("sp1_solves", "sp2_solves", "cut_short", "widened"), 0)

    def begin(self) -> None:
        """Raises Infeasible if there is no solution. If assisted, it hands in a greedy one."""
        first = self._greedy(self._network.outbound)
        if self._effort.assisted:
            self.offer(first)

    def offer(self, found: Sp2Solution, inbound: Floats | None = None) -> float:
        """By default each site buys where it did in the last SP1."""
        if inbound is None:
            inbound = bought_from(self._network, self._sources, found.loads)
        design = Design(found.opening, found.flows, inbound)
        return self._context.offer(write_design(self._network, design))

    def supply(self, loads: Floats, share: float) -> Floats:
        """SP1 for these Z, whose periods are independent. Updates u by (27)-(29)."""
        network, budget = self._network, self._budget(share)
        self.counts["sp1_solves"] += 1
        starts = [bought_from(self._network, one, loads) for one in (self._sources, self._nearest)]
        spent = [self._spent(one).sum(axis=1) for one in starts]
        inbound = np.where((spent[0] <= spent[1])[:, None, None], *starts)
        for t in np.flatnonzero(loads.any(axis=1)).tolist():
            own = loads * (np.arange(network.periods) == t)[:, None]
            lanes = np.isfinite(network.inbound) & (own > 0)[:, None]
            model = ArrayModel()
            supply = Supply(model, network, lanes, own.sum(axis=1), self._units)
            inflows = model.equal(own.ravel() / self._units.goods)  # (22)
            supply.add_inflow(model, inflows.reshape(own.shape))
            start = np.zeros(model.columns)
            supply.encode(inbound, start)
            seconds = budget() / (network.periods - t if self._effort.assisted else 1)
            point = self._solve(model, start, seconds, own.tobytes())
            inbound[t] = supply.decode(point, own)[t]
        paid = self._spent(inbound)
        self.prices = np.divide(paid, loads, out=self.prices.copy(), where=loads > 0)
        self._sources = np.where(loads > 0, inbound.argmax(axis=1), self._sources)
        return inbound

    def distribution(self, sites: Bools, nearest: int, share: float) -> Sp2Solution:
        """SP2, with each customer served by its `nearest` of these sites only."""
        budget, sites = self._budget(share), sites | self._network.forced_open
        self.counts["sp2_solves"] += 1
        sites, outbound, start = self._restrict(sites, nearest)
        if not self._network.customers:
            return start
        model = ArrayModel()
        part = Distribution(model, self._network, sites, outbound, self.prices, self._units)
        part.add_outflow(model, part.capacity_rows(model))  # (31)
        if self._effort.assisted:
            start = _cheapest(start, self._rounded(model, part, outbound, budget()))
        point = np.zeros(model.columns)
        part.encode(start.opening, start.flows, point)
        inputs = sites, self.prices[:, sites], np.packbits(np.isfinite(outbound))
        key = b"".join(one.tobytes() for one in inputs)
        found = part.decode(self._solve(model, point, budget(), key))
        self._last = _cheapest(start, self._priced(*found) if found else None)
        if self._effort.assisted:
            self.offer(self._last)
        return self._last

    def polish(self) -> None:
        """The exact model, on the sites and suppliers of the best solution."""
        network, solution, budget = self._network, self._context.solution, self._budget(1.0)
        if solution is None:  # Unassisted, and out of time before its first complete solution.
            return
        design = read_design(network, solution)
        sites, suppliers = design.opening < network.periods, design.inbound.sum(axis=(0, 2)) > 0
        exact = ExactModel(network, sites, suppliers, self._units)
        start = np.zeros(exact.model.columns)
        exact.encode(solution, start)

        def offer(point: Floats) -> None:
            if found := exact.decode(point):
                self._context.offer(found)

        self._solve(exact.model, start, budget(), b"", offer)

    def _restrict(self, sites: Bools, nearest: int) -> tuple[Bools, Floats, Sp2Solution]:
        """The candidate sets, widened until they admit a solution, and the best one at hand."""
        network, usable = self._network, self.usable
        while True:
            outbound = np.where((sites & usable)[:, None], network.outbound, np.inf)
            farther = np.argsort(outbound, axis=0, kind="stable")[nearest:]
            np.put_along_axis(outbound, farther, np.inf, axis=0)
            try:
                start = self._greedy(outbound)
                break
            except Infeasible:
                if nearest >= len(sites):
                    raise
                self.counts["widened"] += 1
                if nearest >= sites.sum():
                    sites = sites | usable
                else:
                    nearest += 1 + nearest // 4
        if self._last and not (self._last.used & ~sites).any():
            start = _cheapest(start, self._rerouted(self._last.opening, outbound))
        return sites, outbound, start

    def _rounded(
        self, model: ArrayModel, part: Distribution, outbound: Floats, seconds: float
    ) -> Sp2Solution | None:
        """From the LP relaxation. On a large SP2, HiGHS spends minutes on cuts before it rounds."""
        seconds = min(seconds, self._context.remaining)
        if seconds <= _LEAST_SECONDS or (point := model.relaxed(seconds)) is None:
            return None
        return self._greedy(outbound, part.fractional(point))

    def _greedy(self, outbound: Floats, fractional: Floats | None = None) -> Sp2Solution:
        network, clock = self._network, self._context.check_clock
        return self._priced(*greedy_plan(network, outbound, self.prices, clock, fractional))

    def _rerouted(self, opening: Ints, outbound: Floats) -> Sp2Solution | None:
        flows = []
        for t, demand in enumerate(self._network.demand):
            cost, capacity = outbound + self.prices[t, :, None], self.capacity[t] * (opening <= t)
            if (found := distribute(cost, demand, capacity, self._context.check_clock)) is None:
                return None
            flows.append(found)
        return self._priced(opening, np.array(flows))

    def _priced(self, opening: Ints, flows: Floats) -> Sp2Solution:
        """By (30)."""
        t, j, m = np.nonzero(flows)
        moved = float(flows[t, j, m] @ (self._network.outbound[j, m] + self.prices[t, j]))
        fixed = fixed_cost(opening_costs(self._network), opening)
        return Sp2Solution(opening, flows, fixed + moved)

    def _spent(self, inbound: Floats) -> Floats:
        """By period and site: its freight, and its part of each supplier's bill."""
        totals = inbound.sum(axis=2)
        average = purchase_costs(self._network.steps, totals) / np.where(totals > 0, totals, 1)
        landed = np.where(inbound > 0, self._network.inbound + average[:, :, None], 0)
        return np.asarray((landed * inbound).sum(axis=1))

    def _budget(self, share: float) -> Callable[[], float]:
        """The seconds that are left of a subproblem which starts now."""
        context = self._context
        if context.limits.iterations:
            return lambda: np.inf
        share = share if self._effort.assisted else 1.0
        end = context.elapsed + min(self._effort.seconds, share * context.remaining)
        return lambda: end - context.elapsed

    def _solve(
        self,
        model: ArrayModel,
        start: Floats,
        seconds: float,
        key: bytes,
        on_solution: Callable[[Floats], None] = lambda _: None,
    ) -> Floats:
        """The best point, which may be the start."""
        context, cost, points = self._context, model.cost, [start]
        context.check_clock()
        if key in self._solved or not model.columns:
            return self._solved.get(key, start)

        def keep(point: Floats) -> None:
            if cost @ point < cost @ points[0]:
                points[0] = point
                on_solution(point)

        overrun = 0 if context.limits.iterations else _OVERRUN * model.columns
        seconds = min(seconds, context.remaining - overrun)
        end, ending = context.elapsed + seconds, Ending.TIME
        request = replace(
            Request.under(context, keep, lambda _: None),
            remaining=lambda: max(_LEAST_SECONDS, end - context.elapsed),
            on_loaded=context.check_clock,
            gap=self._effort.gap,
            start=start if self._effort.assisted else None,
            tight_tolerances=model.tight_tolerances,
        )
        if seconds > _LEAST_SECONDS:
            ending = model.solve(self._solver, request, context.check_clock).ending
        self.counts["cut_short"] += ending is not Ending.SOLVED
        if ending in (Ending.TIME, Ending.NODES):
            context.stop("iterations" if ending is Ending.NODES else "time_limit")
        if ending is not Ending.TIME:
            self._solved[key] = points[0]
        return points[0]
