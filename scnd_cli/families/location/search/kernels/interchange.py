"""Whitaker's fast interchange, which opens, closes and swaps sites where no capacity binds."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.network.facility_options import FacilityOptions
from scnd_cli.solving.kernels.jit import kernel

_LANES_PER_SLICE = 10_000_000


class Interchange(NamedTuple):
    """The state of the local search."""

    cost: Floats  # Per unit, by site and customer.
    demand: Floats
    fixed: Floats
    unit: Floats
    is_open: Bools
    movable: Bools
    count_is_free: bool
    nearest: Ints  # Each customer's two cheapest open sites,
    rates: Floats  # and their costs per unit.
    loss: Floats


def interchange(
    cost: Floats,
    demand: Floats,
    options: FacilityOptions,
    start: Ints,
    check_clock: Callable[[], None],
) -> Ints:
    """A local optimum near a configuration. A site opens at its option of least fixed cost."""
    if not np.isfinite(cost[start > 0]).any(axis=0).all():
        return start
    state, option = make_interchange(cost, demand, options, start)
    step, moves = max(1, _LANES_PER_SLICE // len(demand)), 1
    while moves:
        moves = 0
        for first in range(0, len(start), step):
            check_clock()
            moves += _sweep(state, first, min(first + step, len(start)))
    return np.where(state.is_open, option, 0)


def make_interchange(
    cost: Floats, demand: Floats, options: FacilityOptions, start: Ints
) -> tuple[Interchange, Ints]:
    """The state at a configuration, and the option at which each site is open or would open."""
    cheapest = 1 + np.where(options.allowed, options.fixed, np.inf)[:, 1:].argmin(axis=1)
    chosen = np.arange(len(start)), np.where(start > 0, start, cheapest)
    state = Interchange(
        cost=cost,
        demand=demand,
        fixed=options.fixed[chosen],
        unit=options.unit[chosen],
        is_open=start > 0,
        movable=options.allowed[:, 0] & options.allowed[chosen],
        count_is_free=options.fewest < options.most,
        nearest=np.full((2, len(demand)), -1),
        rates=np.full((2, len(demand)), np.inf),
        loss=np.zeros(len(start)),
    )
    return state, chosen[1]


@kernel
def _sweep(state: Interchange, first: int, last: int) -> int:
    """Try each of these sites once, and make every move that saves. Returns how many did."""
    update_nearest(state, -1, -1)
    moves = 0
    for entering in range(first - 1, last):  # The extra first turn only closes a site.
        if entering < first:
            entering = -1
        elif state.is_open[entering] or not state.movable[entering]:
            continue
        change, scale = _price_move(state, entering)
        leaving, least = -1, 0.0 if state.count_is_free else np.inf
        for j in range(len(state.fixed)):
            if state.is_open[j] and state.movable[j] and state.loss[j] < least:
                leaving, least = j, state.loss[j]
        if change + least < -1e-10 * (scale + abs(least)) and (
            entering >= 0 or state.count_is_free
        ):
            if leaving >= 0:
                state.is_open[leaving] = False
            if entering >= 0:
                state.is_open[entering] = True
            update_nearest(state, entering, leaving)
            moves += 1
    return moves


@kernel
def _price_move(state: Interchange, entering: int) -> tuple[float, float]:
    """The change from opening a site, and in `loss` the further change from closing each other."""
    for j in range(len(state.fixed)):
        state.loss[j] = -state.fixed[j]
    change = state.fixed[entering] if entering >= 0 else 0.0
    scale = change
    for i in range(len(state.demand)):
        rate = state.cost[entering, i] + state.unit[entering] if entering >= 0 else np.inf
        scale += state.demand[i] * state.rates[0, i]
        if rate < state.rates[0, i]:
            change += state.demand[i] * (rate - state.rates[0, i])
        else:
            state.loss[state.nearest[0, i]] += state.demand[i] * (
                min(rate, state.rates[1, i]) - state.rates[0, i]
            )
    return change, scale


@kernel
def update_nearest(state: Interchange, entered: int, left: int) -> None:
    """Find the two cheapest sites again, for the customers that a move concerns."""
    nearest, rates = state.nearest, state.rates
    for i in range(len(state.demand)):
        first, last = max(entered, 0), entered + 1
        lost = left >= 0 and (nearest[0, i] == left or nearest[1, i] == left)
        if lost or nearest[0, i] < 0:
            nearest[0, i] = nearest[1, i] = -1
            rates[0, i] = rates[1, i] = np.inf
            first, last = 0, len(state.fixed)
        for j in range(first, last):
            if state.is_open[j]:
                rate = state.cost[j, i] + state.unit[j]
                if rate < rates[0, i]:
                    nearest[1, i], rates[1, i] = nearest[0, i], rates[0, i]
                    nearest[0, i], rates[0, i] = j, rate
                elif rate < rates[1, i]:
                    nearest[1, i], rates[1, i] = j, rate
