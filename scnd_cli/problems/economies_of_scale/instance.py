"""The tables of an economies-of-scale instance, and the arrays that they stand for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from scnd_cli.core.errors import Warn
from scnd_cli.core.schema import LARGEST_NUMBER
from scnd_cli.core.tables import Table
from scnd_cli.families.location.data import DEMAND, Network, OutboundParameters, network_fields
from scnd_cli.families.network.lanes import INBOUND, OUTBOUND
from scnd_cli.families.network.levels import CAPACITY, FIXED_COST
from scnd_cli.families.network.places import DISTANCES, FORCE, Geography, places_table
from scnd_cli.families.network.supply import SHARE_SUPPLIERS, supply_costs

_Coefficient = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]
_Exponent = Annotated[float, Field(gt=0, le=1)]


class Parameters(OutboundParameters):
    """The parameters of an economies-of-scale instance."""

    operating_coefficient: _Coefficient = Field(0.0, description="a, in a q^b")
    operating_exponent: _Exponent = Field(1.0, description="b")
    building_coefficient: _Coefficient = Field(0.0, description="g, in g q^d")
    building_exponent: _Exponent = Field(1.0, description="d")


TABLES = (
    places_table("customers", DEMAND),
    places_table("sites", CAPACITY, FIXED_COST, FORCE),
    SHARE_SUPPLIERS,
    DISTANCES,
    OUTBOUND,
    INBOUND,
)


@dataclass(frozen=True, kw_only=True)
class ScaleNetwork(Network):
    """A network whose sites have concave cost curves. Level k is the only level of site k."""

    curves: dict[str, tuple[float, float]]  # The coefficient and the exponent, by cost part.


def load(parameters: Parameters, tables: Mapping[str, Table], warn: Warn) -> ScaleNetwork:
    geography = Geography(tables, warn, parameters.distance_scale)
    for part in ("operating", "building"):
        given = [f"{part}_{name}" in parameters.changed() for name in ("coefficient", "exponent")]
        if given == [False, True]:
            warn(f"{part}_exponent has no effect, as {part}_coefficient is 0")
    return ScaleNetwork(
        **network_fields(parameters, tables, geography, warn),
        supply_cost=supply_costs(tables, geography, warn),
        single_source=True,
        curves={
            "operating": (parameters.operating_coefficient, parameters.operating_exponent),
            "building": (parameters.building_coefficient, parameters.building_exponent),
        },
    )
