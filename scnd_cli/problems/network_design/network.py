"""The network that a network-design instance stands for, as arrays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.families.network.base import BaseNetwork
from scnd_cli.families.network.levels import Levels

CLOSED = -1  # In a design, which otherwise holds a row of the levels by period and site.


@dataclass(frozen=True, kw_only=True)
class SiteLevels(Levels):
    """The levels of all sites. Each site has at least one. Loads and unit costs count weight."""

    min_throughput: Floats
    opening_cost: Floats  # As an annuity, where there is a horizon.


@dataclass(frozen=True, kw_only=True)
class Transfers:
    """The lanes between sites, with a row per product: by origin, product and destination."""

    origin: Ints
    product: Ints
    destination: Ints
    cost: Floats  # Per unit, like `emissions`.
    emissions: Floats

    def find(self, origin: Ints, product: Ints, destination: Ints) -> Ints:
        """The row of each of these lanes, or -1."""
        own, asked = (self.origin, self.product, self.destination), (origin, product, destination)
        shape = [1 + np.concatenate(pair).max(initial=0) for pair in zip(own, asked, strict=True)]
        known, wanted = np.ravel_multi_index(own, shape), np.ravel_multi_index(asked, shape)
        at = np.searchsorted(known, wanted)
        return np.where(np.append(known, -1)[at] == wanted, at, -1)


@dataclass(frozen=True, kw_only=True)
class Count:
    """A limit on the number of open sites in a group, in each period."""

    group: str | None  # None for all sites.
    members: Bools
    fewest: float
    most: float

    @property
    def subject(self) -> str:
        return "sites" if self.group is None else f"sites of group {show(self.group)}"


@dataclass(frozen=True, kw_only=True)
class DesignNetwork(BaseNetwork):
    """A network of products, echelons, periods and scenarios.

    A dimension without a table has one member, whose ID is empty. Costs, emissions and capacities
    count units of product unless they say weight. What is forbidden has an infinite cost, and what
    is unlimited an infinite capacity. A block is one period in one scenario.
    """

    products: list[str]
    weight: Floats
    periods: list[str]
    discount: Floats
    scenarios: list[str]
    probability: Floats
    demand: Floats  # By period, scenario, product and customer, like `unmet_cost`.
    unmet_cost: Floats
    levels: SiteLevels
    existing: Ints  # By site: its row of the levels before the first period, or CLOSED.
    closing_cost: Floats  # As an annuity, where there is a horizon.
    available: Floats  # By period, scenario and site.
    production_cost: Floats  # By site and product, like the next four.
    production_capacity: Floats
    production_emissions: Floats
    handling_cost: Floats
    handling_capacity: Floats
    outbound_cost: Floats  # By site, product and customer, like `outbound_emissions`.
    outbound_emissions: Floats
    distance: Floats  # By site and customer. It may be 0 where nothing needs it.
    transfers: Transfers
    counts: list[Count]
    service: list[tuple[float, float]]  # The distance and the share.
    single_source: bool
    max_distance: float
    carbon_price: float
    carbon_cap: float
    annuity: float = 1.0  # What the costs of opening and closing have been multiplied by.

    @property
    def blocks(self) -> list[tuple[int, int]]:
        return [(t, w) for t in range(len(self.periods)) for w in range(len(self.scenarios))]

    @cached_property
    def block_weight(self) -> Floats:
        """What the costs of flows count for, by period and scenario."""
        return np.outer(self.discount, self.probability)

    @cached_property
    def total_weight(self) -> Floats:
        """Of the demand, by period and scenario."""
        return self.demand.sum(axis=3) @ self.weight  # type: ignore[no-any-return]

    @cached_property
    def firm_demand(self) -> Floats:
        """The demand that must be met."""
        return np.where(np.isinf(self.unmet_cost), self.demand, 0.0)

    @cached_property
    def most_load(self) -> Floats:
        """The weight that each level may ship, by period, scenario and level."""
        available = self.available[:, :, self.levels.owner]
        own = np.where(available > 0, self.levels.capacity, 0.0) * available
        return np.minimum(own, self.total_weight[:, :, None])

    @cached_property
    def least_load(self) -> Floats:
        """The weight that each level must ship if it is open, by period, scenario and level."""
        return self.levels.min_throughput * self.available[:, :, self.levels.owner]

    @cached_property
    def most_units(self) -> Floats:
        """What a site need ever ship, by period, scenario and product.

        That is the product's demand, unless goods could go round to fill a minimum throughput.
        """
        lanes = self.transfers
        if self.levels.min_throughput.any() and np.isin(lanes.origin, lanes.destination).any():
            return self.total_weight[:, :, None] / self.weight
        return self.demand.sum(axis=3)  # type: ignore[no-any-return]

    def when(self, period: int, scenario: int | None = None) -> str:
        """Such as "period '2027', scenario 'dry': ", to start a message. It may be empty."""
        named = {"period": self.periods[period]}
        named["scenario"] = "" if scenario is None else self.scenarios[scenario]
        words = ", ".join(f"{noun} {show(label)}" for noun, label in named.items() if label)
        return words and f"{words}: "

    def of_product(self, product: int) -> str:
        """Such as " of product 'tea'", to follow a quantity. It may be empty."""
        return self.products[product] and f" of product {show(self.products[product])}"

    def block(self, period: int, scenario: int) -> "DesignNetwork":
        """One period in one scenario, as a network of its own that is not discounted."""
        own = np.s_[period : period + 1, scenario : scenario + 1]
        return replace(
            self,
            periods=[self.periods[period]],
            discount=np.ones(1),
            scenarios=[self.scenarios[scenario]],
            probability=np.ones(1),
            demand=self.demand[own],
            unmet_cost=self.unmet_cost[own],
            available=self.available[own],
        )
