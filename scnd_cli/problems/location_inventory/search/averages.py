"""The volume algorithm's primal estimate: running averages of the subproblem's solutions."""

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints

_LEAST_SCALE = 1e-30


class Averages:
    """The fractional values of opening each site and of using each lane.

    Old solutions fade by a common scale, so that adding one touches only its open sites.
    """

    def __init__(self, sites: int, customers: int) -> None:
        self._opened, self._served = np.zeros(sites), np.zeros((sites, customers))
        self._scale = 1.0

    def add(self, weight: float, sites: Ints, members: Bools) -> None:
        self._scale *= 1 - weight
        if self._scale < _LEAST_SCALE:
            self._served[self._opened > 0] *= self._scale
            self._opened *= self._scale
            self._scale = 1.0
        self._opened[sites] += weight / self._scale
        self._served[sites] += weight / self._scale * members

    @property
    def opened(self) -> Floats:
        return self._scale * self._opened

    def served(self, sites: Ints) -> Floats:
        """By these sites and all customers."""
        return self._scale * self._served[sites]
