"""One run outside any store."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from scnd_cli.core.instance import Instance
from scnd_cli.core.limits import Limits
from scnd_cli.core.run import Run
from scnd_cli.experiment.execute import Supervisor
from scnd_cli.experiment.job import Call, Job
from scnd_cli.experiment.store import save_instance


def run_once(instance: Instance, call: Call, limits: Limits, seed: int) -> Run:
    """Only a failed run keeps its log, as a temporary file."""
    job = Job(
        call=call,
        instance_hash=instance.hash,
        seed=seed,
        limits=limits.plain(),
        instance=instance.name,
        label=call.method,
        factors={},
    )
    with tempfile.TemporaryDirectory(prefix="scnd-") as name, Supervisor() as supervisor:
        log = Path(name, "run.log")
        run = supervisor.execute(job, save_instance(instance, Path(name)), log)
        if not run.status.failed:
            return run
        kept = tempfile.NamedTemporaryFile(prefix="scnd-", suffix=".log", delete=False)  # noqa: SIM115
        with kept, log.open("rb") as source:
            shutil.copyfileobj(source, kept)
        return replace(run, log=kept.name)
