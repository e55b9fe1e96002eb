"""Plans: solutions as arrays, and their translation from and into solution tables."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from scnd_cli.core.errors import ignore, show
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Bools, Floats, Ints, Rows, Table, Text
from scnd_cli.core.validation import parse_tables
from scnd_cli.families.network.checker import Findings
from scnd_cli.problems.network_design.network import CLOSED, DesignNetwork
from scnd_cli.problems.network_design.tables import SOLUTION_TABLES


class Shipments(NamedTuple):
    """The flows of one table, with a row each. The destinations are customers, or sites."""

    period: Ints
    scenario: Ints
    origin: Ints
    product: Ints
    destination: Ints
    quantity: Floats

    @classmethod
    def joined(cls, parts: Sequence["Shipments"]) -> "Shipments":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def where(self, kept: Bools) -> "Shipments":
        return Shipments._make(column[kept] for column in self)

    def totals(self, shape: tuple[int, ...], *keys: Ints, per_unit: Floats | float = 1.0) -> Floats:
        """Sums by period, scenario and these keys."""
        cells = np.ravel_multi_index((self.period, self.scenario, *keys), shape)
        sums = np.bincount(cells, self.quantity * per_unit, int(np.prod(shape)))
        return sums.astype(float).reshape(shape)


class Plan(NamedTuple):
    """A solution: the design, and the flows of every period and scenario."""

    design: Ints
    outbound: Shipments
    transfers: Shipments


def _columns(network: DesignNetwork, table: str) -> dict[str, list[str]]:
    """The key columns of a table of flows with their IDs, in the order of `Shipments`."""
    outbound = table == "outbound"
    return {
        "period": network.periods,
        "scenario": network.scenarios,
        "site" if outbound else "from": network.sites,
        "product": network.products,
        "customer" if outbound else "to": network.customers if outbound else network.sites,
    }


def write_plan(network: DesignNetwork, plan: Plan) -> Solution:
    solution = {"sites": write_design(network, plan.design)}
    for schema, flows in zip(SOLUTION_TABLES[1:], plan[1:], strict=True):
        keys = zip(_columns(network, schema.name).items(), flows[:5], strict=True)
        cells = {n: Text(tuple(ids), at).tolist() for (n, ids), at in keys if ids != [""]}
        cells["quantity"] = flows.quantity.tolist()
        names = [column.name for column in schema.columns if column.name in cells]
        rows = zip(*map(cells.get, names), strict=True)
        solution[schema.name] = [dict(zip(names, row, strict=True)) for row in rows]
    return solution


def write_design(network: DesignNetwork, design: Ints) -> Rows:
    rows = (
        {
            "site": network.sites[site],
            "level": network.levels.name[design[period, site]],
            "period": network.periods[period],
        }
        for period, site in np.argwhere(design != CLOSED)
    )
    return [{name: cell for name, cell in row.items() if cell} for row in rows]


def plan_of(network: DesignNetwork, solution: Solution) -> Plan:
    """Of a solution that the checker has accepted."""
    return read_plan(network, parse_tables(solution, SOLUTION_TABLES, ignore), Findings())


def read_plan(network: DesignNetwork, solution: Mapping[str, Table], found: Findings) -> Plan:
    """Rows that cannot be read are left out, and become findings."""
    sites, outbound, transfers = (solution.get(one.name, Table({})) for one in SOLUTION_TABLES)
    return Plan(
        read_design(network, sites, found),
        read_shipments(network, "outbound", outbound, found),
        read_shipments(network, "transfers", transfers, found),
    )


def read_design(network: DesignNetwork, table: Table, found: Findings) -> Ints:
    """A row without a period holds for all."""
    design = np.full((len(network.periods), len(network.sites)), CLOSED)
    sites, names = table.text("site").positions(network.sites).tolist(), network.levels.name
    for site, row in zip(sites, table.rows(), strict=True):
        level, period, own = row.get("level"), row.get("period"), network.levels.of(site)
        matching = [one for one in own if None in (level, names[one]) or names[one] == level]
        periods = [t for t, label in enumerate(network.periods) if period in (None, label)]
        if site < 0:
            fault = "is not in the instance"
        elif not periods:
            fault = f"is open in period {show(period)}, which is not in the instance"
        elif len(matching) > 1:
            fault = f"has {len(own)} levels, but none is chosen"
        elif not matching:
            fault = f"has no level {show(level)}"
        elif (design[periods, site] != CLOSED).any():
            fault = "is listed twice" + (f" in period {show(period)}" if period else "")
        else:
            design[periods, site] = matching[0]
            continue
        found.add(f"site {show(row['site'])} {fault}", priceable=False)
    return design


def read_shipments(network: DesignNetwork, name: str, table: Table, found: Findings) -> Shipments:
    quantity, keys = table.numbers("quantity"), []
    for column, ids in _columns(network, name).items():
        text = table.text(column)
        keys.append(np.where((text.codes < 0) & (len(ids) == 1), 0, text.positions(ids)))
        unknown = keys[-1] < 0
        if column == "customer":
            unknown &= (quantity != 0) | (text.positions(list(network.idle)) < 0)
        for code in np.unique(text.codes[unknown]).tolist():
            if code < 0:
                fault = f"has rows without a {column}"
            elif column == "customer" and text.labels[code] in network.idle:
                fault = f"serves customer {show(text.labels[code])}, which has no demand"
            else:
                fault = (
                    f"has {show(text.labels[code])} under {column}, which is not in the instance"
                )
            found.add(f"table {name} {fault}", priceable=False)
    for row in np.flatnonzero(quantity < 0)[:1]:
        fault = f"has a negative quantity, {show(quantity[row])}, in row {row + 1}"
        found.add(f"table {name} {fault}", priceable=False)
    known = np.logical_and.reduce([key >= 0 for key in keys])
    return Shipments._make([*keys, quantity]).where(known & (quantity > 0))
