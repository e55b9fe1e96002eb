"""The exact value of the Lagrangian subproblem, which is a bound whatever the multipliers are."""

from dataclasses import dataclass

import numpy as np

from scnd_cli.core.tables import Bools, Floats
from scnd_cli.problems.quantity_discount.search.market import Market
from scnd_cli.problems.quantity_discount.search.node import Node
from scnd_cli.problems.quantity_discount.search.smoothing import Prices
from scnd_cli.solving.kernels.jit import kernel, summing_kernel
from scnd_cli.solving.kernels.knapsack import critical_rate

_ROUNDING = 1e-13  # Of the sum of the terms' sizes, which is taken off the bound.


@dataclass(frozen=True)
class Certificate:
    """The bound, and how much each choice would add to it."""

    bound: float
    first_period: Floats  # By site and first period; infinite where not allowed.
    open_by: Floats  # By period and site.
    offer: Floats  # By period and offer.
    use: Floats  # By period and line: using it, over not using it.


def certify(
    market: Market, node: Node, prices: Prices, gains: Floats, constants: Floats
) -> Certificate:
    """`gains` are at least what each offer can gain, by period. `constants` are the other terms."""
    best = np.maximum.reduceat(gains, market.first_offer[:-1], axis=1)
    from_then_on = np.zeros(market.opening.shape)
    from_then_on[:, :-1] = (best + prices.bonus)[::-1].cumsum(axis=0)[::-1].T
    first = np.arange(len(gains) + 1)
    allowed = (node.earliest[:, None] <= first) & (first <= node.latest[:, None])
    net = np.where(allowed, market.opening - from_then_on, np.inf)
    sites, use = net.min(axis=1), market.charge - prices.earned
    terms = np.concatenate([constants, sites, use[node.must_use | (node.may_use & (use < 0))]])
    first_period = net - sites[:, None]
    open_by = np.minimum.accumulate(first_period[:, :-1], axis=1).T
    offer = (open_by + np.where(np.isinf(best), 0, best))[:, market.site] - gains
    bound = float(terms.sum() - _ROUNDING * np.abs(terms).sum())
    return Certificate(bound, first_period, open_by, offer, use)


@kernel
def bound_gains(
    k: Market, p: Prices, wanted: Bools, refit: bool, gains: Floats, scratch: Floats
) -> None:
    """No knapsack gains more than a rent on its capacity, plus the margins beyond that rent."""
    rate, weight = scratch[0], scratch[1]
    for t in range(len(gains)):
        demand, revenue = k.demand[t], p.revenue[t]
        for offer in range(len(k.line)):
            if not wanted[t, offer]:
                continue
            fee, cost = p.customer_fee[p.slot[t, k.line[offer]]], k.cost[k.site[offer]]
            room, price, count = k.capacity[t, k.site[offer]], k.price[offer], 0
            if refit:
                for m in range(len(demand)):
                    rate[count], weight[count] = cost[m] + price + fee[m] - revenue[m], demand[m]
                    count += rate[count] < 0
                p.rent[t, offer] = max(0.0, -critical_rate(rate, weight, count, room)[0])
            surplus = (
                _surplus(revenue, cost, fee, demand, price + p.rent[t, offer]) if room else 0.0
            )
            gains[t, offer] = surplus + room * (p.rent[t, offer] - p.site_fee[t, offer])


@summing_kernel
def _surplus(revenue: Floats, cost: Floats, fee: Floats, demand: Floats, level: float) -> float:
    total = 0.0
    for m in range(len(demand)):
        over = revenue[m] - cost[m] - fee[m] - level
        total += demand[m] * (over if over > 0 else 0.0)
    return total
