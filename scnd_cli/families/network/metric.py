"""Distances that are computed from coordinates when they are asked for, without a matrix."""

from dataclasses import dataclass

import numpy as np

from scnd_cli.core.geodesy import EARTH_RADIUS_KM, Rounding, euclidean, great_circle, rounded
from scnd_cli.core.slabs import by_slabs
from scnd_cli.core.tables import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class Metric:
    """The distances from some places to others. Its memory grows with the places alone."""

    origins: Floats  # A row of x and y for each place, or of latitude and longitude.
    destinations: Floats
    spherical: bool
    scale: float = 1.0
    rounding: Rounding = "none"

    @property
    def longest(self) -> float:
        """No distance is above this. It is NaN if a place has no coordinates."""
        if self.spherical:
            return float(np.pi * EARTH_RADIUS_KM * self.scale + 1)
        sides = np.ptp(np.vstack([self.origins, self.destinations]), axis=0)
        return float(np.hypot(*sides) * self.scale + 1)

    def pairs(self, origin: Ints, destination: Ints) -> Floats:
        """The distances between the places at these positions, which broadcast."""
        measure = great_circle if self.spherical else euclidean
        distances = measure(self.origins[origin], self.destinations[destination])
        return rounded(distances * self.scale, self.rounding)

    def matrix(self) -> Floats:
        origins, destinations = np.arange(len(self.origins)), np.arange(len(self.destinations))
        return by_slabs(
            len(origins),
            len(destinations),
            lambda rows: self.pairs(origins[rows, None], destinations),
        )

    def vectors(self) -> tuple[Floats, Floats]:
        """The origins and the destinations as points whose straight distances rank as theirs do."""
        if self.spherical:
            return on_unit_sphere(self.origins), on_unit_sphere(self.destinations)
        return self.origins, self.destinations


def on_unit_sphere(degrees: Floats) -> Floats:
    """Rows of latitude and longitude as points in space."""
    lat, lon = np.radians(degrees).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
