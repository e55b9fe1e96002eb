"""Branch and bound on the Lagrangian relaxation of the demand constraints.

With a price p_i for each unit that customer i receives, and c_ji, f_jt, v_jt and b_jt as in
`milp`, level t of site j is a knapsack:

    value_jt = f_jt + min { sum_i d_i (c_ji + v_jt - p_i) y_i : sum_i d_i y_i <= b_jt }

with y in [0, 1], or binary under single sourcing. Whatever the prices, no solution costs less than
sum d_i p_i plus the least total value of a choice of levels that covers demand.
"""

from typing import Literal

from pydantic import Field

from scnd_cli.core.method import Context, Method
from scnd_cli.core.options import Options
from scnd_cli.problems.facility_location.feasibility import refuse_infeasible
from scnd_cli.problems.facility_location.instance import Network
from scnd_cli.solving.mip import highs_version


class BestOptions(Options):
    solver: Literal["highs"] = Field(
        "highs", description="used only if our search finds no solution"
    )


def prepare(_network: Network, _options: BestOptions) -> None:
    from scnd_cli.problems.facility_location.search import engine, warm_up  # noqa: F401

    warm_up.warm_up()


def solve(network: Network, _: BestOptions, context: Context) -> None:
    # Imported here, so that planning and listing do not wait for numba.
    from scnd_cli.problems.facility_location.search.engine import Search

    refuse_infeasible(network)
    Search(network, context).run()


METHOD = Method(
    "Lagrangian branch and bound; the default",
    solve,
    BestOptions,
    iteration="nodes",
    prepare=prepare,
    versions=highs_version,
)
