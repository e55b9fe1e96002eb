"""From a config to its tables: what `scnd run` and `scnd_cli.run` both do."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import Warn, located
from scnd_cli.experiment.planning.config import ConfigFile
from scnd_cli.experiment.planning.plan import make_plan, plugin_files
from scnd_cli.experiment.planning.references import Reference, read_references
from scnd_cli.experiment.planning.shard import Shard
from scnd_cli.experiment.planning.sources import find_files
from scnd_cli.experiment.plugins.loading import using_plugins
from scnd_cli.experiment.running.backend import Backend, ThisMachine
from scnd_cli.experiment.running.campaign import Campaign, Listener
from scnd_cli.experiment.running.resources import Resources
from scnd_cli.experiment.storage.lock import holding
from scnd_cli.experiment.storage.store import Experiment, Store
from scnd_cli.formats.files import file_name
from scnd_cli.reporting.derived import check_tables, remove_derived


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `scnd run`."""

    config: Path
    out: Path | None = None
    jobs: int | None = None
    profile: str | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)
    dry_run: bool = False
    retry_failed: bool = False
    keep_stale: bool = False
    cluster: str | None = None
    shard: str | None = None


class Session:
    """A validated config, and what its store lacks. `workers` is how many run at once."""

    def __init__(self, request: Request, stack: ExitStack, warn: Warn) -> None:
        shard = None if request.shard is None else Shard.parse(request.shard)
        file = ConfigFile(request.config, request.profile, request.overrides)
        stack.enter_context(using_plugins(plugin_files(file), warn))
        plan = make_plan(file, warn)
        check_tables(file, dict.fromkeys(name for job in plan.jobs for name in job.factors))
        self.config, self._warn = file.config, warn
        self._references = _references(file, plan.instance_factors)
        self._cluster = file.config.cluster if request.cluster is None else request.cluster
        self.job_script = self._job_script(file)
        suffix = f"-shard-{shard.number}-of-{shard.count}" if shard else ""
        self.store = Store(request.out or Path("results", file_name(self.config.name) + suffix))
        if not request.dry_run:
            stack.enter_context(holding(self.store, warn))
        self.campaign = Campaign(
            plan,
            self.store,
            retry_failed=request.retry_failed,
            keep_stale=request.keep_stale,
            shard=shard,
        )
        self.workers, self._backend = self._choose_backend(request.jobs)

    def _job_script(self, file: ConfigFile) -> str | None:
        if self._cluster is None or isinstance(self._cluster, str):
            return None
        from scnd_cli.experiment.running.cluster.connect import job_script

        with located(file.path):
            return job_script(self._cluster)

    def _choose_backend(self, jobs: int | None) -> tuple[int, Backend]:
        pending, where = self.campaign.pending, self._cluster
        if not pending:
            return 1, ThisMachine(1)
        if where is None:
            workers = Resources.here().workers(pending, jobs, self._warn)
            return workers, ThisMachine(workers)
        from scnd_cli.experiment.running.cluster.connect import LOCAL, Cluster

        threads = max(job.limits["threads"] for job in pending)
        if where == LOCAL:
            workers = Resources.here().workers(pending, jobs, self._warn)
            return workers, Cluster(where, workers, self._warn, workers * threads)
        room = 1 if isinstance(where, str) else where.workers * max(1, where.cores // threads)
        return jobs or room, Cluster(where, jobs, self._warn)

    def run(self, listener: Listener) -> Experiment:
        previous = self.store.experiment()
        experiment = self.campaign.begin(self.config, self._references, self._warn)
        if previous:
            remove_derived(self.store, previous)
        self.campaign.run(self._backend, listener)
        return experiment


@contextmanager
def opened(request: Request, warn: Warn) -> Iterator[Session]:
    """Within the block, the config's plug-ins are in use and its store is ours alone."""
    with ExitStack() as stack:
        yield Session(request, stack, warn)


def _references(file: ConfigFile, factors: list[str]) -> list[Reference]:
    if file.config.references is None:
        return []
    with located(file.path, file.place("references")):
        paths = find_files(file.config.references, file.path.parent)
    return [reference for path in paths for reference in read_references(path, factors)]
