"""A plan against a store: which runs are there already, and running the rest."""

import heapq
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from scnd_cli.core.errors import Warn, bad_input, show
from scnd_cli.core.run import Run, Status
from scnd_cli.experiment.planning.config import Config
from scnd_cli.experiment.planning.job import Job
from scnd_cli.experiment.planning.plan import Plan
from scnd_cli.experiment.planning.references import Reference
from scnd_cli.experiment.planning.shard import Shard
from scnd_cli.experiment.running.backend import Backend
from scnd_cli.experiment.running.record import Attempt, make_record
from scnd_cli.experiment.storage.store import Entry, Experiment, Store


class Listener(Protocol):
    """Called from several threads at once."""

    def started(self, job: Job) -> None: ...

    def dropped(self, job: Job) -> None: ...

    def finished(self, job: Job, run: Run) -> None: ...


@dataclass(frozen=True)
class Stored:
    """The run that will stand for a job."""

    key: str
    status: Status


class Campaign:
    """Making one only reads the store."""

    def __init__(
        self,
        plan: Plan,
        store: Store,
        *,
        retry_failed: bool,
        keep_stale: bool,
        shard: Shard | None = None,
    ) -> None:
        self.plan, self.store, self._shard = plan, store, shard
        self.jobs = shard.of(plan.jobs) if shard else plan.jobs
        self.stored: dict[str, Stored] = {}  # By the job's key.
        self._damaged: list[str] = []
        versions: dict[str, list[str]] = {}
        for key in sorted(store.keys()):
            versions.setdefault(key.partition("-")[0], []).append(key)
        distinct = {job.key: job for job in reversed(self.jobs)}  # Two labels may name one run.
        for job in distinct.values():
            keys = [key for key in versions.get(job.identity, []) if keep_stale or key == job.key]
            run = self._newest(job, keys) if keys else None
            if run and not (retry_failed and run.status.failed):
                self.stored[job.key] = Stored(run.key, run.status)
        self.pending = [
            job for job in self.jobs if job.key not in self.stored and distinct[job.key] is job
        ]

    def _newest(self, job: Job, keys: list[str]) -> Run | None:
        loaded = {key: self.store.load(key) for key in keys}
        self._damaged += [key for key, run in loaded.items() if run is None]
        runs = (run for run in loaded.values() if run)
        return max(
            runs, key=lambda r: (r.key == job.key, r.provenance.get("time", "")), default=None
        )

    def worst_case_seconds(self, workers: int) -> float:
        """The wall time if every missing run takes its whole limit."""
        busy = [0.0] * min(workers, len(self.pending) or 1)
        for job in self.pending:
            heapq.heapreplace(busy, busy[0] + job.limits["time_limit"])
        return max(busy)

    def begin(self, config: Config, references: list[Reference], warn: Warn) -> Experiment:
        """Make this the store's current grid."""
        for key in self._damaged:
            self.store.set_aside(key, warn)
        keys = (self.stored[j.key].key if j.key in self.stored else j.key for j in self.jobs)
        experiment = Experiment(
            config.name,
            config.model_dump(mode="json", exclude_unset=True, exclude={"profiles"}),
            config.tables,
            self.plan.instance_factors,
            list(map(_entry, self.jobs, keys)),
            references,
            grid=[_entry(job, job.key) for job in self.plan.jobs] if self._shard else [],
        )
        self.store.save_experiment(experiment)
        return experiment

    def run(self, backend: Backend, listener: Listener) -> None:
        if self.pending:
            backend.run(self.pending, _Desk(self, listener))


def _entry(job: Job, key: str) -> Entry:
    return Entry(key, job.label, job.instance, job.factors, job.instance_hash, job.seed)


class _Desk:
    """Checks and stores what comes back, wherever the run was made."""

    def __init__(self, campaign: Campaign, listener: Listener) -> None:
        self._campaign, self._store, self._listener = campaign, campaign.store, listener
        self._instances: dict[str, Path] = {}

    def save_instances(self) -> None:
        """Written afresh from their sources, so that no run reads a copy that was tampered with."""
        for wanted in dict.fromkeys(job.instance_hash for job in self._campaign.pending):
            instance = self._campaign.plan.sources[wanted].load()
            if instance.hash != wanted:
                problem = f"the instance {show(instance.name)} changed while the run was starting"
                fix = "Run the command again. A generator must draw from a seed among its options."
                raise bad_input(problem, fix)
            self._instances[wanted] = self._store.save_instance(instance)

    def instance_file(self, job: Job) -> Path:
        return self._instances[job.instance_hash]

    def log_file(self, job: Job) -> Path:
        return self._store.folder / _log_name(job)

    def started(self, job: Job) -> None:
        self._listener.started(job)

    def dropped(self, job: Job) -> None:
        self._listener.dropped(job)

    def finished(self, job: Job, attempt: Attempt) -> None:
        run = replace(make_record(job, attempt, self.instance_file(job)), log=_log_name(job))
        self._store.save(run)
        self._listener.finished(job, run)


def _log_name(job: Job) -> str:
    return f"logs/{job.key}.log"
