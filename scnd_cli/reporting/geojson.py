"""A network as GeoJSON (RFC 7946): a point for each place, and a line for each flow or route."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from scnd_cli.core import places
from scnd_cli.core.errors import Warn, bad_input, show
from scnd_cli.core.instance import Instance
from scnd_cli.core.roles import Places
from scnd_cli.core.tables import Rows, tidy
from scnd_cli.formats.documents import json_line
from scnd_cli.reporting.annotated import headings

_Point = list[float]


class GeoJson:
    """The GeoJSON writer for one instance. It refuses an instance without coordinates."""

    def __init__(self, instance: Instance, warn: Warn) -> None:
        self._instance, self._roles = instance, instance.problem.roles
        axes, self._points = places.map_points(instance)
        self._on_globe = axes == places.GLOBE
        if not any(self._points.values()):
            fix = "Give the places lat and lon, or end the name in .xlsx or .json."
            raise bad_input("GeoJSON needs coordinates, and no place of this instance has any", fix)
        if not self._on_globe:
            warn("it holds x and y, which a map will take for degrees: set its projection there")
        lost = [
            f"{kind.noun} {show(label)}"
            for kind in self._roles.places
            for label in places.ids(instance, kind.table)
            if label not in self._points[kind.noun]
        ]
        if lost:
            warn(
                f"{len(lost)} place(s), such as {lost[0]}, have no {' and '.join(sorted(axes))}, "
                "so they and their flows have no geometry"
            )

    def text(self, summary: Mapping[str, Any], tables: Mapping[str, Rows]) -> str:
        """The file's content, with a feature a line. `tables` are the annotated solution."""
        features = (json_line(one) for one in (*self._places(tables), *self._lines(tables)))
        head = f'{{"type": "FeatureCollection", "summary": {json_line(summary)}, "features": [\n'
        return head + ",\n".join(features) + "\n]}\n"

    def _at(self, noun: str, label: object) -> _Point | None:
        if (point := self._points[noun].get(places.as_id(label))) is None:
            return None
        x, y = point.tolist()
        return [x - 360 if self._on_globe and x > 180 else x, y]

    def _places(self, tables: Mapping[str, Rows]) -> Iterator[dict[str, Any]]:
        for kind in self._roles.places:
            names, table = places.names(self._instance, kind.table), places.rows_table(kind)
            demands = places.demands(self._instance, kind) if kind.echelon == "customer" else {}
            built = _built(kind, self._roles.periods.column, tables.get(table, []))
            for label in places.ids(self._instance, kind.table):
                facts: dict[str, Any] = {"id": label, "name": names.get(label)}
                if table in tables:
                    facts |= {"open": label in built, **built.get(label, {})}
                if (label,) in demands:
                    facts["demand"] = tidy(demands[label,])
                point = self._at(kind.noun, label)
                yield _feature(kind.noun, facts, point and {"type": "Point", "coordinates": point})

    def _lines(self, tables: Mapping[str, Rows]) -> Iterator[dict[str, Any]]:
        for flows in self._roles.flows:
            (start, origin), (end, destination) = flows.ends
            for row in tables.get(flows.table, []):
                first = self._at(origin, row.get(start))
                if flows.routes:
                    stops = [self._at(destination, label) for label in row.get(end, [])]
                    yield _feature("route", row, self._line([first, *stops, first]))
                else:
                    last = self._at(destination, row.get(end))
                    yield _feature(flows.table, row, self._line([first, last]))

    def _line(self, stops: list[_Point | None]) -> dict[str, Any] | None:
        known = [stop for stop in stops if stop is not None]
        if len(known) < len(stops):
            return None
        parts = _cut_at_antimeridian(known) if self._on_globe else [known]
        if len(parts) > 1:
            return {"type": "MultiLineString", "coordinates": parts}
        return {"type": "LineString", "coordinates": known}


def _built(kind: Places, period: str, rows: Rows) -> dict[str, dict[str, Any]]:
    """The properties of the open places, by ID. Those of a row per period become lists."""
    by_place: dict[str, Rows] = {}
    for row in rows:
        cells = {column: cell for column, cell in row.items() if column != kind.noun}
        by_place.setdefault(places.as_id(row.get(kind.noun)), []).append(cells)
    built = {}
    for label, own in by_place.items():
        built[label] = facts = dict(own[0])
        if period in facts and not kind.stays_open:
            facts |= {c: [row.get(c) for row in own] for c in headings(own) if c != "name"}
        elif len(own) > 1 and "level" in facts:  # Stacked levels.
            facts["level"] = "+".join(str(row["level"]) for row in own if "level" in row)
    return built


def _cut_at_antimeridian(stops: list[_Point]) -> list[list[_Point]]:
    """A line in parts that do not cross 180 degrees, which a map draws the long way round."""
    parts = [[stops[0]]]
    for (x, y), (next_x, next_y) in pairwise(stops):
        if abs(next_x - x) > 180:
            edge, width = (180.0 if x > 0 else -180.0), 360 - abs(next_x - x)
            crossing = y + (next_y - y) * (abs(edge - x) / width if width else 0)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_x, next_y])
    return parts


def _feature(kind: str, facts: Mapping[str, Any], geometry: object) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind, **facts}}
