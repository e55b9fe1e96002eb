"""The dispatcher, which gives each Dask worker its next job and requeues that of a lost one.

Dask would place and repeat tasks itself. We do, so that a refused worker gets none, a run has
its threads to itself, and only the instances in use are in memory.
"""

import asyncio
import pickle
import time
from collections import Counter, deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import Fault, InputError, Warn
from scnd_cli.experiment.planning.job import CodeMismatch, Job
from scnd_cli.experiment.running.campaign import Campaign, Listener
from scnd_cli.experiment.running.cluster import remote
from scnd_cli.experiment.running.execute import run_spec
from scnd_cli.experiment.running.journal import RunState
from scnd_cli.experiment.running.local import raise_mismatches
from scnd_cli.experiment.running.record import Attempt, ProcessReport
from scnd_cli.experiment.storage.store import log_name
from scnd_cli.formats.files import accessing

ANSWER_SECONDS = 30.0  # After which a silent scheduler counts as lost.
_POLL_SECONDS = 0.5
_WARNING_SECONDS = 10.0
_MOST_LOSSES = 3  # Of workers under one run, before the run gets the blame.
_RESUME_ADVICE = "The finished runs are stored: run the command again for the rest."


@dataclass
class _Worker:
    """A Dask worker: its cores, its runs, and the reason if it is refused."""

    cores: int
    free: int = 0  # Cores. None until its software has been checked.
    warned_of_cores: bool = False
    refusal: str = ""
    tasks: set["asyncio.Task[None]"] = field(default_factory=set)


def _remote_caller() -> Callable[..., Any]:
    """A caller of the functions in `remote`. It is pickled whole, so a scheduler needs no scnd."""
    module = remote.__name__

    def scnd(name: str, *arguments: object) -> object:
        return getattr(__import__(module, fromlist=[name]), name)(*arguments)

    return scnd


