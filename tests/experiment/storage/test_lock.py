"""The store's lock on a file system without flock."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from scnd_cli.core.errors import InputError
from scnd_cli.experiment.storage.lock import locked
from scnd_cli.experiment.storage.store import Store

HOLDER = """\
import errno, fcntl, sys
from pathlib import Path
from scnd_cli.experiment.storage.lock import locked
from scnd_cli.experiment.storage.store import Store

def flock(*_):
    raise OSError(errno.ENOSYS, "no flock")

fcntl.flock = flock
with locked(Store(Path("store")), print):
    print(flush=True)
    sys.stdin.read()
"""


def refuse_flock(monkeypatch, number):
    def flock(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr("fcntl.flock", flock)


def enter():
    warnings = []
    with locked(Store(Path("store")), warnings.append):
        return warnings


@pytest.fixture
def holder(monkeypatch):
    refuse_flock(monkeypatch, errno.ENOSYS)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLDER], **pipes) as process:
        assert process.stdout.readline() == b"\n"
        yield process


@pytest.mark.filterwarnings("error")
def test_a_living_runner_holds_it_and_a_dead_one_does_not(holder):
    with pytest.raises(InputError, match=f"in use by process {holder.pid}"):
        enter()
    holder.kill()
    holder.wait()
    assert enter() == []


def test_the_file_of_a_runner_on_another_host_is_named(holder):
    holder.kill()
    holder.wait()
    lock = Path("store/.lock")
    pid, _, *rest = lock.read_text().split("\n")
    lock.write_text("\n".join([pid, "elsewhere", *rest]))
    with pytest.raises(InputError, match=r"If it has ended, delete store/\.lock"):
        enter()
    lock.unlink()
    assert enter() == []


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_that_refuses_locks_gets_a_warning(monkeypatch, number):
    refuse_flock(monkeypatch, number)
    assert enter() == ["store is on a file system without locks: start no second runner"]
