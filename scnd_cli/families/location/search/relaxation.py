"""Bounds a node, and removes the options and lanes that cannot be in a better solution."""

import math
import threading
import time
from collections import Counter
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.location.search.arrays import Data, Node
from scnd_cli.families.location.search.kernels.ascent import Subproblem, ascend, evaluate
from scnd_cli.families.location.search.kernels.choice import make_choice
from scnd_cli.families.location.search.kernels.pricing import make_pricing, sharpen_all
from scnd_cli.families.network.facility_options import ROUNDING, narrow_counts
from scnd_cli.solving.kernels.volume import BOUND, DONE, STEPS, make_volume
from scnd_cli.solving.search.threads import SearchThreads

# The time limit is checked between slices of iterations. Where they end changes no result.
_SLICE_SECONDS, _LONGEST_SLICE = 0.03, 128
_PACE = 0.1
_OVERSHOOT = 1e-3  # Steps that aimed at the cutoff itself would never reach it.


@dataclass(frozen=True)
class Effort:
    iterations: int
    patience: int  # Failures in a row before the steps shrink.
    stride: float = 1.0  # The most that the first step may aim to gain, as a share of the bound.


@dataclass(frozen=True, kw_only=True)
class Relaxed:
    """What a node's relaxation suggests."""

    value: float
    options: Floats  # The averaged choice, by facility and option.
    penalty: Floats  # How much each option would add to `value`.
    pick: Ints  # A choice that covers demand.
    shares: Floats  # The averaged shares of all customers, under single sourcing.


class Relaxation:
    def __init__(self, data: Data, crew: SearchThreads) -> None:
        self._data = data
        self._crew = crew
        self._per_slice = 1
        self.iterations = 0
        self._by_thread: Counter[int] = Counter()

    @property
    def own_iterations(self) -> int:
        """Those of the calling thread."""
        return self._by_thread[threading.get_ident()]

    def root(self) -> Node:
        """Each price starts at the cost from the cheapest facility, were that facility full."""
        prices: list[Floats] = []
        for tier in reversed(self._data.tiers):
            menu, usable = tier.menu, tier.menu.allowed & (tier.menu.capacity > 0)
            full = np.where(
                usable, menu.unit + menu.fixed / np.where(usable, menu.capacity, 1), np.inf
            )
            rate = full.min(axis=1) + (prices[0] if prices else 0.0)
            price = (tier.cost + rate[:, None]).min(axis=0)
            prices.insert(0, np.where(price < 1e100, price, 0.0))
        if len(prices) > 1:
            prices.append(np.zeros(self._data.menu.allowed[:, 1:].size))
        counts = [(tier.menu.fewest, tier.menu.most) for tier in self._data.tiers]
        return Node(self._data.allowed.copy(), counts, None, np.concatenate(prices))

    def solve(self, node: Node, effort: Effort, cutoff: float) -> Relaxed | None:
        """Raise the node's bound and narrow it. None if nothing in it is below the cutoff."""
        self._crew.check_clock()
        data, rest = self._data, _Rest(self._data, node)
        if not rest.feasible:
            node.bound = math.inf
            return None
        gap = (cutoff - node.bound) / max(node.bound, 1e-300)
        pace = min(_PACE, effort.stride / min(gap, 0.1)) if gap > 0 else _PACE
        volume = make_volume(
            rest.sizes, rest.equations, node.price[rest.priced], pace, effort.patience
        )
        state = rest.tiers[0], rest.tiers[-1], volume, np.zeros(len(rest.sizes))
        revenue = float(node.price[: len(data.demand)] @ data.demand)
        margin = _OVERSHOOT * abs(min(cutoff, max(node.bound, revenue) or cutoff))
        while not volume.state[DONE] and (left := effort.iterations - int(volume.state[STEPS])) > 0:
            began, count = time.monotonic(), min(left, self._per_slice)
            with self._crew.unlocked():
                ascend(*state, count, cutoff - rest.paid, margin)
                fitting = count * _SLICE_SECONDS / max(time.monotonic() - began, 1e-6)
            self._per_slice = max(1, min(2 * self._per_slice, _LONGEST_SLICE, int(fitting)))
            node.bound = max(node.bound, float(volume.state[BOUND]) + rest.paid)
            self._crew.check_clock()
        self.iterations += int(volume.state[STEPS])
        self._by_thread[threading.get_ident()] += int(volume.state[STEPS])
        if node.bound >= cutoff:
            return None
        node.price = node.price.copy()
        node.price[rest.priced] = volume.best
        relaxed = rest.narrow(volume.best, cutoff)
        node.bound = max(node.bound, relaxed.value)
        return relaxed if node.bound < cutoff else None


