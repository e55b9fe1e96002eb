"""The conversion of facility-location and two-stage instances, at the same optimum."""

from collections.abc import Collection
from typing import Any

import numpy as np

from scnd_cli.core.errors import bad_input, show
from scnd_cli.core.instance import Instance
from scnd_cli.core.tables import Floats, Rows, Table, Text
from scnd_cli.problems.network_design.tables import Parameters

_PLACE = ("id", "name", "x", "y", "lat", "lon")
_OBSTACLES = {
    "economies-of-scale": "its concave costs",
    "quantity-discount": "its quantity discounts",
    "delivery-delay": "its freight discounts",
    "location-inventory": "its costs of inventory",
    "location-routing": "its vehicle routes",
    "location-routing-inventory": "its vehicle routes and its costs of inventory",
}


def convert(instance: Instance) -> dict[str, Any]:
    """The document of the same network as an instance of network-design."""
    name = instance.problem.name
    if name not in ("facility-location", "two-stage"):
        obstacle = _OBSTACLES.get(name, "its own tables and rules")
        fix = "Only facility-location and two-stage instances can be converted."
        raise bad_input(f"network-design cannot state {name} with {obstacle}", fix)
    tables, customers = instance.tables, instance.tables["customers"]
    given = instance.parameters.changed()
    document: dict[str, Any] = {
        "problem": "network-design",
        "name": instance.name,
        "parameters": {key: own for key, own in given.items() if key in Parameters.model_fields},
        "customers": Table({key: customers.columns[key] for key in _PLACE if key in customers}),
        "demand": Table({"customer": customers.text("id"), "demand": customers.numbers("demand")}),
        **({"outbound": Table(tables["outbound"].columns)} if "outbound" in tables else {}),
    }
    document |= (_two_stage if name == "two-stage" else _facility_location)(instance)
    if given.keys() & {"distance_rounding", "outbound_per"}:  # No rate can state these.
        document["outbound"] = _lanes(instance.network())
        document["parameters"].pop("max_distance", None)
    if "outbound" in document:
        document["parameters"].pop("outbound_rate", None)
    if "distances" in tables:
        ids = [*customers.text("id").labels, *(row["id"] for row in document["sites"])]
        ends = (tables["distances"].text(side).positions(ids) >= 0 for side in ("from", "to"))
        kept = tables["distances"].take(np.flatnonzero(np.logical_and(*ends)))
        texts = {side: kept.text(side).canonical() for side in ("from", "to")}
        document["distances"] = Table({**kept.columns, **texts})
    return {key: own for key, own in document.items() if own}


def _facilities(instance: Instance, noun: str, table: str) -> tuple[Rows, Rows]:
    """The rows of the sites or suppliers, and of their levels. One without a level stays closed."""
    places = instance.tables[f"{noun}s"].rows()
    if table not in instance.tables:
        return places, []
    levels = [{"site": row.pop(noun), **row} for row in instance.tables[table].rows()]
    owners = {row["site"] for row in levels}
    places = [{key: row[key] for key in (*_PLACE, "force") if key in row} for row in places]
    for row in (row for row in places if row["id"] not in owners):
        if row.get("force") == "open":
            problem = f"site {show(row['id'])} is forced open, but has no level"
            raise bad_input(problem, "Give it a level, or free it.", f"table {table}")
        row["force"] = "closed"
    return places, levels


def _facility_location(instance: Instance) -> dict[str, Any]:
    """What a site pays its suppliers becomes its cost of production."""
    network, (sites, levels) = instance.network(), _facilities(instance, "site", "levels")
    tables: dict[str, Any] = {"sites": sites, "levels": levels}
    if "suppliers" in instance.tables:
        tables["production"] = [
            {"site": site, **({"unit_cost": cost} if cost < np.inf else {"capacity": 0})}
            for site, cost in zip(network.sites, network.supply_cost.tolist(), strict=True)
        ]
    if (count := network.open_sites) is not None:
        tables["counts"] = [{"min_open": count, "max_open": count}]
    return tables


def _two_stage(instance: Instance) -> dict[str, Any]:
    """Suppliers become sites that make the product. One with a site's ID gets a prefix."""
    network, given = instance.network(), instance.parameters.plain()
    depots, levels = _facilities(instance, "site", "levels")
    plants, plant_levels = _facilities(instance, "supplier", "supplier_levels")
    if network.stacked and any(
        len({r["site"] for r in own}) < len(own) for own in (levels, plant_levels)
    ):
        problem = "network-design builds one level at a site, and cannot state stack_levels"
        raise bad_input(problem, "Give each stack as a level, and set stack_levels to false.")
    prefix, ids = "", {*network.sites}
    while not ids.isdisjoint(prefix + label for label in network.suppliers):
        prefix += "plant "
    suppliers = [prefix + label for label in network.suppliers]
    plant, depot = (_unused(word, [*ids, *suppliers]) for word in ("plant", "depot"))
    tables: dict[str, Any] = {
        "sites": [row | {"id": prefix + row["id"], "group": plant} for row in plants]
        + [row | {"group": depot} for row in depots],
        "levels": [row | {"site": prefix + row["site"]} for row in plant_levels] + levels,
        "production": [{"site": plant}],
        "transfers": [{"from": plant, "to": depot, "rate": given["inbound_rate"]}],
    }
    if prefix or "inbound" in instance.tables:
        tables["transfers"] = _listed(network.inbound, suppliers, network.sites)
    if "outbound" not in instance.tables:
        tables["outbound"] = [{"site": depot, "rate": given["outbound_rate"]}]
    return tables


def _lanes(network: Any) -> Table:
    cost = np.where(network.outbound.allowed, network.outbound.cost, np.inf)
    lanes = _listed(cost, network.sites, network.customers).columns
    return Table({"site": lanes["from"], "customer": lanes["to"], "cost": lanes["cost"]})


def _unused(word: str, ids: Collection[str]) -> str:
    return _unused(f"{word}s", ids) if word in ids else word


def _listed(cost: Floats, origins: list[str], destinations: list[str]) -> Table:
    start, end = np.nonzero(np.isfinite(cost))
    ends = {"from": Text(tuple(origins), start), "to": Text(tuple(destinations), end)}
    return Table({**ends, "cost": cost[start, end]})
