"""The clock of a run's time limit, which stands still while a debugger waits for the user."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

_pauses: list[float] = []  # Their lengths in seconds.


def now() -> float:
    """Monotonic seconds, less all pauses. On Windows, `time.monotonic` may tick every 16 ms."""
    return time.perf_counter() - sum(_pauses)


@contextmanager
def paused() -> Iterator[None]:
    began = now()
    try:
        yield
    finally:
        _pauses.append(now() - began)
