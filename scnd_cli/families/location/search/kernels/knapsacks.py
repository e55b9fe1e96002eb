"""The knapsacks of the relaxation: what each option is worth when customers pay a unit price.

An option is a knapsack of customers. Few can win in any one iteration, so each holds only a lower
bound on its value, which is sharpened in stages for as long as the option looks the best:

STALE       last iteration's value, less the most that the new prices can add;
ROUGH       one pass, with last iteration's dual of capacity;
CONTINUOUS  the continuous knapsack's optimum;
BINARY      the 0-1 knapsack's optimum, under single sourcing.

A site that has a lane to every customer is priced in place. Of any other, the lanes that gain are
first gathered into a short row.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.location.search.kernels.cover import Cover, solve_cover
from scnd_cli.families.location.search.near_lanes import LaneRows
from scnd_cli.solving.kernels.jit import inlined_kernel, kernel, summing_kernel
from scnd_cli.solving.kernels.knapsack import binary_knapsack, critical_rate

STALE, ROUGH, CONTINUOUS, BINARY, TOO_HARD = range(5)
_MOST_PROBES = 6
_TABLE_CELLS = 40_000


class Knapsacks(NamedTuple):
    """The knapsacks of one tier, with what is known of their optima."""

    start: Ints  # The fields of `LaneRows`.
    customer: NDArray[np.uint32]
    cost: Floats
    demand: Floats
    final: int  # CONTINUOUS or BINARY.
    price: Floats  # The prices that the values are for.
    supply_dual: Floats  # What each site pays per unit, on top of its options' unit costs.
    # By site and option:
    fixed: Floats
    unit: Floats
    layer_dual: Floats  # Off the fixed cost.
    value: Floats
    stage: Ints
    split_value: Floats
    capacity_dual: Floats
    threshold: Floats  # Customers whose cost less price is below this are served in full,
    part: Floats  # and this fraction of those at it.
    drift: Floats  # How far the threshold has moved of late.
    taken: Bools  # By option and lane, at the stage BINARY.
    duals: Floats  # Of total capacity, and of the count of open facilities.
    row: Floats  # The cost, price and demand of the gathered lanes.
    gathered: Ints  # Those lanes; then their number, and their site.
    chosen: Bools  # By gathered lane.
    scratch: Floats
    order: Ints
    table: Floats


def make_knapsacks(
    lanes: LaneRows, demand: Floats, fixed: Floats, unit: Floats, *, single_source: bool
) -> Knapsacks:
    count = len(demand)
    return Knapsacks(
        start=lanes.start,
        customer=lanes.customer,
        cost=lanes.cost,
        demand=demand,
        final=BINARY if single_source else CONTINUOUS,
        price=np.zeros(count),
        supply_dual=np.zeros(len(fixed)),
        fixed=fixed,
        unit=unit,
        layer_dual=np.zeros(fixed.shape),
        value=np.zeros(fixed.shape),
        stage=np.full(fixed.shape, -1),
        split_value=np.zeros(fixed.shape),
        capacity_dual=np.zeros(fixed.shape),
        threshold=np.zeros(fixed.shape),
        part=np.zeros(fixed.shape),
        drift=np.zeros(fixed.shape),
        taken=np.zeros((fixed.shape[1], len(lanes.cost) * single_source), dtype=np.bool_),
        duals=np.zeros(2),
        row=np.empty((3, count + 1)),
        gathered=np.empty(count + 3, np.int64),
        chosen=np.empty(count, np.bool_),
        scratch=np.zeros((2, count + 1)),
        order=np.zeros(2 * count, np.int64),
        table=np.empty(_TABLE_CELLS * single_source),
    )


@inlined_kernel
def _row(sacks: Knapsacks, site: int) -> tuple[Floats, Floats, Floats]:
    """The cost, price and demand of a site's lanes: of all, or at least of those that gain."""
    first, last = sacks.start[site], sacks.start[site + 1]
    if last - first == len(sacks.demand):
        return sacks.cost[first:last], sacks.price, sacks.demand
    cost, price, demand, gathered = sacks.row[0], sacks.row[1], sacks.row[2], sacks.gathered
    if gathered[-1] != site:
        costs, customers, count = sacks.cost[first:last], sacks.customer[first:last], 0
        for lane in range(len(costs)):  # Without a branch, which would often be mispredicted.
            gathered[np.uint64(count)] = lane
            count += costs[lane] < sacks.price[customers[lane]]
        for k in range(count):
            own = np.uint64(gathered[k])  # Unsigned, which saves a test for negative indices.
            i = customers[own]
            cost[k], price[k], demand[k] = costs[own], sacks.price[i], sacks.demand[i]
        gathered[-2], gathered[-1] = count, site
    return cost[: gathered[-2]], price[: gathered[-2]], demand[: gathered[-2]]


