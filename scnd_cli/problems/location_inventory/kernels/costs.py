"""The cost of a site's stock and of a whole plan, as the methods compute them."""

import math

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.location_inventory.arrays import InventoryData
from scnd_cli.problems.location_inventory.instance import TIE
from scnd_cli.solving.kernels.jit import kernel

SLICE = 3_000_000  # The steps after which a kernel returns, so that Python can read the clock.
IMPROVEMENT = 1 - 1e-12  # A cost has improved if it is below this part of what it was.


@kernel
def stock_cost(data: InventoryData, site: int, pooled: Floats) -> float:
    items = data.order_ratio.shape[1]
    cost, least = 0.0, math.inf
    for t in range(2 * items):
        cost += data.weight[site, t] * math.sqrt(max(0.0, pooled[t]))
    for k in range(items):
        if pooled[k] > 0:
            least = min(least, data.order_ratio[site, k] / pooled[k])
    for k in range(items):
        if pooled[k] > 0 and data.order_ratio[site, k] / pooled[k] <= least * (1 + TIE):
            return cost + float(data.surcharge[site, k]) * math.sqrt(pooled[k])
    return cost


@kernel
def pool(data: InventoryData, group_of: Ints, group: int, pooled: Floats) -> None:
    """Sum a group's moments afresh. Subtracting could leave a trace of an item that has left."""
    pooled[:] = 0.0
    for i in range(len(group_of)):
        if group_of[i] == group:
            for t in range(len(pooled)):
                pooled[t] += data.moments[i, t]


@kernel
def plan_cost(
    data: InventoryData, sites: Ints, serving: Ints, pooled: Floats, stock: Floats
) -> float:
    """Also fills in each open site's pooled moments and stock cost."""
    cost = 0.0
    for j in sites:
        pooled[j, :] = 0.0
    for i in range(len(serving)):
        cost += data.lane_cost[serving[i], i]
        for t in range(pooled.shape[1]):
            pooled[serving[i], t] += data.moments[i, t]
    for j in sites:
        stock[j] = stock_cost(data, j, pooled[j])
        cost += data.fixed_cost[j] + stock[j]
    return cost
