"""A PuLP formulation as a plug-in."""

from pulp import lpSum

import scnd_cli as scnd


@scnd.formulation("facility-location")
def compact(network, options, lp):
    """A flow from each level of a site to each customer."""
    if network.single_source or network.open_sites is not None or network.forced_open.any():
        raise scnd.NotApplicable("this model has no side constraints")
    levels, demand = network.levels, network.demand.tolist()
    cost = (network.unit_cost[levels.owner] + levels.unit_cost[:, None]).tolist()
    rows, customers = range(len(levels)), range(len(demand))
    lanes = [(k, c) for k in rows for c in customers if cost[k][c] < float("inf")]
    built = [lp.add_variable(f"built_{k}", cat="Binary") for k in rows]
    share = {(k, c): lp.add_variable(f"share_{k}_{c}", 0, 1) for k, c in lanes}
    lp += lpSum(f * built[k] for k, f in enumerate(levels.fixed_cost.tolist())) + lpSum(
        demand[c] * cost[k][c] * share[k, c] for k, c in lanes
    )
    for c in customers:
        lp += lpSum(share.get((k, c), 0) for k in rows) == 1
    for k, capacity in enumerate(network.capacity.tolist()):
        lp += lpSum(demand[c] * share.get((k, c), 0) for c in customers) <= capacity * built[k]
    for site in set(levels.owner):
        lp += lpSum(built[k] for k in levels.of(site)) <= 1

    site = [network.sites[owner] for owner in levels.owner]
    return lambda value: {
        "sites": [{"site": site[k], "level": levels.name[k]} for k in rows if value(built[k])],
        "outbound": [
            {"site": site[k], "customer": network.customers[c], "share": value(share[k, c])}
            for k, c in lanes
            if value(built[k]) and value(share[k, c])
        ],
    }
