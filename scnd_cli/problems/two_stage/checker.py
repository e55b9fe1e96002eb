"""Says whether a solution is feasible and what it costs."""

import math
from collections.abc import Mapping

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.problem import CHECK_TOLERANCE, Verdict
from scnd_cli.core.schema import LARGEST_NUMBER, NumberColumn, TableSchema, TextColumn
from scnd_cli.core.tables import Floats, Table
from scnd_cli.problems.shared.checking import (
    SERVICE_TABLES,
    Built,
    Findings,
    Service,
    built_table,
    repeats,
)
from scnd_cli.problems.two_stage.instance import TwoStageNetwork

SOLUTION_TABLES = (
    *SERVICE_TABLES,
    built_table("supplier"),
    TableSchema(
        "inbound",
        (
            TextColumn("supplier", required=True),
            TextColumn("site", required=True),
            NumberColumn("quantity", required=True, low=-LARGEST_NUMBER),
        ),
    ),
)


def check(network: TwoStageNetwork, solution: Mapping[str, Table]) -> Verdict:
    service = Service(network, solution, stacked=network.stacked)
    found = service.found
    plants = Built(
        "supplier",
        network.suppliers,
        network.supplier_levels,
        solution["suppliers"],
        found,
        stacked=network.stacked,
    )
    inbound = _inbound(network, solution["inbound"], plants, found)
    plants.check_capacities(inbound.sum(axis=1))
    # Each share is allowed its tolerance, so a balance is allowed that of its site's customers.
    allowance = CHECK_TOLERANCE * np.bincount(
        service.site, network.demand[service.customer], len(network.sites)
    )
    inflow = inbound.sum(axis=0)
    for site in np.flatnonzero(
        np.abs(inflow - service.load) > np.maximum(allowance, _dust(network))
    ):
        label = show(network.sites[site])
        found.add(
            f"site {label} receives {show(inflow[site])}, but ships {show(service.load[site])}"
        )
    if not found.priceable:
        return Verdict(None, found.violations)
    costs = {
        "fixed": service.built.fixed_cost + plants.fixed_cost,
        "inbound": math.fsum(network.inbound[inbound > 0] * inbound[inbound > 0]),
        "outbound": service.outbound_cost,
    }
    report = plants.report(network.supplier_names, inbound.sum(axis=1))
    return Verdict(
        costs,
        found.violations,
        service.stats | {"open_suppliers": len(report), "suppliers": report},
    )


def _dust(network: TwoStageNetwork) -> float:
    """A quantity too small to matter even to the smallest customer."""
    return CHECK_TOLERANCE * float(network.demand.min()) if network.customers else 0.0


def _inbound(network: TwoStageNetwork, table: Table, plants: Built, found: Findings) -> Floats:
    """The quantities that can be priced, by supplier and site."""
    sources, targets = table.text("supplier"), table.text("site")
    supplier, site = sources.positions(network.suppliers), targets.positions(network.sites)
    quantity = table.numbers("quantity")
    known, matters = (supplier >= 0) & (site >= 0), np.abs(quantity) > _dust(network)
    closed = ~np.isin(supplier, list(plants.at))
    no_lane = np.isinf(network.inbound[supplier, site])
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
    inbound = np.zeros(network.inbound.shape)
    np.add.at(inbound, (supplier[kept], site[kept]), quantity[kept])
    return inbound
