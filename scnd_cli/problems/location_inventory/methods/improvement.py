"""The improvement algorithm of section 4.1, from p-median clusters or from random ones."""

from functools import partial
from typing import Literal

from pydantic import Field

from scnd_cli.core.method import Context, Method
from scnd_cli.problems.location_inventory.instance import InventoryNetwork
from scnd_cli.problems.location_inventory.paper.rising import (
    ITERATION,
    RisingOptions,
    task_of,
    try_numbers,
)


class ImprovementOptions(RisingOptions):
    start: Literal["p-median", "random"] = Field("p-median", description="of the clusters")
    restarts: int = Field(50, ge=1, le=10**9, description="random starts for each number of sites")


def prepare(_: object, options: ImprovementOptions) -> None:
    from scnd_cli.problems.location_inventory.paper import improving
    from scnd_cli.problems.location_inventory.search import engine

    improving.warm_up()
    if options.start == "p-median":
        engine.warm_up()


def solve(network: InventoryNetwork, options: ImprovementOptions, context: Context) -> None:
    from scnd_cli.problems.location_inventory.paper.improving import from_median, from_random

    task = task_of(network, context)
    if options.start == "p-median":
        attempt = partial(from_median, task)
    else:
        attempt = partial(from_random, task, options.restarts)
    try_numbers(task, attempt, options.max_sites, first=network.open_sites or 1)


METHOD = Method(
    "Clusters, improved by removals and exchanges",
    solve,
    ImprovementOptions,
    ITERATION,
    prepare,
    kind="heuristic",
)
