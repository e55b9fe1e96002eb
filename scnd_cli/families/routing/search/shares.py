"""The quick bound, for any size: each customer bears a share of its route's cost.

A route's running cost per unit falls with its load and rises with its length, and the route is no
shorter than the round trip to any of its customers. Nor is it shorter than the sum, over its
customers, of half their shortest legs in and out. Either gives a cost per depot and customer, and
with it a facility location problem, whose Lagrangian value is the bound.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import ROUND_OFF
from scnd_cli.families.routing.arrays import RoutePlan, RoutingArrays, flatten
from scnd_cli.families.routing.search.covers import cheapest_cover
from scnd_cli.families.routing.search.settings import RoutingSettings
from scnd_cli.families.routing.state import SearchState

_FIT, _NEIGHBOURS = 0.85, 4
_DUAL_RISES = 16
_NEVER = 1e4  # Times the least that a plan costs. A cost above this does not set the step size.
_CELLS = 30_000_000  # Steps of the ascent times depots times customers.


def shares(data: RoutingArrays, lengths: Floats, depots: Ints | None = None) -> Floats:
    """Each customer's share of a full route of this length, by depot and customer.

    `depots` may name the depot of each cell, in place of its row.
    """
    fleet, ratio = data.fleet, (data.variance / data.demand).min()
    per_unit = [
        data.running_cost(fixed + rate * lengths, most, ratio * most) / most
        for most, fixed, rate in zip(fleet.capacity, fleet.fixed, fleet.rate, strict=True)
        if most > 0
    ]
    least: Floats = np.min(per_unit, axis=0)
    return (least + data.depots.unit[np.s_[:, None] if depots is None else depots]) * data.demand


def shares_within_capacity(cost: Floats, demand: Floats, capacity: Floats) -> float:
    """Nearly the least that the customers' shares come to at these depots, and never more.

    Some times over, the most overfilled depot raises its dual until enough customers would leave.
    """
    unit, collected = cost / demand, 0.0
    for _ in range(_DUAL_RISES if len(cost) > 1 else 0):
        choice = unit.argmin(axis=0)
        excess = np.bincount(choice, demand, len(cost)) - capacity
        depot = excess.argmax()
        if excess[depot] <= demand.max():
            break
        own = np.flatnonzero(choice == depot)
        regret = np.partition(unit[:, own], 1, axis=0)[1] - unit[depot, own]
        order = regret.argsort(kind="stable")
        rise = regret[order[np.searchsorted(demand[own[order]].cumsum()[:-1], excess[depot])]]
        unit[depot] += rise
        collected += rise * capacity[depot]
    return float(unit.min(axis=0) @ demand - collected)


class ShareBound(NamedTuple):
    """A lower bound, with the shares and the duals that give it."""

    value: float
    shares: Floats  # No route costs less than its customers' shares at its depot.
    duals: Floats  # Of serving each customer.
    covers: tuple[frozenset[int], ...] = ()  # The sets of depots that were open on the way.


class Relaxed(NamedTuple):
    """The solution of the facility location problem in which no customer has to be served."""

    value: float
    opened: Bools
    taken: Floats  # By depot and customer, the part that is served.


class RadialShares:
    """The shares of the round trips. Their ascent serves both bounds and the choice of depots."""

    def __init__(self, state: SearchState) -> None:
        self._state, self.costs = state, shares(state.data, state.data.round_trips)

    @cached_property
    def ascent(self) -> ShareBound:
        """Its value is a bound only if no detour is shorter than a round trip."""
        return ascend(self._state.data, self.costs, self._state.context.check_clock)


def share_bound(state: SearchState, settings: RoutingSettings, radial: RadialShares) -> ShareBound:
    data, size, check_clock = state.data, state.data.size, state.context.check_clock
    among = data.distance[:size, :size]
    out, back = data.distance[size:, :size], data.distance[:size, size:].T
    if not data.metric:
        if among.size * len(out) > settings.most_path_cells:  # Then from the nearest depot.
            out, back = out.min(axis=0, keepdims=True), back.min(axis=0, keepdims=True)
        out, back = _shortest(among, out, check_clock), _shortest(among.T, back, check_clock)
    cost = shares(data, out + back)
    found = [
        radial.ascent if np.array_equal(cost, radial.costs) else ascend(data, cost, check_clock)
    ]
    if not data.stock.lot:
        cost = shares(data, np.zeros(out.shape)) + data.fleet.rate.min() * _half_legs(data)
        found.append(ascend(data, cost, check_clock))
    return max(found, key=lambda one: one.value)


def fitted_shares(state: SearchState, plan: RoutePlan) -> ShareBound:
    """Shares that add up to about a plan's cost, as a guess at good duals. They bound nothing.

    What the trips out and back leave unexplained is spread by the distance to the next customers.
    """
    data, (owner, stop) = state.data, flatten(plan)
    radial, depots = shares(data, data.round_trips), data.measure(plan).depot
    rest = data.cost(plan) - data.constant - data.depots.fixed[np.unique(depots)].sum()
    rest -= radial[depots[owner], stop].sum()
    apart = np.take_along_axis(data.distance[: data.size], data.nearest[:, :_NEIGHBOURS], axis=1)
    local = apart.sum(axis=1) + apart.mean()
    spread = _FIT * max(0.0, rest) * local / (local.sum() or 1.0)
    return ascend(data, radial + spread, state.context.check_clock)


def _shortest(among: Floats, direct: Floats, check_clock: Callable[[], None]) -> Floats:
    """From each depot, by Dijkstra's method on all at once."""
    reach, settled = direct.copy(), np.zeros(direct.shape, dtype=bool)
    depots = np.arange(len(direct))
    for _ in range(len(among)):
        check_clock()
        nearest = np.where(settled, np.inf, reach).argmin(axis=1)
        settled[depots, nearest] = True
        np.minimum(reach, reach[depots, nearest, None] + among[nearest], out=reach)
    return reach


