"""Assigns whole customers to sites of given capacities, by annealing over shifts and swaps.

A move takes a customer along a lane that the split optimum nearly uses, and may bring back the best
partner. Capacities are soft: each site's penalty for overload rises while it is overloaded.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.solving.kernels.jit import kernel
from scnd_cli.solving.kernels.transport import Transport

_NEAR_SITES = 8
_PARTNERS = 16  # The most that one move looks at.
_HOT, _COLD = 0.7, 0.1
_ROUNDING = 5e-10
_MOVES_PER_SLICE = 1_000_000


class Assignment(NamedTuple):
    cost: Floats  # By customer and site, for the whole demand.
    demand: Floats
    capacity: Floats
    lanes: Ints  # The customer and the site of each move, the most promising first.
    site: Ints
    best: Ints  # Out: the cheapest feasible assignment seen.
    penalty: Floats
    load: Floats
    members: Ints  # The first `size` of a site's row are its customers.
    size: Ints
    slot: Ints  # Each customer's place in that row.


def anneal_assignments(
    plan: Transport, demand: Floats, sweeps: int, rng: np.random.Generator
) -> Iterator[Ints | None]:
    """Start from a split optimum, rounded. Each slice yields a better assignment, or None."""
    priced = (plan.cost + plan.capacity_dual[:, None]).T
    near = np.argsort(priced, axis=1, kind="stable")[:, :_NEAR_SITES]
    rates = np.take_along_axis(priced, near, axis=1)
    typical = _typical_loss(rates, demand, len(plan.capacity))
    customers, sites = priced.shape
    start = plan.flow.argmax(axis=0)
    state = Assignment(
        cost=np.ascontiguousarray(plan.cost.T * demand[:, None]),
        demand=demand,
        capacity=plan.capacity * (1 + _ROUNDING),
        lanes=_ranked_lanes(near, rates, demand),
        site=start,
        best=start.copy(),
        penalty=plan.capacity_dual + typical / demand.mean(),
        load=np.zeros(sites),
        members=np.empty((sites, customers), np.int64),
        size=np.zeros(sites, np.int64),
        slot=np.zeros(customers, np.int64),
    )
    slices = math.ceil(sweeps * customers / _MOVES_PER_SLICE)
    best = math.inf
    for hot, cold in pairwise((typical * np.geomspace(_HOT, _COLD, slices + 1)).tolist()):
        found = _anneal(
            state, math.ceil(sweeps / slices), hot, cold, int(rng.integers(2**62)), best
        )
        yield state.best if found < best else None
        best = found


def _ranked_lanes(near: Ints, rates: Floats, demand: Floats) -> Ints:
    """By what they lose. The way back to a customer's best site ranks with the best way out."""
    loss = (rates - rates[:, :1]) * demand[:, None]
    usable = np.isfinite(loss)
    loss[:, 0] = loss[:, min(1, loss.shape[1] - 1)]
    customer, rank = np.nonzero(usable)
    order = np.argsort(loss[usable], kind="stable")
    return np.column_stack([customer, near[customer, rank]])[order]


def _typical_loss(rates: Floats, demand: Floats, sites: int) -> float:
    """What the customers on the borders between sites lose by moving: the unit of temperature."""
    loss = (rates[:, min(1, sites - 1)] - rates[:, 0]) * demand
    loss = np.sort(loss[np.isfinite(loss) & (loss > 1e-9 * rates[:, 0] * demand)])
    return float(loss[: 4 * sites].mean() if loss.size else (rates[:, 0] * demand).mean()) or 1.0


@kernel
def _anneal(a: Assignment, sweeps: int, hot: float, cold: float, seed: int, best: float) -> float:
    """Go on from `a.site`. Returns the best feasible cost seen, or `best` if none is lower."""
    random = np.uint64(seed) * np.uint64(0x9E3779B97F4A7C15) | np.uint64(1)
    total, overloaded = _recount(a)
    for sweep in range(sweeps):
        temperature = hot * (cold / hot) ** (sweep / sweeps)
        for _ in range(len(a.site)):
            if overloaded == 0 and total < best:
                best = total
                for other in range(len(a.site)):
                    a.best[other] = a.site[other]
            random ^= random << np.uint64(13)  # Xorshift: one draw has bits for a whole move.
            random ^= random >> np.uint64(7)
            random ^= random << np.uint64(17)
            bits = int(np.int64(random >> np.uint64(1)))
            early = ((bits & 0xFFF) + 1) * ((bits >> 12 & 0xFFF) + 1) * ((bits >> 24 & 0xFFF) + 1)
            lane = (((early - 1) >> 6) * len(a.lanes)) >> 30
            i, target = a.lanes[lane, 0], a.lanes[lane, 1]
            source = a.site[i]
            if target == source:
                continue
            giver, taker = a.load[source] - a.capacity[source], a.load[target] - a.capacity[target]
            giving, taking, moved = a.penalty[source], a.penalty[target], a.demand[i]
            energy = giving * max(0.0, giver - moved) + taking * max(0.0, taker + moved)
            partner, size, place = -1, a.size[target], ((bits >> 36 & 0x7FF) * a.size[target]) >> 11
            for _ in range(min(size, _PARTNERS)):
                place = place + 1 if place + 1 < size else 0
                other = a.members[target, place]
                moved = a.demand[i] - a.demand[other]
                own = a.cost[other, source] - a.cost[other, target]
                own += giving * max(0.0, giver - moved) + taking * max(0.0, taker + moved)
                if own < energy:
                    energy, partner = own, other
            change = a.cost[i, target] - a.cost[i, source]
            energy += change - giving * max(0.0, giver) - taking * max(0.0, taker)
            if energy > 11 * temperature or (
                energy > 0 and (bits >> 47) + 1 > 65536 * np.exp(-energy / temperature)
            ):
                continue
            _move(a, i, target)
            if partner >= 0:
                _move(a, partner, source)
                change += a.cost[partner, source] - a.cost[partner, target]
            total += change
            overloaded += (a.load[source] > a.capacity[source]) - (giver > 0)
            overloaded += (a.load[target] > a.capacity[target]) - (taker > 0)
        _adapt_penalties(a, 0.997 if overloaded else 0.95)
    return best


@kernel
def _adapt_penalties(a: Assignment, relief: float) -> None:
    for j in range(len(a.load)):
        factor = 1.05 if a.load[j] > a.capacity[j] else relief
        a.penalty[j] = min(max(a.penalty[j] * factor, 1e-30), 1e30)


@kernel
def _recount(a: Assignment) -> tuple[float, int]:
    total, overloaded = 0.0, 0
    for j in range(len(a.load)):
        a.load[j], a.size[j] = 0.0, 0
    for i in range(len(a.site)):
        _enter(a, i, a.site[i])
        total += a.cost[i, a.site[i]]
    for j in range(len(a.load)):
        overloaded += a.load[j] > a.capacity[j]
    return total, overloaded


@kernel
def _enter(a: Assignment, i: int, site: int) -> None:
    a.site[i], a.slot[i], a.members[site, a.size[site]] = site, a.size[site], i
    a.size[site] += 1
    a.load[site] += a.demand[i]


@kernel
def _move(a: Assignment, i: int, target: int) -> None:
    source = a.site[i]
    a.size[source] -= 1
    a.load[source] -= a.demand[i]
    last = a.members[source, a.size[source]]
    a.members[source, a.slot[i]], a.slot[last] = last, a.slot[i]
    _enter(a, i, target)
