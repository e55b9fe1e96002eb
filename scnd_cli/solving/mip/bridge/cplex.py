"""The bridge to CPLEX, through its Python package."""

import math
from typing import Any

import pulp
from cplex.callbacks import MIPInfoCallback

from scnd_cli.core.tables import Ints
from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.mip.request import (
    TIGHT_TOLERANCE,
    Answer,
    Ending,
    Relay,
    Request,
)

_INFINITE = 1e20
_ENDINGS = {
    **dict.fromkeys((1, 101, 102), Ending.SOLVED),
    **dict.fromkeys((3, 4, 103, 119), Ending.INFEASIBLE),  # 4 and 119 add 'or unbounded'.
    **dict.fromkeys((11, 107, 108), Ending.TIME),
    **dict.fromkeys((105, 106), Ending.NODES),
}


def solve(model: Model, request: Request) -> Answer:
    solver = pulp.CPLEX_PY(msg=True, mip=model.integer)
    solver.buildSolverModel(model.lp)
    cplex = model.lp.solverModel
    positions = model.positions(cplex.variables.get_names())
    relay = Relay()
    cplex.register_callback(_callback_class(model, request, positions, relay))
    if request.start is not None:
        start = [list(range(len(positions))), request.start[positions].tolist()]
        cplex.MIP_starts.add(start, cplex.MIP_starts.effort_level.auto)
    _configure(cplex.parameters, request)
    cplex.solve()
    relay.finish()
    result = cplex.solution
    if result.get_status() not in _ENDINGS:
        reason = f"CPLEX ended with the status {result.get_status_string()!r}"
        return Answer(Ending.FAILED, reason=reason)
    ending = _ENDINGS[result.get_status()]
    if ending is not Ending.INFEASIBLE:
        if result.is_primal_feasible():
            request.on_solution(model.point(positions, result.get_values()))
        if model.integer and abs(result.MIP.get_best_objective()) < _INFINITE:
            request.on_bound(result.MIP.get_best_objective())
        elif not model.integer and ending is Ending.SOLVED:
            request.on_bound(result.get_objective_value())
    return Answer(ending, result.progress.get_num_nodes_processed() if model.integer else 0)


def _callback_class(model: Model, request: Request, positions: Ints, relay: Relay) -> type:
    """CPLEX takes a class, and makes the callback itself."""

    class ProgressCallback(MIPInfoCallback):  # type: ignore[misc]
        """The callback that passes on new solutions and bounds."""

        best = math.inf

        def __call__(self) -> None:
            if self.has_incumbent() and self.get_incumbent_objective_value() < self.best:
                self.best = self.get_incumbent_objective_value()
                relay(request.on_solution, model.point(positions, self.get_incumbent_values()))
            if abs(self.get_best_objective_value()) < _INFINITE:
                relay(request.on_bound, min(self.best, self.get_best_objective_value()))
            if relay.error:
                self.abort()

    return ProgressCallback


def _configure(parameters: Any, request: Request) -> None:
    parameters.mip.tolerances.mipgap.set(request.gap)
    parameters.mip.tolerances.absmipgap.set(0.0)
    if request.nodes is not None:
        parameters.mip.limits.nodes.set(request.nodes)
    parameters.threads.set(request.threads)
    parameters.randomseed.set(request.seed)
    if request.tight_tolerances:
        parameters.mip.tolerances.integrality.set(TIGHT_TOLERANCE)
        parameters.simplex.tolerances.feasibility.set(TIGHT_TOLERANCE)
        parameters.preprocessing.presolve.set(0)
        parameters.emphasis.numerical.set(1)
    parameters.timelimit.set(request.begin())
