"""A table of distances or lanes as numbered pairs of places."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.schema import TableSchema
from scnd_cli.core.tables import Bools, Floats, Ints, Table

_MOST_NAMED = 3


@dataclass(frozen=True)
class Pairs:
    """The rows that name two places, as positions among the `ids`, with their figures."""

    ids: list[str]
    start: Ints
    end: Ints
    values: Floats

    @classmethod
    def of(cls, table: Table, schema: TableSchema) -> "Pairs":
        ends = [table.text(name) for name in schema.key[:2]]
        ids = list(dict.fromkeys([*ends[0].labels, *ends[1].labels]))
        start, end = (one.positions(ids) for one in ends)
        kept = (start >= 0) & (end >= 0)
        return cls(ids, start[kept], end[kept], table.numbers(schema.route_columns[0], 0)[kept])

    @cached_property
    def diagonal(self) -> Bools:
        return np.equal(self.start, self.end)

    @cached_property
    def back(self) -> Floats:
        """The figure of each pair's other direction, or NaN."""
        if not np.isin(np.unique(self.start), self.end).any():
            return np.full(len(self.values), np.nan)
        there, back = (
            a * len(self.ids) + b for a, b in ((self.start, self.end), (self.end, self.start))
        )
        order = np.argsort(there)
        rows = order[np.searchsorted(there[order], back).clip(max=len(order) - 1)]
        return np.where(there[rows] == back, self.values[rows], np.nan)

    def among(self, ids: set[str]) -> Bools:
        """Which of the `ids` are among these."""
        return np.array([label in ids for label in self.ids], dtype=np.bool_)

    def named(self, rows: Bools) -> str:
        first = np.flatnonzero(rows)[:_MOST_NAMED].tolist()
        words = (f"{show(self.ids[self.start[r]])} to {show(self.ids[self.end[r]])}" for r in first)
        more = np.count_nonzero(rows) - len(first)
        return ", ".join(words) + (f" and {more:,} more" if more else "")
