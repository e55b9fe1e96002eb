"""scnd run"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scnd_cli.cli.arguments import assignments
from scnd_cli.cli.compare import Guard, Junit, Markdown, TimeRatio, Tolerance
from scnd_cli.core.errors import bad_input, located

if TYPE_CHECKING:
    from scnd_cli.experiment.campaign import Campaign
    from scnd_cli.experiment.config import ConfigFile
    from scnd_cli.experiment.references import Reference
    from scnd_cli.experiment.store import Experiment, Store


def run(
    config: Annotated[Path, typer.Argument(metavar="CONFIG", help="The experiment, in YAML.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The store. [default: results/NAME]")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Runs at once. [default: the cores]")
    ] = None,
    profile: Annotated[str | None, typer.Option(metavar="P", help="Apply this profile.")] = None,
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Override a dotted key. Repeatable."),
    ] = None,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Show the grid, what is stored and the worst-case time."),
    ] = False,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Repeat the stored runs that failed.")
    ] = False,
    keep_stale: Annotated[
        bool,
        typer.Option("--keep-stale", help="Accept runs made by other code or solver versions."),
    ] = False,
    baseline: Annotated[
        Path | None,
        typer.Option(metavar="B", help="Then compare with this result folder or runs.csv."),
    ] = None,
    tolerance: Tolerance = None,
    time_ratio: TimeRatio = None,
    junit: Junit = None,
    markdown: Markdown = None,
) -> None:
    """Run what is missing of an experiment, then write its tables."""
    from scnd_cli.cli.progress import ProgressDisplay
    from scnd_cli.cli.terminal import counted, tell, warn
    from scnd_cli.experiment.campaign import Campaign
    from scnd_cli.experiment.config import ConfigFile
    from scnd_cli.experiment.plan import make_plan
    from scnd_cli.experiment.store import Store
    from scnd_cli.formats.files import file_name
    from scnd_cli.reporting.derived import check_tables, remove_derived

    verdict_options = tolerance, time_ratio, junit, markdown
    if baseline is None and any(option is not None for option in verdict_options):
        problem = "--tolerance, --time-ratio, --junit and --markdown are for a comparison"
        raise bad_input(problem, "Add --baseline, or remove them.")
    guard = Guard(baseline, *verdict_options) if baseline else None
    file = ConfigFile(config, profile, assignments(overrides, "--set"))
    plan = make_plan(file, warn)
    check_tables(file, dict.fromkeys(name for job in plan.jobs for name in job.factors))
    references = _references(file, plan.instance_factors)
    store = Store(out or Path("results", file_name(file.config.name)))
    campaign = Campaign(plan, store, retry_failed=retry_failed, keep_stale=keep_stale)
    workers = max(1, min(jobs or campaign.default_workers(), len(campaign.pending)))
    stored = sum(job.key in campaign.stored for job in plan.jobs)
    tally = f"{counted(len(plan.jobs), 'run')}: {stored:,} stored, {len(campaign.pending):,} to run"
    if dry_run:
        _show_grid(campaign, f"{file.config.name} has {tally}.", workers)
        return
    tell(f"{file.config.name} has {tally}.")
    previous = store.experiment()
    experiment = campaign.begin(file.config, references, warn)
    if previous:
        remove_derived(store, previous)
    with ProgressDisplay(campaign.pending, workers) as display:
        campaign.run(workers, display)
    sound = _report(store, experiment)
    if not (guard is None or guard.passes(store.folder)) or not sound:
        raise typer.Exit(1)


def _references(file: "ConfigFile", factors: list[str]) -> "list[Reference]":
    from scnd_cli.experiment.references import read_references
    from scnd_cli.experiment.sources import find_files

    if file.config.references is None:
        return []
    with located(file.path, file.place("references")):
        paths = find_files(file.config.references, file.path.parent)
    return [reference for path in paths for reference in read_references(path, factors)]


def _show_grid(campaign: "Campaign", tally: str, workers: int) -> None:
    from scnd_cli.cli.terminal import counted, duration, say, show_table
    from scnd_cli.experiment.sweep import instance_title, spell

    factors = campaign.plan.instance_factors
    rows = []
    for job in campaign.plan.jobs:
        stored = campaign.stored.get(job.key)
        swept = (spell(job.factors.get(name, "")) for name in factors)
        state = f"stored: {stored.status}" if stored else "to run"
        limit = f"{job.limits['time_limit']:g}"
        rows.append(
            [
                instance_title(job.instance, job.factors),
                *swept,
                job.label,
                str(job.seed),
                limit,
                state,
            ]
        )
    show_table(
        ["instance", *factors, "method", "seed", "time_limit", "state"], rows, left=len(factors) + 2
    )
    say(tally)
    worst = f"{duration(campaign.worst_case_seconds(workers))} with {counted(workers, 'job')}"
    say(f"Worst case, if every run takes its time limit: {worst}, plus start-up.")


def _report(store: "Store", experiment: "Experiment") -> bool:
    """Prints and writes the tables. False if a run failed or is contradicted."""
    from scnd_cli.cli.terminal import say, show_grid, tell, warn
    from scnd_cli.experiment.sweep import run_title
    from scnd_cli.reporting.derived import write_derived
    from scnd_cli.reporting.loading import load_results

    results = load_results(store, experiment, warn)
    for grid in write_derived(store, experiment, results, warn):
        show_grid(grid)
    for run in results.failures:
        log = store.folder / (run.log or "")
        say(f"failed: {run_title(run)}: {run.status}: {run.message} (log: {log})")
    for contradiction in results.contradictions:
        say(f"contradiction: {contradiction}")
    tell(f"The results are in {store.folder}: see tables/ and runs.csv.")
    return not (results.failures or results.contradictions)
