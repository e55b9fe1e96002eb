"""The equal-area projections of a map: a cone for a region, and Equal Earth for the world."""

from dataclasses import dataclass

import numpy as np

from scnd_cli.core.tables import Floats

_WIDEST_REGION, _TALLEST_REGION = 120, 90  # In degrees.
_BERING_STRAIT = -169  # Where a map of the world is cut, unless the places leave a wider gap.
_FLATTEST_CONE = 1e-3  # At 0 it would be a cylinder, which has other formulas.
_EQUAL_EARTH = np.polynomial.Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])


@dataclass(frozen=True)
class Projection:
    """From longitude and latitude to a plane whose unit is the earth's radius."""

    meridian: float  # The central one. The globe is cut open opposite it.
    parallels: tuple[float, float] | None  # Albers' standard parallels, or None for Equal Earth.

    @classmethod
    def fitting(cls, places: Floats) -> "Projection":
        """For rows of longitude and latitude. It is cut in the widest gap between them."""
        lon = np.unique((places[:, 0] - _BERING_STRAIT) % 360)
        gaps = np.diff(lon, append=lon[0] + 360)
        widest = int(np.argmax(gaps))
        if gaps[-1] + 30 > gaps[widest]:
            widest = len(gaps) - 1
        meridian = float((_BERING_STRAIT + lon[widest] + gaps[widest] / 2) % 360 - 180)
        south, height = float(places[:, 1].min()), float(np.ptp(places[:, 1]))
        if 360 - gaps[widest] > _WIDEST_REGION or height > _TALLEST_REGION:
            return cls(meridian, None)
        return cls(meridian, (south + height / 6, south + height * 5 / 6))

    def __call__(self, places: Floats) -> Floats:
        return self.from_meridian(self._east(places), places[:, 1])

    def _east(self, places: Floats) -> Floats:
        return (places[:, 0] - self.meridian + 180) % 360 - 180

    def from_meridian(self, east: Floats, north: Floats) -> Floats:
        """For longitudes that count from the central meridian."""
        lon, height = np.radians(east), np.sin(np.radians(north))
        if self.parallels is None:
            angle = np.arcsin(np.sqrt(3) / 2 * height)
            x = 2 / np.sqrt(3) * lon * np.cos(angle) / _EQUAL_EARTH.deriv()(angle)
            return np.column_stack([x, _EQUAL_EARTH(angle)])
        low, high = np.sin(np.radians(self.parallels))
        cone = np.copysign(max(abs(low + high) / 2, _FLATTEST_CONE), low + high)
        constant = 1 - low**2 + 2 * cone * low
        radius = np.sqrt(np.maximum(constant - 2 * cone * height, 0)) / cone
        equator = np.sqrt(constant) / cone
        return np.column_stack([radius * np.sin(cone * lon), equator - radius * np.cos(cone * lon)])

    def edge(self) -> Floats:
        """The outline of the globe."""
        along, ones = np.linspace(-1, 1, 181), np.ones(181)
        east, north = (
            np.concatenate([along, ones, -along, -ones]),
            np.concatenate([-ones, along, ones, -along]),
        )
        return self.from_meridian(180 * east, 90 * north)

    def lines(self, starts: Floats, ends: Floats) -> list[Floats]:
        """Straight lines that go the short way round. One that crosses the cut has a gap of NaN."""
        lines = list(np.stack([self(starts), self(ends)], axis=1))
        first, last = self._east(starts), self._east(ends)
        for row in np.flatnonzero(np.abs(first - last) > 180):
            cut = np.copysign(180, first[row])
            share = (cut - first[row]) / (last[row] + 2 * cut - first[row])
            north = starts[row, 1] + share * (ends[row, 1] - starts[row, 1])
            leaves, enters = self.from_meridian(np.array([cut, -cut]), np.full(2, north))
            lines[row] = np.array([lines[row][0], leaves, [np.nan] * 2, enters, lines[row][1]])
        return lines
