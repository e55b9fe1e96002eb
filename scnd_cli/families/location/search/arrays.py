"""An instance as the search sees it, and a node of the search."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.location.costs import LaneCosts, are_whole
from scnd_cli.families.location.search.near_lanes import NearLanes, OpenLanes, first_lanes
from scnd_cli.families.network.facility_options import FacilityOptions, at
from scnd_cli.solving.search.incumbent import CutoffRule
from scnd_cli.solving.search.node_solver import Branch

_MOST_BINARY_LANES = 1_500_000  # At first. Single sourcing costs a node some 100 bytes a lane.
_SAMPLE, _MOST_SAMPLED_LANES = 64, 1_000_000  # For the estimate of how many sites open.


@dataclass(frozen=True)
class Tier:
    """A tier of facilities: sites, which serve customers; or suppliers, which serve sites."""

    costs: LaneCosts  # By facility and receiver.
    options: FacilityOptions


class LocationArrays:
    """An instance as arrays. Those by facility hold the sites first, then the suppliers.

    With `exact` false, the options' costs are only lower bounds on the true ones, and the checker
    prices each plan. Only under single sourcing does the search then close the gap.
    """

    # Set by `choose_lanes`.
    near: bool  # Whether sites are so many that a customer has use for only a few.
    lanes: NearLanes  # Those of the relaxation, which widens them.
    price_unit: Floats  # By customer: the scale on which its price moves.
    typical_price: Floats  # By customer: its price starts no lower.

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
        self.tiers = [Tier(tier.costs, tier.options.widened(width)) for tier in given]
        self.costs, self.options = sites.costs, self.tiers[0].options  # Of the sites.
        self.sites, self.customers = map(np.arange, self.costs.shape)
        self.pairs = len(self.sites) * len(self.customers)
        self.rows = [slice(len(self.sites)), slice(len(self.sites), None)][: len(given)]
        self.demand, self.exact = demand, exact
        self.by_tier = list(zip(self.tiers, self.rows, strict=True))
        self.allowed = np.vstack([tier.options.allowed for tier in self.tiers])
        self.capacity = np.vstack([tier.options.capacity for tier in self.tiers])
        self.fixed = np.vstack([tier.options.fixed for tier in self.tiers])
        self.total_demand = float(demand.sum())
        self.least_unit = float(self.options.unit[self.options.source >= 0].min(initial=np.inf))
        limited = (self.capacity < self.total_demand) & self.allowed
        self.capacitated = bool(suppliers or not exact or limited[:, 1:].any())
        # Without capacities, each customer's cheapest site takes all of it in any case.
        self.single_source = single_source and self.capacitated
        self.binary = self.single_source  # Whether the relaxation, too, keeps customers whole.
        self.cutoff_rule = CutoffRule(
            slack=1e-10,
            ceiling=1.01 * sum(map(self._dearest, self.tiers)) + 1,
            integral=exact
            and (self.single_source or not self.capacitated)
            and self._integral_costs(),
        )

    def _integral_costs(self) -> bool:
        handling = (unit * self.demand for unit in np.unique(self.options.unit))
        return (
            are_whole(self.options.fixed)
            and self.costs.whole_for(self.demand)
            and all(map(are_whole, handling))
        )

    def _dearest(self, tier: Tier) -> float:
        rate = tier.costs.dearest + tier.options.unit.max()
        return float(rate * self.total_demand + tier.options.fixed.max(axis=1).sum())

    def largest_options(self) -> Ints:
        return (self.allowed * np.arange(self.allowed.shape[1])).argmax(axis=1)  # type: ignore[no-any-return]

    def fill(self, configuration: Ints) -> float:
        """The share of its sites' capacity that demand takes."""
        return self.total_demand / float(at(self.options.capacity, configuration).sum())

    def choose_lanes(self, many_sites: int, check_clock: Callable[[], None]) -> None:
        """Give the relaxation every lane, or from so many sites up only the near ones."""
        few = len(self.tiers) > 1 or len(self.sites) < many_sites or not self.exact
        if few and self.costs.matrix is not None:
            self.take_every_lane(np.ones(len(self.demand)))
            return
        self.lanes, least, self.typical_price = first_lanes(
            self.costs, self.likely_open, check_clock
        )
        self.near, self.price_unit = True, _balanced(self.typical_price - least, self.demand)
        self.binary &= not (self.exact and len(self.lanes.rows.cost) > _MOST_BINARY_LANES)

    def take_every_lane(self, price_unit: Floats) -> None:
        self.lanes, self.near = NearLanes.every(self.costs), False
        self.price_unit, self.typical_price = price_unit, np.zeros(len(price_unit))

    @cached_property
    def likely_open(self) -> int:
        """A rough number of sites that good plans open.

        With one site in k open, a customer is taken to pay about for its k/2-th cheapest lane.
        """
        options, largest = self.options, self.largest_options()[self.rows[0]]
        usable = self.sites[largest > 0]
        if options.fewest == options.most or not len(usable):
            return max(1, options.fewest)
        size = min(_SAMPLE, 1 + _MOST_SAMPLED_LANES // len(usable))
        sample = self.customers[:: 1 + len(self.customers) // size]
        ranked = np.sort(self.costs.at(usable, sample[:, None]), axis=1)
        weight = self.demand[sample] * self.total_demand / self.demand[sample].sum()
        counts = np.arange(1, len(usable) + 1)
        transport = (weight @ np.minimum(ranked, self.costs.dearest))[len(usable) // (2 * counts)]
        fixed = np.where(options.allowed, options.fixed, np.inf)[usable, 1:].min(axis=1).mean()
        needed = self.total_demand / max(options.capacity[usable, largest[usable]].mean(), 1e-300)
        best = counts[np.argmin(transport + fixed * counts)]
        return int(min(max(best, np.ceil(needed)), len(usable)))


def _balanced(spread: Floats, demand: Floats) -> Floats:
    """Spreads of costs per unit as shares of their mean, with none too near 0."""
    whole = spread * demand
    if not whole.any():
        return np.ones(len(spread))
    spread = np.maximum(whole, 0.2 * np.median(whole[whole > 0])) / demand
    return spread * float(demand.sum() / (spread @ demand))


@dataclass(slots=True)
class LocationNode:
    """The solutions that keep to some options, ranges of open facilities, and some lanes."""

    allowed: Bools
    counts: list[tuple[int, int]]  # The fewest and the most, by tier.
    lanes: OpenLanes | None  # Under single sourcing.
    multipliers: Floats  # Where the dual ascent goes on from.
    bound: float = 0.0
    spare: float = 0.0  # Capacity beyond demand, which only a heuristic may ask for.
    branches: list[Branch] = field(default_factory=list)

    def copy(self) -> "LocationNode":
        return replace(self, allowed=self.allowed.copy(), counts=self.counts.copy(), branches=[])

    def open_lanes(self, near: NearLanes) -> tuple[Bools, Bools]:
        """Which near lanes the node may use, and which customers may use others."""
        if self.lanes is None:
            return near.finite.copy(), np.isfinite(near.beyond)
        return self.lanes.unpacked(near)
