"""The MILP of Ashtab (2016), section 6.4, in which each piece of the curve is a technology l.

    minimise    sum (f_j + n_l) x_jl + sum a_l z_jl + sum p_i c_ji y_ji
    subject to  sum_l x_jl <= 1                       for each j
                sum_j y_ji = 1                        for each i
                low_l x_jl <= z_jl <= up_l x_jl       for each j, l
                sum_l z_jl = sum_i p_i y_ji           for each j
                x, y binary, z >= 0

n_l and a_l are the intercept and the slope of the secant from low_l to up_l.
"""

from dataclasses import replace

from scnd_cli.core.method import Context
from scnd_cli.families.location.feasibility import refuse_infeasible
from scnd_cli.problems.economies_of_scale.instance import ScaleNetwork
from scnd_cli.problems.economies_of_scale.model import PiecewiseOptions, SecantModel, largest_loads
from scnd_cli.problems.economies_of_scale.secants import Secants, given_breakpoints
from scnd_cli.solving.mip.bridge.formulation import configurable_formulation
from scnd_cli.solving.mip.bridge.model import Model


def build(model: Model, network: ScaleNetwork, options: PiecewiseOptions) -> SecantModel:
    ends = largest_loads(model, network)
    return SecantModel(model, network, given_breakpoints(network, options.breakpoints, ends))


def solve(network: ScaleNetwork, options: PiecewiseOptions, context: Context) -> None:
    _PLAIN.solve(network, options, context)
    if context.solution is not None:
        secants = Secants.of(network, given_breakpoints(network, options.breakpoints))
        pieces = secants.read(context.solution).levels.tolist()
        sites = secants.levels.owner[pieces].tolist()
        rows = [
            {"site": network.sites[site], "technology": piece - secants.levels.of(site).start + 1}
            for site, piece in zip(sites, pieces, strict=True)
        ]
        context.note(technologies=rows)


_PLAIN = configurable_formulation(
    "Ashtab's MILP with a technology per piece of the curve",
    build,
    refuse_infeasible,
    PiecewiseOptions,
    extendable=True,
)
METHOD = replace(_PLAIN, solve=solve, kind="heuristic")
