"""Lagrangian branch and bound on the lines of the price steps, with annealing. See `search/`.

The search is imported late, so that planning and listing do not wait for numba.
"""

import numpy as np

from scnd_cli.core.method import Context, Method
from scnd_cli.core.options import Options
from scnd_cli.problems.quantity_discount.feasibility import refuse_infeasible
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork


def prepare(*_: object) -> None:
    from scnd_cli.problems.quantity_discount.search.warm_up import warm_up

    warm_up()


def solve(network: DiscountNetwork, _: Options, context: Context) -> None:
    from scnd_cli.problems.quantity_discount.search.engine import Search

    refuse_infeasible(network)
    if network.customers:
        Search(network, context).run()
    else:  # Only the sites that are forced open cost anything.
        sites = [
            {"site": network.sites[j], "period": 1} for j in np.flatnonzero(network.forced_open)
        ]
        context.prove(context.offer({"sites": sites, "outbound": [], "inbound": []}))


_SUMMARY = "Lagrangian branch and bound, with annealing; the default"
METHOD = Method(_SUMMARY, solve, Options, "nodes", prepare)
