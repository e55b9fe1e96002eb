"""Plans of the location search, and how a configuration becomes one.

A configuration is an option for each facility. A plan adds the flows.
"""

import hashlib
import math
from dataclasses import dataclass, field, replace

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import CHECK_TOLERANCE, as_good, worth_easing
from scnd_cli.families.location.design import Design, assignment_design
from scnd_cli.families.location.search.arrays import LocationArrays
from scnd_cli.families.location.search.elite_pool import Elite, ElitePool
from scnd_cli.families.location.search.greedy import greedy_flows
from scnd_cli.families.location.search.kernels.assignment import anneal_assignments
from scnd_cli.families.location.search.kernels.tabu import tabu_search
from scnd_cli.families.location.search.residual import RelaxedSolution
from scnd_cli.families.location.search.settings import LocationSettings
from scnd_cli.families.location.search.shortlist import local_optimum
from scnd_cli.families.network.facility_options import at
from scnd_cli.solving.kernels.transport import Transport, solve_transport
from scnd_cli.solving.search.incumbent import Incumbent
from scnd_cli.solving.search.threads import SearchThreads

_MOST_REMEMBERED = 200_000
_MOST_MOVES = 20_000_000  # Of one annealing in the elite pool.
_PROMISING, _UNPACKED = 1.001, 1.005  # Times the incumbent's cost.


@dataclass(frozen=True)
class LocationPlan:
    """A configuration with its flows."""

    configuration: Ints
    design: Design


@dataclass
class PlanMemory:
    """What all threads know of the configurations that have been tried."""

    tried: dict[bytes, float] = field(default_factory=dict)  # With `try_configuration`'s result.
    elite: ElitePool = field(default_factory=ElitePool)
    warm_start: LocationPlan | None = None
    root: RelaxedSolution | None = None  # The latest solution of the root's relaxation.


def priced(data: LocationArrays, flows: Design) -> tuple[LocationPlan, float]:
    """A design's flows at the best options for their loads, and their cost or infinity."""
    load = flows.load(data.demand, len(data.sites))
    cost, configuration = data.options.cheapest(load)
    cost += float(
        data.costs.at(flows.site, flows.customer) @ (flows.share * data.demand[flows.customer])
    )
    design = replace(flows, levels=data.options.rows(configuration))
    for tier in data.tiers[1:]:
        inbound = flows.inbound if flows.inbound.size else np.zeros(tier.costs.shape)
        fixed, own = tier.options.cheapest(inbound.sum(axis=1))
        cost += fixed + float(tier.costs.at(*np.nonzero(inbound > 0)) @ inbound[inbound > 0])
        design = replace(design, supplier_levels=tier.options.rows(own), inbound=inbound)
        configuration = np.concatenate([configuration, own])
    return LocationPlan(configuration, design), cost


