"""The Lagrangian function of the location search, and the compiled loop that maximises it.

It relaxes 'serve every customer' and, where there are suppliers, two more families of rows:

- Each site receives what it ships. So a site pays a price per unit, at which the suppliers sell.
- A site's capacity is a stack of layers, one from each option to the next, and a layer receives
  goods only if the site is built that high. A supplier may fill each layer once. Without this, a
  supplier that is a third open could fill a small site, because the site might have been large.

The multipliers are those of the customers, then of the sites, then of each site's layers in turn.
The volume algorithm holds each in a unit of its own, so that one step size suits them all.
"""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import ROUND_OFF
from scnd_cli.families.location.search.kernels.cover import Cover
from scnd_cli.families.location.search.kernels.knapsacks import (
    Knapsacks,
    add_shares,
    best_cover,
    set_prices,
    set_terms,
)
from scnd_cli.families.location.search.kernels.whole_cover import WholeCover, make_whole
from scnd_cli.solving.kernels.jit import kernel
from scnd_cli.solving.kernels.volume import BOUND, DONE, Volume, advance


class Subproblem(NamedTuple):
    """The subproblem of one tier. Its averaged solutions tend to those of a linear programme."""

    knapsacks: Knapsacks
    cover: Cover
    options: Floats  # Averaged, by facility and option.
    shares: Floats  # Averaged, by lane; kept under single sourcing only.
    layers: Ints  # Of suppliers: the site and the option of each layer that they may fill.
    scratch: Floats  # As long as the receivers and the options.


class Prices(NamedTuple):
    """The multipliers of one iteration."""

    value: Floats
    unit: Floats  # In which the volume algorithm holds each.
    ceiling: Floats  # By customer.
    violation: Floats


@kernel
def evaluate(sites: Subproblem, suppliers: Subproblem, price: Floats) -> tuple[float, float, float]:
    """The bound at these prices, and for each tier the weight of its configuration 0."""
    customers = len(sites.knapsacks.demand)
    bound, supplier_mix = 0.0, 1.0
    if len(price) > customers:
        _set_supply_prices(sites, suppliers, price[customers:])
        bound, supplier_mix = best_cover(suppliers.knapsacks, suppliers.cover)
    set_prices(sites.knapsacks, sites.cover, price[:customers])
    value, mix = best_cover(sites.knapsacks, sites.cover)
    terms = abs(bound) + abs(value)
    for i in range(customers):
        bound += sites.knapsacks.demand[i] * price[i]
        terms += sites.knapsacks.demand[i] * abs(price[i])
    return bound + value - (ROUND_OFF * terms if terms < np.inf else 0.0), mix, supplier_mix


@kernel
def _set_supply_prices(sites: Subproblem, suppliers: Subproblem, price: Floats) -> None:
    count, width, layer_duals = len(sites.options), suppliers.knapsacks.demand, sites.scratch
    offers, layer = suppliers.scratch[: len(width)], 0
    for site in range(count):
        layer_duals[0] = 0.0
        for option in range(1, sites.options.shape[1]):
            layer_duals[option] = layer_duals[option - 1]
            if (
                layer < len(width)
                and suppliers.layers[0, layer] == site
                and suppliers.layers[1, layer] == option
            ):
                offers[layer] = price[site] - price[count + layer]
                layer_duals[option] += price[count + layer] * width[layer]
                layer += 1
        set_terms(sites.knapsacks, sites.cover, site, price[site], layer_duals)
    set_prices(suppliers.knapsacks, suppliers.cover, offers)


