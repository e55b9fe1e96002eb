"""A campaign: the runs of one config, set against those that its store holds."""

import heapq
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from scnd_cli.core.errors import InputError, Warn, bad_input, show
from scnd_cli.core.run import Run, Status
from scnd_cli.experiment.planning.config import Config
from scnd_cli.experiment.planning.identity import identity_of, present_identity
from scnd_cli.experiment.planning.job import Job
from scnd_cli.experiment.planning.plan import ExperimentPlan
from scnd_cli.experiment.planning.references import Reference
from scnd_cli.experiment.planning.shard import Shard
from scnd_cli.experiment.running.record import Attempt, make_record
from scnd_cli.experiment.storage.store import Entry, Experiment, Store, log_name


class Listener:
    """An observer of a campaign's state, called from several threads. This one ignores it."""

    def started(self, job: Job) -> None: ...

    def dropped(self, job: Job) -> None:
        """The job ended without a result, and may be started again."""

    def finished(self, job: Job, run: Run) -> None: ...


@dataclass(frozen=True)
class StoredRun:
    """The key and status of a stored run that is reused for a job."""

    key: str
    status: Status


class Campaign:
    """The runs of one config: finds those that the store lacks, and stores them when made.

    Nothing is written before `begin`.
    """

    def __init__(
        self,
        plan: ExperimentPlan,
        store: Store,
        *,
        retry_failed: bool,
        keep_stale: bool,
        shard: Shard | None = None,
    ) -> None:
        self.plan, self.store, self._shard = plan, store, shard
        self.jobs = shard.of(plan.jobs) if shard else plan.jobs
        self.stored: dict[str, StoredRun] = {}  # By the job's key.
        self._damaged: list[str] = []
        self.instance_files: dict[str, Path] = {}  # By hash, after `save_instances`.
        distinct = {job.key: job for job in reversed(self.jobs)}  # Two labels may name one run.
        keys = store.keys()
        for key in sorted(keys & distinct.keys()):
            if run := store.load(key):
                self.stored[key] = StoredRun(key, run.status)
            else:
                self._damaged.append(key)
        if keep_stale and (lacking := distinct.keys() - self.stored.keys()):
            stale = self._newest_by_identity(keys - distinct.keys())
            for key in lacking:
                if found := stale.get(distinct[key].identity):
                    self.stored[key] = found
        if retry_failed:
            self.stored = {key: run for key, run in self.stored.items() if not run.status.failed}
        self.pending = [
            job for job in self.jobs if job.key not in self.stored and distinct[job.key] is job
        ]

    def _newest_by_identity(self, keys: set[str]) -> dict[str, StoredRun]:
        methods = {(job.call.problem, job.call.method) for job in self.jobs if not job.call.command}
        wanted, found = {job.identity for job in self.jobs}, []
        for key in sorted(keys):
            identity = identity_of(key)
            if (run := self.store.load(key)) is None:
                self._damaged += [key] if identity in wanted else []
                continue
            if (run.problem, run.method) in methods:
                with suppress(InputError):  # Its warm start may be a plug-in that is not loaded.
                    identity = present_identity(run)
            found.append((run.provenance.get("time", ""), identity, key, run.status))
        return {identity: StoredRun(key, status) for _, identity, key, status in sorted(found)}

    def worst_case_seconds(self, workers: int) -> float:
        """The wall time if every missing run takes its whole limit."""
        busy = [0.0] * min(workers, len(self.pending) or 1)
        for job in self.pending:
            heapq.heapreplace(busy, busy[0] + job.limits["time_limit"])
        return max(busy)

    def begin(self, config: Config, references: list[Reference], warn: Warn) -> Experiment:
        """Make this the store's current grid."""
        for key in self._damaged:
            self.store.move_to_damaged(key, warn)
        keys = (self.stored[j.key].key if j.key in self.stored else j.key for j in self.jobs)
        experiment = Experiment(
            config.name,
            config.model_dump(mode="json", exclude_unset=True, exclude={"profiles"}),
            config.tables,
            self.plan.instance_factors,
            list(map(_entry, self.jobs, keys)),
            references,
            grid=[_entry(job, job.key) for job in self.plan.jobs] if self._shard else [],
            figures=config.figures,
            sizes=self.plan.sizes,
        )
        self.store.save_experiment(experiment)
        return experiment

    def save_instances(self) -> None:
        """Write them afresh from their sources, so that no run reads a copy that was altered."""
        for wanted in dict.fromkeys(job.instance_hash for job in self.pending):
            instance = self.plan.sources[wanted].load()
            if instance.hash != wanted:
                problem = f"the instance {show(instance.name)} changed while the run was starting"
                fix = "Run the command again. A generator must draw from a seed among its options."
                raise bad_input(problem, fix)
            self.instance_files[wanted] = self.store.save_instance(instance)

    def record(self, job: Job, attempt: Attempt) -> Run:
        """Check and store a run, wherever it was made. Several threads may call this at once."""
        run = make_record(job, attempt, self.instance_files[job.instance_hash])
        self.store.save(run := replace(run, log=log_name(job.key)))
        return run


def _entry(job: Job, key: str) -> Entry:
    return Entry(
        key,
        job.label,
        job.instance,
        job.factors,
        instance_hash=job.instance_hash,
        seed=job.seed,
        attributes=job.attributes,
        units=job.units,
    )
