"""The subproblems that find the flows of a given design: one for each period."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from scnd_cli.core.completion import FlowSubproblem
from scnd_cli.core.errors import bad_input
from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Ints, Rows, Table, Text
from scnd_cli.families.network.checker import Findings
from scnd_cli.families.network.flow_subproblems import (
    with_columns,
    with_dummy_customers,
    with_open,
    with_table,
)
from scnd_cli.families.network.reasons import refuse
from scnd_cli.problems.network_design.network import CLOSED, DesignNetwork
from scnd_cli.problems.network_design.plan import Shipments, plan_of, read_design, read_shipments
from scnd_cli.problems.network_design.slices import only


def flow_subproblems(instance: Instance, given: Solution) -> list[FlowSubproblem]:
    if "transfers" in given and "outbound" not in given:
        fix = "Add the table outbound, or remove transfers so that both are found."
        raise bad_input("it lists transfers, but no outbound flows", fix)
    if "outbound" in given and ("transfers" in given or "transfers" not in instance.tables):
        return []
    network, found = instance.network(), Findings()
    undecided = _undecided(network, given["sites"])
    decided = [row | undecided.get(row["site"], {}) for row in given["sites"]]
    design = read_design(network, _table(decided), found)
    read_shipments(network, "outbound", _table(given.get("outbound", [])), found)
    refuse(found.violations)
    lacking = [name for name in ("outbound", "transfers") if name not in given]
    read = partial(_kept, lacking + ["sites"] * bool(undecided))
    outbound = plan_of(network, given).outbound
    parts = []
    for period, label in enumerate(network.periods):
        part = _with_design(only(instance, "period", label), network, design[period], undecided)
        if "outbound" in given:
            parts += _with_loads(part, network, outbound.where(outbound.period == period))
        else:
            parts.append(part)
    return [FlowSubproblem(part, read) for part in parts]


def _kept(tables: list[str], found: Solution) -> Solution:
    return {name: found.get(name, []) for name in tables}


def _table(rows: Rows) -> Table:
    return Table(
        {
            name: np.array([row[name] for row in rows], dtype=float)
            if name == "quantity"
            else Text.of(row.get(name) for row in rows)
            for name in set().union(*rows)
        }
    )


def _undecided(network: DesignNetwork, rows: Rows) -> dict[str, dict[str, str | None]]:
    """The sites whose level is left to be chosen, with any one of their levels.

    That takes a single period, since opening costs tie the levels of several together.
    """
    bare = {row["site"] for row in rows if "level" not in row}
    return {
        label: {"level": network.levels.name[own[0]]}
        for site, label in enumerate(network.sites)
        if label in bare and len(own := network.levels.of(site)) > 1 and len(network.periods) == 1
    }


def _with_design(
    instance: Instance, network: DesignNetwork, design: Ints, undecided: Collection[str]
) -> Instance:
    """With these sites forced open at their levels, and all others closed."""
    chosen = {
        network.sites[site]: network.levels.name[design[site]]
        for site in np.flatnonzero(design != CLOSED)
    }
    instance, sites = with_open(instance, chosen), instance.tables["sites"]
    pairs = zip(network.sites, sites.text("existing").tolist(), strict=True)
    existing = Text.of(level if site in undecided else None for site, level in pairs)
    instance = with_columns(instance, "sites", existing=existing)
    if levels := instance.tables.get("levels"):
        kept = [
            row["site"] in undecided or chosen.get(row["site"], row["level"]) == row["level"]
            for row in levels.rows()
        ]
        instance = with_table(instance, "levels", levels.take(np.flatnonzero(kept)))
    return _without(instance, "counts")


def _without(instance: Instance, *names: str) -> Instance:
    """Without these tables and parameters."""
    kept = instance.parameters.model_dump(exclude_unset=True, exclude=set(names))
    tables = {name: table for name, table in instance.tables.items() if name not in names}
    return replace(instance, parameters=instance.parameters.parse(kept), tables=tables)


def _with_loads(instance: Instance, network: DesignNetwork, out: Shipments) -> list[Instance]:
    """With each site's given deliveries as the demand of a customer that only it can serve.

    Each scenario has its own part of a carbon cap left, and then becomes an instance of its own.
    """
    shape = (*network.block_weight.shape, *network.production_cost.shape)
    loads = out.totals(shape, out.origin, out.product).sum(axis=0)
    instance, dummies = with_dummy_customers(instance, network.sites)
    demand = (
        {
            "customer": dummies[network.sites[site]],
            "product": network.products[product],
            "scenario": network.scenarios[scenario],
            "demand": loads[scenario, site, product],
        }
        for scenario, site, product in np.ndindex(loads.shape)
    )
    instance = _without(instance, "service", "unmet_cost", "single_source")
    instance = instance.with_tables(demand=list(demand))
    if network.carbon_cap == np.inf:
        return [instance]
    per_unit = network.outbound_emissions[out.origin, out.product, out.destination]
    left = (network.carbon_cap - out.totals(shape[:2], per_unit=per_unit).sum(axis=0)).clip(min=0)
    return [
        replace(
            only(instance, "scenario", label),
            parameters=instance.parameters.model_copy(update={"carbon_cap": float(cap)}),
        )
        for label, cap in zip(network.scenarios, left, strict=True)
    ]
