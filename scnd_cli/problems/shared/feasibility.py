"""Reasons for infeasibility that need no search, in the instance's own terms."""

import numpy as np

from scnd_cli.core.errors import Infeasible, show
from scnd_cli.problems.shared.network import Network
from scnd_cli.solving.menu import ROUNDING


def refuse_infeasible(network: Network, *, stacked: bool = False) -> None:
    """Raise Infeasible if a count or a total shows that there is no solution."""
    _check_counts(network)
    largest = network.levels.most_capacity(len(network.sites), stacked=stacked)
    lanes = np.isfinite(network.unit_cost)
    for customer in np.flatnonzero(~lanes.any(axis=0))[:1]:
        label = show(network.customers[customer])
        raise Infeasible(f"customer {label} has no lane from any site that may open")
    free = np.sort(largest[network.buildable & ~network.forced_open])[::-1]
    if network.open_sites is not None:
        free = free[: network.open_sites - network.forced_open.sum()]
    refuse_shortfall(network, largest[network.forced_open].sum() + free.sum(), "sites")
    within_reach = np.where(lanes, largest[:, None], 0.0)
    room = within_reach.max(axis=0) if network.single_source else within_reach.sum(axis=0)
    for customer in np.flatnonzero(network.demand > room * ROUNDING)[:1]:
        source = "the largest site that" if network.single_source else "all sites that"
        raise Infeasible(
            f"customer {show(network.customers[customer])} has a demand of "
            f"{show(network.demand[customer])}, above the capacity of {source} "
            f"can serve it, {show(room[customer])}"
        )


def refuse_shortfall(network: Network, capacity: float, kind: str) -> None:
    if network.demand.sum() > capacity * ROUNDING:
        raise Infeasible(
            f"total demand is {show(network.demand.sum())}, but the {kind} that may open "
            f"have a total capacity of {show(capacity)}"
        )


def _check_counts(network: Network) -> None:
    for site in np.flatnonzero(network.forced_open & ~network.buildable)[:1]:
        raise Infeasible(f"site {show(network.sites[site])} is forced open, but has no level")
    if network.open_sites == 0 and network.customers:
        raise Infeasible("open_sites is 0, but there is demand")
    fewest, most = network.forced_open.sum(), network.buildable.sum()
    if network.open_sites is not None and not fewest <= network.open_sites <= most:
        raise Infeasible(
            f"open_sites is {network.open_sites}, but {fewest} sites are forced open "
            f"and {most} may open"
        )
