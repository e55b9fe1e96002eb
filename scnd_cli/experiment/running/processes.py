"""The system calls that start, measure and end processes. No other module has POSIX calls.

Outside POSIX psutil stands in, and CPU time and memory are those of the last sample.
"""

import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import psutil

POSIX = os.name == "posix"
_LINUX = sys.platform == "linux"
FORKS = _LINUX  # Whether a run's process is a fork, which has all that its parent imported.
_SIGNAL_AT_PARENTS_DEATH, _ADOPT_ORPHANS = 1, 36  # Options of prctl(2).
_GROWTH_BETWEEN_SCANS = 1.05


def start_session(command: list[str], **arguments: Any) -> "subprocess.Popen[bytes]":
    """Start a process out of reach of the terminal's Ctrl-C."""
    if POSIX:
        return subprocess.Popen(command, start_new_session=True, **arguments)
    flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    return subprocess.Popen(command, creationflags=flags, **arguments)


def kill_session(leader: int) -> None:
    """End whatever is left of a session that `start_session` began."""
    for pid in psutil.pids() if POSIX else ():
        with suppress(OSError):
            if os.getsid(pid) == leader:
                os.kill(pid, signal.SIGKILL)


def _prctl(option: int, value: int) -> None:
    if _LINUX:
        ctypes.CDLL(None).prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0)))


def _descendants() -> list[psutil.Process]:
    with suppress(psutil.Error):
        return psutil.Process().children(recursive=True)
    return []


def _kill(processes: Iterable[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def reap_orphans() -> None:
    """End all children of this process, and any that they start meanwhile."""
    while _LINUX:
        try:
            if os.waitpid(-1, os.WNOHANG)[0] == 0:
                _kill(_descendants())
                os.waitpid(-1, 0)
        except ChildProcessError:
            return


def continue_under_reaper() -> None:
    """Return in a fork, whose parent only waits to end what the fork leaves behind.

    So even SIGKILL leaves no process running. The parent then ends as the fork did.
    """
    _prctl(_ADOPT_ORPHANS, 1)
    if not _LINUX or (pid := os.fork()) == 0:
        return
    code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    reap_orphans()
    if code < 0:
        with suppress(OSError):  # SIGKILL has no handler.
            signal.signal(-code, signal.SIG_DFL)
        signal.raise_signal(-code)
    os._exit(code)


class Child:
    """The only child of this process, measured and ended together with its descendants.

    On Linux it is a fork that calls `main`, which saves the imports. Elsewhere it is a new
    interpreter that runs the module of `main`. All that it prints can be read from `output`.
    """

    def __init__(self, main: Callable[[Path], NoReturn], folder: Path) -> None:
        self.output, writer = os.pipe()
        self._popen = None
        if FORKS:
            _prctl(_ADOPT_ORPHANS, 1)  # So that a solver which detaches itself stays in sight.
            parent = os.getpid()
            if (pid := os.fork()) == 0:
                try:
                    self._detach(parent, writer)
                    main(folder)
                finally:
                    os._exit(1)
        else:
            command = [sys.executable, "-P", "-u", "-m", main.__module__, str(folder)]
            self._popen = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=writer, stderr=writer
            )
            pid = self._popen.pid
        os.close(writer)
        self._pid = pid
        self._processes = [psutil.Process(pid)]
        self.cpu_seconds = 0.0
        self.peak_bytes = self._resident_at_scan = 0

    def _detach(self, parent: int, writer: int) -> None:
        """Within the fork: let go of all that is the parent's."""
        os.setpgid(0, 0)
        _prctl(_SIGNAL_AT_PARENTS_DEATH, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        nothing = os.open(os.devnull, os.O_RDONLY)
        for source, target in ((nothing, 0), (writer, 1), (writer, 2)):
            os.dup2(source, target)
        for descriptor in (nothing, writer, self.output):
            os.close(descriptor)

    def wait(self) -> int:
        if self._popen and not POSIX:
            return self._popen.wait()
        _, status, usage = os.wait4(self._pid, 0)
        code = os.waitstatus_to_exitcode(status)
        if self._popen:
            self._popen.returncode = code
        self.cpu_seconds = max(self.cpu_seconds, usage.ru_utime + usage.ru_stime)
        unit = 1 if sys.platform == "darwin" else 1024
        self.peak_bytes = max(self.peak_bytes, usage.ru_maxrss * unit)
        return code

    def end_start_up(self) -> None:
        """Forget any process that compiled. Only in POSIX is its CPU time on the run's clock."""
        if not POSIX:
            self.cpu_seconds = 0.0

    def find_descendants(self) -> None:
        """This reads the whole process table, so it is done less often than sampling."""
        self._processes = _descendants()
        self._resident_at_scan = 0  # Copying a shared page changes no process's resident size.

    def sample(self) -> None:
        sizes, seconds = [0], 0.0
        for process in self._processes:
            with suppress(psutil.Error):
                sizes.append(process.memory_info().rss)
                seconds += sum(process.cpu_times()[:4])
        self.cpu_seconds = max(self.cpu_seconds, seconds)
        self.peak_bytes = max(self.peak_bytes, *sizes)
        if sum(sizes) > max(self.peak_bytes, self._resident_at_scan * _GROWTH_BETWEEN_SCANS):
            self._resident_at_scan = sum(sizes)
            if (size := self._proportional_bytes()) > self.peak_bytes:
                # Scanned twice, as the pages of a process that ends meanwhile would count again.
                self.peak_bytes = max(self.peak_bytes, min(size, self._proportional_bytes()))

    def _proportional_bytes(self) -> int:
        """The memory of all processes, with each shared page split among them. This is slow."""
        total = 0
        for process in self._processes:
            with suppress(psutil.Error):
                try:
                    total += process.memory_full_info().pss if _LINUX else process.memory_info().rss
                except psutil.AccessDenied:
                    total += process.memory_info().rss
        return total

    def kill(self) -> None:
        known = self._processes
        self.find_descendants()
        self.sample()
        _kill({*known, *self._processes})
