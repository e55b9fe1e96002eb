"""An estimate of the flows' cost under a given design, by pricing the sites' capacities.

At given prices each customer takes its cheapest way, which bounds the cost from below. Each price
then moves by the running mean of its excess over the root of the mean square, as in Adam, and
faster while the excess keeps its sign. Most designs are rejected within a few such steps.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.network_design.search.arrays import Arrays
from scnd_cli.problems.network_design.search.kernels.lanes import (
    add_side_prices,
    count_side_rows,
    side_price,
    start_side_rows,
    transfer_cost,
)
from scnd_cli.solving.kernels.jit import inlined_kernel, kernel

# A site's prices: of its capacity and its minimum throughput, and then, for each product, of what
# it makes and of what it handles. A further row holds those of the carbon cap and of service.
MOST, LEAST, PRODUCTS = range(3)
MEAN, SQUARE, BOOST = range(3)
_MEAN_WEIGHT, _SQUARE_WEIGHT = 0.25, 0.1
_GROWTH, _LEAST_BOOST = 1.3, 0.2


class Estimate(NamedTuple):
    """The state of the estimate of one period. The first five are by scenario."""

    prices: Floats  # By site and kind, like `best_prices` and `moments`.
    best_prices: Floats
    moments: Floats
    leaving: Floats  # At the best prices: the cost as goods leave, by product and site.
    best: Floats
    excess: Floats  # Of the scenario at hand, like the rest.
    open_sites: Ints
    cost: Floats  # By product and site, like `source`, `order` and `shipped`.
    source: Ints  # The site from which it receives, or -1.
    order: Ints  # The open sites, each after its source.
    shipped: Floats
    lane: Floats  # By customer, like the rest.
    bundle: Floats
    cheapest: Floats
    server: Ints


@inlined_kernel
def _start(
    data: Arrays, state: Estimate, option: Ints, b: int, prices: Floats
) -> tuple[int, float]:
    """List the open sites, and set the excess without flows. Returns their count and its price."""
    excess, count, supply = state.excess, 0, data.supply
    total = start_side_rows(data.demand, b, prices[-1], excess[-1])
    for site in range(len(option)):
        if data.options.most[b, site, option[site]] > 0:
            state.open_sites[count], count = site, count + 1
            excess[site, MOST] = -data.options.most[b, site, option[site]]
            excess[site, LEAST] = data.options.least[b, site, option[site]]
            for p in range(len(state.cost)):
                excess[site, PRODUCTS + 2 * p] = -min(supply.make_capacity[site, p], 1e300)
                excess[site, PRODUCTS + 2 * p + 1] = -min(supply.handling_capacity[site, p], 1e300)
            for kind in range(PRODUCTS + 2 * len(state.cost)):
                total += prices[site, kind] * excess[site, kind]
    return count, total


@inlined_kernel
def _supply(
    data: Arrays, state: Estimate, option: Ints, count: int, prices: Floats, p: int
) -> None:
    """The cheapest way to each open site, by Dijkstra's method among the senders."""
    cost, order, carbon, senders = state.cost[p], state.order[p], prices[-1, 0], 0
    for i in range(count):
        site = order[i] = state.open_sites[i]
        cost[site] = data.supply.make_cost[site, p] + prices[site, PRODUCTS + 2 * p]
        cost[site] += carbon * data.supply.make_emissions[site, p]
        state.source[p, site], state.shipped[p, site] = -1, 0.0
        if data.lanes.sender_of[site] >= 0:
            order[i], order[senders], senders = order[senders], site, senders + 1
    for i in range(count):
        for j in range(i + 1, senders):
            if cost[order[j]] < cost[order[i]]:
                order[i], order[j] = order[j], order[i]
        site = order[i]
        cost[site] += data.supply.handling_cost[site, p] + prices[site, PRODUCTS + 2 * p + 1]
        cost[site] += data.options.unit_cost[site, option[site]]
        cost[site] += prices[site, MOST] - prices[site, LEAST]
        for j in range(i + 1, count if i < senders else 0):
            to, sender = order[j], data.lanes.sender_of[site]
            if data.lanes.receives[to]:
                offer = cost[site] + transfer_cost(data.lanes, to, p, sender, carbon)
                if offer < cost[to]:
                    cost[to], state.source[p, to] = offer, site


@inlined_kernel
def _keep_cheaper(state: Estimate, cost: Floats, extra: float, site: int) -> None:
    cheapest, server = state.cheapest, state.server
    for c in range(len(cost)):
        offer, best, own = cost[c] + extra, cheapest[c], server[c]
        cheapest[c], server[c] = (offer if offer < best else best), (site if offer < best else own)


@inlined_kernel
def _reprice_lanes(data: Arrays, state: Estimate, site: int, p: int, side: Floats) -> bool:
    """Put the lanes' costs with the side rows' prices into `lane`. False if there are none."""
    cost: Floats = data.lanes.cost[site, p]
    if side[0] == 0 and not len(data.demand.service_distance):
        return False
    for c in range(len(cost)):
        state.lane[c] = cost[c]
    add_side_prices(data.lanes, data.demand, site, p, side, state.lane)
    return True


