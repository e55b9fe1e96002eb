"""The translation between a method's arrays and the solution tables of two-stage."""

from dataclasses import replace

import numpy as np

from scnd_cli.core.problem import Solution
from scnd_cli.families.location.design import Design
from scnd_cli.families.location.solutions import (
    read_levels,
    read_service,
    write_inbound,
    write_levels,
    write_service,
)
from scnd_cli.problems.two_stage.instance import TwoStageNetwork


def write_design(network: TwoStageNetwork, design: Design) -> Solution:
    inbound = write_inbound(network.suppliers, network.sites, design.inbound)
    plants = write_levels(
        "supplier", network.suppliers, network.supplier_levels, design.supplier_levels
    )
    return write_service(network, design) | {"suppliers": plants, "inbound": inbound}


def read_design(network: TwoStageNetwork, solution: Solution) -> Design:
    inbound = np.zeros(network.inbound.shape)
    for row in solution["inbound"]:
        lane = network.suppliers.index(row["supplier"]), network.sites.index(row["site"])
        inbound[lane] = row["quantity"]
    plants = read_levels(
        "supplier", network.suppliers, network.supplier_levels, solution["suppliers"]
    )
    return replace(read_service(network, solution), supplier_levels=plants, inbound=inbound)
