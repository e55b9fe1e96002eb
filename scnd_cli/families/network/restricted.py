"""The method `restricted`, which finds the cheapest solution that keeps to a study's restriction.

What it proves holds only under that restriction, so it is never the run's bound, but the figure
`restricted_bound`. Likewise a restriction that cannot be kept does not make the run infeasible.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from pydantic import Field

from scnd_cli.core import places
from scnd_cli.core.errors import Infeasible, NotApplicable, OutOfTime
from scnd_cli.core.instance import Instance
from scnd_cli.core.method import Context, Method, nested_context
from scnd_cli.core.options import Options
from scnd_cli.core.problem import Solution
from scnd_cli.core.registry import find_method, method_names
from scnd_cli.core.run import Status
from scnd_cli.core.tables import Table
from scnd_cli.core.tolerances import CHECK_TOLERANCE
from scnd_cli.families.network.shortfall import capacity_shortfall
from scnd_cli.solving.mip.request import highs_version

_START_SHARE = (
    0.2  # Of the time, for the flows of the design that a search for changes starts from.
)
_PREFERRED = ("strong", "milp", "m48")


class Restriction(Options):
    """The options of `restricted`."""

    design: dict[str, list[dict[str, Any]]] = Field({}, description="a solution's tables to keep")
    most_changes: int | None = Field(None, ge=0, description="sites to open or close in `design`")
    unlike: list[list[str]] = Field([], description="sets of open sites to differ from")
    open_sites: int | None = Field(None, ge=0, description="open exactly this many")
    group: str | None = Field(None, description="the sites that `open_sites` counts")


@cache
def method(problem: str) -> Method:
    summary = "the cheapest solution under a study's restriction"
    calls = ("best",) * ("best" in method_names(problem))
    return Method(
        summary, _solve, Restriction, versions=highs_version, kind="heuristic", calls=calls
    )


def _solve(network: Any, options: Restriction, context: Context) -> None:
    assert context.instance is not None
    instance = context.instance
    try:
        if options.design and options.most_changes is None:
            _keep_design(instance, options.design, context)
        elif options.open_sites is not None and (counted := _with_count(instance, options)):
            _solve_changed(counted, context)
        else:
            _solve_model(network, instance, options, context)
    except Infeasible as reason:
        context.note(restriction_infeasible=True)
        context.explain(str(reason))


def _keep_design(instance: Instance, given: Solution, context: Context) -> None:
    try:
        solution, open_gap = _completed(instance, given, context, 0.8)
    except Infeasible:
        with suppress(Infeasible, OutOfTime):
            context.note(unserved=_unserved(instance, given, context))
        raise
    context.note(restricted_bound=context.offer(solution) - open_gap)


def _completed(
    instance: Instance, given: Solution, context: Context, share: float
) -> tuple[Solution, float]:
    """With the flows that it lacks, and by how much the cheapest such flows could cost less."""
    problem, solution, open_gap = instance.problem, dict(given), 0.0
    designs = {one.design for one in problem.roles.facilities}
    network = instance.network()
    if given.keys() - designs and problem.verify(network, given).feasible:
        return solution, 0.0
    if problem.flow_subproblems is None:
        raise NotApplicable(f"{problem.name} cannot find the flows of given sites")
    parts, found = problem.flow_subproblems(instance, given), Solution()
    for part in parts:
        limits: Any = {"share": share / len(parts), "gap_tolerance": CHECK_TOLERANCE}
        outcome = context.solve(part.instance, part.method, **limits)
        if outcome.status is Status.INFEASIBLE:
            raise Infeasible(outcome.message)
        if outcome.solution is None or outcome.objective is None:
            raise OutOfTime
        open_gap += outcome.objective - (outcome.bound or 0.0)
        for name, rows in part.read(outcome.solution).items():
            found.setdefault(name, []).extend(rows)
    if violations := problem.verify(network, solution | found).violations:
        raise Infeasible(violations[0])
    return solution | found, open_gap


def _unserved(instance: Instance, given: Solution, context: Context) -> float | None:
    """At least so much of the demand is beyond the design. None if nothing is known."""
    problem = instance.problem
    design = {
        one.design: given[one.design] for one in problem.roles.facilities if one.design in given
    }
    if problem.shortfall is None:
        return capacity_shortfall(instance, design) or None
    soft = problem.shortfall(instance)
    solution, open_gap = _completed(soft, design, context, 0.5)
    least = (problem.verify(soft.network(), solution).objective or 0.0) - open_gap
    return float(f"{least:.5g}") if least > CHECK_TOLERANCE else None  # Its last digits are noise.


def _with_count(instance: Instance, options: Restriction) -> Instance | None:
    """The instance with that many open sites, if its problem can say so."""
    count, parameters = options.open_sites, instance.parameters
    if any(schema.name == "counts" for schema in instance.problem.tables):
        rows = instance.tables.get("counts", Table({})).rows()
        others = [row for row in rows if row.get("group") != options.group]
        own = {"group": options.group, "min_open": count, "max_open": count}
        return instance.with_tables(counts=[*others, own])
    if "open_sites" in type(parameters).model_fields and options.group is None:
        return replace(instance, parameters=parameters.model_copy(update={"open_sites": count}))
    return None


def _solve_changed(instance: Instance, context: Context) -> None:
    outcome = context.solve(instance, share=0.95)
    if outcome.status is Status.INFEASIBLE:
        raise Infeasible(outcome.message)
    if outcome.solution is None:
        raise OutOfTime
    if violations := context.check(outcome.solution).violations:
        raise Infeasible(violations[0])
    context.offer(outcome.solution)
    context.note(restricted_bound=outcome.bound)


def _solve_model(network: Any, instance: Instance, options: Restriction, context: Context) -> None:
    """By one of the problem's formulations, with a row for the restriction."""
    from scnd_cli.solving.mip.bridge.extension import extended

    def restrict(_: Any, __: Any, model: Any) -> None:
        _add_restriction(model, network.sites, instance, options)

    name = instance.problem.name
    formulation = extended(name, _formulation(instance), restrict, "", None, exact=True)
    start = None
    with suppress(Infeasible, OutOfTime):
        start = (
            _completed(instance, options.design, context, _START_SHARE)[0]
            if options.design
            else None
        )
    inner = nested_context(context, context.check)
    if start:
        inner.offer(start)
    try:
        formulation.solve(network, formulation.options(), inner)
    except Infeasible:
        raise Infeasible("no design keeps to this restriction") from None
    finally:
        if inner.solution is not None:
            context.offer(inner.solution)
            context.note(restricted_bound=min(inner.bound or 0.0, inner.objective or math.inf))
    if not inner.proven:
        context.stop("time_limit")


