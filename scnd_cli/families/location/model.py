"""The PuLP model in which a site builds at most one level, and pays for what that ships."""

import numpy as np
from pulp import lpSum

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats
from scnd_cli.families.location.data import Network
from scnd_cli.families.location.design import Design
from scnd_cli.families.location.solutions import read_service, write_service
from scnd_cli.families.location.variables import Shares, level_variables, limit_levels
from scnd_cli.solving.mip.bridge.model import Model, Terms, listed, weighted


class LevelModel:
    """Ashtab's model (19)-(27) of sites with levels. `built` is his x and `shipped` his z."""

    def __init__(self, model: Model, network: Network, *, allowed: bool = False) -> None:
        """With `allowed`, the levels' capacities include the checker's allowance already."""
        self.network, levels = network, network.levels
        self.built = level_variables(model, "x", levels, binary=True)
        self.shipped = level_variables(model, "z", levels)
        limit_levels(model, self.built, levels, network)  # (19)
        self.shares = shares = Shares(model, network)  # (20)
        capacity, single_source = network.capacity, network.single_source
        if single_source and not allowed:
            capacity = model.whole_capacity(capacity, network.demand)
        self.capacity = capacity / shares.unit
        exact = single_source | (capacity >= network.demand.sum())
        for level, size in enumerate(self.capacity.tolist()):  # (23)
            if exact[level]:
                model.add(self.shipped[level] <= size * self.built[level])
            else:
                model.add_capacity(self.shipped[level], size * self.built[level])
        for site in np.unique(levels.owner).tolist():  # (24)
            model.add(lpSum(self.shipped.at(levels.of(site))) == shares.loads[site])
        shares.link_tiny_demands(model, self.built, levels)
        variable = weighted(self.shipped, levels.unit_cost * shares.unit)
        model.minimise(weighted(self.built, levels.fixed_cost) + variable + shares.cost)  # (27)

    def decisions(self) -> dict[str, Terms]:
        return self.shares.decisions(self.built, self.network.levels) | {
            "level": listed(self.built)
        }

    def design(self, point: Floats) -> Design | None:
        return self.shares.decode(point, np.flatnonzero(point[self.built.span] > 0.5))

    def decode(self, point: Floats) -> Solution | None:
        design = self.design(point)
        return write_service(self.network, design) if design else None

    def encode(self, solution: Solution, point: Floats) -> None:
        self.encode_design(read_service(self.network, solution), point)

    def encode_design(self, design: Design, point: Floats) -> None:
        load = self.shares.encode(design, point)
        point[self.built.span][design.levels] = 1.0
        point[self.shipped.span][design.levels] = load[self.network.levels.owner[design.levels]]
