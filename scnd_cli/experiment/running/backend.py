"""Where a campaign's runs are made: what any such place is told, and this machine."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from scnd_cli.core.errors import Fault, raise_any
from scnd_cli.experiment.planning.job import Job, Refused
from scnd_cli.experiment.running.execute import Supervisor, order_for
from scnd_cli.experiment.running.record import Attempt


class Desk(Protocol):
    """The runner's side of each run. It is called from several threads at once."""

    def save_instances(self) -> None:
        """Once, before any job is started."""

    def instance_file(self, job: Job) -> Path: ...

    def log_file(self, job: Job) -> Path: ...

    def started(self, job: Job) -> None: ...

    def dropped(self, job: Job) -> None:
        """It has no result, and may be started again."""

    def finished(self, job: Job, attempt: Attempt) -> None: ...


class Backend(Protocol):
    def run(self, jobs: Sequence[Job], desk: Desk) -> None: ...


@dataclass(frozen=True)
class ThisMachine:
    workers: int

    def run(self, jobs: Sequence[Job], desk: Desk) -> None:
        """Runs whose code was edited meanwhile stay missing, and the others go on."""
        from joblib import Parallel, delayed

        refusals: dict[str, str] = {}  # By fingerprint.

        def run_one(job: Job) -> None:
            if job.call.fingerprint in refusals:
                return
            desk.started(job)
            files = desk.instance_file(job), desk.log_file(job)
            try:
                desk.finished(job, supervisor.attempt(order_for(job), *files))
            except Refused as reason:
                refusals[job.call.fingerprint] = str(reason)
                desk.dropped(job)

        # Threads only launch and wait. Worker processes would outlive a killed runner.
        with Supervisor() as supervisor:
            first = jobs[: self.workers]
            supervisor.get_ready(job.limits["threads"] for job in first)
            desk.save_instances()
            parallel = Parallel(len(first), backend="threading", batch_size=1)
            parallel(delayed(run_one)(job) for job in jobs)
        raise_refusals(refusals.values())


def raise_refusals(reasons: Iterable[str]) -> None:
    fix = "The runs that need it were left out: run the command again."
    raise_any([Fault(reason, fix) for reason in dict.fromkeys(reasons)])
