"""The MILP over secants that `technology` solves once and `concave` again and again."""

from dataclasses import replace

import numpy as np

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats
from scnd_cli.families.location.model import LevelModel
from scnd_cli.families.location.solutions import write_service
from scnd_cli.problems.economies_of_scale.instance import ScaleNetwork
from scnd_cli.problems.economies_of_scale.secants import THESIS_BREAKPOINTS, Breakpoints, Secants
from scnd_cli.solving.mip.bridge.formulation import FormulationOptions
from scnd_cli.solving.mip.bridge.model import Model, Terms


class PiecewiseOptions(FormulationOptions):
    """The options of a model that replaces the cost curve by straight pieces."""

    breakpoints: Breakpoints = THESIS_BREAKPOINTS


def largest_loads(model: Model, network: ScaleNetwork) -> Floats:
    """Where each site's last piece ends: at the most that the checker lets it ship."""
    return model.whole_capacity(network.capacity, network.demand).clip(max=network.demand.sum())


class SecantModel(LevelModel):
    """The level model in which each secant is a level that ships no less than its start."""

    def __init__(self, model: Model, network: ScaleNetwork, breakpoints: list[Floats]) -> None:
        self.secants = Secants.of(network, breakpoints)
        super().__init__(model, replace(network, levels=self.secants.levels), allowed=True)
        for piece, start in enumerate((self.secants.start / self.shares.unit).tolist()):
            model.add(start * self.built[piece] <= self.shipped[piece])
        self.last_load = np.zeros(len(network.sites))

    def decisions(self) -> dict[str, Terms]:
        return self.shares.decisions(self.built, self.secants.levels)

    def decode(self, point: Floats) -> Solution | None:
        # A load that the solver's tolerances push past a piece's end needs no repair.
        owners = self.secants.levels.owner[point[self.built.span] > 0.5]
        design = self.shares.decode(point, owners, self.secants.network.levels)
        if design is None:
            return None
        self.last_load = design.load(self.network.demand, len(self.network.sites))
        return write_service(self.secants.network, design)

    def encode(self, solution: Solution, point: Floats) -> None:
        self.encode_design(self.secants.read(solution), point)
