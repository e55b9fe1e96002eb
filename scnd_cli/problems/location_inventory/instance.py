"""The tables of a location-inventory instance, and the arrays that they stand for."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import Warn, bad_input, show
from scnd_cli.core.schema import LARGEST_NUMBER, NumberColumn, cell
from scnd_cli.core.tables import Bools, Floats, Ints, Table
from scnd_cli.core.units import ScaledDistances
from scnd_cli.families.location.data import Network, OutboundParameters, network_fields
from scnd_cli.families.network.lanes import INBOUND, OUTBOUND, inbound_costs
from scnd_cli.families.network.levels import FIXED_COST
from scnd_cli.families.network.places import DISTANCES, FORCE, Geography, places_table
from scnd_cli.problems.location_inventory.items import (
    ITEM_TABLES,
    Items,
    load_demand,
    load_item_order_costs,
    load_items,
)

TIE = 1e-9  # Items whose ratios are this close tie for base item, so that rounding never decides.


class Parameters(ScaledDistances):
    """The parameters of a location-inventory instance."""

    outbound_rate: float = Field(1.0, ge=0, le=LARGEST_NUMBER, description="per unit and distance")
    inbound_rate: float = Field(1.0, ge=0, le=LARGEST_NUMBER, description="per unit and distance")
    transport_weight: float = Field(1.0, ge=0, le=LARGEST_NUMBER, description="on shipping costs")
    inventory_weight: float = Field(1.0, ge=0, le=LARGEST_NUMBER, description="on holding costs")
    open_sites: int | None = Field(None, ge=0, le=10**9, description="open exactly this many")


TABLES = (
    places_table("customers"),
    places_table(
        "sites",
        FIXED_COST,
        NumberColumn("lead_time", required=True),
        NumberColumn("order_cost", required=True),
        FORCE,
    ),
    places_table("suppliers"),
    *ITEM_TABLES,
    DISTANCES,
    OUTBOUND,
    INBOUND,
)


@dataclass(frozen=True, kw_only=True)
class InventoryNetwork(Network):
    """A network with several items, uncertain demand and the costs of holding stock.

    `demand` sums the items. Unit costs are before the transport weight and shipping factors.
    """

    items: Items
    mean: Floats  # By customer and item.
    variance: Floats
    lead_time: Floats
    order_cost: Floats
    item_order_cost: Floats  # By site and item.
    transport_weight: float
    home: Ints  # The customer that each site is, or -1.


class _HomeGeography(Geography):
    """A geography that also finds the customer at the place of each site."""

    def homes(self, served: Bools) -> Ints:
        """For each site, the position among the served customers of the same place, or -1."""
        customers = {place: i for i, place in enumerate(self._place["customers"][served].tolist())}
        return np.array([customers.get(place, -1) for place in self._place["sites"].tolist()])


def load(parameters: Parameters, tables: Mapping[str, Table], warn: Warn) -> InventoryNetwork:
    _refuse_second_supplier(tables["suppliers"])
    geography = _HomeGeography(tables, warn, parameters.distance_scale)
    mean, variance = load_demand(tables)
    demand = mean.sum(axis=1)
    with_demand = {**tables, "customers": Table({**tables["customers"].columns, "demand": demand})}
    outbound = OutboundParameters(outbound_rate=parameters.outbound_rate)
    inbound = inbound_costs(tables, geography, warn, rate=parameters.inbound_rate)
    network = InventoryNetwork(
        **network_fields(outbound, with_demand, geography, warn),
        supply_cost=inbound[0],
        single_source=True,
        open_sites=parameters.open_sites,
        items=load_items(tables["items"], parameters.inventory_weight, warn),
        mean=mean[demand > 0],
        variance=variance[demand > 0],
        lead_time=tables["sites"].numbers("lead_time"),
        order_cost=tables["sites"].numbers("order_cost"),
        item_order_cost=load_item_order_costs(tables),
        transport_weight=parameters.transport_weight,
        home=geography.homes(demand > 0),
    )
    _warn_of_missing_home_lanes(network, warn)
    return network


def _refuse_second_supplier(suppliers: Table) -> None:
    if len(suppliers) > 1:
        problem = f"{show(suppliers.text('id').at(1))} is a second supplier"
        raise bad_input(problem, "Keep one row: this problem has one.", cell("suppliers", 1))


def _warn_of_missing_home_lanes(network: InventoryNetwork, warn: Warn) -> None:
    sites = np.flatnonzero(network.home >= 0)
    if (cut_off := sites[~network.outbound.allowed[sites, network.home[sites]]]).size:
        warn(
            f"table outbound has no lane from {cut_off.size} site(s) to the customer of the same "
            f"ID, such as {show(network.sites[cut_off[0]])}. They cannot open, as an open site "
            "serves itself: add those lanes, or rename the sites if they are other places"
        )
