"""The demand that a design cannot serve, for the problems with one demand for each customer."""

import numpy as np

from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution
from scnd_cli.families.network.bottlenecks import bottlenecks
from scnd_cli.families.network.lanes import Lanes


def capacity_shortfall(instance: Instance, design: Solution) -> float:
    """What its capacities and lanes leave unserved if flows may split; 0 if that is not known."""
    network = instance.network()
    lanes, stats = (
        getattr(network, "outbound", None),
        instance.problem.verify(network, design).stats,
    )
    if not isinstance(lanes, Lanes) or "sites" not in stats:
        return 0.0
    built = {row["site"]: row.get("capacity", np.inf) for row in stats["sites"]}
    capacity = np.array([built.get(site, 0.0) for site in network.sites], dtype=float)
    supply = sum(row.get("capacity", np.inf) for row in stats.get("suppliers") or [{}])
    usable, everywhere = lanes.allowed & (capacity > 0)[:, None], np.ones((1, len(capacity)), bool)
    regions = bottlenecks(network.demand, usable, capacity, np.array([float(supply)]), everywhere)
    return sum(region.need - region.most for region in regions)
