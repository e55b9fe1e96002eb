"""A solution as arrays, and its conversion to and from tables."""

from dataclasses import dataclass

import numpy as np

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, Ints, Rows
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork


@dataclass(frozen=True)
class Design:
    """A solution: the opening periods and all flows."""

    opening: Ints  # Each site's first period; the number of periods if it never opens.
    outbound: Floats  # Quantities, by period, site and customer.
    inbound: Floats  # By period, supplier and site.


def bought_from(network: DiscountNetwork, suppliers: Ints, loads: Floats) -> Floats:
    """The inbound flows if each site has one supplier. Both are by period and site."""
    chosen = suppliers[..., None, :] == np.arange(len(network.suppliers))[:, None]
    return np.where(chosen, loads[:, None], 0.0)


def write_sites(network: DiscountNetwork, opening: Ints) -> Rows:
    built = np.flatnonzero(opening < network.periods)
    return [{"site": network.sites[j], "period": int(opening[j]) + 1} for j in built]


def write_design(network: DiscountNetwork, design: Design) -> Solution:
    sites, customers, suppliers = network.sites, network.customers, network.suppliers
    period, site, customer = np.nonzero(design.outbound)
    share = design.outbound[period, site, customer] / network.demand[period, customer]
    lanes = zip(*(one.tolist() for one in (period, site, customer, share.clip(max=1))), strict=True)
    supplies = np.argwhere(design.inbound).tolist()
    bought = design.inbound[design.inbound != 0].tolist()
    return {
        "sites": write_sites(network, design.opening),
        "outbound": [
            {"site": sites[j], "customer": customers[m], "share": part, "period": t + 1}
            for t, j, m, part in lanes
        ],
        "inbound": [
            {"supplier": suppliers[i], "site": sites[j], "quantity": quantity, "period": t + 1}
            for (t, i, j), quantity in zip(supplies, bought, strict=True)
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
