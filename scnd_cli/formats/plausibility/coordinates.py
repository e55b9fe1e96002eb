"""The checks of coordinates: swapped, with a wrong sign, at 0 and 0, or degrees in x and y."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.errors import show, show_some
from scnd_cli.core.geodesy import EARTH_RADIUS_KM
from scnd_cli.core.instance import Instance
from scnd_cli.core.tables import Bools, Floats, Ints

_FAR_KM = 500  # No place that is nearer to the others is doubted.
_CLOSER = 4  # How many times nearer a repair must bring it.
_OUTLYING = 3  # Times the median distance from the middle of all places.
_SAMPLE = 300  # Places, to which the distances are measured.
_INHABITED = -60, 80  # Latitudes
# What is done to [lat, lon], as a matrix, under the words for it.
_REPAIRS = {
    "lat and lon are swapped": np.array([[0, 1], [1, 0]]),
    "the sign of lon is changed": np.diag([1, -1]),
    "the sign of lat is changed": np.diag([-1, 1]),
    "the signs of lat and lon are changed": np.diag([-1, -1]),
}


@dataclass(frozen=True)
class _Places:
    """Places with both coordinates. `kind` is each one's position among the `tables`."""

    tables: list[str]
    kind: Ints
    rows: Ints
    points: Floats
    instance: Instance

    @classmethod
    def of(cls, instance: Instance, axes: tuple[str, str]) -> "_Places":
        names = [one.table for one in instance.problem.roles.places if one.table in instance.tables]
        own = [np.column_stack([instance.tables[n].numbers(a) for a in axes]) for n in names]
        kind = np.repeat(np.arange(len(own)), list(map(len, own)))
        rows = np.concatenate([np.arange(0), *(np.arange(len(one)) for one in own)])
        points = np.concatenate([np.empty((0, 2)), *own])
        return cls(names, kind, rows, points, instance).only(~np.isnan(points).any(axis=1))

    def only(self, kept: Bools) -> "_Places":
        own = self.kind[kept], self.rows[kept], self.points[kept]
        return _Places(self.tables, *own, self.instance)

    def named(self) -> str:
        parts = []
        for kind in np.unique(self.kind).tolist():
            ids = self.instance.tables[self.tables[kind]].take(self.rows[self.kind == kind])
            parts.append(f"{self.tables[kind]} {show_some(ids.text('id').tolist())}")
        return " and ".join(parts)


def _vectors(points: Floats) -> Floats:
    lat, lon = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _sample(points: Floats) -> Floats:
    return points[:: len(points) // _SAMPLE + 1]


def _km(cosines: Floats) -> Floats:
    return np.asarray(EARTH_RADIUS_KM * np.arccos(cosines.clip(-1, 1)))


def _to_nearest(points: Floats, others: Floats) -> Floats:
    """The km from each point to the nearest of the others; infinite if it is not on Earth."""
    own, nearest = _vectors(points), np.full(len(points), -1.0)
    for other in _vectors(_sample(others)):
        np.maximum(nearest, own @ other, out=nearest)
    return np.where(np.abs(points[:, 0]) <= 90, _km(nearest), np.inf)


def misplaced(instance: Instance) -> Iterator[str]:
    """Warn of places at 0 and 0, and of those whose coordinates are swapped or of wrong sign."""
    places = _Places.of(instance, ("lat", "lon"))
    if (nowhere := np.abs(places.points).sum(axis=1) == 0).any():
        yield (
            f"{places.only(nowhere).named()}: latitude 0 and longitude 0 lie in the ocean, and are "
            "what a failed geocoding gives. Correct lat and lon"
        )
    places = places.only(~nowhere)
    if len(places.points):
        found = list(_misplaced_tables(places)) or list(_misplaced_places(places))
        yield from found or _polar(places)


def _misplaced_tables(places: _Places) -> Iterator[str]:
    """Warn of a table that lies far from the others. The customers are tried first."""
    kinds = np.unique(places.kind).tolist()
    for kind in reversed(kinds if len(kinds) > 1 else []):
        own, others = places.only(places.kind == kind), places.points[places.kind != kind]
        points = _sample(own.points)
        apart = _to_nearest(points, others)
        repaired = {how: np.median(_to_nearest(points @ m, others)) for how, m in _REPAIRS.items()}
        how = min(repaired, key=repaired.__getitem__)
        if apart.min() > max(_FAR_KM, _CLOSER * repaired[how]):
            rest = " and ".join(places.tables[one] for one in kinds if one != kind)
            yield (
                f"{own.named()} lie {apart.min():,.0f} km or more from all {rest}, but near them "
                f"if {how}. Correct that in the table where it is wrong"
            )
            return


def _misplaced_places(places: _Places) -> Iterator[str]:
    vectors = _vectors(places.points)
    middle = np.median(vectors, axis=0)
    from_middle = _km(vectors @ (middle / max(float(np.linalg.norm(middle)), 1e-9)))
    outlying = from_middle > max(_FAR_KM, _OUTLYING * float(np.median(from_middle)))
    core, far = places.points[~outlying], places.only(outlying)
    apart = _to_nearest(far.points, core)
    repaired = np.array([_to_nearest(far.points @ matrix, core) for matrix in _REPAIRS.values()])
    # Among the others means no farther from them than they are from their middle.
    reach = max(_FAR_KM, float(np.median(from_middle)))
    wrong = (apart > _FAR_KM) & (repaired.min(axis=0) < np.minimum(apart / _CLOSER, reach))
    for position, how in enumerate(_REPAIRS):
        if (own := wrong & (repaired.argmin(axis=0) == position)).any():
            yield (
                f"{far.only(own).named()}: {apart[own].min():,.0f} km or more from the other "
                f"places, but among them if {how}. Correct the coordinates"
            )


def _polar(places: _Places) -> Iterator[str]:
    lat = places.points[:, 0]
    if (polar := (lat < _INHABITED[0]) | (lat > _INHABITED[1])).any():
        yield (
            f"{places.only(polar).named()}: a latitude of {show(lat[polar][0])} is near a pole. "
            "Check whether lat and lon are swapped"
        )


def degrees_on_a_plane(instance: Instance) -> Iterator[str]:
    """Warn of x and y that look like degrees: they have decimals, and lie away from 0."""
    places, lanes = _Places.of(instance, ("x", "y")), instance.tables.get("outbound")
    reach = getattr(instance.parameters, "max_distance", None)
    priced = lanes is not None and "rate" not in lanes and reach is None
    if priced or "distances" in instance.tables or len(points := places.points) < 2:
        return
    low, high = points.min(axis=0), points.max(axis=0)
    latitudes = (low >= _INHABITED[0]) & (high <= _INHABITED[1])
    fine = np.mean(np.abs(points * 10 - np.round(points * 10)) > 1e-6) >= 0.5
    if not (fine and latitudes.any() and 3 < np.abs(points).max() <= 180):
        return
    off_centre = np.hypot(*np.maximum(0, np.maximum(low, -high))) >= 0.9 * (high - low).max()
    worldwide = low.min() < -70 and high.max() > 100 and (high - low).min() < 110
    if off_centre or worldwide:
        names = "lon and y to lat" if latitudes[1] else "lat and y to lon"
        yield (
            f"x and y of {places.named()} look like degrees, but are measured on a plane and not "
            f"in km. If they are degrees, rename x to {names}"
        )
