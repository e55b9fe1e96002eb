"""The Lagrangian subproblem of one site: a knapsack in each block, and a path through its options.

A site sells to customers at the prices of their demand, and to other sites at the price of its
dock. It makes a product or buys it at another's dock, whichever is cheaper.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.network_design.search.arrays import Arrays
from scnd_cli.problems.network_design.search.kernels.knapsack import pack, share_packed
from scnd_cli.problems.network_design.search.kernels.lanes import (
    add_side_prices,
    count_side_rows,
    transfer_cost,
)
from scnd_cli.solving.kernels.jit import inlined_kernel, kernel, summing_kernel

MADE = -1  # As a source, where others are senders.
_KNAPSACK_TOLERANCE = 1e-6


class Rows(NamedTuple):
    """A number for each dualised row: its multiplier, its excess or its size."""

    demand: Floats  # By block, product and customer. With bundles, there is one product.
    dock: Floats  # By block, product and sender: what others buy there is what it ships.
    link: Floats  # By block, link and customer: no more comes by a sender than demand x open.
    make: Floats  # By block, site and product: the capacity of a site that also receives.
    limit: Floats  # Likewise, with bundles: the most that it ships.
    side: Floats  # By block: the carbon cap, and the service rows.
    counts: Floats  # By period and count or cut: its lower limit, and its upper one.


class Structure(NamedTuple):
    """Which rows are dualised, and their data. A capacity is 0 where its row is not."""

    bundled: bool  # An item is all of a customer's demand.
    need: Floats  # The weight of each row of demand.
    limit: Floats  # By site and product: the most that it can ship.
    dock_weight: Floats  # By block, product and sender.
    link_of: Ints  # By product and sender, or -1.
    make_capacity: Floats
    priced_limit: Floats
    members: Floats  # By period, site, option and count or cut, in units of its row.
    relief: Floats  # By block, product and count or cut: what unmet weight gives to its row.


class Workspace(NamedTuple):
    """The items of the site at hand, block after block, and its knapsacks' solutions."""

    dock_price: Floats  # By block, product and sender. It is infinite at a closed one.
    rebate: Floats  # By block and product: what the cuts pay for unmet weight.
    start: Ints  # Of the items, by block and product. The last two are of the bundles.
    gain: Floats
    weight: Floats
    customer: Ints  # Or -1, for the dock.
    source: Ints  # By block and product: the cheapest, apart from the prices of links.
    packing: Floats  # By block and option.
    cost: Floats  # By customer, like `bundle_cost`.
    bundle_cost: Floats


@inlined_kernel
def _making_cost(data: Arrays, prices: Rows, b: int, site: int, p: int) -> float:
    emitting = prices.side[b, 0] * data.supply.make_emissions[site, p]
    cost: float = data.supply.make_cost[site, p] + prices.make[b, site, p] + emitting
    return cost


@inlined_kernel
def _price_product(
    data: Arrays, rows: Structure, prices: Rows, work: Workspace, b: int, site: int, p: int
) -> float:
    """Set the cost of delivering to each customer. Returns the cost at the site's own dock."""
    own = data.supply.handling_cost[site, p] + prices.limit[b, site, p]
    best, source = _making_cost(data, prices, b, site, p), MADE
    unlinked, cost, delivers = best, work.cost, data.lanes.delivers[site]
    docks, carbon, links = work.dock_price[b, p], prices.side[b, 0], rows.link_of[p]
    for c in range(len(cost) if delivers else 0):
        cost[c] = np.inf
    for sender in range(len(data.lanes.senders) if data.lanes.receives[site] else 0):
        price = docks[sender] + transfer_cost(data.lanes, site, p, sender, carbon)
        if price < best:
            best, source = price, sender
        if links[sender] < 0:
            unlinked = min(unlinked, price)
        elif delivers and price < np.inf:
            fee = prices.link[b, links[sender]]
            for c in range(len(cost)):
                cost[c] = price + fee[c] if price + fee[c] < cost[c] else cost[c]
    work.source[b, p] = source
    if delivers:
        lane = data.lanes.cost[site, p]
        for c in range(len(cost)):
            cost[c] = (cost[c] if cost[c] < unlinked else unlinked) + own + lane[c]
        add_side_prices(data.lanes, data.demand, site, p, prices.side[b], cost)
    return best + own  # type: ignore[no-any-return]


