"""Simulated annealing over opening periods, guided by the root's reduced costs."""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import cdist

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.quantity_discount.costs import fixed_cost
from scnd_cli.problems.quantity_discount.search.moves import DRAWS, MoveSet, propose
from scnd_cli.problems.quantity_discount.search.node import Node
from scnd_cli.problems.quantity_discount.search.plans import OpeningPlan, Planner
from scnd_cli.problems.quantity_discount.search.settings import DiscountSettings
from scnd_cli.solving.search.annealing import temperature_at
from scnd_cli.solving.search.threads import SearchThreads

_TRIES = 16
_WORK_PER_MOVE = 150_000  # In the relaxation's unit.
_MOVES_BETWEEN_OFFERS = 2000  # The checker takes time.
_SAMPLE = 100  # Customers by whose costs two sites count as near.


class Annealing:
    """The annealing of one search. It is mostly Python, so only one thread at a time runs it."""

    def __init__(self, planner: Planner, settings: DiscountSettings) -> None:
        self._planner, self._settings, model = planner, settings, planner.model
        self._periods = np.arange(len(model.demand))[:, None]
        sample = model.cost[:, :: max(1, model.cost.shape[1] // _SAMPLE)]
        sample = np.minimum(sample, 2 * sample[np.isfinite(sample)].max(initial=1))
        apart = cdist(sample, sample, "cityblock")
        self._nearness = 1 / (1 + np.square(apart / (0.4 * apart.mean() or 1)))
        self.moves = self._counted = self._coolings = 0
        self._running, self._gap = False, 0.0
        self._waiting: OpeningPlan | None = None  # For the thread that is annealing to improve.

    def guide(self, root: Node, reduced_cost: Floats, gap: float) -> None:
        """`reduced_cost` is by site and first period, for a bound that leaves this gap."""
        model, self._gap = self._planner.model, gap
        self._move_set = MoveSet(
            capacity=model.capacity,
            required=model.required,
            earliest=root.earliest.copy(),
            latest=root.latest.copy(),
            preference=0.002 + np.exp(-reduced_cost / (self._settings.preference_scale * gap)),
            reduced_cost=np.minimum(reduced_cost, gap),
            nearness=self._nearness,
            slack=np.empty(len(model.demand)),
            weights=np.empty(len(model.cost)),
        )

    def improve(self, plan: OpeningPlan, threads: SearchThreads) -> None:
        """A short cooling at low temperatures, now or after the one that is running."""
        self._waiting = plan if self._running else None
        if not self._running:
            self._cool(plan, 10 * len(plan.opening), 0.3, threads)

    def run(
        self, node: Node, rounded: Callable[[Node], OpeningPlan | None], threads: SearchThreads
    ) -> float | None:
        """A cooling from the best plan, or every third time from a rounding. Returns its work."""
        if self._running or not (self._gap and node.undecided_sites.any()):
            return None
        if self._waiting or not node.branches:  # Another thread is still at the root.
            self.improve(self._waiting or self._planner.best, threads)
        elif self.moves == self._counted:  # Else the root's coolings count first.
            self._coolings += 1
            plan = (self._coolings % 3 == 0 and rounded(node)) or self._planner.best
            moves = self._settings.moves_per_site * len(plan.opening) * min(self._coolings, 3)
            self._cool(plan, moves, 1.0, threads)
        moves, self._counted = self.moves - self._counted, self.moves
        return moves * _WORK_PER_MOVE or None

    def _cool(self, plan: OpeningPlan, moves: int, scale: float, threads: SearchThreads) -> None:
        """One cooling from this plan, with the temperatures times `scale`."""
        if np.array_equal(self._move_set.earliest, self._move_set.latest):
            return
        settings, rng = self._settings, self._planner.incumbent.context.rng
        temperatures = temperature_at(np.linspace(0, 1, moves), settings.hot, settings.cold)
        scale /= np.sqrt(max(1, plan.open_sites))
        thresholds = scale * temperatures * rng.exponential(size=moves)  # Shares of the gap.
        self._running, best = True, plan
        for first in range(0, moves, _MOVES_BETWEEN_OFFERS):
            try:
                with threads.unlocked():
                    for threshold in thresholds[first : first + _MOVES_BETWEEN_OFFERS].tolist():
                        threads.check_clock()
                        plan = self._move(plan, threshold, rng) or plan
                        best = plan if plan.cost < best.cost else best
            finally:
                self._planner.offer(best)
        self._running = False

    def _move(
        self, plan: OpeningPlan, threshold: float, rng: np.random.Generator
    ) -> OpeningPlan | None:
        self.moves += 1
        opening, draws = np.empty_like(plan.opening), rng.random((_TRIES, DRAWS))
        limit = (threshold + self._settings.reduced_cost_limit) * self._gap
        if not propose(self._move_set, plan.opening, opening, limit, draws):
            return None
        return self._below(plan.cost + threshold * self._gap, opening, plan)

    def _below(self, limit: float, opening: Ints, plan: OpeningPlan) -> OpeningPlan | None:
        """The plan with this opening, if it costs less than the limit. Estimates come first."""
        planner, found, opened = self._planner, list(plan.periods), opening <= self._periods
        changed = (opened != (plan.opening <= self._periods)).any(axis=1).nonzero()[0].tolist()
        for t in changed:
            found[t] = planner.evaluator.estimate(t, opened[t], found[t])
        limit -= fixed_cost(planner.model.opening, opening)
        while sum(one.cost for one in found) < limit:
            if not changed:
                return planner.join(opening, found)
            t = changed.pop()
            found[t] = planner.evaluator.exact(t, opened[t], found[t])
        return None