@kernel
def _supply_violations(
    sites: Subproblem, mix: float, suppliers: Subproblem, supplier_mix: float, violation: Floats
) -> None:
    """On entry, the sites' rows of `violation` hold their loads. They are left in quantities."""
    width, filled = suppliers.knapsacks.demand, violation[len(sites.options) :]
    chosen, layered = sites.cover.configurations, sites.options.shape[1] > 2
    for layer in range(len(filled)):
        filled[layer] = 0.0
    for k in range(len(suppliers.options)):
        _add_facility(suppliers, k, supplier_mix, 1.0, filled)
    for layer in range(len(filled)):
        site, option = suppliers.layers[0, layer], suppliers.layers[1, layer]
        violation[site] -= filled[layer] * width[layer]
        built = mix * (chosen[0, site] >= option) + (1 - mix) * (chosen[1, site] >= option)
        filled[layer] = filled[layer] - built if layered else 0.0  # One option needs no such row.


@kernel
def ascend(
    sites: Subproblem,
    suppliers: Subproblem,
    volume: Volume,
    prices: Prices,
    whole: WholeCover,
    iterations: int,
    cutoff: float,
    margin: float,
) -> None:
    """Iterate until the bound reaches the cutoff. Steps aim `margin` beyond it.

    The suppliers' cover is solved with whole options, which `evaluate` alone does not do.
    """
    customers = len(sites.knapsacks.demand)
    price, violation, trial = prices.value, prices.violation, volume.trial
    unserved, unsupplied = violation[:customers], violation[customers:]
    for _ in range(iterations):
        for i in range(len(price)):
            price[i] = trial[i] * prices.unit[i]
        for i in range(customers):
            if price[i] > prices.ceiling[i]:
                price[i], trial[i] = prices.ceiling[i], prices.ceiling[i] / prices.unit[i]
        bound, mix, supplier_mix = evaluate(sites, suppliers, price)
        if len(unsupplied) and bound < np.inf and supplier_mix < 1:
            loss = make_whole(whole, suppliers.knapsacks, suppliers.cover)
            if loss >= 0:
                bound, supplier_mix = bound + loss, 1.0
        for i in range(customers):
            unserved[i] = 1.0
        for site in range(len(sites.options)):
            load = _add_facility(sites, site, mix, -1.0, unserved)
            if len(unsupplied):
                unsupplied[site] = -load
        for i in range(customers):
            if price[i] >= prices.ceiling[i]:  # A lane that is left out may serve the rest.
                unserved[i] = min(unserved[i], 0.0)
        if len(unsupplied):
            _supply_violations(sites, mix, suppliers, supplier_mix, unsupplied)
            for site in range(len(sites.options)):
                unsupplied[site] /= max(volume.size[customers + site], 1e-300)
        best = max(bound, volume.state[BOUND])
        target = min(cutoff, best + 0.1 * abs(best) + 100 * margin) + margin
        weight = advance(volume, bound, violation, target)
        _average(sites, mix, weight)
        if len(unsupplied):
            _average(suppliers, supplier_mix, weight)
        if best >= cutoff or best == np.inf:
            volume.state[DONE] = 1
        if volume.state[DONE]:
            return


@kernel
def _average(tier: Subproblem, mix: float, weight: float) -> None:
    for site in range(len(tier.options)):
        for option in range(tier.options.shape[1]):
            tier.options[site, option] *= 1 - weight
        tier.options[site, tier.cover.configurations[0, site]] += weight * mix
        tier.options[site, tier.cover.configurations[1, site]] += weight * (1 - mix)
        if len(tier.shares):
            shares = tier.shares[tier.knapsacks.start[site] : tier.knapsacks.start[site + 1]]
            for lane in range(len(shares)):
                shares[lane] *= 1 - weight
            _add_facility(tier, site, mix, weight, shares)


@kernel
def _add_facility(tier: Subproblem, site: int, mix: float, weight: float, total: Floats) -> float:
    """Add a multiple of the shares that a facility serves. Returns that multiple of its load."""
    first, second = tier.cover.configurations[0, site], tier.cover.configurations[1, site]
    load = 0.0
    if first > 0:
        share = 1.0 if first == second else mix
        load += add_shares(tier.knapsacks, site, first, weight * share, total)
    if second > 0 and second != first:
        load += add_shares(tier.knapsacks, site, second, weight * (1 - mix), total)
    return load
