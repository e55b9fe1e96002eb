"""Model BO of Ashtab (2016), section 6.2, solved to global optimality.

    minimise    sum_j (f_j x_j + a q_j^b + g q_j^d) + sum p_i c_ji y_ji,  q_j = sum_i p_i y_ji
    subject to  sum_j y_ji = 1                        for each i
                q_j <= M_j x_j                        for each j
                x, y binary

The thesis uses a global solver. We solve a MILP over secants, add breakpoints at the loads that it
chose, and repeat. Each MILP gives a bound, and once no load is new its cost is the true one.
"""

import math
from dataclasses import replace

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.families.location.feasibility import refuse_infeasible
from scnd_cli.problems.economies_of_scale.instance import ScaleNetwork
from scnd_cli.problems.economies_of_scale.model import SecantModel, largest_loads
from scnd_cli.solving.mip.bridge.formulation import SolverOptions, solve_model, solver_method
from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.mip.request import Ending

_NEW = 1e-9  # Of a site's range: a load closer than this to a breakpoint is on it.


def solve(network: ScaleNetwork, options: SolverOptions, context: Context) -> None:
    refuse_infeasible(network)
    breakpoints = [np.array([0.0, most]) for most in largest_loads(Model(relax=False), network)]
    budget, nodes, rounds = context.limits.iterations, 0, 0
    while True:
        model = Model(relax=False, check_clock=context.check_clock)
        secants = SecantModel(model, network, breakpoints)
        gap = context.limits.gap_tolerance / 2
        answer = solve_model(
            model, secants, options.solver, context, gap, budget and budget - nodes
        )
        nodes, rounds = nodes + max(1, answer.nodes), rounds + 1
        context.note(rounds=rounds)
        spent = (
            answer.ending is Ending.SOLVED and nodes >= (budget or math.inf) and not context.proven
        )
        replace(answer, ending=Ending.NODES if spent else answer.ending, nodes=nodes).report(
            context
        )
        new = [
            (site, load)
            for site, load in enumerate(secants.last_load)
            if np.abs(breakpoints[site] - load).min() > _NEW * breakpoints[site][-1]
            and load < breakpoints[site][-1]
        ]
        if context.proven or spent or answer.ending is not Ending.SOLVED or not new:
            return
        for site, load in new:
            breakpoints[site] = np.sort(np.append(breakpoints[site], load))


METHOD = solver_method("Ashtab's concave model BO, by refining secants", solve, SolverOptions)
