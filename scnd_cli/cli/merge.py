"""The command `scnd merge`, which joins shards or other result folders."""

from pathlib import Path
from typing import Annotated

import typer

_MOST_SHOWN = 20


def merge(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Folders that `scnd run` wrote.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The joined store.")],
) -> None:
    """Join shards, or other result folders, and write the tables."""
    from scnd_cli.cli.outcome import show_outcome
    from scnd_cli.cli.terminal import counted, say_first, tell, warn
    from scnd_cli.experiment.storage.lock import locked
    from scnd_cli.experiment.storage.merge import Merger
    from scnd_cli.experiment.storage.store import Store
    from scnd_cli.experiment.titles import run_title
    from scnd_cli.reporting.derived import remove_derived
    from scnd_cli.reporting.loading import open_store

    sources = [open_store(folder) for folder in folders]
    target = Store(out)
    with locked(target, warn):
        previous, merger = target.experiment(), Merger(target, warn)
        experiment = merger.merge(sources)
        if previous:
            remove_derived(target, previous)
        present = len(experiment.runs) - len(merger.missing)
        sound = present > 0 and show_outcome(target, experiment)
    missing = [run_title(entry) for entry in merger.missing]
    say_first(merger.conflicts, _MOST_SHOWN, "conflict")
    say_first(missing, _MOST_SHOWN, "missing")
    conflicts = counted(len(merger.conflicts), "conflict")
    tell(f"Merged {counted(present, 'run')}: {len(missing):,} missing, {conflicts}.")
    if missing or merger.conflicts or not sound:
        raise typer.Exit(1)
