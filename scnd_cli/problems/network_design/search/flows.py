"""The flows of a configuration, by a program for each block on the lanes that look cheapest."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.network_design.checker import judge
from scnd_cli.problems.network_design.model import NetworkModel, Restriction
from scnd_cli.problems.network_design.network import DesignNetwork
from scnd_cli.problems.network_design.plan import Plan, Shipments
from scnd_cli.problems.network_design.search.arrays import Arrays, design_of
from scnd_cli.problems.network_design.search.estimates import Estimator
from scnd_cli.solving.mip.conditioning import equilibrated
from scnd_cli.solving.mip.request import Request
from scnd_cli.solving.mip.sparse import run_highs
from scnd_cli.solving.search.incumbent import Incumbent
from scnd_cli.solving.search.threads import SearchThreads

_SPARE_LANES = (0.7, 3.0, 10.0)  # Per demand, beyond its cheapest: in the first try, and later.
_ROUGH, _FINE = 5e-3, 1e-4  # The gap that is accepted in the first plan, and in later ones.
_ENOUGH = 1e-3  # Flows that cost no more than this share above their estimate need no more lanes.
_FEW = 100  # Lanes that cost no time.
_SPARE_SOURCES = (10, 80, 400)  # Beyond the linear program's. Only a rough plan starts with 10.
_NODES = 200
_MOST_KEPT = 50


class _Block(NamedTuple):
    """One period and scenario of a design, with what its estimate says."""

    network: DesignNetwork
    design: Ints
    sites: Ints  # The open ones.
    regret: Floats  # By open site, product and customer. With single sourcing, for all products.
    estimate: float


class _Found(NamedTuple):
    """A solution of a block's program."""

    model: NetworkModel
    point: Floats
    cost: float


