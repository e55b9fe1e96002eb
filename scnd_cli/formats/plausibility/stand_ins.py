"""The huge numbers that stand for no route, such as 99999, and the solutions that use them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from scnd_cli.core.errors import show, show_some
from scnd_cli.core.instance import Instance
from scnd_cli.core.no_route import NO_ROUTE
from scnd_cli.core.problem import Solution
from scnd_cli.core.roles import Flows
from scnd_cli.core.tables import Bools, as_text
from scnd_cli.core.tolerances import CHECK_TOLERANCE
from scnd_cli.formats.plausibility.pairs import Pairs

_MADE_UP = re.compile(r"9{3,}(\.9+)?|10{4,}|32767|65535|2147483647|4294967295")
_GAP_IF_MADE_UP, _GAP = 10, 1000  # Times the largest ordinary figure.
_LEAST = 1e5  # Of a stand-in that looks like any other number.
_MOST_KINDS = 3  # Of stand-ins in one table.


@dataclass(frozen=True)
class _StandIns:
    """A table that prices some flows, with its rows whose figure is a stand-in."""

    table: str
    pairs: Pairs
    rows: Bools

    def advice(self) -> str:
        value = show(self.pairs.values[self.rows].min())
        return (
            f"{value} in table {self.table}, which looks like a stand-in for no route, but counts "
            f"in full. Give the true figure, or write `{NO_ROUTE}`, or set `no_route: {value}`"
        )

    @cached_property
    def _is_stand_in(self) -> dict[tuple[int, int], bool]:
        """Whether a stand-in holds, for the pairs that have one and for their ways back."""
        pairs = self.pairs
        ends = list(
            zip(pairs.start[self.rows].tolist(), pairs.end[self.rows].tolist(), strict=True)
        )
        lone = np.isnan(pairs.back[self.rows]) & (self.table == "distances")
        back = {(end, start): bool(own) for (start, end), own in zip(ends, lone, strict=True)}
        return back | dict.fromkeys(ends, True)

    def used_by(self, legs: list[tuple[str, str]]) -> list[tuple[str, str]]:
        at = {label: position for position, label in enumerate(self.pairs.ids)}
        return [(a, b) for a, b in legs if self._is_stand_in.get((at.get(a, -1), at.get(b, -1)))]

    def cut_off(self, instance: Instance, flows: Flows) -> list[str]:
        """The destinations of these flows that have nothing but stand-ins."""
        roles, pairs = instance.problem.roles, self.pairs
        origins, destinations = (
            pairs.among(set(instance.tables[roles.called(noun).table].text("id").labels))
            for _, noun in flows.ends
        )
        sources = origins | destinations if flows.routes else origins
        reached, cut = origins & destinations & (self.table == "distances"), np.zeros_like(origins)
        reached[pairs.start[pairs.diagonal & (pairs.values > 0)]] = False
        ways = [(pairs.start, pairs.end, np.ones_like(self.rows))]
        if self.table == "distances":
            ways.append((pairs.end, pairs.start, np.isnan(pairs.back)))
        for start, end, holds in ways:
            real = sources[start] & holds & np.isfinite(pairs.values)
            reached[end[real & ~self.rows]] = cut[end[real & self.rows]] = True
        return [pairs.ids[at] for at in np.flatnonzero(destinations & cut & ~reached)]


def _least_stand_in(pairs: Pairs) -> float:
    figures = np.unique(pairs.values[np.isfinite(pairs.values) & (pairs.values > 0)])
    least = np.inf
    for below, value in pairwise(figures[-_MOST_KINDS - 1 :].tolist()):
        made_up = _MADE_UP.fullmatch(as_text(value)) and value >= _GAP_IF_MADE_UP * below
        if made_up or value >= max(_LEAST, _GAP * below):
            least = min(least, value)
    return least


def _priced_flows(instance: Instance) -> Iterator[tuple[Flows, _StandIns]]:
    """Each kind of flow, with each table that prices it and has stand-ins."""
    problem, tables = instance.problem, instance.tables
    found = {}
    for schema in (one for one in problem.tables if one.route_columns and one.name in tables):
        pairs = Pairs.of(tables[schema.name], schema)
        rows = (pairs.values >= _least_stand_in(pairs)) & np.isfinite(pairs.values)
        found[schema.name] = _StandIns(schema.name, pairs, rows)
    solved = {schema.name for schema in problem.solution_tables}
    for flows in (one for one in problem.roles.flows if one.table in solved):
        measured = flows.table not in tables or "rate" in tables[flows.table]
        for name in (flows.table, *["distances"] * measured):
            if name in found and found[name].rows.any():
                yield flows, found[name]


def _to_customers(instance: Instance, flows: Flows) -> bool:
    return instance.problem.roles.called(flows.destination).echelon == "customer"


def unreachable(instance: Instance) -> Iterator[str]:
    """Warn of the customers that can be reached only at a stand-in."""
    for flows, stand_ins in _priced_flows(instance):
        if _to_customers(instance, flows) and (cut := stand_ins.cut_off(instance, flows)):
            named = f"{flows.destination} {show_some(cut)}"
            yield f"{named} can be reached only at {stand_ins.advice()}"


def used(instance: Instance, solution: Solution) -> Iterator[str]:
    """The warnings for a checked solution, but for what `unreachable` has said already."""
    for flows, stand_ins in _priced_flows(instance):
        cut = set(stand_ins.cut_off(instance, flows) if _to_customers(instance, flows) else ())
        legs = [leg for row in solution.get(flows.table) or () for leg in _legs(row, flows)]
        if taken := [leg for leg in stand_ins.used_by(legs) if cut.isdisjoint(leg)]:
            listed = show_some([f"{start} to {end}" for start, end in dict.fromkeys(taken)])
            yield f"the solution goes from {listed} at {stand_ins.advice()}"


def _legs(row: dict[str, Any], flows: Flows) -> list[tuple[str, str]]:
    origin, destination = (row[column] for column, _ in flows.ends)
    amount = row.get(flows.share or flows.quantity)
    if amount is not None and float(amount or 0) <= CHECK_TOLERANCE:
        return []
    stops = [origin, *destination, origin] if flows.routes else [origin, destination]
    return list(pairwise(one if isinstance(one, str) else as_text(one) for one in stops))
