"""The textbook model with the inequalities that tighten it.

    ship_spc <= demand_pc x open_s
    make_sp <= min(production capacity, demand_p) x open_s, and likewise what a site handles
    the capacities of the open sites that can deliver cover the demand that must be met

open_s is the sum over the site's levels. The other rows are in `model.py`.
"""

from functools import partial

from scnd_cli.problems.network_design.feasibility import refuse_infeasible
from scnd_cli.problems.network_design.formulation import NetworkFormulation
from scnd_cli.solving.mip.bridge.formulation import formulation

METHOD = formulation(
    "The textbook model with the inequalities that tighten it",
    partial(NetworkFormulation, strong=True),
    refuse_infeasible,
    extendable=True,
)
