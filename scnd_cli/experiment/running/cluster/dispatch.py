"""Hands each of a cluster's workers its next job, and takes it back if the worker is lost.

Dask would place and repeat tasks itself. We do, so that a refused worker gets none, a run has
its threads to itself, and only the instances in use are in memory.
"""

import asyncio
import json
import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import Fault, InputError, Warn
from scnd_cli.experiment.planning.job import Job, Refused
from scnd_cli.experiment.running.backend import Desk, raise_refusals
from scnd_cli.experiment.running.cluster import remote
from scnd_cli.experiment.running.cluster.remote import Parcel
from scnd_cli.experiment.running.execute import order_for
from scnd_cli.experiment.running.journal import Progress
from scnd_cli.experiment.running.record import Attempt, Report
from scnd_cli.formats.files import accessing, write_atomically

ANSWER_SECONDS = 30.0  # After which a silent scheduler counts as lost.
_POLL_SECONDS = 0.5
_NOTICE_SECONDS = 10.0
_MOST_LOSSES = 3  # Of workers under one run, before the run gets the blame.
_AGAIN = "The finished runs are stored: run the command again for the rest."


@dataclass
class _Worker:
    cores: int
    free: int = 0  # Until it is vetted.
    crowded: bool = False
    refusal: str = ""
    tasks: set["asyncio.Task[None]"] = field(default_factory=set)


def _by_name() -> Callable[..., Any]:
    """A function that travels whole, so that a scheduler needs no scnd."""

    def scnd(name: str, *arguments: object) -> object:
        module = __import__("scnd_cli.experiment.running.cluster.remote", fromlist=[name])
        return getattr(module, name)(*arguments)

    return scnd


class Dispatcher:
    def __init__(
        self, client: Any, jobs: Sequence[Job], desk: Desk, most: int | None, warn: Warn
    ) -> None:
        self._client, self._desk, self._warn = client, desk, warn
        self._waiting = deque(jobs)
        self._most, self._running = most or len(jobs), 0
        self._workers: dict[str, _Worker] = {}
        self._losses: Counter[str] = Counter()
        self._edited: dict[str, str] = {}  # Why a fingerprint's runs can be made nowhere.
        self._changed = asyncio.Event()
        self._failure: BaseException | None = None
        self._software = remote.software()

    async def run(self, patience: float, tend: Callable[[], None]) -> None:
        """`patience` is the seconds to wait without a worker. `tend` is called now and then."""
        call_for_workers = self._client.submit(int, pure=False)  # For a cluster that adapts.
        staffed, noticed = time.monotonic(), False
        try:
            while self._waiting or self._running:
                self._changed.clear()
                await self._take_roll()
                if self._failure:
                    raise self._failure
                self._hand_out()
                tend()
                if self._running or any(not one.refusal for one in self._workers.values()):
                    staffed = time.monotonic()
                elif self._workers or time.monotonic() - staffed > patience:
                    raise self._no_worker()
                elif not noticed and time.monotonic() - staffed > _NOTICE_SECONDS:
                    self._warn("the cluster has no worker at present, so the runs are waiting")
                    noticed = True
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._changed.wait(), _POLL_SECONDS)
            if self._failure:
                raise self._failure
            raise_refusals(self._edited.values())
        finally:
            del call_for_workers
            tasks = [task for worker in self._workers.values() for task in worker.tasks]
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    def _no_worker(self) -> InputError:
        if self._workers:
            fix = "Install the same scnd, solvers and packages there as here."
            return InputError(Fault("every worker of the cluster is refused", fix))
        return InputError(Fault("no worker has joined the cluster", f"Start some. {_AGAIN}"))

    async def _take_roll(self) -> None:
        try:
            if self._client.status != "running":
                raise OSError
            present = await asyncio.wait_for(self._client.nthreads(), ANSWER_SECONDS)
        except (OSError, RuntimeError, AttributeError):  # As a closing client fails in any way.
            raise InputError(Fault("the cluster's scheduler is lost", _AGAIN)) from None
        for address in self._workers.keys() - present.keys():
            for task in self._workers.pop(address).tasks:
                task.cancel()
        for address in present.keys() - self._workers.keys():
            self._workers[address] = worker = _Worker(present[address])
            self._start(worker, self._vet(address, worker))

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
        future = self._client.submit(_by_name(), *arguments, workers=[address], pure=False)
        try:
            return await future
        except Exception as error:
            lost = future.cancelled() or type(error).__name__ == "KilledWorker"
            return None if lost or self._client.status != "running" else error
        finally:
            future.release()

    async def _vet(self, address: str, worker: _Worker) -> None:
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

    def _hand_out(self) -> None:
        while self._waiting and self._running < self._most:
            if self._waiting[0].call.fingerprint in self._edited:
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
        if cores < job.limits["threads"] and not worker.crowded:
            worker.crowded = True
            self._warn(f"the worker {address} has fewer cores than `threads`, which slows runs")
        worker.free -= cores
        self._running += 1
        self._desk.started(job)
        answered = asyncio.Event()

        def done(_: object) -> None:
            worker.free += cores
            self._running -= 1
            if not answered.is_set():
                self._desk.dropped(job)
                self._waiting.appendleft(job)

        self._start(worker, self._attempt(job, address, worker, answered)).add_done_callback(done)

    async def _attempt(
        self, job: Job, address: str, worker: _Worker, answered: asyncio.Event
    ) -> None:
        self._losses[job.key] += 1  # Until it proves otherwise.
        if self._losses[job.key] > _MOST_LOSSES:
            message = f"its worker was lost {_MOST_LOSSES} times"
            progress = Progress(finished=0.0, status="crashed", message=message)
            made, log = Attempt(progress, Report(exit_code=1), {}), f"{message}\n".encode()
        else:
            try:
                packed = await asyncio.to_thread(self._pack, job)
            except Refused as reason:
                self._edited[job.call.fingerprint] = str(reason)
                return
            answer = await self._call(address, "attempt", packed)
            parcel = Parcel.unpack(answer) if isinstance(answer, bytes) else Parcel("{}")
            cover = json.loads(parcel.cover)
            if isinstance(answer, Exception) or "refused" in cover:
                self._losses[job.key] -= 1
                self._refuse(address, worker, cover.get("refused", repr(answer)))
            if "attempt" not in cover:
                await asyncio.sleep(0 if worker.refusal else 2 * _POLL_SECONDS)  # For the roll.
                return
            made, log = Attempt.of(cover["attempt"]), parcel.files.get("log", (b"", 0))[0]
        answered.set()
        worker.tasks.discard(asyncio.current_task())  # The worker's loss no longer matters.
        await asyncio.to_thread(self._finish, job, made, log)

    def _pack(self, job: Job) -> bytes:
        instance_file = str(self._desk.instance_file(job).resolve())
        files = {}
        try:
            for path in map(Path, (instance_file, *job.call.files)):
                with accessing(path, "read"):
                    files[str(path)] = path.read_bytes(), path.stat().st_mode & 0o777 | 0o600
        finally:
            job.call.check_files()
        return Parcel(json.dumps(order_for(job) | {"instance_file": instance_file}), files).pack()

    def _finish(self, job: Job, made: Attempt, log: bytes) -> None:
        write_atomically(self._desk.log_file(job), log)
        self._desk.finished(job, made)
