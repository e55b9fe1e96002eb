"""The coasts, lakes and borders under a map, from Natural Earth."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.patches import PathPatch, Polygon
from matplotlib.path import Path as Outline

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.reporting.figures.maps.projection import Projection

FILE = Path(__file__).parent / "natural_earth" / "outlines.npz"
GRID, FINEST = 0.004, 0.006  # In degrees: the rounding of points, and the least error of a line.

_SEA, _LAND, _SHORE = "#dfeaf3", "#fcfcf9", "#a3b4c1"
_ERROR = 0.3  # In points, of a simplified line.
_MARGIN = 5  # In points, around the view, within which no point is dropped.


@dataclass(frozen=True)
class _Layer:
    """Lines or rings, one after another."""

    points: Floats  # Longitudes run on past 180 where a line crosses the date line.
    line: Ints  # The number of each point's line.
    tolerance: Floats  # Leaving a point out moves its line by less than this, in degrees.


@cache
def _layer(name: str) -> _Layer:
    with np.load(FILE) as stored:
        steps, detail, lengths = (
            stored[f"{name}_{part}"] for part in ("steps", "detail", "lengths")
        )
    size, negative = np.divmod(steps.T.copy().view("<i4").reshape(2, -1), 2)
    points = GRID * np.where(negative, -size, size).cumsum(axis=1).T
    return _Layer(points, np.repeat(np.arange(len(lengths)), lengths), FINEST * 2.0 ** (detail + 1))


class Basemap:
    """The earth within a view, in as much detail as shows. Several panels can share it."""

    def __init__(self, projection: Projection, view: Floats, points_per_unit: float) -> None:
        self._projection = projection
        self._box = view + np.array([[-_MARGIN], [_MARGIN]]) / points_per_unit
        self._tolerance = np.degrees(_ERROR / points_per_unit)
        self.outlines = {
            name: self._outline(_layer(name)) for name in ("land", "lakes", "states", "borders")
        }

    def draw(self, axes: Any) -> None:
        """The shore lies under the land, which hides the seam of a land mass at the date line."""
        globe = self._projection.edge()
        axes.add_artist(Polygon(globe, facecolor=_SEA, linewidth=0, zorder=0))
        for name, style in (
            ("land", {"fill": False, "edgecolor": _SHORE, "linewidth": 0.8}),
            ("land", {"facecolor": _LAND, "linewidth": 0}),
            ("states", {"fill": False, "edgecolor": "#dcdcd8", "linewidth": 0.4}),
            ("lakes", {"facecolor": _SEA, "edgecolor": _SHORE, "linewidth": 0.3}),
            ("borders", {"fill": False, "edgecolor": "#b4b4b0", "linewidth": 0.5}),
        ):
            patch = PathPatch(
                self.outlines[name], joinstyle="round", snap=False, zorder=0, gid=name
            )
            axes.add_artist(patch).set(**style)
        axes.add_artist(Polygon(globe, fill=False, edgecolor=_SHORE, linewidth=0.8, zorder=0))

    def _outline(self, layer: _Layer) -> Outline:
        kept = layer.tolerance > self._tolerance
        points, line = layer.points[kept], layer.line[kept]
        east = points[:, 0] - self._projection.meridian
        pieces = [self._piece(east + turn, points[:, 1], line) for turn in (-360, 0, 360)]
        return Outline.make_compound_path(*pieces)

    def _piece(self, east: Floats, north: Floats, line: Ints) -> Outline:
        """A ring stays closed: what lies past the edge of the globe is pressed onto that edge.

        Of a run of points on one side of the view, only the first and the last are kept.
        """
        reaches = np.isin(line, line[np.abs(east) < 180])
        points = self._projection.from_meridian(east[reaches].clip(-180, 180), north[reaches])
        line = line[reaches]
        side = ((points > self._box[1]).astype(int) - (points < self._box[0])) @ [1, 3]
        turns = (np.diff(side, prepend=9) != 0) | (np.diff(line, prepend=-1) != 0)
        shows = (side == 0) | turns | np.roll(turns, -1)
        shows &= np.isin(line, line[(side == 0) | (turns & (np.diff(line, prepend=-1) == 0))])
        starts = np.diff(line[shows], prepend=-1) != 0
        return Outline(points[shows], np.where(starts, Outline.MOVETO, Outline.LINETO))
