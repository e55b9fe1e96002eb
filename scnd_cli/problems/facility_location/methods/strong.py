"""`milp` with two families of valid inequalities, which tighten its LP relaxation:

y_ji <= sum_t x_jt               for each j, i     (only an open site serves: Ashtab's (16))
sum b_jt x_jt >= sum p_i                           (the levels built cover demand)
"""

from pulp import lpSum
from pydantic import Field

from scnd_cli.families.location.data import Network
from scnd_cli.families.location.feasibility import refuse_infeasible
from scnd_cli.families.location.model import LevelModel
from scnd_cli.solving.mip.bridge.formulation import FormulationOptions, configurable_formulation
from scnd_cli.solving.mip.bridge.model import Model, weighted


class StrongOptions(FormulationOptions):
    """The options of `strong`."""

    cover: bool = Field(True, description="require that the capacity built covers total demand")


def build(model: Model, network: Network, options: StrongOptions) -> LevelModel:
    base = LevelModel(model, network)
    is_open = [lpSum(base.built.at(network.levels.of(site))) for site in range(len(network.sites))]
    for share, site in zip(base.shares.y, base.shares.site.tolist(), strict=True):
        model.add(share <= is_open[site])
    if options.cover and network.customers:
        demand = float(network.demand.sum()) / base.shares.unit
        allowance = model.allowance if model.capacity_rows else 1.0
        model.add(weighted(base.built, base.capacity * allowance) >= demand)
    return base


METHOD = configurable_formulation(
    "milp, plus share <= open and a total-capacity cover",
    build,
    refuse_infeasible,
    StrongOptions,
    extendable=True,
)
