"""The Lagrangian subproblem, smoothed and cut down to a working set. It guides, and proves nothing.

An offer in a period is a continuous knapsack over customers. A site takes its best offer in each
period, and its best first period. A line is used if the fees that it earns exceed its charge.
Each of those choices is soft here, within about `blur` per unit of goods.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.quantity_discount.search.market import Market
from scnd_cli.solving.kernels.jit import kernel, summing_kernel

Indices = NDArray[np.uint32]  # Unsigned, so that numba need not test for negative ones.

_NEGLIGIBLE = 1e-5  # A weight below this is left out of the gradient.
_MOST_PASSES = 40
_OFFER_HEAT, _SITE_HEAT, _LINE_HEAT = 0.5, 1.0, 0.5  # Temperatures, in blur x capacity.


class Scope(NamedTuple):
    """The working set."""

    earliest: Ints  # First period, by site.
    latest: Ints
    offers: Bools  # By period and offer.
    may_use: Bools  # By period and line.
    must_use: Bools
    customers: Indices  # By period and site, the first `reach` of them.
    reach: Ints


class Prices(NamedTuple):
    """The multipliers, per unit of goods, in the shapes that the subproblem reads."""

    revenue: Floats  # By period and customer.
    bonus: Floats  # For being open, by period and site. This one is a sum of money.
    site_fee: Floats  # Paid to the line on the site's capacity, by period and offer.
    customer_fee: Floats  # Paid to the line on what a customer gets, by slot and customer.
    slot: Ints  # By period and line. Slot 0 has no fees.
    earned: Floats  # In fees, by period and line.
    rent: Floats  # Of capacity, by period and offer. The subproblem keeps it up to date.


class Response(NamedTuple):
    served: Floats  # By period and customer.
    opened: Floats  # By period and site.
    taken: Floats  # By period and offer.
    carried: Floats  # By slot and customer.
    used: Floats  # By period and line.


class Scratch(NamedTuple):
    gain: Floats  # By period and offer.
    excess: Floats  # The load above capacity at the present rent.
    margin: Floats  # Of one site, by period and customer within its reach.
    demand: Floats
    net: Floats  # Of one offer: the margins less fees.
    by_period: Floats


@kernel
def list_customers(k: Market, s: Scope, revenue: Floats, floor: Floats) -> None:
    """Those whose margin is above the floor, which is by period and site."""
    for j in range(len(k.cost)):
        for t in range(s.earliest[j], len(revenue)):
            count, listed = 0, s.customers[t, j]
            for m in range(revenue.shape[1]):
                listed[count] = m
                count += (revenue[t, m] - k.cost[j, m] > floor[t, j]) & (k.demand[t, m] > 0)
            s.reach[t, j] = count


@summing_kernel
def _fill(net: Floats, demand: Floats, level: float, blur: float) -> tuple[float, float, float]:
    """The gain, the load and its slope, if a share goes from 0 to 1 within `blur` of the level."""
    gain = load = slope = 0.0
    level -= blur / 2
    for n in range(len(net)):
        over = net[n] - level
        over = over if over > 0 else 0.0
        part = over if over < blur else blur
        weighted = demand[n] * part
        gain += weighted * (over - 0.5 * part)
        load += weighted
        slope += weighted if over < blur else 0.0
    return gain / blur, load / blur, 2 * slope / (blur * blur)


@kernel
def _fit(
    net: Floats,
    demand: Floats,
    price: float,
    room: float,
    rent: float,
    blur: float,
    tolerance: float,
) -> tuple[float, float, float]:
    """Move the rent until the load fits within the tolerance. Any rent overstates the gain.

    Returns the gain, the rent and the load in excess.
    """
    low, high, above, below, leap = -1.0, np.inf, 0.0, 0.0, blur
    for attempt in range(_MOST_PASSES):
        gain, load, slope = _fill(net, demand, price + rent, blur)
        excess = load - room if rent > 0 or load > room else 0.0
        if abs(excess) <= tolerance * room:
            return gain + room * rent, rent, excess
        if attempt == _MOST_PASSES - 1:
            break
        if excess > 0:
            low, above = rent, excess
        else:
            high, below = rent, excess
        if low >= 0 and high < np.inf:
            share = above / (above - below) if attempt % 4 and high - low < 4 * blur else 0.5
            rent = low + share * (high - low)
        else:
            step = min(abs(excess) / slope, 4 * leap) if slope > 0 and attempt < 2 else leap
            rent, leap = max(0.0, rent + math.copysign(step, excess)), 4 * step
    return gain + room * rent, rent, 0.0


@kernel
def _less_fees(margin: Floats, fee: Floats, customers: Indices, net: Floats) -> None:
    for n in range(len(net)):
        net[n] = margin[n] - fee[customers[n]]


@kernel
def _price_offers(
    k: Market, s: Scope, p: Prices, r: Response, w: Scratch, j: int, blur: float, first: bool
) -> bool:
    """At first, one pass at its last rent bounds each offer's gain. Later, only those whose error
    matters are fitted. Returns whether there were any.
    """
    found = False
    for t in range(s.earliest[j], len(k.demand)):
        room, customers, net = k.capacity[t, j], s.customers[t, j], w.net[: s.reach[t, j]]
        margin, demand = w.margin[t], w.demand[t]
        for n in range(len(net) if first else 0):
            m = customers[n]
            margin[n], demand[n] = p.revenue[t, m] - k.cost[j, m], k.demand[t, m]
        for offer in range(k.first_offer[j], k.first_offer[j + 1]):
            weight = r.opened[t, j] * r.taken[t, offer]
            if not s.offers[t, offer] or room == 0:
                w.gain[t, offer], w.excess[t, offer] = 0.0 if s.offers[t, offer] else -np.inf, 0.0
            elif first or weight * abs(w.excess[t, offer]) > 30 * _NEGLIGIBLE * room:
                _less_fees(margin, p.customer_fee[p.slot[t, k.line[offer]]], customers, net)
                tolerance, found = np.inf if first else 10 * _NEGLIGIBLE / weight, True
                gain, p.rent[t, offer], w.excess[t, offer] = _fit(
                    net, demand, k.price[offer], room, p.rent[t, offer], blur, tolerance
                )
                w.gain[t, offer] = gain - room * p.site_fee[t, offer]
    return found


@kernel
def _weigh(k: Market, s: Scope, p: Prices, r: Response, w: Scratch, j: int, blur: float) -> float:
    """A site's soft minimum of cost, and the weights of its periods and offers in it."""
    periods, net = len(k.demand), w.by_period
    earned = heat = net[periods] = 0.0
    for t in range(periods - 1, s.earliest[j] - 1, -1):
        own = max(_OFFER_HEAT * blur * k.capacity[t, j], 1e-300)
        best, total = -np.inf, 0.0
        for offer in range(k.first_offer[j], k.first_offer[j + 1]):
            best = max(best, w.gain[t, offer])
        for offer in range(k.first_offer[j], k.first_offer[j + 1]):
            behind = (w.gain[t, offer] - best) / own
            r.taken[t, offer] = 1.0 if behind == 0 else math.exp(behind) if behind > -15 else 0.0
            total += r.taken[t, offer]
        for offer in range(k.first_offer[j], k.first_offer[j + 1]):
            r.taken[t, offer] /= total
        earned += best + own * math.log(total) + p.bonus[t, j]
        net[t] = k.opening[j, t] - earned
        heat += _SITE_HEAT * blur * k.capacity[t, j] / (periods - s.earliest[j])
    least, total, heat = np.inf, 0.0, max(heat, 1e-300)
    for t in range(s.earliest[j], s.latest[j] + 1):
        least = min(least, net[t])
    for t in range(s.earliest[j], periods + 1):
        total += math.exp((least - net[t]) / heat) if t <= s.latest[j] else 0.0
        net[t] = total
    for t in range(s.earliest[j], periods):
        r.opened[t, j] = net[t] / total
    return least - heat * math.log(total)


