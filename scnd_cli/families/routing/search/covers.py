"""Covers: the sets of depots whose capacities hold all demand."""

import math

import numpy as np

from scnd_cli.core.tables import Bools, Floats
from scnd_cli.families.routing.arrays import RoutingArrays, fewest_bins

_MOST_UNITS, _CELLS = 20_000, 1_000_000  # Of all demand; and of depots times units.


def cheapest_cover(data: RoutingArrays, value: Floats) -> Bools:
    """A set of depots whose values add up to no more than those of any cover.

    It is the dearer of two relaxations: enough depots by number, or by capacities rounded up.
    """
    counted: Bools = value < 0
    counted[np.argsort(value)[: fewest_bins(data.depots.capacity, data.total_demand)]] = True
    if data.depots.capacity[counted].sum() >= data.total_demand:
        return counted
    packed = _knapsack_cover(data, value)
    return packed if value[packed].sum() > value[counted].sum() else counted


def _knapsack_cover(data: RoutingArrays, value: Floats) -> Bools:
    """By dynamic programming over units of demand. Without any cover, only the gainful depots."""
    capacity = data.depots.capacity.clip(max=data.total_demand)
    unit = data.total_demand / min(_MOST_UNITS, max(1, _CELLS // len(value)))
    if (data.demand == data.demand.round()).all():
        capacity, unit = np.floor(capacity), max(1.0, unit)
    units, opened = np.ceil(capacity / unit).astype(np.int64), value < 0
    need = max(0, math.ceil(data.total_demand / unit * (1 - 1e-12)) - int(units[opened].sum()))
    least, choices = np.append(0.0, np.full(need, np.inf)), []
    for depot in np.flatnonzero(~opened):
        held = min(units[depot], need)
        with_it = value[depot] + np.append(np.zeros(held), least[: need + 1 - held])
        choices.append((depot, with_it < least))
        least = np.minimum(least, with_it)
    for depot, is_better in reversed(choices):
        if is_better[need]:
            opened[depot], need = True, max(0, need - units[depot])
    return opened
