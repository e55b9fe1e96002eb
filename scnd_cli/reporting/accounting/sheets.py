"""The rows that a network's workbook has beside its solution: costs, customers and changes."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from scnd_cli.core.tables import Rows
from scnd_cli.reporting.accounting.network import CustomerService, PricedNetwork, moves

_FIGURES = ("mean_distance", "max_distance", "unmet_demand", "one_off_cost", "running_cost")


def describe(
    tables: dict[str, Rows], network: PricedNetwork, base: PricedNetwork | None, *, with_costs: bool
) -> dict[str, Any]:
    """Add to the annotated tables of a solution. Returns further items for its summary."""
    summary = _figures(network)
    _add_distances(tables, network)
    if not with_costs:
        return summary
    _add_costs(tables, network)
    tables.setdefault("cost to serve", _cost_to_serve(network))
    summary |= _reconciliation(network)
    if base:
        tables["site changes"] = site_changes(network, base)
        tables["customer changes"] = customer_changes(network, base)
        tables["volume moved"] = moved = volume_moved(network, base)
        summary |= {"base": base.name, "base.objective": base.objective}
        summary |= {f"base.{name}": value for name, value in _figures(base).items()}
        change = network.objective - base.objective
        same_data = base.instance.hash == network.instance.hash
        summary |= {"saving": -change} if same_data else {"cost_change": change}
        summary["quantity_moved"] = sum(row["quantity_moved"] for row in moved)
    return summary


def _figures(network: PricedNetwork) -> dict[str, Any]:
    bands = network.stats.get("share_within", {})
    within = {f"share_within.{band}": share for band, share in bands.items()}
    return {name: network.stats[name] for name in _FIGURES if name in network.stats} | within


def _add_distances(tables: dict[str, Rows], network: PricedNetwork) -> None:
    for legs in (one for one in network.legs if not one.flows.routes):
        for row, distance in zip(legs.row.tolist(), legs.distance.tolist(), strict=True):
            if not np.isnan(distance):
                tables[legs.flows.table][row].setdefault("distance", distance)


def _add_costs(tables: dict[str, Rows], network: PricedNetwork) -> None:
    """Add the costs of flows and sites to their rows, and a table of the closed sites' costs."""
    for name, costs in network.accounts.flows.items():
        for row, cost in zip(tables.get(name, []), costs, strict=True):
            row.setdefault("cost", cost)
    parts = list(dict.fromkeys(entry.part for entry in network.accounts.sites))
    by_site = defaultdict[str, Counter[str]](Counter)
    for entry in network.accounts.sites:
        by_site[entry.site][entry.part] += entry.cost  # type: ignore[assignment]

    def cells(site: str) -> dict[str, float]:
        own = by_site.pop(site)
        return {f"{part}_cost": own[part] for part in parts if part in own} | {"cost": own.total()}

    for kind in network.instance.problem.roles.facilities[:1]:
        for row in tables.get(kind.design, []):
            row |= cells(row[kind.noun]) | row if row[kind.noun] in by_site else {}
    closed = [{"site": s, "name": network.name_of("site", s), **cells(s)} for s in list(by_site)]
    tables.setdefault("closed sites", closed)


def _sources(network: PricedNetwork, served: CustomerService) -> str:
    return ", ".join(network.name_of("site", site) for site, _ in served.sources.most_common())


def _cost_to_serve(network: PricedNetwork) -> Rows:
    return [
        {
            "customer": label,
            "name": network.name_of("customer", label),
            "served_from": _sources(network, own),
            "quantity": own.quantity,
            "distance": own.distance,
            "delivery_cost": own.delivery_cost,
            "cost_to_serve": own.cost,
            "cost_per_unit": own.cost / own.quantity if own.quantity else None,
        }
        for label, own in network.customers.items()
    ]


def _reconciliation(network: PricedNetwork) -> dict[str, float]:
    """The checker's total, added up in two ways: by sites and flows, and by customer."""
    accounts, whole = network.accounts, network.objective
    totals = {
        "total.sites": sum(entry.cost for entry in accounts.sites),
        "total.flows": sum(map(sum, accounts.flows.values())),
    }
    to_serve = sum(one.cost for one in network.customers.values())
    totals |= {"total.other": whole - sum(totals.values()), "total.cost_to_serve": to_serve}
    totals["total.not_allocated"] = whole - to_serve
    return {name: 0.0 if abs(cost) < 1e-9 * whole else cost for name, cost in totals.items()}


def customer_changes(network: PricedNetwork, base: PricedNetwork) -> Rows:
    """A row for each customer against the base, with the largest rise in distance first."""
    rows: Rows = []
    for label in base.customers | network.customers:
        before, after = (one.customers.get(label, CustomerService()) for one in (base, network))
        row: dict[str, Any] = {"customer": label, "name": network.name_of("customer", label)}
        row |= {"site_before": _sources(base, before), "site_after": _sources(network, after)}
        row |= {"distance_before": before.distance, "distance_after": after.distance}
        if before.distance is not None and after.distance is not None:
            # Rounded, so that noise in a weighted mean does not pass for a longer way.
            old, new = (float(f"{distance:.9g}") for distance in (before.distance, after.distance))
            row["distance_change"] = new - old
        row |= {"cost_before": before.cost, "cost_after": after.cost}
        row |= {"cost_change": after.cost - before.cost, "quantity": after.quantity}
        rows.append(row | {"quantity_moved": sum(moves(before, after).values())})
    return sorted(rows, key=lambda row: -row.get("distance_change", 0))


def volume_moved(network: PricedNetwork, base: PricedNetwork) -> Rows:
    quantities, counts = defaultdict[tuple[str, str], float](float), Counter[tuple[str, str]]()
    for label, after in network.customers.items():
        for pair, quantity in moves(base.customers.get(label, CustomerService()), after).items():
            quantities[pair] += quantity
            counts[pair] += 1
    return [
        {
            "site_before": base.name_of("site", pair[0]),
            "site_after": network.name_of("site", pair[1]),
            "customers": counts[pair],
            "quantity_moved": quantities[pair],
        }
        for pair in sorted(quantities, key=lambda pair: -quantities[pair])
    ]


def site_changes(network: PricedNetwork, base: PricedNetwork) -> Rows:
    """A row for each site of either network, with what it delivers to customers in both."""
    loads = [
        sum((s.sources for s in one.customers.values()), Counter[str]()) for one in (base, network)
    ]
    words = {(True, True): "kept", (False, True): "opens", (True, False): "closes"}
    return [
        {
            "site": site,
            "name": (network if site in network.open_sites else base).name_of("site", site),
            "change": words[site in base.open_sites, site in network.open_sites],
            "delivered_before": loads[0][site],
            "delivered_after": loads[1][site],
        }
        for site in dict.fromkeys([*base.open_sites, *network.open_sites])
    ]
