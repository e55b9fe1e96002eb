"""The checks of a table of distances: its diagonal, its zeros, and cells that are missing."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from scnd_cli.core.errors import show_some
from scnd_cli.core.instance import Instance
from scnd_cli.core.no_route import NO_ROUTE
from scnd_cli.core.tables import Bools, Floats
from scnd_cli.formats.plausibility.pairs import Pairs

_TABLE = "distances"
_DETOUR = 0.1  # The share by which the way back usually differs from the way there, at most.
_NEAR = 0.02  # A share of the usual distance, within which two places may be rounded to one.


def implausible(instance: Instance) -> Iterator[str]:
    schema = next((one for one in instance.problem.tables if one.name == _TABLE), None)
    if schema and schema.route_columns and _TABLE in instance.tables:
        table = _Distances(instance, Pairs.of(instance.tables[_TABLE], schema))
        for check in (table.diagonal, table.missing_diagonal, table.zeros, table.one_way):
            yield from (f"table {_TABLE}: {message}" for message in check())


class _Distances:
    """A table of distances, with what the tables of places say of its IDs."""

    def __init__(self, instance: Instance, pairs: Pairs) -> None:
        self._pairs, places = pairs, instance.problem.roles.places
        self._tables = [
            instance.tables[one.table] for one in places if one.table in instance.tables
        ]
        kinds = np.sum([pairs.among(set(one.text("id").labels)) for one in self._tables], axis=0)
        self._shared: Bools = kinds > 1
        self._numbered = np.array([label.isdigit() for label in pairs.ids], dtype=np.bool_)
        self._apart = pairs.diagonal & (pairs.values > 0) & self._shared[pairs.start]

    @cached_property
    def _points(self) -> Floats:
        """The coordinates, by table, ID and axis."""
        points = np.full((len(self._tables), len(self._pairs.ids), 4), np.nan)
        for own, table in zip(points, self._tables, strict=True):
            at = table.text("id").positions(self._pairs.ids)
            axes = np.column_stack([table.numbers(axis) for axis in ("x", "y", "lat", "lon")])
            own[at[at >= 0]] = axes[at >= 0]
        return points

    @cached_property
    def _placed_twice(self) -> tuple[Bools, Bools]:
        """The IDs that have coordinates in two tables, and those for which these differ."""
        twice = (~np.isnan(self._points)).sum(axis=0) > 1
        spread = np.fmax.reduce(self._points) - np.fmin.reduce(self._points)
        return twice.any(axis=1), (spread > 0).any(axis=1)

    @cached_property
    def _is_mirrored(self) -> bool:
        """Whether the ways there and back are alike, as between the places of one list."""
        pairs = self._pairs
        both = ~pairs.diagonal & np.isfinite(pairs.values + pairs.back)
        there, back = pairs.values[both], pairs.back[both]
        return bool(both.any() and np.mean(np.abs(there - back) <= _DETOUR * there) > 0.5)

    def _ids(self, which: Bools) -> str:
        return show_some([self._pairs.ids[at] for at in np.flatnonzero(which)])

    def diagonal(self) -> Iterator[str]:
        """Warn of a distance from an ID to itself, unless the two kinds are numbered apart."""
        pairs = self._pairs
        if not (rows := self._apart & ~self._placed_twice[1][pairs.start]).any():
            return
        own = pairs.values[rows]
        filler = len(own) > 1 and own.min() == own.max()
        if self._numbered[pairs.start[rows]].all() and not (filler or self._is_mirrored):
            return
        yield (
            f"the diagonal is not 0 for {show_some([pairs.ids[at] for at in pairs.start[rows]])}, "
            "so a site with such an ID is not at the customer with it. If they are one place, give "
            "0. If not, give them different IDs"
        )

    def missing_diagonal(self) -> Iterator[str]:
        pairs = self._pairs
        unlisted = self._shared & self._numbered & ~self._placed_twice[0]
        unlisted[pairs.start[pairs.diagonal]] = False
        if not unlisted.any() or pairs.diagonal.any() or self._is_mirrored:
            return
        if (
            len(np.unique(pairs.start)) != len(np.unique(pairs.end))
            or np.isfinite(pairs.back).any()
        ):
            yield (
                f"{self._ids(unlisted)} stand for two kinds of place, and have no distance to "
                "themselves, so each is taken for one place. If they are numbered separately, give "
                f"that distance or `{NO_ROUTE}`. If not, give 0"
            )

    def zeros(self) -> Iterator[str]:
        pairs = self._pairs
        zero = (pairs.values == 0) & ~pairs.diagonal
        if not zero.any():
            return
        if (real := pairs.values[np.isfinite(pairs.values) & (pairs.values > 0)]).size:
            near = _NEAR * float(np.median(real))
            back = False if self._apart.any() else pairs.back > near
            zero &= back | self._lie_apart() | self._have_unlike_neighbours(near)
        if zero.any():
            yield (
                f"the distance is 0 from {pairs.named(zero)}, though these places lie apart. Give "
                f"the distances, leave out those that the way back gives, or write `{NO_ROUTE}`"
            )

    def _lie_apart(self) -> Bools:
        """Which pairs at distance 0 have different coordinates. An ID of two places has none."""
        pairs = self._pairs
        points = np.where(self._placed_twice[1][:, None], np.nan, np.fmax.reduce(self._points))
        extent = np.fmax.reduce(points) - np.fmin.reduce(points)
        zero = np.flatnonzero(pairs.values == 0)
        apart = np.zeros(len(pairs.values), dtype=np.bool_)
        steps = np.abs(points[pairs.start[zero]] - points[pairs.end[zero]])
        apart[zero] = (steps > _NEAR * np.repeat(extent.reshape(2, 2).max(axis=1), 2)).any(axis=1)
        return apart

    def _have_unlike_neighbours(self, near: float) -> Bools:
        """Which pairs at distance 0 are contradicted by their distances to the other places."""
        pairs, count = self._pairs, len(self._pairs.ids)
        zero, unlike = pairs.values == 0, np.zeros(len(pairs.values), dtype=np.bool_)
        for own, other in ((pairs.start, pairs.end), (pairs.end, pairs.start)):
            listed = np.bincount(other[~pairs.diagonal], minlength=count)
            totals = np.bincount(other, np.nan_to_num(pairs.values, posinf=0), count)
            rows = zero & (listed[other] >= listed.max() - self._shared[other])
            low, high = np.full(count, np.inf), np.full(count, -np.inf)
            np.minimum.at(low, own[rows], totals[other[rows]])
            np.maximum.at(high, own[rows], totals[other[rows]])
            zeros = np.bincount(own[zero & ~pairs.diagonal], minlength=count)
            mostly = zeros >= np.maximum(3, 0.75 * np.bincount(own, minlength=count))
            unlike |= ((high - low > 5 * near * listed.max()) | mostly)[own]
        return unlike

    def one_way(self) -> Iterator[str]:
        """Warn of a missing direction, where the others are given both ways and differently."""
        pairs = self._pairs
        lone, both = np.isnan(pairs.back), ~np.isnan(pairs.back) & ~pairs.diagonal
        full = both.sum() > 2 * lone.sum() and not self._apart.any()
        if lone.any() and full and (pairs.values != pairs.back)[both].any():
            missing = Pairs(pairs.ids, pairs.end, pairs.start, pairs.values).named(lone)
            yield (
                f"there is no distance from {missing}, so that of the way back is taken, though "
                f"the two differ elsewhere. Give it, or write `{NO_ROUTE}`"
            )
