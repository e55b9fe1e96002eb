"""Each facility picks one option, so that together they cover demand and keep to a count.

Option 0 is 'closed', at no value and no capacity.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.solving.kernels.jit import kernel
from scnd_cli.solving.kernels.knapsack import critical_rate

_MOST_STEPS = 40


class Choice(NamedTuple):
    """The arrays are by facility and option."""

    allowed: Bools
    capacity: Floats
    demand: float
    fewest: int  # Open facilities.
    most: int
    picks: Ints  # Out: row 0 covers demand, row 1 may fall short, row 2 is scratch.
    scratch: Floats


def make_choice(allowed: Bools, capacity: Floats, demand: float, fewest: int, most: int) -> Choice:
    shape = (3, len(allowed))
    return Choice(
        allowed, capacity, demand, fewest, most, np.zeros(shape, np.int64), np.zeros(shape)
    )


@kernel
def choose(choice: Choice, value: Floats) -> tuple[float, float, float, float]:
    """The least total value, with the cover relaxed to its LP.

    Returns that value (infinite if demand cannot be covered), the prices of capacity and of being
    open, and the weight of pick 0 in the optimal mix of picks 0 and 1.
    """
    picks = choice.picks
    low_value, low_capacity, opening = _pick(choice, value, 1.0, 0.0, picks[1])
    if low_capacity >= choice.demand:
        _copy(picks[1], picks[0])
        return low_value, 0.0, opening, 1.0
    high_value, high_capacity, _ = _pick(choice, value, 0.0, 1.0, picks[0])
    if high_capacity < choice.demand:
        return np.inf, 0.0, 0.0, 1.0
    bound, price = low_value, 0.0
    for _ in range(_MOST_STEPS):  # Each pick is a line over the price: go to where the two meet.
        price = max(0.0, (high_value - low_value) / (high_capacity - low_capacity))
        meeting = low_value + price * (choice.demand - low_capacity)
        total, capacity, opening = _pick(choice, value, 1.0, price, picks[2])
        bound = total + price * (choice.demand - capacity)
        if bound >= meeting - 1e-12 * (abs(low_value) + abs(high_value)):
            break
        if capacity >= choice.demand:
            high_value, high_capacity = total, capacity
            _copy(picks[2], picks[0])
        else:
            low_value, low_capacity = total, capacity
            _copy(picks[2], picks[1])
    return bound, price, opening, (choice.demand - low_capacity) / (high_capacity - low_capacity)


@kernel
def _copy(source: Ints, target: Ints) -> None:
    for j in range(len(source)):
        target[j] = source[j]


@kernel
def _pick(
    choice: Choice, value: Floats, weight: float, price: float, pick: Ints
) -> tuple[float, float, float]:
    """Minimise weight x value - price x capacity under the count.

    Returns the pick's value, its capacity, and the price of being open at which it is optimal.
    """
    allowed, capacity = choice.allowed, choice.capacity
    score, keys, ones = choice.scratch[0], choice.scratch[1], choice.scratch[2]
    forced = free = gaining = 0
    for j in range(len(pick)):
        pick[j], score[j] = 0, np.inf
        for option in range(1, allowed.shape[1]):
            if allowed[j, option]:
                own = weight * value[j, option] - price * capacity[j, option]
                if own < score[j]:
                    pick[j], score[j] = option, own
        if not allowed[j, 0]:
            forced += 1
        elif pick[j] > 0:
            keys[free], ones[free] = score[j], 1.0
            free += 1
            gaining += score[j] < 0
    wanted = min(max(gaining, choice.fewest - forced), choice.most - forced)
    threshold = 0.0
    if wanted != gaining:  # The score of the last one taken, or of the first one left.
        threshold = critical_rate(keys, ones, free, wanted + (0.5 if wanted < gaining else -0.5))[0]
    ties = wanted
    for j in range(len(pick)):
        ties -= allowed[j, 0] and score[j] < threshold
    total = covered = 0.0
    for j in range(len(pick)):
        if allowed[j, 0] and score[j] >= threshold:
            if score[j] == threshold and ties > 0:
                ties -= 1
            else:
                pick[j] = 0
        if pick[j] > 0:
            total += value[j, pick[j]]
            covered += capacity[j, pick[j]]
    return total, covered, threshold
