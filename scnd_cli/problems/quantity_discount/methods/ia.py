"""The Iterative Algorithm of Emirhüseyinoğlu (2017), section 4.2.1.

SP2 opens sites and serves customers, at a price u per unit at each site. SP1 buys for the loads
that result, and gives new prices. A site that one SP2 leaves unused is gone for good.
"""

from pydantic import Field

from scnd_cli.problems.quantity_discount.paper.iterating import (
    IterativeOptions,
    IterativeRun,
    default_sizes,
    iterative_method,
)


class IaOptions(IterativeOptions):
    """The options of IA."""

    N: int | None = Field(None, ge=1, description="nearest sites per customer: 25 of 100, 7 of 25")


def steps(run: IterativeRun, options: IaOptions) -> None:
    sites = run.subproblems.usable
    nearest = options.N or default_sizes(len(sites))[0]
    while run.goes_on:
        sp2 = run.sp2_iteration(sites, nearest)
        run.complete(sp2)
        sites = sp2.used


METHOD = iterative_method("The thesis's Iterative Algorithm", steps, IaOptions)
