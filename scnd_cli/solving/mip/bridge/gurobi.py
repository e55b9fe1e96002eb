"""The bridge to Gurobi, through gurobipy."""

from typing import Any

import pulp
from gurobipy import GRB

from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.mip.request import (
    TIGHT_TOLERANCE,
    Answer,
    Ending,
    Relay,
    Request,
)

_ENDINGS = {
    GRB.OPTIMAL: Ending.SOLVED,
    GRB.INFEASIBLE: Ending.INFEASIBLE,
    GRB.INF_OR_UNBD: Ending.INFEASIBLE,  # No cost is negative.
    GRB.TIME_LIMIT: Ending.TIME,
    GRB.NODE_LIMIT: Ending.NODES,
}


def solve(model: Model, request: Request) -> Answer:
    solver = pulp.GUROBI(msg=True)  # Kept, because it disposes of the model when it goes.
    solver.buildSolverModel(model.lp)
    gurobi = model.lp.solverModel
    gurobi.update()
    columns = gurobi.getVars()
    positions = model.positions(variable.name for variable in model.lp.variables())
    relay = Relay()

    def report_bound(bound: float) -> None:
        if abs(bound) < GRB.INFINITY:
            request.on_bound(bound)

    def on_event(_: Any, where: int) -> None:
        if where == GRB.Callback.MIPSOL:
            relay(request.on_solution, model.point(positions, gurobi.cbGetSolution(columns)))
        elif where == GRB.Callback.MIP:
            relay(report_bound, gurobi.cbGet(GRB.Callback.MIP_OBJBND))
        if relay.error:
            gurobi.terminate()

    if request.start is not None:
        gurobi.setAttr("Start", columns, request.start[positions].tolist())
    _configure(gurobi, request)
    gurobi.optimize(on_event)
    relay.finish()
    if gurobi.Status not in _ENDINGS:
        return Answer(Ending.FAILED, reason=f"Gurobi ended with the status {gurobi.Status}")
    ending = _ENDINGS[gurobi.Status]
    if gurobi.SolCount:
        request.on_solution(model.point(positions, gurobi.getAttr("X", columns)))
    if model.integer and ending is not Ending.INFEASIBLE:
        report_bound(gurobi.ObjBound)
    elif ending is Ending.SOLVED:
        report_bound(gurobi.ObjVal)
    return Answer(ending, int(gurobi.NodeCount) if model.integer else 0)


def _configure(gurobi: Any, request: Request) -> None:
    gurobi.setParam("MIPGap", request.gap)
    gurobi.setParam("MIPGapAbs", 0.0)
    gurobi.setParam("NodeLimit", request.nodes or GRB.INFINITY)
    gurobi.setParam("Threads", request.threads)
    gurobi.setParam("Seed", request.seed)
    if request.tight_tolerances:
        for name in ("IntFeasTol", "FeasibilityTol"):
            gurobi.setParam(name, TIGHT_TOLERANCE)
        gurobi.setParam("Presolve", 0)
        gurobi.setParam("NumericFocus", 3)
    gurobi.setParam("TimeLimit", request.begin())
