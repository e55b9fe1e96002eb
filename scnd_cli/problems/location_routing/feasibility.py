"""Proofs of infeasibility that need no search."""

from dataclasses import replace

import numpy as np

from scnd_cli.families.network.reasons import PlaceNames, refuse
from scnd_cli.families.routing import feasibility
from scnd_cli.families.routing.feasibility import Holders, depots
from scnd_cli.problems.location_routing.instance import FleetNetwork


def refuse_infeasible(network: FleetNetwork) -> None:
    _refuse_forced(network)
    feasibility.refuse_infeasible(network, *_tiers(network))


def screen(network: FleetNetwork) -> str:
    _refuse_forced(network)
    return feasibility.screen(network, *_tiers(network))


def _refuse_forced(network: FleetNetwork) -> None:
    sites = PlaceNames.of("site", network.sites, network.site_names)
    causes = {
        "is above its capacity": network.min_stock > network.capacity,
        "has no inbound lane": np.isinf(network.opening_cost),
    }
    refuse(
        f"{sites(int(site))} is forced open, but its minimum stock {cause}"
        for cause, wrong in causes.items()
        for site in np.flatnonzero(network.forced_open & wrong)[:1]
    )


def _tiers(network: FleetNetwork) -> tuple[Holders, Holders]:
    fleet = Holders(
        network.vehicle_capacity,
        network.vehicle_count,
        none="the fleet has no vehicle",
        largest="the capacity of the largest vehicle",
        all="the fleet's vehicles",
        unit="vehicles",
    )
    unsupplied = {"without an inbound lane": np.isinf(network.supply_cost)}
    sites = depots(network, network.capacity - network.min_stock, unsupplied)
    if network.min_stock.any():
        sites = replace(sites, remark=f", with minimum stocks deducted{sites.remark}")
    return fleet, sites
