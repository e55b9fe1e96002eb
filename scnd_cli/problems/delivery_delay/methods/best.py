"""Branch and bound on a Lagrangian bound, with dives and annealing for solutions.

The search is imported late, so that planning and listing do not wait for numba.
"""

from typing import Any, Literal

from pydantic import Field

from scnd_cli.core.method import Context, Method, Toy
from scnd_cli.core.options import Options
from scnd_cli.problems.delivery_delay.feasibility import refuse_infeasible
from scnd_cli.problems.delivery_delay.instance import DelayNetwork
from scnd_cli.solving.mip.request import highs_version


class BestOptions(Options):
    """The options of `best`."""

    solver: Literal["highs"] = Field(
        "highs", description="for the nodes that our bound leaves open"
    )


def solve(network: DelayNetwork, _: BestOptions, context: Context, settings: Any = None) -> None:
    from scnd_cli.problems.delivery_delay.search.engine import search

    refuse_infeasible(network)
    search(network, context, settings)


_SUMMARY = "Lagrangian branch and bound, with annealing; the default"
_TOY = Toy("azad", {"customers": 6, "sites": 3, "suppliers": 2})
METHOD = Method(_SUMMARY, solve, BestOptions, "nodes", versions=highs_version, toys=(_TOY,))
