"""The tables of a facility location instance, and the arrays that they stand for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from scnd_cli.core.errors import Warn
from scnd_cli.core.geodesy import Rounding
from scnd_cli.core.schema import NumberColumn, TextColumn
from scnd_cli.core.tables import Bools, Ints, Table
from scnd_cli.families.location.data import DEMAND, Network, OutboundParameters, network_fields
from scnd_cli.families.network.lanes import INBOUND, OUTBOUND
from scnd_cli.families.network.levels import CAPACITY, FIXED_COST, levels_table
from scnd_cli.families.network.places import DISTANCES, FORCE, Geography, places_table
from scnd_cli.families.network.supply import SHARE_SUPPLIERS, supply_costs


class Parameters(OutboundParameters):
    """The parameters of a facility-location instance."""

    single_source: bool = Field(False, description="one site serves all of a customer's demand")
    open_sites: int | None = Field(None, ge=0, le=10**9, description="open exactly this many")
    distance_rounding: Rounding = Field(
        "none", description="none, up, down or nearest; per lane, after scaling"
    )
    outbound_per: Literal["unit", "customer"] = Field(
        "unit", description="what a lane's cost is for: a unit, or all of a customer's demand"
    )


_UNIT_COST = NumberColumn("unit_cost", default=0)
TABLES = (
    places_table("customers", DEMAND, TextColumn("zone")),
    places_table("sites", CAPACITY, FIXED_COST, _UNIT_COST, FORCE),
    levels_table("levels", "site", _UNIT_COST),
    SHARE_SUPPLIERS,
    DISTANCES,
    OUTBOUND,
    INBOUND,
)


@dataclass(frozen=True, kw_only=True)
class ZonedNetwork(Network):
    """A facility-location network, with the zones and geography for clustering its customers."""

    zone: Ints  # -1 where blank.
    geography: Geography
    has_demand: Bools  # By row of the geography's customers.
    outbound_rate: float | None  # None where a unit does not cost a rate times the distance.


def load(parameters: Parameters, tables: Mapping[str, Table], warn: Warn) -> ZonedNetwork:
    geography = Geography(tables, warn, parameters.distance_scale, parameters.distance_rounding)
    has_demand = tables["customers"].numbers("demand") > 0
    fields = network_fields(parameters, tables, geography, warn)
    per_unit = parameters.outbound_per == "unit"
    if not per_unit:
        fields["outbound"] = fields["outbound"].spread_over(fields["demand"])
    return ZonedNetwork(
        **fields,
        supply_cost=supply_costs(tables, geography, warn),
        single_source=parameters.single_source,
        open_sites=parameters.open_sites,
        zone=tables["customers"].text("zone").codes[has_demand],
        geography=geography,
        has_demand=has_demand,
        outbound_rate=parameters.outbound_rate if per_unit and "outbound" not in tables else None,
    )
