"""The command `scnd run`, which runs an experiment."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scnd_cli.cli.arguments import assignments
from scnd_cli.cli.compare import (
    BaselineCheck,
    FalseAlarm,
    Junit,
    Markdown,
    Randomised,
    TimeRatio,
    Tolerance,
)
from scnd_cli.cli.strict import Accepted, Strict, Warnings
from scnd_cli.core.errors import bad_input

if TYPE_CHECKING:
    from scnd_cli.experiment.running.campaign import Campaign

Jobs = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Runs at once. [default: what fits]")
]
Profile = Annotated[str | None, typer.Option(metavar="P", help="Apply this profile.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a dotted key. Repeatable."),
]
RetryFailed = Annotated[
    bool, typer.Option("--retry-failed", help="Repeat the stored runs that failed.")
]
Cluster = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to run on, or `local`.")
]


def run(
    config: Annotated[Path, typer.Argument(metavar="CONFIG", help="The experiment, in YAML.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The store. [default: results/NAME]")
    ] = None,
    jobs: Jobs = None,
    profile: Profile = None,
    overrides: Overrides = None,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Show the grid, what is stored and the worst-case time."),
    ] = False,
    retry_failed: RetryFailed = False,
    keep_stale: Annotated[
        bool,
        typer.Option("--keep-stale", help="Accept runs made by other code or solver versions."),
    ] = False,
    cluster: Cluster = None,
    shard: Annotated[
        str | None, typer.Option(metavar="I/N", help="Run only the I-th of N parts, from 1.")
    ] = None,
    baseline: Annotated[
        Path | None,
        typer.Option(metavar="B", help="Then compare with this result folder or runs.csv."),
    ] = None,
    tolerance: Tolerance = None,
    time_ratio: TimeRatio = None,
    junit: Junit = None,
    markdown: Markdown = None,
    randomised: Randomised = None,
    false_alarm: FalseAlarm = None,
    strict: Strict = False,
    accepted: Accepted = None,
) -> None:
    """Run what is missing of an experiment, then write its tables."""
    from scnd_cli.api.session import Request, open_session
    from scnd_cli.cli.outcome import show_outcome
    from scnd_cli.cli.progress import ProgressDisplay
    from scnd_cli.cli.terminal import counted, say, tell

    verdict_options = tolerance, time_ratio, junit, markdown, randomised or None, false_alarm
    if baseline is None and any(option is not None for option in verdict_options):
        flags = "--tolerance, --time-ratio, --junit, --markdown, --randomised and --false-alarm"
        raise bad_input(f"{flags} are for a comparison", "Add --baseline, or remove them.")
    if baseline and shard:
        fix = "Join the shards with `scnd merge`, and then use `scnd compare`."
        raise bad_input("a shard lacks most runs of a baseline", fix, "--baseline")
    guard = BaselineCheck(baseline, *verdict_options) if baseline else None
    request = Request(
        config=config,
        out=out,
        jobs=jobs,
        profile=profile,
        overrides=assignments(overrides, "--set"),
        dry_run=dry_run,
        retry_failed=retry_failed,
        keep_stale=keep_stale,
        cluster=cluster,
        shard=shard,
    )
    with open_session(request, warnings := Warnings(strict, accepted)) as session:
        warnings.refuse()
        campaign = session.campaign
        stored = sum(job.key in campaign.stored for job in campaign.jobs)
        name = session.config.name + (f", shard {shard}," if shard else "")
        tally = f"{name} has {counted(len(campaign.jobs), 'run')}: {stored:,} stored, "
        tally += f"{len(campaign.pending):,} to run."
        if session.config.study and campaign.pending:
            tally += " The study adds more as their results come in."
        if dry_run:
            for line in session.job_script.split("\n") if session.job_script else ():
                say(line)
            _show_grid(campaign, tally, session.workers)
            return
        tell(tally)
        experiment = session.run_all(
            lambda: ProgressDisplay(session.campaign.pending, session.workers)
        )
        succeeded = not campaign.jobs or show_outcome(session.store, experiment)
        if any(job.warnings is not None for job in campaign.jobs):
            runs = (session.store.load(entry.key) for entry in experiment.runs)
            warnings.of_runs(text for one in runs if one for text in one.warnings)
            warnings.refuse()
        if not (guard is None or guard.passes(session.store.folder)) or not succeeded:
            raise typer.Exit(1)


def _show_grid(campaign: "Campaign", tally: str, workers: int) -> None:
    from scnd_cli.cli.terminal import counted, duration, say, show_table
    from scnd_cli.experiment.titles import instance_title, spell

    factors = campaign.plan.instance_factors
    rows = []
    for job in campaign.jobs:
        stored = campaign.stored.get(job.key)
        swept = (spell(job.factors.get(name, "")) for name in factors)
        state = f"stored: {stored.status}" if stored else "to run"
        limit = f"{job.limits['time_limit']:g}"
        instance = instance_title(job.instance, job.factors)
        rows.append([instance, *swept, job.label, str(job.seed), limit, state])
    show_table(
        ["instance", *factors, "method", "seed", "time_limit", "state"], rows, left=len(factors) + 2
    )
    say(tally)
    worst = f"{duration(campaign.worst_case_seconds(workers))} with {counted(workers, 'job')}"
    say(f"Worst case, if every run takes its time limit: {worst}, plus start-up.")