class FlowSolver:
    """One thread's solver of flows, which turns configurations into plans and offers them."""

    def __init__(
        self,
        network: DesignNetwork,
        data: Arrays,
        estimator: Estimator,
        incumbent: Incumbent[Plan],
        threads: SearchThreads,
    ) -> None:
        self._network, self._data, self._estimator = network, data, estimator
        self._incumbent, self._threads = incumbent, threads
        self._periods: dict[tuple[int, bytes, float], list[Plan] | None] = {}
        self.work = 0.0
        self.plans = 0

    def offer(self, configuration: Ints, *, rough: bool = False) -> float:
        """Returns the plan's cost, which is infinite if no flows were found."""
        blocks: list[Plan] = []
        self.plans += 1
        for period, options in enumerate(configuration):
            key = period, options.tobytes(), _ROUGH if rough else _FINE
            if key not in self._periods:
                if len(self._periods) >= _MOST_KEPT * len(configuration):
                    del self._periods[next(iter(self._periods))]
                self._periods[key] = self._solve_period(period, options, key[2])
            if (own := self._periods[key]) is None:
                self._estimator.rule_out(period, options)
                return math.inf
            blocks += own
        plan = joined(self._network, blocks)
        verdict = judge(self._network, plan)
        self.work += 1e4 * len(plan.outbound.quantity)
        if not verdict.feasible or verdict.objective is None:
            return math.inf
        return self._incumbent.offer(plan, verdict.objective)

    def _solve_period(self, period: int, options: Ints, gap: float) -> list[Plan] | None:
        design, plans = design_of(self._network, options), []
        estimates = zip(*self._estimator.settle_period(period, options), strict=True)
        for scenario, (cost, leaving, side) in enumerate(estimates):
            block = period * len(self._network.scenarios) + scenario
            sites = np.flatnonzero(self._data.options.most[block, np.arange(len(options)), options])
            regret = self._regret(block, sites, leaving, side)
            program = _Block(self._network.block(period, scenario), design, sites, regret, cost)
            if (plan := self._solve_block(program, gap)) is None:
                return None
            plans.append(plan)
        return plans

    def _solve_block(self, block: _Block, gap: float) -> Plan | None:
        found, regret, enough = None, block.regret, 1 + max(gap, _ENOUGH)
        demands = np.count_nonzero(np.isfinite(regret).any(axis=0))
        for lanes in _widening(regret, [demands * (1 + spare) + _FEW for spare in _SPARE_LANES]):
            before = found.cost if found else math.inf
            found = self._solve(block, lanes, gap, integer=False)
            if found and (found.cost <= block.estimate * enough or before <= found.cost * enough):
                break
        if found and block.network.single_source:
            found = self._single_sourced(block, found, gap)
        return found.model.plan(found.point) if found else None

    def _single_sourced(self, block: _Block, split: _Found, gap: float) -> _Found | None:
        """A MIP on the linear program's lanes and a few more.

        Where demand may go unmet that MIP is hard, and rounding is usually feasible and close.
        """
        shares = split.model.source_shares(split.point)[block.sites, None]
        spares = _SPARE_SOURCES[gap == _FINE :]
        if np.isfinite(block.network.unmet_cost).any() and block.sites.size:
            largest = np.arange(len(shares))[:, None, None] == shares.argmax(axis=0)
            spares, gap = _SPARE_SOURCES, _ROUGH
            found = self._solve(block, largest, gap, integer=True)
            if found and found.cost <= split.cost * (1 + gap):
                return found
        used = shares > 1e-6
        counts = [used.sum() + spare for spare in spares]
        for lanes in _widening(np.where(used, -1.0, block.regret), counts):
            if found := self._solve(block, lanes, gap, integer=True):
                return found
        return None

    def _regret(self, block: int, sites: Ints, leaving: Floats, side: Floats) -> Floats:
        """By how much each lane of these sites is dearer than the customer's cheapest."""
        lanes, demand = self._data.lanes, self._data.demand
        cost = lanes.cost[sites] + leaving.T[sites, :, None]
        if side[0] > 0:
            cost += side[0] * lanes.emissions[sites]
        for price, distance in zip(side[1:], demand.service_distance, strict=False):
            cost -= price * (lanes.distance[sites, None] <= distance)
        weight = demand.weight[block]
        if demand.single_source:
            cost = np.where(weight > 0, np.minimum(cost, demand.unmet_cost[block]), 0.0)
            cost = (cost * weight / weight.sum(axis=0).clip(min=1e-300)).sum(axis=1, keepdims=True)
            weight = weight.sum(axis=0)
        cheapest = cost.min(axis=0, initial=np.inf)
        return np.where(weight > 0, cost - np.where(cheapest < np.inf, cheapest, 0.0), np.inf)

    def _solve(self, block: _Block, lanes: Bools, gap: float, *, integer: bool) -> _Found | None:
        self._threads.check_clock()
        network, context, points = block.network, self._incumbent.context, list[Floats]()
        request = Request(
            remaining=lambda: context.remaining, on_solution=points.append, gap=gap, nodes=_NODES
        )
        with self._threads.unlocked():
            usable = np.zeros(network.outbound_cost.shape, dtype=bool)
            usable[block.sites] = lanes
            part = Restriction.to(network, block.design, usable)
            model = NetworkModel(network, strong=False, part=part)
            matrix = model.arrays.matrix()
            matrix.cost[: model.design_columns] = 0
            matrix = replace(matrix, integer=matrix.integer & integer)
            size = block.estimate if 0 < block.estimate < math.inf else 1.0
            scaled = equilibrated(matrix).with_costs_near(size)
            answer = run_highs(scaled.matrix.load(), request, integer=integer)
        self.work += 5e6 + 1e4 * len(matrix.cost) + integer * (1e8 + 2e6 * answer.nodes)
        if not points:
            self._threads.check_clock()
            return None
        point = points[-1] * scaled.column_unit
        return _Found(model, point, float(matrix.cost @ point))


def _widening(regret: Floats, counts: Iterable[float]) -> Iterator[Bools]:
    """So many of the lanes of least regret, in turn, and then all."""
    ranked = regret[np.isfinite(regret)]
    for count in (int(count) for count in counts if count < len(ranked)):
        yield regret <= np.partition(ranked, count)[count]
    yield np.ones(regret.shape, dtype=bool)


def joined(network: DesignNetwork, blocks: list[Plan]) -> Plan:
    """One plan from those of all blocks, each of which counts its period and scenario as 0."""
    design = np.concatenate([plan.design for plan in blocks[:: len(network.scenarios)]])

    def placed(flows: Shipments, period: int, scenario: int) -> Shipments:
        return flows._replace(period=flows.period + period, scenario=flows.scenario + scenario)

    pairs = list(zip(blocks, network.blocks, strict=True))
    outbound = Shipments.joined([placed(plan.outbound, *at) for plan, at in pairs])
    transfers = Shipments.joined([placed(plan.transfers, *at) for plan, at in pairs])
    return Plan(design, outbound, transfers)