def _half_legs(data: RoutingArrays) -> Floats:
    """By depot and customer. A leg to or from the depot is the customer's in full."""
    size = data.size
    among = data.distance[:size, :size]
    if data.symmetric:
        among = np.take_along_axis(among, data.nearest[:, 1:3], axis=1) / 2
    else:
        among = np.minimum(among, among.T) / 2
        np.fill_diagonal(among, np.inf)
    two = np.partition(np.pad(among, ((0, 0), (0, 2)), constant_values=np.inf), 1, axis=1)
    home = np.minimum(data.distance[size:, :size], data.distance[:size, size:].T)
    return np.minimum(two[:, 0], home) + np.minimum(two[:, 1], home)


def ascend(data: RoutingArrays, cost: Floats, check_clock: Callable[[], None]) -> ShareBound:
    """Subgradient steps on the duals of serving each customer once."""
    duals = cost.min(axis=0)
    best = ShareBound(data.constant, cost, 0 * duals)
    never = _NEVER * (duals.sum() + data.depots.fixed.min()) or np.inf
    fixed, serving = (np.where(one < never, one, 0.0) for one in (data.depots.fixed, cost))
    step = (fixed.mean() + serving.mean(axis=0).sum()) / data.size / 4
    steps = max(10, min(200, _CELLS // (10 * cost.size)))
    covers = []
    for _ in range(steps):
        check_clock()
        value, opened, taken = relaxed(data, cost, duals)
        covers.append(frozenset(np.flatnonzero(opened).tolist()))
        if value > best.value:
            best = ShareBound(value, cost, duals)
        duals = duals + step * (1 - taken.sum(axis=0)).clip(min=-1)
        step *= 0.005 ** (1 / steps)
    return best._replace(covers=tuple(dict.fromkeys(covers)))


def relaxed(data: RoutingArrays, cost: Floats, duals: Floats) -> Relaxed:
    """Each depot fills up with its best customers, and enough of the best depots open."""
    depot, customer = np.nonzero(cost < duals)  # The few gainful pairs get a short row by depot.
    counts = np.bincount(depot, minlength=len(cost))
    place = np.arange(len(depot)) - (counts.cumsum() - counts)[depot]
    reduced, demand = np.zeros((len(cost), counts.max())), np.ones((len(cost), counts.max()))
    reduced[depot, place] = cost[depot, customer] - duals[customer]
    demand[depot, place] = data.demand[customer]
    order = np.argsort(reduced / demand, axis=1, kind="stable")
    demand = np.take_along_axis(demand, order, axis=1)
    fitting = ((data.depots.capacity[:, None] - demand.cumsum(axis=1)) / demand + 1).clip(0, 1)
    part = np.empty(reduced.shape)
    np.put_along_axis(part, order, fitting, axis=1)
    value = data.depots.fixed + (part * reduced).sum(axis=1)
    opened = cheapest_cover(data, value)
    taken, parts = np.zeros(cost.shape), part[depot, place] * opened[depot]
    taken[depot, customer] = parts
    sizes = np.abs(duals).sum() + np.abs(duals[customer]) @ parts + data.depots.fixed[opened].sum()
    bound = data.constant + duals.sum() + value[opened].sum() - ROUND_OFF * sizes
    return Relaxed(float(bound), opened, taken)
