"""A network as GeoJSON (RFC 7946): a point for each place, and a line for each flow or route."""

import json
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from scnd_cli.core.errors import Warn, bad_input, show
from scnd_cli.core.instance import Instance
from scnd_cli.core.tables import Rows, tidy
from scnd_cli.reporting import places

_Point = list[float]
_LANES = {"outbound": ("site", "customer"), "inbound": ("supplier", "site")}


class GeoJson:
    """Making one refuses an instance without coordinates, and warns of poor ones."""

    def __init__(self, instance: Instance, warn: Warn) -> None:
        self._tables = tables = instance.tables
        options = {axes: places.points(tables, axes) for axes in (places.GLOBE, places.PLANE)}
        axes = max(options, key=lambda one: sum(map(len, options[one].values())))
        self._points, self._on_globe = options[axes], axes == places.GLOBE
        if not any(self._points.values()):
            fix = "Give the places lat and lon, or end the name in .xlsx or .json."
            raise bad_input("GeoJSON needs coordinates, and no place of this instance has any", fix)
        if not self._on_globe:
            warn("it holds x and y, which a map will take for degrees: set its projection there")
        lost = [
            f"{kind[:-1]} {show(label)}"
            for kind in places.KINDS
            for label in places.ids(tables, kind)
            if label not in self._points[kind]
        ]
        if lost:
            warn(
                f"{len(lost)} place(s), such as {lost[0]}, have no {' and '.join(sorted(axes))}, "
                "so they and their flows have no geometry"
            )

    def text(self, summary: Mapping[str, Any], tables: Mapping[str, Rows]) -> str:
        """`tables` are the annotated solution. A line holds one feature."""
        features = (_json(one) for one in (*self._places(tables), *self._lines(tables)))
        head = f'{{"type": "FeatureCollection", "summary": {_json(summary)}, "features": [\n'
        return head + ",\n".join(features) + "\n]}\n"

    def _at(self, kind: str, label: object) -> _Point | None:
        if (point := self._points[f"{kind}s"].get(str(label))) is None:
            return None
        x, y = point.tolist()
        return [x - 360 if self._on_globe and x > 180 else x, y]

    def _places(self, tables: Mapping[str, Rows]) -> Iterator[dict[str, Any]]:
        demand: dict[str, float] = {}
        for (label, _), amount in places.demands(self._tables).items():
            demand[label] = demand.get(label, 0.0) + amount
        for kinds in places.KINDS:
            kind, names = kinds[:-1], places.names(self._tables, kinds)
            built = _built(kind, tables.get(kinds, []))
            for label in places.ids(self._tables, kinds):
                facts: dict[str, Any] = {"id": label, "name": names.get(label)}
                if kinds in tables:
                    facts |= {"open": label in built, **built.get(label, {})}
                if kind == "customer" and label in demand:
                    facts["demand"] = tidy(demand[label])
                point = self._at(kind, label)
                yield _feature(kind, facts, point and {"type": "Point", "coordinates": point})

    def _lines(self, tables: Mapping[str, Rows]) -> Iterator[dict[str, Any]]:
        for name, ends in _LANES.items():
            for row in tables.get(name, []):
                yield _feature(name, row, self._line([self._at(end, row.get(end)) for end in ends]))
        for row in tables.get("routes", []):
            depot = self._at("site", row.get("site"))
            stops = [self._at("customer", label) for label in row.get("customers", [])]
            yield _feature("route", row, self._line([depot, *stops, depot]))

    def _line(self, stops: list[_Point | None]) -> dict[str, Any] | None:
        known = [stop for stop in stops if stop is not None]
        if len(known) < len(stops):
            return None
        parts = _cut_at_antimeridian(known) if self._on_globe else [known]
        if len(parts) > 1:
            return {"type": "MultiLineString", "coordinates": parts}
        return {"type": "LineString", "coordinates": known}


def _built(kind: str, rows: Rows) -> dict[str, dict[str, Any]]:
    """By ID, with stacked levels joined."""
    built: dict[str, dict[str, Any]] = {}
    for row in rows:
        if (first := built.get(row.get(kind, ""))) is None:
            built[row.get(kind, "")] = {key: value for key, value in row.items() if key != kind}
        elif "level" in first and "level" in row:
            first["level"] = f"{first['level']}+{row['level']}"
    return built


def _cut_at_antimeridian(stops: list[_Point]) -> list[list[_Point]]:
    """Else a map would draw a leg across the Pacific the long way round."""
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


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
