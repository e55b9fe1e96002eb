"""The model in PuLP, with the variables that plug-ins and studies can add rows on."""

import numpy as np

from scnd_cli.problems.network_design.model import NetworkModel, Restriction
from scnd_cli.problems.network_design.network import DesignNetwork
from scnd_cli.solving.mip.bridge.grids import terms_of
from scnd_cli.solving.mip.bridge.model import Model, Terms, summed


class NetworkFormulation(NetworkModel):
    """The model, written into a PuLP one."""

    def __init__(
        self, model: Model, network: DesignNetwork, *, strong: bool, part: Restriction | None = None
    ) -> None:
        super().__init__(network, strong=strong, part=part)
        self.arrays.write_into(model)
        self._columns = model.columns

    def decisions(self) -> dict[str, Terms]:
        """Those of flows have the period and the scenario first."""
        network, (period, level) = self.network, np.nonzero(self.open >= 0)
        levels, owners = terms_of(self._columns, self.open), network.levels.owner[level]
        is_open = summed(self.part.required.shape, levels[period, level], period, owners)
        blocks = [block.decisions(self._columns) for block in self._blocks]
        flows = {name: np.stack([own[name] for own in blocks]) for name in blocks[0]}
        return {"open": is_open, "level": levels} | {
            name: terms.reshape(*network.block_weight.shape, *terms.shape[1:])
            for name, terms in flows.items()
        }
