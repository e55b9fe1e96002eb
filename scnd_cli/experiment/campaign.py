"""A plan against a store: which runs are there already, and running the rest in parallel."""

import heapq
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from scnd_cli.core.errors import Warn, bad_input, show
from scnd_cli.core.run import Run, Status
from scnd_cli.experiment.config import Config
from scnd_cli.experiment.execute import Supervisor
from scnd_cli.experiment.job import Job
from scnd_cli.experiment.plan import Plan
from scnd_cli.experiment.references import Reference
from scnd_cli.experiment.store import Entry, Experiment, Store


class Listener(Protocol):
    """Called from several threads at once."""

    def started(self, job: Job) -> None: ...

    def finished(self, job: Job, run: Run) -> None: ...


@dataclass(frozen=True)
class Stored:
    """The run that will stand for a job."""

    key: str
    status: Status


class Campaign:
    """Making one only reads the store."""

    def __init__(self, plan: Plan, store: Store, *, retry_failed: bool, keep_stale: bool) -> None:
        self.plan, self.store = plan, store
        self.stored: dict[str, Stored] = {}  # By the job's key.
        self._damaged: list[str] = []
        versions: dict[str, list[str]] = {}
        for key in sorted(store.keys()):
            versions.setdefault(key.partition("-")[0], []).append(key)
        distinct = {job.key: job for job in reversed(plan.jobs)}  # Two labels may name one run.
        for job in distinct.values():
            keys = [key for key in versions.get(job.identity, []) if keep_stale or key == job.key]
            run = self._newest(job, keys)
            if run and not (retry_failed and run.status.failed):
                self.stored[job.key] = Stored(run.key, run.status)
        self.pending = [
            job for job in plan.jobs if job.key not in self.stored and distinct[job.key] is job
        ]

    def _newest(self, job: Job, keys: list[str]) -> Run | None:
        loaded = {key: self.store.load(key) for key in keys}
        self._damaged += [key for key, run in loaded.items() if run is None]
        runs = (run for run in loaded.values() if run)
        return max(
            runs, key=lambda r: (r.key == job.key, r.provenance.get("time", "")), default=None
        )

    def default_workers(self) -> int:
        from joblib import cpu_count

        threads = max((job.limits["threads"] for job in self.pending), default=1)
        return max(1, int(cpu_count() // threads))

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
        entries = [
            Entry(
                self.stored[job.key].key if job.key in self.stored else job.key,
                job.label,
                job.instance,
                job.factors,
                job.instance_hash,
                job.seed,
            )
            for job in self.plan.jobs
        ]
        resolved = config.model_dump(mode="json", exclude_unset=True, exclude={"profiles"})
        experiment = Experiment(
            config.name, resolved, config.tables, self.plan.instance_factors, entries, references
        )
        self.store.save_experiment(experiment)
        return experiment

    def run(self, workers: int, listener: Listener) -> None:
        if not self.pending:
            return
        from joblib import Parallel, delayed

        files = self._save_instances()

        def run_one(job: Job) -> None:
            listener.started(job)
            log = f"logs/{job.key}.log"
            run = supervisor.execute(job, files[job.instance_hash], self.store.folder / log)
            self.store.save(run := replace(run, log=log))
            listener.finished(job, run)

        # Threads only launch and wait. Worker processes would outlive a killed runner.
        with Supervisor() as supervisor:
            parallel = Parallel(min(workers, len(self.pending)), backend="threading", batch_size=1)
            parallel(delayed(run_one)(job) for job in self.pending)

    def _save_instances(self) -> dict[str, Path]:
        """Written afresh from their sources, so that no run reads a copy that was tampered with."""
        files = {}
        for wanted in dict.fromkeys(job.instance_hash for job in self.pending):
            instance = self.plan.sources[wanted].load()
            if instance.hash != wanted:
                problem = f"the instance {show(instance.name)} changed while the run was starting"
                raise bad_input(problem, "Run the command again.")
            files[wanted] = self.store.save_instance(instance)
        return files
