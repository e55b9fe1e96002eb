"""Simulated annealing of single-source assignments to sites of given capacities.

A move takes a customer along a lane that the split optimum nearly uses, and may bring back the best
partner. Capacities are soft: each site's penalty for overload rises while it is overloaded.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.location.search.kernels.members import Members, make_members, move
from scnd_cli.solving.kernels.jit import kernel
from scnd_cli.solving.kernels.rng import Stream, make_stream, random_bits
from scnd_cli.solving.kernels.transport import Transport
from scnd_cli.solving.search.annealing import adapted_penalty, temperature_at

_NEAR_SITES = 8
_PARTNERS = 16  # The most that one move looks at.
_HOT, _COLD = 0.9, 0.15
_RISE_TIMES_SWEEPS, _SLOWEST_RISE, _FASTEST_RISE = 100, 0.01, 0.05
_FALL = 0.04  # Of the others' penalties, as a share of that rise.
_MOVES_PER_SLICE = 1_000_000


class Assignment(NamedTuple):
    """The state of the annealing."""

    cost: Floats  # By customer and site, for the whole demand.
    capacity: Floats
    lanes: Ints  # The customer and the site of each move, the most promising first.
    members: Members
    best: Ints  # Out: the cheapest feasible assignment seen.
    penalty: Floats
    rise: float  # Of an overloaded site's penalty, per sweep.
    stream: Stream


def anneal_assignments(
    split: Transport, demand: Floats, sweeps: int, rng: np.random.Generator
) -> Iterator[Ints | None]:
    """Start from a split optimum, rounded. Each slice yields a better assignment, or None."""
    priced = (split.cost + split.capacity_dual[:, None]).T
    near = np.argsort(priced, axis=1, kind="stable")[:, :_NEAR_SITES]
    rates = np.take_along_axis(priced, near, axis=1)
    typical = _typical_loss(rates, demand, len(split.capacity))
    customers, sites = priced.shape
    start = split.flow.argmax(axis=0)
    state = Assignment(
        cost=np.ascontiguousarray(split.cost.T * demand[:, None]),
        capacity=split.capacity,
        lanes=_ranked_lanes(near, rates, demand),
        members=make_members(start, demand, sites),
        best=start.copy(),
        penalty=split.capacity_dual + typical / demand.mean(),
        rise=min(max(_RISE_TIMES_SWEEPS / sweeps, _SLOWEST_RISE), _FASTEST_RISE),
        stream=make_stream(rng),
    )
    slices = math.ceil(sweeps * customers / _MOVES_PER_SLICE)
    best = math.inf
    for done in range(slices):
        hot, cold = (typical * temperature_at(k / slices, _HOT, _COLD) for k in (done, done + 1))
        found = _anneal(state, math.ceil(sweeps / slices), hot, cold, best)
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
def _anneal(state: Assignment, sweeps: int, hot: float, cold: float, best: float) -> float:
    """Go on from the members. Returns the best feasible cost seen, or `best` if none is lower."""
    cost, capacity, lanes, penalty = state.cost, state.capacity, state.lanes, state.penalty
    members = state.members
    demand, site, load = members.demand, members.site, members.load
    total, overloaded = 0.0, 0
    for i in range(len(site)):
        total += cost[i, site[i]]
    for j in range(len(load)):
        overloaded += load[j] > capacity[j]
    for sweep in range(sweeps):
        temperature = temperature_at(sweep / sweeps, hot, cold)
        for _ in range(len(site)):
            if overloaded == 0 and total < best:
                best = total
                for other in range(len(site)):
                    state.best[other] = site[other]
            bits = random_bits(state.stream)  # Enough for a whole move.
            early = ((bits & 0xFFF) + 1) * ((bits >> 12 & 0xFFF) + 1) * ((bits >> 24 & 0xFFF) + 1)
            lane = (((early - 1) >> 6) * len(lanes)) >> 30
            i, target = lanes[lane, 0], lanes[lane, 1]
            source = site[i]
            if target == source:
                continue
            giver, taker = load[source] - capacity[source], load[target] - capacity[target]
            giving, taking, moved = penalty[source], penalty[target], demand[i]
            energy = giving * max(0.0, giver - moved) + taking * max(0.0, taker + moved)
            partner, size = -1, members.size[target]
            place = ((bits >> 36 & 0x7FF) * size) >> 11
            for _ in range(min(size, _PARTNERS)):
                place = place + 1 if place + 1 < size else 0
                other = members.customers[target, place]
                moved = demand[i] - demand[other]
                own = cost[other, source] - cost[other, target]
                own += giving * max(0.0, giver - moved) + taking * max(0.0, taker + moved)
                if own < energy:
                    energy, partner = own, other
            change = cost[i, target] - cost[i, source]
            energy += change - giving * max(0.0, giver) - taking * max(0.0, taker)
            if energy > 11 * temperature or (
                energy > 0 and (bits >> 47) + 1 > 65536 * np.exp(-energy / temperature)
            ):
                continue
            move(members, i, target)
            if partner >= 0:
                move(members, partner, source)
                change += cost[partner, source] - cost[partner, target]
            total += change
            overloaded += (load[source] > capacity[source]) - (giver > 0)
            overloaded += (load[target] > capacity[target]) - (taker > 0)
        rise, fall = 1 + state.rise, 1 - _FALL * state.rise if overloaded else 0.95
        for j in range(len(load)):
            penalty[j] = adapted_penalty(penalty[j], load[j] > capacity[j], rise, fall, 1e-30, 1e30)
    return best
