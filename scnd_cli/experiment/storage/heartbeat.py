"""A store's heartbeat: the file in which a runner says what it is doing, for `scnd status`."""

import os
import socket
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import psutil
from pydantic import TypeAdapter, ValidationError

from scnd_cli.experiment.storage.store import Store

INTERVAL_SECONDS = 5.0
_SILENCE_SECONDS = 120.0  # NFS may show a file as it was a minute ago.
_CLOCK_STEP_SECONDS = 2.0  # A process's start is reckoned from the boot time, which can shift.
_FILE = ".progress"


@dataclass(frozen=True)
class Heartbeat:
    """A runner and its state at one moment. Points in time are seconds since the epoch."""

    host: str
    pid: int
    since: float  # The start of its process.
    written: float
    running: dict[str, float]  # The seconds so far, by key.
    retries: list[str]  # The keys of stored runs that wait to be repeated.
    seconds_left: float

    @classmethod
    def now(cls, running: dict[str, float], retries: list[str], seconds_left: float) -> Self:
        runner = socket.gethostname(), os.getpid(), psutil.Process().create_time()
        return cls(*runner, time.time(), running, retries, seconds_left)

    @property
    def age(self) -> float:
        return max(0.0, time.time() - self.written)

    @property
    def alive(self) -> bool:
        """Whether the runner still exists: by its process here, or else by a recent beat."""
        if self.host != socket.gethostname():
            return self.age < _SILENCE_SECONDS
        with suppress(psutil.Error, OverflowError, ValueError):
            process = psutil.Process(self.pid)
            same = abs(process.create_time() - self.since) < _CLOCK_STEP_SECONDS
            same |= self.age < 2 * INTERVAL_SECONDS
            return bool(same and process.status() != psutil.STATUS_ZOMBIE)
        return False

    def write(self, store: Store) -> None:
        """Write it without waiting for the disk. A failure is ignored, as no run needs it."""
        draft = store.folder / f"{_FILE}.partial"
        with suppress(OSError):
            draft.write_bytes(_HEARTBEAT.dump_json(self))
            draft.replace(store.folder / _FILE)


_HEARTBEAT = TypeAdapter(Heartbeat)


def read_heartbeat(store: Store) -> Heartbeat | None:
    with suppress(OSError, ValidationError):
        return _HEARTBEAT.validate_json((store.folder / _FILE).read_bytes())
    return None


def remove_heartbeat(store: Store) -> None:
    for name in (_FILE, f"{_FILE}.partial"):
        with suppress(OSError):
            (store.folder / name).unlink()
