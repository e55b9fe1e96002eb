"""The checks of a solution's open sites and suppliers. They share no code with the methods."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.schema import TableSchema, TextColumn
from scnd_cli.core.tables import Bools, Floats, Ints, Rows, Table, tidy
from scnd_cli.core.tolerances import CHECKED_CAPACITY_FACTOR
from scnd_cli.families.network.levels import Levels


def built_table(kind: str) -> TableSchema:
    """The schema of a design table. It has no key: a repeated or unknown ID is a violation."""
    return TableSchema(f"{kind}s", (TextColumn(kind, required=True), TextColumn("level")))


@dataclass
class Findings:
    """The violations that a checker has found so far, and whether costs can still be computed."""

    violations: list[str] = field(default_factory=list)
    priceable: bool = True

    def add(self, violation: str, *, priceable: bool = True) -> None:
        self.violations.append(violation)
        self.priceable &= priceable


class BuiltLevels:
    """The levels that a solution builds at each site, or at each supplier."""

    def __init__(
        self,
        kind: str,
        ids: list[str],
        levels: Levels,
        table: Table,
        found: Findings,
        *,
        stacked: bool,
    ) -> None:
        self._kind, self._ids, self._levels, self._found = kind, ids, levels, found
        self.at: dict[int, list[int]] = {}
        labels = table.text(kind)
        rows = zip(labels.positions(ids).tolist(), table.text("level").tolist(), strict=True)
        for row, (place, name) in enumerate(rows):
            if fault := self._build(place, name, stacked=stacked):
                found.add(f"{kind} {show(labels.at(row))} {fault}", priceable=False)

    def _build(self, place: int, name: str | None, *, stacked: bool) -> str | None:
        own, names = self._levels.of(place), self._levels.name
        matching = [level for level in own if None in (name, names[level]) or names[level] == name]
        if place < 0:
            return "is not in the instance"
        if len(matching) > 1:
            return f"has {len(own)} levels, but none is chosen"
        if not matching:
            return f"has no level {show(name or '')}"
        if place in self.at and (not stacked or matching[0] in self.at[place]):
            return "is built twice" + (f" at level {show(name)}" if stacked and name else "")
        self.at.setdefault(place, []).append(matching[0])
        return None

    @property
    def fixed_cost(self) -> float:
        return math.fsum(self._levels.fixed_cost[k] for own in self.at.values() for k in own)

    def _capacity(self, place: int) -> float:
        return math.fsum(self._levels.capacity[self.at[place]])

    def check_capacities(self, load: Floats) -> None:
        for place in self.at:
            if load[place] > self._capacity(place) * CHECKED_CAPACITY_FACTOR:
                self._found.add(
                    f"{self._kind} {show(self._ids[place])} ships {show(load[place])}, "
                    f"above its capacity of {show(self._capacity(place))}"
                )

    def report(self, names: list[str | None], load: Floats, **more: list[Any]) -> Rows:
        """A row per open place, for people to read."""
        rows = []
        for place, own in sorted(self.at.items()):
            row = {
                self._kind: self._ids[place],
                "name": names[place],
                "level": "+".join(self._levels.name[level] or "" for level in sorted(own)) or None,
                "load": tidy(float(f"{load[place]:.12g}")),
                "capacity": tidy(self._capacity(place))
                if self._capacity(place) < math.inf
                else None,
                **{name: values[place] for name, values in more.items()},
            }
            rows.append({key: value for key, value in row.items() if value is not None})
        return rows


def repeats(keys: Ints) -> Bools:
    """Marks each row whose key has come before."""
    repeated = np.ones(len(keys), dtype=bool)
    repeated[np.unique(keys, return_index=True)[1]] = False
    return repeated