@kernel
def _serve(k: Market, s: Scope, p: Prices, r: Response, w: Scratch, j: int, blur: float) -> None:
    for t in range(s.earliest[j], len(k.demand)):
        customers, margin, served = s.customers[t, j], w.margin[t], r.served[t]
        for offer in range(k.first_offer[j], k.first_offer[j + 1]):
            r.taken[t, offer] *= r.opened[t, j]
            if r.taken[t, offer] > _NEGLIGIBLE and k.capacity[t, j] > 0:
                slot, weight = p.slot[t, k.line[offer]], r.taken[t, offer] / blur
                fee, carried = p.customer_fee[slot], r.carried[slot]
                level = k.price[offer] + p.rent[t, offer] - blur / 2
                for n in range(s.reach[t, j]):
                    m = customers[n]
                    over = margin[n] - fee[m] - level
                    over = over if over > 0 else 0.0
                    share = weight * (over if over < blur else blur)
                    served[m] += share
                    carried[m] += share


@kernel
def respond(
    k: Market, s: Scope, p: Prices, r: Response, w: Scratch, typical: Floats, blur: float
) -> float:
    """The value of the sites and lines. Adds to `served` and `carried`, and sets the rest."""
    value = 0.0
    for j in range(len(k.cost)):
        own, first = 0.0, True
        while _price_offers(k, s, p, r, w, j, blur, first) or first:
            own, first = _weigh(k, s, p, r, w, j, blur), False
        _serve(k, s, p, r, w, j, blur)
        value += own
    for t in range(len(k.demand)):
        heat = _LINE_HEAT * blur * typical[t]
        for line in range(len(k.charge)):
            net = k.charge[line] - p.earned[t, line]
            if s.must_use[t, line] or not s.may_use[t, line] or net > 15 * heat:
                r.used[t, line] = s.must_use[t, line]
                value += net * r.used[t, line]
            else:
                odds = math.exp(-abs(net) / heat)
                r.used[t, line] = (1.0 if net < 0 else odds) / (1 + odds)
                value += min(net, 0.0) - heat * math.log1p(odds)
    return value
