"""Distances between points, in the plane and on the globe. The last axis holds the coordinates."""

import numpy as np

from scnd_cli.core.tables import Floats

EARTH_RADIUS_KM = 6371.0


def euclidean(start: Floats, end: Floats) -> Floats:
    return np.hypot(start[..., 0] - end[..., 0], start[..., 1] - end[..., 1])


def great_circle(start: Floats, end: Floats) -> Floats:
    """In kilometres, from latitude and longitude in degrees, by the haversine formula."""
    (lat, lon), (end_lat, end_lon) = (np.moveaxis(np.radians(one), -1, 0) for one in (start, end))
    across = np.cos(lat) * np.cos(end_lat) * np.sin((end_lon - lon) / 2) ** 2
    chord = np.sqrt(np.minimum(1.0, np.sin((end_lat - lat) / 2) ** 2 + across))
    return 2 * EARTH_RADIUS_KM * np.arcsin(chord)  # type: ignore[no-any-return]
