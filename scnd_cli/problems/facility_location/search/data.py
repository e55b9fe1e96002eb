"""An instance as the search sees it, and a node of the search."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from scnd_cli.core.tables import Bools, Floats
from scnd_cli.problems.facility_location.instance import Network
from scnd_cli.solving.menu import Menu
from scnd_cli.solving.tree import Branch


class Data:
    def __init__(self, network: Network) -> None:
        self.cost, self.demand = network.unit_cost, network.demand
        self.menu = menu = Menu.of(
            network.levels.owner,
            capacity=network.capacity,
            fixed=network.levels.fixed_cost,
            unit=network.levels.unit_cost,
            may_open=network.buildable,
            must_open=network.forced_open,
            count=network.open_sites,
        )
        self.lanes = np.isfinite(self.cost)
        self.complete = bool(self.lanes.all())
        self.total_demand = float(self.demand.sum())
        self.capacitated = bool(
            (menu.capacity[:, 1:] < self.total_demand)[menu.allowed[:, 1:]].any()
        )
        # Without capacities, each customer's cheapest site takes all of it in any case.
        self.whole = network.single_source and self.capacitated
        service = np.where(self.lanes, self.cost, 0.0) * self.demand
        self.integral = (self.whole or not self.capacitated) and all(
            _whole_numbers(costs)
            for costs in (
                menu.fixed,
                service,
                *(unit * self.demand for unit in np.unique(menu.unit)),
            )
        )
        dearest = service.max(axis=0).sum() + menu.unit.max() * self.total_demand
        self.ceiling = 1.01 * float(dearest + menu.fixed.max(axis=1).sum()) + 1  # Above any cost.

    def rounded_up(self, bound: float) -> float:
        """Where every solution costs a whole number, so does the optimum."""
        if self.integral and math.isfinite(bound):
            return max(bound, math.ceil(bound - _slack(bound)))
        return bound

    def cutoff(self, cost: float) -> float:
        """The bound that shows that nothing cheaper than this cost is to be had."""
        if cost == math.inf:
            return self.ceiling
        close = cost * (1 - 1e-10)
        return (
            min(close, math.ceil(cost - _slack(cost)) - 1 + 2 * _slack(cost))
            if self.integral
            else close
        )


def _slack(cost: float) -> float:
    return 1e-6 + 1e-10 * abs(cost)


def _whole_numbers(values: Floats) -> bool:
    return bool((np.abs(values - np.round(values)) <= 1e-13 * values).all())


@dataclass(slots=True)
class Node:
    """The solutions that keep to some options, a range of open sites, and some lanes."""

    allowed: Bools
    fewest: int
    most: int
    lanes: NDArray[np.uint8] | None  # Packed bits, under single sourcing.
    price: Floats  # The multipliers to go on from.
    bound: float = 0.0
    branches: list[Branch] = field(default_factory=list)

    def copy(self) -> "Node":
        return Node(self.allowed.copy(), self.fewest, self.most, self.lanes, self.price, self.bound)

    def open_lanes(self, data: Data) -> Bools:
        if self.lanes is None:
            return data.lanes.copy()
        return (
            np.unpackbits(self.lanes, count=data.lanes.size)
            .view(np.bool_)
            .reshape(data.lanes.shape)
        )