class Dispatcher:
    """The queue of a campaign's jobs, and the Dask workers that take them."""

    def __init__(
        self, client: Any, campaign: Campaign, listener: Listener, max_runs: int | None, warn: Warn
    ) -> None:
        self._client, self._campaign, self._listener, self._warn = client, campaign, listener, warn
        self._waiting = deque(campaign.pending)
        self._max_runs, self._running = max_runs or len(campaign.pending), 0
        self._workers: dict[str, _Worker] = {}
        self._losses: Counter[str] = Counter()
        self._mismatches: dict[str, str] = {}  # Why a fingerprint's runs can be made nowhere.
        self._changed = asyncio.Event()
        self._failure: BaseException | None = None
        self._software = remote.software()

    async def run(self, worker_timeout: float, replace_workers: Callable[[], None]) -> None:
        """Make all runs. It is an error to have no worker for `worker_timeout` seconds."""
        placeholder_task = self._client.submit(int, pure=False)  # An adaptive cluster scales up.
        last_usable, warned = time.monotonic(), False
        try:
            while self._waiting or self._running:
                self._changed.clear()
                await self._update_workers()
                if self._failure:
                    raise self._failure
                self._assign_waiting()
                replace_workers()
                if self._running or any(not one.refusal for one in self._workers.values()):
                    last_usable = time.monotonic()
                elif self._workers or time.monotonic() - last_usable > worker_timeout:
                    raise self._no_worker()
                elif not warned and time.monotonic() - last_usable > _WARNING_SECONDS:
                    self._warn("the cluster has no worker at present, so the runs are waiting")
                    warned = True
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._changed.wait(), _POLL_SECONDS)
            if self._failure:
                raise self._failure
            raise_mismatches(self._mismatches.values())
        finally:
            del placeholder_task
            tasks = [task for worker in self._workers.values() for task in worker.tasks]
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    def _no_worker(self) -> InputError:
        if self._workers:
            fix = "Install the same scnd, solvers and packages there as here."
            return InputError(Fault("every worker of the cluster is refused", fix))
        return InputError(
            Fault("no worker has joined the cluster", f"Start some. {_RESUME_ADVICE}")
        )

    async def _update_workers(self) -> None:
        try:
            if self._client.status != "running":
                raise OSError
            present = await asyncio.wait_for(self._client.nthreads(), ANSWER_SECONDS)
        except (OSError, RuntimeError, AttributeError):  # As a closing client fails in any way.
            raise InputError(Fault("the cluster's scheduler is lost", _RESUME_ADVICE)) from None
        for address in self._workers.keys() - present.keys():
            for task in self._workers.pop(address).tasks:
                task.cancel()
        for address in present.keys() - self._workers.keys():
            self._workers[address] = worker = _Worker(present[address])
            self._start(worker, self._check_software(address, worker))

    def _start(self, worker: _Worker, work: Any) -> "asyncio.Task[None]":
        def done(task: "asyncio.Task[None]") -> None:
            worker.tasks.discard(task)
            if not task.cancelled():
                self._failure = self._failure or task.exception()
            self._changed.set()

        worker.tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(done)
        return task

    async def _call(self, address: str, *arguments: object) -> Any:
        """The answer, or the exception that the worker raised. None if the task was withdrawn."""
        future = self._client.submit(_remote_caller(), *arguments, workers=[address], pure=False)
        try:
            return await future
        except Exception as error:
            lost = future.cancelled() or type(error).__name__ == "KilledWorker"
            return None if lost or self._client.status != "running" else error
        finally:
            future.release()

    async def _check_software(self, address: str, worker: _Worker) -> None:
        theirs = await self._call(address, "software")
        if isinstance(theirs, Exception):
            self._refuse(address, worker, f"it cannot import this scnd ({theirs!r})")
        elif theirs is None:
            self._workers.pop(address, None)
        elif differing := [name for name, own in self._software.items() if theirs.get(name) != own]:
            name = differing[0]
            reason = f"{name} is {theirs.get(name)} there, and {self._software[name]} here"
            self._refuse(address, worker, reason)
        else:
            worker.free = worker.cores

    def _refuse(self, address: str, worker: _Worker, reason: str) -> None:
        if not worker.refusal:
            self._warn(f"the worker {address} is refused: {reason}")
        worker.refusal = reason

    def _assign_waiting(self) -> None:
        while self._waiting and self._running < self._max_runs:
            if self._waiting[0].call.fingerprint in self._mismatches:
                self._waiting.popleft()
                self._changed.set()
                continue
            threads = self._waiting[0].limits["threads"]
            able = {
                address: worker
                for address, worker in self._workers.items()
                if not worker.refusal and worker.free >= min(threads, worker.cores)
            }
            if not able:
                return
            address = max(able, key=lambda one: able[one].free)
            self._assign(self._waiting.popleft(), address, able[address])

    def _assign(self, job: Job, address: str, worker: _Worker) -> None:
        cores = min(job.limits["threads"], worker.cores)
        if cores < job.limits["threads"] and not worker.warned_of_cores:
            worker.warned_of_cores = True
            self._warn(f"the worker {address} has fewer cores than `threads`, which slows runs")
        worker.free -= cores
        self._running += 1
        self._listener.started(job)
        answered = asyncio.Event()

        def done(_: object) -> None:
            worker.free += cores
            self._running -= 1
            if not answered.is_set():
                self._listener.dropped(job)
                self._waiting.appendleft(job)

        self._start(worker, self._attempt(job, address, worker, answered)).add_done_callback(done)

    async def _attempt(
        self, job: Job, address: str, worker: _Worker, answered: asyncio.Event
    ) -> None:
        self._losses[job.key] += 1  # The worker counts as lost until it answers.
        if self._losses[job.key] > _MOST_LOSSES:
            message = f"its worker was lost {_MOST_LOSSES} times"
            state = RunState(finished=0.0, status="crashed", message=message)
            reply = Attempt(state, ProcessReport(exit_code=1), {}), f"{message}\n".encode()
        else:
            try:
                payload = await asyncio.to_thread(self._payload, job)
            except CodeMismatch as reason:
                self._mismatches[job.call.fingerprint] = str(reason)
                return
            answer = await self._call(address, "attempt", payload)
            reply = pickle.loads(answer) if isinstance(answer, bytes) else answer
            if isinstance(reply, Exception | str):
                self._losses[job.key] -= 1
                self._refuse(address, worker, reply if isinstance(reply, str) else repr(reply))
            if not isinstance(reply, tuple):  # A lost worker must leave the scheduler's list first.
                await asyncio.sleep(0 if worker.refusal else 2 * _POLL_SECONDS)
                return
        answered.set()
        worker.tasks.discard(asyncio.current_task())  # The worker's loss no longer matters.
        await asyncio.to_thread(self._finish, job, *reply)

    def _payload(self, job: Job) -> bytes:
        instance_file = str(self._campaign.instance_files[job.instance_hash].resolve())
        files = {}
        try:
            for path in map(Path, (instance_file, *job.call.files_read)):
                with accessing(path, "read"):
                    files[str(path)] = path.read_bytes(), path.stat().st_mode & 0o777 | 0o600
        finally:
            job.call.check_files()
        return pickle.dumps((run_spec(job), instance_file, files))

    def _finish(self, job: Job, attempt: Attempt, log: bytes) -> None:
        self._campaign.store.write(log_name(job.key), log)
        self._listener.finished(job, self._campaign.record(job, attempt))
