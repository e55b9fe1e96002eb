"""The accounts of any problem's solution, found by having its checker price each site alone."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from scnd_cli.core.accounts import Accounts, SiteCost
from scnd_cli.core.geodesy import Rounding, rounded
from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution
from scnd_cli.core.service import Legs
from scnd_cli.core.tables import Floats, Ints, Table

_ROUND_OFF = 1e-9  # Of the whole cost.


def accounts_of(
    instance: Instance, solution: Solution, legs: list[Legs], costs: Mapping[str, float]
) -> Accounts:
    """A solution's accounts: the problem's own if it has any, or else those found site by site."""
    problem, network = instance.problem, instance.network()
    if problem.accounts:
        return problem.accounts(network, solution)
    if problem.base and problem.base.problem.accounts:
        return problem.base.problem.accounts(network.base, solution)
    if len(problem.roles.in_echelon("site")) != 1 or any(
        f.origin == f.destination for f in problem.roles.flows
    ):
        return Accounts({}, [])
    return _SiteBySite(instance, network, solution, legs).accounts(costs)


class _SiteBySite:
    """The pricing of one solution's sites, each with only its own flows."""

    def __init__(
        self, instance: Instance, network: Any, solution: Solution, legs: list[Legs]
    ) -> None:
        self._instance, self._network = instance, network
        self._solution, self._legs = solution, legs
        (self._kind,) = instance.problem.roles.in_echelon("site")
        self._nothing = instance.problem.verify(network, {}).costs or {}
        self._flows: dict[str, Floats] = {}
        self._at = {one.flows.table: self._by_site(one) for one in legs}
        self._unit_costs = {one.flows.table: self._lane_costs(one) for one in legs}

    def _by_site(self, legs: Legs) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for leg, site in enumerate(legs.origin if self._leaves(legs) else legs.destination):
            found.setdefault(site, []).append(leg)
        return found

    def _leaves(self, legs: Legs) -> bool:
        return legs.flows.origin == self._kind.noun

    def _lane_costs(self, legs: Legs) -> Floats:
        """A figure for each leg, in proportion to what a unit costs on it."""
        if getattr(self._instance.parameters, "outbound_per", "unit") == "unit":
            return self._stated_costs(legs)
        customers = self._instance.tables["customers"]
        demand = dict(zip(customers.text("id").tolist(), customers.numbers("demand"), strict=True))
        whole: Floats = np.array([demand[to] or 1 for to in legs.destination])
        return self._stated_costs(legs) / whole

    def _stated_costs(self, legs: Legs) -> Floats:
        """Each leg's cost in the table of lanes, or else its length."""
        table = self._instance.tables.get(legs.flows.table, Table({}))
        if "cost" not in table or not self._leaves(legs):
            rounding: Rounding = getattr(self._instance.parameters, "distance_rounding", "none")
            return rounded(np.nan_to_num(legs.distance, nan=1.0), rounding)
        pairs = zip(*(table.text(column).tolist() for column, _ in legs.flows.ends), strict=True)
        listed = dict(zip(pairs, table.numbers("cost").tolist(), strict=True))
        return np.array(
            [listed.get(pair, 0.0) for pair in zip(legs.origin, legs.destination, strict=True)]
        )

    def _price(self, site: str, rows: Mapping[str, Ints]) -> Counter[str]:
        design, noun = self._kind.design, self._kind.noun
        part = {name: [self._solution[name][n] for n in own] for name, own in rows.items()}
        if design:
            part[design] = [row for row in self._solution.get(design, []) if row[noun] == site]
        costs = self._instance.problem.verify(self._network, part).costs or {}
        return Counter({name: cost - self._nothing.get(name, 0.0) for name, cost in costs.items()})

    def accounts(self, costs: Mapping[str, float]) -> Accounts:
        opened = (row[self._kind.noun] for row in self._solution.get(self._kind.design, []))
        sites = dict.fromkeys([*opened, *(site for own in self._at.values() for site in own)])
        whole = {site: self._price(site, self._rows(site)) for site in sites}
        own = {site: self._after_flows(site, parts.copy()) for site, parts in whole.items()}
        entries = [
            e for part, total in costs.items() for e in self._fitted(part, total, whole, own)
        ]
        noise = _ROUND_OFF * sum(costs.values())
        flows = {name: own.tolist() for name, own in self._flows.items()}
        return Accounts(flows, [entry for entry in entries if abs(entry.cost) > noise])

    def _rows(self, site: str) -> dict[str, Ints]:
        return {
            one.flows.table: np.unique(one.row[self._at[one.flows.table].get(site, [])])
            for one in self._legs
        }

    def _after_flows(self, site: str, parts: Counter[str]) -> Counter[str]:
        """The site's costs, less those that go to the rows of its flows."""
        for legs in self._legs:
            name, at = legs.flows.table, self._at[legs.flows.table].get(site, [])
            if not (legs.flows.routes or name in parts):
                continue
            by_row = self._flows.setdefault(name, np.zeros(len(self._solution[name])))
            if self._leaves(legs) and not legs.flows.routes:
                weights = legs.quantity[at] * self._unit_costs[name][at]
                by_row[legs.row[at]] = parts.pop(name) * weights / (weights.sum() or 1)
                continue
            alone = self._price(site, {})
            for row in self._rows(site)[name]:
                added = self._price(site, {name: np.array([row])})
                added.subtract(alone)
                charged = added if legs.flows.routes else Counter({name: added[name]})
                by_row[row] = charged.total()
                parts.subtract(charged)
        return parts

    def _fitted(
        self, part: str, total: float, whole: dict[str, Counter[str]], own: dict[str, Counter[str]]
    ) -> Iterator[SiteCost]:
        """The sites' shares of one cost part, scaled so that they add up to its total.

        What sites save together is taken off in proportion. What no site causes is shared by load.
        """
        apart, left = (sum(one[part] for one in parts.values()) for parts in (whole, own))
        kept = 1 + min(0.0, total - apart) / left if left > 0 else 1.0
        yield from (SiteCost(site, part, kept * parts[part]) for site, parts in own.items())
        leaving = [one for one in self._legs if self._leaves(one)]
        loads = {
            s: sum(one.quantity[self._at[one.flows.table].get(s, [])].sum() for one in leaving)
            for s in own
        }
        for site, load in loads.items() if total > apart and any(loads.values()) else ():
            yield SiteCost(
                site, f"shared_{part}", float((total - apart) * load / sum(loads.values()))
            )
