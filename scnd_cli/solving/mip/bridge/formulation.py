"""Formulations: the methods that build a PuLP model and hand it to a solver."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import Field

from scnd_cli.core.errors import bad_input, located, show
from scnd_cli.core.method import Context, Method
from scnd_cli.core.options import Options
from scnd_cli.formats.files import write_atomically
from scnd_cli.solving.mip.bridge.checked import Formulation as Formulation
from scnd_cli.solving.mip.bridge.checked import solve_model as solve_model
from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.mip.bridge.solvers import SolverName, find_solver, solver_versions
from scnd_cli.solving.mip.request import Ending, SolverFailure


class SolverOptions(Options):
    """The options of any method that calls a MIP solver."""

    solver: SolverName = Field("highs", description="highs, cbc, scip, gurobi or cplex")


class FormulationOptions(SolverOptions):
    """The options of a method that solves one model of the whole instance."""

    relax: bool = Field(False, description="solve the LP relaxation, for its bound alone")
    stop_gap: float | None = Field(
        None, gt=0, lt=1, description="stop at this gap, without calling the result optimal"
    )


_Builder = Callable[[Model, Any, Any], Formulation]  # Of the model, the network and the options.
_Screen = Callable[[Any], None]


def formulation(
    summary: str,
    build: Callable[[Model, Any], Formulation],
    screen: _Screen,
    *,
    extendable: bool = False,
) -> Method:
    """The method that builds a model and solves it.

    `screen` runs first, and may raise Infeasible or NotApplicable with the reason.
    """
    return configurable_formulation(
        summary,
        lambda model, network, _: build(model, network),
        screen,
        FormulationOptions,
        extendable=extendable,
    )


def configurable_formulation(
    summary: str,
    build: _Builder,
    screen: _Screen,
    schema: type[FormulationOptions],
    *,
    extendable: bool = False,
) -> Method:
    """A formulation whose builder takes options of its own.

    Plug-ins can add to an `extendable` one. Its Formulation then has `decisions()`, the documented
    variables by name; and `sites_at(point)` if `decode` may choose other sites than a point's.
    """

    def screened(model: Model, network: Any, options: FormulationOptions) -> Formulation:
        screen(network)
        return build(model, network, options)

    def solve(network: Any, options: FormulationOptions, context: Context) -> None:
        model = Model(relax=options.relax, check_clock=context.check_clock)
        translation, limits = screened(model, network, options), context.limits
        gap = max(limits.gap_tolerance, options.stop_gap or 0.0)
        answer = solve_model(model, translation, options.solver, context, gap, limits.iterations)
        unsolved = answer.ending in (Ending.INFEASIBLE, Ending.FAILED) and context.solution is None
        if unsolved and model.unbounded_by:  # Solvers say them alike.
            advice = f"give {model.unbounded_by!r} bounds, to tell which"
            raise SolverFailure(f"the model is infeasible or unbounded: {advice}")
        if model.exact or answer.ending is not Ending.INFEASIBLE:
            answer.report(context)
        if (
            answer.ending is Ending.SOLVED
            and options.stop_gap
            and model.integer
            and not context.proven
        ):
            context.stop("stop_gap")

    method = replace(solver_method(summary, solve, schema), export=partial(_export, screened))
    return replace(method, build=screened) if extendable else method


def solver_method(
    summary: str, solve: Callable[[Any, Any, Context], None], schema: type[SolverOptions]
) -> Method:
    """Any method that uses the solver of the user's choice."""

    def prepare(_: object, options: SolverOptions) -> None:
        find_solver(options.solver)  # Imports it.

    def versions(options: SolverOptions) -> dict[str, str]:
        return solver_versions(options.solver)

    unit = "branch-and-bound nodes"
    return Method(summary, solve, schema, unit, prepare, versions=versions, uses_pulp=True)


def _export(build: _Builder, network: Any, options: FormulationOptions, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix not in (".mps", ".lp"):
        with located(path):
            raise bad_input(
                f"cannot write a model as {show(suffix)}", "End the name in .mps or .lp."
            )
    model = Model(relax=options.relax, printed=True)
    build(model, network, options)
    objective = model.lp.objective * model.cost_unit
    if model.constant:  # As the cost of a variable fixed at 1, which every reader understands.
        objective += model.constant * model.lp.add_variable("constant", 1, 1)
    model.lp.setObjective(objective)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        (model.lp.writeMPS if suffix == ".mps" else model.lp.writeLP)(str(draft))
        write_atomically(path, draft.read_bytes())
