"""The Lagrangian bound of a node, and the iterations of the volume algorithm that raise it."""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import ROUND_OFF
from scnd_cli.problems.network_design.search.arrays import Arrays, Options
from scnd_cli.problems.network_design.search.kernels.lanes import start_side_rows
from scnd_cli.problems.network_design.search.kernels.sites import (
    Rows,
    Structure,
    Workspace,
    count_block,
    value_block,
)
from scnd_cli.solving.kernels.jit import inlined_kernel, kernel
from scnd_cli.solving.kernels.volume import BOUND, DONE, Volume, advance


class Subproblem(NamedTuple):
    """What a node allows, and the solution of its subproblem. The first four are by option."""

    allowed: Bools
    value: Floats  # Of each option in each period, at the trial multipliers,
    best_value: Floats  # and at the best.
    average: Floats  # Of how often it was chosen.
    limits: Floats  # By period and count or cut: the lower and the upper, in units of its row.
    dock_floor: Floats  # The price at a dock whose multiplier is 0. It is infinite at a closed one.
    path_cost: Floats  # By period and option, for the site at hand.
    chosen: Ints  # By period and site.


@inlined_kernel
def _choose_path(options: Options, node: Subproblem, site: int) -> float:
    """The cheapest path of a site through its options, period by period."""
    periods, count = node.path_cost.shape
    cost, change = node.path_cost, options.change_cost[site]
    for t in range(periods):
        for k in range(count):
            best = options.discount[0] * change[options.existing[site], k] if t == 0 else np.inf
            for before in range(count if t else 0):
                best = min(best, cost[t - 1, before] + options.discount[t] * change[before, k])
            cost[t, k] = best + node.value[t, site, k]
    for t in range(periods - 1, -1, -1):
        best, node.chosen[t, site] = np.inf, 0
        for k in range(count):
            own = cost[t, k]
            if t + 1 < periods:
                own += options.discount[t + 1] * change[k, node.chosen[t + 1, site]]
            if own < best:
                best, node.chosen[t, site] = own, k
    return cost[periods - 1, node.chosen[periods - 1, site]]  # type: ignore[no-any-return]


@inlined_kernel
def _solve_site(
    data: Arrays,
    rows: Structure,
    prices: Rows,
    work: Workspace,
    excess: Rows,
    node: Subproblem,
    site: int,
) -> float:
    options, periods = data.options, len(node.value)
    scenarios, end = len(work.start) // periods, 0
    for t in range(periods):
        value, allowed = node.value[t, site], node.allowed[t, site]
        for k in range(len(value)):
            value[k] = options.fixed_cost[t, site, k] if allowed[k] else np.inf
            for g in range(node.limits.shape[1]):
                price = prices.counts[t, g, 1] - prices.counts[t, g, 0]
                value[k] += options.discount[t] * price * rows.members[t, site, k, g]
        for b in range(t * scenarios, (t + 1) * scenarios):
            work.start[b, 0] = end
            value_block(data, rows, prices, work, b, site, allowed, value)
            end = work.start[b, -1]
    cost = _choose_path(options, node, site)
    for t in range(periods):
        k = node.chosen[t, site]
        for g in range(node.limits.shape[1]):
            excess.counts[t, g, 0] -= rows.members[t, site, k, g]
            excess.counts[t, g, 1] += rows.members[t, site, k, g]
        for b in range(t * scenarios, (t + 1) * scenarios):
            if options.most[b, site, k] > 0:
                count_block(data, rows, prices, work, excess, b, site, k)
    return cost


@inlined_kernel
def _set_rebates(data: Arrays, rows: Structure, prices: Rows, work: Workspace) -> None:
    for b in range(len(work.rebate)):
        t = b * len(prices.counts) // len(work.rebate)
        for p in range(work.rebate.shape[1]):
            paid = 0.0
            for g in range(rows.relief.shape[2]):
                paid += data.options.discount[t] * prices.counts[t, g, 0] * rows.relief[b, p, g]
            work.rebate[b, p] = paid / data.demand.block_weight[b] if paid else 0.0


