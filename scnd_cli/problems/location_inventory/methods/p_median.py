"""The sequential baseline: place sites on outbound cost alone, then pay for everything else."""

from pydantic import Field

from scnd_cli.core.options import Options
from scnd_cli.problems.location_inventory.paper.outer_loop import (
    ThesisRun,
    thesis_method,
    try_site_counts,
)


class MedianOptions(Options):
    """The options of `p-median`."""

    max_sites: int = Field(15, ge=1, le=10**9, description="try every number up to this")
    recentre: bool = Field(
        False, description="move each cluster's site to its cheapest, as the thesis's figures do"
    )


def solve(run: ThesisRun, options: MedianOptions) -> None:
    from scnd_cli.problems.location_inventory.local_search import LocalSearch
    from scnd_cli.problems.location_inventory.paper.p_median import p_median

    search = LocalSearch(run.data, run.context.check_clock)

    def attempt(count: int) -> tuple[float, float]:
        medians = p_median(run, count)
        plan = search.recentred(medians) if options.recentre else medians
        run.offer(plan)
        return search.cost(medians), search.cost(plan)

    try_site_counts(run, attempt, options.max_sites, first=run.network.open_sites or 1)


METHOD = thesis_method("The cheapest of the p-median designs", solve, MedianOptions, recentre=True)
