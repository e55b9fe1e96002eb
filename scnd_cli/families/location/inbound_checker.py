"""The checks of shipments from suppliers to sites. They share no code with the methods."""

from collections.abc import Collection

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.schema import LARGEST_NUMBER, NumberColumn, TableSchema, TextColumn
from scnd_cli.core.tables import Bools, Floats, Table
from scnd_cli.core.tolerances import CHECK_TOLERANCE
from scnd_cli.families.location.checker import Service
from scnd_cli.families.location.data import Network
from scnd_cli.families.network.checker import Findings, repeats

SHIPMENTS = TableSchema(
    "inbound",
    (
        TextColumn("supplier", required=True),
        TextColumn("site", required=True),
        NumberColumn("quantity", required=True, low=-LARGEST_NUMBER),
    ),
)


def shipments(
    network: Network,
    suppliers: list[str],
    lanes: Bools,
    table: Table,
    found: Findings,
    open_suppliers: Collection[int] | None = None,
) -> Floats:
    """The quantities that can be priced, by supplier and site. By default all may ship."""
    inbound = np.zeros(lanes.shape)
    sources, targets = table.text("supplier"), table.text("site")
    supplier, site = sources.positions(suppliers), targets.positions(network.sites)
    quantity = table.numbers("quantity")
    known, matters = (supplier >= 0) & (site >= 0), np.abs(quantity) > _negligible(network)
    closed = ~np.isin(supplier, supplier if open_suppliers is None else list(open_suppliers))
    no_lane = ~lanes[supplier, site]
    for wrong, reason, priceable in (
        (~known, "but one of them is not in the instance", False),
        (known & matters & repeats(supplier * len(network.sites) + site), "in a second row", True),
        (known & matters & (quantity < 0), "a negative quantity", False),
        (known & matters & closed, "but is not open", False),
        (known & matters & no_lane, "on a forbidden lane", False),
    ):
        for row in np.flatnonzero(wrong).tolist():
            lane = f"supplier {show(sources.at(row))} sends site {show(targets.at(row))}"
            found.add(f"{lane} {show(quantity[row])}, {reason}", priceable=priceable)
    kept = known & (quantity > 0) & ~no_lane & (matters | ~closed)
    np.add.at(inbound, (supplier[kept], site[kept]), quantity[kept])
    return inbound


def check_balances(network: Network, service: Service, inflow: Floats) -> None:
    """Each share is allowed its tolerance, so a balance is allowed that of its site's customers."""
    served = np.bincount(service.site, network.demand[service.customer], len(network.sites))
    allowance = np.maximum(CHECK_TOLERANCE * served, _negligible(network))
    for site in np.flatnonzero(np.abs(inflow - service.load) > allowance):
        label = show(network.sites[site])
        service.found.add(
            f"site {label} receives {show(inflow[site])}, but ships {show(service.load[site])}"
        )


def _negligible(network: Network) -> float:
    """A quantity too small to matter even to the smallest customer."""
    return CHECK_TOLERANCE * float(network.demand.min()) if network.customers else 0.0
