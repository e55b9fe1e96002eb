"""The Lagrangian relaxation: which rows are dualised, their first multipliers, and their ascent."""

import math
from dataclasses import dataclass, field

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.network_design.network import DesignNetwork
from scnd_cli.problems.network_design.search.arrays import Arrays, Options
from scnd_cli.problems.network_design.search.kernels.ascent import Subproblem, ascend
from scnd_cli.problems.network_design.search.kernels.sites import Rows, Structure, Workspace
from scnd_cli.problems.network_design.search.tallies import Tallies
from scnd_cli.solving.kernels.volume import BOUND, STEP_SIZE, make_volume
from scnd_cli.solving.search.ascent import AscentLimits, DualAscent
from scnd_cli.solving.search.node_solver import Branch
from scnd_cli.solving.search.threads import SearchThreads

_MOST_LINKED = 12  # With more senders of a product, their links cost more time than they gain.
_HAIR = 1e-9  # Above its cost, so that a dock ships at its least price.


@dataclass
class Node:
    """A part of the search: the options that are left."""

    allowed: Bools  # By period, site and option, like `average` and `reduced_cost`.
    multipliers: Floats
    average: Floats  # The relaxation's fractional design.
    reduced_cost: Floats  # What a design with this option costs at least, beyond `own_bound`.
    bound: float = 0.0
    own_bound: float = 0.0  # At its multipliers. Its parent's bound may be higher.
    step_size: float = 0.02
    branches: list[Branch] = field(default_factory=list)


class Dualisation:
    """The rows that are dualised. All threads share it."""

    def __init__(self, network: DesignNetwork, data: Arrays) -> None:
        self.data, (options, demand, lanes, supply) = data, data
        self.price = _typical_price(data)
        total, largest = demand.weight.sum(axis=(1, 2)), options.most.max(axis=2)
        # Its rows are in units of weight, as the others are.
        self.tallies = Tallies(network, data, max(float(np.median(largest.max(axis=0))), 1e-300))
        firm = np.isinf(demand.unmet_cost) | (demand.weight == 0)
        bundled = demand.single_source and demand.weight.shape[1] > 1 and bool(firm.all())
        receives, sent = lanes.receives[:, None], np.isfinite(lanes.transfer_cost).any(axis=0)
        limit = np.minimum(
            supply.handling_capacity, np.where(receives, np.inf, supply.make_capacity)
        )
        enough = (network.most_units * network.weight).reshape(len(total), -1, 1)
        dock = np.minimum(np.minimum(limit.T, enough), largest[:, None, :])[:, :, lanes.senders]
        self.leaving = _cheapest_supply(data)
        floor = self.leaving[lanes.senders].T
        linked = sent & np.isfinite(floor) & options.allowed[:, lanes.senders, 0].any(axis=0)
        linked &= linked.sum(axis=1, keepdims=True) <= _MOST_LINKED
        floor = floor * (1 + _HAIR) + _HAIR * self.price
        self._rebate = self.price * bool(options.least[:, lanes.senders].any())
        self.dock_floor = floor - self._rebate
        priced = bundled & lanes.delivers[:, None] & np.isfinite(limit)
        made = receives & np.isfinite(supply.make_capacity)
        self.structure = Structure(
            bundled=bundled,
            need=demand.weight.sum(axis=1, keepdims=True) if bundled else demand.weight,
            limit=limit,
            dock_weight=np.ascontiguousarray(dock * (sent & np.isfinite(floor))),
            link_of=np.where(linked, linked.cumsum().reshape(linked.shape) - 1, -1),
            make_capacity=np.where(made, supply.make_capacity, 0.0),
            priced_limit=np.where(priced, limit, 0.0),
            members=self.tallies.members,
            relief=self.tallies.relief,
        )
        self._set_sizes(np.nonzero(linked)[0])

    def _set_sizes(self, linked_products: Ints) -> None:
        rows, demand = self.structure, self.data.demand
        total = demand.weight.sum(axis=(1, 2))[:, None]
        sizes = Rows(
            demand=rows.need,
            dock=rows.dock_weight,
            link=demand.weight[:, linked_products],
            make=np.minimum(rows.make_capacity, total[:, :, None]),
            limit=np.minimum(rows.priced_limit, total[:, :, None]),
            side=np.hstack([total * (demand.carbon_cap < np.inf), demand.service_due]),
            counts=np.full(self.tallies.shape, self.tallies.unit),
        )
        self._shapes = [own.shape for own in sizes]
        self.size = np.concatenate([own.ravel() for own in sizes])
        self.per_size = np.divide(1, self.size, out=np.zeros_like(self.size), where=self.size > 0)
        *by_block, counts = self.rows(self.size)
        for own in by_block:
            own.T[...] *= demand.block_weight
        counts.T[...] *= self.data.options.discount
        self.per_size[self.size == 0] = 0

    def rows(self, flat: Floats) -> Rows:
        """Views of a vector with a number for each row."""
        parts = np.split(flat, np.cumsum([math.prod(shape) for shape in self._shapes[:-1]]))
        return Rows(*map(np.reshape, parts, self._shapes))

    def root(self) -> Node:
        """Each demand starts at its cheapest delivery from a site that is full."""
        (options, demand, lanes, _), multipliers = self.data, np.zeros(len(self.size))
        prices, most = self.rows(multipliers), options.most.max(axis=0)
        fixed = options.fixed_cost.sum(axis=0) / max(options.discount.sum(), 1e-300)
        usable = options.allowed.any(axis=0) & (most > 0)
        overhead = np.divide(fixed, most, out=np.full(most.shape, np.inf), where=usable).min(axis=1)
        cost = (lanes.cost + (self.leaving + overhead[:, None])[:, :, None]).min(axis=0)
        cost = np.minimum(cost, demand.unmet_cost)
        cost[np.isinf(cost) | (demand.weight == 0)] = 0
        if self.structure.bundled:
            cost = (cost * demand.weight).sum(axis=1, keepdims=True)
            cost /= self.structure.need.clip(min=1e-300)
        prices.demand[:], prices.dock[:] = cost, self._rebate
        blank = np.zeros(options.allowed.shape)
        return Node(options.allowed.copy(), multipliers, blank, blank)


