"""The customers of each site under single sourcing, kept so that one moves in constant time."""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.solving.kernels.jit import inlined_kernel


class Members(NamedTuple):
    """An assignment of customers to sites."""

    demand: Floats
    site: Ints
    load: Floats
    customers: Ints  # The first `size` of a site's row are its own.
    size: Ints
    slot: Ints  # Each customer's place in that row.


def make_members(site: Ints, demand: Floats, sites: int) -> Members:
    size, order = np.bincount(site, minlength=sites), np.argsort(site, kind="stable")
    slot = np.empty(len(site), np.int64)
    slot[order] = np.arange(len(site)) - np.repeat(np.cumsum(size) - size, size)
    customers = np.empty((sites, len(site)), np.int64)
    customers[site, slot] = np.arange(len(site))
    load = np.bincount(site, demand, sites).astype(float)
    return Members(demand, site.copy(), load, customers, size, slot)


@inlined_kernel
def move(members: Members, customer: int, target: int) -> None:
    source = members.site[customer]
    members.size[source] -= 1
    members.load[source] -= members.demand[customer]
    last, slot = members.customers[source, members.size[source]], members.slot[customer]
    members.customers[source, slot], members.slot[last] = last, slot
    members.site[customer], members.slot[customer] = target, members.size[target]
    members.customers[target, members.size[target]] = customer
    members.size[target] += 1
    members.load[target] += members.demand[customer]
