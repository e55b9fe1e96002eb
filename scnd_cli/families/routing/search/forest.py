"""The bound by spanning forests, a Lagrangian relaxation of having two legs at each customer.

A plan's legs between customers are a forest, with at least as many trees as demand needs vehicles.
Its other legs go to open depots, which hold all demand. A leg that is not listed counts as two
loose ends, neither longer than half of it.
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import ROUND_OFF
from scnd_cli.families.routing.arrays import RoutingArrays, fewest_bins
from scnd_cli.families.routing.budget import Budget
from scnd_cli.families.routing.legs import ComputedLegs
from scnd_cli.families.routing.search.depot_lists import DepotLists, cover
from scnd_cli.families.routing.search.leg_lists import ListedLegs, both_ways

_STEPS = 120
_STEPS_COUNTED = 1000  # For each, under the limit `iterations`.
_LONGEST = 1e100  # Stands for an infinite length.
_FIRST_STEP, _LAST_STEP = 0.1, 0.002  # Of the distance to a customer's last near neighbour.
_MEMORY = 0.6  # The part of the last direction that the next one keeps.


class ForestBound:
    """The ascent, which climbs on the shortest legs and proves on all listed ones."""

    def __init__(self, data: RoutingArrays, listed: ListedLegs, lists: DepotLists) -> None:
        """It gives every route the best of all vehicles, and all goods the cheapest depot."""
        self._data, self._legs, self._listed = data, (legs := data.legs), listed
        shortening = legs.shortening if isinstance(legs, ComputedLegs) else 0.0
        fleet, self._rate = data.fleet, data.fleet.rate.min()
        vehicles = np.repeat(fleet.capacity, fleet.count.astype(int))
        self._routes = min(data.size, fewest_bins(vehicles, data.total_demand))
        self._constant = data.constant + self._routes * fleet.fixed.min()
        self._constant += data.depots.unit.min() * data.total_demand
        self._depots = lists.depots
        self._home = self._rate * legs[data.size + lists.depots, np.arange(data.size)]
        loose = np.minimum(lists.beyond - shortening, (listed.reach - shortening) / 2)
        self._loose = (self._rate * loose.clip(0, _LONGEST)).clip(max=data.ceiling)

    def ascend(self, budget: Budget, until: float) -> float:
        """For its steps, or until the budget has come so far. No dual is above a loose end."""
        began, allowed = budget.used, max(until - budget.used, 1e-9)
        listed, each = self._listed, np.arange(self._data.size)
        short = _once(*(ends := both_ways(listed.near)), self._legs[ends])
        scale = self._rate * self._legs[each, listed.near[:, -1]]
        duals = best = np.minimum(self._loose, (scale + scale.mean()) / 2)
        highest, direction = -math.inf, np.zeros(len(each))
        for step in range(_STEPS):
            budget.spend(_STEPS_COUNTED)
            if (done := max(step / _STEPS, (budget.used - began) / allowed)) >= 1:
                break
            value, lacking = self._evaluate(duals, *short)
            if value > highest:
                highest, best = value, duals
            direction = _MEMORY * direction + (1 - _MEMORY) * lacking
            together = scale.mean() * np.clip(direction.sum() / (2 * self._routes), -1, 1)
            size = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** done
            duals = np.minimum(self._loose, duals + size * (scale * direction.clip(-2) + together))
        return self._evaluate(best, *_once(listed.heads, listed.tails, listed.lengths))[0]

    def _evaluate(
        self, duals: Floats, heads: Ints, tails: Ints, lengths: Floats
    ) -> tuple[float, Floats]:
        """The Lagrangian value, and by how much each customer's legs fall short of two."""
        data, size = self._data, self._data.size
        costs = self._rate * lengths - duals[heads] - duals[tails]
        gainful = costs < 0
        graph = sparse.csr_array((costs[gainful], (heads[gainful], tails[gainful])), (size, size))
        forest = minimum_spanning_tree(graph).tocoo()
        kept = forest.data.argsort()[: size - self._routes]
        row, customer = np.nonzero(self._home < duals)  # Such a leg is driven out and back.
        depot, gains = (
            self._depots[row, customer],
            2 * (duals[customer] - self._home[row, customer]),
        )
        value = data.depots.fixed - np.bincount(depot, gains, data.depot_count)
        opened = cover(data, value)
        degree = np.bincount(np.append(forest.row[kept], forest.col[kept]), minlength=size)
        lacking = 2.0 - degree - np.bincount(customer, 2 * opened[depot], size)
        total = self._constant + 2 * duals.sum() + forest.data[kept].sum() + value @ opened
        sizes = 4 * np.abs(duals).sum() + gains @ opened[depot] + data.depots.fixed @ opened
        return float(total - ROUND_OFF * sizes), np.asarray(lacking, dtype=float)


def _once(heads: Ints, tails: Ints, lengths: Floats) -> tuple[Ints, Ints, Floats]:
    forward = heads < tails
    return heads[forward], tails[forward], lengths[forward]
