"""A heuristic as a plug-in."""

import numpy as np

import scnd_cli as scnd


@scnd.method("facility-location", options={"starts": 200})
def greedy(network, options, context):
    """Send each customer to the site that adds the least cost, in many random orders."""
    levels = network.levels
    for _ in range(options.starts):
        context.check_clock()
        load, built, outbound = np.zeros(len(network.sites)), {}, []
        for customer in context.rng.permutation(len(network.customers)):
            demand, site_of = network.demand[customer], levels.owner
            paid = np.array([levels.fixed_cost[built[s]] if s in built else 0 for s in site_of])
            extra = levels.fixed_cost - paid + demand * network.unit_cost[site_of, customer]
            extra[load[site_of] + demand > levels.capacity] = np.inf
            level = extra.argmin()
            built[site_of[level]] = level
            load[site_of[level]] += demand
            outbound.append(
                {"site": network.sites[site_of[level]], "customer": network.customers[customer]}
            )
        sites = [{"site": network.sites[s], "level": levels.name[k]} for s, k in built.items()]
        if context.check(solution := {"sites": sites, "outbound": outbound}).feasible:
            context.offer(solution)
