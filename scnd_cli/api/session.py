"""A session: one `scnd run` or `scnd_cli.run`, from reading the config to the last run."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import Warn, bad_input, located
from scnd_cli.core.instance import Instance
from scnd_cli.core.run import Run
from scnd_cli.experiment.planning.config import BatchCluster
from scnd_cli.experiment.planning.config_file import ConfigFile
from scnd_cli.experiment.planning.job import Job
from scnd_cli.experiment.planning.plan import ExperimentPlan, make_plan, plugin_files
from scnd_cli.experiment.planning.references import Reference, read_references
from scnd_cli.experiment.planning.shard import Shard
from scnd_cli.experiment.planning.sources import find_files
from scnd_cli.experiment.planning.study import StudyPlan
from scnd_cli.experiment.plugins.loading import using_plugins
from scnd_cli.experiment.running.campaign import Campaign, Listener
from scnd_cli.experiment.running.cluster import batch, connect
from scnd_cli.experiment.running.local import run_locally
from scnd_cli.experiment.running.progress import publishing
from scnd_cli.experiment.running.resources import Resources
from scnd_cli.experiment.storage.inputs import record_inputs
from scnd_cli.experiment.storage.lock import locked
from scnd_cli.experiment.storage.store import Experiment, Store
from scnd_cli.formats.files import file_name
from scnd_cli.formats.unpacking import files_read
from scnd_cli.reporting.derived import check_views, remove_derived
from scnd_cli.reporting.solution_files import read_solution


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `scnd run`."""

    config: Path
    document: dict[str, Any] | None = None  # In place of that file's content.
    out: Path | None = None
    jobs: int | None = None
    profile: str | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)
    dry_run: bool = False
    retry_failed: bool = False
    keep_stale: bool = False
    cluster: str | None = None
    shard: str | None = None
    wanted: Callable[[Job], bool] | None = None  # Narrows the grid.


class Session:
    """A validated config with its store and back end. `workers` runs are made at once."""

    def __init__(self, request: Request, stack: ExitStack, warn: Warn) -> None:
        shard = None if request.shard is None else Shard.parse(request.shard)
        file = ConfigFile(request.config, request.profile, request.overrides, request.document)
        stack.enter_context(using_plugins(plugin_files(file), warn))
        with files_read() as self._instance_files:
            plan = make_plan(file, warn)
            self._study = _study(file, plan, warn)
        if self._study and shard:
            raise bad_input("a study's runs depend on each other", "Leave out --shard.")
        plan = replace(plan, jobs=list(filter(request.wanted, plan.jobs)))
        check_views(file, plan.jobs)
        self.config, self._file, self._warn = file.config, file, warn
        self._references = _references(file, plan.instance_factors)
        self._cluster = file.config.cluster if request.cluster is None else request.cluster
        self.job_script = ""
        if isinstance(self._cluster, BatchCluster):
            with located(file.path):
                self._cluster = batch.sized_for(self._cluster, plan.jobs, warn)
                self.job_script = batch.job_script(self._cluster)
        suffix = f"-shard-{shard.number}-of-{shard.count}" if shard else ""
        self.store = Store(request.out or Path("results", file_name(self.config.name) + suffix))
        if not request.dry_run:
            stack.enter_context(locked(self.store, warn))
        self._request, self._plan, self._shard = request, plan, shard
        self._prepare(retry_failed=request.retry_failed)

    def _prepare(self, *, retry_failed: bool) -> None:
        """Make the campaign. A study's has all the runs that follow from those stored so far."""
        plan = self._plan
        rules = {"retry_failed": retry_failed, "keep_stale": self._request.keep_stale}
        while True:
            self.campaign = Campaign(plan, self.store, shard=self._shard, **rules)
            jobs = self._study.jobs(cache(self._stored)) if self._study else plan.jobs
            if jobs == plan.jobs:
                break
            plan = replace(plan, jobs=jobs)
        self.workers, self._backend = self._choose_backend(self._request.jobs)

    def _stored(self, key: str) -> Run | None:
        found = self.campaign.stored.get(key)
        return self.store.load(found.key, with_solution=True) if found else None

    def _choose_backend(self, jobs: int | None) -> tuple[int, Callable[[Campaign, Listener], None]]:
        pending, where = self.campaign.pending, self._cluster
        if not pending:
            return 1, lambda *_: None
        threads = max(job.limits["threads"] for job in pending)
        if where is None or where == connect.LOCAL:
            workers = Resources.here().workers(pending, jobs, self._warn)
            if where is None:
                return workers, partial(run_locally, workers=workers)
            return workers, connect.Cluster(where, workers, self._warn, workers * threads).run
        room = 1 if isinstance(where, str) else where.workers * max(1, where.cores // threads)
        return jobs or room, connect.Cluster(where, jobs, self._warn).run

    def run(self, listener: Listener) -> Experiment:
        with publishing(self.campaign, self.workers, listener) as publisher:
            experiment = self._begin()
            self._backend(self.campaign, publisher)
        return experiment

    def run_all(self, listening: Callable[[], AbstractContextManager[Listener]]) -> Experiment:
        """As `run`, and then again for as long as a study's results call for more runs."""
        while True:
            with listening() as listener:
                experiment = self.run(listener)
            if not (self._study and self.campaign.pending):
                return experiment
            self._prepare(retry_failed=False)

    def _begin(self) -> Experiment:
        previous = self.store.experiment()
        experiment = self.campaign.begin(self.config, self._references, self._warn)
        record_inputs(self.store, self._file, self.campaign.plan, self._instance_files)
        if previous:
            remove_derived(self.store, previous)
        return experiment


@contextmanager
def open_session(request: Request, warn: Warn) -> Iterator[Session]:
    """Open a session. Within the block, its plug-ins are loaded and its store is locked."""
    with ExitStack() as stack:
        yield Session(request, stack, warn)


def _study(file: ConfigFile, plan: ExperimentPlan, warn: Warn) -> StudyPlan | None:
    def read(name: str, instance: Instance) -> object:
        return read_solution(find_files(name, file.folder)[0], instance, warn)

    with located(file.path, file.place("study")):
        return StudyPlan(file.config.study, plan, read) if file.config.study else None


def _references(file: ConfigFile, factors: list[str]) -> list[Reference]:
    if file.config.references is None:
        return []
    with located(file.path, file.place("references")):
        paths = find_files(file.config.references, file.folder)
    return [reference for path in paths for reference in read_references(path, factors)]
