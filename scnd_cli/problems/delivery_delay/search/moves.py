"""The compiled moves of the annealer, which change customers' sites and inbound quantities.

A site's level follows its load, and a lane's step its quantity. Capacities and breakpoints are
soft: each unit beyond a capacity, or short of a step, pays a penalty.
"""

import math
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.search.settings import MoveMix
from scnd_cli.solving.kernels.jit import kernel
from scnd_cli.solving.kernels.rng import Stream, below, uniform

_ROUND_OFF = 1e-9  # Of the quantity moved.


class SiteSets(NamedTuple):
    """A set for each site, held as the first `size` of its row of `members`."""

    members: Ints
    size: Ints


class AnnealingState(NamedTuple):
    """The current solution of an annealing, and its penalties."""

    site: Ints
    load: Floats
    flow: Floats  # By site and supplier.
    shipped: Floats  # By supplier.
    customers: SiteSets
    lanes: SiteSets  # The suppliers that ship to each site.
    near: Ints  # By customer: the sites to which it may move, cheapest first.
    site_penalty: Floats  # Per unit of overload.
    step_penalty: Floats  # By site.
    supply_penalty: Floats
    inbound_saving: float  # The most freight that moving a unit is expected to save.
    mix: MoveMix
    stream: Stream

    @property
    def penalties(self) -> tuple[Floats, Floats, Floats]:
        return self.site_penalty, self.step_penalty, self.supply_penalty


@kernel
def anneal(data: Arrays, state: AnnealingState, moves: int, temperature: float) -> None:
    site, mix, stream = state.site, state.mix, state.stream
    for _ in range(moves):
        kind, k = uniform(stream), below(stream, len(site))
        # The largest rise to accept. Drawn first, so that a move can be refused half priced.
        threshold = -temperature * math.log(np.float32(uniform(stream) + 1e-30))
        if kind < mix.inbound:
            partner = site[below(stream, len(site))] if kind < mix.inbound / 3 else -1
            _try_inbound(data, state, site[k], partner, threshold)
            continue
        far = kind < mix.inbound + mix.far / 2 or kind > 1 - mix.far / 2
        choices = state.near.shape[1] if far else min(state.near.shape[1], mix.near_sites)
        target = state.near[k, below(stream, choices)]
        if target != site[k]:
            other = -1 if kind > 1 - mix.shift else _any(state.customers, target, stream)
            _try_customers(data, state, k, target, other, threshold)


@kernel
def _try_customers(
    data: Arrays, state: AnnealingState, customer: int, target: int, other: int, threshold: float
) -> None:
    """Move a customer to the target, and the other one, if any, the opposite way."""
    source, amount = state.site[customer], data.demand[customer]
    rise = amount * (data.unit_cost[target, customer] - data.unit_cost[source, customer])
    if other >= 0:
        amount -= data.demand[other]
        rise += data.demand[other] * (data.unit_cost[source, other] - data.unit_cost[target, other])
    giver, taker = (source, target) if amount >= 0 else (target, source)
    amount = abs(amount)
    if rise > threshold + amount * (state.inbound_saving + state.site_penalty[giver]):
        return
    old, new = _draw_supplier(state, giver), _draw_supplier(state, taker)
    new = new if new >= 0 else below(state.stream, len(state.shipped))
    if old < 0 or state.flow[giver, old] < amount * (1 - _ROUND_OFF):
        return
    rise += _site_rise(data, state, giver, -amount) + _site_rise(data, state, taker, amount)
    rise += _lane_rise(data, state, giver, old, -amount)
    rise += _lane_rise(data, state, taker, new, amount)
    if rise + _supply_rise(data, state, old, new, amount) < threshold:
        _reassign(data, state, customer, target)
        if other >= 0:
            _reassign(data, state, other, source)
        _ship(state, giver, old, -amount)
        _ship(state, taker, new, amount)


@kernel
def _try_inbound(
    data: Arrays, state: AnnealingState, site: int, partner: int, threshold: float
) -> None:
    """A site buys some goods from another supplier. A partner site does the opposite."""
    old, stream = _any(state.lanes, site, state.stream), state.stream
    new = _any(state.lanes, partner, stream) if partner >= 0 else below(stream, len(data.supply))
    if old == new or min(old, new) < 0 or site == partner:
        return
    amount = min(_draw_amount(data, state, site, old, new), state.flow[site, old])
    amount = min(amount, state.flow[partner, new]) if partner >= 0 else amount
    if amount <= 0:
        return
    rise = _lane_rise(data, state, site, old, -amount) + _lane_rise(data, state, site, new, amount)
    if partner >= 0:
        rise += _lane_rise(data, state, partner, new, -amount)
        rise += _lane_rise(data, state, partner, old, amount)
    else:
        rise += _supply_rise(data, state, old, new, amount)
    if rise < threshold:
        _ship(state, site, old, -amount)
        _ship(state, site, new, amount)
        if partner >= 0:
            _ship(state, partner, new, -amount)
            _ship(state, partner, old, amount)


