"""Changes to a plan: of one customer's site, or of the sites that are open."""

import math
from typing import NamedTuple

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.location_inventory.arrays import NONE, Model, Plan
from scnd_cli.problems.location_inventory.kernels.costs import GAIN, SLICE, pool, stock_cost
from scnd_cli.solving.kernels.jit import kernel


class Books(NamedTuple):
    """A plan's pooled sizes and stock costs by site, and room for trials."""

    pooled: Floats
    stock: Floats
    trial_sizes: Floats
    trial_serving: Ints
    lost: Ints  # By site, the customers that a trial takes from it.


@kernel
def _stock_with(model: Model, books: Books, site: int, customer: int, sign: float) -> float:
    for t in range(len(books.trial_sizes)):
        books.trial_sizes[t] = books.pooled[site, t] + sign * model.size[customer, t]
    return stock_cost(model, site, books.trial_sizes)


@kernel
def _best_site(model: Model, books: Books, plan: Plan, i: int) -> int:
    own = plan.serving[i]
    now = model.lane[own, i] + books.stock[own]
    best, least = int(own), GAIN * now - _stock_with(model, books, own, i, -1.0)
    for j in plan.sites:
        rest = model.lane[j, i] - books.stock[j]
        if j != own and rest < least:
            change = rest + _stock_with(model, books, j, i, 1.0)
            if change < least:
                best, least = j, change
    return best


@kernel
def reallocate(model: Model, books: Books, plan: Plan, start: int) -> int:
    """Step 3.1, cluster by cluster: move each customer to the site where that saves most.

    Goes through the clusters' and customers' pairs from `start`, and returns where to go on.
    """
    customers, steps = len(plan.serving), 0
    for position in range(start // customers, len(plan.sites)):
        own = plan.sites[position]
        for i in range(max(0, start - position * customers), customers):
            if plan.serving[i] != own or model.home[own] == i:
                continue
            if steps > SLICE:
                return position * customers + i
            steps += customers + len(plan.sites) * len(books.trial_sizes)
            plan.serving[i] = _best_site(model, books, plan, i)
            if plan.serving[i] != own:
                for j in (own, plan.serving[i]):
                    pool(model, plan.serving, j, books.pooled[j])
                    books.stock[j] = stock_cost(model, j, books.pooled[j])
    return len(plan.sites) * customers


@kernel
def best_centre(model: Model, books: Books, serving: Ints, own: int) -> int:
    """Step 3.2: the cheapest site for a cluster, among its own customers."""
    best, least = own, math.inf
    for j in range(len(model.fixed)):
        if model.may_open[j] and serving[model.home[j]] == own:
            cost = model.fixed[j] + stock_cost(model, j, books.pooled[own])
            for i in range(len(serving)):
                if serving[i] == own:
                    cost += model.lane[j, i]
            cost *= GAIN if j == own else 1.0
            if cost < least:
                best, least = j, cost
    return best


@kernel
def _reassign(model: Model, books: Books, plan: Plan, added: int, dropped: int) -> float:
    """Fill in the trial by lane costs alone. Returns the change in all but the cost of stock."""
    change = 0.0 if added == NONE else float(model.fixed[added])
    change -= 0.0 if dropped == NONE else model.fixed[dropped]
    for i in range(len(plan.serving)):
        own = best = plan.serving[i]
        least = now = model.lane[own, i]
        if own == dropped:
            least = math.inf
            for j in plan.sites:
                if j != dropped and model.lane[j, i] < least:
                    best, least = j, model.lane[j, i]
        if added != NONE and (
            model.home[added] == i
            or (model.lane[added, i] < least and (own == dropped or model.home[own] != i))
        ):
            best, least = added, model.lane[added, i]
        books.trial_serving[i] = best
        change += least - now
    return change


@kernel
def _pays(model: Model, books: Books, plan: Plan, added: int, dropped: int) -> bool:
    """Also counts the customers that each site loses."""
    change = _reassign(model, books, plan, added, dropped)
    for j in plan.sites:
        books.lost[j] = 0
    for i in range(len(plan.serving)):
        books.lost[plan.serving[i]] += books.trial_serving[i] != plan.serving[i]
    if change >= (0.0 if dropped == NONE else books.stock[dropped]):
        return False
    for j in plan.sites:
        if books.lost[j] or dropped != NONE:
            pool(model, books.trial_serving, j, books.trial_sizes)
            change += stock_cost(model, j, books.trial_sizes) - books.stock[j]
    if added != NONE:
        pool(model, books.trial_serving, added, books.trial_sizes)
        change += stock_cost(model, added, books.trial_sizes)
    return change < 0


@kernel
def find_move(model: Model, books: Books, plan: Plan, start: int) -> tuple[int, int, int]:
    """From site `start` on, one to drop, to add, or to swap for the site that it takes most from.

    Returns where to go on, and the sites to add and drop. The move is left in the trial.
    """
    free = model.open_sites < 0
    end = min(len(model.fixed), start + 1 + SLICE // (len(plan.serving) * (len(plan.sites) + 10)))
    for j in range(start, end):
        is_open = False
        for other in plan.sites:
            is_open |= other == j
        added, dropped = (NONE, j) if is_open else (j, NONE)
        if model.must_open[j] or not model.may_open[j] or (is_open and not free):
            continue
        if _pays(model, books, plan, added, dropped) and free:
            return j + 1, added, dropped
        if is_open:
            continue
        for other in plan.sites:
            if not model.must_open[other] and (
                dropped == NONE or books.lost[other] > books.lost[dropped]
            ):
                dropped = other
        if dropped != NONE and _pays(model, books, plan, added, dropped):
            return j + 1, added, dropped
    return end, NONE, NONE