def _cheapest_supply(data: Arrays) -> Floats:
    """The least cost of a product as it leaves a site, whatever the capacities."""
    options, _, lanes, supply = data
    usable = options.allowed[:, :, 1:].any(axis=0)
    own = np.where(usable, options.unit_cost[:, 1:], np.inf).min(axis=1, keepdims=True)
    leaving: Floats = supply.make_cost + supply.handling_cost + own
    while True:
        bought = (lanes.transfer_cost + leaving[lanes.senders].T).min(axis=2, initial=np.inf)
        bought += supply.handling_cost + own
        if (bought >= leaving).all():
            return leaving
        leaving = np.minimum(leaving, bought)


def _typical_price(data: Arrays) -> float:
    """About what a unit of weight costs on a short way to its customer."""
    best = (data.lanes.cost + _cheapest_supply(data)[:, :, None]).min(axis=0)
    best = best[np.isfinite(best)]
    options, weight = data.options, max(data.demand.weight.sum(axis=(1, 2)).max(), 1e-300)
    fixed = np.median(options.fixed_cost[:, :, 1]) / weight
    return float(np.median(best) if best.size else 0) + float(fixed) or 1.0


class Relaxation:
    """The dual ascent of one thread."""

    def __init__(self, rows: Dualisation, threads: SearchThreads) -> None:
        self._rows, self._ascent = rows, DualAscent(threads)
        blocks, products, customers = rows.data.demand.weight.shape
        items = blocks * (products + 1) * (customers + 1) + 1
        self._work = Workspace(
            dock_price=np.zeros(rows.structure.dock_weight.shape),
            rebate=np.zeros((blocks, products)),
            start=np.zeros((blocks, products + 2), dtype=np.int64),
            gain=np.empty(items),
            weight=np.empty(items),
            customer=np.empty(items, dtype=np.int64),
            source=np.zeros((blocks, products), dtype=np.int64),
            packing=np.zeros((blocks, rows.data.options.allowed.shape[2], 3)),
            cost=np.empty(customers),
            bundle_cost=np.empty(customers),
        )
        self._violation = np.zeros(len(rows.size))
        self._excess = rows.rows(self._violation)
        self.work = 0.0  # In about nanoseconds.

    @property
    def iterations(self) -> int:
        return self._ascent.iterations

    def raise_bound(self, node: Node, limits: AscentLimits, cutoff: float) -> None:
        """Also sets the node's multipliers, fractional design and reduced costs."""
        rows, data, shape = self._rows, self._rows.data, node.allowed.shape
        may_open = np.repeat(node.allowed, len(data.options.most) // shape[0], axis=0)
        may_open &= data.options.most > 0
        usable = may_open.sum(axis=2)[:, None, data.lanes.senders] > 0
        start = node.multipliers.astype(float)
        volume = make_volume(
            rows.size, rows.structure.need.size, start, node.step_size, limits.patience
        )
        own = Subproblem(
            *(node.allowed, np.empty(shape), np.zeros(shape), np.zeros(shape)),
            limits=rows.tallies.limits,
            dock_floor=np.ascontiguousarray(np.where(usable, rows.dock_floor, np.inf)),
            path_cost=np.empty(shape[::2]),
            chosen=np.zeros(shape[:2], dtype=np.int64),
        )
        arguments = data, rows.structure, rows.rows(volume.trial), self._work, self._excess, own
        goals, before = (cutoff, limits.largest_step), self.iterations
        self._ascent.run(
            node,
            volume,
            limits.iterations,
            lambda count: ascend(*arguments, volume, self._violation, rows.per_size, goals, count),
        )
        products, customers = data.demand.weight.shape[1:]
        each = (
            may_open.any(axis=2).sum() * products * (2.5 * customers + 10 * usable.shape[2] + 100)
        )
        self.work += (self.iterations - before) * (each + 3 * len(start)) + 5e5
        node.multipliers, node.average = volume.best.astype(np.float32), own.average
        node.own_bound, node.step_size = float(volume.state[BOUND]), float(volume.state[STEP_SIZE])
        if node.bound < cutoff:
            node.reduced_cost = _reduced_costs(data.options, own.best_value)


def _reduced_costs(options: Options, value: Floats) -> Floats:
    """By how much a site's best path through each option exceeds its best path of all."""
    change = options.discount[:, None, None, None] * options.change_cost
    before, after = np.empty_like(value), np.zeros_like(value)
    before[0] = change[0, np.arange(value.shape[1]), options.existing] + value[0]
    for t in range(1, len(value)):
        before[t] = (before[t - 1, :, :, None] + change[t]).min(axis=1) + value[t]
    for t in range(len(value) - 1, 0, -1):
        after[t - 1] = (change[t] + (value[t] + after[t])[:, None, :]).min(axis=2)
    through = before + after
    return through - through.min(axis=2, keepdims=True)  # type: ignore[no-any-return]
