"""A first feasible plan: open the sites whose capacity is cheapest, as demand requires."""

from collections.abc import Callable

import numpy as np

from scnd_cli.core.errors import Infeasible
from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.problems.quantity_discount.costs import capacities, opening_costs
from scnd_cli.problems.quantity_discount.flows import distribute
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork


def greedy_plan(
    network: DiscountNetwork,
    outbound: Floats,
    prices: Floats,
    check_clock: Callable[[], None],
    fractional: Floats | None = None,
) -> tuple[Ints, Floats]:
    """The opening periods and the flows. Only the lanes of finite `outbound` are used.

    `prices` are per unit, by period and site. Raises Infeasible if those lanes admit no plan.
    Sites with a high `fractional` value in a period, and then in later ones, come first.
    """
    capacity, fixed = capacities(network), opening_costs(network)
    opening = np.where(network.forced_open, 0, network.periods)
    flows = np.zeros((network.periods, *outbound.shape))
    for t, demand in enumerate(network.demand):
        cost = outbound + prices[t, :, None]
        lanes = np.isfinite(cost) & (demand > 0) & (capacity[t, :, None] > 0)
        later = np.where(capacity[t] > 0, capacity[t:].sum(axis=0), 1.0)
        rank = np.where(lanes.any(axis=1), fixed[:, t] / later + prices[t], np.inf)
        keys = [] if fractional is None else [-fractional[t] - fractional[t:].mean(axis=0) / 2]
        order = [j for j in np.lexsort([rank, *keys]) if opening[j] > t and rank[j] < np.inf]
        opened = _cover(order, opening <= t, lanes, demand, capacity[t])
        more = 1
        while (found := distribute(cost, demand, capacity[t] * opened, check_clock)) is None:
            if not (order := [j for j in order if not opened[j]]):
                problem = "even with every site open, the lanes and capacities cannot meet demand"
                raise Infeasible(f"in period {t + 1}, {problem}")
            opened[order[:more]], more = True, 2 * more
        flows[t] = found
        opening[found.any(axis=1) & (opening > t)] = t
    return opening, flows


def _cover(
    order: list[int], opened: Bools, lanes: Bools, demand: Floats, capacity: Floats
) -> Bools:
    """First a lane for every customer, then room for all."""
    stranded = (demand > 0) & ~lanes[opened].any(axis=0)
    for site in order:
        if (lanes[site] & stranded).any():
            opened[site] = True
            stranded &= ~lanes[site]
    for site in order:
        opened[site] |= capacity[opened].sum() * CAPACITY_FACTOR < demand.sum()
    return opened
