"""Steps 2 to 4 of the improvement algorithm, which choose a cluster's site anew at every trial.

`remove` and `exchange` go through the pairs of a cluster and a customer from position `start`, and
return where to go on.
"""

import math
from typing import NamedTuple

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.problems.location_inventory.arrays import NONE, Model
from scnd_cli.problems.location_inventory.kernels.costs import GAIN, SLICE, pool, stock_cost
from scnd_cli.solving.kernels.jit import kernel


class Clusters(NamedTuple):
    label: Ints  # The cluster of each customer.
    own_site: Ints  # The site that each customer is, or NONE.
    members: Ints  # By cluster, its customers and then NONE.
    site: Ints
    cost: Floats
    pooled: Floats
    shipping: Floats  # By cluster and site.
    trial_sizes: Floats


@kernel
def _single_facility(
    model: Model, clusters: Clusters, cluster: int, leaving: int, joining: int, limit: float
) -> tuple[float, int]:
    """The least cost and its site, with a customer less or more. Infinite if not under `limit`."""
    sizes = clusters.trial_sizes
    for t in range(len(sizes)):
        sizes[t] = clusters.pooled[cluster, t] - (model.size[leaving, t] if leaving >= 0 else 0.0)
        sizes[t] += model.size[joining, t] if joining >= 0 else 0.0
    best, least = NONE, math.inf
    for member in clusters.members[cluster]:
        i = joining if member == NONE else member
        if i not in (NONE, leaving) and clusters.own_site[i] != NONE:
            j = clusters.own_site[i]
            cost = model.fixed[j] + clusters.shipping[cluster, j]
            cost -= model.lane[j, leaving] if leaving >= 0 else 0.0
            cost += model.lane[j, joining] if joining >= 0 else 0.0
            if cost < limit:
                cost += stock_cost(model, j, sizes)
                if cost < limit:
                    best, least, limit = j, cost, cost
        if member == NONE:
            break
    return least, best


@kernel
def settle(model: Model, clusters: Clusters, cluster: int) -> int:
    """Step 2, from the labels alone. Returns the number of steps that it took."""
    pool(model, clusters.label, cluster, clusters.pooled[cluster])
    members, count = clusters.members[cluster], 0
    for j in range(len(model.fixed)):
        clusters.shipping[cluster, j] = 0.0
    for i in range(len(clusters.label)):
        if clusters.label[i] == cluster:
            members[count] = i
            count += 1
            for j in range(len(model.fixed)):
                clusters.shipping[cluster, j] += model.lane[j, i]
    members[count] = NONE
    cost, site = _single_facility(model, clusters, cluster, NONE, NONE, math.inf)
    clusters.cost[cluster], clusters.site[cluster] = cost, site
    return count * len(model.fixed)


@kernel
def remove(model: Model, clusters: Clusters, start: int) -> int:
    """Step 3: each customer moves to the first other cluster that lowers the cost."""
    customers, count, steps = len(clusters.label), len(clusters.cost), 0
    for position in range(start, count * customers):
        own, i = position // customers, position % customers
        if steps > SLICE:
            return position
        if clusters.label[i] != own:
            continue
        steps += customers * len(clusters.trial_sizes)
        rest = _single_facility(model, clusters, own, i, NONE, math.inf)[0]
        for other in range(count):
            limit = GAIN * (clusters.cost[own] + clusters.cost[other]) - rest
            if other != own and _single_facility(model, clusters, other, NONE, i, limit)[0] < limit:
                clusters.label[i] = other
                steps += settle(model, clusters, own) + settle(model, clusters, other)
                break
    return count * customers


@kernel
def _best_partner(model: Model, clusters: Clusters, i: int) -> int:
    own, best, saving = clusters.label[i], NONE, 0.0
    for other in range(len(clusters.cost)):
        for partner in clusters.members[other]:
            if partner == NONE or other == own:
                break
            now = GAIN * (clusters.cost[own] + clusters.cost[other])
            there = _single_facility(model, clusters, other, partner, i, now - saving)[0]
            here = _single_facility(model, clusters, own, i, partner, now - saving - there)[0]
            if here < math.inf:
                best, saving = partner, now - here - there
    return best


@kernel
def exchange(model: Model, clusters: Clusters, start: int) -> int:
    """Step 4: each customer changes clusters with the partner that lowers the cost most."""
    customers, count, steps = len(clusters.label), len(clusters.cost), 0
    for position in range(start, count * customers):
        own, i = position // customers, position % customers
        if steps > SLICE:
            return position
        if clusters.label[i] != own:
            continue
        steps += customers * customers
        partner = _best_partner(model, clusters, i)
        if partner != NONE:
            other = clusters.label[partner]
            clusters.label[i], clusters.label[partner] = other, own
            steps += settle(model, clusters, own) + settle(model, clusters, other)
    return count * customers
