"""The bridge to SCIP, through PySCIPOpt. It runs on one thread."""

from typing import Any

import pulp
import pyscipopt

from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.mip.request import (
    TIGHT_TOLERANCE,
    Answer,
    Ending,
    Relay,
    Request,
    SolverFailure,
)

_EVENT = pyscipopt.SCIP_EVENTTYPE
_ENDINGS = {
    "optimal": Ending.SOLVED,
    "gaplimit": Ending.SOLVED,
    "infeasible": Ending.INFEASIBLE,
    "inforunbd": Ending.INFEASIBLE,  # No cost is negative.
    "timelimit": Ending.TIME,
    "totalnodelimit": Ending.NODES,
}


def solve(model: Model, request: Request) -> Answer:
    pulp.SCIP_PY(msg=True).buildSolverModel(model.lp)
    scip = model.lp.solverModel
    columns = scip.getVars()
    positions = model.positions(column.name for column in columns)
    relay = Relay()

    def report_solution() -> None:
        best = scip.getBestSol()
        request.on_solution(model.point(positions, (scip.getSolVal(best, c) for c in columns)))

    def report_bound() -> None:
        if not scip.isInfinity(abs(scip.getDualbound())):
            request.on_bound(scip.getDualbound())

    def on_event(_: Any, event: Any) -> None:
        relay(report_solution if event.getType() == _EVENT.BESTSOLFOUND else report_bound)
        if relay.error:
            scip.interruptSolve()

    scip.attachEventHandlerCallback(on_event, [_EVENT.BESTSOLFOUND, _EVENT.DUALBOUNDIMPROVED])
    if request.start is not None:
        start = scip.createSol()
        for column, value in zip(columns, request.start[positions].tolist(), strict=True):
            scip.setSolVal(start, column, value)
        scip.addSol(start)
    scip.setParam("limits/gap", request.gap)
    scip.setParam("limits/totalnodes", request.nodes or -1)
    scip.setParam("randomization/randomseedshift", request.seed)
    if request.tight_tolerances:
        scip.setParam("numerics/feastol", TIGHT_TOLERANCE)
        scip.setParam("numerics/epsilon", TIGHT_TOLERANCE / 100)
        scip.setParam("numerics/sumepsilon", TIGHT_TOLERANCE)
        scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    scip.setParam("limits/time", request.begin())
    try:
        scip.optimize()
    except Exception as error:  # PySCIPOpt has no class of its own for an error in the LP solver.
        raise SolverFailure(str(error)) from error
    relay.finish()
    if scip.getStatus() not in _ENDINGS:
        return Answer(Ending.FAILED, reason=f"SCIP ended with the status {scip.getStatus()!r}")
    if scip.getNSols():
        report_solution()
    report_bound()
    return Answer(_ENDINGS[scip.getStatus()], scip.getNTotalNodes())
