"""The constructive algorithm of section 4.2, after Whitaker (1985)."""

from scnd_cli.core.method import Context, Method
from scnd_cli.problems.location_inventory.instance import InventoryNetwork
from scnd_cli.problems.location_inventory.paper.rising import (
    ITERATION,
    RisingOptions,
    task_of,
    try_numbers,
)


def prepare(*_: object) -> None:
    from scnd_cli.problems.location_inventory.descent import warm_up

    warm_up()


def solve(network: InventoryNetwork, options: RisingOptions, context: Context) -> None:
    from scnd_cli.problems.location_inventory.paper.constructing import Construction

    task = task_of(network, context)
    construction = Construction(task)
    try_numbers(task, lambda _: construction.grow(), options.max_sites)


METHOD = Method(
    "Adds a site at a time, with reallocation and interchange",
    solve,
    RisingOptions,
    ITERATION,
    prepare,
    kind="heuristic",
)
