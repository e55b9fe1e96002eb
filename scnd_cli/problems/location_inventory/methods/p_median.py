"""The sequential baseline: place sites on outbound cost alone, then pay for everything else."""

from pydantic import Field

from scnd_cli.core.method import Context, Method
from scnd_cli.core.options import Options
from scnd_cli.problems.location_inventory.instance import InventoryNetwork
from scnd_cli.problems.location_inventory.paper.rising import ITERATION, task_of, try_numbers


class MedianOptions(Options):
    max_sites: int = Field(15, ge=1, le=10**9, description="try every number up to this")
    recentre: bool = Field(
        False, description="move each cluster's site to its cheapest, as the thesis's figures do"
    )


def prepare(*_: object) -> None:
    from scnd_cli.problems.location_inventory import descent
    from scnd_cli.problems.location_inventory.search import engine

    engine.warm_up()
    descent.warm_up()


def solve(network: InventoryNetwork, options: MedianOptions, context: Context) -> None:
    from scnd_cli.problems.location_inventory.descent import Descent
    from scnd_cli.problems.location_inventory.paper.medians import p_median

    task = task_of(network, context)
    descent = Descent(task.model, context.check_clock)

    def attempt(count: int) -> tuple[float, float]:
        medians = p_median(task, count)
        plan = descent.recentred(medians) if options.recentre else medians
        task.offer(plan)
        return descent.cost(medians), descent.cost(plan)

    try_numbers(task, attempt, options.max_sites, first=network.open_sites or 1)


METHOD = Method(
    "The cheapest of the p-median designs",
    solve,
    MedianOptions,
    ITERATION,
    prepare,
    kind="heuristic",
)
