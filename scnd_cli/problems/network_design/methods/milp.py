"""The textbook model, in which only a site's capacity ties its flows to its being open."""

from scnd_cli.problems.network_design.feasibility import refuse_infeasible
from scnd_cli.problems.network_design.model import NetworkModel
from scnd_cli.problems.network_design.network import DesignNetwork
from scnd_cli.solving.mip.bridge.formulation import formulation
from scnd_cli.solving.mip.bridge.model import Model


def build(model: Model, network: DesignNetwork) -> NetworkModel:
    built = NetworkModel(network, strong=False)
    built.arrays.write_into(model)
    return built


METHOD = formulation("The textbook model", build, refuse_infeasible)
