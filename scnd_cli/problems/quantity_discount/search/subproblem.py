"""The Lagrangian subproblem, smoothed and cut down to a working set. Its value is no bound.

An offer in a period is a continuous knapsack over customers. A site takes its best offer in each
period, and its best first period. A line is used if the duals of its links exceed its charge.
Each of those choices is soft here, within about `smoothing` per unit of goods.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.quantity_discount.search.fixed_charge import FixedChargeModel
from scnd_cli.solving.kernels.jit import kernel, summing_kernel

Indices = NDArray[np.uint32]  # Unsigned, so that numba need not test for negative ones.

_NEGLIGIBLE = 1e-5  # A weight below this is left out of the gradient.
_MOST_PASSES = 40
# The soft choices' temperatures, in smoothing x capacity.
_OFFER_SCALE, _SITE_SCALE, _LINE_SCALE = 0.5, 1.0, 0.5


class WorkingSet(NamedTuple):
    """The choices and customers that are close to being chosen. An ascent ignores the rest."""

    earliest: Ints  # First period, by site.
    latest: Ints
    offers: Bools  # By period and offer.
    may_use: Bools  # By period and line.
    must_use: Bools
    customers: Indices  # By period and site, the first `size` of them.
    size: Ints
    smoothing: float  # Per unit of goods.


class Subproblem(NamedTuple):
    """The arrays of the Lagrangian subproblem: its duals, its solution and scratch space."""

    demand_dual: Floats  # By period and customer.
    cut_dual: Floats  # What the cuts' duals take off an open site's cost, by period and site.
    site_dual: Floats  # Of the site links, per unit of capacity, by period and offer.
    customer_dual: Floats  # Of the customer links, per unit of goods, by slot and customer.
    slot: Ints  # By period and line. Slot 0 has no links.
    line_dual: Floats  # What its links' duals take off a line's charge, by period and line.
    capacity_dual: Floats  # By period and offer. The subproblem keeps it up to date.
    served: Floats  # The solution, in shares: by period and customer,
    opened: Floats  # by period and site,
    taken: Floats  # by period and offer,
    carried: Floats  # by slot and customer,
    used: Floats  # and by period and line.
    gain: Floats  # Scratch space from here on. By period and offer.
    excess: Floats  # The load above capacity at the present capacity dual.
    margin: Floats  # Of one site, by period and customer of its working set.
    demand: Floats
    net: Floats  # Of one offer: the margins less the links' duals.
    by_period: Floats


@kernel
def list_customers(
    model: FixedChargeModel, working: WorkingSet, demand_dual: Floats, least: Floats
) -> None:
    """Fill the working set with those whose margin is above `least`, by period and site."""
    for site in range(len(model.cost)):
        for t in range(working.earliest[site], len(demand_dual)):
            count, listed = 0, working.customers[t, site]
            for m in range(demand_dual.shape[1]):
                listed[count] = m
                margin = demand_dual[t, m] - model.cost[site, m]
                count += (margin > least[t, site]) & (model.demand[t, m] > 0)
            working.size[t, site] = count


@summing_kernel
def _fill(
    net: Floats, demand: Floats, level: float, smoothing: float
) -> tuple[float, float, float]:
    """The gain, the load and its slope, if shares go from 0 to 1 around the level."""
    gain = load = slope = 0.0
    level -= smoothing / 2
    for n in range(len(net)):
        over = net[n] - level
        over = over if over > 0 else 0.0
        part = over if over < smoothing else smoothing
        weighted = demand[n] * part
        gain += weighted * (over - 0.5 * part)
        load += weighted
        slope += weighted if over < smoothing else 0.0
    return gain / smoothing, load / smoothing, 2 * slope / (smoothing * smoothing)


@kernel
def _fit(
    net: Floats,
    demand: Floats,
    price: float,
    capacity: float,
    dual: float,
    smoothing: float,
    tolerance: float,
) -> tuple[float, float, float]:
    """Move the capacity dual until the load fits within the tolerance. Any dual bounds the gain.

    Returns the gain, the dual and the load in excess.
    """
    low, high, above, below, reach = -1.0, np.inf, 0.0, 0.0, smoothing
    for attempt in range(_MOST_PASSES):
        gain, load, slope = _fill(net, demand, price + dual, smoothing)
        excess = load - capacity if dual > 0 or load > capacity else 0.0
        if abs(excess) <= tolerance * capacity:
            return gain + capacity * dual, dual, excess
        if attempt == _MOST_PASSES - 1:
            break
        if excess > 0:
            low, above = dual, excess
        else:
            high, below = dual, excess
        if low >= 0 and high < np.inf:
            share = above / (above - below) if attempt % 4 and high - low < 4 * smoothing else 0.5
            dual = low + share * (high - low)
        else:
            step = min(abs(excess) / slope, 4 * reach) if slope > 0 and attempt < 2 else reach
            dual, reach = max(0.0, dual + math.copysign(step, excess)), 4 * step
    return gain + capacity * dual, dual, 0.0


@kernel
def _subtract_duals(margin: Floats, link_dual: Floats, customers: Indices, net: Floats) -> None:
    for n in range(len(net)):
        net[n] = margin[n] - link_dual[customers[n]]


@kernel
def _price_offers(
    model: FixedChargeModel, working: WorkingSet, sub: Subproblem, site: int, first: bool
) -> bool:
    """Set the gains of a site's offers. At first, one pass at its last capacity dual bounds each.
    Later, only those whose error matters are fitted. Returns whether there were any.
    """
    found, smoothing = False, working.smoothing
    for t in range(working.earliest[site], len(model.demand)):
        capacity, customers = model.capacity[t, site], working.customers[t, site]
        margin, demand, net = sub.margin[t], sub.demand[t], sub.net[: working.size[t, site]]
        for n in range(len(net) if first else 0):
            m = customers[n]
            margin[n], demand[n] = sub.demand_dual[t, m] - model.cost[site, m], model.demand[t, m]
        for offer in range(model.first_offer[site], model.first_offer[site + 1]):
            weight = sub.opened[t, site] * sub.taken[t, offer]
            if not working.offers[t, offer] or capacity == 0:
                sub.gain[t, offer] = 0.0 if working.offers[t, offer] else -np.inf
                sub.excess[t, offer] = 0.0
            elif first or weight * abs(sub.excess[t, offer]) > 30 * _NEGLIGIBLE * capacity:
                link_dual = sub.customer_dual[sub.slot[t, model.line[offer]]]
                _subtract_duals(margin, link_dual, customers, net)
                tolerance, found = np.inf if first else 10 * _NEGLIGIBLE / weight, True
                price, dual = model.price[offer], sub.capacity_dual[t, offer]
                fitted = _fit(net, demand, price, capacity, dual, smoothing, tolerance)
                gain, sub.capacity_dual[t, offer], sub.excess[t, offer] = fitted
                sub.gain[t, offer] = gain - capacity * sub.site_dual[t, offer]
    return found


@kernel
def _soft_minimum(
    model: FixedChargeModel, working: WorkingSet, sub: Subproblem, site: int
) -> float:
    """A site's soft minimum of cost, and the weights of its periods and offers in it."""
    periods, net, smoothing = len(model.demand), sub.by_period, working.smoothing
    first, last = working.earliest[site], working.latest[site]
    offers = range(model.first_offer[site], model.first_offer[site + 1])
    gained = temperature = net[periods] = 0.0
    for t in range(periods - 1, first - 1, -1):
        own = max(_OFFER_SCALE * smoothing * model.capacity[t, site], 1e-300)
        best, total = -np.inf, 0.0
        for offer in offers:
            best = max(best, sub.gain[t, offer])
        for offer in offers:
            behind = (sub.gain[t, offer] - best) / own
            sub.taken[t, offer] = 1.0 if behind == 0 else math.exp(behind) if behind > -15 else 0.0
            total += sub.taken[t, offer]
        for offer in offers:
            sub.taken[t, offer] /= total
        gained += best + own * math.log(total) + sub.cut_dual[t, site]
        net[t] = model.opening[site, t] - gained
        temperature += _SITE_SCALE * smoothing * model.capacity[t, site] / (periods - first)
    least, total, temperature = np.inf, 0.0, max(temperature, 1e-300)
    for t in range(first, last + 1):
        least = min(least, net[t])
    for t in range(first, periods + 1):
        total += math.exp((least - net[t]) / temperature) if t <= last else 0.0
        net[t] = total
    for t in range(first, periods):
        sub.opened[t, site] = net[t] / total
    return least - temperature * math.log(total)


