"""Compiled annealing over customers' sites and inbound quantities.

A site's level follows its load, and a lane's step its quantity. Capacities and breakpoints are
soft: each unit beyond a capacity, or short of a step, pays a penalty.
"""

import math
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.solving.kernels.jit import kernel
from scnd_cli.solving.kernels.rng import Stream, below, uniform

_INBOUND_SHARE = 0.1  # Of all moves.
_SHIFT_SHARE = 0.25
_NEAR_SITES, _FAR_SHARE = 5, 0.15
_DUST = 1e-9  # Of the quantity moved.


class Roster(NamedTuple):
    """For each site a set, held as the first `size` of its row of `members`."""

    members: Ints
    size: Ints


class Draft(NamedTuple):
    """A plan in the making."""

    site: Ints
    load: Floats
    flow: Floats  # By site and supplier.
    shipped: Floats  # By supplier.
    customers: Roster
    lanes: Roster  # The suppliers that ship to each site.
    near: Ints  # By customer: the sites to which it may move, cheapest first.
    site_penalty: Floats  # Per unit of overload.
    step_penalty: Floats  # By site.
    supply_penalty: Floats
    stream: Stream

    @property
    def penalties(self) -> tuple[Floats, Floats, Floats]:
        return self.site_penalty, self.step_penalty, self.supply_penalty


@kernel
def anneal(data: Arrays, d: Draft, moves: int, temperature: float, swing: float) -> None:
    """`swing` is the most that a unit is expected to save on the inbound side."""
    for _ in range(moves):
        kind, k = uniform(d.stream), below(d.stream, len(d.site))
        # Drawn first, so that a move can be refused before all of it is priced.
        allowance = -temperature * math.log(np.float32(uniform(d.stream) + 1e-30))
        if kind < _INBOUND_SHARE:
            partner = d.site[below(d.stream, len(d.site))] if kind < _INBOUND_SHARE / 3 else -1
            _try_inbound(data, d, d.site[k], partner, allowance)
            continue
        far = kind < _INBOUND_SHARE + _FAR_SHARE / 2 or kind > 1 - _FAR_SHARE / 2
        target = d.near[
            k, below(d.stream, min(d.near.shape[1], len(d.load) if far else _NEAR_SITES))
        ]
        if target != d.site[k]:
            other = -1 if kind > 1 - _SHIFT_SHARE else _any(d.customers, target, d.stream)
            _try_customers(data, d, k, target, other, allowance, swing)


@kernel
def _try_customers(
    data: Arrays, d: Draft, k: int, target: int, other: int, allowance: float, swing: float
) -> None:
    """Move a customer to the target, and the other one, if any, the opposite way."""
    source, amount = d.site[k], data.demand[k]
    rise = amount * (data.unit_cost[target, k] - data.unit_cost[source, k])
    if other >= 0:
        amount -= data.demand[other]
        rise += data.demand[other] * (data.unit_cost[source, other] - data.unit_cost[target, other])
    giver, taker = (source, target) if amount >= 0 else (target, source)
    amount = abs(amount)
    if rise > allowance + amount * (swing + d.site_penalty[giver]):
        return
    old, new = _busy_lane(d, giver), _busy_lane(d, taker)
    new = new if new >= 0 else below(d.stream, len(d.shipped))
    if old < 0 or d.flow[giver, old] < amount * (1 - _DUST):
        return
    rise += _site_rise(data, d, giver, -amount) + _site_rise(data, d, taker, amount)
    rise += _lane_rise(data, d, giver, old, -amount)
    rise += _lane_rise(data, d, taker, new, amount)
    if rise + _supply_rise(data, d, old, new, amount) < allowance:
        _reassign(data, d, k, target)
        if other >= 0:
            _reassign(data, d, other, source)
        _ship(d, giver, old, -amount)
        _ship(d, taker, new, amount)


@kernel
def _try_inbound(data: Arrays, d: Draft, j: int, partner: int, allowance: float) -> None:
    """A site buys some goods from another supplier. A partner site does the opposite."""
    old = _any(d.lanes, j, d.stream)
    new = _any(d.lanes, partner, d.stream) if partner >= 0 else below(d.stream, len(d.shipped))
    if old == new or min(old, new) < 0 or j == partner:
        return
    amount = min(_telling_amount(data, d, j, old, new), d.flow[j, old])
    amount = min(amount, d.flow[partner, new]) if partner >= 0 else amount
    if amount <= 0:
        return
    rise = _lane_rise(data, d, j, old, -amount) + _lane_rise(data, d, j, new, amount)
    if partner >= 0:
        rise += _lane_rise(data, d, partner, new, -amount)
        rise += _lane_rise(data, d, partner, old, amount)
    else:
        rise += _supply_rise(data, d, old, new, amount)
    if rise < allowance:
        _ship(d, j, old, -amount)
        _ship(d, j, new, amount)
        if partner >= 0:
            _ship(d, partner, new, -amount)
            _ship(d, partner, old, amount)


