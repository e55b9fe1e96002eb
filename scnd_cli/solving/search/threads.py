"""The threads of a search. They share one lock, and release it during compiled work."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from scnd_cli.core.errors import OutOfTime
from scnd_cli.core.method import Context

_T = TypeVar("_T")


class _SearchEndedError(Exception):
    """Another thread has ended the search."""


class SearchThreads:
    """The threads of one search. Each may touch what they share, except inside `unlocked`.

    Their order depends on timing, so a run with an `iterations` budget has one thread.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self.count = 1 if context.limits.iterations else context.limits.threads
        self._lock = threading.Condition(threading.Lock())
        self._shared = self._ended = False

    def check_clock(self) -> None:
        """End this thread's work if time is up, or if another thread has ended the search."""
        self._context.check_clock()
        if self._ended:
            raise _SearchEndedError

    @contextmanager
    def unlocked(self) -> Iterator[None]:
        """Let the others go on, during work on this thread's own data."""
        if not self._shared:
            yield
            return
        self._lock.release()
        try:
            yield
        finally:
            self._lock.acquire()

    def each_unlocked(self, items: Iterator[_T]) -> Iterator[_T]:
        """Release the lock while each item is made."""
        while True:
            with self.unlocked():
                made = list(islice(items, 1))
            if not made:
                return
            yield made[0]

    def wait(self, seconds: float | None = None) -> None:
        """Until another thread calls `wake` or ends the search."""
        if not self._ended:
            self._lock.wait(seconds)

    def wake(self) -> None:
        if self._shared:
            self._lock.notify_all()

    def repeat(self, step: Callable[[], bool]) -> None:
        """Call `step` on every thread, until one call returns False or raises."""
        if self.count == 1:
            while step():
                pass
            return
        self._shared = True
        with ThreadPoolExecutor(self.count - 1) as pool:
            others = [pool.submit(self._work, step) for _ in range(self.count - 1)]
            endings = [self._work(step), *(other.result() for other in others)]
        self._shared = self._ended = False
        if errors := [error for error in endings if error]:  # A fault comes before the clock.
            raise min(errors, key=lambda error: isinstance(error, OutOfTime))

    def _work(self, step: Callable[[], bool]) -> Exception | None:
        with self._lock:
            try:
                while not self._ended and step():
                    pass
            except _SearchEndedError:
                pass
            except Exception as error:
                return error
            finally:
                self._ended = True
                self._lock.notify_all()
        return None