@inlined_kernel
def _add_items(
    work: Workspace, start: int, price: Floats, cost: Floats, weight: Floats, floor: float
) -> int:
    """List the customers that gain more than `floor`. Returns the end of the items."""
    customer, gain, own = work.customer[start:], work.gain[start:], work.weight[start:]
    count = np.uint64(0)
    for c in range(len(cost)):
        customer[count] = c
        count += np.uint64(price[c] - cost[c] > floor)
    for i in range(count):
        at = np.uint64(customer[i])
        gain[i], own[i] = price[at] - cost[at], weight[at]
    return start + int(np.int64(count))


@kernel
def _gather(
    data: Arrays, rows: Structure, prices: Rows, work: Workspace, b: int, site: int, floor: float
) -> None:
    """List a block's items that gain more than `floor`, within the limit on each product."""
    end, sender, products = work.start[b, 0], data.lanes.sender_of[site], rows.limit.shape[1]
    bundles, delivers = work.bundle_cost, data.lanes.delivers[site]
    for c in range(len(bundles) if rows.bundled else 0):
        bundles[c] = 0.0
    for p in range(products):
        start = work.start[b, p] = end
        cost, weight = (
            _price_product(data, rows, prices, work, b, site, p),
            data.demand.weight[b, p],
        )
        if delivers and rows.bundled:
            for c in range(len(bundles)):
                bundles[c] += weight[c] * work.cost[c] if weight[c] > 0 else 0.0
        elif delivers:
            end = _add_items(work, end, prices.demand[b, p], work.cost, weight, floor)
        if sender >= 0:
            work.gain[end] = (
                work.dock_price[b, p, sender] - cost if rows.dock_weight[b, p, sender] else -np.inf
            )
            work.weight[end], work.customer[end] = rows.dock_weight[b, p, sender], -1
            end += work.gain[end] > floor
        if rows.limit[site, p] < np.inf:
            gain, own, packing = work.gain[start:end], work.weight[start:end], work.packing[b, 0]
            pack(gain, own, max(floor, -1e100), 0.0, rows.limit[site, p], 0.0, packing)
            for i in range(len(gain)):
                own[i] *= share_packed(gain[i], packing)
    work.start[b, products] = end
    if delivers and rows.bundled:
        for c in range(len(bundles)):
            bundles[c] = bundles[c] / rows.need[b, 0, c] if rows.need[b, 0, c] > 0 else np.inf
        end = _add_items(work, end, prices.demand[b, 0], bundles, rows.need[b, 0], floor)
    work.start[b, products + 1] = end


@summing_kernel
def _income(data: Arrays, rows: Structure, prices: Rows, b: int, site: int) -> float:
    """What the dualised rows pay an open site for its capacities."""
    total, sender = 0.0, data.lanes.sender_of[site]
    for p in range(rows.limit.shape[1]):
        total += prices.make[b, site, p] * rows.make_capacity[site, p]
        total += prices.limit[b, site, p] * rows.priced_limit[site, p]
        if sender >= 0 and rows.link_of[p, sender] >= 0:
            fee, weight = prices.link[b, rows.link_of[p, sender]], data.demand.weight[b, p]
            for c in range(len(fee)):
                total += fee[c] * weight[c]
    return total


