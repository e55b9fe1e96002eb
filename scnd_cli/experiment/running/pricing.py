"""The work of `verify`: checks and prices a solution, and finds the flows that it lacks."""

import math
from collections.abc import Mapping

from scnd_cli.core.completion import FlowSubproblem, PricedSolution
from scnd_cli.core.errors import Infeasible, Warn, bad_input, ignore
from scnd_cli.core.instance import Instance
from scnd_cli.core.limits import Limits
from scnd_cli.core.problem import Problem, Solution, Verdict
from scnd_cli.core.roles import Places
from scnd_cli.core.run import Run, Status
from scnd_cli.core.service import plain_rows, served
from scnd_cli.core.tolerances import CHECK_TOLERANCE
from scnd_cli.experiment.planning.job import MethodCall
from scnd_cli.experiment.running.single import run_once

_LEVELS = "levels"


def price(
    instance: Instance,
    solution: object,
    *,
    fill: bool = False,
    best_flows: bool = False,
    time_limit: float = 60,
    warn: Warn = ignore,
) -> PricedSolution:
    """Check a solution in plain rows, or as tables.

    `fill` first finds the flows that it lacks. `best_flows` also drops those that it has.
    """
    limits = Limits.parse({"time_limit": time_limit, "gap_tolerance": CHECK_TOLERANCE})
    problem, network = instance.problem, instance.network()
    verdict = problem.verify(network, solution, warn)
    given = plain_rows(instance, solution if isinstance(solution, Mapping) else {})
    if best_flows:
        given = {name: rows for name, rows in given.items() if name not in _flow_tables(problem)}
    incomplete = _lacks_flows(problem, given) or _lacks_levels(instance, given)
    # Where demand may go unmet, sites without any flows are feasible, but not what was meant.
    idle = verdict.stats.get("unmet_demand") and not _flow_tables(problem) & given.keys()
    if not (best_flows or (fill and incomplete and (not verdict.feasible or (idle and given)))):
        return PricedSolution(served(instance, given, verdict), given)
    if problem.flow_subproblems is None:
        names = ", ".join(schema.name for schema in problem.solution_tables)
        if best_flows:
            raise bad_input(f"{problem.name} cannot find the flows", f"List all of: {names}.")
        warn(f"{problem.name} cannot find the flows of given sites, so list all of: {names}")
        return PricedSolution(served(instance, given, verdict), given)
    if sites := _unlisted_sites(problem, given):
        fix = f"Add a table {sites.design}, with their IDs under {sites.noun}."
        raise bad_input(f"it lists no open {sites.noun}", fix)
    try:
        return _completed(instance, given, problem.flow_subproblems(instance, given), limits)
    except Infeasible as reason:
        return PricedSolution(Verdict(None, [str(reason)]), given)


def could_fill(problem: Problem, priced: PricedSolution) -> bool:
    """Whether a rejected solution lists its sites, and lacks flows that could be found."""
    if problem.flow_subproblems is None or priced.verdict.feasible:
        return False
    return not _unlisted_sites(problem, priced.solution) and _lacks_flows(problem, priced.solution)


def _unlisted_sites(problem: Problem, given: Solution) -> Places | None:
    """The sites that a design must list, if it lists none of any kind."""
    sites = [one for one in problem.roles.in_echelon("site") if one.design]
    return sites[0] if sites and not any(one.design in given for one in sites) else None


def _flow_tables(problem: Problem) -> set[str]:
    """All of a solution's tables but its design."""
    design = {one.design for one in problem.roles.facilities}
    return {schema.name for schema in problem.solution_tables} - design


def _lacks_flows(problem: Problem, given: Solution) -> bool:
    return not _flow_tables(problem) <= given.keys()


def _lacks_levels(instance: Instance, given: Solution) -> bool:
    can_choose = _LEVELS in instance.tables and instance.problem.flow_subproblems is not None
    return can_choose and any("level" not in row for row in given.get("sites", ()))


def _completed(
    instance: Instance, given: Solution, subproblems: list[FlowSubproblem], limits: Limits
) -> PricedSolution:
    found: Solution = {}
    absolute_gaps = []
    each = limits.model_copy(update={"time_limit": limits.time_limit / max(1, len(subproblems))})
    for part in subproblems:
        call = MethodCall.of(part.instance.problem.name, part.method, {})
        run = run_once(part.instance, call, each, 1)
        if run.status is Status.INFEASIBLE:
            raise Infeasible(f"no flows suit these sites, with all others closed: {run.message}")
        if run.solution is None or run.objective is None:
            return PricedSolution(Verdict(None, [_why_none(run)]), given, undecided=True)
        absolute_gaps.append(max(0.0, run.objective - (run.bound or 0.0)))
        for name, rows in part.read(run.solution).items():
            found.setdefault(name, []).extend(rows)
    solution = given | found
    verdict = served(instance, solution, instance.problem.verify(instance.network(), solution))
    cost = verdict.objective
    bound = None if cost is None or not found else max(0.0, cost - math.fsum(absolute_gaps))
    filled = [_LEVELS if name in given else name for name in found]
    base = instance.problem.base
    if base and base.tables_read(instance.network(), solution) & found.keys():
        # The flows are the base problem's best, and the variant may prefer or allow others.
        return PricedSolution(verdict, solution, filled, undecided=not verdict.feasible)
    return PricedSolution(verdict, solution, filled, bound)


def _why_none(run: Run) -> str:
    if run.status.failed:
        return f"the search for flows ended as {run.status}: {run.message} (log: {run.log})"
    reason = run.message or "a longer time limit may find some"
    return f"no flows were found for these sites, nor a proof that there are none: {reason}"
