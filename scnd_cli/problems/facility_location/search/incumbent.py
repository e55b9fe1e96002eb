"""The best solution so far, and the ways of making one from a choice of options."""

import hashlib
import math

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.facility_location.design import Design
from scnd_cli.problems.facility_location.instance import Network
from scnd_cli.problems.facility_location.search.data import Data
from scnd_cli.solving.kernels.assignment import anneal_assignments
from scnd_cli.solving.kernels.transport import Transport, solve_transport

_MOST_REMEMBERED = 200_000
_SWEEPS = 400
_PROMISING = 1.005


class Incumbent:
    def __init__(self, network: Network, data: Data, context: Context) -> None:
        self._network, self._data, self._context = network, data, context
        self._tried: set[bytes] = set()
        self.pick: Ints | None = None
        self.moves = 0  # Of annealing, so far.

    @property
    def cost(self) -> float:
        return math.inf if self._context.objective is None else self._context.objective

    @property
    def cutoff(self) -> float:
        return self._data.cutoff(self.cost)

    def offer(self, site: Ints, customer: Ints, share: Floats) -> float:
        """Price these flows at the best options for their loads, and keep them if they are best."""
        data = self._data
        quantity = share * data.demand[customer]
        cost, pick = data.menu.cheapest(np.bincount(site, quantity, len(data.cost)).astype(float))
        cost += float(data.cost[site, customer] @ quantity)
        if cost < self.cost * (1 - 1e-12):
            levels = data.menu.source[np.flatnonzero(pick), pick[pick > 0]]
            design = Design(levels=levels, site=site, customer=customer, share=share)
            self._context.offer(design.tables(self._network), cost)
            self.pick = pick
        return cost

    def offer_assignment(self, site: Ints) -> float:
        return self.offer(site, np.arange(len(site)), np.ones(len(site)))

    def try_pick(self, pick: Ints) -> None:
        """Serve the customers from these options, unless that has been tried.

        With split demand the result is their optimum. Whole customers are annealed from there:
        briefly, and then for longer if the result is promising.
        """
        key = hashlib.blake2b(pick.tobytes(), digest_size=16).digest()
        if key in self._tried:
            return
        if len(self._tried) == _MOST_REMEMBERED:
            self._tried.clear()
        self._tried.add(key)
        data, menu, sites = self._data, self._data.menu, np.flatnonzero(pick)
        chosen = sites, pick[sites]
        total, plan = solve_transport(
            data.cost[sites] + menu.unit[chosen][:, None],
            data.demand,
            menu.capacity[chosen],
            self.cutoff - menu.fixed[chosen].sum(),
            self._context.check_clock,
        )
        if total == math.inf:
            return
        if not data.whole:
            site, customer = np.nonzero(plan.flow)
            self.offer(sites[site], customer, (plan.flow / plan.flow.sum(axis=0))[site, customer])
        elif self._anneal(sites, plan, _SWEEPS) <= self.cost * _PROMISING:
            self._anneal(sites, plan, 10 * _SWEEPS)

    def _anneal(self, sites: Ints, plan: Transport, sweeps: int) -> float:
        cost = math.inf
        for better in anneal_assignments(plan, self._data.demand, sweeps, self._context.rng):
            if better is not None:
                cost = self.offer_assignment(sites[better])
            self._context.check_clock()
        self.moves += sweeps * len(self._data.demand)
        return cost
