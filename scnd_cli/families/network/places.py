"""Customers, sites and suppliers as places, and the distances between them."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np

from scnd_cli.core.errors import Fault, InputError, Warn, bad_input, raise_any, show
from scnd_cli.core.geodesy import Rounding, euclidean, great_circle, rounded
from scnd_cli.core.no_route import HOW_TO_SAY
from scnd_cli.core.schema import (
    LARGEST_NUMBER,
    NumberColumn,
    TableSchema,
    TextColumn,
    cell,
    first_rows,
)
from scnd_cli.core.slabs import by_slabs
from scnd_cli.core.tables import Bools, Floats, Ints, Table
from scnd_cli.families.network.metric import Metric, on_unit_sphere

KINDS = ("suppliers", "sites", "customers")

_PLACE_COLUMNS = (
    TextColumn("id", required=True),
    TextColumn("name"),
    NumberColumn("x", low=-LARGEST_NUMBER),
    NumberColumn("y", low=-LARGEST_NUMBER),
    NumberColumn("lat", low=-90, high=90),
    NumberColumn("lon", low=-180, high=360),
)
_AXES = ("x", "y", "lat", "lon")

FORCE = TextColumn("force", choices=("open", "closed"))
DISTANCES = TableSchema(
    "distances",
    (
        TextColumn("from", required=True),
        TextColumn("to", required=True),
        NumberColumn("distance", required=True, no_route=True),
    ),
    key=("from", "to"),
)


def places_table(kind: str, *own: TextColumn | NumberColumn, required: bool = True) -> TableSchema:
    today = [TextColumn("current_site", hashed=False)] if kind == "customers" else []
    return TableSchema(kind, (*_PLACE_COLUMNS, *own, *today), key=("id",), required=required)


class Geography:
    """The distances between places, in the direction that goods travel.

    It also settles whether an ID that stands in two tables is one place.
    """

    def __init__(
        self,
        tables: Mapping[str, Table],
        warn: Warn,
        scale: float = 1.0,
        rounding: Rounding = "none",
    ) -> None:
        self._table, self._scale, self._rounding = tables.get("distances"), scale, rounding
        self._ids = {kind: tables[kind].text("id").tolist() for kind in KINDS if kind in tables}
        self._points = {kind: _coordinates(kind, tables[kind]) for kind in self._ids}
        self._place: dict[str, Ints] = {}  # A number per row, equal for the same place.
        self._split: set[str] = set()  # The IDs that stand for more than one place.
        self._identify_places()
        # Which two places each row of the table has been taken to mean.
        self._row_meanings = np.full((2, len(self._table or ())), -1)
        if unknown_ids := self._unknown_ids():
            example = show(unknown_ids[0])
            warn(f"table distances: {len(unknown_ids)} ID(s) name no place, such as {example}")

    def _identify_places(self) -> None:
        """A place has the number of the first row that stands for it, counted over all kinds."""
        labels = [label for ids in self._ids.values() for label in ids]
        points = np.concatenate(list(self._points.values()))
        numbers = np.arange(len(labels))
        shared = set().union(
            *(set(a).intersection(b) for a, b in combinations(self._ids.values(), 2))
        )
        apart = self._ids_apart(shared)
        places: dict[str, list[int]] = {label: [] for label in shared}
        for row in (row for row, label in enumerate(labels) if label in shared):
            same_id = places[labels[row]]
            same = [p for p in same_id if not (np.abs(points[p] - points[row]) > 0).any()]
            if same and labels[row] not in apart:
                points[same[0]] = np.fmax(points[same[0]], points[row])
                numbers[row] = same[0]
            else:
                same_id.append(row)
        ends = np.cumsum([len(ids) for ids in self._ids.values()])
        self._place = dict(zip(self._ids, np.split(numbers, ends[:-1]), strict=True))
        self._split = {label for label, same_id in places.items() if len(same_id) > 1}
        self._points = {kind: points[place] for kind, place in self._place.items()}

    def _ids_apart(self, shared: set[str]) -> set[str]:
        """The IDs that stand for another place in each table, whatever their coordinates.

        Where two kinds are numbered separately, an ID of which nothing is said is two places too,
        so that a missing distance does not become 0.
        """
        to_self = self._distances_to_self() if shared else {}
        apart = {label for label, distance in to_self.items() if distance > 0}
        points = {
            kind: {
                label: self._points[kind][row] for row, label in enumerate(ids) if label in shared
            }
            for kind, ids in self._ids.items()
        }
        for first, second in combinations(points.values(), 2):
            verdicts: dict[tuple[bool, bool | None], list[str]] = defaultdict(list)
            for label in first.keys() & second.keys():
                steps = np.abs(first[label] - second[label])
                known = label in to_self or not np.isnan(steps).all()
                differs = to_self.get(label, 0) > 0 or bool((steps > 0).any())
                verdicts[label.isdigit(), differs if known else None].append(label)
            for numbered in (False, True):
                if len(verdicts[numbered, True]) > len(verdicts[numbered, False]):
                    apart.update(verdicts[numbered, None])
        return apart

    def _distances_to_self(self) -> dict[str, float]:
        if self._table is None:
            return {}
        start, end = self._table.text("from"), self._table.text("to")
        rows = end.positions(start.labels) == start.codes
        labels = (start.labels[code] for code in start.codes[rows])
        return dict(zip(labels, self._table.numbers("distance")[rows].tolist(), strict=True))

    def _unknown_ids(self) -> list[str]:
        """The IDs in the distance table that belong to no place."""
        if self._table is None:
            return []
        named = {*self._table.text("from").labels, *self._table.text("to").labels}
        return sorted(named.difference(*self._ids.values()))

    def between(self, origin: str, destination: str, needed: Bools | None = None) -> Floats:
        """Distances from each place of one kind to each of another.

        They are infinite where there is no route, and NaN only where not needed.
        """
        same = self._place[origin][:, None] == self._place[destination]
        wanted = ~same if needed is None else needed & ~same
        if self._table is None:
            distances = self._measure(origin, destination, wanted)
        else:
            distances = self._look_up(self._table, origin, destination, wanted)
        distances[same] = 0.0
        distances *= self._scale
        return rounded(distances, self._rounding)

    def metric(
        self, origin: str, destination: str, origins: Bools, destinations: Bools
    ) -> Metric | None:
        """The distances of `between`, computed on demand. The two masks mark the places in use.

        The metric holds every row of both tables, and those not in use may give NaN. It is None
        where a table gives the distances, or where there is one pair, which may need none.
        """
        if self._table is not None or origins.sum() * destinations.sum() < 2:
            return None
        used = {origin: origins, destination: destinations}
        if origin == destination:
            used = {origin: origins | destinations}
        spherical = self._is_spherical(used)
        axes = slice(2, 4) if spherical else slice(2)
        return Metric(
            origins=np.ascontiguousarray(self._points[origin][:, axes]),
            destinations=np.ascontiguousarray(self._points[destination][:, axes]),
            spherical=spherical,
            scale=self._scale,
            rounding=self._rounding,
        )

    def _measure(self, origin: str, destination: str, wanted: Bools) -> Floats:
        used: dict[str, Any] = {origin: wanted.any(axis=1), destination: wanted.any(axis=0)}
        return (_great_circle if self._is_spherical(used) else _euclidean)(
            self._points[origin], self._points[destination]
        )

    def _is_spherical(self, used: Mapping[str, Bools]) -> bool:
        """Which coordinates these places have. They must all have the same, and only those."""
        known = ~np.isnan(np.concatenate([self._points[kind][rows] for kind, rows in used.items()]))
        planar, spherical = known[:, 0].all(), known[:, 2].all()
        if planar and spherical and len(known):
            fix = "Keep one kind of coordinates, or add a `distances` table."
            raise bad_input("places have both x, y and lat, lon", fix, f"table {next(iter(used))}")
        if not planar and not spherical:
            axis = 0 if known[:, 0].sum() >= known[:, 2].sum() else 2
            raise InputError(*(f for kind in used for f in self._unplaced(kind, used[kind], axis)))
        return not planar

    def vectors(self, kind: str) -> Floats | None:
        """Places as points that can be averaged: in the plane, or on the unit sphere.

        None where a table gives the distances. A place without coordinates is NaN.
        """
        if self._table is not None:
            return None
        points = self._points[kind]
        if np.isnan(points[:, 0]).sum() <= np.isnan(points[:, 2]).sum():
            return points[:, :2]
        return on_unit_sphere(points[:, 2:])

    def to_vectors(self, origin: str, vectors: Floats) -> Floats:
        """Distances from each place of a kind to points such as averages of `vectors`."""
        if vectors.shape[1] == 2:
            return self._scale * _euclidean(self._points[origin], vectors)
        x, y, z = vectors.T
        lat, lon = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
        return self._scale * _great_circle(self._points[origin], np.column_stack([x, y, lat, lon]))

    def _unplaced(self, kind: str, used: Bools, axis: int) -> list[Fault]:
        axes = " and ".join(_AXES[axis : axis + 2])
        fix = "Give every place x and y, or every place lat and lon, or add a `distances` table."
        return [
            Fault(f"{show(self._ids[kind][row])} has no {axes}", fix, cell(kind, row))
            for row in first_rows(used & np.isnan(self._points[kind][:, axis]))
        ]

    def _look_up(self, table: Table, origin: str, destination: str, wanted: Bools) -> Floats:
        forward = self._rows(table, origin, destination)
        backward = self._rows(table, destination, origin).T
        self._refuse_missing(origin, destination, wanted & (forward < 0) & (backward < 0))
        rows = np.where(forward >= 0, forward, backward)
        if self._split:
            self._refuse_ambiguous(table, origin, destination, np.where(wanted, rows, -1), forward)
        return np.append(table.numbers("distance"), np.nan)[rows]

    def _rows(self, table: Table, origin: str, destination: str) -> Ints:
        """For each pair, the table's row in that direction, or -1."""
        start = table.text("from").positions(self._ids[origin])
        end = table.text("to").positions(self._ids[destination])
        listed = np.flatnonzero((start >= 0) & (end >= 0))
        rows = np.full((len(self._ids[origin]), len(self._ids[destination])), -1)
        rows[start[listed], end[listed]] = listed
        return rows

    def _refuse_missing(self, origin: str, destination: str, missing: Bools) -> None:
        if missing.any():
            start, end = np.unravel_index(missing.argmax(), missing.shape)
            others = np.count_nonzero(missing) - 1
            problem = (
                f"there is no distance from {origin[:-1]} {show(self._ids[origin][start])} "
                f"to {destination[:-1]} {show(self._ids[destination][end])}"
            ) + (f", nor for {others} more pairs" if others else "")
            fix = f"Give each pair, either way. {HOW_TO_SAY}, or in sheets set `no_route: blank`."
            raise bad_input(problem, fix, "table distances")

    def _refuse_ambiguous(
        self, table: Table, origin: str, destination: str, rows: Ints, forward: Ints
    ) -> None:
        """Where an ID is two places, a row holds one way only, and for one pair of places."""
        start, end = np.nonzero(rows >= 0)
        used = rows[start, end]
        split = np.logical_or(
            *(table.text(side).positions(list(self._split)) >= 0 for side in ("from", "to"))
        )
        meaning = np.array([self._place[origin][start], self._place[destination][end]])
        earlier = self._row_meanings[:, used]
        reused = (earlier[0] >= 0) & (earlier != meaning).any(axis=0)
        wrong = used[split[used] & (reused | (forward[start, end] < 0))]
        self._row_meanings[:, used] = meaning
        if wrong.size:
            pair = [table.text(side).at(wrong[0]) for side in ("from", "to")]
            shared = next(label for label in pair if label in self._split)
            problem = (
                f"{show(pair[0])} to {show(pair[1])} is ambiguous, "
                f"because different places share the ID {show(shared)}"
            )
            fix = "Rename them so that each place has its own ID, such as S1, D1 and C1."
            raise bad_input(problem, fix, cell("distances", int(wrong[0])))


def at_rate(rate: float | Floats, distance: Floats) -> Floats:
    """The cost of these distances, which is infinite without a route even at a rate of 0."""
    closed = np.isinf(distance)
    return np.where(closed, np.inf, rate * np.where(closed, 0.0, distance))


def _coordinates(kind: str, table: Table) -> Floats:
    points = np.column_stack([table.numbers(axis) for axis in _AXES])
    blank = np.isnan(points)
    raise_any(
        [
            Fault(f"it is blank, but {_AXES[axis ^ 1]} is not", "Give both.", cell(kind, row, name))
            for axis, name in enumerate(_AXES)
            for row in first_rows(blank[:, axis] & ~blank[:, axis ^ 1])
        ]
    )
    return points


def _euclidean(origins: Floats, destinations: Floats) -> Floats:
    shape = len(origins), len(destinations)
    return by_slabs(*shape, lambda rows: euclidean(origins[rows, None], destinations))


def _great_circle(origins: Floats, destinations: Floats) -> Floats:
    shape = len(origins), len(destinations)
    return by_slabs(*shape, lambda rows: great_circle(origins[rows, None, 2:], destinations[:, 2:]))
