"""The cheapest way for a site to receive each quantity on a grid, tolls included.

Point b of the grid stands for the quantity b x `width`, and pays the lowest rate of the cell that
begins there. So the line from one point to the next is nowhere above the true freight, whatever a
lane's breakpoints are.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.network.facility_options import ROUNDING
from scnd_cli.problems.delivery_delay.arrays import Arrays, least_quantities
from scnd_cli.solving.kernels.jit import kernel, summing_kernel

_FEWEST_CELLS, _MOST_CELLS = 24, 40
_BREAKPOINTS_SAMPLED = 200


class Lanes(NamedTuple):
    """A lane is bound if the node makes it reach a step, and otherwise free."""

    width: float
    least: Floats  # By site, supplier and step: the quantity that reaches it.
    cost: Floats  # By site, supplier and point, under the node's limits.
    step: Ints  # Likewise: the step that the point pays.
    toll: Floats  # By supplier and point.
    # Of the latest site, by point:
    free: Floats  # The cheapest single free lane.
    stages: Floats  # The least cost by free lanes, then with each bound lane added in turn.
    total: Floats  # The last of those.


def make_lanes(data: Arrays) -> Lanes:
    least, top = least_quantities(data), float(data.capacity.max()) * ROUNDING
    width = _aligned_width(least[(least > 0) & (least <= top)], top)
    (sites, suppliers, _), points = least.shape, int(top / width) + 2
    return Lanes(
        width=width,
        least=least,
        cost=np.zeros((sites, suppliers, points)),
        step=np.zeros((sites, suppliers, points), np.int64),
        toll=np.zeros((suppliers, points)),
        free=np.zeros(points),
        stages=np.zeros((suppliers + 1, points)),
        total=np.zeros(points),
    )


def _aligned_width(breakpoints: Floats, top: float) -> float:
    """A breakpoint counts as if it stood at the point below it, so put points just below them."""
    sample = np.sort(breakpoints)[:: 1 + len(breakpoints) // _BREAKPOINTS_SAMPLED]
    widths = np.unique(sample[:, None] / np.arange(1, _MOST_CELLS + 1)) * (1 - 1e-8)
    widths = widths[(widths >= top / _MOST_CELLS) & (widths <= top / _FEWEST_CELLS)]
    widths = np.append(widths, top / _MOST_CELLS)
    loss = (sample % widths[:, None]).sum(axis=1) + 0.01 * (1 + len(sample)) * widths
    return float(widths[loss.argmin()])


@kernel
def limit_lanes(data: Arrays, lanes: Lanes, lowest: Ints, highest: Ints) -> None:
    """Price the points, given the steps between which each lane must end."""
    steps = lanes.least.shape[2]
    for j in range(lowest.shape[0]):
        for i in range(lowest.shape[1]):
            step, top, least = lowest[j, i], highest[j, i], lanes.least[j, i]
            most = min(data.supply[i] * ROUNDING, least[top + 1] if top + 1 < steps else np.inf)
            for b in range(len(lanes.total)):
                while step < top and least[step + 1] < (b + 1) * lanes.width:
                    step += 1
                near = least[step] < (b + 1) * lanes.width and (b - 1) * lanes.width < most
                cost = data.rates[j, i, step] * b * lanes.width
                lanes.cost[j, i, b], lanes.step[j, i, b] = cost if near else np.inf, step


@summing_kernel
def price_lanes(lanes: Lanes, j: int, lowest: Ints, room: float) -> float:
    """Sets `total` up to the first point beyond the room. Returns the bound lanes' least load."""
    points, free, total = min(int(room / lanes.width) + 2, len(lanes.free)), lanes.free, lanes.total
    for b in range(len(total)):
        free[b] = total[b] = np.inf
    for i in range(len(lowest)):
        cost, toll = lanes.cost[j, i], lanes.toll[i]
        for b in range(points if lowest[i] == 0 else 0):
            free[b] = min(free[b], cost[b] + toll[b])
    total[0] = 0.0
    for q in range(points - 1):
        _extend(total[q + 1 : points], total[q], free[1:])
    stage, committed = 0, 0.0
    for i in range(len(lowest)):
        if lowest[i] > 0:
            before = lanes.stages[stage]
            for q in range(points):
                before[q], total[q] = total[q], np.inf
            for b in range(points):
                _extend(total[b:points], lanes.cost[j, i, b] + lanes.toll[i, b], before)
            stage, committed = stage + 1, committed + lanes.least[j, i, lowest[i]]
    for q in range(points):
        lanes.stages[stage, q] = total[q]
    return committed


@summing_kernel
def _extend(least: Floats, cost: float, others: Floats) -> None:
    for q in range(len(least) if cost < np.inf else 0):
        least[q] = min(least[q], cost + others[q])


@kernel
def freight(lanes: Lanes, load: float) -> float:
    """A lower bound on the cost of this load: a mix of the two points around it."""
    low = int(load / lanes.width)
    part = load / lanes.width - low
    below, above = lanes.total[low], lanes.total[min(low + 1, len(lanes.total) - 1)]
    if below == np.inf or above == np.inf:
        return float(below) if part < 1e-12 else float(above) if part > 1 - 1e-12 else np.inf
    return float(below + part * (above - below))


@kernel
def trace_lanes(lanes: Lanes, j: int, lowest: Ints, point: int, found: Ints) -> int:
    """Lists the lanes behind `total[point]` as rows of supplier and size. Returns their number."""
    stage = count = 0
    for i in range(len(lowest)):
        stage += lowest[i] > 0
    for i in range(len(lowest) - 1, -1, -1):
        if lowest[i] > 0:
            stage, size, least = stage - 1, 0, np.inf
            for b in range(point + 1):
                cost = lanes.cost[j, i, b] + lanes.toll[i, b] + lanes.stages[stage, point - b]
                size, least = (b, cost) if cost < least else (size, least)
            found[count, 0], found[count, 1] = i, size
            point, count = point - size, count + 1
    while point > 0:
        size, least, supplier = point, np.inf, 0
        for b in range(point, 0, -1):
            cost = lanes.free[b] + lanes.stages[0, point - b]
            size, least = (b, cost) if cost < least * (1 - 1e-12) else (size, least)
        for i in range(len(lowest)):
            if lowest[i] == 0 and lanes.cost[j, i, size] + lanes.toll[i, size] == lanes.free[size]:
                supplier = i
        found[count, 0], found[count, 1] = supplier, size
        point, count = point - size, count + 1
    return count
