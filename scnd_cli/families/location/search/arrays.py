"""An instance as the search sees it, and a node of the search."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.network.facility_options import FacilityOptions
from scnd_cli.solving.search.incumbent import CutoffRule
from scnd_cli.solving.search.node_solver import Branch


@dataclass(frozen=True)
class Tier:
    """A tier of facilities: sites, which serve customers; or suppliers, which serve sites."""

    cost: Floats  # Per unit, by facility and receiver; infinite where forbidden.
    options: FacilityOptions


class LocationArrays:
    """An instance as arrays. Those by facility hold the sites first, then the suppliers.

    With `exact` false, the options' costs are only lower bounds on the true ones, and the checker
    prices each plan. Only under single sourcing does the search then close the gap.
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
        width = max(tier.options.allowed.shape[1] for tier in given)
        self.tiers = [Tier(tier.cost, tier.options.widened(width)) for tier in given]
        self.rows = [slice(len(sites.cost)), slice(len(sites.cost), None)][: len(given)]
        self.cost, self.options = sites.cost, self.tiers[0].options  # Of the sites.
        self.demand, self.exact = demand, exact
        self.by_tier = list(zip(self.tiers, self.rows, strict=True))
        self.allowed = np.vstack([tier.options.allowed for tier in self.tiers])
        self.capacity = np.vstack([tier.options.capacity for tier in self.tiers])
        self.fixed = np.vstack([tier.options.fixed for tier in self.tiers])
        self.lanes = np.isfinite(self.cost)
        self.complete = bool(self.lanes.all())
        self.total_demand = float(demand.sum())
        limited = (self.capacity < self.total_demand) & self.allowed
        self.capacitated = bool(suppliers or not exact or limited[:, 1:].any())
        # Without capacities, each customer's cheapest site takes all of it in any case.
        self.single_source = single_source and self.capacitated
        self.cutoff_rule = CutoffRule(
            slack=1e-10,
            ceiling=1.01 * sum(map(self._dearest, self.tiers)) + 1,
            integral=exact
            and (self.single_source or not self.capacitated)
            and self._integral_costs(),
        )

    def _integral_costs(self) -> bool:
        handling = (unit * self.demand for unit in np.unique(self.options.unit))
        parts = (self.options.fixed, np.where(self.lanes, self.cost, 0.0) * self.demand, *handling)
        return all((np.abs(costs - np.round(costs)) <= 1e-13 * costs).all() for costs in parts)

    def _dearest(self, tier: Tier) -> float:
        rate = tier.cost.max(initial=0, where=np.isfinite(tier.cost)) + tier.options.unit.max()
        return float(rate * self.total_demand + tier.options.fixed.max(axis=1).sum())

    def largest_options(self) -> Ints:
        return (self.allowed * np.arange(self.allowed.shape[1])).argmax(axis=1)  # type: ignore[no-any-return]


@dataclass(slots=True)
class LocationNode:
    """The solutions that keep to some options, ranges of open facilities, and some lanes."""

    allowed: Bools
    counts: list[tuple[int, int]]  # The fewest and the most, by tier.
    lanes: NDArray[np.uint8] | None  # Packed bits, under single sourcing.
    multipliers: Floats  # Where the dual ascent goes on from.
    bound: float = 0.0
    branches: list[Branch] = field(default_factory=list)

    def copy(self) -> "LocationNode":
        return replace(self, allowed=self.allowed.copy(), counts=self.counts.copy(), branches=[])

    def open_lanes(self, data: LocationArrays) -> Bools:
        if self.lanes is None:
            return data.lanes.copy()
        bits = np.unpackbits(self.lanes, count=data.lanes.size)
        return bits.view(np.bool_).reshape(data.lanes.shape)
