"""The model in PuLP, with the variables that plug-ins and studies can add rows on."""

import numpy as np

from scnd_cli.problems.network_design.model import NetworkModel
from scnd_cli.problems.network_design.network import DesignNetwork
from scnd_cli.solving.mip.bridge.model import Model, Terms, summed


class NetworkFormulation(NetworkModel):
    """The model, written into a PuLP one."""

    def __init__(self, model: Model, network: DesignNetwork, *, strong: bool) -> None:
        super().__init__(network, strong=strong)
        self.arrays.write_into(model)
        self._columns = model.columns

    def decisions(self) -> dict[str, Terms]:
        period, level = np.nonzero(self.open >= 0)
        terms = [self._columns[column] for column in self.open[period, level]]
        site, shape = self.network.levels.owner[level], (len(self.open), len(self.network.sites))
        return {
            "open": summed(shape, terms, period, site),
            "level": summed(self.open.shape, terms, period, level),
        }
