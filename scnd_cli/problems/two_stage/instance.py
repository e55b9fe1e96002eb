"""The tables of a two-stage instance, and the arrays that they stand for."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import Warn
from scnd_cli.core.schema import LARGEST_NUMBER
from scnd_cli.core.tables import Floats, Table
from scnd_cli.families.location.data import DEMAND, Network, OutboundParameters, network_fields
from scnd_cli.families.network.lanes import INBOUND, OUTBOUND, inbound_costs
from scnd_cli.families.network.levels import CAPACITY, FIXED_COST, Levels, levels_table, load_levels
from scnd_cli.families.network.places import DISTANCES, FORCE, Geography, places_table


class Parameters(OutboundParameters):
    """The parameters of a two-stage instance."""

    inbound_rate: float = Field(1.0, ge=0, le=LARGEST_NUMBER, description="per unit and distance")
    stack_levels: bool = Field(False, description="a place may build several distinct levels")


TABLES = (
    places_table("customers", DEMAND),
    places_table("sites", CAPACITY, FIXED_COST, FORCE),
    places_table("suppliers", CAPACITY, FIXED_COST),
    levels_table("levels", "site"),
    levels_table("supplier_levels", "supplier"),
    DISTANCES,
    OUTBOUND,
    INBOUND,
)


@dataclass(frozen=True, kw_only=True)
class TwoStageNetwork(Network):
    """A network in which plants, here called suppliers, are opened at a level just as sites are."""

    suppliers: list[str]
    supplier_names: list[str | None]
    supplier_levels: Levels
    inbound: Floats  # Per unit, by supplier and site; infinite where forbidden.
    stacked: bool


def load(parameters: Parameters, tables: Mapping[str, Table], warn: Warn) -> TwoStageNetwork:
    geography = Geography(tables, warn, parameters.distance_scale)
    inbound = inbound_costs(tables, geography, warn, rate=parameters.inbound_rate)
    return TwoStageNetwork(
        **network_fields(parameters, tables, geography, warn),
        supply_cost=np.where(np.isfinite(inbound).any(axis=0), 0.0, np.inf),
        suppliers=tables["suppliers"].text("id").tolist(),
        supplier_names=tables["suppliers"].text("name").tolist(),
        supplier_levels=load_levels(tables, "supplier_levels", "supplier", warn),
        inbound=inbound,
        stacked=parameters.stack_levels,
    )
