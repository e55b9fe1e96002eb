"""The search as a whole: the tree with its heuristics, and then the leaves that it left open."""

from functools import partial

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.core.tables import Floats
from scnd_cli.problems.network_design.network import DesignNetwork
from scnd_cli.problems.network_design.plan import plan_of, write_plan
from scnd_cli.problems.network_design.search.arrays import arrays_of
from scnd_cli.problems.network_design.search.covers import Covers
from scnd_cli.problems.network_design.search.fallback import Fallback
from scnd_cli.problems.network_design.search.leaves import close_leaves
from scnd_cli.problems.network_design.search.node_solver import DesignSolver, Shared
from scnd_cli.problems.network_design.search.relaxation import Dualisation
from scnd_cli.problems.network_design.search.settings import DesignSettings
from scnd_cli.solving.search.branch_and_bound import BranchAndBound, Heuristic
from scnd_cli.solving.search.incumbent import CutoffRule, Incumbent


def search(network: DesignNetwork, context: Context, settings: DesignSettings) -> None:
    data = arrays_of(network)
    # Dual ascent comes ever closer to a node's bound, but need not reach it.
    slack = max(CutoffRule.slack, 0.9 * context.limits.gap_tolerance)
    rule = CutoffRule(slack=slack, ceiling=_ceiling(network))
    incumbent = Incumbent(context, partial(write_plan, network), partial(plan_of, network), rule)
    shared = Shared(network, Dualisation(network, data), Covers(network, data), incumbent, settings)
    scale = len(network.periods) ** -0.5  # With more periods the tree needs more of the time.
    heuristics = [
        Heuristic(DesignSolver.dive, settings.dive_share * scale),
        Heuristic(DesignSolver.improve, settings.tabu_share * scale, repeats=True),
        Heuristic(Fallback().run, 1.0),
    ]
    if BranchAndBound(partial(DesignSolver, shared), heuristics, settings).run(incumbent):
        close_leaves(shared)


def _ceiling(network: DesignNetwork) -> float:
    """More than any plan costs: every site ships all of the weight, at the highest prices."""

    def most(*costs: Floats) -> float:
        return sum(float(own.max(initial=0, where=np.isfinite(own))) for own in costs)

    levels, moves, sites = network.levels, network.transfers, len(network.sites)
    emitted = most(network.production_emissions, network.outbound_emissions, moves.emissions)
    per_unit = most(network.production_cost, network.handling_cost, network.unmet_cost)
    per_unit += most(network.outbound_cost, moves.cost) + network.carbon_price * emitted
    per_weight = per_unit / network.weight.min() + most(levels.unit_cost)
    flows = per_weight * float((network.block_weight * network.total_weight).sum())
    design = most(levels.fixed_cost, levels.opening_cost, network.closing_cost)
    return float(2 * sites * (flows + design * network.discount.sum()) + 1)
