"""Lagrangian branch and bound, with the base-item rule inside each site's subproblem."""

import math

from scnd_cli.core.method import Context, Method
from scnd_cli.families.location.best import BestOptions
from scnd_cli.problems.location_inventory.arrays import read_plan, translate, write_plan
from scnd_cli.problems.location_inventory.instance import InventoryNetwork
from scnd_cli.solving.mip.request import highs_version


def prepare(*_: object) -> None:
    from scnd_cli.problems.location_inventory.search.engine import warm_up

    warm_up()


def solve(network: InventoryNetwork, _: BestOptions, context: Context) -> None:
    from scnd_cli.problems.location_inventory.search.engine import Search

    search = Search(
        translate(network),
        context,
        lambda plan, cost: context.offer(write_plan(network, plan), cost),
    )
    context.built()
    if context.solution is not None:
        search.incumbent.offer(read_plan(network, context.solution))
    try:
        for bound in search.bounds():
            context.prove(bound)
            if context.proven:
                return
            if search.nodes >= (context.limits.iterations or math.inf):
                context.stop("iterations")
                return
    finally:
        context.note(nodes=search.nodes, dual_iterations=search.iterations)


METHOD = Method(
    "Lagrangian branch and bound; the default",
    solve,
    BestOptions,
    iteration="nodes",
    prepare=prepare,
    versions=highs_version,
)
