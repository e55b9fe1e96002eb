"""Decomposition by period: once all openings are decided, each period is a problem of its own.

One tree for all of them would multiply their branches. A tree for each adds them, and other plans
with the same sites in a period share its result.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from scnd_cli.core.errors import Infeasible
from scnd_cli.core.method import Context, nested_context
from scnd_cli.core.tables import Bools, Ints
from scnd_cli.problems.quantity_discount import PROBLEM
from scnd_cli.problems.quantity_discount.costs import fixed_cost, opening_costs
from scnd_cli.problems.quantity_discount.design import write_sites
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork
from scnd_cli.solving.search.threads import SearchThreads


class PeriodSearches:
    """The searches of single periods. `search` makes one, of at most `nodes` nodes."""

    def __init__(
        self,
        network: DiscountNetwork,
        context: Context,
        search: Callable[[DiscountNetwork, Context], None],
        nodes: int,
    ) -> None:
        self._network, self._context, self._search = network, context, search
        self._nodes = min(context.limits.iterations or nodes, nodes)
        self._tolerance = 0.9 * context.limits.gap_tolerance
        self._ended: dict[tuple[int, bytes], Context] = {}

    def solve(self, opening: Ints, threads: SearchThreads) -> tuple[float, bool]:
        """Hands in the best solution with these openings. Returns a bound on all that have them,
        and whether it is within the run's tolerance of that solution.
        """
        network, context = self._network, self._context
        busy = np.flatnonzero(network.demand.any(axis=1)).tolist()
        try:
            found = {t + 1: self._period(t, opening <= t, threads) for t in busy}
        except Infeasible:
            return np.inf, True
        fixed, parts = fixed_cost(opening_costs(network), opening), found.values()
        if fixed + sum(one.objective or 0.0 for one in parts) < (context.objective or 0.0):
            solution = {"sites": write_sites(network, opening)}
            for table in ("outbound", "inbound"):
                rows = {period: (one.solution or {})[table] for period, one in found.items()}
                solution[table] = [row | {"period": t} for t in rows for row in rows[t]]
            context.offer(solution)
        return fixed + sum(one.bound or 0.0 for one in parts), all(one.proven for one in parts)

    def _period(self, period: int, opened: Bools, threads: SearchThreads) -> Context:
        if (key := (period, opened.tobytes())) not in self._ended:
            threads.check_clock()
            whole, free = self._network, np.zeros(len(opened))
            network = replace(
                whole,
                demand=whole.demand[period : period + 1],
                levels=replace(whole.levels, fixed_cost=free),
                operating_cost=free,
                forced_open=opened,
                forced_closed=~opened,
            )
            limits = {"iterations": self._nodes, "gap_tolerance": self._tolerance}
            context = nested_context(self._context, partial(PROBLEM.verify, network), **limits)
            with threads.unlocked():
                self._search(network, context)
            self._ended[key] = context
        return self._ended[key]
