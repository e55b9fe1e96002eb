"""What stock and whole plans cost, for the methods."""

import math

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.location_inventory.arrays import Model
from scnd_cli.problems.location_inventory.instance import TIE
from scnd_cli.solving.kernels.jit import kernel

SLICE = 3_000_000  # The steps after which a kernel returns, so that Python can read the clock.
GAIN = 1 - 1e-12  # A cost has improved if it is below this part of what it was.


@kernel
def stock_cost(model: Model, site: int, pooled: Floats) -> float:
    items = model.rank.shape[1]
    cost, least = 0.0, math.inf
    for t in range(2 * items):
        cost += model.weight[site, t] * math.sqrt(max(0.0, pooled[t]))
    for k in range(items):
        if pooled[k] > 0:
            least = min(least, model.rank[site, k] / pooled[k])
    for k in range(items):
        if pooled[k] > 0 and model.rank[site, k] / pooled[k] <= least * (1 + TIE):
            return cost + float(model.surcharge[site, k]) * math.sqrt(pooled[k])
    return cost


@kernel
def pool(model: Model, group_of: Ints, group: int, pooled: Floats) -> None:
    """Sum a group's sizes afresh. Subtracting could leave a trace of an item that has left."""
    for t in range(len(pooled)):
        pooled[t] = 0.0
    for i in range(len(group_of)):
        if group_of[i] == group:
            for t in range(len(pooled)):
                pooled[t] += model.size[i, t]


@kernel
def plan_cost(model: Model, sites: Ints, serving: Ints, pooled: Floats, stock: Floats) -> float:
    """Also fills in each open site's pooled sizes and stock cost."""
    cost = 0.0
    for j in sites:
        for t in range(pooled.shape[1]):
            pooled[j, t] = 0.0
    for i in range(len(serving)):
        cost += model.lane[serving[i], i]
        for t in range(pooled.shape[1]):
            pooled[serving[i], t] += model.size[i, t]
    for j in sites:
        stock[j] = stock_cost(model, j, pooled[j])
        cost += model.fixed[j] + stock[j]
    return cost
