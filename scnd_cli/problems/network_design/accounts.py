"""The accounts of a solution by flow and by site, and the instance that measures a shortfall."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from scnd_cli.core.accounts import Accounts, SiteCost
from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, Ints, Rows, Table
from scnd_cli.problems.network_design.checker import design_costs
from scnd_cli.problems.network_design.network import DesignNetwork
from scnd_cli.problems.network_design.plan import plan_of

_PRICES = ("fixed_cost", "opening_cost", "closing_cost", "unit_cost", "cost", "rate", "discount")


class _Flows:
    """The rows of one table of flows, by position. `counted` is each quantity as it is costed."""

    def __init__(self, network: DesignNetwork, rows: Rows, ends: tuple[str, str]) -> None:
        def positions(column: str, ids: list[str]) -> Ints:
            number = {label: position for position, label in enumerate(ids)}
            return np.array([number.get(row.get(column, ""), 0) for row in rows], dtype=np.int64)

        self.period = positions("period", network.periods)
        self.product = positions("product", network.products)
        self.origin = positions(ends[0], network.sites)
        self.end = positions(ends[1], network.customers if ends[1] == "customer" else network.sites)
        weight = network.block_weight[self.period, positions("scenario", network.scenarios)]
        self.counted = weight * np.array([row["quantity"] for row in rows], dtype=float)

    def priced(self, per_unit: Floats) -> Floats:
        return np.asarray(self.counted * np.where(self.counted > 0, per_unit, 0.0))


def accounts(network: DesignNetwork, solution: Solution) -> Accounts:
    """Carbon on a lane is charged to where the lane ends."""
    out = _Flows(network, solution.get("outbound", []), ("site", "customer"))
    moved = _Flows(network, solution.get("transfers", []), ("from", "to"))
    lanes = out.origin, out.product, out.end
    transfers = network.transfers.find(moved.origin, moved.product, moved.end)
    cost, emissions = (
        np.append(one, 0) for one in (network.transfers.cost, network.transfers.emissions)
    )
    carbon = np.zeros(network.production_cost.shape)
    np.add.at(carbon, (moved.end, moved.product), moved.priced(emissions[transfers]))
    design = plan_of(network, solution).design
    sites = [*_design_costs(network, design), *_goods_costs(network, design, out, moved, carbon)]
    flows = {
        "outbound": out.priced(network.outbound_cost[lanes]),
        "transfers": moved.priced(cost[transfers]),
    }
    customers = _customer_costs(
        network, solution, out.end, out.priced(network.outbound_emissions[lanes])
    )
    return Accounts({name: own.tolist() for name, own in flows.items()}, sites, customers)


def _design_costs(network: DesignNetwork, design: Ints) -> Iterator[SiteCost]:
    for part, by_period in design_costs(network, design).items():
        totals = zip(network.sites, (network.discount @ by_period).tolist(), strict=True)
        yield from (SiteCost(site, part, cost) for site, cost in totals if cost)


def _goods_costs(
    network: DesignNetwork, design: Ints, out: _Flows, moved: _Flows, emitted: Floats
) -> Iterator[SiteCost]:
    shipped, received, handling = np.zeros((3, *network.production_cost.shape))
    np.add.at(received, (moved.end, moved.product), moved.counted)
    for flows in (out, moved):
        at = flows.origin, flows.product
        per_weight = network.levels.unit_cost[design[flows.period, flows.origin]]
        np.add.at(shipped, at, flows.counted)
        np.add.at(
            handling,
            at,
            flows.priced(network.handling_cost[at] + per_weight * network.weight[flows.product]),
        )
    made = (shipped - received).clip(min=0)
    parts = {
        "production": made
        * np.where(np.isfinite(network.production_cost), network.production_cost, 0),
        "handling": handling,
        "carbon": network.carbon_price * (emitted + made * network.production_emissions),
    }
    for part, costs in parts.items():
        for site, product in np.argwhere(costs > 0).tolist():
            label = network.products[product] or None
            yield SiteCost(network.sites[site], part, float(costs[site, product]), label)


def _customer_costs(
    network: DesignNetwork, solution: Solution, customers: Ints, emitted: Floats
) -> dict[str, float]:
    """Of their unmet demand, and of the carbon on their lanes."""
    out = plan_of(network, solution).outbound
    short = (network.demand - out.totals(network.demand.shape, out.product, out.destination)).clip(
        min=0
    )
    unmet = short * np.where(np.isfinite(network.unmet_cost), network.unmet_cost, 0)
    costs = np.einsum("tw,twpc->c", network.block_weight, unmet)
    costs += network.carbon_price * np.bincount(customers, emitted, len(costs))
    return {
        label: cost for label, cost in zip(network.customers, costs.tolist(), strict=True) if cost
    }


def shortfall(instance: Instance) -> Instance:
    """Only a unit of firm demand that is not met has a cost, of 1. No site need ship anything."""
    dropped = (*_PRICES, "min_throughput")
    tables = {
        name: Table({key: column for key, column in table.columns.items() if key not in dropped})
        for name, table in instance.tables.items()
        if name != "service"
    }
    given: dict[str, Any] = instance.parameters.model_dump(exclude_unset=True)
    optional = ~np.isnan(tables["demand"].numbers("unmet_cost", given.get("unmet_cost") or np.nan))
    tables["demand"] = Table({**tables["demand"].columns, "unmet_cost": 1.0 - optional})
    parameters = instance.parameters.parse(given | {"outbound_rate": 0, "carbon_price": 0})
    return replace(instance, parameters=parameters, tables=tables)
