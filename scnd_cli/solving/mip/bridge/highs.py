"""The bridge to HiGHS, the embedded solver."""

from dataclasses import replace

import pulp

from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.mip.request import Answer, Request
from scnd_cli.solving.mip.sparse import run_highs


def solve(model: Model, request: Request) -> Answer:
    solver = pulp.HiGHS(msg=True)
    if hasattr(solver, "createAndConfigureSolver"):  # A step of its own in PuLP 3.
        solver.createAndConfigureSolver(model.lp)
    solver.buildSolverModel(model.lp)
    positions = model.positions(variable.name for variable in model.lp.variables())
    in_columns = replace(
        request,
        on_solution=lambda values: request.on_solution(model.point(positions, values)),
        start=None if request.start is None else request.start[positions],
    )
    return run_highs(model.lp.solverModel, in_columns, integer=model.integer)
