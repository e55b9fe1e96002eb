"""A single supervised run outside any store, as `scnd solve` makes it."""

import shutil
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from scnd_cli.core.errors import bad_input
from scnd_cli.core.instance import Instance
from scnd_cli.core.limits import Limits
from scnd_cli.core.options import Options, Seed
from scnd_cli.core.run import Run
from scnd_cli.experiment.planning.job import CodeMismatch, Job, MethodCall
from scnd_cli.experiment.running.execute import Supervisor, run_spec
from scnd_cli.experiment.running.record import make_record
from scnd_cli.experiment.storage.store import save_instance


class _Seeded(Options):
    """A seed, so that it is validated like one in a config."""

    seed: Seed


def run_once(instance: Instance, call: MethodCall, limits: Limits, seed: int) -> Run:
    """Make and check a run. Only a failed one keeps its log, as a temporary file."""
    seed = _Seeded.parse({"seed": seed}).seed
    named = instance.name, call.method
    job = Job(call, instance.hash, seed, limits.plain(), *named, {}, warnings=instance.warnings)
    with tempfile.TemporaryDirectory(prefix="scnd-") as name, closing(Supervisor()) as supervisor:
        log = Path(name, "run.log")
        file = save_instance(instance, Path(name))
        try:
            run = make_record(job, supervisor.attempt(run_spec(job), file, log), file)
        except CodeMismatch as reason:
            raise bad_input(str(reason), "Run the command again.") from None
        if not run.status.failed:
            return run
        kept = tempfile.NamedTemporaryFile(prefix="scnd-", suffix=".log", delete=False)  # noqa: SIM115
        with kept, log.open("rb") as source:
            shutil.copyfileobj(source, kept)
        return replace(run, log=kept.name)
