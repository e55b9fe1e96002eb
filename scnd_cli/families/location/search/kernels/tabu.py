"""Tabu search that opens and closes sites, where no capacity binds and any number may open.

A customer may go unserved at a penalty, which starts at its price in the relaxation. At a local
optimum the penalties of the unserved rise, or all fall if it is no better than the best plan. So
the search can pass through designs that leave a few customers far from any site.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.location.search.kernels.interchange import (
    Interchange,
    make_interchange,
    update_nearest,
)
from scnd_cli.families.network.facility_options import FacilityOptions
from scnd_cli.solving.kernels.jit import kernel, summing_kernel
from scnd_cli.solving.kernels.rng import Stream, below, make_stream

_LANES_PER_SLICE = 50_000_000
_RISE, _FALL = 1.05, 0.97
_LONGEST_TENURE = 4


class Tabu(NamedTuple):
    """The state of the tabu search."""

    sites: Interchange
    penalty: Floats  # Per unit, by customer.
    paid: Floats  # The lower of that and its cheapest open lane.
    rest: Ints  # By site: the moves for which it stays as it is.
    best: Bools  # Out: the open sites of the cheapest plan seen.
    stream: Stream


def tabu_search(
    cost: Floats,
    demand: Floats,
    options: FacilityOptions,
    start: Ints,
    prices: Floats,
    best: float,
    moves: int,
    rng: np.random.Generator,
) -> Iterator[Ints | None]:
    """Each slice yields a configuration that costs less than `best` and all before, or None."""
    sites, option = make_interchange(cost, demand, options, start)
    penalty = np.maximum(prices, 1e-3 * best / demand.sum())
    state = Tabu(sites, penalty, penalty.copy(), 0 * start, start > 0, make_stream(rng))
    step = max(1, _LANES_PER_SLICE // cost.size)
    for done in range(0, moves, step):
        found = _search(state, min(step, moves - done), best)
        yield np.where(state.best, option, 0) if found < best else None
        best = found


@kernel
def _search(state: Tabu, moves: int, best: float) -> float:
    sites, penalty = state.sites, state.penalty
    site, entered = -1, False
    for _ in range(moves):
        update_nearest(sites, site if entered else -1, -1 if entered else site)
        penalised, true = _price_closings(state)
        if true < best * (1 - 1e-12):
            best = true
            for j in range(len(state.best)):
                state.best[j] = sites.is_open[j]
        site, change = _best_move(state)
        for i in range(len(penalty) if change >= 0 else 0):
            if penalised >= best * (1 - 1e-12):
                penalty[i] *= _FALL
            elif sites.rates[0, i] > penalty[i]:
                penalty[i] *= _RISE
        if site >= 0:
            entered = sites.is_open[site] = not sites.is_open[site]
            state.rest[site] = 1 + below(state.stream, _LONGEST_TENURE)
    return best


@kernel
def _price_closings(state: Tabu) -> tuple[float, float]:
    """Set what closing each site adds. Returns the present cost with penalties, and without."""
    sites = state.sites
    penalised = 0.0
    for j in range(len(sites.fixed)):
        sites.loss[j] = -sites.fixed[j]
        penalised += sites.fixed[j] if sites.is_open[j] else 0.0
    true = penalised
    for i in range(len(sites.demand)):
        paid = state.paid[i] = min(sites.rates[0, i], state.penalty[i])
        penalised += sites.demand[i] * paid
        true += sites.demand[i] * sites.rates[0, i]
        if sites.nearest[0, i] >= 0:
            second = min(sites.rates[1, i], state.penalty[i])
            sites.loss[sites.nearest[0, i]] += sites.demand[i] * (second - paid)
    return penalised, true


@summing_kernel
def _best_move(state: Tabu) -> tuple[int, float]:
    """The site that is best opened or closed, of those that do not rest; and what that adds."""
    sites, best, least = state.sites, -1, np.inf
    for j in range(len(sites.fixed)):
        state.rest[j] -= 1
        if state.rest[j] >= 0 or not sites.movable[j]:
            continue
        change = sites.loss[j]
        if not sites.is_open[j]:
            cost, unit, change = sites.cost[j], sites.unit[j], sites.fixed[j]
            for i in range(len(cost)):
                excess = cost[i] + unit - state.paid[i]
                change += sites.demand[i] * (excess if excess < 0 else 0.0)
        if change < least:
            best, least = j, change
    return best, least
