"""Weights: the customers' demands as small whole numbers, by which paths are tabulated."""

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.routing.arrays import RoutingArrays


def whole_weights(data: RoutingArrays, vehicle_weight: int) -> Ints:
    """The weights, in about so many parts of a vehicle. Small whole demands keep their ratios."""
    demand, unit = data.demand, data.fleet.capacity.max() / vehicle_weight
    if (demand == demand.round()).all():
        unit = max(unit, float(np.gcd.reduce(demand.astype(np.int64))))
    return np.maximum(1, np.floor(demand / unit)).astype(np.int64)  # type: ignore[no-any-return]


def heaviest_load(weights: Ints, demand: Floats, capacity: float) -> int:
    """A bound on the weight of any load that fits, by the continuous knapsack."""
    order = np.argsort(demand / weights, kind="stable")
    taken = ((capacity - demand[order].cumsum()) / demand[order] + 1).clip(0, 1)
    return int(taken @ weights[order] + 1e-6)
