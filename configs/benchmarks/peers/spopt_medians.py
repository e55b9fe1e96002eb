"""spopt's p-median as a peer of `best`. It solves on HiGHS, and reports no bound."""

from typing import Any

import numpy as np
import pulp
from spopt.locate import PMedian

import scnd_cli as scnd


@scnd.method("facility-location", name="spopt", packages=["spopt", "pulp", "highspy"])
def spopt_medians(network: Any, _options: Any, context: scnd.Context) -> None:
    """spopt's PMedian"""
    levels, cost = network.levels, network.unit_cost
    plain = len(levels) == len(network.sites) and np.isinf(levels.capacity).all()
    free = not (levels.fixed_cost.any() or levels.unit_cost.any() or network.forced_open.any())
    if not (network.open_sites and plain and free and np.isfinite(cost).all()):
        raise scnd.NotApplicable("this peer is for the plain p-median")
    model = PMedian.from_cost_matrix(cost.T, network.demand, network.open_sites)
    context.built()
    context.check_clock()
    limits = context.limits
    solver = pulp.HiGHS(
        timeLimit=context.remaining, threads=limits.threads, gapRel=limits.gap_tolerance
    )
    try:
        model.solve(solver, results=False)
    except RuntimeError:  # It has no solution.
        context.check_clock()
        raise
    opened = [k for k, variable in enumerate(model.fac_vars) if (variable.value() or 0) > 0.5]
    if len(opened) == network.open_sites:  # PuLP can call a run that was cut short solved.
        nearest = np.array(opened)[cost[opened].argmin(axis=0)].tolist()
        pairs = zip(nearest, network.customers, strict=True)
        outbound = [{"site": network.sites[k], "customer": customer} for k, customer in pairs]
        context.offer({"sites": [{"site": network.sites[k]} for k in opened], "outbound": outbound})
    context.check_clock()
