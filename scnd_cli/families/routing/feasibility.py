"""Proofs that the customers do not fit into the vehicles or the depots, which need no search."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.tables import Bools, Floats
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.families.network.bottlenecks import packing_shortage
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

_SUMMING = 1 + 1e-9  # So that a load which fills a capacity fits in any order of summation.
_MOST_DECIMALS = 4


@dataclass(frozen=True)
class Bins:
    """Vehicles or depots as bins for the demand, with the words that messages use for them."""

    capacity: Floats  # As stated.
    allowed: Floats  # With the checker's allowance.
    count: Floats  # Of each capacity.
    none: str
    largest: str
    all: str
    unit: str = ""  # What to have more of, where they are all alike.
    remark: str = ""


def usable(allowed: Floats, demand: Floats) -> Floats:
    """The part of each allowed load that whole customers can take up.

    It is no more than all demand, and a multiple of whatever divides every demand.
    """
    most = allowed.clip(max=demand.sum() * _SUMMING)
    if step := _common_step(demand):
        most = np.minimum(np.floor(most / step) * step, demand.sum()) * _SUMMING
    return most.clip(max=allowed)


def _common_step(demand: Floats) -> float:
    """The greatest common divisor of demands with few decimals, or else 0."""
    for scale in 10.0 ** np.arange(_MOST_DECIMALS + 1):
        whole = (demand * scale).round()
        if (whole / scale == demand).all() and whole.max(initial=0) < 2**53:
            return float(np.gcd.reduce(whole.astype(np.int64)) / scale)
    return 0.0


def depots(
    network: RoutingNetwork, room: Floats, allowed: Floats, barred: Mapping[str, Bools]
) -> Bins:
    """`barred` holds the sites that cannot serve, under the words that say why."""
    full = (room <= 0) & (allowed < network.demand.min(initial=np.inf))
    barred = {"forced closed": network.forced_closed, **barred, "without room": full}
    shut = np.logical_or.reduce(list(barred.values()))
    return Bins(
        room[~shut].clip(min=0),
        allowed[~shut],
        np.ones(np.count_nonzero(~shut)),
        none="no site may open that has room for goods and a way to get them",
        largest="the capacity of the largest site that may open",
        all="the sites that may open",
        remark=obstacles(PlaceNames.of("site", network.sites, network.site_names), barred, shut),
    )


def refuse_infeasible(network: RoutingNetwork, *packings: Bins) -> None:
    """Raise Infeasible if a single demand or a total shows that there is no solution."""
    if network.customers:
        refuse(reason + bins.remark for bins in packings for reason in _reasons(network, bins))


def screen(network: RoutingNetwork, *packings: Bins) -> str:
    """Count the places for large customers too. Returns where else the cause could lie."""
    refuse_infeasible(network, *packings)
    refuse(reason + bins.remark for bins in packings for reason in _packing(network, bins))
    return "no total was found short, so look at the rule that one route serves all of a customer"


def _customers(network: RoutingNetwork) -> PlaceNames:
    return PlaceNames("customer", network.customers, network.customer_names)


def _reasons(network: RoutingNetwork, bins: Bins) -> Iterator[str]:
    demand = network.demand
    if not bins.count.any():
        yield f"there is demand, but {bins.none}"
        return
    most, allowed = (sizes[bins.count > 0].max() for sizes in (bins.capacity, bins.allowed))
    if (over := demand > allowed).any():
        yield too_large(_customers(network), demand, over, bins.largest, np.full(len(over), most))
    held = (bins.allowed > 0) & (bins.count > 0)
    capacity, count = bins.capacity[held], bins.count[held]
    if demand.sum() > bins.allowed[held] @ count:
        reason = shortfall(float(demand.sum()), float(capacity @ count), bins.all)
        if bins.unit and len(capacity) == 1:
            fewest = math.ceil(demand.sum() / allowed)
            reason += f": it takes at least {fewest} {bins.unit}, not {show(count[0])}"
        yield reason
    elif not over.any():
        yield from _by_size(demand, usable(bins.allowed[held], demand), count, bins.all)


def _by_size(demand: Floats, capacity: Floats, count: Floats, words: str) -> Iterator[str]:
    """The demands above one size need room in the larger sizes."""
    for size in np.unique(np.append(0.0, capacity[capacity < demand.max()])):
        need, most = demand[demand > size].sum(), capacity[capacity > size] @ count[capacity > size]
        if need > most:
            which = f"the demands above {size:.8g} add up to" if size else "total demand is"
            held = f"{words} can hold {most:.8g} of that, {short(need, float(f'{most:.8g}'))}"
            yield f"{which} {show(need)}, but {held}"
            return


def _packing(network: RoutingNetwork, bins: Bins) -> Iterator[str]:
    if crowd := packing_shortage(network.demand, bins.allowed / CAPACITY_FACTOR, bins.count):
        yield too_many_large(_customers(network), *crowd, bins.all)
