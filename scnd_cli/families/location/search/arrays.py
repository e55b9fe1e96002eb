"""An instance as the search sees it, and a node of the search."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.network.facility_options import FacilityOptions
from scnd_cli.solving.search.old_tree import Branch


@dataclass(frozen=True)
class Tier:
    """Sites, which serve customers; or suppliers, which serve sites."""

    cost: Floats  # Per unit, by facility and receiver; infinite where forbidden.
    menu: FacilityOptions


class Data:
    """Arrays by facility hold the sites first, then the suppliers.

    With `exact` false, the options' costs are only lower bounds on the true ones. That needs single
    sourcing, where the search ends in whole assignments and the checker prices each of them.
    """

    def __init__(
        self,
        demand: Floats,
        sites: Tier,
        suppliers: Tier | None = None,
        *,
        single_source: bool = False,
        exact: bool = True,
    ) -> None:
        given = [sites, suppliers] if suppliers else [sites]
        width = max(tier.menu.allowed.shape[1] for tier in given)
        self.tiers = [Tier(tier.cost, tier.menu.widened(width)) for tier in given]
        self.rows = [slice(len(sites.cost)), slice(len(sites.cost), None)][: len(given)]
        self.cost, self.menu, self.demand, self.exact = (
            sites.cost,
            self.tiers[0].menu,
            demand,
            exact,
        )
        self.by_tier = list(zip(self.tiers, self.rows, strict=True))
        self.allowed = np.vstack([tier.menu.allowed for tier in self.tiers])
        self.capacity = np.vstack([tier.menu.capacity for tier in self.tiers])
        self.fixed = np.vstack([tier.menu.fixed for tier in self.tiers])
        self.lanes = np.isfinite(self.cost)
        self.complete = bool(self.lanes.all())
        self.total_demand = float(demand.sum())
        limited = (self.capacity < self.total_demand) & self.allowed
        self.capacitated = bool(suppliers or not exact or limited[:, 1:].any())
        # Without capacities, each customer's cheapest site takes all of it in any case.
        self.whole = single_source and self.capacitated
        self.integral = exact and (self.whole or not self.capacitated) and self._whole_costs()
        self.ceiling = 1.01 * sum(map(self._dearest, self.tiers)) + 1  # Above any cost.

    def _whole_costs(self) -> bool:
        handling = (unit * self.demand for unit in np.unique(self.menu.unit))
        parts = (self.menu.fixed, np.where(self.lanes, self.cost, 0.0) * self.demand, *handling)
        return all((np.abs(costs - np.round(costs)) <= 1e-13 * costs).all() for costs in parts)

    def _dearest(self, tier: Tier) -> float:
        rate = tier.cost.max(initial=0, where=np.isfinite(tier.cost)) + tier.menu.unit.max()
        return float(rate * self.total_demand + tier.menu.fixed.max(axis=1).sum())

    def largest_options(self) -> Ints:
        return (self.allowed * np.arange(self.allowed.shape[1])).argmax(axis=1)  # type: ignore[no-any-return]

    def rounded_up(self, bound: float) -> float:
        """Where every solution costs a whole number, so does the optimum."""
        if self.integral and math.isfinite(bound):
            return max(bound, math.ceil(bound - _slack(bound)))
        return bound

    def cutoff(self, cost: float) -> float:
        """The bound that shows that nothing cheaper than this cost is to be had."""
        if cost == math.inf:
            return self.ceiling
        next_whole = math.ceil(cost - _slack(cost)) - 1 + 2 * _slack(cost)
        return min(cost * (1 - 1e-10), next_whole if self.integral else math.inf)


def _slack(cost: float) -> float:
    return 1e-6 + 1e-10 * abs(cost)


@dataclass(slots=True)
class Node:
    """The solutions that keep to some options, ranges of open facilities, and some lanes."""

    allowed: Bools
    counts: list[tuple[int, int]]  # The fewest and the most, by tier.
    lanes: NDArray[np.uint8] | None  # Packed bits, under single sourcing.
    price: Floats  # The multipliers to go on from.
    bound: float = 0.0
    branches: list[Branch] = field(default_factory=list)

    def copy(self) -> "Node":
        return Node(self.allowed.copy(), self.counts.copy(), self.lanes, self.price, self.bound)

    def open_lanes(self, data: Data) -> Bools:
        if self.lanes is None:
            return data.lanes.copy()
        bits = np.unpackbits(self.lanes, count=data.lanes.size)
        return bits.view(np.bool_).reshape(data.lanes.shape)