@inlined_kernel
def value_block(
    data: Arrays,
    rows: Structure,
    prices: Rows,
    work: Workspace,
    b: int,
    site: int,
    allowed: Bools,
    value: Floats,
) -> None:
    """Add a block's part to the value of each allowed level. Its items start at `start[b, 0]`."""
    options, floor, largest = data.options, np.inf, 0.0
    for k in range(1, len(allowed)):
        if allowed[k]:
            floor = min(floor, options.unit_cost[site, k])
            largest = max(largest, options.most[b, site, k])
    work.start[b, -1] = work.start[b, 0]
    if largest == 0:
        return
    _gather(data, rows, prices, work, b, site, floor)
    income, k = _income(data, rows, prices, b, site), 1
    while k < len(allowed):
        profit, items = 0.0, slice(work.start[b, 0], work.start[b, -1])
        if allowed[k] and options.most[b, site, k] > 0:
            profit = pack(
                work.gain[items],
                work.weight[items],
                options.unit_cost[site, k],
                options.least[b, site, k],
                options.most[b, site, k],
                _KNAPSACK_TOLERANCE,
                work.packing[b, k],
            )
        if profit > -np.inf:
            value[k] -= data.demand.block_weight[b] * (profit + income)
        elif floor > -np.inf:  # The minimum throughput takes items that lose money.
            floor = -np.inf
            _gather(data, rows, prices, work, b, site, floor)
            continue
        else:
            value[k] = np.inf
        k += 1


@inlined_kernel
def _ship(
    data: Arrays,
    rows: Structure,
    prices: Rows,
    work: Workspace,
    excess: Rows,
    lane: tuple[int, int, int, int],
    load: float,
) -> None:
    """Count a shipment by its block, site, product and customer, which is -1 for the dock."""
    b, site, p, c = lane
    source = work.source[b, p]
    if c >= 0:
        count_side_rows(data.lanes, data.demand, site, p, c, load, excess.side[b])
    if c >= 0 and source != MADE and rows.link_of[p, source] >= 0:
        if prices.link[b, rows.link_of[p, source], c] > 0:
            best, source = _making_cost(data, prices, b, site, p), MADE
            for sender in range(len(data.lanes.senders)):
                price, link = work.dock_price[b, p, sender], rows.link_of[p, sender]
                price += transfer_cost(data.lanes, site, p, sender, prices.side[b, 0])
                price += prices.link[b, link, c] if link >= 0 else 0.0
                if price < best:
                    best, source = price, sender
        if source != MADE and rows.link_of[p, source] >= 0:
            excess.link[b, rows.link_of[p, source], c] += load
    excess.limit[b, site, p] += load
    if source == MADE:
        excess.make[b, site, p] += load
        excess.side[b, 0] += load * data.supply.make_emissions[site, p]
    else:
        excess.dock[b, p, source] += load
        excess.side[b, 0] += load * data.lanes.transfer_emissions[site, p, source]


@kernel
def count_block(
    data: Arrays,
    rows: Structure,
    prices: Rows,
    work: Workspace,
    excess: Rows,
    b: int,
    site: int,
    option: int,
) -> None:
    """Add what an open site does in a block to the excess of the dualised rows."""
    products, sender = rows.limit.shape[1], data.lanes.sender_of[site]
    for p in range(products):
        excess.make[b, site, p] -= rows.make_capacity[site, p]
        excess.limit[b, site, p] -= rows.priced_limit[site, p]
        if sender >= 0 and rows.link_of[p, sender] >= 0:
            own, weight = excess.link[b, rows.link_of[p, sender]], data.demand.weight[b, p]
            for c in range(len(own)):
                own[c] -= weight[c]
    for part in range(products + 1):
        for i in range(work.start[b, part], work.start[b, part + 1]):
            load = work.weight[i] * share_packed(work.gain[i], work.packing[b, option])
            if load == 0:
                continue
            c, bundle = work.customer[i], part == products
            if c < 0:
                excess.dock[b, part, sender] -= load
            else:
                excess.demand[b, 0 if bundle else part, c] -= load
            for p in range(0 if bundle else part, products if bundle else part + 1):
                share = data.demand.weight[b, p, c] / rows.need[b, 0, c] if bundle else 1.0
                if share > 0:
                    _ship(data, rows, prices, work, excess, (b, site, p, c), load * share)
