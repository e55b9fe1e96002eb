"""The PuLP variables and constraints that the models of serving customers from sites share."""

from typing import Any

import numpy as np
from pulp import lpSum

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.location.data import Network
from scnd_cli.families.location.design import Design
from scnd_cli.families.network.levels import Levels
from scnd_cli.solving.mip.bridge.model import Model, Terms, Variables, listed, summed, weighted
from scnd_cli.solving.mip.repair import clean_shares
from scnd_cli.solving.mip.request import tiny_demands, working_unit


def groups(owner: Ints, count: int) -> list[list[int]]:
    """For each owner, the positions that belong to it."""
    found: list[list[int]] = [[] for _ in range(count)]
    for position, one in enumerate(owner.tolist()):
        found[one].append(position)
    return found


def level_variables(model: Model, name: str, levels: Levels, *, binary: bool = False) -> Variables:
    owners = enumerate(levels.owner.tolist())
    indices = [(place, level - levels.of(place).start) for level, place in owners]
    return model.variables(name, indices, binary=binary)


def limit_levels(
    model: Model,
    built: Variables,
    levels: Levels,
    network: Network | None,
    *,
    one_level: bool = True,
) -> None:
    """At most one level per place. With a network, also its `force` and `open_sites`."""
    for place in np.unique(levels.owner).tolist():
        count = lpSum(built.at(levels.of(place)))
        if network and network.forced_closed[place]:
            model.add(count == 0)
        elif network and network.forced_open[place]:
            model.add(count == 1 if one_level else count >= 1)
        elif one_level:
            model.add(count <= 1)
    if network and network.open_sites is not None:
        model.add(lpSum(built) == network.open_sites)


class Shares:
    """The variables y of the usable lanes, and the rows that make each customer's sum to 1."""

    def __init__(self, model: Model, network: Network) -> None:
        self._network = network
        self.unit = working_unit(float(network.demand.sum()))  # Of all quantities in the model.
        self.site, self.customer = np.nonzero(np.isfinite(network.unit_cost))
        lanes = zip(self.site.tolist(), self.customer.tolist(), strict=True)
        self.y = model.variables("y", lanes, binary=network.single_source)
        for own in groups(self.customer, len(network.customers)):
            model.add(lpSum(self.y.at(own)) == 1)
        demand = network.demand[self.customer]
        self.loads: list[Any] = [
            weighted(self.y.at(own), demand[own] / self.unit)
            for own in groups(self.site, len(network.sites))
        ]
        self.cost = weighted(self.y, network.unit_cost[self.site, self.customer] * demand)

    def link_tiny_demands(self, model: Model, built: Variables, levels: Levels) -> None:
        """A site that is open within a solver's tolerance could otherwise serve them in full."""
        for lane in np.flatnonzero(tiny_demands(self._network.demand)[self.customer]).tolist():
            model.add_implied(self.y[lane] <= lpSum(built.at(levels.of(self.site[lane]))))

    def decisions(self, built: Variables, levels: Levels) -> dict[str, Terms]:
        """The variables for plug-ins. `built` is by row of `levels`, of which a site builds one."""
        shape = self._network.unit_cost.shape
        return {
            "open": summed(shape[:1], built, levels.owner.tolist()),
            "share": summed(shape, self.y, self.site.tolist(), self.customer.tolist()),
            "load": listed([load * self.unit for load in self.loads]),
        }

    def decode(self, point: Floats, built: Ints, levels: Levels | None = None) -> Design | None:
        """With these rows built, of the network's levels unless others are given."""
        network, levels = self._network, self._network.levels if levels is None else levels
        shares = np.zeros(network.unit_cost.shape)
        shares[self.site, self.customer] = point[self.y.span]
        capacity = levels.capacity_of(built, len(network.sites))
        cleaned = clean_shares(
            shares, network.demand, capacity, network.unit_cost, single_source=network.single_source
        )
        return None if cleaned is None else Design.of(built, cleaned)

    def encode(self, design: Design, point: Floats) -> Floats:
        """Returns each site's load, in the model's unit."""
        shares = np.zeros(self._network.unit_cost.shape)
        shares[design.site, design.customer] = design.share
        point[self.y.span] = shares[self.site, self.customer]
        return shares @ self._network.demand / self.unit
