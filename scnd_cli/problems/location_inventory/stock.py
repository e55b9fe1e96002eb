"""The checker's account of one site's stock: its cost, and the policy of section 3.2.2."""

import math
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.tables import Floats, Rows, tidy
from scnd_cli.problems.location_inventory.instance import TIE, InventoryNetwork


@dataclass(frozen=True)
class Policy:
    """A site's joint replenishment policy. A figure that a cost of 0 leaves open is not finite."""

    cycle: float
    multiples: Floats
    order_sizes: Floats


class Stock:
    """One site's stock of the items that have demand there, of which there is at least one."""

    def __init__(self, network: InventoryNetwork, site: int, mean: Floats, variance: Floats):
        items, held = network.items, np.flatnonzero(mean > 0)
        self._ids = [items.ids[item] for item in held]
        self._demand, self._holding = mean[held], items.holding_cost[held]
        self._major, self._minor = network.order_cost[site], network.item_order_cost[site, held]
        self._value = self._demand * items.unit_value[held]
        self._safety = items.safety_factor[held] * np.sqrt(network.lead_time[site] * variance[held])
        with np.errstate(all="ignore"):
            self._ratio = np.where(self._value > 0, self._minor / self._value, np.inf)
        self._base = int(np.argmax(self._ratio <= self._ratio.min() * (1 + TIE)))

    @property
    def safety_cost(self) -> float:
        return math.fsum(self._holding * self._safety)

    @property
    def ordering_cost(self) -> float:
        """(3.5), which includes holding the cycle stock."""
        per_order = self._minor.copy()
        per_order[self._base] += self._major
        return math.fsum(np.sqrt(2 * per_order * self._holding * self._demand))

    def _policy(self) -> Policy:
        """(3.2) and (3.3). An item that costs nothing to add to an order is in every one."""
        base = self._base
        with np.errstate(all="ignore"):
            ideal = np.sqrt(self._ratio * self._value[base] / (self._major + self._minor[base]))
            multiples = np.where(self._minor > 0, np.maximum(1, np.floor(ideal + 0.5)), 1)
            multiples[base] = 1
            per_cycle = self._major + (self._minor / multiples).sum()
            holding = (multiples * self._demand * self._holding)[self._holding > 0].sum()
            cycle = np.sqrt(2 * per_cycle / holding)
            return Policy(float(cycle), multiples, multiples * self._demand * cycle)

    def summary(self) -> dict[str, object]:
        return {"base_item": self._ids[self._base], **_figures(base_cycle=self._policy().cycle)}

    def rows(self) -> Rows:
        policy = self._policy()
        columns = self._ids, self._demand, policy.multiples, policy.order_sizes, self._safety
        return [
            {"item": item}
            | _figures(demand=demand, multiple=multiple, order_size=size, safety_stock=safety)
            for item, demand, multiple, size, safety in zip(*columns, strict=True)
        ]


def _figures(**figures: float) -> dict[str, float]:
    return {
        name: tidy(float(f"{value:.12g}"))
        for name, value in figures.items()
        if math.isfinite(value)
    }
