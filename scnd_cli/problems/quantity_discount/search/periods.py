"""Once all openings are decided, each period is a problem of its own.

One tree for all of them would multiply their branches. A tree for each adds them, and other plans
with the same sites in a period share its result.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from scnd_cli.core.errors import Infeasible
from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Bools, Ints
from scnd_cli.problems.quantity_discount import PROBLEM
from scnd_cli.problems.quantity_discount.costs import opening_costs
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork

_MOST_NODES = 300


@dataclass(frozen=True)
class Outcome:
    bound: float
    cost: float
    proven: bool
    flows: Solution


class Periods:
    def __init__(
        self,
        network: DiscountNetwork,
        context: Context,
        search: Callable[[DiscountNetwork, Context], None],
    ) -> None:
        self._network, self._context, self._search = network, context, search
        self._known: dict[tuple[int, bytes], Outcome] = {}

    def solve(self, opening: Ints) -> tuple[float, bool]:
        """Hands in the best solution with these openings. Returns a bound on all that have them,
        and whether it is within the run's tolerance of that solution.
        """
        network, context = self._network, self._context
        fixed = float(opening_costs(network)[np.arange(len(opening)), opening].sum())
        found = {
            t: self._period(t, opening <= t)
            for t in np.flatnonzero(network.demand.any(axis=1)).tolist()
        }
        if fixed + sum(one.cost for one in found.values()) < (context.objective or 0.0):
            built = np.flatnonzero(opening < network.periods)
            solution = {
                "sites": [{"site": network.sites[j], "period": int(opening[j]) + 1} for j in built]
            }
            for table in ("outbound", "inbound"):
                solution[table] = [
                    row | {"period": t + 1} for t, one in found.items() for row in one.flows[table]
                ]
            context.offer(solution)
        return fixed + sum(one.bound for one in found.values()), all(
            one.proven for one in found.values()
        )

    def _period(self, t: int, opened: Bools) -> Outcome:
        if (t, opened.tobytes()) not in self._known:
            self._known[t, opened.tobytes()] = self._solve_period(t, opened)
        return self._known[t, opened.tobytes()]

    def _solve_period(self, t: int, opened: Bools) -> Outcome:
        whole, limits, free = self._network, self._context.limits, np.zeros(len(opened))
        network = replace(
            whole,
            demand=whole.demand[t : t + 1],
            levels=replace(whole.levels, fixed_cost=free),
            operating_cost=free,
            forced_open=opened,
            forced_closed=~opened,
        )
        own = {
            "time_limit": self._context.remaining,
            "iterations": min(limits.iterations or _MOST_NODES, _MOST_NODES),
            "gap_tolerance": 0.9 * limits.gap_tolerance,
        }
        check = partial(PROBLEM.verify, network)
        context = Context(limits.model_copy(update=own), self._context.seed, check, lambda _: None)
        try:
            self._search(network, context)
        except Infeasible:
            return Outcome(np.inf, np.inf, True, {})
        return Outcome(
            context.bound or 0.0, context.objective or 0.0, context.proven, context.solution or {}
        )
