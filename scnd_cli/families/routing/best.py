"""The methods `best` and `bound` of a routing problem, which run the routing search."""

from typing import Any, Literal

from pydantic import Field

from scnd_cli.core.method import Context, Method, Toy
from scnd_cli.core.options import Options
from scnd_cli.families.routing.legs import ComputedLegs
from scnd_cli.families.routing.search.settings import RoutingSettings
from scnd_cli.families.routing.state import SearchState
from scnd_cli.families.routing.translation import Translate, Translation, with_translation
from scnd_cli.solving.mip.request import highs_version

_DEFAULTS = RoutingSettings()


class _SearchOptions(Options):
    """The options of `best` and `bound`."""

    solver: Literal["highs"] = Field("highs", description="for the programmes over routes")


class _BestOptions(_SearchOptions):
    """The options of `best`."""

    bound_share: float | None = Field(
        None,
        ge=0,
        le=0.9,
        description="of the time, for the bound; 0 only searches; by default 0.25 to 0.5",
    )


def _load_q_route_kernels() -> None:
    from scnd_cli.families.routing.search.q_routes import load_kernels

    load_kernels()


def search_method(
    translate: Translate,
    toy: Toy,
    settings: RoutingSettings = _DEFAULTS,
    *,
    bound_only: bool = False,
    with_stock: bool = True,
) -> Method:
    """The search is imported late, so that planning and listing do not wait for numba."""

    def run(translation: Translation[Any], options: _BestOptions, context: Context) -> None:
        from scnd_cli.families.routing.search.engine import RoutingSearch
        from scnd_cli.families.routing.search.large.engine import LargeSearch

        write = None if bound_only else translation.write
        state = SearchState(translation.data, context, write, translation.read)
        large = isinstance(state.data.legs, ComputedLegs)
        search = (LargeSearch if large else RoutingSearch)(state, settings)
        if bound_only:
            search.bound()
        else:
            search.solve(options.bound_share)

    summary = (
        "only a lower bound, by branch, cut and price"
        if bound_only
        else "ruin and recreate, with branch, cut and price for the bound; the default"
    )
    unit = "steps of ruin and recreate, and 1,000 for a round of pricing"
    return Method(
        summary,
        with_translation(translate, run, bound_only=bound_only),
        _SearchOptions if bound_only else _BestOptions,
        unit,
        toys=(toy,) if with_stock else (toy, _load_q_route_kernels),
        versions=highs_version,
        kind="bound" if bound_only else "exact",
    )
