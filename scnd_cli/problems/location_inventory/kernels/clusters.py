"""The remove and exchange procedures of the improvement algorithm, its steps 2 to 4.

Each trial chooses a cluster's site anew. `remove` and `exchange` go through the pairs of a cluster
and a customer from position `start`, and return where to go on.
"""

import math
from typing import NamedTuple

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.location_inventory.arrays import NONE, InventoryData
from scnd_cli.problems.location_inventory.kernels.costs import IMPROVEMENT, SLICE, pool, stock_cost
from scnd_cli.solving.kernels.jit import kernel


class Clusters(NamedTuple):
    """A partition of the customers, with each cluster's site, cost and sums."""

    label: Ints  # The cluster of each customer.
    own_site: Ints  # The site that each customer is, or NONE.
    members: Ints  # By cluster, its customers and then NONE.
    site: Ints
    cost: Floats
    pooled: Floats
    shipping: Floats  # By cluster and site.
    trial_moments: Floats


@kernel
def _single_facility(
    data: InventoryData, clusters: Clusters, cluster: int, leaving: int, joining: int, limit: float
) -> tuple[float, int]:
    """The least cost and its site, with a customer less or more. Infinite if not under `limit`."""
    moments = clusters.trial_moments
    for t in range(len(moments)):
        moments[t] = clusters.pooled[cluster, t]
        moments[t] -= data.moments[leaving, t] if leaving >= 0 else 0.0
        moments[t] += data.moments[joining, t] if joining >= 0 else 0.0
    best, least = NONE, math.inf
    for member in clusters.members[cluster]:
        i = joining if member == NONE else member
        if i not in (NONE, leaving) and clusters.own_site[i] != NONE:
            j = clusters.own_site[i]
            cost = data.fixed_cost[j] + clusters.shipping[cluster, j]
            cost -= data.lane_cost[j, leaving] if leaving >= 0 else 0.0
            cost += data.lane_cost[j, joining] if joining >= 0 else 0.0
            if cost < limit:
                cost += stock_cost(data, j, moments)
                if cost < limit:
                    best, least, limit = j, cost, cost
        if member == NONE:
            break
    return least, best


@kernel
def locate_site(data: InventoryData, clusters: Clusters, cluster: int) -> int:
    """Step 2, from the labels alone. Returns the number of steps that it took."""
    pool(data, clusters.label, cluster, clusters.pooled[cluster])
    members, count = clusters.members[cluster], 0
    clusters.shipping[cluster, :] = 0.0
    for i in range(len(clusters.label)):
        if clusters.label[i] == cluster:
            members[count] = i
            count += 1
            for j in range(len(data.fixed_cost)):
                clusters.shipping[cluster, j] += data.lane_cost[j, i]
    members[count] = NONE
    cost, site = _single_facility(data, clusters, cluster, NONE, NONE, math.inf)
    clusters.cost[cluster], clusters.site[cluster] = cost, site
    return count * len(data.fixed_cost)


@kernel
def remove(data: InventoryData, clusters: Clusters, start: int) -> int:
    """Step 3: each customer moves to the first other cluster that lowers the cost."""
    customers, count, steps = len(clusters.label), len(clusters.cost), 0
    for position in range(start, count * customers):
        own, i = position // customers, position % customers
        if steps > SLICE:
            return position
        if clusters.label[i] != own:
            continue
        steps += customers * len(clusters.trial_moments)
        rest = _single_facility(data, clusters, own, i, NONE, math.inf)[0]
        for other in range(count):
            limit = IMPROVEMENT * (clusters.cost[own] + clusters.cost[other]) - rest
            if other != own and _single_facility(data, clusters, other, NONE, i, limit)[0] < limit:
                clusters.label[i] = other
                steps += locate_site(data, clusters, own) + locate_site(data, clusters, other)
                break
    return count * customers


@kernel
def _best_partner(data: InventoryData, clusters: Clusters, mover: int) -> int:
    own, best, saving = clusters.label[mover], NONE, 0.0
    for other in range(len(clusters.cost)):
        for partner in clusters.members[other]:
            if partner == NONE or other == own:
                break
            now = IMPROVEMENT * (clusters.cost[own] + clusters.cost[other])
            there = _single_facility(data, clusters, other, partner, mover, now - saving)[0]
            here = _single_facility(data, clusters, own, mover, partner, now - saving - there)[0]
            if here < math.inf:
                best, saving = partner, now - here - there
    return best


@kernel
def exchange(data: InventoryData, clusters: Clusters, start: int) -> int:
    """Step 4: each customer changes clusters with the partner that lowers the cost most."""
    customers, count, steps = len(clusters.label), len(clusters.cost), 0
    for position in range(start, count * customers):
        own, i = position // customers, position % customers
        if steps > SLICE:
            return position
        if clusters.label[i] != own:
            continue
        steps += customers * customers
        partner = _best_partner(data, clusters, i)
        if partner != NONE:
            other = clusters.label[partner]
            clusters.label[i], clusters.label[partner] = other, own
            steps += locate_site(data, clusters, own) + locate_site(data, clusters, other)
    return count * customers