@summing_kernel
def _gain_below(
    cost: Floats, price: Floats, demand: Floats, threshold: float
) -> tuple[float, float]:
    """The sums of demand x (margin - threshold) and of demand, over the margins below it."""
    total = load = 0.0
    for i in range(len(demand)):
        excess = cost[i] - price[i] - threshold
        total += demand[i] * (excess if excess < 0 else 0.0)
        load += demand[i] if excess < 0 else 0.0
    return total, load


@summing_kernel
def _load_below(cost: Floats, price: Floats, demand: Floats, threshold: float) -> float:
    load = 0.0
    for i in range(len(demand)):
        load += demand[i] if cost[i] - price[i] < threshold else 0.0
    return load


@kernel
def _find_threshold(
    sacks: Knapsacks,
    row: tuple[Floats, Floats, Floats],
    capacity: float,
    own: tuple[int, int],
    top: float,
) -> None:
    """Solve the continuous knapsack over the margins below `top`.

    The threshold moves little between iterations. A few vectorised passes bracket it, which leaves
    only a handful of customers to select among.
    """
    cost, price, demand = row
    guess, step = top - sacks.capacity_dual[own], sacks.drift[own]
    low, high, room, probe = -np.inf, np.inf, capacity, guess
    for _ in range(_MOST_PROBES if step > 0 else 0):
        load = _load_below(cost, price, demand, probe)
        if load <= capacity:
            low, room, probe = probe, capacity - load, min(top, probe + step)
        else:
            high, probe = probe, probe - step
        if not low < probe < high:
            break
        step *= 3
    high, count = min(high, top), 0
    margins, weights = sacks.scratch[0], sacks.scratch[1]
    for i in range(len(cost) if low < high else 0):
        margin = cost[i] - price[i]
        if (margin >= low) & (margin < high):
            margins[count], weights[count] = margin, demand[i]
            count += 1
    threshold, sacks.part[own] = critical_rate(margins, weights, count, room)
    sacks.threshold[own] = min(threshold, high)
    moved = abs(sacks.threshold[own] - guess)
    sacks.drift[own] = 0.3 * step + 0.7 * moved if step else moved / 100


@kernel
def sharpen(sacks: Knapsacks, capacity: float, site: int, option: int) -> None:
    """Take an option to its next stage."""
    own = site, option
    cost, price, demand = row = _row(sacks, site)
    unit = sacks.unit[own] + sacks.supply_dual[site]
    if sacks.stage[own] == CONTINUOUS:
        rate, chosen = sacks.scratch[0, : len(cost)], sacks.chosen
        for i in range(len(rate)):
            rate[i] = cost[i] - price[i] + unit
        dual = sacks.capacity_dual[own]
        loss = binary_knapsack(rate, demand, capacity, dual, chosen, sacks.order, sacks.table)
        taken = sacks.taken[option, sacks.start[site] : sacks.start[site + 1]]
        for lane in range(len(taken)):
            taken[lane] = False
        for k in range(len(rate)):
            taken[k if len(taken) == len(sacks.demand) else sacks.gathered[k]] = chosen[k]
        sacks.value[own] += max(0.0, loss)
        sacks.stage[own] = BINARY if loss >= 0 else TOO_HARD
        return
    stage = ROUGH
    if sacks.stage[own] == ROUGH:
        stage = CONTINUOUS
        _find_threshold(sacks, row, capacity, own, -unit)
        sacks.capacity_dual[own] = -unit - sacks.threshold[own]
    capacity_dual = sacks.capacity_dual[own]
    gain, load = _gain_below(cost, price, demand, -unit - capacity_dual)
    if capacity_dual == 0 and load <= capacity:
        stage, sacks.threshold[own], sacks.part[own] = CONTINUOUS, -unit, 0.0
    value = sacks.fixed[own] - sacks.layer_dual[own] + gain - capacity_dual * capacity
    sacks.value[own] = sacks.split_value[own] = value
    sacks.stage[own] = stage


