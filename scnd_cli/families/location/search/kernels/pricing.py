"""What each option of each site is worth when customers pay a price per unit.

An option is a knapsack of customers. Few can win in any one iteration, so each holds only a lower
bound on its value, which is sharpened in stages for as long as the option looks the best:

STALE   last iteration's value, less the most that the new prices can add;
ROUGH   one pass, with last iteration's price of capacity;
SPLIT   the continuous knapsack's optimum;
WHOLE   the 0-1 knapsack's optimum, under single sourcing.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.location.search.kernels.choice import Choice, choose
from scnd_cli.solving.kernels.jit import kernel, summing_kernel
from scnd_cli.solving.kernels.knapsack import binary_knapsack, critical_rate

STALE, ROUGH, SPLIT, WHOLE, TOO_HARD = range(5)
_MOST_PROBES = 6
_TABLE_CELLS = 40_000


class Pricing(NamedTuple):
    cost: Floats  # Per unit, by site and customer.
    demand: Floats
    final: int  # SPLIT or WHOLE.
    price: Floats  # The prices that the values are for.
    surcharge: Floats  # What each site pays per unit, on top of its options' unit costs.
    # By site and option:
    fixed: Floats
    unit: Floats
    rebate: Floats  # Off the fixed cost.
    value: Floats
    stage: Ints
    split_value: Floats
    rent: Floats  # The price of capacity.
    cut: Floats  # Customers whose cost less price is below this are served in full,
    part: Floats  # and this fraction of those at it.
    drift: Floats  # How far the cut has moved of late.
    taken: Bools  # By site, option and customer, at the stage WHOLE.
    duals: Floats  # The prices of total capacity and of being open.
    scratch: Floats
    order: Ints
    table: Floats


def make_pricing(
    cost: Floats, demand: Floats, fixed: Floats, unit: Floats, *, whole: bool
) -> Pricing:
    count = len(demand)
    value, split_value, rent, cut, part, drift, rebate = np.zeros((7, *fixed.shape))
    return Pricing(
        cost=cost,
        demand=demand,
        final=WHOLE if whole else SPLIT,
        price=np.zeros(count),
        surcharge=np.zeros(len(fixed)),
        fixed=fixed,
        unit=unit,
        rebate=rebate,
        value=value,
        stage=np.full(fixed.shape, -1),
        split_value=split_value,
        rent=rent,
        cut=cut,
        part=part,
        drift=drift,
        taken=np.zeros((*fixed.shape, count * whole), dtype=np.bool_),
        duals=np.zeros(2),
        scratch=np.zeros((2, count + 1)),
        order=np.zeros(2 * count, np.int64),
        table=np.empty(_TABLE_CELLS * whole),
    )


@summing_kernel
def _gain_below(cost: Floats, price: Floats, demand: Floats, cut: float) -> tuple[float, float]:
    """The sum of demand x (margin - cut), and of demand, over the margins below the cut."""
    total = load = 0.0
    for i in range(len(demand)):
        excess = cost[i] - price[i] - cut
        total += demand[i] * (excess if excess < 0 else 0.0)
        load += demand[i] if excess < 0 else 0.0
    return total, load


@summing_kernel
def _load_below(cost: Floats, price: Floats, demand: Floats, cut: float) -> float:
    load = 0.0
    for i in range(len(demand)):
        load += demand[i] if cost[i] - price[i] < cut else 0.0
    return load


@kernel
def _find_cut(p: Pricing, capacity: float, j: int, option: int, top: float) -> None:
    """Solve the continuous knapsack over the margins below `top`.

    The cut moves little between iterations. A few vectorised passes bracket it, which leaves only
    a handful of customers to select among.
    """
    cost, guess, step = p.cost[j], top - p.rent[j, option], p.drift[j, option]
    low, high, room, probe = -np.inf, np.inf, capacity, guess
    for _ in range(_MOST_PROBES if step > 0 else 0):
        load = _load_below(cost, p.price, p.demand, probe)
        if load <= capacity:
            low, room, probe = probe, capacity - load, min(top, probe + step)
        else:
            high, probe = probe, probe - step
        if not low < probe < high:
            break
        step *= 3
    high, count = min(high, top), 0
    margins, weights = p.scratch[0], p.scratch[1]
    for i in range(len(cost) if low < high else 0):
        margin = cost[i] - p.price[i]
        if (margin >= low) & (margin < high):
            margins[count], weights[count] = margin, p.demand[i]
            count += 1
    cut, p.part[j, option] = critical_rate(margins, weights, count, room)
    p.cut[j, option] = min(cut, high)
    moved = abs(p.cut[j, option] - guess)
    p.drift[j, option] = (
        0.3 * p.drift[j, option] + 0.7 * moved if p.drift[j, option] else moved / 100
    )


@kernel
def _sharpen(p: Pricing, capacity: float, j: int, option: int) -> None:
    """Take an option to its next stage."""
    cost, unit = p.cost[j], p.unit[j, option] + p.surcharge[j]
    if p.stage[j, option] == SPLIT:
        rate = p.scratch[0, :-1]
        for i in range(len(rate)):
            rate[i] = cost[i] - p.price[i] + unit
        loss = binary_knapsack(
            rate, p.demand, capacity, p.rent[j, option], p.taken[j, option], p.order, p.table
        )
        p.value[j, option] += max(0.0, loss)
        p.stage[j, option] = WHOLE if loss >= 0 else TOO_HARD
        return
    stage = ROUGH
    if p.stage[j, option] == ROUGH:
        stage = SPLIT
        _find_cut(p, capacity, j, option, -unit)
        p.rent[j, option] = -unit - p.cut[j, option]
    rent = p.rent[j, option]
    gain, load = _gain_below(cost, p.price, p.demand, -unit - rent)
    if rent == 0 and load <= capacity:
        stage, p.cut[j, option], p.part[j, option] = SPLIT, -unit, 0.0
    p.value[j, option] = p.split_value[j, option] = (
        p.fixed[j, option] - p.rebate[j, option] + gain - rent * capacity
    )
    p.stage[j, option] = stage


@kernel
def set_terms(p: Pricing, choice: Choice, j: int, surcharge: float, rebates: Floats) -> None:
    """Set what a site pays per unit and gets per option. To be followed by `set_prices`."""
    relief = max(0.0, p.surcharge[j] - surcharge)
    p.surcharge[j] = surcharge
    for option in range(1, p.value.shape[1]):
        change = rebates[option] - p.rebate[j, option]
        p.value[j, option] -= change + relief * choice.capacity[j, option]
        p.rebate[j, option] = rebates[option]


@kernel
def set_prices(p: Pricing, choice: Choice, price: Floats) -> None:
    total = steepest = 0.0
    for i in range(len(price)):
        rise = max(0.0, price[i] - p.price[i])
        total, steepest = total + p.demand[i] * rise, max(steepest, rise)
        p.price[i] = price[i]
    for j in range(len(p.value)):
        for option in range(1, p.value.shape[1]):
            if choice.allowed[j, option]:
                p.value[j, option] -= min(total, steepest * choice.capacity[j, option])
                unseen, p.stage[j, option] = p.stage[j, option] < 0, STALE
                if unseen:
                    _sharpen(p, choice.capacity[j, option], j, option)


@kernel
def sharpen_all(p: Pricing, choice: Choice) -> None:
    for j in range(len(p.value)):
        for option in range(1, p.value.shape[1]):
            while choice.allowed[j, option] and p.stage[j, option] < p.final:
                _sharpen(p, choice.capacity[j, option], j, option)


@kernel
def best_choice(p: Pricing, choice: Choice) -> tuple[float, float]:
    """The value of the best choice of options, and the weight of its pick 0."""
    while True:
        for j in range(len(p.value)):
            _sharpen_leader(p, choice, j)
        total, p.duals[0], p.duals[1], weight = choose(choice, p.value)
        settled = True
        for side in range(2):
            for j in range(len(p.value)):
                option = choice.picks[side, j]
                while option > 0 and p.stage[j, option] < p.final:
                    _sharpen(p, choice.capacity[j, option], j, option)
                    settled = False
        if settled or total == np.inf:
            return total, weight


@kernel
def _sharpen_leader(p: Pricing, choice: Choice, j: int) -> None:
    """Sharpen a site's best option under the last duals, until the best one is exact."""
    while True:
        leader, least = 0, 0.0 if choice.allowed[j, 0] else np.inf
        for option in range(1, p.value.shape[1]):
            if choice.allowed[j, option]:
                own = p.value[j, option] - p.duals[0] * choice.capacity[j, option] - p.duals[1]
                if own <= least:
                    leader, least = option, own
        if leader == 0 or p.stage[j, leader] >= p.final:
            return
        _sharpen(p, choice.capacity[j, leader], j, leader)


@summing_kernel
def add_shares(p: Pricing, j: int, option: int, weight: float, total: Floats) -> float:
    """Add a multiple of the shares that an option serves. Returns that multiple of its load."""
    load = 0.0
    if p.stage[j, option] == WHOLE:
        taken = p.taken[j, option]
        for i in range(len(total)):
            total[i] += weight * taken[i]
            load += p.demand[i] * taken[i]
    else:
        cost, price, cut, part = p.cost[j], p.price, p.cut[j, option], p.part[j, option]
        for i in range(len(total)):
            margin = cost[i] - price[i]
            share = (margin < cut) + part * (margin == cut)
            total[i] += weight * share
            load += p.demand[i] * share
    return weight * load
