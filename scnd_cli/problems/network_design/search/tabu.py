"""Tabu search on configurations, by their estimates. Those that may be the best get flows."""

import math
from itertools import islice

from scnd_cli.core.tables import Ints
from scnd_cli.problems.network_design.plan import Plan
from scnd_cli.problems.network_design.search.arrays import Arrays
from scnd_cli.problems.network_design.search.covers import Covers
from scnd_cli.problems.network_design.search.estimates import Estimator
from scnd_cli.problems.network_design.search.flows import FlowSolver
from scnd_cli.problems.network_design.search.moves import Moves
from scnd_cli.problems.network_design.search.relaxation import Node
from scnd_cli.problems.network_design.search.settings import DesignSettings
from scnd_cli.solving.search.incumbent import Incumbent

_WORST_STEP = 1.02  # A move that raises the cost by more than this factor is never made.
_NEAR = 1.02
_JUMPS = 0.75  # The share of the restarts.
_GAIN = 1 - 1e-6


class TabuSearch:
    """One thread's walk. It never returns to a configuration, except to start anew."""

    def __init__(
        self,
        data: Arrays,
        covers: Covers,
        estimator: Estimator,
        flows: FlowSolver,
        incumbent: Incumbent[Plan],
        settings: DesignSettings,
    ) -> None:
        self._estimator = estimator
        self._moves = Moves(data.options, covers, estimator, incumbent.context.rng)
        self._flows, self._incumbent, self._settings = flows, incumbent, settings
        sends = data.lanes.sender_of >= 0
        self._tiers = [tier for tier in (sends, ~sends, sends | True) if tier.any()]
        self._visited: set[bytes] = set()
        self._priced: set[bytes] = set()
        self._current: Ints | None = None
        self._cost = self._walk_best = math.inf  # Estimates, like the next.
        self._best: Ints | None = None
        self._excess = 0.0  # Of the best plan's cost over its estimate.
        self._idle_steps = self._failures = self.steps = 0

    @property
    def stalled(self) -> bool:
        current, patience = self._current, self._settings.tabu_patience
        return current is None or self._idle_steps >= patience * min(2, len(current))

    @property
    def descending(self) -> bool:
        return self._current is not None and self._idle_steps == 0

    def start(self, configuration: Ints) -> None:
        self._walk_best = math.inf
        self._go_to(configuration)

    def restart(self, root: Node, rounded: Ints | None) -> None:
        """From a rounding, or a jump away from the best configuration."""
        self.price()
        rng, start = self._incumbent.context.rng, rounded
        if self._best is not None and (rounded is None or rng.random() < _JUMPS):
            start = self._moves.jump(self._best, root, self._tiers[rng.integers(len(self._tiers))])
        if start is not None:
            self.start(start)

    def consider(self, configurations: list[Ints], bound: float) -> None:
        """Go on from the best of some that were found elsewhere, if it may be the best of all.

        Flows take long, so one that is still far above its bound is improved first.
        """
        best, least = None, min(self._goal, self._cost if self._is_promising else math.inf)
        for configuration in (one for one in configurations if one.tobytes() not in self._visited):
            if (cost := self._estimator.cost(configuration, least)) < least:
                best, least = configuration, cost
        if best is not None:
            self.start(best)
            if self._incumbent.plan is None or self._cost <= bound * _NEAR:
                self.price()

    @property
    def _is_promising(self) -> bool:
        """Whether the current configuration may be the best, and has yet to get its flows."""
        current = self._current
        return (
            current is not None
            and self._cost < self._goal
            and current.tobytes() not in self._priced
        )

    @property
    def _goal(self) -> float:
        """The estimate below which a configuration may beat the incumbent."""
        return (self._incumbent.cost - self._excess / 2) * _GAIN

    def price(self) -> None:
        """Find the current configuration's flows, if it may be the best."""
        current, before = self._current, self._incumbent.cost
        if current is None or not self._is_promising:
            return
        if before < math.inf:
            self._priced.add(current.tobytes())
        cost = self._flows.offer(current, rough=before == math.inf)
        if cost == math.inf:
            self._cost = self._walk_best = cost
        elif cost < before or self._best is None:
            self._best = current
            self._excess = max(0.0, cost - self._cost) if before < math.inf else 0.0

    def _go_to(self, configuration: Ints) -> None:
        self._visited.add(configuration.tobytes())
        self._current, self._cost = configuration, self._estimator.settle(configuration)
        self._idle_steps += 1
        if self._cost < self._walk_best * _GAIN:
            self._walk_best, self._idle_steps = self._cost, 0

    def step(self, root: Node) -> None:
        """Make the first move that gains, or else the best of those that were tried."""
        assert self._current is not None
        self.steps += 1
        tier, count = self._tiers[self.steps % len(self._tiers)], self._settings.candidates
        moves = self._moves.candidates(self._current, root, tier, 2 * count)
        best, least = None, self._cost * _WORST_STEP
        for moved in islice((one for one in moves if one.tobytes() not in self._visited), count):
            if (cost := self._estimator.cost(moved, least)) < least:
                best, least = moved, cost
                if cost < self._cost * _GAIN:
                    break
        if least >= self._cost * _GAIN:
            self._failures += 1
            if self._failures < len(self._tiers) and self._cost < self._goal:
                return  # The other tiers may yet gain, before this is worth its flows.
            self.price()
        self._failures = 0
        if best is None:
            self._idle_steps += 1
        else:
            self._go_to(best)
