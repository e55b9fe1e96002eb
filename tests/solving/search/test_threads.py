"""Threads that take turns."""

import threading

import pytest

from scnd_cli.core.errors import OutOfTime
from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.solving.search.threads import Crew


def crew_of(threads, **limits):
    return Crew(Context(Limits(threads=threads, **limits), 1, None, None))


def test_threads_overlap_while_aside():
    crew, barrier, seen = crew_of(3), threading.Barrier(3, timeout=30), set()

    def step():
        seen.add(threading.get_ident())
        with crew.aside():
            barrier.wait()
        return False

    crew.repeat(step)
    assert len(seen) == 3


@pytest.mark.parametrize("faulty_is_main", [False, True])
def test_the_end_of_time_hides_no_fault(faulty_is_main):
    crew, barrier = crew_of(2), threading.Barrier(2, timeout=30)

    def step():
        with crew.aside():
            barrier.wait()
        is_main = threading.current_thread() is threading.main_thread()
        raise KeyError if is_main == faulty_is_main else OutOfTime

    with pytest.raises(KeyError):
        crew.repeat(step)


def test_the_end_reaches_threads_that_wait_or_work():
    crew, arrived = crew_of(3), []

    def step():
        arrived.append(1)
        if len(arrived) == 1:
            crew.wait()
        elif len(arrived) == 2:
            while True:
                with crew.aside():
                    crew.check_clock()
        return False

    crew.repeat(step)
    assert len(arrived) == 3
    crew.check_clock()
