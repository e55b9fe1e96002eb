"""Opens, closes and swaps sites where capacity does not bind (Whitaker's fast interchange)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.network.facility_options import FacilityOptions
from scnd_cli.solving.kernels.jit import kernel

_LANES_PER_SLICE = 10_000_000


class Interchange(NamedTuple):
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
    cost: Floats, demand: Floats, menu: FacilityOptions, pick: Ints, check_clock: Callable[[], None]
) -> Ints:
    """A local optimum near a pick. A site that opens takes its option of least fixed cost."""
    if not np.isfinite(cost[pick > 0]).any(axis=0).all():
        return pick
    cheapest = 1 + np.where(menu.allowed, menu.fixed, np.inf)[:, 1:].argmin(axis=1)
    chosen = np.arange(len(pick)), np.where(pick > 0, pick, cheapest)
    state = Interchange(
        cost=cost,
        demand=demand,
        fixed=menu.fixed[chosen],
        unit=menu.unit[chosen],
        is_open=pick > 0,
        movable=menu.allowed[:, 0] & menu.allowed[chosen],
        count_is_free=menu.fewest < menu.most,
        nearest=np.full((2, len(demand)), -1),
        rates=np.full((2, len(demand)), np.inf),
        loss=np.zeros(len(pick)),
    )
    step, moves = max(1, _LANES_PER_SLICE // len(demand)), 1
    while moves:
        moves = 0
        for first in range(0, len(pick), step):
            check_clock()
            moves += _sweep(state, first, min(first + step, len(pick)))
    return np.where(state.is_open, chosen[1], 0)


@kernel
def _sweep(x: Interchange, first: int, last: int) -> int:
    """Try each of these sites once, and make every move that saves. Returns how many did."""
    _update(x, -1, -1)
    moves = 0
    for entering in range(first - 1, last):  # The extra first turn only closes a site.
        if entering < first:
            entering = -1
        elif x.is_open[entering] or not x.movable[entering]:
            continue
        change, scale = _price_move(x, entering)
        leaving, least = -1, 0.0 if x.count_is_free else np.inf
        for j in range(len(x.fixed)):
            if x.is_open[j] and x.movable[j] and x.loss[j] < least:
                leaving, least = j, x.loss[j]
        if change + least < -1e-10 * (scale + abs(least)) and (entering >= 0 or x.count_is_free):
            if leaving >= 0:
                x.is_open[leaving] = False
            if entering >= 0:
                x.is_open[entering] = True
            _update(x, entering, leaving)
            moves += 1
    return moves


@kernel
def _price_move(x: Interchange, entering: int) -> tuple[float, float]:
    """The change from opening a site, and in `loss` the further change from closing each other."""
    for j in range(len(x.fixed)):
        x.loss[j] = -x.fixed[j]
    change = x.fixed[entering] if entering >= 0 else 0.0
    scale = change
    for i in range(len(x.demand)):
        rate = x.cost[entering, i] + x.unit[entering] if entering >= 0 else np.inf
        scale += x.demand[i] * x.rates[0, i]
        if rate < x.rates[0, i]:
            change += x.demand[i] * (rate - x.rates[0, i])
        else:
            x.loss[x.nearest[0, i]] += x.demand[i] * (min(rate, x.rates[1, i]) - x.rates[0, i])
    return change, scale


@kernel
def _update(x: Interchange, entered: int, left: int) -> None:
    """Find the two cheapest sites again, for the customers that a move concerns."""
    for i in range(len(x.demand)):
        first, last = max(entered, 0), entered + 1
        if x.nearest[0, i] < 0 or (
            left >= 0 and (x.nearest[0, i] == left or x.nearest[1, i] == left)
        ):
            x.nearest[0, i] = x.nearest[1, i] = -1
            x.rates[0, i] = x.rates[1, i] = np.inf
            first, last = 0, len(x.fixed)
        for j in range(first, last):
            if x.is_open[j]:
                rate = x.cost[j, i] + x.unit[j]
                if rate < x.rates[0, i]:
                    x.nearest[1, i], x.rates[1, i] = x.nearest[0, i], x.rates[0, i]
                    x.nearest[0, i], x.rates[0, i] = j, rate
                elif rate < x.rates[1, i]:
                    x.nearest[1, i], x.rates[1, i] = j, rate
