"""The kernels that evaluate the Lagrangian bound and raise it.

They relax 'serve every customer', and the suppliers' capacities in a form that keeps shipments
whole. Each supplier has a dual for each cell of the grid, and a shipment pays the duals of the
cells that it fills. The supplier is credited the most that any set of shipments within its capacity
could pay. One dual per supplier would let it serve 1.3 large shipments, all at the lowest rate.

The duals are those of the customers, then those of each supplier's cells in turn.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR, ROUND_OFF
from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.search.freight_grid import trace_lanes
from scnd_cli.problems.delivery_delay.search.site_pricing import SitePricing, price_site
from scnd_cli.solving.kernels.jit import kernel, summing_kernel
from scnd_cli.solving.kernels.volume import BOUND, DONE, Volume, advance

_MOST_POINTS = 200  # A supplier that holds more gets one dual for all cells.
_TRIES_PER_SLICE = 5_000_000  # One iteration can take far longer than the one before.


class Primal(NamedTuple):
    """A solution of the subproblems, or an average of many. All are by site first."""

    options: Floats
    shares: Floats  # Of customers.
    flow: Floats  # By supplier, in cells.
    steps: Floats  # By supplier and step, in one axis: whether the lane ends in that step.


class AscentWorkspace(NamedTuple):
    """The arrays that an ascent writes."""

    pricing: SitePricing
    latest: Primal
    mean: Primal
    used: Floats  # The shipments by supplier and point, less those that the supplier is credited.
    reduced_cost: Floats  # By site and option: how much it would add to the bound.
    lanes: Ints  # Of the latest site.
    credit: Floats  # A supplier's, by the total of its shipments.
    last: Ints  # The size of a shipment among those that earn that credit.
    violation: Floats


def make_workspace(data: Arrays, pricing: SitePricing) -> AscentWorkspace:
    (suppliers, points), customers = pricing.grid.dual_cost.shape, len(data.demand)
    widths = data.allowed.shape[1], customers, suppliers, data.rates[0].size
    latest = Primal(*(np.zeros((len(data.allowed), width)) for width in widths))
    return AscentWorkspace(
        pricing=pricing,
        latest=latest,
        mean=latest,  # Each ascent brings its own.
        used=np.zeros((suppliers, points)),
        reduced_cost=np.zeros(data.allowed.shape),
        lanes=np.zeros((suppliers + points, 2), np.int64),
        credit=np.zeros(_MOST_POINTS),
        last=np.zeros(_MOST_POINTS, np.int64),
        violation=np.zeros(customers + suppliers * (points - 1)),
    )


@kernel
def ascend(
    data: Arrays, work: AscentWorkspace, volume: Volume, count: int, cutoff: float, scale: float
) -> None:
    """Up to `count` iterations. Forbids each option that would take the bound to the cutoff.

    `scale` is about a hundredth of the cost of a plan.
    """
    allowed, tries = work.pricing.allowed, work.pricing.core.tries
    tries[0] = 0
    for _ in range(count):
        bound = _evaluate(data, work, volume.trial, volume.size)
        best = max(bound, volume.state[BOUND])
        target = min(cutoff + 0.1 * scale, best + 10 * scale + 0.01 * abs(best))
        weight = advance(volume, bound, work.violation, target)
        for part in range(len(work.mean)):
            _blend(work.mean[part], work.latest[part], weight)
        if best >= cutoff or volume.state[DONE]:
            volume.state[DONE] = 1
            return
        for j in range(allowed.shape[0]):
            for option in range(allowed.shape[1]):
                if bound + work.reduced_cost[j, option] >= cutoff:
                    allowed[j, option] = False
        if tries[0] > _TRIES_PER_SLICE:
            return


@summing_kernel
def _blend(mean: Floats, latest: Floats, weight: float) -> None:
    """Leaves `latest` at zero for the next iteration."""
    for j in range(mean.shape[0]):
        row, new = mean[j], latest[j]
        for k in range(len(row)):
            row[k], new[k] = row[k] + weight * (new[k] + 1e-30 - row[k]), 0.0  # Never subnormal.


@kernel
def _evaluate(data: Arrays, work: AscentWorkspace, duals: Floats, size: Floats) -> float:
    """The bound at these duals. Adds the solution to `latest`, and sets `violation`."""
    dual_cost, width = work.pricing.grid.dual_cost, work.pricing.grid.width
    customers, cells, bound = len(data.demand), dual_cost.shape[1] - 1, 0.0
    for k in range(customers):
        bound += data.demand[k] * (duals[k] - ROUND_OFF * abs(duals[k]))
        work.violation[k] = 1.0
    for i in range(len(data.supply)):
        work.used[i, 0] = 0.0
        for b in range(cells):
            dual_cost[i, b + 1] = dual_cost[i, b] + width * duals[customers + i * cells + b]
            work.used[i, b + 1] = 0.0
    for j in range(len(data.allowed)):
        value = _add_site(data, work, j, duals)
        bound += value * (1 - ROUND_OFF if value > 0 else 1 + ROUND_OFF)
    for i in range(len(data.supply)):
        rows = slice(customers + i * cells, customers + (i + 1) * cells)
        held, scale = data.supply[i] * CAPACITY_FACTOR / width, width / size[rows][0]
        bound -= (1 + ROUND_OFF) * _add_supplier(work, i, held, scale, work.violation[rows])
    return bound


@kernel
def _add_site(data: Arrays, work: AscentWorkspace, site: int, duals: Floats) -> float:
    pricing, grid, latest = work.pricing, work.pricing.grid, work.latest
    option, lowest = price_site(data, pricing, site, duals), pricing.lowest[site]
    for other in range(len(pricing.value)):
        work.reduced_cost[site, other] = pricing.value[other] - pricing.value[option]
    latest.options[site, option] = 1.0
    if option > 0:
        for k in range(len(data.demand)):
            latest.shares[site, k] = pricing.shares[option, k]
            work.violation[k] -= pricing.shares[option, k]
        low = int(pricing.load[option] / grid.width)
        part = pricing.load[option] / grid.width - low
        for point, weight in ((low, 1 - part), (low + 1, part)):
            count = trace_lanes(grid, site, lowest, point, work.lanes) if weight > 1e-7 else 0
            for lane in range(count):
                i, size = work.lanes[lane, 0], work.lanes[lane, 1]
                work.used[i, size] += weight
                latest.flow[site, i] += weight * size
                latest.steps[site, i * grid.least.shape[2] + grid.step[site, i, size]] += weight
    return float(pricing.value[option])


@kernel
def _add_supplier(
    work: AscentWorkspace, supplier: int, held: float, scale: float, violation: Floats
) -> float:
    """The credit of a supplier that holds so many cells. Sets the violations of its rows."""
    dual_cost, used = work.pricing.grid.dual_cost[supplier], work.used[supplier]
    pooled = held >= _MOST_POINTS
    credit = held * dual_cost[1] if pooled else _pack(work, dual_cost, used, held)
    filled = total = 0.0
    for b in range(len(violation) - 1, -1, -1):
        filled += used[b + 1]
        total += filled
        violation[b] = scale * filled
    for b in range(len(violation) if pooled else 0):
        violation[b] = scale * (total - held) / len(violation)
    return float(credit)


@kernel
def _pack(work: AscentWorkspace, value: Floats, used: Floats, held: float) -> float:
    """An unbounded knapsack. Values are linear in a cell, so all but one item end on points."""
    full, part, cells = int(held), held - int(held), len(value) - 1
    work.credit[0] = 0.0
    for total in range(1, full + 1):
        most, last = -np.inf, 1
        for b in range(1, min(cells, total) + 1):
            if work.credit[total - b] + value[b] >= most:
                most, last = work.credit[total - b] + value[b], b
        work.credit[total], work.last[total] = most, last
    most, odd = -np.inf, 0
    for b in range(min(cells - 1, full) + 1):
        credit = work.credit[full - b] + value[b] + part * (value[b + 1] - value[b])
        if credit >= most:
            most, odd = credit, b
    used[odd] -= 1 - part
    used[odd + 1] -= part
    left = full - odd
    while left > 0:
        used[work.last[left]] -= 1
        left -= work.last[left]
    return float(most)