@inlined_kernel
def _choose_servers(
    data: Arrays, state: Estimate, count: int, b: int, side: Floats, product: int
) -> None:
    """Each customer's cheapest site for one product, or with single sourcing for all."""
    bundle = state.bundle
    for c in range(len(bundle)):
        state.cheapest[c], state.server[c] = np.inf, -1
    for site in state.open_sites[:count]:
        if not data.lanes.delivers[site]:
            continue
        if not data.demand.single_source:
            repriced = _reprice_lanes(data, state, site, product, side)
            cost = state.lane if repriced else data.lanes.cost[site, product]
            _keep_cheaper(state, cost, state.cost[product, site], site)
            continue
        for c in range(len(bundle)):
            bundle[c] = 0.0
        for p in range(len(state.cost)):
            repriced, leaving = _reprice_lanes(data, state, site, p, side), state.cost[p, site]
            cost = state.lane if repriced else data.lanes.cost[site, p]
            weight, unmet = data.demand.weight[b, p], data.demand.unmet_cost[b, p]
            for c in range(len(bundle)):
                own = cost[c] + leaving if cost[c] + leaving < unmet[c] else unmet[c]
                bundle[c] += weight[c] * own if weight[c] > 0 else 0.0
        _keep_cheaper(state, bundle, 0.0, site)


@inlined_kernel
def _deliver(data: Arrays, state: Estimate, b: int, side: Floats, p: int) -> float:
    """Ship a product from the servers, where that beats leaving it unmet. Returns the cost."""
    weight, unmet, total = data.demand.weight[b, p], data.demand.unmet_cost[b, p], 0.0
    for c in range(len(weight)):
        site, cost = state.server[c], state.cheapest[c]
        if data.demand.single_source and site >= 0:
            cost = data.lanes.cost[site, p, c] + state.cost[p, site]
            cost += side_price(data.lanes, data.demand, site, p, c, side)
        if weight[c] > 0:
            total += weight[c] * min(cost, unmet[c])
        if weight[c] > 0 and cost < unmet[c]:
            state.shipped[p, site] += weight[c]
            count_side_rows(data.lanes, data.demand, site, p, c, weight[c], state.excess[-1])
    return total


@inlined_kernel
def _pass_upstream(data: Arrays, state: Estimate, count: int, p: int) -> None:
    excess = state.excess
    for i in range(count - 1, -1, -1):
        site = state.order[p, i]
        load, source = state.shipped[p, site], state.source[p, site]
        excess[site, MOST] += load
        excess[site, LEAST] -= load
        excess[site, PRODUCTS + 2 * p + 1] += load
        if source < 0:
            excess[site, PRODUCTS + 2 * p] += load
            excess[-1, 0] += load * data.supply.make_emissions[site, p]
        else:
            state.shipped[p, source] += load
            sender = data.lanes.sender_of[source]
            excess[-1, 0] += load * data.lanes.transfer_emissions[site, p, sender]


@inlined_kernel
def _move(prices: Floats, moments: Floats, excess: Floats, step: float) -> bool:
    """Move one row of prices. True if any of them has moved."""
    moved = False
    for kind in range(len(prices)):
        mean, square, boost = moments[kind, MEAN], moments[kind, SQUARE], moments[kind, BOOST]
        if excess[kind] > 0 or (excess[kind] < 0 < prices[kind]):
            boost = boost * _GROWTH if mean * excess[kind] > 0 else max(_LEAST_BOOST, boost / 3)
            mean += _MEAN_WEIGHT * (excess[kind] - mean)
            square += _SQUARE_WEIGHT * (excess[kind] ** 2 - square)
            change = step * max(1.0, boost) * mean / np.sqrt(square + 1e-300)
            prices[kind], moved = max(0.0, prices[kind] + change), True
        else:
            mean, boost = 0.0, 0.0
        moments[kind, MEAN], moments[kind, SQUARE], moments[kind, BOOST] = mean, square, boost
    return moved


@inlined_kernel
def _iterate(data: Arrays, state: Estimate, option: Ints, b: int, w: int, step: float) -> bool:
    """One evaluation and step in one scenario. True if a price has moved."""
    prices, products = state.prices[w], len(state.cost)
    count, total = _start(data, state, option, b, prices)
    for p in range(products):
        _supply(data, state, option, count, prices, p)
    for p in range(products):
        if p == 0 or not data.demand.single_source:
            _choose_servers(data, state, count, b, prices[-1], p)
        total += _deliver(data, state, b, prices[-1], p)
        _pass_upstream(data, state, count, p)
    better, moved = total > state.best[w], False
    state.best[w] = max(total, state.best[w])
    for i in range(count + 1):
        site = state.open_sites[i] if i < count else len(option)
        for kind in range(prices.shape[1] if better else 0):
            state.best_prices[w, site, kind] = prices[site, kind]
        for p in range(products if better and i < count else 0):
            state.leaving[w, p, site] = state.cost[p, site]
        moved |= _move(prices[site], state.moments[w, site], state.excess[site], step)
    return moved


@kernel
def estimate(
    data: Arrays,
    state: Estimate,
    option: Ints,
    period: int,
    start: Floats,
    step: float,
    decay: float,
    iterations: int,
    cutoff: float,
) -> tuple[float, int]:
    """The discounted and expected cost of a period's flows, and the iterations that it took.

    It starts from the prices `start`, shrinks its step by `decay`, and stops at the cutoff.
    """
    scenarios, total = len(state.best), 0.0
    for w in range(scenarios):
        state.best[w] = -np.inf
        for site in range(start.shape[1]):
            used = site == len(option) or option[site] > 0
            for kind in range(start.shape[2]):
                state.best_prices[w, site, kind] = 0.0
                state.prices[w, site, kind] = start[w, site, kind]
                for moment in range(3 if used else 0):
                    state.moments[w, site, kind, moment] = 0.0
    for iteration in range(1, iterations + 1):
        total, moved = 0.0, False
        for w in range(scenarios):
            b = period * scenarios + w
            moved |= _iterate(data, state, option, b, w, step * decay**iteration)
            total += (
                data.demand.block_weight[b] * state.best[w] if state.best[w] < np.inf else np.inf
            )
        if total >= cutoff or not moved:
            return total, iteration
    return total, iterations
