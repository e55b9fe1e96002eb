"""A priced network as a planner reads it: by site and by customer, and against another."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from scnd_cli.core import places
from scnd_cli.core.accounts import Accounts
from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution
from scnd_cli.core.service import Legs, legs_of
from scnd_cli.core.tables import Floats
from scnd_cli.reporting.accounting.accounts import accounts_of

_Node = tuple[str, Any]  # A site and a product.
_MOST_ECHELONS = 50


@dataclass
class CustomerService:
    """How one customer is served."""

    sources: Counter[str] = field(default_factory=Counter)  # The quantity from each site.
    haul: float = 0.0  # Quantity times distance.
    delivery_cost: float = 0.0
    cost: float = 0.0  # To serve: with its share of the costs of its sites, and of their supply.

    @property
    def quantity(self) -> float:
        return float(self.sources.total())

    @property
    def distance(self) -> float | None:
        return self.haul / self.quantity if self.quantity and not np.isnan(self.haul) else None


@dataclass(frozen=True)
class PricedNetwork:
    """A solution in `plain_rows` on its own instance, with the checker's costs and figures."""

    name: str
    instance: Instance
    solution: Solution
    costs: Mapping[str, float]
    stats: Mapping[str, Any]

    @property
    def objective(self) -> float:
        return float(sum(self.costs.values()))

    @cached_property
    def open_sites(self) -> list[str]:
        return places.open_at_the_end(self.instance, self.solution)

    @cached_property
    def legs(self) -> list[Legs]:
        tables = (one for one in self.instance.problem.roles.flows if self.solution.get(one.table))
        return [legs_of(self.instance, self.solution, flows) for flows in tables]

    @cached_property
    def accounts(self) -> Accounts:
        return accounts_of(self.instance, self.solution, self.legs, self.costs)

    @cached_property
    def _names(self) -> dict[str, dict[str, str]]:
        names: dict[str, dict[str, str]] = {}
        for kind in self.instance.problem.roles.places:
            names.setdefault(kind.echelon, {}).update(places.names(self.instance, kind.table))
        return names

    def name_of(self, echelon: str, label: str) -> str:
        return self._names.get(echelon, {}).get(label, label)

    def _echelon(self, noun: str) -> str:
        return self.instance.problem.roles.called(noun).echelon

    def _leg_costs(self, legs: Legs) -> Floats:
        """The cost of each leg. A route's cost is shared among its customers by quantity."""
        rows = len(self.solution[legs.flows.table])
        costs = np.array(self.accounts.flows.get(legs.flows.table, np.zeros(rows)))[legs.row]
        carried = np.bincount(legs.row, legs.quantity, rows)[legs.row]
        return costs * legs.quantity / np.where(carried > 0, carried, 1)  # type: ignore[no-any-return]

    def _nodes(self, legs: Legs, sites: list[str]) -> list[_Node]:
        rows = self.solution[legs.flows.table]
        return [(site, rows[n].get("product")) for site, n in zip(sites, legs.row, strict=True)]

    def _unit_costs(self) -> dict[_Node, float]:
        """The cost per unit of each product as it leaves each site, with all costs upstream."""
        shipped, pools = defaultdict[_Node, float](float), defaultdict[_Node, float](float)
        passed: list[tuple[_Node, _Node, float]] = []
        for legs in self.legs:
            starts, ends = self._nodes(legs, legs.origin), self._nodes(legs, legs.destination)
            from_site, to_site = (self._echelon(noun) == "site" for _, noun in legs.flows.ends)
            amounts = zip(starts, ends, legs.quantity.tolist(), self._leg_costs(legs), strict=True)
            for start, end, quantity, cost in (one for one in amounts if one[2] > 0):
                if from_site:
                    shipped[start] += quantity
                if to_site:
                    pools[end] += cost
                    passed += [(start, end, quantity)] * from_site
        products = defaultdict[str, dict[_Node, float]](dict)
        for node, quantity in shipped.items():
            products[node[0]][node] = quantity
        for entry in self.accounts.sites:
            own = {k: v for k, v in products[entry.site].items() if entry.product in (None, k[1])}
            for node, quantity in own.items():
                pools[node] += entry.cost * quantity / sum(own.values())
        units = dict.fromkeys(shipped, 0.0)
        for _ in range(_MOST_ECHELONS):
            totals = pools.copy()
            for start, end, quantity in passed:
                totals[end] += quantity * units[start]
            before, units = units, {node: totals[node] / shipped[node] for node in shipped}
            if units == before:
                break
        return units

    @cached_property
    def customers(self) -> dict[str, CustomerService]:
        found, units = defaultdict[str, CustomerService](CustomerService), self._unit_costs()
        for legs in (
            one for one in self.legs if self._echelon(one.flows.destination) == "customer"
        ):
            amounts = (
                one.tolist() for one in (legs.quantity, legs.distance, self._leg_costs(legs))
            )
            ends = self._nodes(legs, legs.origin), legs.destination
            for node, customer, quantity, distance, cost in zip(*ends, *amounts, strict=True):
                if quantity > 0:
                    own = found[customer]
                    own.sources[node[0]] += quantity
                    own.haul += quantity * distance
                    own.delivery_cost += cost
                    own.cost += cost + quantity * units.get(node, 0.0)
        for customer, cost in self.accounts.customers.items():
            found[customer].cost += cost
        kinds = self.instance.problem.roles.in_echelon("customer")
        order = (label for kind in kinds for label in places.ids(self.instance, kind.table))
        return {label: found[label] for label in order if label in found}


def moves(before: CustomerService, after: CustomerService) -> dict[tuple[str, str], float]:
    """The quantity that a customer gets from another site than before, by the two sites.

    It goes by each site's share of the customer, so that growth alone moves nothing.
    """
    if not (before.quantity and after.quantity):
        return {}
    change = {
        site: after.sources[site] - before.sources[site] * after.quantity / before.quantity
        for site in (*before.sources, *after.sources)
    }
    moved = sum(one for one in change.values() if one > 0)
    pairs = ((a, b) for a in change for b in change if change[a] < 0 < change[b])
    found = {(a, b): -change[a] * change[b] / moved for a, b in pairs}
    return {pair: quantity for pair, quantity in found.items() if quantity > 1e-9 * after.quantity}
