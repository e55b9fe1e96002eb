"""The part of the checker that both routing problems use. It shares no code with methods."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.schema import NumberColumn, TableSchema, TextColumn
from scnd_cli.core.tables import Floats, Rows, Table, tidy
from scnd_cli.core.tolerances import CHECKED_CAPACITY_FACTOR
from scnd_cli.families.network.checker import Findings
from scnd_cli.families.routing.data import RoutingNetwork


def solution_tables(own: TextColumn | NumberColumn) -> tuple[TableSchema, ...]:
    site = TextColumn("site", required=True)
    customers = TextColumn("customers", required=True, many=True)
    return TableSchema("sites", (site,)), TableSchema("routes", (site, customers, own))


def above(amount: float, limit: float) -> bool:
    return amount > limit * CHECKED_CAPACITY_FACTOR


def readable(number: float) -> float:
    return tidy(float(f"{number:.12g}"))


@dataclass(frozen=True)
class Tour:
    """A row of a solution's `routes` that can be priced, with its load and length."""

    row: int
    site: int
    stops: list[int]
    load: float
    length: float

    @property
    def name(self) -> str:
        return f"route {self.row + 1}"


class CheckedRoutes:
    """A solution's `sites` and `routes`, with the violations found and the tours to price."""

    def __init__(self, network: RoutingNetwork, solution: Mapping[str, Table]) -> None:
        self._network, self.found = network, Findings()
        self._sites = {label: position for position, label in enumerate(network.sites)}
        self._customers = {label: position for position, label in enumerate(network.customers)}
        self.open = self._open_sites(solution["sites"].text("site").tolist())
        self._is_open = set(self.open)
        visited = solution["routes"].lists("customers")
        rows = zip(solution["routes"].text("site").tolist(), visited, strict=True)
        tours = (self._tour(row, site, labels) for row, (site, labels) in enumerate(rows))
        self.tours = [tour for tour in tours if tour]
        self._check_visits(Counter(label for row in visited for label in row))
        self.load = self.by_site([tour.load for tour in self.tours])

    def by_site(self, amounts: list[float]) -> Floats:
        """The sums of an amount per tour."""
        totals = np.zeros(len(self._sites))
        np.add.at(totals, [tour.site for tour in self.tours], amounts)
        return totals

    @property
    def site_costs(self) -> dict[str, float]:
        return {
            "fixed": math.fsum(self._network.fixed_cost[self.open]),
            "warehousing": math.fsum(self._network.unit_cost * self.load),
        }

    def check_capacities(self, held: Floats, what: str) -> None:
        for site in self.open:
            if above(held[site], capacity := self._network.capacity[site]):
                self.found.add(
                    f"site {show(self._network.sites[site])} has {what} of {show(held[site])}, "
                    f"above its capacity of {show(capacity)}"
                )

    def stats(self, details: Rows) -> dict[str, Any]:
        """For people to read. `details` has the problem's own figures of each tour."""
        network = self._network
        routes = [
            {
                "site": network.sites[tour.site],
                **own,
                "load": readable(tour.load),
                "length": readable(tour.length),
                "customers": [network.customers[stop] for stop in tour.stops],
            }
            for tour, own in zip(self.tours, details, strict=True)
        ]
        served = Counter(tour.site for tour in self.tours)
        return {
            "open_sites": len(self.open),
            "vehicles": len(routes),
            "distance": math.fsum(tour.length for tour in self.tours),
            "sites": [self._report(site, served[site]) for site in self.open],
            "routes": routes,
        }

    def _report(self, site: int, routes: int) -> dict[str, Any]:
        network = self._network
        row = {
            "site": network.sites[site],
            "name": network.site_names[site],
            "load": readable(self.load[site]),
            "capacity": tidy(network.capacity[site]) if network.capacity[site] < math.inf else None,
            "routes": routes,
        }
        return {key: value for key, value in row.items() if value is not None}

    def _open_sites(self, labels: list[str]) -> list[int]:
        network, listed = self._network, Counter(labels)
        for label, times in listed.items():
            if label not in self._sites:
                self.found.add(f"site {show(label)} is not in the instance", priceable=False)
            elif times > 1:
                self.found.add(f"site {show(label)} is built twice", priceable=False)
        for site, label in enumerate(network.sites):
            if network.forced_open[site] and label not in listed:
                self.found.add(f"site {show(label)} is forced open, but is not built")
            if network.forced_closed[site] and label in listed:
                self.found.add(f"site {show(label)} is forced closed, but is built")
        return [site for site, label in enumerate(network.sites) if label in listed]

    def _tour(self, row: int, label: str, customers: list[str]) -> Tour | None:
        site = self._sites.get(label, -1)
        if site not in self._is_open:
            reason = "is not open" if site >= 0 else "is not in the instance"
            problem = f"route {row + 1} starts at site {show(label)}, which {reason}"
            self.found.add(problem, priceable=False)
            return None
        if not customers:
            self.found.add(f"route {row + 1} visits no customer")
        stops = [self._customers[known] for known in customers if known in self._customers]
        if not stops:
            return None
        home = len(self._customers) + site
        ring = np.array([home, *stops, home])
        legs = self._network.legs[ring[:-1], ring[1:]]
        length = math.fsum(legs.tolist())
        if math.isnan(length):
            problem = f"route {row + 1} has no distances from or to site {show(label)}"
            self.found.add(problem, priceable=False)
            return None
        if math.isinf(length):
            names = [label, *(self._network.customers[stop] for stop in stops), label]
            leg = int(legs.argmax())
            ends = f"from {show(names[leg])} to {show(names[leg + 1])}"
            self.found.add(f"route {row + 1} goes {ends}, where there is no route", priceable=False)
            return None
        return Tour(row, site, stops, math.fsum(self._network.demand[ring[1:-1]].tolist()), length)

    def _check_visits(self, visits: Counter[str]) -> None:
        for label, times in visits.items():
            if label not in self._customers:
                idle = label in self._network.idle
                reason = "has no demand, but is on a route" if idle else "is not in the instance"
                self.found.add(f"customer {show(label)} {reason}", priceable=False)
            elif times > 1:
                self.found.add(f"customer {show(label)} is visited {times} times")
        for label in self._customers:
            if label not in visits:
                self.found.add(f"customer {show(label)} is on no route")
