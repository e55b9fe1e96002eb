"""A solution as the methods hold it, and its tables."""

from dataclasses import dataclass

import numpy as np

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork


@dataclass(frozen=True)
class Design:
    opening: Ints  # Each site's first period; the number of periods if it never opens.
    outbound: Floats  # Quantities, by period, site and customer.
    inbound: Floats  # By period, supplier and site.


def write_design(network: DiscountNetwork, design: Design) -> Solution:
    sites, customers, suppliers = network.sites, network.customers, network.suppliers
    period, site, customer = np.nonzero(design.outbound)
    share = design.outbound[period, site, customer] / network.demand[period, customer]
    lanes = zip(*(one.tolist() for one in (period, site, customer, share.clip(max=1))), strict=True)
    return {
        "sites": [
            {"site": label, "period": first + 1}
            for label, first in zip(sites, design.opening.tolist(), strict=True)
            if first < network.periods
        ],
        "outbound": [
            {"site": sites[j], "customer": customers[m], "share": part, "period": t + 1}
            for t, j, m, part in lanes
        ],
        "inbound": [
            {
                "supplier": suppliers[i],
                "site": sites[j],
                "quantity": float(design.inbound[t, i, j]),
                "period": t + 1,
            }
            for t, i, j in np.argwhere(design.inbound).tolist()
        ],
    }


def read_design(network: DiscountNetwork, solution: Solution) -> Design:
    """From the tables of a feasible solution, such as a warm start."""
    sites, customers, suppliers = (
        {label: position for position, label in enumerate(ids)}
        for ids in (network.sites, network.customers, network.suppliers)
    )
    opening = np.full(len(sites), network.periods)
    outbound = np.zeros((network.periods, *network.outbound.shape))
    inbound = np.zeros((network.periods, *network.inbound.shape))
    for row in solution["sites"]:
        opening[sites[row["site"]]] = row.get("period", 1) - 1
    for row in solution["outbound"]:
        if (m := customers.get(row["customer"])) is not None:
            t = int(row.get("period", 1)) - 1
            outbound[t, sites[row["site"]], m] = row.get("share", 1) * network.demand[t, m]
    for row in solution["inbound"]:
        lane = suppliers[row["supplier"]], sites[row["site"]]
        inbound[int(row.get("period", 1)) - 1, *lane] = row["quantity"]
    return Design(opening, outbound, inbound)
