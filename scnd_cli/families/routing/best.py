"""Makes a routing problem's `best` and `bound` of the routing search."""

from typing import Any, Literal

from pydantic import Field

from scnd_cli.core.method import Context, Method
from scnd_cli.core.options import Options
from scnd_cli.families.routing.translation import Translate
from scnd_cli.solving.mip.request import highs_version


class _SearchOptions(Options):
    solver: Literal["highs"] = Field("highs", description="for the programmes over routes")


def search_method(translate: Translate, *, bound_only: bool = False) -> Method:
    """The search is imported late, so that planning and listing do not wait for numba."""

    def prepare(*_: object) -> None:
        from scnd_cli.families.routing.search.engine import warm_up

        warm_up()

    def solve(network: Any, _: object, context: Context) -> None:
        from scnd_cli.families.routing.search.engine import Search

        translation = translate(network)
        data, start = translation.data, context.solution
        if bound_only and not data.size:
            context.prove(data.constant)
        elif not translation.settle_without_demand(context):
            search = Search(data, context, None if bound_only else translation.write)
            (search.bound if bound_only else search.solve)(translation.read(start) if start else [])

    summary = (
        "only a lower bound, by branch, cut and price"
        if bound_only
        else "ruin and recreate, with branch, cut and price for the bound; the default"
    )
    unit = "steps of ruin and recreate, and 1,000 for a round of pricing"
    return Method(
        summary,
        solve,
        _SearchOptions,
        unit,
        prepare,
        versions=highs_version,
        kind="bound" if bound_only else "exact",
    )
