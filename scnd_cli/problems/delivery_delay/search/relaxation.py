"""The Lagrangian bound of a node. `ascent.py` says what is relaxed."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.search.ascent import MOST_POINTS, Primal, Workings, ascend
from scnd_cli.problems.delivery_delay.search.lane_pricing import limit_lanes, make_lanes
from scnd_cli.problems.delivery_delay.search.nodes import Node
from scnd_cli.problems.delivery_delay.search.site_pricing import make_pricing
from scnd_cli.solving.kernels.volume import BOUND, DONE, STEPS, make_volume

_WORK_PER_SLICE = 3e7  # The clock is read between slices.
_WORK_PER_CALL, _WORK_PER_TRY = 500_000, 5
_PACE = 0.1


class Effort(NamedTuple):
    iterations: int
    patience: int
    whole: bool = True


class Relaxation:
    def __init__(self, data: Arrays, check_clock: Callable[[], None]) -> None:
        self._data, self._check_clock = data, check_clock
        self._lanes, self._pricing = make_lanes(data), make_pricing(data)
        (suppliers, points), customers = self._lanes.toll.shape, len(data.demand)
        cell = np.maximum(self._lanes.width, data.supply / (points - 1))
        self._size = np.concatenate([data.demand, cell.repeat(points - 1)])
        self._workings = Workings(
            latest=self._primal(),
            used=np.zeros((suppliers, points)),
            regret=np.zeros(data.allowed.shape),
            found=np.zeros((suppliers + points, 2), np.int64),
            credit=np.zeros(MOST_POINTS),
            last=np.zeros(MOST_POINTS, np.int64),
            violation=np.zeros(len(self._size)),
        )
        self._site_work = 2 * customers + points * (suppliers + 2 * points)
        self.work = 0  # In steps of about a nanosecond, which are counted and not timed.
        self.iterations, self.multipliers = 0, len(self._size)

    def _primal(self) -> Primal:
        data = self._data
        widths = data.allowed.shape[1], len(data.demand), len(data.supply), data.rates[0].size
        return Primal(*(np.zeros((len(data.allowed), width)) for width in widths))

    def root(self) -> Node:
        """Each customer's first price is the least that a unit could cost it at a full site."""
        data = self._data
        rent = np.full(data.fixed.shape, np.inf)
        np.divide(data.fixed, data.capacity, out=rent, where=data.capacity > 0)
        landed = data.unit_cost + (rent.min(axis=1) + data.rates.min(axis=(1, 2)))[:, None]
        prices = np.pad(landed.min(axis=0), (0, len(self._size) - len(data.demand)))
        highest = (np.isfinite(data.rates).sum(axis=2) - 1).clip(min=0)
        steps = np.array([np.zeros_like(highest), highest], dtype=np.int32)
        return Node(data.allowed.copy(), steps, prices)

    def solve(self, node: Node, effort: Effort, cutoff: float) -> Primal:
        """Raises the node's bound, moves its prices and narrows its options, slice by slice."""
        data, lanes, mean = self._data, self._lanes, self._primal()
        lowest, highest = node.steps.astype(np.int64)
        limit_lanes(data, lanes, lowest, highest)
        pricing = self._pricing._replace(
            allowed=node.allowed, unit_cost=node.unit_cost(data), lowest=lowest
        )
        state = data, lanes, pricing, self._workings._replace(whole=effort.whole), mean
        volume = make_volume(self._size, len(data.demand), node.prices, _PACE, effort.patience)
        revenue = float(data.demand @ np.abs(node.prices[: len(data.demand)]))
        scale = 0.01 * min(cutoff, revenue or cutoff)
        sites = 1 + int(node.allowed[:, 1:].any(axis=1).sum())
        work = self._site_work * (1 + effort.whole) * sites
        while not volume.state[DONE] and (left := effort.iterations - int(volume.state[STEPS])):
            self._check_clock()
            ascend(*state, volume, min(left, 1 + int(_WORK_PER_SLICE / work)), cutoff, scale)
            node.bound, node.prices = max(node.bound, float(volume.state[BOUND])), volume.best
            self.work += _WORK_PER_TRY * int(pricing.tries[0])
            pricing.tries[0] = 0
        self.iterations += int(volume.state[STEPS])
        self.work += _WORK_PER_CALL + work * int(volume.state[STEPS])
        return mean
