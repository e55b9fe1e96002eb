"""The tables of a facility location instance, and the arrays that they stand for."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import Warn, show
from scnd_cli.core.options import Options
from scnd_cli.core.schema import LARGEST_NUMBER, NumberColumn, TableSchema, TextColumn
from scnd_cli.core.tables import Bools, Floats, Table
from scnd_cli.problems.lanes import INBOUND, OUTBOUND, Lanes, outbound_lanes
from scnd_cli.problems.levels import Levels, load_levels
from scnd_cli.problems.places import DISTANCES, FORCE, Geography, places_table
from scnd_cli.problems.supply import SHARE_SUPPLIERS, supply_costs


class Parameters(Options):
    outbound_rate: float = Field(1.0, ge=0, le=LARGEST_NUMBER, description="per unit and distance")
    single_source: bool = Field(False, description="one site serves all of a customer's demand")
    open_sites: int | None = Field(None, ge=0, le=10**9, description="open exactly this many")
    max_distance: float | None = Field(None, ge=0, description="forbid longer outbound lanes")


_BUILDING = (
    NumberColumn("capacity"),
    NumberColumn("fixed_cost", default=0),
    NumberColumn("unit_cost", default=0),
)
TABLES = (
    places_table("customers", NumberColumn("demand", required=True), TextColumn("zone")),
    places_table("sites", *_BUILDING, FORCE),
    TableSchema(
        "levels",
        (
            TextColumn("site", required=True, refers_to="sites"),
            TextColumn("level", required=True),
            *_BUILDING,
        ),
        key=("site", "level"),
    ),
    SHARE_SUPPLIERS,
    DISTANCES,
    OUTBOUND,
    INBOUND,
)


@dataclass(frozen=True, kw_only=True)
class Network:
    """Only customers with demand have a position in the arrays; the others are `idle`."""

    sites: list[str]
    site_names: list[str | None]
    customers: list[str]
    idle: frozenset[str]
    demand: Floats
    levels: Levels
    outbound: Lanes
    supply_cost: Floats  # Per site and unit; infinite if the site cannot be supplied.
    forced_open: Bools
    forced_closed: Bools
    single_source: bool
    open_sites: int | None

    @cached_property
    def unit_cost(self) -> Floats:
        """Inbound plus outbound, by site and customer; infinite where no goods may flow."""
        usable = self.outbound.allowed & self.buildable[:, None]
        return np.where(usable, self.outbound.cost + self.supply_cost[:, None], np.inf)

    @cached_property
    def buildable(self) -> Bools:
        return np.isin(np.arange(len(self.sites)), self.levels.owner) & ~self.forced_closed

    @cached_property
    def capacity(self) -> Floats:
        """Of each level, cut to total demand, which also stands in for 'unlimited'."""
        return np.minimum(self.levels.capacity, float(self.demand.sum()))


def load(parameters: Parameters, tables: Mapping[str, Table], warn: Warn) -> Network:
    sites, customers = tables["sites"], tables["customers"]
    geography = Geography(tables)
    if strangers := geography.unknown_ids():
        warn(f"table distances: {len(strangers)} ID(s) name no place, such as {show(strangers[0])}")
    demand = customers.numbers("demand")
    ids = np.array(customers.text("id").tolist(), dtype=object)
    force = sites.text("force").positions(FORCE.choices)
    return Network(
        sites=sites.text("id").tolist(),
        site_names=sites.text("name").tolist(),
        customers=ids[demand > 0].tolist(),
        idle=frozenset(ids[demand == 0]),
        demand=demand[demand > 0],
        levels=load_levels(tables, "levels", "site", warn),
        outbound=outbound_lanes(
            tables,
            geography,
            demand > 0,
            warn,
            rate=parameters.outbound_rate,
            max_distance=parameters.max_distance,
        ),
        supply_cost=supply_costs(tables, geography, warn),
        forced_open=force == 0,
        forced_closed=force == 1,
        single_source=parameters.single_source,
        open_sites=parameters.open_sites,
    )
