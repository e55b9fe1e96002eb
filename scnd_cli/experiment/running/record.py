"""The final check of a run, which gives its record. The status follows from checked figures."""

from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import WrongAnswer
from scnd_cli.core.method import feasible_verdict
from scnd_cli.core.problem import Verdict
from scnd_cli.core.run import Run, Status, exceeds, relative_gap, within
from scnd_cli.core.service import served
from scnd_cli.experiment.exit_codes import describe_exit
from scnd_cli.experiment.planning.job import Job
from scnd_cli.experiment.running.journal import RunState, storable
from scnd_cli.formats.instances import read_instance
from scnd_cli.formats.plausibility import stand_ins

INTERRUPT = "interrupt"  # The `stopped_by` of a run that Ctrl-C has ended.


class KilledFor(StrEnum):
    """The reasons for which a monitor ends a run's process."""

    MEMORY = "memory"
    STARTUP = "startup"  # It took too long to load its instance and kernels.
    DEADLINE = "deadline"  # It went on too long after its time limit.
    INTERRUPT = INTERRUPT


@dataclass(frozen=True)
class ProcessReport:
    """The monitor's measurements of a run's process, and how that ended."""

    exit_code: int
    killed_for: str | None = None  # A value of `KilledFor`.
    seconds: float = 0.0
    cpu_seconds: float | None = None
    peak_memory_mb: float | None = None
    message: str = ""  # Why the run could not write its journal.


@dataclass(frozen=True)
class Attempt:
    """A run as it comes back from its process, before the runner has checked it."""

    state: RunState
    report: ProcessReport
    environment: dict[str, Any]


def make_record(job: Job, attempt: Attempt, instance_file: Path) -> Run:
    """Check an attempt's last solution, and derive the run's status, cost and gap."""
    state, report = attempt.state, attempt.report
    status, message, stopped_by = _ending(job, state, report)
    verdict, warnings = Verdict(None, []), list(job.warnings or ())
    try:
        if state.solution is not None:
            instance = read_instance(instance_file)  # The method could have damaged its own copy.
            check = partial(instance.problem.verify, instance.network())
            verdict = served(instance, state.solution, feasible_verdict(check, state.solution))
            if job.warnings is not None:
                warnings += stand_ins.used(instance, state.solution)
        refuse_false_claims(status, state.bound, verdict.objective)
    except WrongAnswer as wrong:
        status, message = Status.INVALID, str(wrong)
    objective = verdict.objective
    bound = None if status in (Status.INVALID, Status.INFEASIBLE) else state.bound
    if bound is not None and objective is not None:
        bound = min(bound, objective)  # It is above by rounding at most.
    gap = relative_gap(objective, bound)
    if status is None:
        status = status_of(objective, bound, job.limits["gap_tolerance"])
        if status is Status.OPTIMAL and stopped_by is None and not within(gap, 0.0):
            stopped_by = "gap_tolerance"
    return Run(
        **_job_fields(job),
        status=status,
        message=message,
        stopped_by=stopped_by,
        objective=objective,
        costs=storable(verdict.costs),
        bound=bound,
        gap=gap,
        seconds=round(report.seconds if state.finished is None else state.finished, 4),
        build_seconds=_rounded(state.build_seconds, 4),
        cpu_seconds=_rounded(report.cpu_seconds, 2),
        peak_memory_mb=_rounded(report.peak_memory_mb, 1),
        model=state.model or None,
        trajectory=_trajectory(state, bound),
        stats=state.stats | storable(verdict.stats),
        solution=None if objective is None else state.solution,
        units=job.units,
        warnings=list(dict.fromkeys(warnings)),  # A repeated run's job brings them all along.
        provenance={
            **attempt.environment,
            "solvers": job.call.solvers,
            "fingerprint": job.call.fingerprint,
            "time": datetime.now(UTC).isoformat(timespec="seconds"),
        },
    )


def _job_fields(job: Job) -> dict[str, Any]:
    solver = job.call.options.get("solver")
    return {
        "key": job.key,
        "problem": job.call.problem,
        "method": job.call.method,
        "label": job.label,
        "options": job.call.options,
        "warm_start": job.call.warm_start,
        "seed": job.seed,
        "solver": solver if isinstance(solver, str) else None,
        "limits": job.limits,
        "factors": job.factors,
        "instance": job.instance,
        "instance_hash": job.instance_hash,
    }


def _ending(
    job: Job, state: RunState, report: ProcessReport
) -> tuple[Status | None, str, str | None]:
    """The status, where the way that the run ended settles it; the message; the limit reached."""
    if report.killed_for == KilledFor.MEMORY:
        limit = job.limits["memory_limit_mb"]
        message = f"it used {report.peak_memory_mb:.0f} MB, above memory_limit_mb of {limit}"
        return Status.OUT_OF_MEMORY, message, "memory_limit_mb"
    if state.finished is not None:
        status = None if state.status is None else Status(state.status)
        return status, state.message, state.stopped_by
    if report.killed_for == KilledFor.INTERRUPT:
        return None, "", INTERRUPT
    if report.killed_for == KilledFor.STARTUP:
        return Status.TIMED_OUT, "it was killed while still starting up", None
    if report.killed_for == KilledFor.DEADLINE:
        limit = job.limits["time_limit"]
        message = f"it was killed after {report.seconds:.1f} s, with a time limit of {limit:g} s"
        return Status.TIMED_OUT, message, "time_limit"
    return Status.CRASHED, report.message or f"its process {describe_exit(report.exit_code)}", None


def refuse_false_claims(
    status: Status | None, bound: float | None, objective: float | None
) -> None:
    """Raise WrongAnswer if a checked cost refutes the bound or a claim of infeasibility."""
    if objective is None or status is Status.INVALID:
        return
    if status is Status.INFEASIBLE:
        raise WrongAnswer("the method called the instance infeasible, yet there is a solution")
    if bound is not None and exceeds(bound, objective):
        raise WrongAnswer(f"false bound: {bound:.10g} is above the checked cost {objective:.10g}")


def status_of(objective: float | None, bound: float | None, tolerance: float) -> Status:
    if objective is None:
        return Status.NO_SOLUTION if bound is None else Status.BOUND
    return Status.OPTIMAL if within(relative_gap(objective, bound), tolerance) else Status.FEASIBLE


def _trajectory(state: RunState, bound: float | None) -> list[dict[str, float | None]]:
    """The run's trajectory, with no point's bound above the one that stands at the end."""
    return [
        point | {"bound": None if None in (bound, point["bound"]) else min(point["bound"], bound)}
        for point in state.trajectory
    ]


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(value, digits)
