"""The p-median problem, which the thesis too solves by Lagrangian relaxation."""

import numpy as np

from scnd_cli.core.errors import OutOfTime
from scnd_cli.problems.location_inventory.arrays import Plan, outbound_only
from scnd_cli.problems.location_inventory.paper.rising import Task
from scnd_cli.problems.location_inventory.search.engine import Search
from scnd_cli.problems.location_inventory.search.incumbent import assign

_MOST_NODES = 200


def p_median(task: Task, count: int) -> Plan:
    """The sites with the least outbound cost, each customer at its nearest."""
    model = outbound_only(task.network, task.model)._replace(open_sites=count)
    search = Search(model, task.context, lambda *_: None)
    try:
        for _ in search.bounds():
            if search.nodes >= _MOST_NODES:
                break
    except OutOfTime:
        if search.incumbent.cost < np.inf:
            task.offer(search.incumbent.plan)
        raise
    return assign(model, np.sort(search.incumbent.plan.sites))
