"""Bounds a node, and removes the options and lanes that cannot be in a better solution."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.facility_location.search.ascent import Averages, ascend
from scnd_cli.problems.facility_location.search.data import Data, Node
from scnd_cli.solving.kernels.choice import make_choice
from scnd_cli.solving.kernels.pricing import best_choice, make_pricing, set_prices, sharpen_all
from scnd_cli.solving.kernels.volume import BOUND, DONE, STEPS, make_volume
from scnd_cli.solving.menu import ROUNDING, narrow_counts

_LANES_PER_SLICE = 20_000_000  # The clock is read between slices.
_OVERSHOOT = 1e-3  # Steps that aimed at the cutoff itself would never reach it.


@dataclass(frozen=True)
class Effort:
    iterations: int
    patience: int  # Failures in a row before the steps shrink.


@dataclass(frozen=True, kw_only=True)
class Relaxed:
    """What a node's relaxation suggests."""

    value: float
    options: Floats  # The averaged choice, by site and option.
    penalty: Floats  # How much each option would add to `value`.
    pick: Ints  # A choice that covers demand.
    shares: Floats  # The averaged shares of all customers, under single sourcing.


class Relaxation:
    def __init__(self, data: Data, check_clock: Callable[[], None]) -> None:
        self._data = data
        self._check_clock = check_clock
        self.iterations = 0

    def root(self) -> Node:
        """Each customer starts at the cost of its cheapest site, were that site full."""
        data, menu = self._data, self._data.menu
        usable = menu.allowed & (menu.capacity > 0)
        full = np.where(usable, menu.unit + menu.fixed / np.where(usable, menu.capacity, 1), np.inf)
        price = (data.cost + full.min(axis=1)[:, None]).min(axis=0).clip(max=1e30)
        return Node(menu.allowed.copy(), menu.fewest, menu.most, None, price)

    def solve(self, node: Node, effort: Effort, cutoff: float) -> Relaxed | None:
        """Raise the node's bound and narrow it. None if nothing in it is below the cutoff."""
        self._check_clock()
        rest = _Rest(self._data, node)
        if not rest.feasible:
            node.bound = math.inf
            return None
        volume = make_volume(rest.demand, node.price[rest.free], effort.patience)
        count = len(rest.demand)
        averages = Averages(
            np.zeros(node.allowed.shape),
            np.zeros((len(node.allowed), count * self._data.whole)),
            np.zeros(count),
        )
        scale = min(cutoff, max(node.bound, float(node.price @ self._data.demand)) or cutoff)
        per_slice = max(1, _LANES_PER_SLICE // self._data.cost.size)
        while not volume.state[DONE] and (left := effort.iterations - int(volume.state[STEPS])) > 0:
            ascend(
                rest.pricing,
                rest.choice,
                volume,
                averages,
                min(left, per_slice),
                cutoff - rest.paid,
                _OVERSHOOT * abs(scale),
            )
            node.bound = max(node.bound, float(volume.state[BOUND]) + rest.paid)
            self._check_clock()
        self.iterations += int(volume.state[STEPS])
        if node.bound >= cutoff:
            return None
        node.price = node.price.copy()
        node.price[rest.free] = volume.best
        relaxed = rest.narrow(volume.best, averages, cutoff)
        node.bound = max(node.bound, relaxed.value)
        return relaxed if node.bound < cutoff else None


class _Rest:
    """What a node leaves to decide: customers with a single lane are taken out and paid for."""

    def __init__(self, data: Data, node: Node) -> None:
        self._data, self._node = data, node
        menu = data.menu
        cost, self.demand, self.paid = data.cost, data.demand, 0.0
        self.free = np.ones(len(data.demand), dtype=np.bool_)
        capacity, fixed = menu.capacity * ROUNDING, menu.fixed
        self.feasible = True
        if data.whole:
            load = self._settle_customers(capacity)
            capacity, fixed = capacity - load[:, None], fixed + menu.unit * load[:, None]
            self.demand = data.demand[self.free]
            cost = np.ascontiguousarray(np.where(self._lanes, cost, np.inf)[:, self.free])
            self._settled = self._lanes & ~self.free
            self.paid = float((data.cost * data.demand)[self._settled].sum())
        elif not data.complete:
            self.feasible = bool(data.lanes[node.allowed[:, 1:].any(axis=1)].any(axis=0).all())
        demand = float(self.demand.sum())
        node.fewest, node.most = narrow_counts(
            node.allowed, capacity, demand, node.fewest, node.most
        )
        self.feasible &= node.fewest <= node.most
        self.choice = make_choice(node.allowed, capacity, demand, node.fewest, node.most)
        self.pricing = make_pricing(cost, self.demand, fixed, menu.unit, whole=data.whole)

    def _settle_customers(self, capacity: Floats) -> Floats:
        """Returns the load of the settled customers, and drops the lanes that no longer fit."""
        allowed, demand = self._node.allowed, self._data.demand
        self._lanes = lanes = self._node.open_lanes(self._data)
        while True:
            choices = lanes.sum(axis=0)
            self.free = choices > 1
            load: Floats = lanes.astype(float) @ np.where(self.free, 0.0, demand)
            allowed &= capacity >= load[:, None]
            room = (capacity * allowed).max(axis=1) - load
            blocked = lanes & self.free & (demand > room[:, None])
            if not blocked.any():
                self.feasible = bool(choices.all())
                return load
            lanes &= ~blocked

    def narrow(self, price: Floats, averages: Averages, cutoff: float) -> Relaxed:
        """Reduced-cost fixing, at the best multipliers and with every option priced exactly."""
        pricing, choice, node = self.pricing, self.choice, self._node
        set_prices(pricing, choice, price)
        sharpen_all(pricing, choice)
        value = best_choice(pricing, choice)[0] + float(price @ self.demand) + self.paid
        reduced = pricing.value - pricing.duals[0] * choice.capacity - pricing.duals[1]
        reduced[:, 0] = 0.0
        reduced[~node.allowed] = np.inf
        penalty = reduced - reduced.min(axis=1)[:, None]
        node.allowed &= penalty < cutoff - value
        shares = averages.shares
        if self._data.whole:
            self._narrow_lanes(price, cutoff - value - penalty)
            shares = self._settled.astype(np.float64)
            shares[:, self.free] = averages.shares
        return Relaxed(
            value=value,
            options=averages.options,
            penalty=penalty,
            pick=choice.picks[0],
            shares=shares,
        )

    def _narrow_lanes(self, price: Floats, slack: Floats) -> None:
        """A lane goes if, with every option of its site, using it costs more than the slack."""
        pricing, node = self.pricing, self._node
        margin = pricing.cost - price
        keep = np.zeros(margin.shape, dtype=np.bool_)
        for option in range(1, node.allowed.shape[1]):
            sites = np.flatnonzero(node.allowed[:, option])
            rate = margin[sites] + pricing.unit[sites, option, None]
            rounding = (pricing.value - pricing.split_value)[sites, option, None]
            rise = self.demand * (rate + pricing.rent[sites, option, None])
            rise = np.maximum(self.demand * rate, rise - rounding)
            keep[sites] |= rise < slack[sites, option, None]
        self._lanes[:, self.free] &= keep
        node.lanes = np.packbits(self._lanes)
