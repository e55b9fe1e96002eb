"""The inbound cost of suppliers that each provide a fixed share of what a site ships."""

from collections.abc import Mapping

import numpy as np

from scnd_cli.core.errors import Fault, Warn, raise_any
from scnd_cli.core.schema import NumberColumn, TextColumn, cell, first_rows
from scnd_cli.core.tables import Floats, Table
from scnd_cli.families.network.lanes import INBOUND, listed_costs
from scnd_cli.families.network.places import Geography, at_rate, places_table

SHARE_SUPPLIERS = places_table(
    "suppliers",
    NumberColumn("share", required=True),
    NumberColumn("rate"),
    TextColumn("product"),
    required=False,
)


def supply_costs(tables: Mapping[str, Table], geography: Geography, warn: Warn) -> Floats:
    """Each site's inbound cost per unit shipped; infinite if some product cannot reach it."""
    total = np.zeros(len(tables["sites"]))
    if "suppliers" not in tables:
        return total
    suppliers = tables["suppliers"]
    if "inbound" in tables:
        unit = listed_costs(tables, INBOUND, warn)
    else:
        rate = suppliers.numbers("rate")
        fix = "Give the cost per unit and distance, or add an `inbound` table."
        blank = first_rows(np.isnan(rate))
        raise_any([Fault("it is blank", fix, cell("suppliers", row, "rate")) for row in blank])
        unit = at_rate(rate[:, None], geography.between("suppliers", "sites"))
    share = suppliers.numbers("share")[:, None]
    cost = share * np.where(share > 0, unit, 0.0)
    named = suppliers.text("product").codes
    product = np.where(named >= 0, named, -1 - np.arange(len(named)))  # A blank is its own.
    for one in np.unique(product):
        total += cost[product == one].min(axis=0)
    return total
