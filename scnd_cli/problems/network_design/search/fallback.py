"""The last resort of a search without a plan: HiGHS finds any, or proves that there is none."""

from dataclasses import replace

from scnd_cli.core.tables import Floats
from scnd_cli.problems.network_design.checker import judge
from scnd_cli.problems.network_design.model import NetworkModel
from scnd_cli.problems.network_design.search.node_solver import DesignSolver, Shared
from scnd_cli.solving.mip.request import Ending, Request
from scnd_cli.solving.mip.sparse import run_conditioned


class Fallback:
    """A heuristic that runs once, if the first nodes give no plan: HiGHS on the rows alone."""

    _used = False

    def run(self, solver: DesignSolver, *_: object) -> None:
        shared = solver.shared
        stuck = solver.nodes >= shared.settings.nodes_before_fallback
        if stuck and shared.incumbent.plan is None and not self._used:
            self._used = True
            _find_any_plan(shared)


def _find_any_plan(shared: Shared) -> None:
    """Raises Infeasible if there is none, even with the checker's allowance."""
    context = shared.incumbent.context
    deadline = context.elapsed + shared.settings.fallback_share * context.remaining
    model = NetworkModel(shared.network, strong=False)

    def on_solution(point: Floats) -> None:
        plan = model.plan(point)
        if (verdict := judge(shared.network, plan)).feasible:
            shared.incumbent.offer(plan, verdict.objective or 0.0)

    request = replace(
        Request.under(context, on_solution, lambda _: None),
        on_loaded=context.check_clock,
        remaining=lambda: max(0.0, deadline - context.elapsed),
    )
    for build in (model.arrays.matrix, model.arrays.stretched_matrix):
        matrix = build()
        answer = run_conditioned(replace(matrix, cost=0 * matrix.cost), request)
        if answer.ending is not Ending.INFEASIBLE:
            return
    answer.report(context)
