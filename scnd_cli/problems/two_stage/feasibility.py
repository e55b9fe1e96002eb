"""Reasons for infeasibility that need no search."""

from scnd_cli.problems.shared import feasibility
from scnd_cli.problems.two_stage.instance import TwoStageNetwork


def refuse_infeasible(network: TwoStageNetwork) -> None:
    feasibility.refuse_infeasible(network, stacked=network.stacked)
    most = network.supplier_levels.most_capacity(len(network.suppliers), stacked=network.stacked)
    feasibility.refuse_shortfall(network, most.sum(), "suppliers")
