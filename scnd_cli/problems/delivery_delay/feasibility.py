"""Reasons for infeasibility that need no search."""

from scnd_cli.core.errors import Infeasible, show
from scnd_cli.problems.delivery_delay.instance import DelayNetwork
from scnd_cli.problems.shared import feasibility
from scnd_cli.solving.menu import ROUNDING


def refuse_infeasible(network: DelayNetwork) -> None:
    feasibility.refuse_infeasible(network)
    useful = network.inbound_lanes[:, network.buildable].any(axis=1)
    demand, supply = network.demand.sum(), network.supply[useful].sum()
    if demand > supply * ROUNDING:
        which = "" if useful.all() else " with a lane to a site that may open"
        raise Infeasible(
            f"total demand is {show(demand)}, but the suppliers{which} "
            f"have a total capacity of {show(supply)}"
        )
