"""Simulated annealing of sites and single-source assignments together, where capacity is loose.

A customer moves to an open site, alone or in exchange for another. A site hands its customers to
a closed one, or closes and leaves them to its neighbours, or opens and takes those that it serves
more cheaply. Capacities are hard. A count of open sites is kept by a price on each, which follows
the count, and by a penalty on straying that grows as the annealing cools.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.location.search.kernels.members import Members, make_members, move
from scnd_cli.families.network.facility_options import FacilityOptions
from scnd_cli.solving.kernels.jit import inlined_kernel, kernel
from scnd_cli.solving.kernels.rng import Stream, make_stream, random_bits
from scnd_cli.solving.search.annealing import temperature_at

_HOT, _COLD = 0.35, 0.06  # Times what a customer pays above its cheapest lane.
_CLOSING, _OPENING, _EXCHANGE = 0.15, 0.3, 0.3  # Shares of the moves that could be such.
_STRAYING, _PRICE_STEP = 3.0, 0.01  # Times the temperature: at the end; and per sweep.
_MOVES_PER_SLICE = 1_000_000


class Relocation(NamedTuple):
    """The state of the annealing."""

    cost: Floats  # By customer and site, for the whole demand.
    capacity: Floats
    fixed: Floats
    stays: Ints  # 1 for a site that is open even without customers.
    near_sites: Ints  # By customer, the cheapest first.
    near_customers: Ints  # By site, those that it is most likely to take.
    heat: Floats  # Each customer's own multiple of the temperature.
    members: Members
    most: int  # Open sites; or 0 where any number may open.
    price: Floats  # One number: of an open site.
    moving: Ints  # Scratch: the customers of a move, and their new sites.
    best: Ints  # Out: the cheapest assignment seen with no more than `most` sites.
    stream: Stream


def anneal_sites(
    cost: Floats,
    demand: Floats,
    options: FacilityOptions,
    start: Ints,
    sweeps: int,
    rng: np.random.Generator,
) -> Iterator[Ints]:
    """From a feasible assignment to sites with one option. Each slice yields the best so far.

    `cost` is per unit, by site and customer. The start itself is not among the results.
    """
    whole = np.ascontiguousarray((cost + options.unit[:, 1:]).T * demand[:, None])
    (customers, sites), used = whole.shape, len(np.unique(start))
    near = np.argsort(whole, axis=1)[:, : 4 + 2 * sites // used + 2]
    rates = np.take_along_axis(whole, near, axis=1)
    typical, heat = _temperatures(rates, whole[np.arange(customers), start])
    counted = options.fewest == options.most
    state = Relocation(
        cost=whole,
        capacity=np.ascontiguousarray(options.capacity[:, 1]),
        fixed=np.ascontiguousarray(options.fixed[:, 1]),
        stays=1 - options.allowed[:, 0].astype(np.int64),
        near_sites=np.ascontiguousarray(near),
        near_customers=np.argsort((whole - rates[:, :1]).T)[
            :, : 2 + 3 * customers // (2 * used)
        ].copy(),
        heat=heat,
        members=make_members(start, demand, sites),
        most=options.most * counted,
        price=np.array(
            [counted * (0.6 * typical * customers / used - options.fixed[start, 1].mean())]
        ),
        moving=np.empty((2, customers + 1), np.int64),
        best=start.copy(),
        stream=make_stream(rng),
    )
    best, step = math.inf, max(1, _MOVES_PER_SLICE // customers)
    for first in range(0, sweeps, step):
        best = _anneal(state, first, min(first + step, sweeps), sweeps, typical, best)
        yield state.best


def _temperatures(rates: Floats, paid: Floats) -> tuple[float, Floats]:
    """The unit of temperature, and its multiples: lower where customers lie close together."""
    typical = float((paid - rates[:, 0]).mean()) or float(paid.mean()) or 1.0
    spread = np.where(np.isfinite(rates), rates - rates[:, :1], 0.0).mean(axis=1)
    return typical, np.sqrt(np.clip(spread / (np.median(spread) or 1.0), 0.05, 4))


@kernel
def _anneal(
    state: Relocation, first: int, last: int, sweeps: int, typical: float, best: float
) -> float:
    """Make these of the sweeps. Returns the best cost seen, or `best` if none is lower."""
    site, size, lanes = state.members.site, state.members.size, state.near_sites.shape[1]
    count = 0
    for j in range(len(size)):
        count += size[j] + state.stays[j] > 0
    for sweep in range(first, last):
        temperature = typical * temperature_at(sweep / sweeps, _HOT, _COLD)
        straying = _STRAYING * temperature * sweep / sweeps if state.most else 0.0
        for i in range(len(site)):
            bits = random_bits(state.stream)  # Enough for a whole move.
            rank = ((bits & 0xFFF) * ((bits >> 12 & 0xFFF) + 4096) * lanes) >> 25
            target, kind = state.near_sites[i, rank], (bits >> 24 & 0xFF) / 256
            if target == site[i]:
                continue
            limit = -temperature * state.heat[i] * np.log(((bits >> 47) + 1) / 65537)
            saved = state.price[0] + (straying if count > state.most else -straying)
            if size[target] + state.stays[target] > 0:
                if kind < _CLOSING:
                    count -= _close(state, site[i], limit + saved)
                else:
                    count -= _shift(state, i, target, limit, saved, kind > 1 - _EXCHANGE)
            elif kind < _OPENING:
                paid = state.price[0] + (straying if count >= state.most else -straying)
                count += _open(state, i, target, limit - paid)
            else:
                _hand_over(state, site[i], target, limit)
        if state.most and count != state.most:
            state.price[0] += _PRICE_STEP * (temperature if count > state.most else -temperature)
        if 4 * sweep >= 3 * sweeps - 4 and (count <= state.most or not state.most):
            best = _record(state, best)
    return best


@kernel
def _record(state: Relocation, best: float) -> float:
    site, total = state.members.site, 0.0
    for i in range(len(site)):
        total += state.cost[i, site[i]]
    for j in range(len(state.fixed)):
        total += state.fixed[j] if state.members.size[j] + state.stays[j] > 0 else 0.0
    for i in range(len(site) if total < best else 0):
        state.best[i] = site[i]
    return min(total, best)


@inlined_kernel
def _shift(
    state: Relocation, i: int, target: int, limit: float, saved: float, exchange: bool
) -> int:
    """Move a customer, if it adds less than `limit`. Returns 1 if that closes its site.

    With `exchange`, or if there is no room, the best of the target's customers moves back.
    """
    cost, members = state.cost, state.members
    demand, source = members.demand, members.site[i]
    room = state.capacity[target] - members.load[target] - demand[i]
    limit -= cost[i, target] - cost[i, source]
    if room >= 0 and not exchange:
        closes = members.size[source] + state.stays[source] == 1
        if limit + (saved + state.fixed[source] if closes else 0.0) <= 0:
            return 0
        move(members, i, target)
        return int(closes)
    partner, left = -1, state.capacity[source] - members.load[source] + demand[i]
    for slot in range(members.size[target]):
        other = members.customers[target, slot]
        change = cost[other, source] - cost[other, target]
        if (change < limit) & (-room <= demand[other]) & (demand[other] <= left):
            partner, limit = other, change
    if partner >= 0:
        move(members, i, target)
        move(members, partner, source)
    return 0


@inlined_kernel
def _hand_over(state: Relocation, source: int, target: int, limit: float) -> None:
    """Give a closed site all of an open one's customers."""
    members = state.members
    if state.stays[source] or members.load[source] > state.capacity[target]:
        return
    change = state.fixed[target] - state.fixed[source]
    for slot in range(members.size[source]):
        i = members.customers[source, slot]
        change += state.cost[i, target] - state.cost[i, source]
    while change < limit and members.size[source]:
        move(members, members.customers[source, 0], target)


