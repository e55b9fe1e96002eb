"""Threads that share one search. They take turns, and overlap only in compiled work."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from scnd_cli.core.errors import OutOfTime
from scnd_cli.core.method import Context

_T = TypeVar("_T")


class _DismissedError(Exception):
    """Another thread has ended the search."""


class Crew:
    """A thread may touch what is shared unless it has stepped `aside`.

    The order of turns depends on timing. So a run with an `iterations` budget has one thread.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._size = 1 if context.limits.iterations else context.limits.threads
        self._turn = threading.Condition(threading.Lock())
        self._shared = self._ended = False

    def check_clock(self) -> None:
        self._context.check_clock()
        if self._ended:
            raise _DismissedError

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Let the others go on, during work on this thread's own data."""
        if not self._shared:
            yield
            return
        self._turn.release()
        try:
            yield
        finally:
            self._turn.acquire()

    def each_aside(self, items: Iterator[_T]) -> Iterator[_T]:
        """Step aside while each item is made."""
        while True:
            with self.aside():
                made = list(islice(items, 1))
            if not made:
                return
            yield made[0]

    def wait(self) -> None:
        """Until another thread has finished a step."""
        if not self._ended:
            self._turn.wait()

    def repeat(self, step: Callable[[], bool]) -> None:
        """Call `step` on every thread, until one call returns False or raises."""
        if self._size == 1:
            while step():
                pass
            return
        self._shared = True
        with ThreadPoolExecutor(self._size - 1) as pool:
            others = [pool.submit(self._work, step) for _ in range(self._size - 1)]
            endings = [self._work(step), *(other.result() for other in others)]
        self._shared = self._ended = False
        if errors := [error for error in endings if error]:  # A fault comes before the clock.
            raise min(errors, key=lambda error: isinstance(error, OutOfTime))

    def _work(self, step: Callable[[], bool]) -> Exception | None:
        with self._turn:
            try:
                while not self._ended and step():
                    self._turn.notify_all()
            except _DismissedError:
                pass
            except Exception as error:
                return error
            finally:
                self._ended = True
                self._turn.notify_all()
        return None
