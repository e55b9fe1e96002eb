"""The Lagrangian relaxation of a node: its bound, and reduced-cost fixing of options and lanes."""

import math
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.families.location.search.arrays import LocationArrays, LocationNode
from scnd_cli.families.location.search.kernels.ascent import Subproblem, ascend, evaluate
from scnd_cli.families.location.search.kernels.cover import make_cover
from scnd_cli.families.location.search.kernels.knapsacks import make_knapsacks, sharpen_all
from scnd_cli.families.network.facility_options import narrow_counts
from scnd_cli.solving.kernels.volume import make_volume
from scnd_cli.solving.search.ascent import AscentLimits, DualAscent

_STEP_SIZE = 0.1
_OVERSHOOT = 1e-3  # Steps that aimed at the cutoff itself would never reach it.


@dataclass(frozen=True, kw_only=True)
class RelaxedSolution:
    """The solution of a node's relaxation."""

    value: float
    options: Floats  # The fractional values, by facility and option.
    reduced_cost: Floats  # What each option would add to `value`.
    configuration: Ints  # One that covers demand.
    shares: Floats  # The averaged shares of all customers, under single sourcing.


class Relaxation:
    """The relaxation of 'serve every customer', for one thread. `kernels/ascent.py` defines it."""

    def __init__(self, data: LocationArrays, ascent: DualAscent) -> None:
        self._data, self._ascent = data, ascent

    def root(self) -> LocationNode:
        """Each price starts at the cost from the cheapest facility, were that facility full."""
        prices: list[Floats] = []
        for tier in reversed(self._data.tiers):
            options, usable = tier.options, tier.options.allowed & (tier.options.capacity > 0)
            full = np.where(
                usable, options.unit + options.fixed / np.where(usable, options.capacity, 1), np.inf
            )
            rate = full.min(axis=1) + (prices[0] if prices else 0.0)
            price = (tier.cost + rate[:, None]).min(axis=0)
            prices.insert(0, np.where(price < 1e100, price, 0.0))
        if len(prices) > 1:
            prices.append(np.zeros(self._data.options.allowed[:, 1:].size))
        counts = [(tier.options.fewest, tier.options.most) for tier in self._data.tiers]
        return LocationNode(self._data.allowed.copy(), counts, None, np.concatenate(prices))

    def solve(
        self, node: LocationNode, limits: AscentLimits, cutoff: float
    ) -> RelaxedSolution | None:
        """Raise the node's bound and narrow it. None if nothing in it is below the cutoff."""
        data, rest = self._data, _Residual(self._data, node)
        if not rest.feasible:
            node.bound = math.inf
            return None
        gap = (cutoff - node.bound) / max(node.bound, 1e-300)
        step_size = min(_STEP_SIZE, limits.largest_step / min(gap, 0.1)) if gap > 0 else _STEP_SIZE
        start = node.multipliers[rest.priced]
        volume = make_volume(rest.sizes, rest.equations, start, step_size, limits.patience)
        state = rest.tiers[0], rest.tiers[-1], volume, np.zeros(len(rest.sizes))
        scale = max(node.bound, float(node.multipliers[: len(data.demand)] @ data.demand))
        margin = _OVERSHOOT * abs(min(cutoff, scale or cutoff))

        def iterate(count: int) -> None:
            ascend(*state, count, cutoff - rest.paid, margin)

        self._ascent.run(node, volume, limits.iterations, iterate, rest.paid)
        if node.bound >= cutoff:
            return None
        node.multipliers = node.multipliers.copy()
        node.multipliers[rest.priced] = volume.best
        relaxed = rest.narrow(volume.best, cutoff)
        node.bound = max(node.bound, relaxed.value)
        return relaxed if node.bound < cutoff else None


