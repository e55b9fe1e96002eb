"""The cover problem: one option per facility, to cover total demand and keep to a count.

Option 0 is 'closed', at no value and no capacity.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.solving.kernels.jit import kernel
from scnd_cli.solving.kernels.knapsack import critical_rate

_MOST_STEPS = 40


class Cover(NamedTuple):
    """A cover problem. Its arrays are by facility and option."""

    allowed: Bools
    capacity: Floats
    demand: float
    fewest: int  # Open facilities.
    most: int
    configurations: Ints  # Out: row 0 meets demand, row 1 may fall short, row 2 is scratch.
    scratch: Floats


def make_cover(allowed: Bools, capacity: Floats, demand: float, fewest: int, most: int) -> Cover:
    shape = (3, len(allowed))
    return Cover(
        allowed, capacity, demand, fewest, most, np.zeros(shape, np.int64), np.zeros(shape)
    )


@kernel
def solve_cover(cover: Cover, value: Floats) -> tuple[float, float, float, float]:
    """The least total value, with the cover relaxed to its LP.

    Returns that value (infinite if demand cannot be covered), the duals of capacity and of the
    count, and the weight of configuration 0 in the optimal mix of configurations 0 and 1.
    """
    high, low, trial = cover.configurations[0], cover.configurations[1], cover.configurations[2]
    low_value, low_capacity, opening = _configure(cover, value, 1.0, 0.0, low)
    if low_capacity >= cover.demand:
        _copy(low, high)
        return low_value, 0.0, opening, 1.0
    high_value, high_capacity, _ = _configure(cover, value, 0.0, 1.0, high)
    if high_capacity < cover.demand:
        return np.inf, 0.0, 0.0, 1.0
    bound, price = low_value, 0.0
    # Each configuration is a line over the price: go to where the two meet.
    for _ in range(_MOST_STEPS):
        price = max(0.0, (high_value - low_value) / (high_capacity - low_capacity))
        meeting = low_value + price * (cover.demand - low_capacity)
        total, capacity, opening = _configure(cover, value, 1.0, price, trial)
        bound = total + price * (cover.demand - capacity)
        if bound >= meeting - 1e-12 * (abs(low_value) + abs(high_value)):
            break
        if capacity >= cover.demand:
            high_value, high_capacity = total, capacity
            _copy(trial, high)
        else:
            low_value, low_capacity = total, capacity
            _copy(trial, low)
    return bound, price, opening, (cover.demand - low_capacity) / (high_capacity - low_capacity)


@kernel
def _copy(source: Ints, target: Ints) -> None:
    for j in range(len(source)):
        target[j] = source[j]


@kernel
def _configure(
    cover: Cover, value: Floats, weight: float, price: float, configuration: Ints
) -> tuple[float, float, float]:
    """Minimise weight x value - price x capacity under the count.

    Returns the solution's value, its capacity, and the dual of the count at which it is optimal.
    """
    allowed, capacity = cover.allowed, cover.capacity
    score, keys, ones = cover.scratch[0], cover.scratch[1], cover.scratch[2]
    forced = free = gaining = 0
    for j in range(len(configuration)):
        configuration[j], score[j] = 0, np.inf
        for option in range(1, allowed.shape[1]):
            if allowed[j, option]:
                own = weight * value[j, option] - price * capacity[j, option]
                if own < score[j]:
                    configuration[j], score[j] = option, own
        if not allowed[j, 0]:
            forced += 1
        elif configuration[j] > 0:
            keys[free], ones[free] = score[j], 1.0
            free += 1
            gaining += score[j] < 0
    wanted = min(max(gaining, cover.fewest - forced), cover.most - forced)
    threshold = 0.0
    if wanted != gaining:  # The score of the last one taken, or of the first one left.
        threshold = critical_rate(keys, ones, free, wanted + (0.5 if wanted < gaining else -0.5))[0]
    ties = wanted
    for j in range(len(configuration)):
        ties -= allowed[j, 0] and score[j] < threshold
    total = covered = 0.0
    for j in range(len(configuration)):
        if allowed[j, 0] and score[j] >= threshold:
            if score[j] == threshold and ties > 0:
                ties -= 1
            else:
                configuration[j] = 0
        if configuration[j] > 0:
            total += value[j, configuration[j]]
            covered += capacity[j, configuration[j]]
    return total, covered, threshold
