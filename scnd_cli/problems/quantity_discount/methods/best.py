"""Lagrangian branch and bound on the lines of the price steps, with annealing. See `search/`.

The search is imported late, so that planning and listing do not wait for numba.
"""

import numpy as np

from scnd_cli.core.method import Context, Method, Toy
from scnd_cli.core.options import Options
from scnd_cli.problems.quantity_discount.design import write_sites
from scnd_cli.problems.quantity_discount.feasibility import refuse_infeasible
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork


def solve(network: DiscountNetwork, _: Options, context: Context) -> None:
    from scnd_cli.problems.quantity_discount.search.branch_and_bound import search
    from scnd_cli.problems.quantity_discount.search.settings import DiscountSettings

    refuse_infeasible(network)
    if network.customers:
        search(network, context, DiscountSettings())
    else:  # Only the sites that are forced open cost anything.
        sites = write_sites(network, np.where(network.forced_open, 0, network.periods))
        context.prove(context.offer({"sites": sites, "outbound": [], "inbound": []}))


_SUMMARY = "Lagrangian branch and bound, with annealing; the default"
_TOY = Toy("bass", {"customers": 12, "sites": 9, "suppliers": 2, "periods": 2, "seed": 0})
METHOD = Method(_SUMMARY, solve, Options, "nodes", toys=(_TOY,))
