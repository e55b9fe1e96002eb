"""Where a map puts the places: at their coordinates, or else in a column per echelon."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from scnd_cli.core import places
from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution
from scnd_cli.core.roles import Flows, Places
from scnd_cli.core.tables import Floats

_MOST_TIERS = 4  # Of columns that one kind of place is spread over, as transfers may go in circles.


@dataclass(frozen=True)
class Layout:
    """The position of every place on a map."""

    points: places.Points
    aspect: float | None  # None for a diagram in columns.

    @classmethod
    def of(cls, instance: Instance, solution: Solution) -> "Layout":
        roles = instance.problem.roles
        ids = {kind: places.ids(instance, kind.table) for kind in roles.places}
        for axes in (places.PLANE, places.GLOBE):
            placed = places.points(instance, axes)
            heights = [point[1] for own in placed.values() for point in own.values()]
            if heights and len(heights) == sum(map(len, ids.values())):
                latitude = np.mean(heights) if axes == places.GLOBE else 0
                return cls(placed, 1 / max(0.1, math.cos(math.radians(latitude))))
        columns = {
            kind.noun: _in_columns(own, x, _tiers(kind, roles.flows, solution))
            for x, (kind, own) in enumerate(ids.items())
        }
        return cls(columns, None)

    def at(self, noun: str, ids: Iterable[object]) -> Floats:
        return np.array([self.points[noun][places.as_id(one)] for one in ids]).reshape(-1, 2)

    @property
    def shape(self) -> float:
        """A panel's height over its width."""
        if self.aspect is None:
            return 0.7
        wide, high = np.ptp([p for own in self.points.values() for p in own.values()], axis=0)
        return float(np.clip(high * self.aspect / wide, 0.3, 0.9)) if wide else 0.7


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
