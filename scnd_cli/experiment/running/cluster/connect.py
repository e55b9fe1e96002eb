"""The connection to a Dask cluster: at an address, on this machine, or of batch jobs."""

import asyncio
import logging
import math
import warnings
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from scnd_cli.core.errors import Warn, bad_input, show
from scnd_cli.experiment.planning.config import BatchCluster
from scnd_cli.experiment.running.campaign import Campaign, Listener
from scnd_cli.experiment.running.cluster.batch import cluster_arguments
from scnd_cli.experiment.running.cluster.dispatch import Dispatcher
from scnd_cli.experiment.running.cluster.extra import import_extra

LOCAL = "local"
_CONNECT_SECONDS = 10.0
_CLOSE_SECONDS = 1.0
_WORKER_TIMEOUT_SECONDS = 600.0  # Without a worker. A batch system's queue may take any time.
_LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
_DASK_LOGGERS = ("asyncio", "dask_jobqueue", "distributed", "tornado")
_SETTINGS = {"distributed.admin.large-graph-warning-threshold": "100GB"}  # Instances travel.


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Silence Dask's logs, which repeat what we report ourselves, with tracebacks."""
    names = [name for name in logging.root.manager.loggerDict if name.startswith(_DASK_LOGGERS)]
    with ExitStack() as stack, warnings.catch_warnings():
        for logger in map(logging.getLogger, {*names, *_DASK_LOGGERS}):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        warnings.filterwarnings("ignore", module="distributed|dask")
        yield


@dataclass(frozen=True)
class Cluster:
    """The back end that makes runs on Dask workers."""

    where: str | BatchCluster  # An address, or LOCAL.
    max_runs: int | None  # At once.
    warn: Warn
    cores: int = 1  # Of a local one.

    def __post_init__(self) -> None:
        import_extra("distributed")

    def run(self, campaign: Campaign, listener: Listener) -> None:
        campaign.save_instances()
        with _dask_silenced(), import_extra("dask").config.set(_SETTINGS):
            _run_in_thread(self._run(campaign, listener))

    async def _run(self, campaign: Campaign, listener: Listener) -> None:
        async with AsyncExitStack() as stack:
            try:
                address, replace_workers = await self._start(stack)
                client = import_extra("distributed").Client(
                    address, asynchronous=True, timeout=_CONNECT_SECONDS, set_as_default=False
                )
                stack.push_async_callback(_close, client, _CLOSE_SECONDS)
                await asyncio.wait_for(client, 2 * _CONNECT_SECONDS)
            except (ImportError, OSError, RuntimeError, TypeError, ValueError) as error:
                raise self._unreachable(error) from None
            worker_timeout = _WORKER_TIMEOUT_SECONDS if isinstance(self.where, str) else math.inf
            dispatcher = Dispatcher(client, campaign, listener, self.max_runs, self.warn)
            await dispatcher.run(worker_timeout, replace_workers)

    def _unreachable(self, error: Exception) -> Exception:
        reason = " ".join(str(error).split()) or "no answer"
        if isinstance(self.where, BatchCluster):
            fix = "Check the `cluster` block: --dry-run shows its job script."
            return bad_input(f"the workers cannot be started: {reason[-500:]}", fix, "cluster")
        fix = "Give a running scheduler's address, such as tcp://HOST:8786, or `local`."
        return bad_input(f"cannot reach {show(self.where)}: {reason}", fix, "--cluster")

    async def _start(self, stack: AsyncExitStack) -> tuple[Any, Callable[[], None]]:
        """What a client connects to, and a function that replaces workers which have ended."""
        if isinstance(block := self.where, BatchCluster):
            kind, settings = cluster_arguments(block)
            scheduler = {"dashboard_address": _LOOPBACK["dashboard_address"], "dashboard": False}
            settings["scheduler_options"] = scheduler | settings.get("scheduler_options", {})
            cluster = await kind(asynchronous=True, silence_logs=False, **settings)
            stack.push_async_callback(_close, cluster, 60)  # Cancels the jobs.
            cluster.scale(block.workers)
            await cluster
            return cluster, lambda: cluster.scale(block.workers)
        if self.where != LOCAL:
            return self.where, lambda: None
        # In our own process, so that it cannot outlive us.
        cluster = await import_extra("distributed").LocalCluster(
            n_workers=1,
            threads_per_worker=self.cores,
            processes=False,
            protocol="tcp://",
            memory_limit=0,
            asynchronous=True,
            silence_logs=False,
            scheduler_kwargs={"dashboard": False},
            worker_dashboard_address=None,
            **_LOOPBACK,
        )
        stack.push_async_callback(_close, cluster, _CLOSE_SECONDS)
        return cluster, lambda: None


def _run_in_thread(work: Coroutine[Any, Any, None]) -> None:
    """Run a coroutine in a thread of its own, as ours may have an event loop, as in a notebook."""
    with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
        loop = runner.get_loop()
        task = loop.create_task(work)
        with ThreadPoolExecutor(1) as thread:
            try:
                thread.submit(loop.run_until_complete, task).result()
            finally:
                loop.call_soon_threadsafe(task.cancel)
                thread.submit(runner.close)


async def _close(closable: Any, seconds: float) -> None:
    with suppress(Exception):
        await asyncio.wait_for(closable.close(), seconds)
