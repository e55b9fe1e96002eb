"""The bound by q-routes, for instances that are large for the tree.

Let each visit from each depot have any worth. A route's cost, less its visits' worth, is divided
among its customers by weight. The least part that a customer can get so at a depot, plus its worth
there, is a share of which no route falls short. The facility location problem with these shares
gives the bound, and the volume algorithm seeks the worths and that problem's duals together.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.core.problem import Verdict
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.routing.arrays import Depots, Fleet, RoutingArrays
from scnd_cli.families.routing.search.kernels import q_paths
from scnd_cli.families.routing.search.settings import RoutingSettings
from scnd_cli.families.routing.search.shares import RadialShares, Relaxed, ShareBound, relaxed
from scnd_cli.families.routing.search.weights import heaviest_load, whole_weights
from scnd_cli.families.routing.state import SearchState
from scnd_cli.solving.kernels import volume

_STEPS = 1000  # What an evaluation counts under the limit `iterations`.
_SINGLE_ROUND_OFF = 2.0**-21
_LARGEST = 1e30  # A cost is cut to this, so that sums stay finite in single precision.
_CELLS_PER_SLICE = 50_000_000
_MARKS = 2048  # For each customer, of the legs that it uses. On larger instances legs share them.
_STEP_SIZE, _PATIENCE = 0.03, 8
_STALL, _STALLED_PROOFS = 0.02, 3  # It ends if so many proofs close less of the gap than this.


def suits_q_routes(data: RoutingArrays, settings: RoutingSettings) -> bool:
    if data.stock.lot or data.size < settings.fewest_q_route_customers:
        return False
    weights = whole_weights(data, settings.vehicle_weight)
    loads = heaviest_load(weights, data.demand, data.fleet.capacity.max())
    cells = data.size * data.depot_count * loads
    return cells <= settings.most_q_route_cells and cells * data.size <= settings.most_q_route_work


class RouteGraph(NamedTuple):
    """The legs that q-routes may take, and the worths and duals from which the ascent starts."""

    weights: Ints
    home: Floats  # By depot and customer, the length of the leg between them.
    unit: Floats  # Likewise, the depot's cost per unit.
    heads: Ints  # Of the legs between customers, in rising order.
    tails: Ints
    lengths: Floats
    near: Ints  # For each customer, those with whom it has its first legs.
    order: Ints  # In which to take the customers, so that their tables are in the cache.
    worth: Floats
    duals: Floats


def full_graph(data: RoutingArrays, settings: RoutingSettings, radial: RadialShares) -> RouteGraph:
    """All depots and all legs, each the cheaper way round."""
    lengths = np.minimum(data.distance, data.distance.T)
    heads, tails = np.nonzero(~np.eye(data.size, dtype=bool))
    return RouteGraph(
        weights=whole_weights(data, settings.vehicle_weight),
        home=lengths[data.size :, : data.size],
        unit=data.depots.unit[:, None],
        heads=heads,
        tails=tails,
        lengths=lengths[tails, heads],
        near=data.nearest[:, 1 : 1 + settings.q_route_neighbours],
        order=np.arange(data.size),
        worth=radial.costs,
        duals=radial.ascent.duals,
    )


class QRouteBound:
    """The ascent, which can pause and go on. It climbs on the short legs, and proves on all.

    It gives every route the best of all vehicles.
    """

    _highest_duals: Any = math.inf

    def __init__(
        self, state: SearchState, settings: RoutingSettings, first: ShareBound, graph: RouteGraph
    ) -> None:
        self._state, self._settings, self._data = state, settings, (data := state.data)
        depots, size = graph.home.shape
        self._loads = 1 + heaviest_load(graph.weights, data.demand, data.fleet.capacity.max())
        shape = size, self._loads * depots
        self._paths = q_paths.Paths(
            best=np.full(shape, np.inf, np.float32),
            second=np.full(shape, np.inf, np.float32),
            best_from=np.zeros(shape, np.int32),
            second_from=np.zeros(shape, np.int32),
            weight=graph.weights,
            visit=np.zeros((size, depots), np.float32),
            home=self._cost(graph.home.T),
        )
        self._halves = np.zeros((depots, size, 2), np.int32)
        # The short legs, and all that routes took.
        self._used = np.zeros((size, marks := min(size, _MARKS)), dtype=bool)
        each = np.arange(size)[:, None]
        self._used[each, graph.near % marks] = self._used[graph.near, each % marks] = True
        self._marks = graph.heads * marks + graph.tails % marks  # Of each leg.
        starts = np.searchsorted(graph.heads, np.arange(size + 1))
        self._all_legs = q_paths.Legs(
            starts, graph.tails.astype(np.int32), self._cost(graph.lengths)
        )
        self._order, self._worth = graph.order.astype(np.int32), graph.worth
        self._handling = graph.unit * data.demand
        start = np.zeros((2 + depots, size))  # As `_evaluate` reads it.
        start[1] = graph.duals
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
        ascent, legs = self._volume, self._used_legs()
        for _ in range(self._settings.steps_between_proofs):
            found, slope = self._evaluate(ascent.trial, legs)
            target = self._target(max(found.value, ascent.state[volume.BOUND]))
            volume.advance(ascent, found.value, slope, target)
            if self._state.budget.used >= until or ascent.state[volume.DONE]:
                return

    def _cost(self, lengths: Floats) -> q_paths.Singles:
        return (self._data.fleet.rate.min() * lengths).clip(max=_LARGEST).astype(np.float32, "C")

    def _used_legs(self) -> q_paths.Legs:
        legs, kept = self._all_legs, np.flatnonzero(self._used.ravel()[self._marks])
        return q_paths.Legs(np.searchsorted(kept, legs.starts), legs.tails[kept], legs.costs[kept])

    def _locate(self, least: Floats, duals: Floats) -> tuple[Relaxed, Floats]:
        """The relaxed location problem, and the parts that it serves at these shares."""
        found = relaxed(self._data, least, duals)
        return found, found.taken

    def _evaluate(self, point: Floats, legs: q_paths.Legs) -> tuple[ShareBound, Floats]:
        """The Lagrangian value, which is a bound only on all legs, and its subgradient.

        The point has a row that raises a customer's dual and all its worths, a row for its dual
        alone, and a row for its worth at each depot. A worth above the dual would be of no use.
        """
        data, paths, rows = self._data, self._paths, point.reshape(-1, self._data.size)
        duals = np.minimum(rows[0] + rows[1], self._highest_duals)
        worth = np.minimum(self._worth + rows[0] + rows[2:], duals)
        visit = (self._handling - worth).T
        paths.visit[:] = visit.clip(-_LARGEST, _LARGEST)
        ratios = self._ratios(legs)
        least = worth + paths.weight * ratios
        (value, opened, served), taken = self._locate(least, duals)
        self._covers[frozenset(np.flatnonzero(opened).tolist())] = None
        visits = np.zeros(taken.shape)
        q_paths.count_visits(paths, self._halves, taken * (ratios < 0), visits, self._used)
        unmet, unrouted, capped = 1 - served.sum(axis=0), taken - visits, worth == duals
        alone = unmet + (unrouted * capped).sum(axis=0)
        slope = np.vstack([unmet + unrouted.sum(axis=0), alone, unrouted * ~capped])
        slope[:2] -= alone.clip(min=0) * (duals == self._highest_duals)
        # No sum in a gainful route exceeds the gains of its stops, and a stop rounds four times.
        round_off = _SINGLE_ROUND_OFF * self._loads / paths.weight.min() * max(0.0, -visit.min())
        return ShareBound(value - data.size * round_off, least - round_off, duals), slope.ravel()

    def _ratios(self, legs: q_paths.Legs) -> Floats:
        data, paths, step = self._data, self._paths, int(self._paths.weight.min())
        depots = len(self._halves)
        slices = math.ceil(len(legs.tails) * step * depots / _CELLS_PER_SLICE)
        parts = np.array_split(self._order, max(1, slices))
        for low in range(step, self._loads, step):
            for heads in parts:
                q_paths.extend(paths, legs, heads, low, min(low + step, self._loads))
                self._state.context.check_clock()
        ratios = np.zeros((depots, data.size))
        scratch = np.zeros((2, depots), np.float32)
        q_paths.find_ratios(paths, float(data.fleet.fixed.min()), scratch, ratios, self._halves)
        self._state.budget.spend(_STEPS)
        return ratios


def load_kernels() -> None:
    """A step on two customers, since the toys of the methods are too small to come here."""
    one = np.ones(1)
    data = RoutingArrays(
        legs=1 - np.eye(3),
        demand=np.ones(2),
        variance=np.zeros(2),
        depots=Depots(one, one, 2 * one, 2 * one),
        fleet=Fleet(2 * one, one, one, 2 * one),
    )
    limits = Limits(time_limit=1e6, iterations=10 * _STEPS)
    state = SearchState(data, Context(limits, 0, lambda _: Verdict(None, []), lambda _: None))
    graph = full_graph(data, settings := RoutingSettings(), RadialShares(state))
    QRouteBound(state, settings, ShareBound(1.0, one, one), graph).advance(1)
