"""The network as the search takes it. Every quantity is a weight, and every price is per weight."""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.problems.network_design.network import CLOSED, DesignNetwork


class Options(NamedTuple):
    """The sites' options in each period. Option 0 is closed, and the others are a site's levels.

    A configuration holds an option for each period and site.
    """

    allowed: Bools  # By period, site and option.
    fixed_cost: Floats  # Likewise, and discounted.
    unit_cost: Floats  # By site and option.
    change_cost: Floats  # By site, the option before and the option after.
    existing: Ints
    discount: Floats
    most: Floats  # By block, site and option, like `least`. It is 0 where the site is lost.
    least: Floats


class Demand(NamedTuple):
    """The customers' demand. Blocks run through the scenarios of each period in turn."""

    block_weight: Floats
    weight: Floats  # By block, product and customer, like `unmet_cost`.
    unmet_cost: Floats
    single_source: bool
    service_distance: Floats
    service_due: Floats  # By block and service row.
    carbon_cap: float  # Emissions are scaled, so that it is about the weight of all demand.


class Lanes(NamedTuple):
    """The lanes. Costs include the price of carbon. Without a cap, emissions have no cells."""

    cost: Floats  # Outbound, by site, product and customer, like `emissions`.
    emissions: Floats
    distance: Floats
    delivers: Bools  # Whether a site has any outbound lane,
    receives: Bools  # and whether any transfer leads to it.
    senders: Ints  # The sites from which transfers lead.
    sender_of: Ints  # Each site's position among those, or -1.
    transfer_cost: Floats  # By destination, product and sender, like `transfer_emissions`.
    transfer_emissions: Floats


class Supply(NamedTuple):
    """The costs and limits of making and handling, by site and product."""

    make_cost: Floats
    make_capacity: Floats
    make_emissions: Floats
    handling_cost: Floats  # Infinite where the product is barred.
    handling_capacity: Floats


class Arrays(NamedTuple):
    """All of a network's data, with the checker's allowance on every limit."""

    options: Options
    demand: Demand
    lanes: Lanes
    supply: Supply


def arrays_of(network: DesignNetwork) -> Arrays:
    weight, price = network.weight, network.carbon_price
    cap = network.carbon_cap * CAPACITY_FACTOR
    scale = float(network.total_weight.mean()) / cap if 0 < cap < np.inf else 1.0
    makes, handles = network.production_capacity, network.handling_capacity
    making = network.production_cost + price * network.production_emissions
    supply = Supply(
        make_cost=np.where(makes > 0, making / weight, np.inf),
        make_capacity=np.ascontiguousarray(makes * weight * CAPACITY_FACTOR),
        make_emissions=np.ascontiguousarray(network.production_emissions * scale / weight),
        handling_cost=np.where(handles > 0, network.handling_cost / weight, np.inf),
        handling_capacity=np.ascontiguousarray(handles * weight * CAPACITY_FACTOR),
    )
    shape = (network.block_weight.size, *network.demand.shape[2:])
    distances, shares = np.array(network.service).reshape(-1, 2).T
    demand = Demand(
        block_weight=network.block_weight.ravel(),
        weight=(network.demand * weight[:, None]).reshape(shape),
        unmet_cost=(network.unmet_cost / weight[:, None]).reshape(shape),
        single_source=network.single_source,
        service_distance=distances.copy(),
        service_due=np.outer(network.total_weight, shares) / CAPACITY_FACTOR,
        carbon_cap=cap * scale,
    )
    return Arrays(_options(network), demand, _lanes(network, scale), supply)


def _lanes(network: DesignNetwork, scale: float) -> Lanes:
    moves, price, weight = network.transfers, network.carbon_price, network.weight[:, None]
    senders, sites = np.unique(moves.origin), np.arange(len(network.sites))
    sender_of = np.where(np.isin(sites, senders), np.searchsorted(senders, sites), -1)
    shape = (*network.production_cost.shape, len(senders))
    cost, emissions = np.full(shape, np.inf), np.zeros(shape)
    cells = moves.destination, moves.product, sender_of[moves.origin]
    cost[cells], emissions[cells] = moves.cost + price * moves.emissions, moves.emissions
    emitted, capped = network.outbound_emissions, network.carbon_cap < np.inf
    return Lanes(
        cost=np.ascontiguousarray((network.outbound_cost + price * emitted) / weight),
        emissions=np.ascontiguousarray(emitted * scale / weight) if capped else np.zeros((0, 0, 0)),
        distance=np.ascontiguousarray(network.distance),
        delivers=np.isfinite(network.outbound_cost).sum(axis=(1, 2)) > 0,
        receives=np.isin(sites, moves.destination),
        senders=senders,
        sender_of=sender_of,
        transfer_cost=cost / weight,
        transfer_emissions=emissions * scale / weight,
    )


def _first_levels(network: DesignNetwork) -> Ints:
    return np.searchsorted(network.levels.owner, np.arange(len(network.sites)))


def design_of(network: DesignNetwork, configuration: Ints) -> Ints:
    return np.where(configuration > 0, _first_levels(network) + configuration - 1, CLOSED)


def configuration_of(network: DesignNetwork, design: Ints) -> Ints:
    return np.where(design == CLOSED, 0, design - _first_levels(network) + 1)


def _options(network: DesignNetwork) -> Options:
    levels, sites = network.levels, len(network.sites)
    rank = np.arange(len(levels)) - _first_levels(network)[levels.owner] + 1

    def spread(by_level: Floats) -> Floats:
        by_option = np.zeros((*by_level.shape[:-1], sites, rank.max() + 1))
        by_option[..., levels.owner, rank] = by_level
        return by_option

    most = spread(network.most_load) * CAPACITY_FACTOR
    least = spread(network.least_load) / CAPACITY_FACTOR
    allowed = (spread(np.where(network.forced_closed[levels.owner], 0.0, 1.0)) > 0) & (
        least <= most
    ).all(axis=1)
    allowed[:, :, 0] = ~network.forced_open
    arriving = spread(levels.opening_cost)
    arriving[:, 0] = network.closing_cost
    return Options(
        allowed=allowed,
        fixed_cost=network.discount[:, None, None] * spread(levels.fixed_cost),
        unit_cost=spread(levels.unit_cost),
        change_cost=arriving[:, None, :] * (1 - np.eye(arriving.shape[1])),
        existing=configuration_of(network, network.existing),
        discount=network.discount.copy(),
        most=most.reshape(-1, *arriving.shape),
        least=least.reshape(-1, *arriving.shape),
    )


def site_costs(options: Options, sites: Ints, paths: Ints) -> Floats:
    """The fixed, opening and closing costs of some sites. `paths` is by period and one of these."""
    before = np.concatenate([options.existing[None, sites], paths[:-1]])
    fixed = options.fixed_cost[np.arange(len(paths))[:, None], sites, paths].sum(axis=0)
    return fixed + options.discount @ options.change_cost[sites, before, paths]  # type: ignore[no-any-return]


def design_cost(options: Options, configuration: Ints) -> float:
    return float(site_costs(options, np.arange(configuration.shape[1]), configuration).sum())
