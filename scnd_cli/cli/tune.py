"""The command `scnd tune`, which searches a method's options and tests the winner."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from scnd_cli.cli.arguments import assignments
from scnd_cli.cli.run import Cluster, Jobs, Overrides, Profile, RetryFailed

if TYPE_CHECKING:
    from scnd_cli.api.tuning import Tuner
    from scnd_cli.experiment.storage.store import Store
    from scnd_cli.experiment.tuning.race import Race, Trial

_TRIALS_SHOWN = 10


def tune(
    config: Annotated[Path, typer.Argument(metavar="CONFIG", help="A config with `tune`.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The store. [default: results/NAME-tuning]")
    ] = None,
    jobs: Jobs = None,
    profile: Profile = None,
    overrides: Overrides = None,
    retry_failed: RetryFailed = False,
    cluster: Cluster = None,
) -> None:
    """Search a method's options on training instances, and test the winner on others."""
    from scnd_cli.api.session import Request, Session
    from scnd_cli.api.tuning import open_tuner
    from scnd_cli.cli.progress import ProgressDisplay
    from scnd_cli.cli.terminal import counted, say, tell, warn
    from scnd_cli.experiment.tuning.race import DEFAULTS

    def watch(session: Session) -> ProgressDisplay:
        return ProgressDisplay(session.campaign.pending, session.workers)

    request = Request(
        config=config,
        out=out,
        jobs=jobs,
        profile=profile,
        overrides=assignments(overrides, "--set"),
        retry_failed=retry_failed,
        cluster=cluster,
    )
    with open_tuner(request, watch, warn) as tuner:
        settings, runs = counted(tuner.search.trials, "setting"), counted(len(tuner.cases), "run")
        tell(f"Trying the defaults and {settings}, with up to {runs} each.")
        race = tuner.train()
        sound, winner = _show_trials(tuner.store, race), race.ranking()[0]
        if all(run.status.failed or run.objective is None for run in winner.runs):
            say("No setting found a solution on the training instances, so there is no winner.")
            raise typer.Exit(1)
        if winner.label == DEFAULTS:
            say("No setting beat the defaults on the training instances, so nothing is tested.")
        else:
            sound &= _test(tuner, winner)
        _show_entry(tuner.entry_to_paste(winner))
    if not sound:
        raise typer.Exit(1)


def _show_trials(store: "Store", race: "Race") -> bool:
    """Print and write the trials. Returns False if their runs contradict each other."""
    from dataclasses import replace

    from scnd_cli.cli.outcome import show_failure
    from scnd_cli.cli.terminal import say, show_grid, warn
    from scnd_cli.reporting.derived import write_derived, write_table
    from scnd_cli.reporting.loading import load_results, open_store
    from scnd_cli.reporting.tuning import trials_grid

    experiment, grid = open_store(store.folder)[1], trials_grid(race)
    results = load_results(store, experiment, warn)
    write_derived(store, experiment, results, warn)
    write_table(store, grid)
    shown = grid.rows[:_TRIALS_SHOWN]
    where = f"All {len(grid.rows)} are in {store.folder / 'tables/trials.md'}."
    show_grid(replace(grid, rows=shown, notes=[*grid.notes, where]))
    for run in results.failures[:1]:
        say(f"{len(results.failures):,} of {len(results.rows):,} runs failed, such as this one.")
        show_failure(store, run)
    for contradiction in results.contradictions:
        say(f"contradiction: {contradiction}")
    return not results.contradictions


def _test(tuner: "Tuner", winner: "Trial") -> bool:
    from scnd_cli.cli.outcome import show_outcome
    from scnd_cli.cli.terminal import say
    from scnd_cli.core.errors import ignore
    from scnd_cli.reporting.loading import load_results
    from scnd_cli.reporting.tables import configured_grids
    from scnd_cli.reporting.tuning import verdict

    experiment = tuner.test(winner)
    sound = show_outcome(tuner.test_store, experiment)
    results = load_results(tuner.test_store, experiment, ignore)
    say(verdict(configured_grids(experiment, results, ignore)[-1], results))
    return sound


def _show_entry(entry: dict[str, Any]) -> None:
    import math

    import yaml

    from scnd_cli.cli.terminal import say
    from scnd_cli.experiment.running.journal import storable

    line = yaml.safe_dump(storable(entry), default_flow_style=True, sort_keys=False, width=math.inf)
    for text in ("", "methods:", f"  - {line.strip()}"):
        say(text)
