"""Row generation, for the routing formulations that have too many rows to write out."""

from collections.abc import Callable, Sized
from dataclasses import replace

from scnd_cli.core.method import Context
from scnd_cli.solving.mip.bridge.formulation import Formulation, solve_model
from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.mip.request import Ending


def solve_in_rounds(
    build: Callable[[Model], Formulation], cuts: Sized, solver: str, context: Context
) -> None:
    """Solve anew while decoding adds to the `cuts`. Each model's bound holds, as it relaxes."""
    budget, nodes, rounds = context.limits.iterations, 0, 0
    while True:
        model = Model(relax=False, check_clock=context.check_clock)
        known, gap = len(cuts), context.limits.gap_tolerance / 2
        answer = solve_model(model, build(model), solver, context, gap, budget and budget - nodes)
        nodes, rounds = nodes + max(1, answer.nodes), rounds + 1
        context.note(rounds=rounds)
        again = answer.ending in (Ending.SOLVED, Ending.FAILED) and len(cuts) > known
        replace(answer, nodes=nodes, reason="" if again else answer.reason).report(context)
        if context.proven or not again:
            return
        if budget and nodes >= budget:
            context.stop("iterations")
            return