@kernel
def _telling_amount(data: Arrays, d: Draft, j: int, old: int, new: int) -> float:
    """One that empties the old lane, meets a supplier's capacity, or ends on a breakpoint."""
    kind, step = below(d.stream, 5), below(d.stream, data.starts.shape[2])
    if kind == 0:
        return float(d.shipped[old] - data.supply[old])
    if kind == 1:
        return float(data.supply[new] - d.shipped[new])
    if kind == 2:
        return float(d.flow[j, old] - data.starts[j, old, step])
    return float(data.starts[j, new, step] - d.flow[j, new]) if kind == 3 else np.inf


@kernel
def _site_rise(data: Arrays, d: Draft, j: int, change: float) -> float:
    before = after = np.inf
    penalty = d.site_penalty[j]
    for option in range(1, data.fixed.shape[1]):
        over = d.load[j] - data.capacity[j, option]
        before = min(before, data.fixed[j, option] + penalty * max(0.0, over))
        after = min(after, data.fixed[j, option] + penalty * max(0.0, over + change))
    if data.allowed[j, 0]:
        before = before if d.customers.size[j] else 0.0
        after = after if d.load[j] + change > _DUST * abs(change) or change == 0 else 0.0
    return after - before


@kernel
def _lane_rise(data: Arrays, d: Draft, j: int, i: int, change: float) -> float:
    before = after = np.inf
    quantity, penalty = d.flow[j, i], d.step_penalty[j]
    for step in range(data.starts.shape[2]):
        short, rate = data.starts[j, i, step] - quantity, data.rates[j, i, step]
        if rate < np.inf:
            before = min(before, rate * quantity + penalty * max(0.0, short))
            after = min(after, rate * (quantity + change) + penalty * max(0.0, short - change))
    return after - before if before < np.inf else np.inf


@kernel
def _supply_rise(data: Arrays, d: Draft, old: int, new: int, amount: float) -> float:
    relief = min(amount, max(0.0, d.shipped[old] - data.supply[old]))
    excess = min(amount, max(0.0, d.shipped[new] + amount - data.supply[new]))
    rise = d.supply_penalty[new] * excess - d.supply_penalty[old] * relief
    return 0.0 if old == new else float(rise)


@kernel
def _reassign(data: Arrays, d: Draft, k: int, target: int) -> None:
    _leave(d.customers, d.site[k], k)
    _join(d.customers, target, k)
    d.load[d.site[k]] -= data.demand[k]
    d.load[target] += data.demand[k]
    d.site[k] = target


@kernel
def _ship(d: Draft, j: int, i: int, change: float) -> None:
    if d.flow[j, i] == 0:
        _join(d.lanes, j, i)
    d.flow[j, i] += change
    d.shipped[i] += change
    if d.flow[j, i] <= _DUST * abs(change):
        d.flow[j, i] = 0.0
        _leave(d.lanes, j, i)


@kernel
def _busy_lane(d: Draft, j: int) -> int:
    """A random supplier of the site, the likelier the more it ships; or -1."""
    left, supplier = uniform(d.stream) * d.load[j], -1
    for place in range(d.lanes.size[j]):
        supplier = d.lanes.members[j, place] if left >= 0 else supplier
        left -= d.flow[j, supplier]
    return supplier


@kernel
def _any(roster: Roster, j: int, stream: Stream) -> int:
    """A random member, or -1."""
    count = roster.size[j]
    return int(roster.members[j, below(stream, count)]) if count else -1


@kernel
def _join(roster: Roster, j: int, member: int) -> None:
    roster.members[j, roster.size[j]] = member
    roster.size[j] += 1


@kernel
def _leave(roster: Roster, j: int, member: int) -> None:
    place = 0
    while roster.members[j, place] != member:
        place += 1
    roster.size[j] -= 1
    roster.members[j, place] = roster.members[j, roster.size[j]]
