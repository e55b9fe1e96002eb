"""Makes a problem's `best` of the location search."""

from collections.abc import Callable
from typing import Any, Literal

from pydantic import Field

from scnd_cli.core.method import Context, Method
from scnd_cli.core.options import Options
from scnd_cli.core.problem import Solution
from scnd_cli.families.location.data import Network
from scnd_cli.families.location.design import Design
from scnd_cli.families.location.search.arrays import Data, Tier
from scnd_cli.families.network.facility_options import FacilityOptions
from scnd_cli.families.network.levels import Levels
from scnd_cli.solving.mip.request import highs_version

Translation = tuple[Data, Callable[[Design], Solution]]


class BestOptions(Options):
    solver: Literal["highs"] = Field(
        "highs", description="used only if our search finds no solution"
    )


def site_tier(network: Network, options: Levels) -> Tier:
    """The sites with these options, which may be the network's levels or stand for them."""
    menu = FacilityOptions.of(
        options.owner,
        capacity=options.capacity.clip(max=network.demand.sum()),
        fixed=options.fixed_cost,
        unit=options.unit_cost,
        may_open=network.buildable,
        must_open=network.forced_open,
        count=network.open_sites,
    )
    return Tier(network.unit_cost, menu)


def best_method(translate: Callable[[Any, Context], Translation]) -> Method:
    """`translate` gives the search its data, and the way to write its designs as solutions.

    The search is imported late, so that planning and listing do not wait for numba.
    """

    def prepare(*_: object) -> None:
        from scnd_cli.families.location.search import (
            engine,  # noqa: F401
            warm_up,
        )

        warm_up.warm_up()

    def solve(network: Any, _: BestOptions, context: Context) -> None:
        from scnd_cli.families.location.search.engine import Search

        Search(*translate(network, context), context).run()

    summary = "Lagrangian branch and bound; the default"
    return Method(summary, solve, BestOptions, "nodes", prepare, versions=highs_version)
