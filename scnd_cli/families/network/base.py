"""The base class of every problem's network."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scnd_cli.core.tables import Bools, Table
from scnd_cli.families.network.places import FORCE


@dataclass(frozen=True, kw_only=True)
class BaseNetwork:
    """A network's sites and customers, in the order of its arrays.

    Only customers with demand have a position in the arrays; the others are `idle`.
    """

    sites: list[str]
    site_names: list[str | None]
    forced_open: Bools
    forced_closed: Bools
    customers: list[str]
    idle: frozenset[str]
    customer_names: Mapping[str, str] = field(default_factory=dict)  # By ID.


def base_fields(tables: Mapping[str, Table], served: Bools) -> dict[str, Any]:
    """`served` marks the customers that have demand."""
    sites, customers = tables["sites"], tables["customers"]
    ids = np.array(customers.text("id").tolist(), dtype=object)
    named = zip(ids.tolist(), customers.text("name").tolist(), strict=True)
    force = sites.text("force").positions(FORCE.choices)
    return {
        "sites": sites.text("id").tolist(),
        "site_names": sites.text("name").tolist(),
        "forced_open": force == 0,
        "forced_closed": force == 1,
        "customers": ids[served].tolist(),
        "idle": frozenset(ids[~served]),
        "customer_names": {label: name for label, name in named if name},
    }
