"""Threads that take turns."""

import threading

import pytest

from scnd_cli.core.errors import OutOfTime
from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.solving.search.threads import SearchThreads


def threads_of(count, **limits):
    return SearchThreads(Context(Limits(threads=count, **limits), 1, None, None))


def test_threads_overlap_while_unlocked():
    threads, barrier, seen = threads_of(3), threading.Barrier(3, timeout=30), set()

    def step():
        seen.add(threading.get_ident())
        with threads.unlocked():
            barrier.wait()
        return False

    threads.repeat(step)
    assert len(seen) == 3


@pytest.mark.parametrize("faulty_is_main", [False, True])
def test_the_end_of_time_hides_no_fault(faulty_is_main):
    threads, barrier = threads_of(2), threading.Barrier(2, timeout=30)

    def step():
        with threads.unlocked():
            barrier.wait()
        is_main = threading.current_thread() is threading.main_thread()
        raise KeyError if is_main == faulty_is_main else OutOfTime

    with pytest.raises(KeyError):
        threads.repeat(step)


def test_the_end_reaches_threads_that_wait_or_work():
    threads, arrived = threads_of(3), []

    def step():
        arrived.append(1)
        if len(arrived) == 1:
            threads.wait()
        elif len(arrived) == 2:
            while True:
                with threads.unlocked():
                    threads.check_clock()
        return False

    threads.repeat(step)
    assert len(arrived) == 3
    threads.check_clock()
