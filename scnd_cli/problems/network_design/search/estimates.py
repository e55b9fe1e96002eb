"""Quick estimates of what configurations cost. They are a little low, and never reported."""

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.network_design.search.arrays import Arrays, design_cost
from scnd_cli.problems.network_design.search.kernels.flows import PRODUCTS, Estimate, estimate
from scnd_cli.solving.search.threads import SearchThreads

GLANCE, TRIAL, SETTLING = 2, 40, 100  # Iterations.
STEP = 0.012  # The first, as a share of the typical price.
SHRINKAGE = 0.03  # Of the step, over a trial or more.
_HIGHEST = 10.0  # Of a price that is kept, as a multiple of the typical one.
_MOST_KEPT = 200_000


class Estimator:
    """The estimates of one thread. They start from the prices of the last that was settled."""

    def __init__(self, data: Arrays, price: float, threads: SearchThreads) -> None:
        self._data, self._price, self._threads = data, price, threads
        periods, sites, _ = data.options.allowed.shape
        blocks, products, customers = data.demand.weight.shape
        kinds = max(PRODUCTS + 2 * products, 1 + len(data.demand.service_distance))
        shape = (blocks // periods, sites + 1, kinds)
        self._state = Estimate(
            *(np.zeros(shape), np.zeros(shape), np.zeros((*shape, 3))),
            leaving=np.zeros((shape[0], products, sites)),
            best=np.zeros(shape[0]),
            excess=np.zeros(shape[1:]),
            open_sites=np.zeros(sites, dtype=np.int64),
            cost=np.zeros((products, sites)),
            source=np.zeros((products, sites), dtype=np.int64),
            order=np.zeros((products, sites), dtype=np.int64),
            shipped=np.zeros((products, sites)),
            lane=np.zeros(customers),
            bundle=np.zeros(customers),
            cheapest=np.zeros(customers),
            server=np.zeros(customers, dtype=np.int64),
        )
        self._prices = np.zeros((periods, *shape))
        self._settled: list[tuple[bytes, float]] = [(b"", 0.0)] * periods
        # By period and its options: the estimate, and whether more iterations would add little.
        self._known: dict[tuple[int, bytes], tuple[float, bool]] = {}
        self.work = 0.0
        self.trials = 0

    def _run(self, period: int, options: Ints, iterations: int, cutoff: float) -> float:
        self._threads.check_clock()
        start, step = self._prices[period], STEP * self._price
        decay = SHRINKAGE ** (1 / max(iterations, TRIAL))
        with self._threads.unlocked():
            cost, done = estimate(
                self._data, self._state, options, period, start, step, decay, iterations, cutoff
            )
        scenarios, products, _ = self._state.leaving.shape
        opened, customers = np.count_nonzero(options), len(self._state.lane)
        self.work += done * scenarios * products * (opened + 10) * (0.3 * customers + 40) + 3e4
        return cost

    def glance(self, period: int, options: Ints, iterations: int) -> float:
        """How much a period's flows cost beyond the settled ones, after only a few iterations."""
        return self._run(period, options, iterations, np.inf) - self._settled[period][1]

    def cost(self, configuration: Ints, cutoff: float) -> float:
        """A configuration's estimated cost. Beyond the cutoff, it may be far too low."""
        self.trials += 1
        if len(self._known) > _MOST_KEPT:
            self._known.clear()
        known, keys = self._known, [(t, own.tobytes()) for t, own in enumerate(configuration)]
        missing = [key for key in keys if key not in known]
        for key in missing:
            own = self._run(key[0], configuration[key[0]], GLANCE, np.inf) if missing[1:] else 0.0
            known[key] = own, False
        total = design_cost(self._data.options, configuration) + sum(known[key][0] for key in keys)
        self.work += 2e4
        for key in keys:
            before, final = known[key]
            if total < cutoff and not final:
                limit = cutoff - total + before
                own = max(before, self._run(key[0], configuration[key[0]], TRIAL, limit))
                known[key], total = (own, own < limit), total + own - before
        return total

    def settle(self, configuration: Ints) -> float:
        """A close estimate, whose prices become the start of those that follow."""
        total = design_cost(self._data.options, configuration)
        for period, options in enumerate(configuration):
            key = period, options.tobytes()
            if self._settled[period][0] != key[1]:
                self.settle_period(period, options)
            total += self._known.setdefault(key, (self._settled[period][1], True))[0]
        return total

    def settle_period(self, period: int, options: Ints) -> tuple[Floats, Floats, Floats]:
        """By scenario: its cost, the costs as goods leave each site, and the side rows' prices."""
        state, key = self._state, (period, options.tobytes())
        cost = self._run(period, options, SETTLING, np.inf)
        # Those of an infeasible design run away, and would spoil all that follow.
        self._prices[period] = np.minimum(state.best_prices, _HIGHEST * self._price)
        self._settled[period] = key[1], cost
        self._known[key] = max(cost, self._known.get(key, (0.0,))[0]), True
        return state.best.copy(), state.leaving.copy(), state.best_prices[:, -1].copy()

    def rule_out(self, period: int, options: Ints) -> None:
        """Take in that no flows were found for a period."""
        self._known[period, options.tobytes()] = np.inf, True
