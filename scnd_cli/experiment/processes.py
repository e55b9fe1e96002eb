"""Starting, measuring and ending processes. The only module with POSIX calls.

Elsewhere psutil stands in, and CPU time and memory are those of the last sample.
"""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from typing import Any

import psutil

POSIX = os.name == "posix"


def start_group(command: list[str], **arguments: Any) -> "subprocess.Popen[bytes]":
    """Start a process in a group of its own, out of reach of the terminal's Ctrl-C."""
    if POSIX:
        return subprocess.Popen(command, start_new_session=True, **arguments)
    flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    return subprocess.Popen(command, creationflags=flags, **arguments)


def kill_group(leader: int) -> None:
    """End whatever is left of a group that `start_group` began."""
    if POSIX:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)


def describe_exit(code: int) -> str:
    if code >= 0:
        return f"exited with the code {code}"
    with suppress(ValueError):
        return f"was ended by {signal.Signals(-code).name}"
    return f"was ended by signal {-code}"


class Child:
    """A process, measured and ended together with its descendants."""

    def __init__(self, command: list[str]) -> None:
        self._popen = subprocess.Popen(command, stdin=subprocess.DEVNULL)
        self._root = psutil.Process(self._popen.pid)
        self._family = [self._root]
        self.cpu_seconds = 0.0
        self.peak_bytes = 0

    def wait(self) -> int:
        if not POSIX:
            return self._popen.wait()
        _, status, usage = os.wait4(self._popen.pid, 0)
        self._popen.returncode = os.waitstatus_to_exitcode(status)
        self.cpu_seconds = max(self.cpu_seconds, usage.ru_utime + usage.ru_stime)
        unit = 1 if sys.platform == "darwin" else 1024
        self.peak_bytes = max(self.peak_bytes, usage.ru_maxrss * unit)
        return self._popen.returncode

    def find_descendants(self) -> None:
        """This reads the whole process table, so it is done less often than sampling."""
        with suppress(psutil.Error):
            self._family = [self._root, *self._root.children(recursive=True)]

    def sample(self) -> None:
        resident, seconds = 0, 0.0
        for process in self._family:
            with suppress(psutil.Error):
                resident += process.memory_info().rss
                seconds += sum(process.cpu_times()[:4])
        self.peak_bytes = max(self.peak_bytes, resident)
        self.cpu_seconds = max(self.cpu_seconds, seconds)

    def kill(self) -> None:
        self.find_descendants()
        self.sample()
        for process in self._family:
            with suppress(psutil.Error):
                process.kill()
