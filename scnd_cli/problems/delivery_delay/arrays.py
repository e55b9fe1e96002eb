"""An instance as plain arrays, which kernels can take."""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.families.network.facility_options import FacilityOptions
from scnd_cli.problems.delivery_delay.instance import DelayNetwork


class Arrays(NamedTuple):
    """An instance's numbers as stated, without the checker's allowances.

    A site's option 0 is 'closed'; the rest are levels, smallest first.
    """

    demand: Floats
    unit_cost: Floats  # Outbound plus delay, by site and customer; infinite where forbidden.
    allowed: Bools  # By site and option, as are the next three.
    capacity: Floats
    fixed: Floats  # Infinite where the option is not allowed.
    level: Ints  # The row of the network's levels.
    supply: Floats
    starts: Floats  # By site, supplier and step; infinite beyond the steps that can be reached.
    rates: Floats


def make_arrays(network: DelayNetwork, *, every_level: bool = True) -> Arrays:
    """No capacity is above total demand. Without `every_level`, larger levels cost more."""
    levels, total = network.levels, float(network.demand.sum())
    rows = np.arange(len(levels)) if every_level else _undominated(network)
    options = FacilityOptions.of(
        levels.owner[rows],
        capacity=levels.capacity[rows],
        fixed=levels.fixed_cost[rows],
        unit=levels.unit_cost[rows],
        may_open=network.buildable,
        must_open=network.forced_open,
    )
    beyond = network.starts > total * CAPACITY_FACTOR
    starts, rates = (
        np.ascontiguousarray(np.where(beyond, np.inf, steps).transpose(1, 0, 2))
        for steps in (network.starts, network.rates)
    )
    return Arrays(
        demand=network.demand,
        unit_cost=np.ascontiguousarray(network.unit_cost),
        allowed=options.allowed,
        capacity=np.where(options.allowed, options.capacity.clip(max=total), 0.0),
        fixed=np.where(options.allowed, options.fixed, np.inf),
        level=np.append(rows, -1)[options.source],
        supply=network.supply.clip(max=total),
        starts=starts,
        rates=rates,
    )


def _undominated(network: DelayNetwork) -> Ints:
    levels, kept = network.levels, list[int]()
    for row in np.lexsort((-network.capacity, levels.fixed_cost, levels.owner)).tolist():
        same_site = bool(kept) and levels.owner[kept[-1]] == levels.owner[row]
        if not same_site or network.capacity[row] > network.capacity[kept[-1]]:
            kept.append(row)
    return np.array(kept, dtype=np.int64)


def least_quantities(data: Arrays) -> Floats:
    """The quantity that a relaxation may ask of each step, if its bound is to hold for the checker.

    Whole numbers are no exception: what a shipment falls short by frees its supplier's capacity.
    """
    return data.starts / CAPACITY_FACTOR


def finite(values: Floats) -> Floats:
    """With 0 in place of infinity."""
    return np.where(np.isinf(values), 0.0, values)