class PlanMaker:
    """Makes plans of configurations for one thread, and offers them to the incumbent."""

    def __init__(
        self,
        data: LocationArrays,
        incumbent: Incumbent[LocationPlan],
        threads: SearchThreads,
        memory: PlanMemory,
        settings: LocationSettings,
    ) -> None:
        self._data, self._incumbent, self._threads = data, incumbent, threads
        self.memory, self._sweeps, self._settings = memory, settings.sweeps, settings
        self.moves = 0  # Of annealing, so far.

    def offer_assignment(self, site: Ints) -> float:
        return self._incumbent.offer(*priced(self._data, assignment_design(site)))

    def improve(self, configuration: Ints) -> None:
        """Try a configuration; where no capacity binds, the local optimum that it leads to."""
        data, check_clock = self._data, self._threads.check_clock
        if not data.capacitated:
            rng = self._incumbent.context.rng
            configuration = local_optimum(data, configuration, rng, check_clock)
        self.try_configuration(configuration)

    def try_configuration(self, configuration: Ints, capacity_dual: Floats | None = None) -> float:
        """Serve the customers from these options, unless that has been tried.

        With split demand, returns a bound on their cost, or infinity if the incumbent is as good.
        `capacity_dual`, by site and option, guides the flows where they are too many to optimise.
        """
        tried = self.memory.tried
        key = hashlib.blake2b(configuration.tobytes(), digest_size=16).digest()
        if key in tried:
            return tried[key]
        if len(tried) >= _MOST_REMEMBERED:
            tried.clear()
        used = self._used(configuration)
        if self._too_large(used):
            flows, bound = greedy_flows(
                self._data, configuration, self._threads.check_clock, capacity_dual
            )
            if flows:
                self._incumbent.offer(*priced(self._data, flows))
            tried[key] = bound = math.inf if as_good(self._incumbent.cost, bound) else bound
            return bound
        bound, transport = self._transport(configuration, used)
        if bound < math.inf and self._data.single_source:
            tried[key] = bound  # So that no other thread anneals it meanwhile.
            cost = self._first_annealing(used[0], transport)
            unpacked = max(bound, self._incumbent.cost) * _UNPACKED
            if not self._data.near:  # With many sites, so short an annealing tells nothing.
                self.memory.elite.add(Elite(configuration, bound, min(cost, unpacked)))
        elif bound < math.inf:
            stated, eased = self._transport(configuration, used, 1.0, math.inf)
            ease = worth_easing(stated, bound, self._incumbent.context.limits.gap_tolerance)
            if flows := self._flows(used, eased if ease else transport):
                self._incumbent.offer(*priced(self._data, flows))
        tried[key] = bound = math.inf if as_good(self._incumbent.cost, bound) else bound
        return bound

    def search_by_tabu(self, prices: Floats) -> int | None:
        """Search from the best plan. Returns the moves, which each take about an iteration."""
        data, incumbent, moves = self._data, self._incumbent, self._settings.tabu_moves
        if incumbent.plan is None or data.costs.matrix is None:
            return None
        start = incumbent.plan.configuration, prices, incumbent.cost
        slices = tabu_search(
            data.costs.matrix, data.demand, data.options, *start, moves, incumbent.context.rng
        )
        for better in self._threads.each_unlocked(slices):
            if better is not None:
                self.improve(better)
            self._threads.check_clock()
        return moves

    def anneal_configuration(self, configuration: Ints, sweeps: int) -> None:
        """Anneal a tight configuration at length, and let it join the elite pool if it packs."""
        used = self._used(configuration)
        if self._too_large(used) or self._data.fill(configuration) <= self._settings.loose_fill:
            return
        bound, transport = self._transport(configuration, used)
        if bound < math.inf and (cost := self._anneal(used[0], transport, sweeps)) < math.inf:
            self.memory.elite.add(Elite(configuration, bound, cost, rounds=2))

    def anneal_elite(self) -> int | None:
        """Anneal the most promising configuration again, for twice as long. Returns the moves."""
        entry = self.memory.elite.most_promising(self._incumbent.cutoff)
        if entry is None:
            return None
        entry.rounds += 1
        used, customers = self._used(entry.configuration), len(self._data.demand)
        sweeps = min(5 * self._sweeps << entry.rounds, max(self._sweeps, _MOST_MOVES // customers))
        lower_bound, transport = self._transport(entry.configuration, used)
        if lower_bound < math.inf:
            entry.cost = min(entry.cost, self._anneal(used[0], transport, sweeps))
        return sweeps * customers

    def split_optimum(self, configuration: Ints) -> tuple[float, Floats]:
        """Its cost, if that beats the incumbent, and the customers' duals that prove it."""
        cost, transport = self._transport(configuration, self._used(configuration))
        return cost, (transport.cost + transport.capacity_dual[:, None]).min(axis=0, initial=np.inf)

    def _too_large(self, used: list[Ints]) -> bool:
        """Whether the matrices of a transportation problem would cost more than they gain."""
        data, sites = self._data, len(used[0])
        if not data.near:
            return False
        cells = sites * (sites + len(data.demand))
        return (
            not data.capacitated or cells > self._settings.most_transport_cells[data.single_source]
        )

    def _used(self, configuration: Ints) -> list[Ints]:
        tiers = self._data.by_tier
        return [
            np.flatnonzero(at(tier.options.capacity, configuration[rows]) > 0)
            for tier, rows in tiers
        ]

    def _transport(
        self,
        configuration: Ints,
        used: list[Ints],
        factor: float = 1 + CHECK_TOLERANCE,
        cutoff: float | None = None,
    ) -> tuple[float, Transport]:
        """The best flows from the facilities in use, with their capacities times `factor`. Their
        cost, with the options', is infinite unless it is below the cutoff, by default the search's.

        Two stages become one: each site is also a customer for its whole capacity, who is served
        by the suppliers, or for free from what the site does not ship.
        """
        data, sites = self._data, used[0]
        capacities = factor * at(data.capacity, configuration)
        capacity = np.concatenate(
            [capacities[rows][own] for rows, own in zip(data.rows, used, strict=True)]
        )
        cost = (
            data.costs.rows(sites) + at(data.options.unit, configuration[data.rows[0]])[sites, None]
        )
        demand = data.demand
        for suppliers in used[1:]:
            itself = np.where(np.eye(len(sites)), 0.0, np.inf)
            never = np.full((len(suppliers), len(demand)), np.inf)
            inbound = data.tiers[1].costs.at(suppliers[:, None], sites)
            cost = np.block([[cost, itself], [never, inbound]])
            demand = np.concatenate([demand, capacity[: len(sites)]])
        fixed = sum(
            float(at(t.options.fixed, configuration[rows]).sum()) for t, rows in data.by_tier
        )
        limit = (cutoff or self._incumbent.cutoff) - fixed
        with self._threads.unlocked():
            total, transport = solve_transport(
                np.ascontiguousarray(cost), demand, capacity, limit, self._threads.check_clock
            )
        return total + fixed, transport

    def _flows(self, used: list[Ints], transport: Transport) -> Design | None:
        data, sites, customers = self._data, used[0], len(self._data.demand)
        outbound = transport.flow[: len(sites), :customers]
        site, customer = np.nonzero(outbound)
        share = (outbound / outbound.sum(axis=0))[site, customer]
        flows = Design(levels=site[:0], site=sites[site], customer=customer, share=share)
        for suppliers in used[1:]:  # Anew, as a small load is lost in a large capacity's round-off.
            load = flows.load(data.demand, len(data.sites))
            lanes = np.ix_(suppliers, np.flatnonzero(load))
            cost = np.ascontiguousarray(data.tiers[1].costs.at(*lanes))
            total, supply = solve_transport(cost, load[load > 0], transport.capacity[len(sites) :])
            if total == math.inf:
                return None
            flows = replace(flows, inbound=np.zeros(data.tiers[1].costs.shape))
            flows.inbound[lanes] = supply.flow
        return flows

    def _first_annealing(self, sites: Ints, transport: Transport) -> float:
        """From the split optimum: briefly, and then for longer if the result is promising."""
        if self._incumbent.cost == math.inf:
            self._pack(sites, transport)
        cost = self._anneal(sites, transport, self._sweeps)
        if cost <= self._incumbent.cost * _PROMISING and not self._data.near:
            cost = min(cost, self._anneal(sites, transport, 10 * self._sweeps))
        return cost

    def _pack(self, sites: Ints, transport: Transport) -> None:
        """A first solution, whatever it costs: the largest customers go to the emptiest sites."""
        demand, room = self._data.demand, transport.capacity.copy()
        site = np.zeros(len(demand), dtype=np.int64)
        for i in np.argsort(-demand, kind="stable").tolist():
            site[i] = np.where(transport.cost[:, i] < np.inf, room, -np.inf).argmax()
            room[site[i]] -= demand[i]
        self.offer_assignment(sites[site])

    def _anneal(self, sites: Ints, transport: Transport, sweeps: int) -> float:
        cost, demand = math.inf, self._data.demand
        self.moves += sweeps * len(demand)
        slices = anneal_assignments(transport, demand, sweeps, self._incumbent.context.rng)
        for better in self._threads.each_unlocked(slices):
            if better is not None:
                cost = self.offer_assignment(sites[better])
            self._threads.check_clock()
        return cost
