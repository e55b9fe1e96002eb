"""The loading of a network-design instance: from its tables to its network."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from scnd_cli.core.errors import Fault, Warn, bad_input, gathering, raise_any, show
from scnd_cli.core.input_limits import PAIRS
from scnd_cli.core.tables import Bools, Floats, Rows, Table, Text
from scnd_cli.families.network.base import base_fields
from scnd_cli.families.network.places import Geography
from scnd_cli.problems.network_design.network import DesignNetwork, Transfers
from scnd_cli.problems.network_design.rules import Members, Rules
from scnd_cli.problems.network_design.sites import load_counts, load_sites
from scnd_cli.problems.network_design.tables import DIMENSIONS, Parameters

# Each table's keys, in the order of its array's axes.
_AXES = {
    "demand": ("period", "scenario", "product", "customer"),
    "production": ("site", "product"),
    "handling": ("site", "product"),
    "outbound": ("site", "product", "customer"),
    "transfers": ("from", "product", "to"),
    "outages": ("period", "scenario", "site"),
}
_PROBABILITY_TOLERANCE = 1e-5  # Room for thirds that are written with six digits.


def load(parameters: Parameters, tables: Mapping[str, Table], warn: Warn) -> DesignNetwork:
    return _Loader(parameters, tables, warn).network()


def demand_rows(tables: Mapping[str, Table]) -> Rows:
    """The demand with its groups and blanks spelt out."""
    members = {noun: Members.of(noun, tables) for noun in _AXES["demand"]}
    demand = Rules("demand", tables["demand"], members).spelt_out("demand", 0, 0)
    cells = np.nonzero(demand)
    columns: dict[str, Text | Floats] = {
        noun: Text(tuple(own.ids), at)
        for (noun, own), at in zip(members.items(), cells, strict=True)
        if f"{noun}s" in tables
    }
    return Table({**columns, "demand": demand[cells]}).rows()


def _or_infinite(limit: float | None) -> float:
    return math.inf if limit is None else limit


class _Loader:
    """The steps from an instance's tables to the fields of its network."""

    def __init__(self, parameters: Parameters, tables: Mapping[str, Table], warn: Warn) -> None:
        self._parameters, self._tables, self._warn = parameters, tables, warn
        self._members = {n: Members.of(n, tables) for n in ("site", "customer", *DIMENSIONS)}
        self._members["from"] = self._members["to"] = self._members["site"]
        self._weight = self._numbers("products", "weight")
        self._geography = Geography(tables, warn, parameters.distance_scale)

    def network(self) -> DesignNetwork:
        parameters, tables, faults = self._parameters, self._tables, list[Fault]()
        fields: dict[str, Any] = {}
        for step in (self._dimensions, self._sites, self._counts):
            with gathering(faults):
                fields |= step()
        self._rules = self._all_rules(faults)
        raise_any(faults)
        demand = self._rules["demand"].spelt_out("demand", 0, 0)
        wanted = demand.sum(axis=(0, 1)) > 0
        served = wanted.sum(axis=0) > 0
        unmet = self._cells("demand", "unmet_cost", _or_infinite(parameters.unmet_cost), np.inf)
        service = tables.get("service", Table({})).rows()
        return DesignNetwork(
            **base_fields(tables, served),
            **fields,
            **self._by_site_and_product(),
            **self._outbound(wanted, served),
            demand=np.ascontiguousarray(demand[..., served]),
            unmet_cost=np.ascontiguousarray(unmet[..., served]),
            available=self._cells("outages", "available", 1, 1),
            transfers=self._transfers(),
            service=[(float(row["distance"]), float(row["share"])) for row in service],
            single_source=parameters.single_source,
            max_distance=_or_infinite(parameters.max_distance),
            carbon_price=parameters.carbon_price,
            carbon_cap=_or_infinite(parameters.carbon_cap),
        )

    def _numbers(self, table: str, column: str) -> Floats:
        return self._tables[table].numbers(column, 1) if table in self._tables else np.ones(1)

    def _dimensions(self) -> dict[str, Any]:
        probability = self._numbers("scenarios", "probability")
        if abs((total := math.fsum(probability)) - 1) > _PROBABILITY_TOLERANCE:
            place, fix = "table scenarios, column probability", "Make them sum to 1."
            raise bad_input(f"the probabilities sum to {show(total)}", fix, place)
        return {
            **{table: self._members[noun].ids for noun, table in DIMENSIONS.items()},
            "weight": self._weight,
            "discount": self._numbers("periods", "discount"),
            "probability": probability,
        }

    def _sites(self) -> dict[str, Any]:
        annuity = self._annuity()
        return load_sites(self._tables, annuity, self._warn) | {"annuity": annuity}

    def _counts(self) -> dict[str, Any]:
        return {"counts": load_counts(self._tables.get("counts", Table({})), self._members["site"])}

    def _annuity(self) -> float:
        """What a cost of 1 for opening or closing counts for."""
        years, rate = self._parameters.horizon, self._parameters.interest_rate
        if years is None:
            if rate:
                self._warn("interest_rate is ignored without a horizon; periods have a discount")
            return 1.0
        if "periods" in self._tables:
            fix = "Keep horizon for one typical year, or the table for a plan by period."
            raise bad_input("there is also a table periods", fix, "parameters.horizon")
        return rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years

    def _all_rules(self, faults: list[Fault]) -> dict[str, Rules]:
        rules = {}
        for name in (name for name in _AXES if name in self._tables):
            with gathering(faults):
                keys = {column: self._members[column] for column in _AXES[name]}
                void = self._loops() if name == "transfers" else False
                rules[name] = Rules(name, self._tables[name], keys, void)
        return rules

    def _loops(self) -> Bools:
        """The transfers from a site to itself, which a group may cover but no row may name."""
        sites, table = self._members["site"].ids, self._tables["transfers"]
        sizes = {name: len(self._members[noun].ids) for noun, name in DIMENSIONS.items()}
        PAIRS.check_product(origins=len(sites), destinations=len(sites), **sizes)
        start, end = (table.text(side).positions(sites) for side in ("from", "to"))
        for row in np.flatnonzero((start >= 0) & (start == end))[:1]:
            problem = f"the lane leads from {show(sites[start[row]])} to itself"
            raise bad_input(problem, "Remove the row.", f"table transfers, row {row + 1}")
        return np.eye(len(sites), dtype=bool)[:, None, :]

    def _cells(self, table: str, column: str, blank: float, absent: float) -> Floats:
        if table in self._rules:
            return self._rules[table].spelt_out(column, blank, absent)
        return np.full([len(self._members[key].ids) for key in _AXES[table]], float(absent))

    def _by_site_and_product(self) -> dict[str, Any]:
        listed = "production" in self._rules
        return {
            "production_cost": self._cells("production", "unit_cost", 0, np.inf if listed else 0),
            "production_capacity": self._cells(
                "production", "capacity", np.inf, 0 if listed else np.inf
            ),
            "production_emissions": self._cells("production", "emissions", 0, 0),
            "handling_cost": self._cells("handling", "unit_cost", 0, 0),
            "handling_capacity": self._cells("handling", "capacity", np.inf, np.inf),
        }

    def _distances(self, destination: str, needed: Bools) -> Floats:
        """From the sites, and 0 where they are not needed."""
        if not needed.any():
            return np.zeros(needed.shape)
        found = self._geography.between("sites", destination, needed)
        return np.where(needed, found, 0.0)

    def _lane_terms(self, name: str) -> tuple[Floats, Floats, Floats]:
        """The cost, rate and emissions of each lane, with axes of length 1 where all agree."""
        rules = self._rules[name]
        rate, emissions = (rules.values(column, 0, 0) for column in ("rate", "emissions"))
        return rules.values("cost", 0, np.inf), rate, emissions

    def _outbound(self, wanted: Bools, served: Bools) -> dict[str, Any]:
        """`wanted` marks the products that each customer ever demands."""
        parameters, sites = self._parameters, len(self._tables["sites"])
        cost, rate, emissions = (np.full((1, 1, 1), v) for v in (0, parameters.outbound_rate, 0))
        if "outbound" in self._rules:
            cost, rate, emissions = self._lane_terms("outbound")
            if parameters.outbound_rate != 1:
                self._warn("outbound_rate is ignored, as table outbound gives the costs")
        limited = parameters.max_distance is not None or "service" in self._tables
        measured = np.isfinite(cost) & ((rate > 0) | (emissions > 0) | limited) & wanted
        needed = np.broadcast_to(measured.any(axis=1), (sites, len(served)))
        distance = self._distances("customers", needed)
        near = ~(measured & np.isinf(distance)[:, None, :])  # A rate or a limit needs a route.
        distance[np.isinf(distance)] = 0
        haul = self._weight[:, None] * distance[:, None, :]
        near &= (distance <= _or_infinite(parameters.max_distance))[:, None, :]
        cost = np.where(near, cost + rate * haul, np.inf).compress(served, axis=2)
        emitted = (emissions * haul).compress(served, axis=2) if emissions.any() else 0.0
        return {
            "outbound_cost": cost,
            "outbound_emissions": np.broadcast_to(emitted, cost.shape),
            "distance": distance.compress(served, axis=1),
        }

    def _transfers(self) -> Transfers:
        if "transfers" not in self._rules:
            ends, none = np.zeros(0, dtype=np.int64), np.zeros(0)
            return Transfers(origin=ends, product=ends, destination=ends, cost=none, emissions=none)
        shape = self._rules["transfers"].shape
        cost, rate, emissions = (np.broadcast_to(v, shape) for v in self._lane_terms("transfers"))
        needed = (rate + emissions).sum(axis=1) > 0
        distance = self._distances("sites", needed | needed.T)
        barred = (rate + emissions > 0) & np.isinf(distance)[:, None, :]
        distance[np.isinf(distance)] = 0
        lanes = origin, product, destination = np.nonzero(np.isfinite(cost) & ~barred)
        haul = self._weight[product] * distance[origin, destination]
        return Transfers(
            origin=origin,
            product=product,
            destination=destination,
            cost=cost[lanes] + rate[lanes] * haul,
            emissions=emissions[lanes] * haul,
        )
