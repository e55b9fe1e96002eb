"""The freight grid: the least cost at which a site can receive each quantity, duals included.

Point b of the grid stands for the quantity b x `width`, and pays the lowest rate of the cell that
begins there. So the line from one point to the next is nowhere above the true freight, whatever a
lane's breakpoints are.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.problems.delivery_delay.arrays import Arrays, least_quantities
from scnd_cli.solving.kernels.jit import kernel, summing_kernel

_BREAKPOINTS_SAMPLED = 200


class FreightGrid(NamedTuple):
    """The lanes' costs on the grid. A lane that must reach a step is forced, and any other free."""

    width: float
    least: Floats  # By site, supplier and step: the quantity that reaches it.
    cost: Floats  # By site, supplier and point, under the node's limits.
    step: Ints  # Likewise: the step that the point pays.
    dual_cost: Floats  # By supplier and point: what a shipment pays for the cells that it fills.
    # Of the latest site, by point:
    free: Floats  # The cheapest single free lane.
    stages: Floats  # The least cost by free lanes, then with each forced lane added in turn.
    total: Floats  # The last of those.


def make_grid(data: Arrays, fewest_cells: int, most_cells: int) -> FreightGrid:
    least, top = least_quantities(data), float(data.capacity.max()) * CAPACITY_FACTOR
    width = _aligned_width(least[(least > 0) & (least <= top)], top, fewest_cells, most_cells)
    (sites, suppliers, _), points = least.shape, int(top / width) + 2
    return FreightGrid(
        width=width,
        least=least,
        cost=np.zeros((sites, suppliers, points)),
        step=np.zeros((sites, suppliers, points), np.int64),
        dual_cost=np.zeros((suppliers, points)),
        free=np.zeros(points),
        stages=np.zeros((suppliers + 1, points)),
        total=np.zeros(points),
    )


def _aligned_width(breakpoints: Floats, top: float, fewest: int, most: int) -> float:
    """A breakpoint counts as if it stood at the point below it, so put points just below them."""
    sample = np.sort(breakpoints)[:: 1 + len(breakpoints) // _BREAKPOINTS_SAMPLED]
    widths = np.unique(sample[:, None] / np.arange(1, most + 1)) * (1 - 1e-8)
    widths = widths[(widths >= top / most) & (widths <= top / fewest)]
    widths = np.append(widths, top / most)
    loss = (sample % widths[:, None]).sum(axis=1) + 0.01 * (1 + len(sample)) * widths
    return float(widths[loss.argmin()])


@kernel
def limit_lanes(data: Arrays, grid: FreightGrid, lowest: Ints, highest: Ints) -> None:
    """Price the points, given the steps between which each lane must end."""
    steps = grid.least.shape[2]
    for j in range(lowest.shape[0]):
        for i in range(lowest.shape[1]):
            step, top, least = lowest[j, i], highest[j, i], grid.least[j, i]
            end = least[top + 1] if top + 1 < steps else np.inf
            most = min(data.supply[i] * CAPACITY_FACTOR, end)
            for b in range(len(grid.total)):
                while step < top and least[step + 1] < (b + 1) * grid.width:
                    step += 1
                near = least[step] < (b + 1) * grid.width and (b - 1) * grid.width < most
                cost = data.rates[j, i, step] * b * grid.width
                grid.cost[j, i, b], grid.step[j, i, b] = cost if near else np.inf, step


@summing_kernel
def price_lanes(grid: FreightGrid, site: int, lowest: Ints, room: float) -> float:
    """Sets `total` up to the first point past the room. Returns the forced lanes' least load."""
    points, free, total = min(int(room / grid.width) + 2, len(grid.free)), grid.free, grid.total
    for b in range(len(total)):
        free[b] = total[b] = np.inf
    for i in range(len(lowest)):
        cost, dual_cost = grid.cost[site, i], grid.dual_cost[i]
        for b in range(points if lowest[i] == 0 else 0):
            free[b] = min(free[b], cost[b] + dual_cost[b])
    total[0] = 0.0
    for q in range(points - 1):
        _extend(total[q + 1 : points], total[q], free[1:])
    stage, committed = 0, 0.0
    for i in range(len(lowest)):
        if lowest[i] > 0:
            before = grid.stages[stage]
            for q in range(points):
                before[q], total[q] = total[q], np.inf
            for b in range(points):
                _extend(total[b:points], grid.cost[site, i, b] + grid.dual_cost[i, b], before)
            stage, committed = stage + 1, committed + grid.least[site, i, lowest[i]]
    for q in range(points):
        grid.stages[stage, q] = total[q]
    return committed


@summing_kernel
def _extend(least: Floats, cost: float, others: Floats) -> None:
    for q in range(len(least) if cost < np.inf else 0):
        least[q] = min(least[q], cost + others[q])


@kernel
def freight(grid: FreightGrid, load: float) -> float:
    """A lower bound on the cost of this load: a mix of the two points around it."""
    low = int(load / grid.width)
    part = load / grid.width - low
    below, above = grid.total[low], grid.total[min(low + 1, len(grid.total) - 1)]
    if below == np.inf or above == np.inf:
        return float(below) if part < 1e-12 else float(above) if part > 1 - 1e-12 else np.inf
    return float((1 - part) * below + part * above)


@kernel
def trace_lanes(grid: FreightGrid, site: int, lowest: Ints, point: int, found: Ints) -> int:
    """Lists the lanes behind `total[point]` as rows of supplier and size. Returns their number."""
    stage = count = 0
    for i in range(len(lowest)):
        stage += lowest[i] > 0
    for i in range(len(lowest) - 1, -1, -1):
        if lowest[i] > 0:
            stage, size, least = stage - 1, 0, np.inf
            for b in range(point + 1):
                cost = grid.cost[site, i, b] + grid.dual_cost[i, b] + grid.stages[stage, point - b]
                size, least = (b, cost) if cost < least else (size, least)
            found[count, 0], found[count, 1] = i, size
            point, count = point - size, count + 1
    while point > 0:
        size, least, supplier = point, np.inf, 0
        for b in range(point, 0, -1):
            cost = grid.free[b] + grid.stages[0, point - b]
            size, least = (b, cost) if cost < least * (1 - 1e-12) else (size, least)
        for i in range(len(lowest)):
            cost = grid.cost[site, i, size] + grid.dual_cost[i, size]
            if lowest[i] == 0 and cost == grid.free[size]:
                supplier = i
        found[count, 0], found[count, 1] = supplier, size
        point, count = point - size, count + 1
    return count