@kernel
def _serve(model: FixedChargeModel, working: WorkingSet, sub: Subproblem, site: int) -> None:
    smoothing = working.smoothing
    for t in range(working.earliest[site], len(model.demand)):
        customers, margin, served = working.customers[t, site], sub.margin[t], sub.served[t]
        for offer in range(model.first_offer[site], model.first_offer[site + 1]):
            sub.taken[t, offer] *= sub.opened[t, site]
            if sub.taken[t, offer] > _NEGLIGIBLE and model.capacity[t, site] > 0:
                slot, weight = sub.slot[t, model.line[offer]], sub.taken[t, offer] / smoothing
                link_dual, carried = sub.customer_dual[slot], sub.carried[slot]
                level = model.price[offer] + sub.capacity_dual[t, offer] - smoothing / 2
                for n in range(working.size[t, site]):
                    m = customers[n]
                    over = margin[n] - link_dual[m] - level
                    over = over if over > 0 else 0.0
                    share = weight * (over if over < smoothing else smoothing)
                    served[m] += share
                    carried[m] += share


@kernel
def solve_subproblem(
    model: FixedChargeModel, working: WorkingSet, sub: Subproblem, typical: Floats
) -> float:
    """The value of the sites and lines. Adds to `served` and `carried`, and sets the rest."""
    value = 0.0
    for site in range(len(model.cost)):
        own, first = 0.0, True
        while _price_offers(model, working, sub, site, first) or first:
            own, first = _soft_minimum(model, working, sub, site), False
        _serve(model, working, sub, site)
        value += own
    for t in range(len(model.demand)):
        temperature = _LINE_SCALE * working.smoothing * typical[t]
        for line in range(len(model.charge)):
            net = model.charge[line] - sub.line_dual[t, line]
            if working.must_use[t, line] or not working.may_use[t, line] or net > 15 * temperature:
                sub.used[t, line] = working.must_use[t, line]
                value += net * sub.used[t, line]
            else:
                odds = math.exp(-abs(net) / temperature)
                sub.used[t, line] = (1.0 if net < 0 else odds) / (1 + odds)
                value += min(net, 0.0) - temperature * math.log1p(odds)
    return value