class _Residual:
    """The problem that a node leaves: customers with a single lane are taken out and paid for."""

    def __init__(self, data: LocationArrays, node: LocationNode) -> None:
        self._data, self._node = data, node
        self.feasible, self.paid = True, 0.0
        self.priced = np.ones(
            len(node.multipliers), dtype=np.bool_
        )  # The multipliers still in play.
        self.tiers: list[Subproblem] = []
        cost, demand, load = data.cost, data.demand, np.zeros(len(data.cost))
        allowed = node.allowed[data.rows[0]]
        if data.single_source:
            load = self._settle_customers()
            cost = np.ascontiguousarray(np.where(self._lanes, cost, np.inf)[:, self.priced])
            demand = demand[self.priced]
            self._settled = self._lanes & ~self.priced
            self.paid = float((data.cost * data.demand)[self._settled].sum())
        elif not data.complete:
            self.feasible = bool(data.lanes[allowed[:, 1:].any(axis=1)].any(axis=0).all())
        self._add_tier(cost, demand, load, float(demand.sum()))
        self.sizes, self.equations = demand, len(demand)  # Of the relaxed rows.
        for tier in data.tiers[1:]:
            heights = np.maximum.accumulate(self.tiers[0].cover.capacity * allowed, axis=1)
            widths = np.diff(heights, axis=1, prepend=0.0)
            layers = np.array(np.nonzero(widths))
            cost = np.ascontiguousarray(tier.cost[:, layers[0]])
            self._add_tier(cost, widths[widths > 0], np.zeros(len(cost)), data.total_demand)
            self.tiers[1] = self.tiers[1]._replace(layers=layers)
            self.sizes = np.concatenate([demand, heights[:, -1], widths[widths > 0]])
            self.priced[len(demand) + len(heights) :] = widths[:, 1:].ravel() > 0
            self.equations += len(heights)

    def _add_tier(self, cost: Floats, demand: Floats, load: Floats, cover: float) -> None:
        data, node, index = self._data, self._node, len(self.tiers)
        options, allowed = data.tiers[index].options, node.allowed[data.rows[index]]
        capacity = options.capacity * CAPACITY_FACTOR - load[:, None]
        fixed = options.fixed + options.unit * load[:, None]
        fewest, most = node.counts[index] = narrow_counts(
            allowed, capacity, cover, *node.counts[index]
        )
        self.feasible &= fewest <= most
        self.tiers.append(
            Subproblem(
                make_knapsacks(cost, demand, fixed, options.unit, single_source=data.single_source),
                make_cover(allowed, capacity, cover, fewest, most),
                np.zeros(allowed.shape),
                np.zeros((len(allowed), len(demand) * data.single_source)),
                np.zeros((2, 0), dtype=np.int64),
                np.zeros(len(demand) + allowed.shape[1]),
            )
        )

    def _settle_customers(self) -> Floats:
        """Returns the load of the settled customers, and drops the lanes that no longer fit."""
        allowed, demand = self._node.allowed, self._data.demand
        capacity = self._data.capacity * CAPACITY_FACTOR
        self._lanes = lanes = self._node.open_lanes(self._data)
        while True:
            choices = lanes.sum(axis=0)
            self.priced = choices > 1
            load: Floats = lanes.astype(float) @ np.where(self.priced, 0.0, demand)
            allowed &= capacity >= load[:, None]
            room = (capacity * allowed).max(axis=1) - load
            blocked = lanes & self.priced & (demand > room[:, None])
            if not blocked.any():
                self.feasible = bool(choices.all())
                return load
            lanes &= ~blocked

    def narrow(self, price: Floats, cutoff: float) -> RelaxedSolution:
        """Reduced-cost fixing, at the best multipliers and with every option priced exactly."""
        value = evaluate(self.tiers[0], self.tiers[-1], price)[0] + self.paid
        reduced_cost = np.vstack([_reduced_costs(tier) for tier in self.tiers])
        self._node.allowed &= reduced_cost < cutoff - value
        shares = self.tiers[0].shares
        if self._data.single_source:
            self._narrow_lanes(price, cutoff - value - reduced_cost)
            shares = self._settled.astype(np.float64)
            shares[:, self.priced] = self.tiers[0].shares
        return RelaxedSolution(
            value=value,
            options=np.vstack([tier.options for tier in self.tiers]),
            reduced_cost=reduced_cost,
            configuration=np.concatenate([tier.cover.configurations[0] for tier in self.tiers]),
            shares=shares,
        )

    def _narrow_lanes(self, price: Floats, slack: Floats) -> None:
        """A lane goes if, with every option of its site, using it costs more than the slack."""
        knapsacks, node = self.tiers[0].knapsacks, self._node
        margin = knapsacks.cost - price
        rounding = knapsacks.value - knapsacks.split_value
        keep = np.zeros(margin.shape, dtype=np.bool_)
        for option in 1 + np.flatnonzero(node.allowed[:, 1:].any(axis=0)):
            sites = np.flatnonzero(node.allowed[:, option])
            own = sites, option, None
            rate = margin[sites] + knapsacks.unit[own]
            rise = knapsacks.demand * (rate + knapsacks.capacity_dual[own]) - rounding[own]
            keep[sites] |= np.maximum(knapsacks.demand * rate, rise) < slack[own]
        self._lanes[:, self.priced] &= keep
        node.lanes = np.packbits(self._lanes)


def _reduced_costs(tier: Subproblem) -> Floats:
    """Sharpening leaves each facility's best option as it is, since that one is exact already."""
    knapsacks, cover = tier.knapsacks, tier.cover
    sharpen_all(knapsacks, cover)
    reduced = knapsacks.value - knapsacks.duals[0] * cover.capacity - knapsacks.duals[1]
    reduced[:, 0] = 0.0
    reduced[~cover.allowed] = np.inf
    return reduced - reduced.min(axis=1)[:, None]  # type: ignore[no-any-return]
