"""What one period costs with given sites open, in flows and purchases. Results are remembered."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.quantity_discount.search.market import Market
from scnd_cli.problems.quantity_discount.search.purchasing import choose_lines
from scnd_cli.solving.kernels.jit import summing_kernel
from scnd_cli.solving.kernels.knapsack import critical_rate
from scnd_cli.solving.kernels.transport import solve_transport

_MOST_BYTES = 150 * 2**20
_ENTRY_BYTES = 700  # Python's own share of a remembered operation.


@dataclass(frozen=True, slots=True)
class Operation:
    cost: float  # Infinite if the sites cannot meet demand.
    exact: bool  # Else the cost is an optimistic estimate.
    sites: Ints
    line: Ints  # Of each of those sites,
    rent: Floats  # and its price of capacity.


class Operations:
    def __init__(self, market: Market, check_clock: Callable[[], None]) -> None:
        self._market, self._check_clock = market, check_clock
        self._totals = market.demand.sum(axis=1)
        self._known: dict[tuple[int, bytes], Operation] = {}
        self._bytes = 0
        sites, customers = market.cost.shape
        self._lines_scratch = (
            np.empty((3, max(sites, len(market.charge)))),
            np.empty(sites, dtype=np.int64),
            np.empty(len(market.charge), dtype=bool),
        )
        self._scratch = np.empty((3, customers))

    def estimate(self, t: int, opened: Bools, like: Operation | None) -> Operation:
        """Quickly, from the prices of a similar operation."""
        key = t, opened.tobytes()
        if key in self._known:
            return self._known[key]
        market, total = self._market, self._totals[t]
        sites = np.flatnonzero(opened & (market.capacity[t] > 0))
        capacity = market.capacity[t, sites]
        line, rent = np.zeros(len(opened), dtype=np.int64), np.full(len(opened), np.nan)
        if like:
            line[like.sites], rent[like.sites] = like.line, like.rent
        line, rent = line[sites], rent[sites]
        if not len(sites):
            return Operation(np.inf if total else 0.0, True, sites, line, rent)
        before = market.landed[line, sites]
        self._choose_lines(sites, capacity * (total / capacity.sum()), line)
        price = market.landed[line, sites]
        rent = np.maximum(0.0, rent + (before - price) * (rent > 0))
        flows = _dual_value(
            market.cost, market.demand[t], sites, capacity, price, rent, self._scratch
        )
        return self._remember(key, Operation(flows + self._charges(line), False, sites, line, rent))

    def exact(self, t: int, opened: Bools, like: Operation | None = None) -> Operation:
        guess = self.estimate(t, opened, like)
        if guess.exact:
            return guess
        return self._remember((t, opened.tobytes()), self._solve(t, guess, guess.line.copy()))

    def with_lines(self, t: int, opened: Bools, lines: Bools) -> Operation:
        """The better of what is known and of what a start from these lines leads to."""
        known = self.exact(t, opened)
        line = np.where(lines[:, None], self._market.landed[:, known.sites], np.inf).argmin(axis=0)
        if known.cost == np.inf or np.array_equal(line, known.line):
            return known
        found = self._solve(t, known, line)
        return self._remember((t, opened.tobytes()), found) if found.cost < known.cost else known

    def _solve(self, t: int, guess: Operation, line: Ints) -> Operation:
        """Flows for the lines and lines for the flows, in turn."""
        sites, rent, improved = guess.sites, guess.rent, True
        while improved:
            flows, load, rent = self._transport(t, sites, self._market.landed[line, sites], rent)
            cost, kept = flows + self._charges(line[load > 0]), line.copy()
            improved = cost < np.inf and self._choose_lines(sites, load, line)
        return Operation(cost, True, sites, kept, rent)

    def _transport(
        self, t: int, sites: Ints, price: Floats, rent: Floats
    ) -> tuple[float, Floats, Floats]:
        """The cost, the loads and the rents. A customer who takes up the spare capacity at no cost
        makes every site full, so that any rents are a valid start.
        """
        market = self._market
        capacity, served = market.capacity[t, sites], market.demand[t] > 0
        spare = max(0.0, capacity.sum() * (1 - 1e-10) - self._totals[t])
        cost = np.empty((len(sites), np.count_nonzero(served) + 1))
        lanes = market.cost[sites] if served.all() else market.cost[np.ix_(sites, served)]
        np.add(lanes, (price + rent)[:, None], out=cost[:, :-1])
        cost[:, -1] = rent
        demand = np.append(market.demand[t, served], spare)
        total, state = solve_transport(cost, demand, capacity, np.inf, self._check_clock)
        raised = rent + state.capacity_dual
        return (
            total - float(rent @ state.load),
            state.flow[:, :-1].sum(axis=1),
            raised - raised.min(),
        )

    def _choose_lines(self, sites: Ints, load: Floats, line: Ints) -> bool:
        market = self._market
        return choose_lines(market.landed, market.charge, sites, load, line, *self._lines_scratch)

    def _charges(self, line: Ints) -> float:
        return float(self._market.charge[list(set(line.tolist()))].sum())

    def _remember(self, key: tuple[int, bytes], operation: Operation) -> Operation:
        self._bytes += _ENTRY_BYTES + len(key[1]) + 24 * len(operation.sites)
        if self._bytes > _MOST_BYTES:
            self._known, self._bytes = {}, 0
        self._known[key] = operation
        return operation


@summing_kernel
def _dual_value(
    cost: Floats,
    demand: Floats,
    sites: Ints,
    capacity: Floats,
    price: Floats,
    rent: Floats,
    scratch: Floats,
) -> float:
    """A lower bound on the flows' cost. A rent that is NaN is set as well as the others allow."""
    paid, rate, weight = scratch[0], scratch[1], scratch[2]
    for m in range(len(demand)):
        paid[m] = np.inf
    value = 0.0
    for new in (False, True):
        for n in range(len(sites)):
            if np.isnan(rent[n]) != new:
                continue
            own, count = cost[sites[n]], 0
            for m in range(len(demand) if new else 0):
                rate[count], weight[count] = own[m] + price[n] - paid[m], demand[m]
                count += rate[count] < 0
            if new:
                critical = -critical_rate(rate, weight, count, capacity[n])[0]
                rent[n] = critical if 0 < critical < np.inf else 0.0
            value, level = value - rent[n] * capacity[n], price[n] + rent[n]
            for m in range(len(demand)):
                paid[m] = own[m] + level if own[m] + level < paid[m] else paid[m]
    for m in range(len(demand)):
        value += demand[m] * paid[m] if demand[m] > 0 else 0.0
    return value
