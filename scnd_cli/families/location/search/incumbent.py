"""The best solution so far, and the ways of making one from a choice of options."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.location.design import Design
from scnd_cli.families.location.search.arrays import Data
from scnd_cli.families.location.search.contest import Contest, Entry
from scnd_cli.families.location.search.kernels.assignment import anneal_assignments
from scnd_cli.families.network.facility_options import at
from scnd_cli.solving.kernels.transport import Transport, solve_transport
from scnd_cli.solving.search.threads import SearchThreads

# Writes a design, whose levels are the `source` rows of the menus, as the problem's tables.
Write = Callable[[Design], Solution]

_MOST_REMEMBERED = 200_000
_SWEEPS = 200
_MOST_MOVES = 20_000_000  # Of one annealing in the contest.
_PROMISING, _UNPACKED = 1.001, 1.005


class Incumbent:
    def __init__(self, data: Data, write: Write, context: Context, crew: SearchThreads) -> None:
        self._data, self._write, self._context = data, write, context
        self._crew, self._contest = crew, Contest()
        self._tried: set[bytes] = set()
        self.pick: Ints | None = None
        self.moves = 0  # Of annealing, so far.

    @property
    def cost(self) -> float:
        return math.inf if self._context.objective is None else self._context.objective

    @property
    def cutoff(self) -> float:
        return self._data.cutoff(self.cost)

    def offer(
        self, site: Ints, customer: Ints, share: Floats, inbound: Floats | None = None
    ) -> float:
        """Price these flows at the best options for their loads, and keep them if they are best."""
        data, before = self._data, self.cost
        design = Design(levels=site[:0], site=site, customer=customer, share=share)
        load = design.load(data.demand, len(data.cost))
        cost, pick = data.menu.cheapest(load)
        cost += float(data.cost[site, customer] @ (share * data.demand[customer]))
        design = replace(design, levels=data.menu.rows(pick))
        for tier in data.tiers[1:]:
            flows = np.zeros(tier.cost.shape) if inbound is None else inbound
            flows = flows * np.minimum(1.0, load / np.maximum(flows.sum(axis=0), 1e-300))
            fixed, own = tier.menu.cheapest(flows.sum(axis=1))
            cost += fixed + float(tier.cost[flows > 0] @ flows[flows > 0])
            design = replace(design, supplier_levels=tier.menu.rows(own), inbound=flows)
            pick = np.concatenate([pick, own])
        if cost < before * (1 - 1e-12):
            cost = self._context.offer(self._write(design), cost if data.exact else None)
            self.pick = pick if cost < before else self.pick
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
        data = self._data
        used = self._used(pick)
        floor, plan = self._transport(pick, used)
        if floor == math.inf:
            return
        sites, customers = used[0], len(data.demand)
        if data.whole:
            if self.cost == math.inf:
                self._pack(sites, plan)
            cost = self._anneal(sites, plan, _SWEEPS)
            if cost <= self.cost * _PROMISING:
                cost = min(cost, self._anneal(sites, plan, 10 * _SWEEPS))
            self._contest.enter(Entry(pick, floor, min(cost, max(floor, self.cost) * _UNPACKED)))
            return
        outbound, inbound = plan.flow[: len(sites), :customers], None
        for suppliers in used[1:]:
            inbound = np.zeros(data.tiers[1].cost.shape)
            inbound[np.ix_(suppliers, sites)] = plan.flow[len(sites) :, customers:]
        site, customer = np.nonzero(outbound)
        self.offer(
            sites[site], customer, (outbound / outbound.sum(axis=0))[site, customer], inbound
        )

    def polish(self) -> int:
        """Anneal the most hopeful pick again, for twice as long. Returns the number of moves."""
        entry = self._contest.favourite(self.cutoff)
        if entry is None:
            return 0
        entry.rounds += 1
        used, customers = self._used(entry.pick), len(self._data.demand)
        sweeps = min(5 * _SWEEPS << entry.rounds, max(_SWEEPS, _MOST_MOVES // customers))
        floor, plan = self._transport(entry.pick, used)
        if floor < math.inf:
            cost = self._anneal(used[0], plan, sweeps)
            entry.best = min(entry.best, cost)
        return sweeps * customers

    def split_optimum(self, pick: Ints) -> tuple[float, Floats]:
        """Its cost, if that beats the incumbent, and the customers' prices that prove it."""
        floor, plan = self._transport(pick, self._used(pick))
        return floor, (plan.cost + plan.capacity_dual[:, None]).min(axis=0, initial=np.inf)

    def _used(self, pick: Ints) -> list[Ints]:
        tiers = self._data.by_tier
        return [np.flatnonzero(at(tier.menu.capacity, pick[rows]) > 0) for tier, rows in tiers]

    def _transport(self, pick: Ints, used: list[Ints]) -> tuple[float, Transport]:
        """The best flows from the facilities in use. Their cost, with the options', is infinite
        unless it beats the incumbent.

        Two stages become one: each site is also a customer for its whole capacity, who is served
        by the suppliers, or for free from what the site does not ship.
        """
        data, sites = self._data, used[0]
        capacities = at(data.capacity, pick)
        capacity = np.concatenate(
            [capacities[rows][own] for rows, own in zip(data.rows, used, strict=True)]
        )
        cost = data.cost[sites] + at(data.menu.unit, pick[data.rows[0]])[sites, None]
        demand = data.demand
        for suppliers in used[1:]:
            itself = np.where(np.eye(len(sites)), 0.0, np.inf)
            never = np.full((len(suppliers), len(demand)), np.inf)
            cost = np.block([[cost, itself], [never, data.tiers[1].cost[np.ix_(suppliers, sites)]]])
            demand = np.concatenate([demand, capacity[: len(sites)]])
        fixed = sum(float(at(t.menu.fixed, pick[rows]).sum()) for t, rows in data.by_tier)
        limit = self.cutoff - fixed
        with self._crew.unlocked():
            total, plan = solve_transport(
                np.ascontiguousarray(cost), demand, capacity, limit, self._crew.check_clock
            )
        return total + fixed, plan

    def _pack(self, sites: Ints, plan: Transport) -> None:
        """A first solution, whatever it costs: the largest customers go to the emptiest sites."""
        demand, room = self._data.demand, plan.capacity.copy()
        site = np.zeros(len(demand), dtype=np.int64)
        for i in np.argsort(-demand, kind="stable").tolist():
            site[i] = np.where(plan.cost[:, i] < np.inf, room, -np.inf).argmax()
            room[site[i]] -= demand[i]
        self.offer_assignment(sites[site])

    def _anneal(self, sites: Ints, plan: Transport, sweeps: int) -> float:
        cost, demand = math.inf, self._data.demand
        self.moves += sweeps * len(demand)
        slices = anneal_assignments(plan, demand, sweeps, self._context.rng)
        for better in self._crew.each_unlocked(slices):
            if better is not None:
                cost = self.offer_assignment(sites[better])
            self._crew.check_clock()
        return cost
