"""The capacity levels at which a place can be built."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scnd_cli.core.errors import Warn, show
from scnd_cli.core.schema import NumberColumn, TableSchema, TextColumn
from scnd_cli.core.tables import Floats, Ints, Table


@dataclass(frozen=True, kw_only=True)
class Levels:
    """The capacity levels of all sites, or of all suppliers, with a row per level.

    Without a table of levels, each place has one, without a name.
    """

    owner: Ints  # The place's position; never falls from one row to the next.
    name: list[str | None]
    capacity: Floats  # Infinite where unlimited.
    fixed_cost: Floats
    unit_cost: Floats

    def __len__(self) -> int:
        return len(self.owner)

    def of(self, place: int) -> range:
        return self._ranges.get(place, range(0))

    def most_capacity(self, places: int, *, stacked: bool = False) -> Floats:
        """What each place can hold at most."""
        most = np.zeros(places)
        (np.add if stacked else np.maximum).at(most, self.owner, self.capacity)
        return most

    def capacity_of(self, built: Ints, places: int) -> Floats:
        """What each place holds with these rows built."""
        return np.bincount(self.owner[built], self.capacity[built], places).astype(float)

    @cached_property
    def _ranges(self) -> dict[int, range]:
        places, starts, counts = np.unique(self.owner, return_index=True, return_counts=True)
        spans = map(range, starts.tolist(), (starts + counts).tolist())
        return dict(zip(places.tolist(), spans, strict=True))


CAPACITY = NumberColumn("capacity")
FIXED_COST = NumberColumn("fixed_cost", default=0)


def levels_table(name: str, kind: str, *own: NumberColumn) -> TableSchema:
    keys = TextColumn(kind, required=True, refers_to=f"{kind}s"), TextColumn("level", required=True)
    return TableSchema(name, (*keys, CAPACITY, FIXED_COST, *own), key=(kind, "level"))


def load_levels(tables: Mapping[str, Table], table_name: str, kind: str, warn: Warn) -> Levels:
    """The levels of each site or supplier: from `table_name` if present, else its own columns."""
    places = tables[f"{kind}s"]
    source, owner = places, np.arange(len(places))
    if table_name in tables:
        ids = places.text("id").tolist()
        owner = tables[table_name].text(kind).positions(ids)
        source = tables[table_name].take(np.argsort(owner, kind="stable"))
        owner.sort()
        for column in ("capacity", "fixed_cost", "unit_cost"):
            if not np.isnan(places.numbers(column)).all():
                warn(f"table {kind}s: column {column!r} is ignored, as {table_name} replaces it")
        if (bare := np.setdiff1d(np.arange(len(ids)), owner)).size:
            warn(
                f"table {table_name} has no row for {bare.size} {kind}(s), "
                f"such as {show(ids[bare[0]])}, which therefore cannot be built"
            )
    return Levels(
        owner=owner,
        name=source.text("level").tolist(),
        capacity=source.numbers("capacity", np.inf),
        fixed_cost=source.numbers("fixed_cost", 0.0),
        unit_cost=source.numbers("unit_cost", 0.0),
    )