@inlined_kernel
def _close(state: Relocation, source: int, limit: float) -> int:
    """Give each of a site's customers to its cheapest open site with room. Returns 1 if done."""
    members, moving = state.members, state.moving
    limit, count = -np.inf if state.stays[source] else limit + state.fixed[source], 0
    while count < members.size[source] and limit > 0:
        i, target = members.customers[source, count], -1
        for rank in range(state.near_sites.shape[1]):
            j = state.near_sites[i, rank]
            is_open = j != source and members.size[j] + state.stays[j] > 0
            if is_open and members.load[j] + members.demand[i] <= state.capacity[j]:
                target = j
                break
        if target < 0:
            break
        limit -= state.cost[i, target] - state.cost[i, source]
        members.load[target] += members.demand[i]
        moving[0, count], moving[1, count] = i, target
        count += 1
    done = count == members.size[source] and limit > 0
    for k in range(count):
        members.load[moving[1, k]] -= members.demand[moving[0, k]]
        if done:
            move(members, moving[0, k], moving[1, k])
    return int(done)


@inlined_kernel
def _open(state: Relocation, first: int, target: int, limit: float) -> int:
    """Open a site for a customer and for others who gain. Returns the change in open sites."""
    cost, members, moving = state.cost, state.members, state.moving[0]
    limit -= state.fixed[target] + cost[first, target] - cost[first, members.site[first]]
    room, count, moving[0] = state.capacity[target] - members.demand[first], 1, first
    for rank in range(state.near_customers.shape[1]):
        i = state.near_customers[target, rank]
        change = cost[i, target] - cost[i, members.site[i]]
        if change < 0 and i != first and members.demand[i] <= room:
            limit, room, moving[count] = limit - change, room - members.demand[i], i
            count += 1
    if room < 0 or limit <= 0:
        return 0
    opened = 1
    for k in range(count):
        source = members.site[moving[k]]
        opened -= members.size[source] + state.stays[source] == 1
        move(members, moving[k], target)
    return opened