@kernel
def set_terms(
    sacks: Knapsacks, cover: Cover, site: int, supply_dual: float, layer_duals: Floats
) -> None:
    """Set what a site pays per unit and gets per option. To be followed by `set_prices`."""
    relief = max(0.0, sacks.supply_dual[site] - supply_dual)
    sacks.supply_dual[site] = supply_dual
    for option in range(1, sacks.value.shape[1]):
        change = layer_duals[option] - sacks.layer_dual[site, option]
        sacks.value[site, option] -= change + relief * cover.capacity[site, option]
        sacks.layer_dual[site, option] = layer_duals[option]


@kernel
def set_prices(sacks: Knapsacks, cover: Cover, price: Floats) -> None:
    total = steepest = 0.0
    for i in range(len(price)):
        rise = max(0.0, price[i] - sacks.price[i])
        total, steepest = total + sacks.demand[i] * rise, max(steepest, rise)
        sacks.price[i] = price[i]
    sacks.gathered[-1] = -1
    for site in range(len(sacks.value)):
        for option in range(1, sacks.value.shape[1]):
            if cover.allowed[site, option]:
                sacks.value[site, option] -= min(total, steepest * cover.capacity[site, option])
                unseen, sacks.stage[site, option] = sacks.stage[site, option] < 0, STALE
                if unseen:
                    sharpen(sacks, cover.capacity[site, option], site, option)


@kernel
def sharpen_all(sacks: Knapsacks, cover: Cover) -> None:
    for site in range(len(sacks.value)):
        for option in range(1, sacks.value.shape[1]):
            while cover.allowed[site, option] and sacks.stage[site, option] < sacks.final:
                sharpen(sacks, cover.capacity[site, option], site, option)


@kernel
def best_cover(sacks: Knapsacks, cover: Cover) -> tuple[float, float]:
    """The value of the best cover, and the weight of its configuration 0."""
    while True:
        for site in range(len(sacks.value)):
            _sharpen_leader(sacks, cover, site)
        total, sacks.duals[0], sacks.duals[1], weight = solve_cover(cover, sacks.value)
        settled = True
        for side in range(2):
            for site in range(len(sacks.value)):
                option = cover.configurations[side, site]
                while option > 0 and sacks.stage[site, option] < sacks.final:
                    sharpen(sacks, cover.capacity[site, option], site, option)
                    settled = False
        if settled or total == np.inf:
            return total, weight


@kernel
def _sharpen_leader(sacks: Knapsacks, cover: Cover, site: int) -> None:
    """Sharpen a site's best option under the last duals, until the best one is exact."""
    duals = sacks.duals
    while True:
        leader, least = 0, 0.0 if cover.allowed[site, 0] else np.inf
        for option in range(1, sacks.value.shape[1]):
            if cover.allowed[site, option]:
                own = sacks.value[site, option] - duals[0] * cover.capacity[site, option] - duals[1]
                if own <= least:
                    leader, least = option, own
        if leader == 0 or sacks.stage[site, leader] >= sacks.final:
            return
        sharpen(sacks, cover.capacity[site, leader], site, leader)


@summing_kernel
def add_shares(sacks: Knapsacks, site: int, option: int, weight: float, total: Floats) -> float:
    """Add a multiple of the shares that an option serves. Returns that multiple of its load.

    `total` is by customer, or by lane of this site. If it is as long as both, they are the same.
    """
    first, last = sacks.start[site], sacks.start[site + 1]
    cost, customer, price = sacks.cost[first:last], sacks.customer[first:last], sacks.price
    threshold, part = sacks.threshold[site, option], sacks.part[site, option]
    load, binary, by_lane = 0.0, sacks.stage[site, option] == BINARY, len(total) == len(cost)
    if len(cost) == len(price) and not binary:
        for i in range(len(total)):
            margin = cost[i] - price[i]
            share = (margin < threshold) + part * (margin == threshold)
            total[i] += weight * share
            load += sacks.demand[i] * share
        return weight * load
    for lane in range(len(cost)):
        own = customer[lane]
        if binary:
            share = 1.0 * sacks.taken[option, first + lane]
        else:
            margin = cost[lane] - price[own]
            share = (margin < threshold) + part * (margin == threshold)
        total[np.uint32(lane) if by_lane else own] += weight * share
        load += sacks.demand[own] * share
    return weight * load
