"""Tallies: the dualised rows on a period's design. They are the instance's counts, and the cuts."""

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.problems.network_design.network import DesignNetwork
from scnd_cli.problems.network_design.search.arrays import Arrays
from scnd_cli.problems.network_design.search.covers import Cover

_MOST_CUTS = 24  # In a period.


class Tallies:
    """The rows of the counts, and room for those of the cuts. An open site counts for `unit`."""

    def __init__(self, network: DesignNetwork, data: Arrays, unit: float) -> None:
        self.unit, self._counts = unit, len(network.counts)
        periods, rows = len(network.periods), self._counts + _MOST_CUTS
        self.shape = periods, rows, 2
        self.members = np.zeros((*data.options.allowed.shape, rows))
        self.relief = np.zeros((*data.demand.weight.shape[:2], rows))
        self._limits = np.zeros(self.shape)
        self._cuts: list[set[bytes]] = [set() for _ in range(periods)]
        for row, count in enumerate(network.counts):
            self.members[:, :, 1:, row] = unit * count.members[:, None]
            self._limits[:, row] = np.minimum([count.fewest, count.most], len(network.sites))

    @property
    def limits(self) -> Floats:
        """The lower and the upper, by period and row, up to the last row that is in use."""
        return self.unit * self._limits[:, : self._counts + max(map(len, self._cuts))]

    def add_cut(self, period: int, cut: Cover) -> bool:
        """Give a cut a row, unless it is known or none is free. No ascent may be under way."""
        known, key = self._cuts[period], cut.give.round(6).tobytes() + (cut.relief > 0).tobytes()
        if len(known) == _MOST_CUTS or key in known:
            return False
        row = self._counts + len(known)
        self.members[period, :, :, row] = self.unit * cut.give
        self.relief[cut.block, :, row] = self.unit * cut.relief
        self._limits[period, row] = cut.need, cut.give.max(axis=1).sum()
        known.add(key)
        return True
