"""Proofs that the customers do not fit into the vehicles or the depots, which need no search."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.tables import Bools, Floats
from scnd_cli.families.network.bottlenecks import packing_shortage
from scnd_cli.families.network.facility_options import ROUNDING
from scnd_cli.families.network.reasons import (
    PlaceNames,
    obstacles,
    refuse,
    short,
    shortfall,
    too_large,
    too_many_large,
)
from scnd_cli.families.routing.data import RoutingNetwork


@dataclass(frozen=True)
class Holders:
    """Vehicles or depots, `count` of each capacity, and the words for them."""

    capacity: Floats
    count: Floats
    none: str
    largest: str
    all: str
    unit: str = ""  # What to have more of, where they are all alike.
    remark: str = ""


def usable(capacity: Floats, demand: Floats) -> Floats:
    """No more than all demand, and a multiple of whatever divides every demand."""
    capacity = capacity.clip(max=demand.sum())
    if len(demand) and (demand == demand.round()).all():
        step = float(np.gcd.reduce(demand.astype(np.int64)))
        capacity = np.floor(capacity * ROUNDING / step) * step
    return capacity * ROUNDING


def depots(network: RoutingNetwork, room: Floats, barred: Mapping[str, Bools]) -> Holders:
    """`barred` holds the sites that cannot serve, under the words that say why."""
    barred = {"forced closed": network.forced_closed, **barred, "without room": room <= 0}
    shut = np.logical_or.reduce(list(barred.values()))
    return Holders(
        room[~shut],
        np.ones(np.count_nonzero(~shut)),
        none="no site may open that has room for goods and a way to get them",
        largest="the capacity of the largest site that may open",
        all="the sites that may open",
        remark=obstacles(PlaceNames.of("site", network.sites, network.site_names), barred, shut),
    )


def refuse_infeasible(network: RoutingNetwork, *tiers: Holders) -> None:
    """Raise Infeasible if a single demand or a total shows that there is no solution."""
    if network.customers:
        refuse(reason + tier.remark for tier in tiers for reason in _reasons(network, tier))


def screen(network: RoutingNetwork, *tiers: Holders) -> str:
    """Count the places for large customers too. Returns where else the cause could lie."""
    refuse_infeasible(network, *tiers)
    refuse(reason + tier.remark for tier in tiers for reason in _packing(network, tier))
    return "no total was found short, so look at the rule that one route serves all of a customer"


def _customers(network: RoutingNetwork) -> PlaceNames:
    return PlaceNames("customer", network.customers, network.customer_names)


def _reasons(network: RoutingNetwork, tier: Holders) -> Iterator[str]:
    demand = network.demand
    if not tier.count.any():
        yield f"there is demand, but {tier.none}"
        return
    most = tier.capacity[tier.count > 0].max()
    if (over := demand > most * ROUNDING).any():
        yield too_large(_customers(network), demand, over, tier.largest, np.full(len(over), most))
    held = (tier.capacity > 0) & (tier.count > 0)
    capacity, count = tier.capacity[held], tier.count[held]
    if demand.sum() > capacity @ count * ROUNDING:
        reason = shortfall(float(demand.sum()), float(capacity @ count), tier.all)
        if tier.unit and len(capacity) == 1:
            fewest = math.ceil(demand.sum() / (most * ROUNDING))
            reason += f": it takes at least {fewest} {tier.unit}, not {show(count[0])}"
        yield reason
    elif not over.any():
        yield from _by_size(demand, usable(capacity, demand), count, tier.all)


def _by_size(demand: Floats, capacity: Floats, count: Floats, holders: str) -> Iterator[str]:
    """The demands above one size need room in the larger sizes."""
    for size in np.unique(np.append(0.0, capacity[capacity < demand.max()])):
        need, most = demand[demand > size].sum(), capacity[capacity > size] @ count[capacity > size]
        if need > most:
            which = f"the demands above {size:.8g} add up to" if size else "total demand is"
            held = f"{holders} can hold {most:.8g} of that, {short(need, float(f'{most:.8g}'))}"
            yield f"{which} {show(need)}, but {held}"
            return


def _packing(network: RoutingNetwork, tier: Holders) -> Iterator[str]:
    if crowd := packing_shortage(network.demand, tier.capacity, tier.count):
        yield too_many_large(_customers(network), *crowd, tier.all)
