"""The textbook model with the inequalities that tighten it.

    ship_spc <= demand_pc x open_s
    make_sp <= min(production capacity, demand_p) x open_s, and likewise what a site handles
    the capacities of the open sites that can deliver cover the demand that must be met

open_s is the sum over the site's levels. The other rows are in `model.py`.
"""

from scnd_cli.problems.network_design.feasibility import refuse_infeasible
from scnd_cli.problems.network_design.model import NetworkModel
from scnd_cli.problems.network_design.network import DesignNetwork
from scnd_cli.solving.mip.bridge.formulation import formulation
from scnd_cli.solving.mip.bridge.model import Model


def build(model: Model, network: DesignNetwork) -> NetworkModel:
    built = NetworkModel(network, strong=True)
    built.arrays.write_into(model)
    return built


METHOD = formulation(
    "The textbook model with the inequalities that tighten it", build, refuse_infeasible
)
