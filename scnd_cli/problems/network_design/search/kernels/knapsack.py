"""The continuous knapsack of a site, solved by a threshold on its items' gain per weight.

The threshold is found by selection with the mean as pivot, whose passes vectorise.
"""

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.solving.kernels.jit import inlined_kernel, kernel, summing_kernel

# A packing takes the items whose gain is above HIGH, and this FRACTION of the others above LOW.
LOW, HIGH, FRACTION = range(3)


@summing_kernel
def _above(gain: Floats, weight: Floats, threshold: float) -> tuple[float, float]:
    """The weight and the total gain of the items above a threshold."""
    load = total = 0.0
    for i in range(len(gain)):
        taken = weight[i] if gain[i] > threshold else 0.0
        load += taken
        total += taken * gain[i]
    return load, total


@kernel
def pack(
    gain: Floats,
    weight: Floats,
    unit_cost: float,
    least: float,
    most: float,
    tolerance: float,
    packing: Floats,
) -> float:
    """An upper bound on the profit of a load from `least` to `most`, within a relative tolerance.

    It is -inf if the items weigh too little.
    """
    load, total = _above(gain, weight, unit_cost)
    packing[LOW], packing[HIGH], packing[FRACTION] = unit_cost, unit_cost, 0.0
    if least <= load <= most:
        return total - unit_cost * load
    if load > most:
        target, low_load, low_total, high_load, high_total = most, load, total, 0.0, 0.0
        packing[HIGH] = np.inf
    else:
        target, high_load, high_total, packing[LOW] = least, load, total, -np.inf
        low_load, low_total = _above(gain, weight, -np.inf)
        if low_load < least:
            return -np.inf
    while True:
        pivot = (low_total - high_total) / (low_load - high_load)
        reached = high_total + pivot * (target - high_load)
        load, total = _above(gain, weight, pivot)
        bound = total + pivot * (target - load)
        if not high_load < load < low_load or bound - reached <= tolerance * abs(bound):
            packing[FRACTION] = (target - high_load) / (low_load - high_load)
            return bound - unit_cost * target
        if load >= target:
            packing[LOW], low_load, low_total = pivot, load, total
        else:
            packing[HIGH], high_load, high_total = pivot, load, total


@inlined_kernel
def share_packed(gain: float, packing: Floats) -> float:
    return 1.0 if gain > packing[HIGH] else packing[FRACTION] if gain > packing[LOW] else 0.0
