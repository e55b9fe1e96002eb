"""Where a map puts the places: on the globe, in the plane, or else in a column per echelon."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scnd_cli.core import places
from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution
from scnd_cli.core.roles import Flows, Places
from scnd_cli.core.tables import Floats
from scnd_cli.reporting.figures.maps.projection import Projection

Place = tuple[str, str]  # Its noun and its ID.

_MOST_TIERS = 4  # Of columns that one kind of place is spread over, as transfers may go in circles.
_LEAST_PLACED = 0.6  # The share of the places that a map needs coordinates for.
_SPAN_OF_A_POINT = 0.02  # Of a map whose places all coincide. On the globe it is about 130 km.


@dataclass(frozen=True)
class Layout:
    """The position of every place on a map. With coordinates, no solution changes it."""

    points: places.Points
    projection: Projection | None = None  # Of the points, if they are longitudes and latitudes.
    to_scale: bool = True  # False for a diagram in columns.
    unplaced: int = 0  # The number of places that are left out for lack of coordinates.

    @classmethod
    def of(cls, instance: Instance, solution: Solution) -> "Layout":
        roles = instance.problem.roles
        ids = {kind: places.ids(instance, kind.table) for kind in roles.places}
        count = sum(map(len, ids.values()))
        axes, points = places.map_points(instance)
        if len(placed := _all(points)) >= max(1, _LEAST_PLACED * count):
            projection = Projection.fitting(placed) if axes == places.GLOBE else None
            return cls(points, projection, unplaced=count - len(placed))
        columns: places.Points = {}
        for x, kind in enumerate(kind for kind in ids if ids[kind]):
            own = _by_origin(ids[kind], kind, roles.flows, solution, columns)
            columns[kind.noun] = _in_columns(own, x, _tiers(kind, roles.flows, solution))
        return cls({kind.noun: columns.get(kind.noun, {}) for kind in ids}, to_scale=False)

    def has(self, place: Place) -> bool:
        return place[1] in self.points[place[0]]

    def at(self, chosen: Iterable[Place]) -> Floats:
        return self._projected(self._given(chosen))

    def lines(self, lanes: Sequence[tuple[Place, Place]]) -> list[Floats]:
        starts, ends = (self._given(lane[end] for lane in lanes) for end in (0, 1))
        if self.projection:
            return self.projection.lines(starts, ends)
        return list(np.stack([starts, ends], axis=1))

    def _given(self, chosen: Iterable[Place]) -> Floats:
        return np.array([self.points[noun][label] for noun, label in chosen]).reshape(-1, 2)

    def _projected(self, points: Floats) -> Floats:
        return self.projection(points) if self.projection else points

    @cached_property
    def _bounds(self) -> tuple[Floats, Floats]:
        """The centre of the places, and their width and height."""
        points = self._projected(_all(self.points))
        points = points if len(points) else np.zeros((1, 2))
        low, high = points.min(axis=0), points.max(axis=0)
        least = (high - low).max() * 1e-3 or _SPAN_OF_A_POINT
        return (low + high) / 2, np.maximum(high - low, least)

    @property
    def shape(self) -> float:
        """The height over the width of a panel that suits the places."""
        wide, high = self._bounds[1]
        return float(np.clip(high / wide + 0.04, 0.45, 0.9)) if self.to_scale else 0.7

    def view(self, size: Floats, margin: float) -> Floats:
        """The lower left and upper right corner of a panel whose size and margin are in points."""
        centre, span = self._bounds
        margins = margin * np.array([1 if self.to_scale else 3, 1])  # Names stand beside a column.
        per_point = span / np.maximum(size - 2 * margins, size / 2)
        half = size / 2 * (per_point.max() if self.to_scale else per_point)
        return np.array([centre - half, centre + half])


def _all(points: places.Points) -> Floats:
    return np.array([one for own in points.values() for one in own.values()]).reshape(-1, 2)


def _by_origin(
    ids: list[str], kind: Places, tables: Iterable[Flows], solution: Solution, left: places.Points
) -> list[str]:
    """Customers stand in the order of the places that serve them, so that few lines cross."""
    depth: dict[str, float] = {}
    for flows in tables:
        if kind.echelon == "customer" and flows.destination == kind.noun:
            (start, noun), (end, _) = flows.ends
            for row in solution.get(flows.table, []):
                if (point := left.get(noun, {}).get(places.as_id(row.get(start)))) is not None:
                    for stop in row.get(end, []) if flows.routes else [row.get(end)]:
                        depth.setdefault(places.as_id(stop), -point[1])
    rank = {label: (own, number) for number, (label, own) in enumerate(depth.items())}
    return sorted(ids, key=lambda label: rank.get(label, (np.inf, 0)))


def _tiers(kind: Places, tables: Iterable[Flows], solution: Solution) -> dict[str, int]:
    """For the places that ship to others of their kind, the longest chain of such lanes."""
    lanes = {
        places.key(row, [column for column, _ in flows.ends])
        for flows in tables
        if flows.origin == flows.destination == kind.noun and not flows.routes
        for row in solution.get(flows.table, [])
    }
    tiers: dict[str, int] = {}
    for _ in range(_MOST_TIERS - 1):
        tiers = dict(sorted((origin, tiers.get(end, 0) + 1) for origin, end in lanes))
    return tiers


def _in_columns(ids: list[str], x: int, tiers: dict[str, int]) -> dict[str, Floats]:
    """A column at `x`, and one to the left of it for each further tier."""
    points, count = {}, max(tiers.values(), default=0) + 1
    for tier in range(count):
        own = [one for one in ids if tiers.get(one, 0) == tier]
        for row, one in enumerate(own):
            points[one] = np.array([x - tier / count, -(row + 0.5) / len(own)])
    return points
