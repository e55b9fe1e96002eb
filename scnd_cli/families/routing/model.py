"""What the routing formulations share."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

from scnd_cli.core.method import Context, Method
from scnd_cli.families.routing.translation import Translate, Translation
from scnd_cli.solving.mip.bridge.formulation import Formulation, formulation, solve_model
from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.mip.request import Answer, Ending


def routing_formulation(
    summary: str, build: Callable[[Model, Any, Translation], Formulation], translate: Translate
) -> Method:
    """A method of one model."""
    method = formulation(
        summary, lambda model, network: build(model, network, translate(network)), lambda _: None
    )

    def solve(network: Any, options: Any, context: Context) -> None:
        if not translate(network).settle_without_demand(context):
            method.solve(network, options, context)

    return replace(method, solve=solve)


class Refinable(Formulation, Protocol):
    def refine(self) -> bool:
        """Note the rows that the points decoded so far ask for. Whether any is new."""


def solve_in_rounds(build: Callable[[Model], Refinable], solver: str, context: Context) -> None:
    """For rows too many to write out. Each round's model is a relaxation, so its bound holds."""
    budget, nodes, rounds = context.limits.iterations, 0, 0
    while True:
        model = Model(relax=False, check_clock=context.check_clock)
        built, gap = build(model), context.limits.gap_tolerance / 2
        answer = solve_model(model, built, solver, context, gap, budget and budget - nodes)
        nodes, rounds = nodes + max(1, answer.nodes), rounds + 1
        context.note(rounds=rounds)
        Answer(answer.ending, nodes).report(context)
        if context.proven or answer.ending is not Ending.SOLVED or not built.refine():
            return
        if budget and nodes >= budget:
            context.stop("iterations")
            return
