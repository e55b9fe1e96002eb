"""The p-median problem, which the thesis too solves by Lagrangian relaxation."""

from typing import cast

import numpy as np

from scnd_cli.core.errors import OutOfTime
from scnd_cli.core.method import nested_context
from scnd_cli.problems.location_inventory.arrays import InventoryPlan, outbound_only
from scnd_cli.problems.location_inventory.paper.outer_loop import ThesisRun
from scnd_cli.problems.location_inventory.search.heuristics import assign
from scnd_cli.problems.location_inventory.search.node_solver import search
from scnd_cli.problems.location_inventory.search.settings import InventorySettings
from scnd_cli.solving.search.incumbent import Incumbent

_NODE_LIMIT = 200


def p_median(run: ThesisRun, count: int) -> InventoryPlan:
    """The `count` sites with the least outbound cost, each customer at its nearest."""
    data = outbound_only(run.network, run.data)._replace(open_sites=count)
    context = nested_context(run.context, run.context.check, iterations=_NODE_LIMIT)
    incumbent: Incumbent[InventoryPlan] = Incumbent(context, write=None)
    try:
        search(data, incumbent, InventorySettings())
    except OutOfTime:
        if incumbent.plan:
            run.offer(incumbent.plan)
        raise
    return assign(data, np.sort(cast(InventoryPlan, incumbent.plan).sites))
