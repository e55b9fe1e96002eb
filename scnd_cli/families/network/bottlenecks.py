"""Proofs that demand cannot be met, from minimum cuts and from counting large customers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR

_UNITS = 2**30  # Total demand in the flow network, whose capacities are 32-bit integers.
_UNLIMITED = 2**31 - 1
_FIRST_LANES = 16  # Per customer. The others join only where these do not suffice.
_MOST_SIZES = 10**7  # Of customers times capacities, that the count of a packing looks at.


@dataclass(frozen=True)
class Bottleneck:
    """Customers that need more than the sites and suppliers which all their goods pass can give."""

    customers: Ints
    sites: Bools
    suppliers: Bools
    need: float
    most: float


def bottlenecks(
    demand: Floats, lanes: Bools, capacity: Floats, supply: Floats, inbound: Bools
) -> list[Bottleneck]:
    """The separate regions that are short, the worst first.

    `lanes` are by site and customer, and `inbound` by supplier and site. A maximum flow in
    rounded numbers only proposes the regions: each is added up again from the data.
    """
    serving = lanes.any(axis=1)
    ample = inbound[:, serving].all(axis=1) @ np.minimum(supply, demand.sum()) >= demand.sum()
    if ample and _reaches_ample_capacity(demand, lanes, capacity):
        return []
    found = []
    for customers, passed in _regions(demand, lanes, capacity, supply, inbound):
        near = lanes[:, customers].any(axis=1)
        sites, suppliers = near & ~passed, np.asarray(inbound[:, near & passed].any(axis=1))
        need, most = demand[customers].sum(), capacity[sites].sum() + supply[suppliers].sum()
        if need > most * CAPACITY_FACTOR:
            found.append(Bottleneck(customers, sites, suppliers, float(need), float(most)))
    return sorted(found, key=lambda one: one.most - one.need)


def _reaches_ample_capacity(demand: Floats, lanes: Bools, capacity: Floats) -> bool:
    """Whether each customer reaches room for all demand, as in most networks."""
    capacities = np.broadcast_to(capacity[:, None], lanes.shape)
    return bool((capacities.sum(axis=0, where=lanes) >= demand.sum()).all())


def _regions(
    demand: Floats, lanes: Bools, capacity: Floats, supply: Floats, inbound: Bools
) -> Iterator[tuple[Ints, Bools]]:
    """The customers of each part of a minimum cut, and the sites at which it does not stop."""
    from scipy.sparse.csgraph import connected_components

    used = _some_lanes(lanes)
    while True:
        reached = _source_side(_graph(demand, used, capacity, supply, inbound))
        unmet = reached[: len(demand)]
        untried = lanes & unmet & ~used[:, unmet].any(axis=1, keepdims=True)
        if not untried.any():
            break
        used |= _some_lanes(untried)
    graph = _graph(demand, lanes & unmet, capacity, supply, inbound)
    inner = np.flatnonzero(reached[:-2])
    region = connected_components(graph[inner][:, inner], directed=False)[1]
    customers = np.flatnonzero(unmet)
    region = region[: len(customers)]
    for number in np.unique(region):
        yield customers[region == number], reached[len(demand) + len(capacity) :][: len(capacity)]


def _some_lanes(lanes: Bools) -> Bools:
    """A few of each customer's lanes, spread over its sites."""
    stride = np.maximum(1, lanes.sum(axis=0) // _FIRST_LANES)
    turn, kept = np.arange(lanes.shape[1]), np.zeros_like(lanes)
    for site, own in enumerate(lanes):
        kept[site] = own & (turn % stride == 0)
        turn += own
    return kept


def _graph(demand: Floats, lanes: Bools, capacity: Floats, supply: Floats, inbound: Bools) -> Any:
    """Orders flow from a source to customers, into and out of sites, to suppliers and a sink."""
    from scipy.sparse import csr_array

    def units(capacity: Floats) -> Floats:
        return np.ceil(np.minimum(capacity / demand.sum(), 1.5) * _UNITS)  # type: ignore[no-any-return]

    ends = np.cumsum([len(demand), len(capacity), len(capacity), len(supply), 1, 1])
    customers, inlets, outlets, suppliers, source, sink = np.split(np.arange(ends[-1]), ends[:-1])
    (site, customer), (supplier, supplied) = np.nonzero(lanes), np.nonzero(inbound)
    arcs: list[tuple[Any, ...]] = [
        (source, customers, np.floor(demand / demand.sum() * _UNITS)),
        (customers[customer], inlets[site], _UNLIMITED),
        (inlets, outlets, units(capacity)),
        (outlets[supplied], suppliers[supplier], _UNLIMITED),
        (suppliers, sink, units(supply)),
    ]
    parts = zip(*(np.broadcast_arrays(*arc) for arc in arcs), strict=True)
    tails, heads, capacities = (np.concatenate(part).astype(np.int32) for part in parts)
    return csr_array((capacities, (tails, heads)), shape=(ends[-1], ends[-1]))


def _source_side(graph: Any) -> Bools:
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    source, sink = graph.shape[0] - 2, graph.shape[0] - 1
    spare = (graph - maximum_flow(graph, source, sink).flow) > 0
    reached = np.zeros(graph.shape[0], dtype=bool)
    reached[breadth_first_order(spare, source, return_predecessors=False)] = True
    return reached


def packing_shortage(
    demand: Floats, capacity: Floats, count: Floats
) -> tuple[Bools, float, int] | None:
    """Large customers that cannot all be packed whole into the sites or vehicles, if any.

    There are `count` bins of each `capacity`. Returns those customers, the least of their demands,
    and how many of them the bins can take at most.
    """
    held = (capacity > 0) & (count > 0)
    capacity, count = capacity[held], count[held]
    sizes, equals = np.unique(demand, return_counts=True)
    as_large = np.cumsum(equals[::-1])[::-1]
    stride = max(1, len(sizes) * len(capacity) // _MOST_SIZES)
    sizes, as_large = sizes[::stride], as_large[::stride]
    each = np.floor(capacity * CAPACITY_FACTOR / sizes[:, None])
    places = (each * np.where(each > 0, count, 0)).sum(axis=1)
    for worst in np.flatnonzero(as_large > places)[-1:]:
        return demand >= sizes[worst], float(sizes[worst]), int(places[worst])
    return None


def disjoint_customers(lanes: Bools) -> Ints:
    """Customers of which no two have a site in common, picked greedily."""
    picked, eligible = [], np.asarray(lanes.any(axis=0))
    for customer in np.argsort(lanes.sum(axis=0), kind="stable").tolist():
        if eligible[customer]:
            picked.append(customer)
            eligible &= ~lanes[lanes[:, customer]].any(axis=0)
    return np.sort(np.array(picked, dtype=np.int64))
