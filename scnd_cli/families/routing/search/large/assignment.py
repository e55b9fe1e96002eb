"""The first assignment of a large instance's customers to depots, by an auction."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.routing.arrays import RoutingArrays
from scnd_cli.families.routing.legs import ComputedLegs
from scnd_cli.families.routing.search.shares import shares

_CHOICES = 6  # The open depots that a customer considers in a round of the assignment.
_PRICE_STEP = 0.02  # Of the mean difference between a customer's best and worst choice.
_AUCTION_WORK, _ROUND_WORK = 1_500_000, 1000  # In customers who choose anew.


class Assignment:
    """An assignment within the capacities of the open depots. It opens more if they fall short."""

    def __init__(
        self,
        data: RoutingArrays,
        legs: ComputedLegs,
        opened: Bools,
        check_clock: Callable[[], None],
    ) -> None:
        self._data, self._legs, self._check_clock = data, legs, check_clock
        self._opened, self._room = opened.copy(), data.depots.capacity.copy()
        self._price = np.zeros(data.depot_count)  # Per unit, of a depot that too many would choose.
        self._depot = np.full(data.size, -1)

    def solve(self, *, largest_first: bool) -> Ints | None:
        """In rounds, each depot takes those who choose it, while it has room."""
        data, stuck = self._data, False
        while len(waiting := np.flatnonzero(self._depot < 0)):
            self._check_clock()
            demand = data.demand[waiting]
            usable = self._opened & (self._room >= (demand.max() if stuck else demand.min()))
            if not usable.any():
                if not self._open_another(waiting):
                    return None
                continue
            choices, cost = self._choices(waiting, np.flatnonzero(usable), _CHOICES)
            if len(waiting) == data.size:
                self._auction(choices, cost)
            cost = np.where(self._room[choices] >= demand, cost + self._price[choices], np.inf)
            stuck = not self._admit(waiting, choices, cost, largest_first)
        return self._depot

    def _choices(self, customers: Ints, depots: Ints, count: int) -> tuple[Ints, Floats]:
        """The nearest of some depots, and the costs per unit, with a column for each customer."""
        data = self._data
        found, apart = self._legs.nearest(customers, data.size + depots, min(count, len(depots)))
        own = replace(data, demand=data.demand[customers], variance=data.variance[customers])
        return depots[found.T], shares(own, 2 * apart.T, depots[found.T]) / own.demand

    def _auction(self, choices: Ints, cost: Floats) -> None:
        """Overfilled depots raise their prices until enough customers leave, for some rounds."""
        demand, step = self._data.demand, _PRICE_STEP * np.ptp(cost, axis=0).mean()
        chosen, work = choices[cost.argmin(axis=0), np.arange(len(demand))], 0
        while step and work < _AUCTION_WORK:
            self._check_clock()
            overfilled = np.bincount(chosen, demand, len(self._room)) > self._room
            if not len(own := np.flatnonzero(overfilled[chosen])):
                return
            options, costs = choices[:, own], cost[:, own]
            depot, regret = _best(options, costs + self._price[options])
            leaving = ~self._fitting(depot, demand[own], regret)
            rise = np.zeros(len(self._room))
            np.maximum.at(rise, depot[leaving], regret[leaving] + step)
            self._price += rise
            chosen[own], _ = _best(options, costs + self._price[options])
            work += len(own) + _ROUND_WORK

    def _fitting(self, depot: Ints, demand: Floats, priority: Floats) -> Bools:
        """Who gets in, if each depot takes those who choose it from the highest priority down."""
        order, fits = np.lexsort((-priority, depot)), np.empty(len(depot), dtype=bool)
        depot, demand = depot[order], demand[order]
        before = demand.cumsum() - demand
        fits[order] = before - before[depot.searchsorted(depot)] + demand <= self._room[depot]
        return fits

    def _admit(self, waiting: Ints, choices: Ints, cost: Floats, largest_first: bool) -> bool:
        """Whether anybody got in."""
        able = np.isfinite(cost.min(axis=0))
        waiting, (depot, regret) = waiting[able], _best(choices[:, able], cost[:, able])
        demand = self._data.demand[waiting]
        fits = self._fitting(depot, demand, demand if largest_first else regret)
        self._depot[waiting[fits]] = depot[fits]
        self._room -= np.bincount(depot[fits], demand[fits], len(self._room))
        return bool(fits.any())

    def _open_another(self, waiting: Ints) -> bool:
        """The depot that serves the largest of these customers at the least cost per unit."""
        data, demand = self._data, self._data.demand[waiting]
        closed = np.flatnonzero(~self._opened & (self._room >= demand.max()))
        if len(closed):
            depots, cost = self._choices(waiting[[demand.argmax()]], closed, len(closed))
            cost += data.depots.fixed[depots] / self._room[depots].clip(max=demand.sum())
            self._opened[depots[cost.argmin()]] = True
        return bool(len(closed))


def _best(choices: Ints, cost: Floats) -> tuple[Ints, Floats]:
    """Each column's cheapest choice, and its regret: how much more the second costs."""
    best, others = (cost.argmin(axis=0), np.arange(cost.shape[1])), cost.copy()
    others[best] = np.inf
    return choices[best], others.min(axis=0) - cost[best]
