"""What the capacitated location formats share: numbered places, and costs for whole demands."""

from typing import Any

import numpy as np

from scnd_cli.core.errors import bad_input
from scnd_cli.core.tables import Floats, Table, Text
from scnd_cli.formats.benchmarks.numbers import Numbers


def numbered(count: int, prefix: str = "") -> Text:
    return Text.of(f"{prefix}{number + 1}" for number in range(count))


def lanes(cost: Floats, *sides: str) -> Table:
    """A matrix of costs between numbered places, as a row per pair."""
    ends = zip(sides, cost.shape, np.indices(cost.shape).reshape(2, -1), strict=True)
    places = {side: Text(numbered(count).labels, codes) for side, count, codes in ends}
    return Table({**places, "cost": cost.ravel()})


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
    with np.errstate(over="ignore"):  # Such a cost is then refused as too large.
        unit_cost = whole_cost / np.where(demand, demand, 1)
    sites, customers = numbered(len(capacity)), numbered(len(demand))
    return {
        "problem": "facility-location",
        "parameters": {"single_source": single_source},
        "customers": Table({"id": customers, "demand": demand}),
        "sites": Table({"id": sites, "fixed_cost": fixed_cost, "capacity": capacity}),
        "outbound": lanes(unit_cost, "site", "customer"),
    }
