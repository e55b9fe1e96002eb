"""The cost of one period with given sites open, in flows and purchases."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.quantity_discount.flows import allowance_matters, transport
from scnd_cli.problems.quantity_discount.search.fixed_charge import FixedChargeModel
from scnd_cli.problems.quantity_discount.search.purchasing import Purchases, choose_lines
from scnd_cli.solving.kernels.jit import summing_kernel
from scnd_cli.solving.kernels.knapsack import critical_rate
from scnd_cli.solving.kernels.transport import solve_transport

_MOST_TURNS = 100  # Round-off could let two choices of lines each improve on the other.
_MOST_BYTES = 150 * 2**20
_ENTRY_BYTES = 700  # Python's own share of a cached plan.


@dataclass(frozen=True, slots=True)
class PeriodPlan:
    """The open sites of one period and the lines that they buy on, with the cost."""

    cost: float  # Infinite if the sites cannot meet demand.
    exact: bool  # Else the cost is an optimistic estimate.
    sites: Ints
    line: Ints  # Of each of those sites,
    dual: Floats  # and the dual of its capacity.


class PeriodEvaluator:
    """A cached planner of periods. Any entry is valid, so threads share it without a lock."""

    def __init__(self, model: FixedChargeModel, check_clock: Callable[[], None]) -> None:
        self._model, self._check_clock = model, check_clock
        self._totals = model.demand.sum(axis=1)
        self._cache: dict[tuple[int, bytes], PeriodPlan] = {}
        self._bytes = 0

    def estimate(self, period: int, opened: Bools, like: PeriodPlan | None) -> PeriodPlan:
        """Quickly, from the lines and duals of a similar plan."""
        if known := self._cache.get((period, opened.tobytes())):
            return known
        model, total = self._model, self._totals[period]
        sites = (opened & (model.capacity[period] > 0)).nonzero()[0]
        capacity = model.capacity[period, sites]
        line, dual = np.zeros(len(opened), dtype=np.int64), np.full(len(opened), np.nan)
        if like:
            line[like.sites], dual[like.sites] = like.line, like.dual
        line, dual = line[sites], dual[sites]
        if not len(sites):
            return PeriodPlan(np.inf if total else 0.0, True, sites, line, dual)
        before = model.landed[line, sites]
        self._choose_lines(sites, capacity * (total / capacity.sum()), line)
        price, demand = model.landed[line, sites], model.demand[period]
        dual = np.maximum(0.0, dual + (before - price) * (dual > 0))
        scratch = np.empty((3, len(demand)))
        flows = _dual_value(model.cost, demand, sites, capacity, price, dual, scratch)
        found = PeriodPlan(flows + self._charges(line), False, sites, line, dual)
        return self._store(period, opened, found)

    def exact(self, period: int, opened: Bools, like: PeriodPlan | None = None) -> PeriodPlan:
        guess = self.estimate(period, opened, like)
        if guess.exact:
            return guess
        return self._store(period, opened, self._solve(period, guess, guess.line.copy()))

    def with_lines(self, period: int, opened: Bools, lines: Bools) -> PeriodPlan:
        """The better of what is known and of what a start from these lines leads to."""
        known = self.exact(period, opened)
        line = np.where(lines[:, None], self._model.landed[:, known.sites], np.inf).argmin(axis=0)
        if known.cost == np.inf or np.array_equal(line, known.line):
            return known
        found = self._solve(period, known, line)
        return self._store(period, opened, found) if found.cost < known.cost else known

    def _solve(self, period: int, guess: PeriodPlan, line: Ints) -> PeriodPlan:
        """Flows for the lines and lines for the flows, in turn."""
        sites, dual = guess.sites, guess.dual
        for _ in range(_MOST_TURNS):
            price = self._model.landed[line, sites]
            flows, load, dual = self._transport(period, sites, price, dual)
            cost, kept = flows + self._charges(line[load > 0]), line.copy()
            if cost == np.inf or not self._choose_lines(sites, load, line):
                break
        return PeriodPlan(cost, True, sites, kept, dual)

    def _transport(
        self, period: int, sites: Ints, price: Floats, dual: Floats
    ) -> tuple[float, Floats, Floats]:
        """The cost, the loads and the capacity duals. A customer who takes up the spare capacity
        at no cost makes every site full, so that any duals are a valid start. Huge ones would drown
        the costs, or call for the checker's allowance: then it starts again without them.
        """
        model = self._model
        capacity, served = model.capacity[period, sites], model.demand[period] > 0
        spare = max(0.0, capacity.sum() * (1 - 1e-10) - self._totals[period])
        cost = np.empty((len(sites), np.count_nonzero(served) + 1))
        lanes = model.cost[sites] if served.all() else model.cost[np.ix_(sites, served)]
        np.add(lanes, (price + dual)[:, None], out=cost[:, :-1])
        cost[:, -1] = dual
        demand = np.append(model.demand[period, served], spare)
        total, state = solve_transport(cost, demand, capacity, np.inf, self._check_clock)
        total, raised = total - float(dual @ state.load), dual + state.capacity_dual
        if not allowance_matters(total, raised, capacity):
            return total, state.flow[:, :-1].sum(axis=1), raised - raised.min()
        total, state = transport(lanes + price[:, None], demand[:-1], capacity, self._check_clock)
        return total, state.load, state.capacity_dual

    def _choose_lines(self, sites: Ints, load: Floats, line: Ints) -> bool:
        purchases = Purchases(self._model.landed, self._model.charge, sites, load)
        lines = len(purchases.charge)
        work, used = np.empty((3, max(len(sites), lines))), np.empty(lines, dtype=bool)
        return choose_lines(purchases, line, work, np.empty_like(line), used)

    def _charges(self, line: Ints) -> float:
        return float(self._model.charge[list(set(line.tolist()))].sum())

    def _store(self, period: int, opened: Bools, plan: PeriodPlan) -> PeriodPlan:
        self._bytes += _ENTRY_BYTES + len(opened) + 24 * len(plan.sites)
        if self._bytes > _MOST_BYTES:
            self._cache, self._bytes = {}, 0
        self._cache[period, opened.tobytes()] = plan
        return plan


@summing_kernel
def _dual_value(
    cost: Floats,
    demand: Floats,
    sites: Ints,
    capacity: Floats,
    price: Floats,
    dual: Floats,
    scratch: Floats,
) -> float:
    """A lower bound on the flows' cost. A NaN in `dual` is set as well as the others allow."""
    paid, rate, weight = scratch[0], scratch[1], scratch[2]
    for m in range(len(demand)):
        paid[m] = np.inf
    value = 0.0
    for new in (False, True):
        for n in range(len(sites)):
            if np.isnan(dual[n]) != new:
                continue
            own, count = cost[sites[n]], 0
            for m in range(len(demand) if new else 0):
                rate[count], weight[count] = own[m] + price[n] - paid[m], demand[m]
                count += rate[count] < 0
            if new:
                critical = -critical_rate(rate, weight, count, capacity[n])[0]
                dual[n] = critical if 0 < critical < np.inf else 0.0
            value, level = value - dual[n] * capacity[n], price[n] + dual[n]
            for m in range(len(demand)):
                paid[m] = own[m] + level if own[m] + level < paid[m] else paid[m]
    for m in range(len(demand)):
        value += demand[m] * paid[m] if demand[m] > 0 else 0.0
    return value
