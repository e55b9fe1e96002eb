"""The textbook model, in which only a site's capacity ties its flows to its being open."""

from functools import partial

from scnd_cli.problems.network_design.feasibility import refuse_infeasible
from scnd_cli.problems.network_design.formulation import NetworkFormulation
from scnd_cli.solving.mip.bridge.formulation import formulation

METHOD = formulation(
    "The textbook model",
    partial(NetworkFormulation, strong=False),
    refuse_infeasible,
    extendable=True,
)
