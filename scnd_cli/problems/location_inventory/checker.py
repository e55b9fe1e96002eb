"""The location-inventory checker: a solution's feasibility and cost."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.problem import Verdict
from scnd_cli.core.tables import Ints, Table
from scnd_cli.core.tolerances import CHECK_TOLERANCE
from scnd_cli.families.location.checker import SERVICE_TABLES, Service
from scnd_cli.problems.location_inventory.instance import InventoryNetwork
from scnd_cli.problems.location_inventory.stock import Stock

SOLUTION_TABLES = SERVICE_TABLES


def check(network: InventoryNetwork, solution: Mapping[str, Table]) -> Verdict:
    service = Service(network, solution)
    # Shares within the tolerance of 0 or 1 count as just that, or a trace could pick the base item.
    used = service.share > CHECK_TOLERANCE
    site, customer, share = service.site[used], service.customer[used], service.share[used]
    share = np.where(np.abs(share - 1) <= CHECK_TOLERANCE, 1.0, share)
    for away in sorted(set(service.built.at).difference(site[network.home[site] == customer])):
        if network.home[away] >= 0:
            label = show(network.sites[away])
            service.found.add(f"site {label} is open, but does not serve its own customer {label}")
    if not service.found.priceable:
        return Verdict(None, service.found.violations)
    mean, variance = np.zeros((2, *network.item_order_cost.shape))
    np.add.at(mean, site, share[:, None] * network.mean[customer])
    np.add.at(variance, site, share[:, None] ** 2 * network.variance[customer])
    stocks = {j: Stock(network, j, mean[j], variance[j]) for j in np.unique(site).tolist()}
    shipped = share * (network.mean @ network.items.shipping_factor)[customer]
    unit_cost = network.supply_cost[site] + network.outbound.cost[site, customer]
    costs = {
        "shipping": network.transport_weight * math.fsum(unit_cost * shipped),
        "fixed": service.built.fixed_cost,
        "safety_stock": math.fsum(stock.safety_cost for stock in stocks.values()),
        "ordering": math.fsum(stock.ordering_cost for stock in stocks.values()),
    }
    stats = _policies(network, service, stocks) | _territories(network, service, site, customer)
    return Verdict(costs, service.found.violations, stats)


def _policies(
    network: InventoryNetwork, service: Service, stocks: Mapping[int, Stock]
) -> dict[str, Any]:
    stats = service.stats
    for row, site in zip(stats["sites"], sorted(service.built.at), strict=True):
        row |= stocks[site].summary() if site in stocks else {}
    policies = [{"site": network.sites[j]} | row for j in stocks for row in stocks[j].rows()]
    return stats | {"policies": policies}


def _territories(
    network: InventoryNetwork, service: Service, site: Ints, customer: Ints
) -> dict[str, Any]:
    """What Tables 5.6 to 5.8 show. The nearest site is the one with the least outbound cost."""
    ids, customers = network.sites, np.array(network.customers, dtype=object)
    built = np.array(sorted(service.built.at), dtype=np.int64)
    lanes = network.outbound.cost[built]
    farther = network.outbound.cost[site, customer] > lanes.min(axis=0, initial=np.inf)[customer]
    shares = service.load / (network.demand.sum() or 1)
    return {
        "site_ids": [ids[j] for j in built],
        "site_names": [network.site_names[j] or ids[j] for j in built],
        "assignments": [
            f"{ids[j]}: {' '.join(customers[np.sort(customer[site == j])])}" for j in built
        ],
        "demand_shares": [f"{ids[j]}: {shares[j]:.2%}" for j in built],
        "not_nearest": int(farther.sum()),
        "not_nearest_customers": [
            f"{customers[i]} at {ids[j]} (nearest {ids[built[lanes[:, i].argmin()]]})"
            for i, j in sorted(zip(customer[farther], site[farther], strict=True))
        ],
    }
