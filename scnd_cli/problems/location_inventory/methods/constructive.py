"""The constructive algorithm of section 4.2, after Whitaker (1985)."""

from scnd_cli.problems.location_inventory.paper.outer_loop import (
    SiteCountOptions,
    ThesisRun,
    thesis_method,
    try_site_counts,
)


def solve(run: ThesisRun, options: SiteCountOptions) -> None:
    from scnd_cli.problems.location_inventory.paper.constructive import Construction

    construction = Construction(run)
    try_site_counts(run, lambda _: construction.grow(), options.max_sites)


METHOD = thesis_method(
    "Adds a site at a time, with reallocation and interchange", solve, SiteCountOptions
)