@kernel
def _draw_amount(data: Arrays, state: AnnealingState, site: int, old: int, new: int) -> float:
    """One that empties the old lane, meets a supplier's capacity, or ends on a breakpoint."""
    kind, step = below(state.stream, 5), below(state.stream, data.starts.shape[2])
    if kind == 0:
        return float(state.shipped[old] - data.supply[old])
    if kind == 1:
        return float(data.supply[new] - state.shipped[new])
    if kind == 2:
        return float(state.flow[site, old] - data.starts[site, old, step])
    return float(data.starts[site, new, step] - state.flow[site, new]) if kind == 3 else np.inf


@kernel
def _site_rise(data: Arrays, state: AnnealingState, site: int, change: float) -> float:
    before = after = np.inf
    penalty = state.site_penalty[site]
    for option in range(1, data.fixed.shape[1]):
        over = state.load[site] - data.capacity[site, option]
        before = min(before, data.fixed[site, option] + penalty * max(0.0, over))
        after = min(after, data.fixed[site, option] + penalty * max(0.0, over + change))
    if data.allowed[site, 0]:
        before = before if state.customers.size[site] else 0.0
        emptied = change != 0 and state.load[site] + change <= _ROUND_OFF * abs(change)
        after = 0.0 if emptied else after
    return after - before


@kernel
def _lane_rise(
    data: Arrays, state: AnnealingState, site: int, supplier: int, change: float
) -> float:
    before = after = np.inf
    quantity, penalty = state.flow[site, supplier], state.step_penalty[site]
    for step in range(data.starts.shape[2]):
        short, rate = data.starts[site, supplier, step] - quantity, data.rates[site, supplier, step]
        if rate < np.inf:
            before = min(before, rate * quantity + penalty * max(0.0, short))
            after = min(after, rate * (quantity + change) + penalty * max(0.0, short - change))
    return after - before if before < np.inf else np.inf


@kernel
def _supply_rise(data: Arrays, state: AnnealingState, old: int, new: int, amount: float) -> float:
    relief = min(amount, max(0.0, state.shipped[old] - data.supply[old]))
    excess = min(amount, max(0.0, state.shipped[new] + amount - data.supply[new]))
    rise = state.supply_penalty[new] * excess - state.supply_penalty[old] * relief
    return 0.0 if old == new else float(rise)


@kernel
def _reassign(data: Arrays, state: AnnealingState, customer: int, target: int) -> None:
    _leave(state.customers, state.site[customer], customer)
    _join(state.customers, target, customer)
    state.load[state.site[customer]] -= data.demand[customer]
    state.load[target] += data.demand[customer]
    state.site[customer] = target


@kernel
def _ship(state: AnnealingState, site: int, supplier: int, change: float) -> None:
    if state.flow[site, supplier] == 0:
        _join(state.lanes, site, supplier)
    state.flow[site, supplier] += change
    state.shipped[supplier] += change
    if state.flow[site, supplier] <= _ROUND_OFF * abs(change):
        state.flow[site, supplier] = 0.0
        _leave(state.lanes, site, supplier)


@kernel
def _draw_supplier(state: AnnealingState, site: int) -> int:
    """A random supplier of the site, the likelier the more it ships; or -1."""
    left, supplier = uniform(state.stream) * state.load[site], -1
    for place in range(state.lanes.size[site]):
        supplier = state.lanes.members[site, place] if left >= 0 else supplier
        left -= state.flow[site, supplier]
    return supplier


@kernel
def _any(sets: SiteSets, site: int, stream: Stream) -> int:
    """A random member, or -1."""
    count = sets.size[site]
    return int(sets.members[site, below(stream, count)]) if count else -1


@kernel
def _join(sets: SiteSets, site: int, member: int) -> None:
    sets.members[site, sets.size[site]] = member
    sets.size[site] += 1


@kernel
def _leave(sets: SiteSets, site: int, member: int) -> None:
    place = 0
    while sets.members[site, place] != member:
        place += 1
    sets.size[site] -= 1
    sets.members[site, place] = sets.members[site, sets.size[site]]
