"""The command `scnd solve`, which makes one run on one instance."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scnd_cli.cli.arguments import (
    AsJson,
    Format,
    InstanceFile,
    MethodName,
    MethodOptions,
    Settings,
    assignments,
    check_output,
    load_instance,
)
from scnd_cli.cli.debugging import Debug, ProfileFile, single_run
from scnd_cli.cli.plugins import Plugins
from scnd_cli.cli.strict import Accepted, Strict, Warnings

if TYPE_CHECKING:
    from scnd_cli.core.instance import Instance
    from scnd_cli.core.run import Run
    from scnd_cli.reporting.published import Published


def solve(
    instance_file: InstanceFile,
    method: MethodName = "best",
    options: MethodOptions = None,
    settings: Settings = None,
    file_format: Format = None,
    time_limit: Annotated[float, typer.Option(metavar="S", help="In seconds.")] = 60,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="A budget that gives repeatable results.")
    ] = None,
    gap_tolerance: Annotated[float, typer.Option(metavar="G", help="Stop at this gap.")] = 1e-4,
    memory_limit_mb: Annotated[
        int | None, typer.Option(metavar="MB", help="End a larger run.")
    ] = None,
    threads: Annotated[int, typer.Option(metavar="N", help="For the solver.")] = 1,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the method's random choices.")] = 1,
    solver: Annotated[
        str | None, typer.Option(metavar="S", help="highs, cbc, scip, gurobi or cplex.")
    ] = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the result: .json, .xlsx or .geojson."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the network as PNG, PDF or SVG.")
    ] = None,
    debug: Debug = False,
    profile: ProfileFile = None,
    strict: Strict = False,
    accepted: Accepted = None,
    _: Plugins = None,
) -> None:
    """Solve one instance with one method."""
    from scnd_cli.cli.summary import exit_if_unsound
    from scnd_cli.cli.terminal import warn
    from scnd_cli.core.limits import Limits
    from scnd_cli.experiment.planning.job import MethodCall
    from scnd_cli.experiment.running.record import INTERRUPT
    from scnd_cli.experiment.running.single import single_job
    from scnd_cli.experiment.storage.store import run_json
    from scnd_cli.formats.files import IMAGE_SUFFIXES
    from scnd_cli.reporting.solution_files import SolutionFile

    limits = Limits.parse(
        {
            "time_limit": time_limit,
            "iterations": iterations,
            "gap_tolerance": gap_tolerance,
            "memory_limit_mb": memory_limit_mb,
            "threads": threads,
        }
    )
    warnings = Warnings(strict, accepted)
    instance = load_instance(instance_file, file_format, settings, warnings)
    chosen = assignments(options, "--option") | ({"solver": solver} if solver else {})
    call = MethodCall.of(instance.problem.name, method, chosen)
    if out:
        check_output(out, instance_file)
    target = SolutionFile(out, instance, warn, assignments(settings, "--set")) if out else None
    if plot:
        check_output(plot, instance_file, suffixes=IMAGE_SUFFIXES)
    if profile:
        check_output(profile, instance_file, *map(Path, call.files))
    job = single_job(instance, call, limits, seed)
    with single_run(job, instance, debug=debug, profile=profile, as_json=as_json, live=True) as run:
        if run.stopped_by == INTERRUPT and run.solution is None:
            raise KeyboardInterrupt  # Nothing replaces what an earlier run wrote.
        try:
            if target:
                target.write_run(run)
        finally:  # A result too large for its workbook is not lost with it.
            if as_json:
                typer.echo(run_json(run), nl=False)
            else:
                _summarise(run, instance, _published(run, instance_file, file_format, settings))
    if plot:
        _plot(instance, run, plot)
    warnings.of_runs(run.warnings)
    if run.stopped_by == INTERRUPT:
        raise KeyboardInterrupt
    warnings.refuse()
    exit_if_unsound(run)


def _plot(instance: "Instance", run: "Run", path: Path) -> None:
    from scnd_cli.cli.terminal import warn
    from scnd_cli.reporting.figures.network import cost_words, save_map

    if run.solution is None:
        warn(f"{path} is not written, as there is no solution to draw")
        return
    title = f"{run.instance}: {run.method}, {cost_words(instance, run.objective)}"
    save_map(path, instance, run.solution, title, warn)


def _published(
    run: "Run", path: Path, file_format: str | None, settings: list[str] | None
) -> "Published | None":
    from scnd_cli.experiment.fingerprint import checksum
    from scnd_cli.reporting.published import published_for_file, published_values

    if run.instance_hash in published_values() or not path.is_file():
        return published_values().get(run.instance_hash)
    return published_for_file(checksum(path), file_format, assignments(settings, "--set"))


def _summarise(run: "Run", instance: "Instance", published: "Published | None") -> None:
    from scnd_cli.cli.outcome import show_log_tail
    from scnd_cli.cli.summary import cost_lines, service_lines, show_checker_tables
    from scnd_cli.cli.terminal import show_pairs
    from scnd_cli.reporting.values import money, percent, status_text

    reason = run.message or (run.stopped_by and f"stopped by {run.stopped_by}")
    lines = [
        ("instance", f"{run.instance} ({run.problem})"),
        ("method", run.method + (f" on {run.solver}" if run.solver else "")),
        ("status", status_text(run) + (f": {reason}" if reason else "")),
        *cost_lines(run.objective, run.costs, instance),
    ]
    if run.bound is not None:
        lines.append(("bound", money(run.bound)))
    if run.gap is not None:
        lines.append(("gap", percent(run.gap)))
    if published:
        kind = "optimum" if published.optimal else "best known"
        lines.append(("published", f"{money(published.value)} ({kind})"))
    lines += service_lines(run.stats, run.units)
    lines.append(("seconds", f"{run.seconds:.2f}"))
    show_pairs([*lines, ("log", run.log)] if run.log else lines)
    show_checker_tables(run.stats, run.units)
    if run.status == "crashed" and run.log:
        show_log_tail(Path(run.log))
