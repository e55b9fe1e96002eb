"""The variables and constraints that the PuLP formulations of this problem share."""

import numpy as np
from pulp import lpSum

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.facility_location.design import Design, clean_design
from scnd_cli.problems.facility_location.instance import Network
from scnd_cli.solving.bridge.model import Model, weighted
from scnd_cli.solving.mip import working_unit


class LevelModel:
    """Ashtab's (19)-(27). `built` is his x, `shipped` his z and `share` his y."""

    def __init__(self, model: Model, network: Network) -> None:
        self.model, self.network = model, network
        self.unit = working_unit(float(network.demand.sum()))  # Of quantities, z included.
        self.demand, self.capacity = network.demand / self.unit, network.capacity / self.unit
        self.site, self.customer = np.nonzero(np.isfinite(network.unit_cost))
        owners = network.levels.owner.tolist()
        levels = [
            (site, level - network.levels.of(site).start) for level, site in enumerate(owners)
        ]
        lanes = zip(self.site.tolist(), self.customer.tolist(), strict=True)
        self.built = model.variables("x", levels, binary=True)
        self.shipped = model.variables("z", levels)
        self.share = model.variables("y", lanes, binary=network.single_source)
        self._one_level_per_site()
        self._serve_all_demand()
        self._ship_within_capacity()
        self._minimise_cost()

    def _one_level_per_site(self) -> None:
        """(19), an equation where a site is forced, and the count of open sites if there is one."""
        network = self.network
        for site in np.unique(network.levels.owner).tolist():
            built = lpSum(self.built.at(network.levels.of(site)))
            if network.forced_open[site] or network.forced_closed[site]:
                self.model.add(built == int(network.forced_open[site]))
            else:
                self.model.add(built <= 1)
        if network.open_sites is not None:
            self.model.add(lpSum(self.built) == network.open_sites)

    def _serve_all_demand(self) -> None:
        """(20)."""
        for lanes in _groups(self.customer, len(self.network.customers)):
            self.model.add(lpSum(self.share.at(lanes)) == 1)

    def _ship_within_capacity(self) -> None:
        """(23) and (24)."""
        network = self.network
        for level, capacity in enumerate(self.capacity.tolist()):
            self.model.add(self.shipped[level] <= capacity * self.built[level])
        for site, lanes in enumerate(_groups(self.site, len(network.sites))):
            if levels := network.levels.of(site):
                load = weighted(self.share.at(lanes), self.demand[self.customer[lanes]])
                self.model.add(lpSum(self.shipped.at(levels)) == load)

    def _minimise_cost(self) -> None:
        """(27): the sum of (21), (22), and (25) with (26)."""
        network = self.network
        transport = network.unit_cost[self.site, self.customer] * network.demand[self.customer]
        self.model.minimise(
            weighted(self.built, network.levels.fixed_cost)
            + weighted(self.shipped, network.levels.unit_cost * self.unit)
            + weighted(self.share, transport)
        )

    def decode(self, point: Floats) -> Solution | None:
        shares = np.zeros(self.network.unit_cost.shape)
        shares[self.site, self.customer] = point[self.share.span]
        design = clean_design(self.network, point[self.built.span], shares)
        return design.tables(self.network) if design else None

    def encode(self, solution: Solution, point: Floats) -> None:
        design = Design.read(self.network, solution)
        shares = np.zeros(self.network.unit_cost.shape)
        shares[design.site, design.customer] = design.share
        owners = self.network.levels.owner[design.levels]
        point[self.built.span][design.levels] = 1.0
        point[self.shipped.span][design.levels] = design.load(self.network)[owners] / self.unit
        point[self.share.span] = shares[self.site, self.customer]


def _groups(owner: Ints, count: int) -> list[list[int]]:
    """For each owner, the positions that belong to it."""
    groups: list[list[int]] = [[] for _ in range(count)]
    for position, one in enumerate(owner.tolist()):
        groups[one].append(position)
    return groups
