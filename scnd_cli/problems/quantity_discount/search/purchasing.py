"""The choice of lines for given loads: a small uncapacitated location problem, by local search."""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.solving.kernels.jit import kernel

_BEST, _SECOND, _LOSS = range(3)


class Purchases(NamedTuple):
    """One period's choice of lines: their prices and charges, and the open sites' loads."""

    landed: Floats
    charge: Floats
    sites: Ints
    load: Floats


@kernel
def choose_lines(purchases: Purchases, line: Ints, work: Floats, spare: Ints, used: Bools) -> bool:
    """Improve `line`, the line of each of the sites. Returns whether that saved anything.

    A move adds one line, and then drops each that is no longer worth its charge.
    """
    charge, sites = purchases.charge, purchases.sites
    first = _cost(purchases, line, used)
    best = _add_and_drop(purchases, line, 0, work, used)
    candidate = idle = 0
    while idle < len(charge):
        candidate, idle = (candidate + 1) % len(charge), idle + 1
        if _most_saved(purchases, line, candidate, work) > 0:
            for n in range(len(sites)):
                spare[n] = line[n]
            cost = _add_and_drop(purchases, spare, candidate, work, used)
            if cost < best * (1 - 1e-12):
                best, idle = cost, 0
                for n in range(len(sites)):
                    line[n] = spare[n]
            _add_and_drop(purchases, line, 0, work, used)
    return best < first * (1 - 1e-12)


@kernel
def _cost(purchases: Purchases, line: Ints, used: Bools) -> float:
    landed, charge, sites, load = purchases
    total = 0.0
    for n in range(len(sites)):
        used[line[n]] = False
    for n in range(len(sites)):
        total += load[n] * landed[line[n], sites[n]] + (0.0 if used[line[n]] else charge[line[n]])
        used[line[n]] = True
    return total


@kernel
def _add_and_drop(purchases: Purchases, line: Ints, added: int, work: Floats, used: Bools) -> float:
    """Add a line, put each site on its cheapest, and drop the least useful while that pays."""
    landed, charge, sites, load = purchases
    for k in range(len(used)):
        used[k] = k == 0 or k == added
    for n in range(len(sites)):
        used[line[n]] = True
    while True:
        for n in range(len(sites)):
            work[_BEST, n] = work[_SECOND, n] = np.inf
        for k in range(len(used)):
            work[_LOSS, k] = 0.0
            for n in range(len(sites) if used[k] else 0):
                price = landed[k, sites[n]]
                work[_SECOND, n] = min(work[_SECOND, n], max(price, work[_BEST, n]))
                if price < work[_BEST, n]:
                    work[_BEST, n], line[n] = price, k
        for n in range(len(sites)):
            if line[n]:
                work[_LOSS, line[n]] += load[n] * (work[_SECOND, n] - work[_BEST, n])
        worst, saving = 0, 0.0
        for k in range(1, len(used)):
            if used[k] and k != added and charge[k] - work[_LOSS, k] > saving:
                worst, saving = k, charge[k] - work[_LOSS, k]
        if worst == 0:
            return _cost(purchases, line, used)
        used[worst] = False


@kernel
def _most_saved(purchases: Purchases, line: Ints, added: int, work: Floats) -> float:
    """What a move may save at most, from the prices that `_add_and_drop` has left in `work`."""
    landed, charge, sites, load = purchases
    gain: float = -charge[added]
    for n in range(len(sites)):
        if line[n] == added:
            return 0.0
        work[_LOSS, line[n]] = charge[line[n]]
    for n in range(len(sites)):
        price = landed[added, sites[n]]
        gain += load[n] * max(0.0, work[_BEST, n] - price)
        if line[n]:
            dearer = min(price, work[_SECOND, n]) - work[_BEST, n]
            work[_LOSS, line[n]] -= load[n] * max(0.0, dearer)
    for n in range(len(sites)):
        gain += max(0.0, work[_LOSS, line[n]])
        work[_LOSS, line[n]] = 0.0
    return gain
