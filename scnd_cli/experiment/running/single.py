"""One run outside any store."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from scnd_cli.core.errors import bad_input
from scnd_cli.core.instance import Instance
from scnd_cli.core.limits import Limits
from scnd_cli.core.run import Run
from scnd_cli.experiment.planning.job import Call, Job, Refused
from scnd_cli.experiment.running.execute import Supervisor, order_for
from scnd_cli.experiment.running.record import make_record
from scnd_cli.experiment.storage.store import save_instance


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
        file = save_instance(instance, Path(name))
        try:
            run = make_record(job, supervisor.attempt(order_for(job), file, log), file)
        except Refused as reason:
            raise bad_input(str(reason), "Run the command again.") from None
        if not run.status.failed:
            return run
        kept = tempfile.NamedTemporaryFile(prefix="scnd-", suffix=".log", delete=False)  # noqa: SIM115
        with kept, log.open("rb") as source:
            shutil.copyfileobj(source, kept)
        return replace(run, log=kept.name)
