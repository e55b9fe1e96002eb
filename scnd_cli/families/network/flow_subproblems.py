"""Flow subproblems: instances with a given design fixed, whose solutions are its flows."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from scnd_cli.core.completion import FlowSubproblem
from scnd_cli.core.errors import bad_input, show
from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, Rows, Table, Text
from scnd_cli.families.network.reasons import refuse

_LEVELS = {"site": "levels", "supplier": "supplier_levels"}


def flow_subproblems(instance: Instance, given: Solution) -> list[FlowSubproblem]:
    """The one subproblem of a design, for the problems without periods."""
    lacking = lacking_tables(instance, given)
    undecided = _undecided(instance, "site", given["sites"])
    if not (lacking or undecided) or lacking == ["suppliers"]:
        return []
    fixed = with_design(instance, given)
    if "outbound" in given:
        customers = instance.tables["customers"]
        demand = dict(zip(customers.text("id").tolist(), customers.numbers("demand"), strict=True))
        loads = site_loads(given["sites"], given["outbound"], demand)
        fixed, dummies = with_dummy_customers(fixed, list(loads))
        idle = [row | {"demand": 0} for row in customers.rows()]
        busy = [{"id": dummies[site], "demand": load, "due": 0} for site, load in loads.items()]
        fixed = fixed.with_tables(customers=idle + busy)

    def read(found: Solution) -> Solution:
        sites = [row for row in given["sites"] if row["site"] not in undecided]
        sites += [row for row in found["sites"] if row["site"] in undecided]
        flows = {name: found.get(name, []) for name in lacking}
        return {"sites": sites, **flows} if undecided else flows

    return [FlowSubproblem(fixed, read)]


def lacking_tables(instance: Instance, given: Solution) -> list[str]:
    if "inbound" in given and "outbound" not in given:
        fix = "Add the table outbound, or remove inbound so that both are found."
        raise bad_input("it lists inbound flows, but no outbound ones", fix)
    return [one.name for one in instance.problem.solution_tables if one.name not in given]


def with_design(instance: Instance, given: Solution) -> Instance:
    """Only the listed places can be built, and every listed site must be.

    A level that is given costs nothing here, so it is never better to leave it out. Where the
    loads are given too, it has room for them: the checker judges an overload.
    """
    for kind in _LEVELS:
        if rows := given.get(f"{kind}s"):
            refuse(_faults(instance, kind, rows))
            instance = _restricted(
                instance, kind, rows, uncapacitated=kind == "site" and "outbound" in given
            )
    instance = with_open(instance, {row["site"] for row in given["sites"]})
    return _without(instance, "open_sites")


def with_open(instance: Instance, sites: Collection[str]) -> Instance:
    ids = instance.tables["sites"].text("id").tolist()
    force = Text.of("open" if site in sites else "closed" for site in ids)
    return with_columns(instance, "sites", force=force)


def with_columns(instance: Instance, table: str, **columns: Text | Floats) -> Instance:
    return with_table(instance, table, Table({**instance.tables[table].columns, **columns}))


def site_loads(sites: Rows, outbound: Rows, demand: Mapping[str, float]) -> dict[str, float]:
    """Of the open sites. A row that names other places is left to the checker."""
    loads = dict.fromkeys((row["site"] for row in sites), 0.0)
    for row in outbound:
        if row["site"] in loads:
            loads[row["site"]] += max(0, row.get("share", 1)) * demand.get(row["customer"], 0.0)
    return loads


def with_dummy_customers(instance: Instance, sites: list[str]) -> tuple[Instance, dict[str, str]]:
    """A new customer for each site's load, by site, and free lanes to these in place of all others.

    The old customers stay, as they may hold the coordinates of a site.
    """
    customers = instance.tables["customers"]
    prefix = "load of "
    while any(label.startswith(prefix) for label in customers.text("id").labels):
        prefix = f"the {prefix}"
    ids = {site: prefix + site for site in sites}
    rows = customers.rows() + [{"id": label, "demand": 0} for label in ids.values()]
    lanes = [{"site": site, "customer": ids[site], "cost": 0, "time": 0} for site in sites]
    return _without(instance.with_tables(customers=rows, outbound=lanes), "max_distance"), ids


def with_table(instance: Instance, name: str, table: Table) -> Instance:
    return replace(instance, tables={**instance.tables, name: table})


def _without(instance: Instance, parameter: str) -> Instance:
    kept = instance.parameters.model_dump(exclude_unset=True, exclude={parameter})
    return replace(instance, parameters=instance.parameters.parse(kept))


def _levels(instance: Instance, kind: str) -> dict[str, list[Any]]:
    """The names of each place's levels. Without a table of them it has one, without a name."""
    ids = instance.tables[f"{kind}s"].text("id").tolist()
    if (table := instance.tables.get(_LEVELS[kind])) is None:
        return {label: [None] for label in ids}
    levels: dict[str, list[Any]] = {label: [] for label in ids}
    for label, level in zip(table.text(kind).tolist(), table.text("level").tolist(), strict=True):
        levels[label].append(level)
    return levels


def _undecided(instance: Instance, kind: str, rows: Rows) -> set[str]:
    levels = _levels(instance, kind)
    return {row[kind] for row in rows if "level" not in row and len(levels.get(row[kind], ())) > 1}


def _faults(instance: Instance, kind: str, rows: Rows) -> list[str]:
    levels, places = _levels(instance, kind), instance.tables[f"{kind}s"]
    by_name = dict(zip(places.text("name").tolist(), places.text("id").tolist(), strict=True))
    stacked = getattr(instance.parameters, "stack_levels", False)
    listed = Counter(row[kind] for row in rows)
    builds = Counter((row[kind], row.get("level")) for row in rows)
    faults = []
    for (label, level), times in builds.items():
        own, place = levels.get(label), f"{kind} {show(label)}"
        if own is None:
            hint = f", but is the name of {show(by_name[label])}" if label in by_name else ""
            faults.append(f"{place} is not an ID in the instance{hint}")
        elif not own or (level is not None and own != [None] and level not in own):
            faults.append(f"{place} has no level {show(level) if level else 'to build'}")
        elif times > 1 or (listed[label] > 1 and not (stacked and level and own != [None])):
            faults.append(f"{place} is built twice")
        elif kind == "supplier" and level is None and len(own) > 1:  # It cannot be forced open.
            faults.append(f"{place} has {len(own)} levels, but none is chosen")
    return list(dict.fromkeys(faults))


def _restricted(instance: Instance, kind: str, rows: Rows, *, uncapacitated: bool) -> Instance:
    name = _LEVELS[kind] if _LEVELS[kind] in instance.tables else f"{kind}s"
    table, undecided = instance.tables[name], _undecided(instance, kind, rows)
    levelled = name == _LEVELS[kind]
    chosen = {(row[kind], row.get("level") if levelled else None) for row in rows}
    owners = table.text(kind if levelled else "id").tolist()
    pairs = zip(owners, table.text("level").tolist(), strict=True)
    kept = np.array([not chosen.isdisjoint([(owner, v), (owner, None)]) for owner, v in pairs])
    paid = kept & np.array([owner not in undecided for owner in owners])
    columns = {"fixed_cost": np.where(paid, 0.0, table.numbers("fixed_cost"))}
    if uncapacitated:
        columns["capacity"] = np.where(paid, np.nan, table.numbers("capacity"))
    if kind == "supplier":
        columns["capacity"] = np.where(kept, table.numbers("capacity"), 0.0)
    table = Table({**table.columns, **columns})
    return with_table(instance, name, table.take(np.flatnonzero(kept)) if levelled else table)
