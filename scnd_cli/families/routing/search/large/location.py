"""The first choice of depots on a large instance, made on a sample of its customers."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from scnd_cli.core.tables import Bools
from scnd_cli.families.routing.arrays import RoutingArrays, fewest_bins
from scnd_cli.families.routing.legs import ComputedLegs
from scnd_cli.families.routing.search.depot_lists import ListAscent, nearest_depots
from scnd_cli.families.routing.search.large.curve import curve_order
from scnd_cli.families.routing.search.settings import RoutingSettings
from scnd_cli.families.routing.search.shares import shares

_SAMPLE = 1000  # Customers, to guess the number of depots.
_LEAST_SAMPLE = 12  # Customers for each open depot.
_OPEN_LISTED = 4  # The open depots that a list should hold, on average.
_MEMORY = 0.15  # The weight of the latest step in how often a depot has been open.
_LOYALTY = 0.5  # At the end, the part of its fixed cost by which a depot keeps to its state.


def sample(
    data: RoutingArrays, legs: ComputedLegs, size: int
) -> tuple[RoutingArrays, ComputedLegs]:
    """An instance in which each of some customers stands for a stretch of the curve."""
    if size >= data.size:
        return data, legs
    order = curve_order(legs.metric.origins[: data.size])
    starts = np.arange(size) * data.size // size
    kept = order[starts + data.size // size // 2]
    legs = legs.among(np.append(kept, data.size + np.arange(data.depot_count)))
    demand, variance = (np.add.reduceat(one[order], starts) for one in (data.demand, data.variance))
    return replace(data, legs=legs, demand=demand, variance=variance), legs


def likely_depots(data: RoutingArrays, legs: ComputedLegs) -> int:
    """A guess of how many depots open, from the cost of ever more of them along the curve."""
    data, legs = sample(data, legs, _SAMPLE)
    order = curve_order(legs.metric.origins[data.size :])
    fewest = min(data.depot_count, fewest_bins(data.depots.capacity, data.total_demand))
    fixed, costs = np.sort(data.depots.fixed).cumsum(), {}
    for count in np.unique(np.geomspace(fewest, data.depot_count, 12).round().astype(int)).tolist():
        spread = order[(2 * np.arange(count) + 1) * data.depot_count // (2 * count)]
        found, apart = legs.nearest(np.arange(data.size), data.size + spread, 1)
        costs[count] = fixed[count - 1] + shares(data, 2 * apart.T, spread[found.T]).sum()
    return min(costs, key=costs.__getitem__)  # type: ignore[no-any-return]


def list_length(data: RoutingArrays, opened: int, settings: RoutingSettings) -> int:
    wanted = max(settings.listed_depots, _OPEN_LISTED * data.depot_count // opened)
    return min(data.depot_count, wanted)


def choose_depots(
    data: RoutingArrays,
    legs: ComputedLegs,
    settings: RoutingSettings,
    opened: int,
    cells: float,
    check_clock: Callable[[], None],
) -> Bools:
    """The depots to open, by an ascent on the radial shares that visits so many `cells` in all.

    The relaxation opens other depots at each step. So a depot gets ever cheaper if it has mostly
    been open, and dearer if not, until the set stands still and the duals fit it.
    """
    listed, slack = list_length(data, opened, settings), data.demand.mean() / 2
    data, legs = sample(data, legs, max(settings.sampled_cells // listed, _LEAST_SAMPLE * opened))
    lists = nearest_depots(legs, listed, check_clock)
    fixed, room = data.depots.fixed, data.depots.capacity
    room = np.where(room < data.total_demand, np.maximum(room - slack, room / 2), room)
    data = replace(data, depots=data.depots._replace(capacity=room))
    cost = shares(data, 2 * lists.apart, lists.depots)
    highest = cost.max(axis=0) if listed < data.depot_count else np.full(data.size, np.inf)
    ascent = ListAscent(data, lists.depots, cost, highest, opened)
    count, often = int(np.clip(cells / cost.size, 10, 400)), np.full(len(fixed), 0.5)
    for step, found in enumerate(ascent.steps(count)):
        check_clock()
        often += _MEMORY * (found.opened - often)
        pull = _LOYALTY * (step / count) ** 3 * (2 * often - 1)
        stake = np.minimum(fixed, ascent.duals.sum() / opened)
        ascent.data = replace(data, depots=data.depots._replace(fixed=fixed - pull * stake))
    return found.opened