@inlined_kernel
def _start_rows(
    data: Arrays, rows: Structure, prices: Rows, work: Workspace, excess: Rows, node: Subproblem
) -> tuple[float, float]:
    """Set each row's excess with all sites closed. Returns its price, and the size of its terms."""
    total = size = 0.0
    for b in range(len(rows.need)):
        own = start_side_rows(data.demand, b, prices.side[b], excess.side[b])
        terms = abs(own)
        for p in range(rows.need.shape[1]):
            price, need, unmet = prices.demand[b, p], rows.need[b, p], data.demand.unmet_cost[b, p]
            for c in range(len(need)):
                if not rows.bundled:
                    price[c] = min(price[c], unmet[c] - work.rebate[b, p])
                excess.demand[b, p, c] = need[c]
                own += need[c] * price[c]
                terms += need[c] * abs(price[c])
        total += data.demand.block_weight[b] * own
        size += data.demand.block_weight[b] * terms
    for t in range(len(node.limits)):
        for g in range(node.limits.shape[1]):
            for side in range(2):
                excess.counts[t, g, side] = (1 - 2 * side) * node.limits[t, g, side]
                own = (
                    data.options.discount[t] * prices.counts[t, g, side] * excess.counts[t, g, side]
                )
                total, size = total + own, size + abs(own)
    return total, size


@inlined_kernel
def _leave_unmet(
    data: Arrays, rows: Structure, prices: Rows, work: Workspace, excess: Rows
) -> None:
    """Where a demand's price has reached its `unmet_cost` less rebate, what it lacks goes unmet."""
    for b in range(len(prices.demand)):
        t = b * len(prices.counts) // len(prices.demand)
        for p in range(prices.demand.shape[1]):
            price, unmet, own = (
                prices.demand[b, p],
                data.demand.unmet_cost[b, p],
                excess.demand[b, p],
            )
            rebate, total = work.rebate[b, p], 0.0
            for c in range(len(own)):
                if price[c] >= unmet[c] - rebate and own[c] > 0:
                    total, own[c] = total + own[c], 0.0
            for g in range(rows.relief.shape[2]):
                excess.counts[t, g, 0] -= total * rows.relief[b, p, g]


@kernel
def ascend(
    data: Arrays,
    rows: Structure,
    prices: Rows,
    work: Workspace,
    excess: Rows,
    node: Subproblem,
    volume: Volume,
    violation: Floats,
    per_size: Floats,
    goals: tuple[float, float],
    count: int,
) -> None:
    """Make up to `count` iterations. `prices` and `excess` are views of `trial` and `violation`.

    The goals are the cutoff, and the share of the bound that a full step aims to gain.
    """
    cutoff, gain = goals
    for _ in range(count):
        for i in range(len(violation)):
            violation[i] = 0.0
        for b in range(len(prices.dock)):
            for p in range(prices.dock.shape[1]):
                for u in range(prices.dock.shape[2]):
                    work.dock_price[b, p, u] = node.dock_floor[b, p, u] + prices.dock[b, p, u]
        _set_rebates(data, rows, prices, work)
        bound, size = _start_rows(data, rows, prices, work, excess, node)
        for site in range(node.value.shape[1]):
            cost = _solve_site(data, rows, prices, work, excess, node, site)
            bound, size = bound + cost, size + abs(cost)
        if bound == np.inf:
            volume.state[BOUND], volume.state[DONE] = bound, 1
            return
        bound -= ROUND_OFF * size
        if not rows.bundled:
            _leave_unmet(data, rows, prices, work, excess)
        for i in range(len(violation)):
            violation[i] *= per_size[i]
        better, best = bound > volume.state[BOUND], max(bound, volume.state[BOUND])
        weight = advance(volume, bound, violation, best + gain * max(abs(best), 1e-3 * size))
        for t in range(len(node.value)):
            for site in range(node.value.shape[1]):
                for k in range(node.value.shape[2]):
                    taken = 1.0 if node.chosen[t, site] == k else 0.0
                    node.average[t, site, k] += weight * (taken - node.average[t, site, k])
                    if better:
                        node.best_value[t, site, k] = node.value[t, site, k]
        if best >= cutoff:
            volume.state[DONE] = 1
        if volume.state[DONE]:
            return
