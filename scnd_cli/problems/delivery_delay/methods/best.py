"""Branch and bound on a Lagrangian bound, with dives and annealing for solutions.

The search is imported late, so that planning and listing do not wait for numba.
"""

from typing import Literal

from pydantic import Field

from scnd_cli.core.method import Context, Method
from scnd_cli.core.options import Options
from scnd_cli.problems.delivery_delay.feasibility import refuse_infeasible
from scnd_cli.problems.delivery_delay.instance import DelayNetwork
from scnd_cli.solving.mip.request import highs_version


class BestOptions(Options):
    solver: Literal["highs"] = Field(
        "highs", description="for the nodes that our bound leaves open"
    )


def prepare(*_: object) -> None:
    from scnd_cli.problems.delivery_delay.search import engine, warm_up  # noqa: F401

    warm_up.warm_up()


def solve(network: DelayNetwork, _: BestOptions, context: Context) -> None:
    from scnd_cli.problems.delivery_delay.search.engine import search

    refuse_infeasible(network)
    search(network, context)


_SUMMARY = "Lagrangian branch and bound, with annealing; the default"
METHOD = Method(_SUMMARY, solve, BestOptions, "nodes", prepare, versions=highs_version)
