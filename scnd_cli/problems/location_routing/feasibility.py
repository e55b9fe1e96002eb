"""Proofs without a search that a location-routing network has no solution."""

from dataclasses import replace

import numpy as np

from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.families.network.reasons import PlaceNames, refuse
from scnd_cli.families.routing import feasibility
from scnd_cli.families.routing.feasibility import Bins, depots
from scnd_cli.problems.location_routing.instance import FleetNetwork


def screen(network: FleetNetwork) -> str:
    return feasibility.screen(network, *packings(network))


def packings(network: FleetNetwork) -> tuple[Bins, Bins]:
    """The fleet and the sites. Raises Infeasible if a site that is forced open cannot be."""
    names = PlaceNames.of("site", network.sites, network.site_names)
    causes = {
        "is above its capacity": network.allowed_load < 0,
        "has no inbound lane": np.isinf(network.opening_cost),
    }
    refuse(
        f"{names(int(site))} is forced open, but its minimum stock {cause}"
        for cause, wrong in causes.items()
        for site in np.flatnonzero(network.forced_open & wrong)[:1]
    )
    fleet = Bins(
        network.vehicle_capacity,
        network.vehicle_capacity * CAPACITY_FACTOR,
        network.vehicle_count,
        none="the fleet has no vehicle",
        largest="the capacity of the largest vehicle",
        all="the fleet's vehicles",
        unit="vehicles",
    )
    unsupplied = {"without an inbound lane": np.isinf(network.supply_cost)}
    sites = depots(network, network.capacity - network.min_stock, network.allowed_load, unsupplied)
    if network.min_stock.any():
        sites = replace(sites, remark=f", with minimum stocks deducted{sites.remark}")
    return fleet, sites
