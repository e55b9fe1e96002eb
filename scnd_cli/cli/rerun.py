"""The command `scnd rerun`, which repeats one stored run outside its store."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scnd_cli.cli.arguments import AsJson, ResultFolder, check_output
from scnd_cli.cli.debugging import Debug, ProfileFile, single_run

if TYPE_CHECKING:
    from scnd_cli.core.run import Run


def rerun(
    folder: ResultFolder,
    key: Annotated[str, typer.Argument(metavar="KEY", help="The run's key, or its unique start.")],
    debug: Debug = False,
    profile: ProfileFile = None,
    as_json: AsJson = False,
    plugins: Annotated[
        list[Path] | None,
        typer.Option("--plugin", metavar="FILE", help="In place of the store's. Repeatable."),
    ] = None,
) -> None:
    """Repeat a stored run, with the store's plug-ins, and print both results."""
    from dataclasses import replace

    from scnd_cli.cli.summary import exit_if_unsound
    from scnd_cli.cli.terminal import say, tell, warn
    from scnd_cli.experiment.running.repetition import find_run, repeating
    from scnd_cli.experiment.storage.store import run_json
    from scnd_cli.experiment.titles import run_title
    from scnd_cli.reporting.loading import open_store

    store, experiment = open_store(folder)
    stored = find_run(store, experiment, key)
    with repeating(store, experiment, stored, plugins or [], warn) as again:
        if profile:
            check_output(profile, folder, *map(Path, again.job.call.files))
        note = tell if as_json else say
        note(f"{run_title(stored)} ({stored.key})")
        if again.changes:
            note(f"The code has changed since this run: {'; '.join(again.changes)}.")
        else:
            note("The code is the same as for this run.")
        job, instance = again.job, again.instance
        with single_run(job, instance, debug=debug, profile=profile, as_json=as_json) as run:
            if as_json:
                typer.echo(run_json(run), nl=False)
            else:
                _show_both(stored, run)
    exit_if_unsound(run, replace(stored, label=f"the stored {stored.label}"))


def _show_both(stored: "Run", run: "Run") -> None:
    from scnd_cli.cli.outcome import show_log_tail
    from scnd_cli.cli.terminal import say, show_table

    before, after = _figures(stored), _figures(run)
    names = after if run.costs else before
    rows = [[name, before.get(name) or "-", after.get(name) or "-"] for name in names]
    say()
    show_table(["", "stored", "rerun"], [row for row in rows if row[1:] != ["-", "-"]])
    for name, one in (("stored", stored), ("rerun", run)):
        if one.message:
            say(f"{name}: {one.message}")
    if stored.solution is not None and run.solution is not None:
        say(f"The solution is {'the same' if stored.solution == run.solution else 'another one'}.")
    if run.log:
        say(f"log: {run.log}")
        if run.status == "crashed":
            show_log_tail(Path(run.log))


def _figures(run: "Run") -> dict[str, str | None]:
    from scnd_cli.reporting.values import money, percent, status_text

    return {
        "status": status_text(run),
        "stopped by": run.stopped_by,
        "objective": None if run.objective is None else money(run.objective),
        **{f"  {name}": money(cost) for name, cost in (run.costs or {}).items()},
        "bound": None if run.bound is None else money(run.bound),
        "gap": None if run.gap is None else percent(run.gap),
        "seconds": f"{run.seconds:.2f}",
    }
