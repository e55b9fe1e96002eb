"""The bound by q-routes, for instances that are large for the tree.

Let each visit from each depot have any worth. A route's cost, less its visits' worth, is divided
among its customers by weight. The least part that a customer can get so at a depot, plus its worth
there, is a share of which no route falls short. The facility location problem with these shares
gives the bound, and the volume algorithm seeks the worths and that problem's duals together.
"""

import math

import numpy as np

from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.core.problem import Verdict
from scnd_cli.core.tables import Bools, Floats
from scnd_cli.families.routing.arrays import Depots, Fleet, RoutingArrays
from scnd_cli.families.routing.search.kernels import q_paths
from scnd_cli.families.routing.search.settings import RoutingSettings
from scnd_cli.families.routing.search.shares import ShareBound, ascend, relaxed, shares
from scnd_cli.families.routing.search.weights import heaviest_load, whole_weights
from scnd_cli.families.routing.state import SearchState
from scnd_cli.solving.kernels import volume

_STEPS = 1000  # What an evaluation counts under the limit `iterations`.
_SINGLE_ROUND_OFF = 2.0**-21
_LARGEST = 1e30  # A cost is cut to this, so that sums stay finite in single precision.
_CELLS_PER_SLICE = 50_000_000
_STEP_SIZE, _PATIENCE = 0.03, 8
_STALL, _STALLED_PROOFS = 0.02, 3  # It ends if so many proofs close less of the gap than this.


def suits_q_routes(data: RoutingArrays, settings: RoutingSettings) -> bool:
    if data.stock.lot or data.size < settings.fewest_q_route_customers:
        return False
    weights = whole_weights(data, settings.vehicle_weight)
    loads = heaviest_load(weights, data.demand, data.fleet.capacity.max())
    cells = data.size * data.depot_count * loads
    return cells <= settings.most_q_route_cells and cells * data.size <= settings.most_q_route_work


