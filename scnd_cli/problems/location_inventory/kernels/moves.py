"""The moves of local search: reallocating a customer, and adding, dropping or swapping a site."""

import math
from typing import NamedTuple

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.location_inventory.arrays import NONE, InventoryData, InventoryPlan
from scnd_cli.problems.location_inventory.kernels.costs import IMPROVEMENT, SLICE, pool, stock_cost
from scnd_cli.solving.kernels.jit import kernel


class MoveWorkspace(NamedTuple):
    """A plan's pooled moments and stock costs by site, and scratch arrays for trial moves."""

    pooled: Floats
    stock: Floats
    trial_moments: Floats
    trial_serving: Ints
    lost: Ints  # By site, the customers that a trial takes from it.


@kernel
def _stock_with(
    data: InventoryData, work: MoveWorkspace, site: int, customer: int, sign: float
) -> float:
    for t in range(len(work.trial_moments)):
        work.trial_moments[t] = work.pooled[site, t] + sign * data.moments[customer, t]
    return stock_cost(data, site, work.trial_moments)


@kernel
def _best_reallocation(
    data: InventoryData, work: MoveWorkspace, plan: InventoryPlan, customer: int
) -> int:
    own = plan.serving[customer]
    now = data.lane_cost[own, customer] + work.stock[own]
    best, least = int(own), IMPROVEMENT * now - _stock_with(data, work, own, customer, -1.0)
    for j in plan.sites:
        rest = data.lane_cost[j, customer] - work.stock[j]
        if j != own and rest < least:
            change = rest + _stock_with(data, work, j, customer, 1.0)
            if change < least:
                best, least = j, change
    return best


@kernel
def reallocate(data: InventoryData, work: MoveWorkspace, plan: InventoryPlan, start: int) -> int:
    """Step 3.1, cluster by cluster: move each customer to the site where that saves most.

    Goes through the clusters' and customers' pairs from `start`, and returns where to go on.
    """
    customers, steps = len(plan.serving), 0
    for position in range(start // customers, len(plan.sites)):
        own = plan.sites[position]
        for i in range(max(0, start - position * customers), customers):
            if plan.serving[i] != own or data.home[own] == i:
                continue
            if steps > SLICE:
                return position * customers + i
            steps += customers + len(plan.sites) * len(work.trial_moments)
            plan.serving[i] = _best_reallocation(data, work, plan, i)
            if plan.serving[i] != own:
                for j in (own, plan.serving[i]):
                    pool(data, plan.serving, j, work.pooled[j])
                    work.stock[j] = stock_cost(data, j, work.pooled[j])
    return len(plan.sites) * customers


@kernel
def best_cluster_site(data: InventoryData, work: MoveWorkspace, serving: Ints, own: int) -> int:
    """Step 3.2: the cheapest site for a cluster, among its own customers."""
    best, least = own, math.inf
    for j in range(len(data.fixed_cost)):
        if data.may_open[j] and serving[data.home[j]] == own:
            cost = data.fixed_cost[j] + stock_cost(data, j, work.pooled[own])
            for i in range(len(serving)):
                if serving[i] == own:
                    cost += data.lane_cost[j, i]
            cost *= IMPROVEMENT if j == own else 1.0
            if cost < least:
                best, least = j, cost
    return best


@kernel
def _reassign(
    data: InventoryData, work: MoveWorkspace, plan: InventoryPlan, added: int, dropped: int
) -> float:
    """Fill in the trial by lane costs alone. Returns the change in all but the cost of stock."""
    change = 0.0 if added == NONE else float(data.fixed_cost[added])
    change -= 0.0 if dropped == NONE else data.fixed_cost[dropped]
    for i in range(len(plan.serving)):
        own = best = plan.serving[i]
        least = now = data.lane_cost[own, i]
        if own == dropped:
            least = math.inf
            for j in plan.sites:
                if j != dropped and data.lane_cost[j, i] < least:
                    best, least = j, data.lane_cost[j, i]
        if added != NONE and (
            data.home[added] == i
            or (data.lane_cost[added, i] < least and (own == dropped or data.home[own] != i))
        ):
            best, least = added, data.lane_cost[added, i]
        work.trial_serving[i] = best
        change += least - now
    return change


@kernel
def _improves(
    data: InventoryData, work: MoveWorkspace, plan: InventoryPlan, added: int, dropped: int
) -> bool:
    """Whether a move lowers the cost. Also counts the customers that each site loses."""
    change = _reassign(data, work, plan, added, dropped)
    for j in plan.sites:
        work.lost[j] = 0
    for i in range(len(plan.serving)):
        work.lost[plan.serving[i]] += work.trial_serving[i] != plan.serving[i]
    if change >= (0.0 if dropped == NONE else work.stock[dropped]):
        return False
    for j in plan.sites:
        if work.lost[j] or dropped != NONE:
            pool(data, work.trial_serving, j, work.trial_moments)
            change += stock_cost(data, j, work.trial_moments) - work.stock[j]
    if added != NONE:
        pool(data, work.trial_serving, added, work.trial_moments)
        change += stock_cost(data, added, work.trial_moments)
    return change < 0


@kernel
def find_move(
    data: InventoryData, work: MoveWorkspace, plan: InventoryPlan, start: int
) -> tuple[int, int, int]:
    """From site `start` on, one to drop, to add, or to swap for the site that it takes most from.

    Returns where to go on, and the sites to add and drop. The move is left in the trial.
    """
    any_number = data.open_sites < 0
    steps_per_site = len(plan.serving) * (len(plan.sites) + 10)
    end = min(len(data.fixed_cost), start + 1 + SLICE // steps_per_site)
    for j in range(start, end):
        is_open = j in plan.sites
        added, dropped = (NONE, j) if is_open else (j, NONE)
        if data.must_open[j] or not data.may_open[j] or (is_open and not any_number):
            continue
        if _improves(data, work, plan, added, dropped) and any_number:
            return j + 1, added, dropped
        if is_open:
            continue
        for other in plan.sites:
            if not data.must_open[other] and (
                dropped == NONE or work.lost[other] > work.lost[dropped]
            ):
                dropped = other
        if dropped != NONE and _improves(data, work, plan, added, dropped):
            return j + 1, added, dropped
    return end, NONE, NONE