def _formulation(instance: Instance) -> str:
    problem = instance.problem
    names = method_names(problem.name)
    for name in [*(one for one in _PREFERRED if one in names), *names] if not problem.base else ():
        found = find_method(problem.name, name)
        needs = found.requires.items()
        if found.build and all(getattr(instance.parameters, k) == value for k, value in needs):
            return name
    raise NotApplicable(f"{problem.name} has no formulation here that can take such a restriction")


def _add_restriction(model: Any, ids: list[str], instance: Instance, options: Restriction) -> None:
    """Where there are periods, it is on the sites that are open in the last."""
    from pulp import lpSum

    is_open = dict(zip(ids, model.open if model.open.ndim == 1 else model.open[-1], strict=True))

    def changes_from(sites: set[str]) -> Any:
        return lpSum(1 - term if label in sites else term for label, term in is_open.items())

    if options.most_changes is not None:
        today = set(places.open_at_the_end(instance, options.design))
        model.add(changes_from(today) <= options.most_changes)
    for sites in options.unlike:
        model.add(changes_from(set(sites)) >= 1)
    if options.open_sites is not None:
        rows = instance.tables[instance.problem.roles.facilities[0].table].rows()
        counted = (row["id"] for row in rows if options.group in (None, row.get("group")))
        model.add(lpSum(is_open[label] for label in counted) == options.open_sites)