class QRouteBound:
    """The ascent, which can pause and go on. It climbs on the short legs, and proves on all.

    It takes each leg the cheaper way round, and gives every route the best of all vehicles.
    """

    def __init__(self, state: SearchState, settings: RoutingSettings, first: ShareBound) -> None:
        self._state, self._settings, self._data = state, settings, (data := state.data)
        size, depots = data.size, data.depot_count
        weights = whole_weights(data, settings.vehicle_weight)
        self._loads = 1 + heaviest_load(weights, data.demand, data.fleet.capacity.max())
        lengths = np.minimum(data.distance, data.distance.T)
        self._costs = (data.fleet.rate.min() * lengths).clip(max=_LARGEST).astype(np.float32)
        shape = size, self._loads * depots
        self._paths = q_paths.Paths(
            best=np.full(shape, np.inf, np.float32),
            second=np.full(shape, np.inf, np.float32),
            best_from=np.zeros(shape, np.int32),
            second_from=np.zeros(shape, np.int32),
            weight=weights,
            visit=np.zeros((size, depots), np.float32),
            home=self._costs[:size, size:].copy(),
        )
        self._halves = np.zeros((depots, size, 2), np.int32)
        self._used = np.zeros((size, size), dtype=bool)  # The short legs, and all that routes took.
        np.put_along_axis(self._used, data.nearest[:, 1 : 1 + settings.q_route_neighbours], True, 1)
        self._used |= self._used.T
        self._all_legs = self._legs(~np.eye(size, dtype=bool))
        self._radial = shares(data, data.round_trips)
        start = np.zeros((2 + depots, size))  # As `_evaluate` reads it.
        start[1] = ascend(data, self._radial, state.context.check_clock).duals
        self._volume = volume.make_volume(
            np.ones(start.size), start.size, start.ravel(), _STEP_SIZE, _PATIENCE
        )
        self._proven: list[float] = []
        self._covers: dict[frozenset[int], None] = {}
        self.best = first

    def advance(self, until: float) -> None:
        """Work until the budget has come so far, or the bound has stopped rising."""
        budget, ascent, proof = self._state.budget, self._volume, 0.0
        while budget.used + 2 * proof < until and not self._is_over():
            self._climb(until - proof)
            began = budget.used
            found, _ = self._evaluate(ascent.best, self._all_legs)
            proof, ascent.state[volume.BOUND] = budget.used - began, found.value
            if found.value > self.best.value:
                self.best = found._replace(covers=tuple(self._covers))
                self._state.prove(found.value)
            self._proven.append(max([found.value, *self._proven[-1:]]))
            budget.spend()

    def _is_over(self) -> bool:
        last = self._proven[-_STALLED_PROOFS - 1 :]
        if len(last) > _STALLED_PROOFS:
            return last[-1] - last[0] <= _STALL * (self._target(last[-1]) - last[-1])
        return bool(self._volume.state[volume.DONE])

    def _target(self, value: float) -> float:
        return max(value, min(self._state.incumbent.cost, 2 * max(value, self.best.value)))

    def _climb(self, until: float) -> None:
        ascent, legs = self._volume, self._legs(self._used)
        for _ in range(self._settings.steps_between_proofs):
            found, slope = self._evaluate(ascent.trial, legs)
            target = self._target(max(found.value, ascent.state[volume.BOUND]))
            volume.advance(ascent, found.value, slope, target)
            if self._state.budget.used >= until or ascent.state[volume.DONE]:
                return

    def _legs(self, allowed: Bools) -> q_paths.Legs:
        heads, tails = np.nonzero(allowed)
        starts = np.searchsorted(heads, np.arange(len(allowed) + 1))
        return q_paths.Legs(starts, tails.astype(np.int32), self._costs[tails, heads])

    def _evaluate(self, point: Floats, legs: q_paths.Legs) -> tuple[ShareBound, Floats]:
        """The Lagrangian value, which is a bound only on all legs, and its subgradient.

        The point has a row that raises a customer's dual and all its worths, a row for its dual
        alone, and a row for its worth at each depot. A worth above the dual would be of no use.
        """
        data, paths, rows = self._data, self._paths, point.reshape(-1, self._data.size)
        duals = rows[0] + rows[1]
        worth = np.minimum(self._radial + rows[0] + rows[2:], duals)
        visit = data.demand[:, None] * data.depots.unit - worth.T
        paths.visit[:] = visit.clip(-_LARGEST, _LARGEST)
        ratios = self._ratios(legs)
        least = worth + paths.weight * ratios
        value, opened, taken = relaxed(data, least, duals)
        self._covers[frozenset(np.flatnonzero(opened).tolist())] = None
        visits = np.zeros(taken.shape)
        q_paths.count_visits(paths, self._halves, taken * (ratios < 0), visits, self._used)
        unmet, unrouted, capped = 1 - taken.sum(axis=0), taken - visits, worth == duals
        alone = unmet + (unrouted * capped).sum(axis=0)
        slope = np.vstack([unmet + unrouted.sum(axis=0), alone, unrouted * ~capped])
        # No sum in a gainful route exceeds the gains of its stops, and a stop rounds four times.
        round_off = _SINGLE_ROUND_OFF * self._loads / paths.weight.min() * max(0.0, -visit.min())
        return ShareBound(value - data.size * round_off, least - round_off, duals), slope.ravel()

    def _ratios(self, legs: q_paths.Legs) -> Floats:
        data, paths, step = self._data, self._paths, int(self._paths.weight.min())
        slices = math.ceil(len(legs.tails) * step * data.depot_count / _CELLS_PER_SLICE)
        parts = np.array_split(np.arange(data.size, dtype=np.int32), max(1, slices))
        for low in range(step, self._loads, step):
            for heads in parts:
                q_paths.extend(paths, legs, heads, low, min(low + step, self._loads))
                self._state.context.check_clock()
        ratios = np.zeros((data.depot_count, data.size))
        scratch = np.zeros((2, data.depot_count), np.float32)
        q_paths.find_ratios(paths, float(data.fleet.fixed.min()), scratch, ratios, self._halves)
        self._state.budget.spend(_STEPS)
        return ratios


def load_kernels() -> None:
    """A step on two customers, since the toys of the methods are too small to come here."""
    one = np.ones(1)
    data = RoutingArrays(
        distance=1 - np.eye(3),
        demand=np.ones(2),
        variance=np.zeros(2),
        depots=Depots(one, one, 2 * one, 2 * one),
        fleet=Fleet(2 * one, one, one, 2 * one),
    )
    limits = Limits(time_limit=1e6, iterations=10 * _STEPS)
    state = SearchState(data, Context(limits, 0, lambda _: Verdict(None, []), lambda _: None))
    QRouteBound(state, RoutingSettings(), ShareBound(1.0, one, one)).advance(1)
