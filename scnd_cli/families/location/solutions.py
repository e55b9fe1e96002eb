"""The translation between a method's arrays and the tables that location problems share."""

import numpy as np

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, Ints, Rows
from scnd_cli.families.location.data import Network
from scnd_cli.families.location.design import Design
from scnd_cli.families.network.levels import Levels


def write_levels(kind: str, ids: list[str], levels: Levels, built: Ints) -> Rows:
    rows = []
    for level in np.sort(built).tolist():
        name = levels.name[level]
        rows.append({kind: ids[levels.owner[level]]} | ({} if name is None else {"level": name}))
    return rows


def read_levels(kind: str, ids: list[str], levels: Levels, rows: Rows) -> Ints:
    places = {label: position for position, label in enumerate(ids)}
    built = [
        level
        for row in rows
        for level in levels.of(places[row[kind]])
        if levels.name[level] in (None, row.get("level", levels.name[level]))
    ]
    return np.array(built, dtype=np.int64)


def write_service(network: Network, design: Design) -> Solution:
    order = np.lexsort((design.customer, design.site))
    lanes = (column[order].tolist() for column in (design.site, design.customer, design.share))
    return {
        "sites": write_levels("site", network.sites, network.levels, design.levels),
        "outbound": [
            {"site": network.sites[site], "customer": network.customers[customer], "share": share}
            for site, customer, share in zip(*lanes, strict=True)
        ],
    }


def write_inbound(suppliers: list[str], sites: list[str], quantities: Floats) -> Rows:
    """The table `inbound`, from quantities by supplier and site."""
    return [
        {"supplier": suppliers[k], "site": sites[j], "quantity": float(quantities[k, j])}
        for k, j in np.argwhere(quantities).tolist()
    ]


def read_service(network: Network, solution: Solution) -> Design:
    """From the tables of a feasible solution, such as a warm start."""
    sites = {label: position for position, label in enumerate(network.sites)}
    customers = {label: position for position, label in enumerate(network.customers)}
    rows = [row for row in solution["outbound"] if row["customer"] in customers]
    return Design(
        levels=read_levels("site", network.sites, network.levels, solution["sites"]),
        site=np.array([sites[row["site"]] for row in rows], dtype=np.int64),
        customer=np.array([customers[row["customer"]] for row in rows], dtype=np.int64),
        share=np.array([row.get("share", 1) for row in rows], dtype=np.float64),
    )
