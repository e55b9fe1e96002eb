"""What the location formats share: numbered places, and their tables of costs."""

from typing import Any

import numpy as np

from scnd_cli.core.errors import bad_input
from scnd_cli.core.tables import Floats, Table, Text
from scnd_cli.formats.benchmarks.numbers import Numbers


def numbered(count: int, prefix: str = "") -> Text:
    return Text.of(f"{prefix}{number + 1}" for number in range(count))


def lanes(cost: Floats, *sides: str) -> Table:
    """A matrix of costs between numbered places, as a row per pair."""
    return cell_rows("cost", cost, dict.fromkeys(sides, ""))


def length(numbers: Numbers, *, sites_first: bool = True) -> int:
    """A file's count of numbers: a header of two, two per site, one per customer and per pair."""
    sites, customers = numbers.header(2)[:: 1 if sites_first else -1]
    return 2 + 2 * sites + customers + sites * customers


def location_document(
    *,
    capacity: Floats,
    fixed_cost: Floats,
    demand: Floats,
    whole_cost: Floats,
    single_source: bool,
) -> dict[str, Any]:
    """A facility-location instance. `whole_cost` is for all of a customer's demand, by site."""
    charged = np.flatnonzero((demand == 0) & whole_cost.any(axis=0))
    if charged.size:
        problem = "it has no demand but a cost of service, which a cost per unit cannot express"
        fix = "Give it a demand, or costs of 0."
        raise bad_input(problem, fix, f"customer {charged[0] + 1}")
    with np.errstate(over="ignore"):
        unit_cost = whole_cost / np.where(demand, demand, 1)
    if (endless := np.flatnonzero(np.isinf(unit_cost).any(axis=0))).size:
        fix = "Check its demand."
        raise bad_input("its cost per unit is too large", fix, f"customer {endless[0] + 1}")
    return unit_cost_document(
        capacity=capacity,
        fixed_cost=fixed_cost,
        demand=demand,
        unit_cost=unit_cost,
        single_source=single_source,
    )


def unit_cost_document(
    *,
    capacity: Floats,
    fixed_cost: Floats,
    demand: Floats,
    unit_cost: Floats,
    single_source: bool = False,
) -> dict[str, Any]:
    """A facility-location instance. `unit_cost` is by site and customer."""
    sites, customers = numbered(len(capacity)), numbered(len(demand))
    return {
        "problem": "facility-location",
        "parameters": {"single_source": single_source},
        "customers": Table({"id": customers, "demand": demand}),
        "sites": Table({"id": sites, "fixed_cost": fixed_cost, "capacity": capacity}),
        "outbound": lanes(unit_cost, "site", "customer"),
    }


def median_document(
    points: Floats, demand: Floats, parameters: dict[str, Any], **of_sites: Floats
) -> dict[str, Any]:
    """A facility-location instance in which each point of the plane is a site and a customer."""
    places: dict[str, Text | Floats] = {
        "id": numbered(len(points)),
        "x": points[:, 0],
        "y": points[:, 1],
    }
    return {
        "problem": "facility-location",
        "parameters": parameters,
        "customers": Table({**places, "demand": demand}),
        "sites": Table({**places, **of_sites}),
    }


def cell_rows(name: str, values: Floats, prefixes: dict[str, str]) -> Table:
    """An array as a row per cell. Each axis is a column of numbered IDs."""
    axes = zip(prefixes.items(), values.shape, np.indices(values.shape), strict=True)
    keys = {key: Text(numbered(n, prefix).labels, at.ravel()) for (key, prefix), n, at in axes}
    return Table({**keys, name: values.ravel()})
