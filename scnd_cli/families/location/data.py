"""The network of sites that serve customers directly, which the location problems share."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import Warn
from scnd_cli.core.schema import LARGEST_NUMBER, NumberColumn
from scnd_cli.core.tables import Bools, Floats, Table
from scnd_cli.core.units import ScaledDistances
from scnd_cli.families.location.costs import LaneCosts, MatrixCosts, MeasuredCosts
from scnd_cli.families.network.base import BaseNetwork, base_fields
from scnd_cli.families.network.lanes import Lanes, MeasuredLanes, outbound_lanes
from scnd_cli.families.network.levels import Levels, load_levels
from scnd_cli.families.network.places import Geography

DEMAND = NumberColumn("demand", required=True)
_MOST_MATRIX_CELLS = 4_000_000  # Up to here a matrix is quicker than measuring on demand.


class OutboundParameters(ScaledDistances):
    """The parameters that set the cost and reach of outbound lanes."""

    outbound_rate: float = Field(1.0, ge=0, le=LARGEST_NUMBER, description="per unit and distance")
    max_distance: float | None = Field(None, ge=0, description="forbid longer outbound lanes")


@dataclass(frozen=True, kw_only=True)
class Network(BaseNetwork):
    """A location instance as arrays: demand, the sites' levels, and the costs of lanes."""

    demand: Floats
    levels: Levels
    outbound: Lanes | MeasuredLanes
    supply_cost: Floats  # Per site and unit; infinite if the site cannot be supplied.
    single_source: bool = False
    open_sites: int | None = None

    @cached_property
    def unit_cost(self) -> Floats:
        """Inbound plus outbound, by site and customer; infinite where no goods may flow."""
        usable = self.outbound.allowed & self.buildable[:, None]
        return np.where(usable, self.outbound.cost + self.supply_cost[:, None], np.inf)

    @cached_property
    def lane_costs(self) -> LaneCosts:
        """The costs of `unit_cost`. Where they are many and come from coordinates, no matrix."""
        pairs = len(self.sites) * len(self.customers)
        if isinstance(self.outbound, MeasuredLanes) and pairs > _MOST_MATRIX_CELLS:
            return MeasuredCosts(self.outbound, np.where(self.buildable, self.supply_cost, np.inf))
        return MatrixCosts(self.unit_cost)

    @cached_property
    def buildable(self) -> Bools:
        return np.isin(np.arange(len(self.sites)), self.levels.owner) & ~self.forced_closed

    @cached_property
    def capacity(self) -> Floats:
        """Of each level, cut to total demand, which also stands in for 'unlimited'."""
        return np.minimum(self.levels.capacity, float(self.demand.sum()))


def network_fields(
    parameters: OutboundParameters, tables: Mapping[str, Table], geography: Geography, warn: Warn
) -> dict[str, Any]:
    """The fields of a Network that every problem fills alike."""
    demand = tables["customers"].numbers("demand")
    rate, reach = parameters.outbound_rate, parameters.max_distance
    return base_fields(tables, demand > 0) | {
        "demand": demand[demand > 0],
        "levels": load_levels(tables, "levels", "site", warn),
        "outbound": outbound_lanes(
            tables, geography, demand > 0, warn, rate=rate, max_distance=reach
        ),
    }
