"""The entry to the search, which hands the node solver and the heuristic to branch and bound."""

from functools import partial

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.core.tolerances import PROOF_TOLERANCE
from scnd_cli.problems.delivery_delay.arrays import finite, make_arrays
from scnd_cli.problems.delivery_delay.completion import PlanCompleter
from scnd_cli.problems.delivery_delay.instance import DelayNetwork
from scnd_cli.problems.delivery_delay.plans import read_plan, write_plan
from scnd_cli.problems.delivery_delay.search.node_solver import DelayNodeSolver
from scnd_cli.problems.delivery_delay.search.settings import DelaySettings
from scnd_cli.solving.search.branch_and_bound import BranchAndBound, Heuristic
from scnd_cli.solving.search.incumbent import CutoffRule, Incumbent

_LEAST_SLACK = 1e-8  # Of the incumbent's cost: a bound this near it is a proof at any tolerance.


def search(network: DelayNetwork, context: Context, settings: DelaySettings | None) -> None:
    data, settings = make_arrays(network, every_level=False), settings or DelaySettings()
    write, read = partial(write_plan, network, data), partial(read_plan, network, data)
    if not network.customers:  # Only `force` can cost anything.
        plan = PlanCompleter(data).from_flows(np.zeros(0, np.int64), np.zeros(data.rates.shape[:2]))
        assert plan is not None
        context.prove(context.offer(write(plan)))
        return
    per_unit = finite(data.unit_cost).max(axis=0) + finite(data.rates).max()
    dearest = float(data.demand @ per_unit + finite(data.fixed).max(axis=1).sum())
    slack = max(_LEAST_SLACK, min(context.limits.gap_tolerance, PROOF_TOLERANCE) / 10)
    incumbent = Incumbent(context, write, read, CutoffRule(slack, ceiling=1.01 * dearest or 1.0))
    node_solver = partial(DelayNodeSolver, data, incumbent, settings)
    heuristic = Heuristic(DelayNodeSolver.find_plan, settings.heuristic_share)
    BranchAndBound(node_solver, [heuristic], settings).run(incumbent)
