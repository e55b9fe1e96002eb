"""The main loop of the paper's heuristics: their starts, cooling schedule and budget."""

import math

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.problems.delivery_delay.arrays import Arrays, make_arrays
from scnd_cli.problems.delivery_delay.feasibility import refuse_infeasible
from scnd_cli.problems.delivery_delay.instance import DelayNetwork
from scnd_cli.problems.delivery_delay.paper.acceptance import (
    BEST,
    CURRENT,
    MOV1_LEFT,
    Walk,
    anneal,
    begin,
    search,
)
from scnd_cli.problems.delivery_delay.paper.moves import FAILED, MoveWorkspace, State
from scnd_cli.problems.delivery_delay.paper.settings import (
    AnnealingOptions,
    HybridOptions,
    TabuOptions,
    WalkOptions,
)
from scnd_cli.problems.delivery_delay.plans import DelayPlan, read_plan, write_plan
from scnd_cli.solving.kernels.rng import make_stream

_STEPS_PER_SLICE = 10_000_000  # The clock is read between slices.
_SHORT_WALKS = 100
_DEAREST_START = 3  # Times the present cost. A start beyond that has used prohibitive lanes.


def make_walk(
    data: Arrays, options: WalkOptions, rng: np.random.Generator
) -> tuple[Walk, MoveWorkspace]:
    (sites, suppliers), customers = data.rates.shape[:2], len(data.demand)
    current, trial, chosen, best = (
        State(np.zeros(customers, np.int64), np.zeros(sites, np.int64), np.zeros(sites))
        for _ in range(4)
    )
    tenure = options.tenure if isinstance(options, HybridOptions | TabuOptions) else 0
    flow, counts = np.zeros((sites, suppliers)), np.zeros(2, np.int64)
    weights, tabu = np.cumsum(options.move_weights, dtype=float), np.full(tenure, FAILED)
    walk = Walk(current, trial, chosen, best, flow, weights, np.zeros(2), counts, tabu)
    pools = current.option.copy(), current.site.copy()
    return walk, MoveWorkspace(make_stream(rng), flow.copy(), np.zeros(suppliers), *pools)


class Walker:
    """One run of a heuristic. A walk is all the moves from one start."""

    def __init__(self, network: DelayNetwork, options: WalkOptions, context: Context) -> None:
        refuse_infeasible(network)
        self._network, self._options, self._context = network, options, context
        self._data = data = make_arrays(network)
        self._walk, self._work = make_walk(data, options, context.rng)
        self._slice = 1 + _STEPS_PER_SLICE // (100 + 4 * len(data.demand) + data.rates.size)
        self._moves = self._starts = 0
        self._offered = math.inf
        self._short_moves = 0  # The moves that short walks have yet to get.
        self._limit = context.limits.iterations or math.inf

    def run(self) -> None:
        options, context = self._options, self._context
        try:
            while self._moves < self._limit:
                if not self._begin():
                    continue
                end = int(min(self._moves + self._next_length(), self._limit))
                if isinstance(options, AnnealingOptions):
                    self._cool(options, end)
                elif isinstance(options, TabuOptions):
                    self._search(options, end)
                if not options.restart and self._moves < self._limit:
                    return
            context.stop("iterations")
        finally:
            context.note(moves=self._moves, starts=self._starts)

    def _next_length(self) -> int:
        """After each full walk, short ones get as many moves. On small instances the start matters
        more than the walk, as no move opens a further site or shifts one customer.
        """
        full = self._options.moves_per_customer * max(1, len(self._data.demand))
        length = math.ceil(full / _SHORT_WALKS) if self._short_moves > 0 else full
        self._short_moves += -length if self._short_moves > 0 else length
        return length

    def _begin(self) -> bool:
        """A start counts as a move, so that `iterations` also ends a run that never finds one."""
        walk, warm = self._walk, self._context.solution if self._moves == 0 else None
        if warm is not None:
            plan = read_plan(self._network, self._data, warm)
            walk.trial.site[:], walk.trial.option[:] = plan.site, plan.option
        walk.tabu[:], walk.counts[MOV1_LEFT] = FAILED, self._options.max_mov1
        found = begin(self._data, walk, self._work, warm is not None)
        self._starts += found
        self._report(1)
        return found

    def _report(self, moves: int) -> None:
        walk = self._walk
        self._moves += moves
        if walk.cost[BEST] < self._offered:
            self._offered = walk.cost[BEST]
            plan = DelayPlan(walk.best.site, walk.best.option, walk.best_flow)
            self._context.offer(write_plan(self._network, self._data, plan), float(self._offered))
        self._context.check_clock()

    def _search(self, options: TabuOptions, end: int) -> None:
        samples = max(1, self._slice // options.candidates)
        while self._moves < end:
            moves = min(end - self._moves, samples * options.candidates)
            search(self._data, self._walk, self._work, moves, options.candidates)
            self._report(moves)

    def _cool(self, options: AnnealingOptions, end: int) -> None:
        """No temperature takes more than an even share of what is left, so every walk freezes."""
        context, average = self._context, float(self._walk.cost[CURRENT])
        # H1's random order makes costs noisy, and more so the larger the instance is.
        share, start = options.initial_temperature / max(1, len(self._data.demand)) ** 0.5, average
        fall = options.freezing_temperature / options.initial_temperature
        for left in range(1 + int(math.log(fall) / math.log(options.cooling)), 0, -1):
            context.check_clock()
            spare = -1.0 if context.limits.iterations else context.remaining * (1 - 1 / left)
            stop = self._moves + math.ceil((end - self._moves) / left)
            temperature = share * min(start, _DEAREST_START * float(self._walk.cost[CURRENT]))
            average = self._equilibrate(options, temperature, average, stop, spare)
            share *= options.cooling
            if self._moves == end:
                return

    def _equilibrate(
        self, options: AnnealingOptions, temperature: float, before: float, stop: int, spare: float
    ) -> float:
        """Step 6: stay until equilibrium, move number `stop`, or `spare` seconds before the limit.

        Takes the mean accepted cost at the temperature before, and returns that at this one.
        """
        epoch, accepted, total = options.epoch * max(1, len(self._data.demand)), 0, 0.0
        while self._moves < stop and self._context.remaining > spare:
            moves, wanted = min(self._slice, stop - self._moves), epoch - accepted % epoch
            moves, count, costs = anneal(
                self._data, self._walk, self._work, moves, wanted, temperature
            )
            accepted, total = accepted + count, total + costs
            self._report(moves)
            if count == wanted and abs(total / accepted - before) <= options.epsilon * before:
                break
        return total / accepted if accepted else before
