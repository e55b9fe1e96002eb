"""The options --debug and --cprofile, which `solve` and `rerun` share."""

import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from scnd_cli.core.instance import Instance
    from scnd_cli.core.run import Run
    from scnd_cli.experiment.planning.job import Job

_FUNCTIONS_SHOWN = 12

Debug = Annotated[
    bool,
    typer.Option("--debug", help="Run in the foreground with no deadline, so that pdb works."),
]
ProfileFile = Annotated[
    Path | None,
    typer.Option("--cprofile", metavar="FILE", help="Profile the method, and write that here."),
]


@contextmanager
def single_run(
    job: "Job",
    instance: "Instance",
    *,
    debug: bool,
    profile: Path | None,
    as_json: bool,
    live: bool = False,
) -> Iterator["Run"]:
    """Make a run for the block to print. Its profile follows, even if it was interrupted.

    A `live` run shows where it stands, and after Ctrl-C it comes with what it has found.
    """
    from tempfile import TemporaryDirectory

    from scnd_cli.cli.progress import live_progress
    from scnd_cli.cli.terminal import say, tell
    from scnd_cli.experiment.running.single import run_job

    output = None if not debug else sys.stderr if as_json else sys.stdout
    with TemporaryDirectory(prefix="scnd-") as folder:
        draft = Path(folder, "profile") if profile else None
        try:
            with live_progress() if live and not debug else nullcontext() as watcher:
                run = run_job(job, instance, foreground=output, profile=draft, watcher=watcher)
            yield run
        finally:
            if profile and draft:
                _keep_profile(draft, profile, job.call.files, tell if as_json else say)


def _keep_profile(
    draft: Path, target: Path, own_files: Collection[str], write: Callable[[str], None]
) -> None:
    """Write the profile, and print its top functions. The user's own are never crowded out."""
    from pstats import Stats

    from scnd_cli.cli.terminal import tell, warn
    from scnd_cli.formats.files import write_atomically

    if not draft.exists():
        advice = "With --debug it has no deadline, and Ctrl-C keeps the profile"
        warn(f"{target} is not written, as the method was killed or never began. {advice}")
        return
    write_atomically(target, draft.read_bytes())
    functions = Stats(str(draft)).stats  # type: ignore[attr-defined]
    ranked = sorted(functions, key=lambda function: -functions[function][3])
    own = [function for function in ranked if function[0] in own_files]
    write("   ncalls  tottime  cumtime  function")
    for file, line, name in dict.fromkeys(ranked[:_FUNCTIONS_SHOWN] + own[:_FUNCTIONS_SHOWN]):
        _, calls, alone, cumulative, _ = functions[file, line, name]
        place = f"{Path(file).name}:{line}({name})" if line else name
        write(f"{calls:9d} {alone:8.3f} {cumulative:8.3f}  {place}")
    tell(f"Wrote the profile {target}.")
