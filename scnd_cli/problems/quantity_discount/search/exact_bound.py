"""The exact value of the Lagrangian subproblem, which is a bound whatever the multipliers are."""

from dataclasses import dataclass

import numpy as np

from scnd_cli.core.tables import Bools, Floats
from scnd_cli.core.tolerances import CAPACITY_FACTOR, ROUND_OFF
from scnd_cli.problems.quantity_discount.search.fixed_charge import FixedChargeModel
from scnd_cli.problems.quantity_discount.search.node import Node
from scnd_cli.problems.quantity_discount.search.subproblem import Subproblem
from scnd_cli.solving.kernels.jit import kernel, summing_kernel
from scnd_cli.solving.kernels.knapsack import critical_rate


@dataclass(frozen=True)
class ExactBound:
    """A Lagrangian bound, and the reduced costs: how much each choice would add to it."""

    bound: float
    first_period: Floats  # By site and first period; infinite where not allowed.
    open_by: Floats  # By period and site.
    offer: Floats  # By period and offer.
    use: Floats  # By period and line: using it, over not using it.


def exact_bound(
    model: FixedChargeModel, node: Node, sub: Subproblem, gains: Floats, constants: Floats
) -> ExactBound:
    """`gains` are at least what each offer can gain, by period. `constants` are the other terms."""
    best = np.maximum.reduceat(gains, model.first_offer[:-1], axis=1)
    from_then_on = np.zeros(model.opening.shape)
    from_then_on[:, :-1] = (best + sub.cut_dual)[::-1].cumsum(axis=0)[::-1].T
    first = np.arange(len(gains) + 1)
    allowed = (node.earliest[:, None] <= first) & (first <= node.latest[:, None])
    net = np.where(allowed, model.opening - from_then_on, np.inf)
    sites, use = net.min(axis=1), model.charge - sub.line_dual
    terms = np.concatenate([constants, sites, use[node.must_use | (node.may_use & (use < 0))]])
    first_period = net - sites[:, None]
    open_by = np.minimum.accumulate(first_period[:, :-1], axis=1).T
    offer = (open_by + np.where(np.isinf(best), 0, best))[:, model.site] - gains
    cancelled = sub.demand_dual * model.demand, best[best > 0], sub.cut_dual, sub.line_dual
    bound = float(terms.sum() - ROUND_OFF * sum(np.abs(one).sum() for one in (terms, *cancelled)))
    return ExactBound(bound, first_period, open_by, offer, use)


@kernel
def bound_gains(
    model: FixedChargeModel, sub: Subproblem, wanted: Bools, refit: bool, gains: Floats
) -> None:
    """No knapsack gains more than its capacity at a dual price, plus the margins beyond it.

    The ascent works with the stated capacities. Here each gets the checker's allowance.
    """
    rate, weight = sub.margin[0], sub.demand[0]
    for t in range(len(gains)):
        demand, value, dual = model.demand[t], sub.demand_dual[t], sub.capacity_dual[t]
        for offer in range(len(model.line)):
            if not wanted[t, offer]:
                continue
            site, price, count = model.site[offer], model.price[offer], 0
            cost, capacity = model.cost[site], model.capacity[t, site]
            link = sub.customer_dual[sub.slot[t, model.line[offer]]]
            if refit:
                for m in range(len(demand)):
                    rate[count], weight[count] = cost[m] + price + link[m] - value[m], demand[m]
                    count += rate[count] < 0
                dual[offer] = max(0.0, -critical_rate(rate, weight, count, capacity)[0])
            surplus = _surplus(value, cost, link, demand, price + dual[offer]) if capacity else 0.0
            net_dual = CAPACITY_FACTOR * dual[offer] - sub.site_dual[t, offer]
            gains[t, offer] = surplus + capacity * net_dual


@summing_kernel
def _surplus(value: Floats, cost: Floats, link: Floats, demand: Floats, level: float) -> float:
    total = 0.0
    for m in range(len(demand)):
        over = value[m] - cost[m] - link[m] - level
        total += demand[m] * (over if over > 0 else 0.0)
    return total
