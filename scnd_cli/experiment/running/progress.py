"""The progress of a campaign: its count of runs and time left, and the heartbeat that shows it."""

import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from scnd_cli.core.run import Run
from scnd_cli.experiment.planning.job import Job
from scnd_cli.experiment.running.campaign import Campaign, Listener
from scnd_cli.experiment.storage.heartbeat import INTERVAL_SECONDS, Heartbeat, remove_heartbeat


class Progress(Listener):
    """The listener that counts a campaign's runs, and estimates the time left."""

    def __init__(self, jobs: Sequence[Job], workers: int) -> None:
        self.lock = threading.RLock()
        self.total, self._workers = len(jobs), workers
        self.done = self.failed = 0
        self.running: dict[str, tuple[Job, float]] = {}  # With its start, by key.
        # Seconds by label: the limits of waiting runs, and the limits and times of finished ones.
        self._waiting: dict[str, float] = defaultdict(float)
        self._allowed: dict[str, float] = defaultdict(float)
        self._used: dict[str, float] = defaultdict(float)
        for job in jobs:
            self._waiting[job.label] += job.limits["time_limit"]

    def started(self, job: Job) -> None:
        with self.lock:
            self.running[job.key] = job, time.monotonic()
            self._waiting[job.label] -= job.limits["time_limit"]

    def dropped(self, job: Job) -> None:
        with self.lock:
            del self.running[job.key]
            self._waiting[job.label] += job.limits["time_limit"]

    def finished(self, job: Job, run: Run) -> None:
        with self.lock:
            self._used[job.label] += time.monotonic() - self.running.pop(job.key)[1]
            self._allowed[job.label] += job.limits["time_limit"]
            self.done += 1
            self.failed += run.status.failed

    def seconds_left(self) -> float:
        """The time left, if each method goes on using the same share of its time limits."""

        def share(label: str) -> float:
            return self._used[label] / self._allowed[label] if self._allowed[label] else 1.0

        with self.lock:
            running = [
                max(0.0, share(job.label) * job.limits["time_limit"] - (time.monotonic() - since))
                for job, since in self.running.values()
            ]
            waiting = sum(share(label) * seconds for label, seconds in self._waiting.items())
        return max([(waiting + sum(running)) / max(self._workers, len(running)), *running, 0.0])


class _Publisher(Progress):
    """The listener that writes the store's heartbeat, and passes each event on to another."""

    def __init__(self, campaign: Campaign, workers: int, listener: Listener) -> None:
        super().__init__(campaign.pending, workers)
        self._store, self._listener = campaign.store, listener
        self._retries = campaign.store.keys() & {job.key for job in campaign.pending}

    def started(self, job: Job) -> None:
        with self.lock:
            super().started(job)
            self._retries.discard(job.key)
        self.publish()
        self._listener.started(job)

    def dropped(self, job: Job) -> None:
        super().dropped(job)
        self.publish()
        self._listener.dropped(job)

    def finished(self, job: Job, run: Run) -> None:
        super().finished(job, run)
        self.publish()
        self._listener.finished(job, run)

    def publish(self) -> None:
        with self.lock:
            running = {key: time.monotonic() - since for key, (_, since) in self.running.items()}
            Heartbeat.now(running, sorted(self._retries), self.seconds_left()).write(self._store)


@contextmanager
def publishing(campaign: Campaign, workers: int, listener: Listener) -> Iterator[Listener]:
    """A listener that also writes the store's heartbeat, for the duration of the block."""
    publisher, over = _Publisher(campaign, workers, listener), threading.Event()

    def beat() -> None:
        while not over.wait(INTERVAL_SECONDS):
            publisher.publish()

    publisher.publish()
    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield publisher
    finally:
        over.set()
        thread.join()
        remove_heartbeat(campaign.store)
