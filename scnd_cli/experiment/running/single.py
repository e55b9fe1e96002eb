"""A single run outside any store, as `scnd solve` and `scnd rerun` make it."""

import shutil
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TextIO

from scnd_cli.core.errors import bad_input
from scnd_cli.core.instance import Instance
from scnd_cli.core.limits import Limits
from scnd_cli.core.options import Seeded
from scnd_cli.core.run import Run
from scnd_cli.experiment.planning.job import CodeMismatch, Job, MethodCall
from scnd_cli.experiment.running.execute import Supervisor, Watcher, run_spec
from scnd_cli.experiment.running.foreground import attempt_in_foreground
from scnd_cli.experiment.running.record import make_record
from scnd_cli.experiment.storage.store import save_instance


def single_job(instance: Instance, call: MethodCall, limits: Limits, seed: int) -> Job:
    return Job(
        call,
        instance.hash,
        Seeded.parse({"seed": seed}).seed,
        limits.plain(),
        instance=instance.name,
        label=call.method,
        factors={},
        warnings=instance.warnings,
        units=instance.units,
    )


def run_once(instance: Instance, call: MethodCall, limits: Limits, seed: int) -> Run:
    """Make and check a supervised run."""
    return run_job(single_job(instance, call, limits, seed), instance)


def run_job(
    job: Job,
    instance: Instance,
    *,
    foreground: TextIO | None = None,
    profile: Path | None = None,
    watcher: Watcher | None = None,
) -> Run:
    """Make and check a run. Only a failed one keeps its log, as a temporary file.

    With `foreground` it is not supervised, and prints there. `profile` is a file for cProfile.
    """
    spec = run_spec(job) | {"profile": profile and str(profile.absolute())}
    with tempfile.TemporaryDirectory(prefix="scnd-") as name, closing(Supervisor()) as supervisor:
        log = Path(name, "run.log")
        file = save_instance(instance, Path(name))
        if foreground:
            attempt = attempt_in_foreground(spec, file, Path(name, "journal"), foreground)
            return make_record(job, attempt, file)
        try:
            run = make_record(job, supervisor.attempt(spec, file, log, watcher), file)
        except CodeMismatch as reason:
            raise bad_input(str(reason), "Run the command again.") from None
        if not run.status.failed:
            return run
        kept = tempfile.NamedTemporaryFile(prefix="scnd-", suffix=".log", delete=False)  # noqa: SIM115
        with kept, log.open("rb") as source:
            shutil.copyfileobj(source, kept)
        return replace(run, log=kept.name)
