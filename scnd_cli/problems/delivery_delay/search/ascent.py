"""The compiled loop that raises the Lagrangian bound.

It relaxes 'serve every customer', and the suppliers' capacities in a form that keeps shipments
whole. Each supplier has a price per unit for each cell of the grid, and a shipment pays the toll
of the cells that it fills. The supplier is credited the most toll that any set of shipments within
its capacity could pay. One price per supplier would let it serve 1.3 large shipments, all at the
lowest rate.

The multipliers are those of the customers, then those of each supplier's cells in turn.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.network.facility_options import ROUNDING
from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.search.lane_pricing import Lanes, trace_lanes
from scnd_cli.problems.delivery_delay.search.site_pricing import Pricing, price_site
from scnd_cli.solving.kernels.jit import kernel, summing_kernel
from scnd_cli.solving.kernels.volume import BOUND, DONE, Volume, advance

MOST_POINTS = 200  # A supplier that holds more gets one price for all cells.
_TRIES_PER_SLICE = 5_000_000
_ROUNDOFF = 1e-12  # Prices can grow so large that the sums' rounding would pass for a bound.


class Primal(NamedTuple):
    """A solution of the subproblems, or an average of many. All are by site first."""

    options: Floats
    shares: Floats  # Of customers.
    flow: Floats  # By supplier, in cells.
    steps: Floats  # By supplier and step, in one axis: whether the lane ends in that step.


class Workings(NamedTuple):
    latest: Primal
    used: Floats  # The shipments by supplier and point, less those that the supplier is credited.
    regret: Floats  # By site and option: how much it would add to the bound.
    found: Ints  # The latest site's lanes.
    credit: Floats  # By total.
    last: Ints  # The size of a shipment among those that earn that credit.
    violation: Floats
    whole: bool = True  # Whether sites take whole customers, which is tighter and slower.


@kernel
def ascend(
    data: Arrays,
    lanes: Lanes,
    p: Pricing,
    w: Workings,
    mean: Primal,
    volume: Volume,
    iterations: int,
    cutoff: float,
    scale: float,
) -> None:
    """Iterate until the bound reaches the cutoff. Forbids each option that would take it there.

    `scale` is about a hundredth of the cost of a plan.
    """
    for _ in range(iterations):
        bound = evaluate(data, lanes, p, w, volume.trial, volume.size)
        best = max(bound, volume.state[BOUND])
        target = min(cutoff + 0.1 * scale, best + 10 * scale + 0.01 * abs(best))
        weight = advance(volume, bound, w.violation, target)
        for part in range(len(mean)):
            _blend(mean[part], w.latest[part], weight)
        if best >= cutoff:
            volume.state[DONE] = 1
        if volume.state[DONE] or p.tries[0] > _TRIES_PER_SLICE:
            return
        for j in range(w.regret.shape[0]):
            for option in range(w.regret.shape[1]):
                if bound + w.regret[j, option] >= cutoff:
                    p.allowed[j, option] = False


@summing_kernel
def _blend(mean: Floats, latest: Floats, weight: float) -> None:
    """Leaves `latest` at zero for the next iteration."""
    for j in range(mean.shape[0]):
        row, new = mean[j], latest[j]
        for k in range(len(row)):
            row[k], new[k] = row[k] + weight * (new[k] + 1e-30 - row[k]), 0.0  # Never subnormal.


@kernel
def evaluate(
    data: Arrays, lanes: Lanes, p: Pricing, w: Workings, price: Floats, size: Floats
) -> float:
    """The bound at these prices. Adds the solution to `w.latest`, and sets `w.violation`."""
    customers, cells, bound = len(data.demand), lanes.toll.shape[1] - 1, 0.0
    for k in range(customers):
        bound += data.demand[k] * (price[k] - _ROUNDOFF * abs(price[k]))
        w.violation[k] = 1.0
    for i in range(len(data.supply)):
        w.used[i, 0] = 0.0
        for b in range(cells):
            lanes.toll[i, b + 1] = lanes.toll[i, b] + lanes.width * price[customers + i * cells + b]
            w.used[i, b + 1] = 0.0
    for j in range(len(p.allowed)):
        bound += _add_site(data, lanes, p, w, j, price)
    for i in range(len(data.supply)):
        rows = slice(customers + i * cells, customers + (i + 1) * cells)
        held = data.supply[i] * ROUNDING / lanes.width
        bound -= (1 + _ROUNDOFF) * _add_supplier(
            w, lanes.toll[i], w.used[i], held, lanes.width / size[rows][0], w.violation[rows]
        )
    return bound


@kernel
def _add_site(data: Arrays, lanes: Lanes, p: Pricing, w: Workings, j: int, price: Floats) -> float:
    option = price_site(data, p, lanes, j, price, w.whole)
    for other in range(len(p.value)):
        w.regret[j, other] = p.value[other] - p.value[option]
    w.latest.options[j, option] = 1.0
    if option > 0:
        for k in range(len(data.demand)):
            w.latest.shares[j, k] = p.shares[option, k]
            w.violation[k] -= p.shares[option, k]
        low = int(p.load[option] / lanes.width)
        part = p.load[option] / lanes.width - low
        for point, weight in ((low, 1 - part), (low + 1, part)):
            count = trace_lanes(lanes, j, p.lowest[j], point, w.found) if weight > 1e-7 else 0
            for lane in range(count):
                i, size = w.found[lane, 0], w.found[lane, 1]
                w.used[i, size] += weight
                w.latest.flow[j, i] += weight * size
                w.latest.steps[j, i * lanes.least.shape[2] + lanes.step[j, i, size]] += weight
    return float(p.value[option])


@kernel
def _add_supplier(
    w: Workings, toll: Floats, used: Floats, held: float, scale: float, violation: Floats
) -> float:
    """The credit of a supplier that holds so many cells. Sets the violations of its rows."""
    pooled = held >= MOST_POINTS
    credit = held * toll[1] if pooled else _pack(w, toll, used, held)
    filled = total = 0.0
    for b in range(len(violation) - 1, -1, -1):
        filled += used[b + 1]
        total += filled
        violation[b] = scale * filled
    for b in range(len(violation) if pooled else 0):
        violation[b] = scale * (total - held) / len(violation)
    return float(credit)


@kernel
def _pack(w: Workings, toll: Floats, used: Floats, held: float) -> float:
    """An unbounded knapsack. Tolls are linear in a cell, so all but one shipment end on points."""
    whole, part, cells = int(held), held - int(held), len(toll) - 1
    w.credit[0] = 0.0
    for total in range(1, whole + 1):
        most, last = -np.inf, 1
        for b in range(1, min(cells, total) + 1):
            if w.credit[total - b] + toll[b] >= most:
                most, last = w.credit[total - b] + toll[b], b
        w.credit[total], w.last[total] = most, last
    most, odd = -np.inf, 0
    for b in range(min(cells - 1, whole) + 1):
        credit = w.credit[whole - b] + toll[b] + part * (toll[b + 1] - toll[b])
        if credit >= most:
            most, odd = credit, b
    used[odd] -= 1 - part
    used[odd + 1] -= part
    left = whole - odd
    while left > 0:
        used[w.last[left]] -= 1
        left -= w.last[left]
    return float(most)
