"""Distances between points, in the plane and on the globe. The last axis holds the coordinates."""

from typing import Literal

import numpy as np

from scnd_cli.core.tables import Floats

EARTH_RADIUS_KM = 6371.0
_DIGITS = 9  # Rounding ignores what lies behind them, so that 100 x 0.07 is 7 and not above it.

Rounding = Literal["none", "up", "down", "nearest"]


def rounded(distance: Floats, rounding: Rounding) -> Floats:
    """Distances as whole numbers. Infinite ones stay so."""
    if rounding == "none":
        return distance
    rest, whole = np.modf(distance)
    rest = rest.round(_DIGITS)
    rises = {"up": rest > 0, "down": rest >= 1, "nearest": rest >= 0.5}
    return np.add(whole, rises[rounding], dtype=float)


def euclidean(start: Floats, end: Floats) -> Floats:
    return np.hypot(start[..., 0] - end[..., 0], start[..., 1] - end[..., 1])


def great_circle(start: Floats, end: Floats) -> Floats:
    """In kilometres, from latitude and longitude in degrees, by the haversine formula."""
    (lat, lon), (end_lat, end_lon) = (np.moveaxis(np.radians(one), -1, 0) for one in (start, end))
    across = np.cos(lat) * np.cos(end_lat) * np.sin((end_lon - lon) / 2) ** 2
    chord = np.sqrt(np.minimum(1.0, np.sin((end_lat - lat) / 2) ** 2 + across))
    return 2 * EARTH_RADIUS_KM * np.arcsin(chord)  # type: ignore[no-any-return]