class _Rest:
    """What a node leaves to decide: customers with a single lane are taken out and paid for."""

    def __init__(self, data: Data, node: Node) -> None:
        self._data, self._node = data, node
        self.feasible, self.paid = True, 0.0
        self.priced = np.ones(len(node.price), dtype=np.bool_)  # The multipliers still in play.
        self.tiers: list[Subproblem] = []
        cost, demand, load = data.cost, data.demand, np.zeros(len(data.cost))
        allowed = node.allowed[data.rows[0]]
        if data.whole:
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
            heights = np.maximum.accumulate(self.tiers[0].choice.capacity * allowed, axis=1)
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
        menu, allowed = data.tiers[index].menu, node.allowed[data.rows[index]]
        capacity = menu.capacity * ROUNDING - load[:, None]
        fixed = menu.fixed + menu.unit * load[:, None]
        fewest, most = node.counts[index] = narrow_counts(
            allowed, capacity, cover, *node.counts[index]
        )
        self.feasible &= fewest <= most
        self.tiers.append(
            Subproblem(
                make_pricing(cost, demand, fixed, menu.unit, whole=data.whole),
                make_choice(allowed, capacity, cover, fewest, most),
                np.zeros(allowed.shape),
                np.zeros((len(allowed), len(demand) * data.whole)),
                np.zeros((2, 0), dtype=np.int64),
                np.zeros(len(demand) + allowed.shape[1]),
            )
        )

    def _settle_customers(self) -> Floats:
        """Returns the load of the settled customers, and drops the lanes that no longer fit."""
        allowed, demand = self._node.allowed, self._data.demand
        capacity = self._data.capacity * ROUNDING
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

    def narrow(self, price: Floats, cutoff: float) -> Relaxed:
        """Reduced-cost fixing, at the best multipliers and with every option priced exactly."""
        value = evaluate(self.tiers[0], self.tiers[-1], price)[0] + self.paid
        penalty = np.vstack([_penalties(tier) for tier in self.tiers])
        self._node.allowed &= penalty < cutoff - value
        shares = self.tiers[0].shares
        if self._data.whole:
            self._narrow_lanes(price, cutoff - value - penalty)
            shares = self._settled.astype(np.float64)
            shares[:, self.priced] = self.tiers[0].shares
        return Relaxed(
            value=value,
            options=np.vstack([tier.options for tier in self.tiers]),
            penalty=penalty,
            pick=np.concatenate([tier.choice.picks[0] for tier in self.tiers]),
            shares=shares,
        )

    def _narrow_lanes(self, price: Floats, slack: Floats) -> None:
        """A lane goes if, with every option of its site, using it costs more than the slack."""
        pricing, node = self.tiers[0].pricing, self._node
        margin = pricing.cost - price
        rounding = pricing.value - pricing.split_value
        keep = np.zeros(margin.shape, dtype=np.bool_)
        for option in 1 + np.flatnonzero(node.allowed[:, 1:].any(axis=0)):
            sites = np.flatnonzero(node.allowed[:, option])
            own = sites, option, None
            rate = margin[sites] + pricing.unit[own]
            rise = pricing.demand * (rate + pricing.rent[own]) - rounding[own]
            keep[sites] |= np.maximum(pricing.demand * rate, rise) < slack[own]
        self._lanes[:, self.priced] &= keep
        node.lanes = np.packbits(self._lanes)


def _penalties(tier: Subproblem) -> Floats:
    """Sharpening leaves each facility's best option as it is, since that one is exact already."""
    pricing, choice = tier.pricing, tier.choice
    sharpen_all(pricing, choice)
    reduced = pricing.value - pricing.duals[0] * choice.capacity - pricing.duals[1]
    reduced[:, 0] = 0.0
    reduced[~choice.allowed] = np.inf
    return reduced - reduced.min(axis=1)[:, None]  # type: ignore[no-any-return]
