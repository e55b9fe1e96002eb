"""The improvement algorithm of section 4.1, from p-median clusters or from random ones."""

from functools import partial
from typing import Literal

from pydantic import Field

from scnd_cli.problems.location_inventory.paper.outer_loop import (
    SiteCountOptions,
    ThesisRun,
    thesis_method,
    try_site_counts,
)


class ImprovementOptions(SiteCountOptions):
    """The options of `improvement`."""

    start: Literal["p-median", "random"] = Field("p-median", description="of the clusters")
    restarts: int = Field(50, ge=1, le=10**9, description="random starts for each number of sites")


def solve(run: ThesisRun, options: ImprovementOptions) -> None:
    from scnd_cli.problems.location_inventory.paper.improvement import from_median, from_random

    if options.start == "p-median":
        attempt = partial(from_median, run)
    else:
        attempt = partial(from_random, run, options.restarts)
    try_site_counts(run, attempt, options.max_sites, first=run.network.open_sites or 1)


METHOD = thesis_method("Clusters, improved by removals and exchanges", solve, ImprovementOptions)
