"""The Lagrangian relaxation of a node: its bound, and reduced-cost fixing of options and lanes."""

import math
from collections.abc import Callable

import numpy as np

from scnd_cli.core.tables import Bools, Floats
from scnd_cli.families.location.search.arrays import LocationArrays, LocationNode
from scnd_cli.families.location.search.kernels.ascent import Prices, ascend
from scnd_cli.families.location.search.kernels.whole_cover import make_whole_cover
from scnd_cli.families.location.search.residual import RelaxedSolution, Residual
from scnd_cli.solving.kernels.volume import make_volume
from scnd_cli.solving.search.ascent import AscentLimits, DualAscent

_STEP_SIZE = 0.1
_OVERSHOOT = 1e-3  # Steps that aimed at the cutoff itself would never reach it.
_NEAR_CEILING = 0.9  # The share of its ceiling at which a price asks for more lanes.
_ITERATIONS_PER_WIDENING = 200  # Below the root. Widening takes as long as many iterations.


class Relaxation:
    """The relaxation of 'serve every customer', for one thread. `kernels/ascent.py` defines it."""

    def __init__(
        self, data: LocationArrays, ascent: DualAscent, check_clock: Callable[[], None]
    ) -> None:
        self._data, self._ascent, self._check_clock = data, ascent, check_clock
        self._widened_at = 0

    def root(self) -> LocationNode:
        """Each price starts at the cost from the cheapest facility, were that facility full."""
        data = self._data
        prices: list[Floats] = []
        for tier in reversed(data.tiers):
            options, usable = tier.options, tier.options.allowed & (tier.options.capacity > 0)
            full = np.where(
                usable, options.unit + options.fixed / np.where(usable, options.capacity, 1), np.inf
            )
            rate = full.min(axis=1) + (prices[0] if prices else 0.0)
            sites, receivers = map(np.arange, tier.costs.shape)
            price = tier.costs.cheapest(1, receivers, sites, rate).cost[:, 0]
            prices.insert(0, np.where(price < 1e100, price, 0.0))
        prices[0] = np.maximum(prices[0], data.typical_price)
        if len(prices) > 1:
            prices.append(np.zeros(data.options.allowed[:, 1:].size))
        counts = [(tier.options.fewest, tier.options.most) for tier in data.tiers]
        return LocationNode(data.allowed.copy(), counts, None, np.concatenate(prices))

    def solve(
        self, node: LocationNode, limits: AscentLimits, cutoff: float, *, is_root: bool = False
    ) -> RelaxedSolution | None:
        """Raise the node's bound and narrow it. None if nothing in it is below the cutoff."""
        data = self._data
        if is_root or self._ascent.iterations > self._widened_at + _ITERATIONS_PER_WIDENING:
            self._widen_at_ceilings(node)
        rest = Residual(data, node)
        while rest.feasible and data.binary and self._widen(rest.stranded):
            rest = Residual(data, node)
        if not rest.feasible:
            node.bound = math.inf
            return None
        price = self._ascend(node, rest, limits, cutoff)
        if node.bound >= cutoff:
            return None
        node.multipliers = node.multipliers.copy()
        node.multipliers[rest.priced] = price
        relaxed = rest.narrow(price, cutoff)
        node.bound = max(node.bound, relaxed.value)
        return relaxed if node.bound < cutoff else None

    def _ascend(
        self, node: LocationNode, rest: Residual, limits: AscentLimits, cutoff: float
    ) -> Floats:
        """Returns the best multipliers of those that are in play."""
        data, customers = self._data, len(rest.ceiling)
        gap = (cutoff - node.bound) / max(node.bound, 1e-300)
        step_size = min(_STEP_SIZE, limits.largest_step / min(gap, 0.1)) if gap > 0 else _STEP_SIZE
        unit = np.ones(len(rest.sizes))
        unit[:customers] = data.price_unit[rest.priced[: len(data.demand)]]
        start = node.multipliers[rest.priced] / unit
        volume = make_volume(rest.sizes * unit, rest.equations, start, step_size, limits.patience)
        prices = Prices(np.zeros(len(unit)), unit, rest.ceiling, np.zeros(len(unit)))
        whole = make_whole_cover(*rest.tiers[-1].options.shape)
        scale = max(node.bound, float(node.multipliers[: len(data.demand)] @ data.demand))
        margin = _OVERSHOOT * abs(min(cutoff, scale or cutoff))

        def iterate(count: int) -> None:
            ascend(
                rest.tiers[0],
                rest.tiers[-1],
                volume,
                prices,
                whole,
                count,
                cutoff - rest.paid,
                margin,
            )

        self._ascent.run(node, volume, limits.iterations, iterate, rest.paid)
        price = volume.best * unit
        price[:customers] = np.minimum(price[:customers], rest.ceiling)
        return price

    def _widen_at_ceilings(self, node: LocationNode) -> None:
        data = self._data
        price = node.multipliers[: len(data.demand)] - data.least_unit
        self._widen(price >= _NEAR_CEILING * data.lanes.beyond)

    def _widen(self, customers: Bools) -> bool:
        data = self._data
        if not data.lanes.can_widen(customers, binary=data.binary):
            return False
        data.lanes = data.lanes.widened(data.costs, customers, self._check_clock)
        self._widened_at = self._ascent.iterations
        return True
