"""Lagrangian branch and bound, with the base-item rule inside each site's subproblem."""

from functools import partial

from scnd_cli.core.method import Context, Method, Toy
from scnd_cli.families.location.best import BestOptions
from scnd_cli.problems.location_inventory.arrays import read_plan, translate, write_plan
from scnd_cli.problems.location_inventory.instance import InventoryNetwork
from scnd_cli.solving.mip.request import highs_version
from scnd_cli.solving.search.incumbent import Incumbent


def solve(network: InventoryNetwork, _: BestOptions, context: Context) -> None:
    from scnd_cli.problems.location_inventory.search.node_solver import search
    from scnd_cli.problems.location_inventory.search.settings import InventorySettings

    data = translate(network)
    incumbent = Incumbent(context, partial(write_plan, network), partial(read_plan, network))
    context.built()
    search(data, incumbent, InventorySettings())


METHOD = Method(
    "Lagrangian branch and bound; the default",
    solve,
    BestOptions,
    iteration="nodes",
    versions=highs_version,
    toys=(Toy("random-cities", {"cities": 4}),),
)
