"""What a map shows of a solution: the status and load of its sites, its demand and its flows."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import pairwise
from typing import Any

import numpy as np

from scnd_cli.core import places
from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution
from scnd_cli.core.roles import Flows, Places
from scnd_cli.core.tables import Rows, natural_order
from scnd_cli.reporting.figures.maps.layout import Layout, Place

_MOST_PERIODS = 12

Lanes = dict[tuple[Place, Place], float]  # The quantity, by origin and destination.


class SiteStatus(StrEnum):
    """What a solution does with a site or supplier. Without a base network it is open or unused."""

    OPEN = "open"
    KEPT = "kept"
    NEW = "new"
    CLOSED = "closed"
    UNUSED = "unused"

    @property
    def in_use(self) -> bool:
        return self not in (SiteStatus.CLOSED, SiteStatus.UNUSED)

    @property
    def matters(self) -> bool:
        """Whether the site is in the solution or in the base network."""
        return self is not SiteStatus.UNUSED


@dataclass(frozen=True)
class Route:
    """A round trip."""

    legs: list[tuple[Place, Place]]
    load: float


@dataclass
class Snapshot:
    """The network in one period, summed over products and other dimensions by their weights."""

    period: str | None
    demand: dict[Place, float]  # Of every customer.
    status: dict[Place, SiteStatus] = field(default_factory=dict)  # Of every site and supplier.
    load: defaultdict[Place, float] = field(default_factory=lambda: defaultdict(float))
    lanes: dict[Flows, Lanes] = field(default_factory=dict)
    routes: list[Route] = field(default_factory=list)
    source: dict[Place, Place] = field(default_factory=dict)  # Where a customer gets the most from.
    unserved: list[Place] = field(default_factory=list)  # Customers with demand that get nothing.


class Content:
    """A solution as a map shows it. A row that names an unknown place is not drawn."""

    def __init__(
        self, instance: Instance, solution: Solution, before: Collection[str] | None
    ) -> None:
        self._instance, self._solution = instance, solution
        self.roles = roles = instance.problem.roles
        self.layout = Layout.of(instance, solution)
        self.names = {kind.noun: places.names(instance, kind.table) for kind in roles.places}
        self.base = self._base(before)
        self._weight = places.row_weight(instance)
        self._demands: dict[tuple[str, ...], dict[tuple[Any, ...], float]] = {}
        self._rows: defaultdict[tuple[str, Any], Rows] = defaultdict(list)
        for table, rows in solution.items():
            for row in rows:
                self._rows[table, places.as_id(row.get(roles.periods.column))].append(row)
        listed = places.ids(instance, roles.periods.table)
        named = {period for _, period in self._rows} - {None, *listed}
        self.periods: list[Any] = listed + sorted(named, key=natural_order)
        picks = np.linspace(0, len(self.periods) - 1, min(len(self.periods), _MOST_PERIODS))
        shown = [self.periods[pick] for pick in picks.round().astype(int)]
        self.snapshots = [self._snapshot(period) for period in shown or [None]]

    def delivers(self, flows: Flows) -> bool:
        return self.roles.called(flows.destination).echelon == "customer"

    def _places(self, kind: Places) -> list[Place]:
        return [(kind.noun, label) for label in places.ids(self._instance, kind.table)]

    def _base(self, before: Collection[str] | None) -> list[Place] | None:
        kinds = [kind for kind in self.roles.in_echelon("site") if self._places(kind)]
        if before is not None:
            return [site for kind in kinds for site in self._places(kind) if site[1] in before]
        tables = {kind: self._instance.tables[kind.table] for kind in kinds}
        if not any("existing" in table for table in tables.values()):
            return None
        return [
            (kind.noun, places.as_id(row["id"]))
            for kind, table in tables.items()
            for row in table.rows()
            if places.exists_today(row)
        ]

    def _during(self, table: str, period: str | None, *, stays_open: bool = False) -> Rows:
        """The rows that hold in a period. One without a period holds in all."""
        earlier = self.periods[: self.periods.index(period)] if stays_open and period else []
        during = dict.fromkeys([None, *earlier, period])
        return [row for one in during for row in self._rows.get((table, one), [])]

    def _demand(self, noun: str, label: str, period: str | None, row: dict[str, Any]) -> float:
        """A customer's, in a period and in those other dimensions that the row names."""
        apart = [one.column for one in self.roles.dimensions if row.get(one.column) is not None]
        timed = [] if period is None else [self.roles.periods.column]
        if (columns := (noun, *apart, *timed)) not in self._demands:
            kind = self.roles.called(noun)
            self._demands[columns] = places.demands(self._instance, kind, columns[1:])
        demands, key = self._demands[columns], (label, *places.key(row, apart))
        return (
            demands.get((*key, period), demands.get((*key, None), 0))
            if timed
            else demands.get(key, 0)
        )

    def _snapshot(self, period: str | None) -> Snapshot:
        customers = (
            one for kind in self.roles.in_echelon("customer") for one in self._places(kind)
        )
        now = Snapshot(period, {one: self._demand(*one, period, {}) for one in customers})
        largest: dict[Place, float] = {}
        for flows in self.roles.flows:
            for origin, destination, quantity in self._movements(flows, now):
                now.load[origin] += quantity
                if destination in now.demand and quantity > largest.get(destination, -1):
                    now.source[destination], largest[destination] = origin, quantity
        if now.source:
            now.unserved = [one for one, own in now.demand.items() if own and one not in now.source]
        for kind in (kind for kind in self.roles.places if kind.echelon != "customer"):
            now.status |= self._statuses(kind, now)
        return now

    def _movements(self, flows: Flows, now: Snapshot) -> Iterator[tuple[Place, Place, float]]:
        """Each origin, destination and quantity. It adds the table's lanes or routes to `now`."""
        (start, origin), (end, destination) = flows.ends
        lanes: Lanes = defaultdict(float)
        for row in self._during(flows.table, now.period):
            source = origin, places.as_id(row.get(start))
            labels = row.get(end, []) if flows.routes else [row.get(end)]
            stops = [(destination, places.as_id(label)) for label in labels]
            loads = [self._quantity(flows, row, stop, now.period) for stop in stops]
            if flows.routes:
                now.routes.append(Route(list(pairwise([source, *stops, source])), sum(loads)))
                yield from ((source, *one) for one in zip(stops, loads, strict=True))
            elif row.get(flows.share or flows.quantity, 1) > 0:
                lanes[source, stops[0]] += loads[0]
        if lanes:
            now.lanes[flows] = lanes
            yield from ((*lane, quantity) for lane, quantity in lanes.items())

    def _quantity(self, flows: Flows, row: dict[str, Any], end: Place, period: str | None) -> float:
        if flows.share or flows.routes:
            quantity = row.get(flows.share, 1) * self._demand(*end, period, row)
        else:
            quantity = row.get(flows.quantity, 0)
        return float(self._weight(row) * quantity)

    def _statuses(self, kind: Places, now: Snapshot) -> dict[Place, SiteStatus]:
        rows = self._during(kind.design, now.period, stays_open=kind.stays_open)
        used = {(kind.noun, places.as_id(row.get(kind.noun))) for row in rows}
        if kind.echelon == "supplier":  # Without a table of its lanes, the problem implies them.
            given = any(
                f.origin == kind.noun and f.table in self._solution for f in self.roles.flows
            )
            used.update(now.load if given or rows else self._places(kind))
        elif not kind.design:  # Such sites are given, and so all open.
            used.update(self._places(kind))
        if self.base is None or kind.echelon == "supplier" or not kind.design:
            return {
                one: SiteStatus.OPEN if one in used else SiteStatus.UNUSED
                for one in self._places(kind)
            }
        base = set(self.base)
        return {one: _CHANGES[one in base, one in used] for one in self._places(kind)}


_CHANGES = {  # By whether a site is open in the base network, and in the solution.
    (True, True): SiteStatus.KEPT,
    (False, True): SiteStatus.NEW,
    (True, False): SiteStatus.CLOSED,
    (False, False): SiteStatus.UNUSED,
}
