"""The method `best` of the problems that the location search solves."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, Literal

from pydantic import Field

from scnd_cli.core.method import Context, Method, Toy
from scnd_cli.core.options import Options
from scnd_cli.core.problem import Solution
from scnd_cli.families.location.data import Network
from scnd_cli.families.location.design import Design
from scnd_cli.families.location.search.arrays import LocationArrays, Tier
from scnd_cli.families.network.facility_options import FacilityOptions
from scnd_cli.families.network.levels import Levels
from scnd_cli.solving.mip.request import highs_version

# The search's arrays, and the ways to write its designs as solutions and to read them back.
Translation = tuple[LocationArrays, Callable[[Design], Solution], Callable[[Solution], Design]]


class BestOptions(Options):
    """The options of `best`."""

    solver: Literal["highs"] = Field(
        "highs", description="used only if our search finds no solution"
    )


def site_tier(network: Network, levels: Levels) -> Tier:
    """The sites with these levels as options. They may be the network's, or stand for them."""
    options = FacilityOptions.of(
        levels.owner,
        capacity=levels.capacity.clip(max=network.demand.sum()),
        fixed=levels.fixed_cost,
        unit=levels.unit_cost,
        may_open=network.buildable,
        must_open=network.forced_open,
        count=network.open_sites,
    )
    return Tier(network.lane_costs, options)


def best_method(
    translate: Callable[[Any, Context], Iterable[Translation]], *toys: Toy | Callable[[], None]
) -> Method:
    """`translate` gives one translation, or ever tighter ones to be searched in turn.

    The search is imported late, so that planning and listing do not wait for numba.
    """

    def solve(network: Any, _: BestOptions, context: Context, settings: Any = None) -> None:
        from scnd_cli.families.location.search.engine import search
        from scnd_cli.families.location.search.settings import LocationSettings

        counts: Counter[str] = Counter()
        for translation in translate(network, context):
            if not search(*translation, context, settings or LocationSettings(), counts):
                return

    summary = "Lagrangian branch and bound; the default"
    return Method(summary, solve, BestOptions, "nodes", versions=highs_version, toys=toys)
