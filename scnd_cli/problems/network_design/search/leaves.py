"""The leaves that the tree could not rule out, whose flows HiGHS solves on all lanes."""

import math
from dataclasses import replace

from scnd_cli.core.errors import Infeasible
from scnd_cli.core.method import nested_context
from scnd_cli.core.problem import Solution, Verdict
from scnd_cli.core.tables import Ints
from scnd_cli.core.tolerances import as_good
from scnd_cli.problems.network_design.checker import judge
from scnd_cli.problems.network_design.formulation import NetworkFormulation
from scnd_cli.problems.network_design.model import Restriction
from scnd_cli.problems.network_design.network import DesignNetwork
from scnd_cli.problems.network_design.plan import Plan, plan_of
from scnd_cli.problems.network_design.search.arrays import design_cost, design_of
from scnd_cli.problems.network_design.search.flows import joined
from scnd_cli.problems.network_design.search.node_solver import Shared
from scnd_cli.solving.mip.bridge.checked import solve_model
from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.mip.request import Ending


def close_leaves(shared: Shared) -> None:
    """Solve the flows of the configurations that an exhausted tree has left, cheapest first."""
    incumbent, context = shared.incumbent, shared.incumbent.context
    leaves = sorted(shared.leaves.values(), key=lambda leaf: leaf[0])
    solver, closed = _LeafSolver(shared), math.inf
    for at, (bound, configuration) in enumerate(leaves):
        if bound < incumbent.cutoff:
            bound = max(bound, solver.solve(configuration))
        closed = min(closed, bound)
        least = min([closed, *(later for later, _ in leaves[at + 1 : at + 2])])
        if incumbent.plan is not None:
            cost = incumbent.cost
            context.prove(
                incumbent.rule.proven_bound(cost if as_good(cost, least) else least, cost)
            )
        if context.proven:
            return
    if incumbent.plan is None and closed == math.inf:
        raise Infeasible("a complete search found no solution that meets all the constraints")


class _LeafSolver:
    """The checked solves of a configuration's blocks."""

    def __init__(self, shared: Shared) -> None:
        self._shared = shared
        self._known: dict[tuple[int, int, bytes], tuple[float, Plan | None]] = {}

    def solve(self, configuration: Ints) -> float:
        """Offers its best plan, and returns its bound."""
        network, plans = self._shared.network, []
        bound = design_cost(self._shared.rows.data.options, configuration)
        for period, scenario in network.blocks:
            key = period, scenario, configuration[period].tobytes()
            if key not in self._known:
                design = design_of(network, configuration[period])
                self._known[key] = self._solve_block(network.block(period, scenario), design)
            own, plan = self._known[key]
            if own == math.inf:
                return own
            bound += network.block_weight[period, scenario] * own
            plans += [plan] if plan else []
        if len(plans) == len(network.blocks):
            whole = joined(network, plans)
            self._shared.incumbent.offer(whole, judge(network, whole).objective or 0.0)
        return bound

    def _solve_block(self, block: DesignNetwork, design: Ints) -> tuple[float, Plan | None]:
        """A bound on the cost of the flows, and the best that were found."""
        free = 0 * block.levels.fixed_cost
        levels = replace(block.levels, fixed_cost=free, opening_cost=free)
        block = replace(block, levels=levels, closing_cost=0 * block.closing_cost)

        def check(solution: Solution) -> Verdict:
            return judge(block, plan_of(block, solution))

        outer = self._shared.incumbent.context
        outer.check_clock()
        gap = outer.limits.gap_tolerance / 2
        context = nested_context(outer, check, gap_tolerance=gap, iterations=None)
        model = Model(relax=False, check_clock=context.check_clock)
        built = NetworkFormulation(model, block, strong=False, part=Restriction.to(block, design))
        if built.arrays.has_impossible_row():
            return math.inf, None
        if solve_model(model, built, "highs", context, gap, None).ending is Ending.INFEASIBLE:
            return math.inf, None
        return context.bound or 0.0, plan_of(block, context.solution) if context.solution else None
