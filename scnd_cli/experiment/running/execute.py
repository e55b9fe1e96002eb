"""The runner's side of supervision: it hands jobs to monitor processes, and reads their reports."""

import json
import os
import shutil
import subprocess
import sys
import threading
import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from scnd_cli.core.errors import Fault, InputError
from scnd_cli.core.registry import find_method
from scnd_cli.experiment.exit_codes import describe_exit, ended_from_outside
from scnd_cli.experiment.fingerprint import environment
from scnd_cli.experiment.planning.job import CodeMismatch, Job, MethodCall
from scnd_cli.experiment.plugins.loading import search_path
from scnd_cli.experiment.running.journal import STOP_FILE, RunState
from scnd_cli.experiment.running.processes import kill_session, start_session
from scnd_cli.experiment.running.record import Attempt, ProcessReport

STARTUP_SECONDS = 300.0
GRACE_SECONDS = 10.0
_SHUTDOWN_SECONDS = 1.0
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA")

Watcher = Callable[[float, float | None, float | None], None]  # Of seconds, cost and bound.
_OnNews = Callable[[dict[str, Any]], None]  # Takes what a monitor sends during a run.


def hard_deadline(time_limit: float) -> float:
    """The seconds after which a run is killed, if it has not ended at its time limit."""
    return time_limit + max(GRACE_SECONDS, 0.1 * time_limit)


def run_spec(job: Job) -> dict[str, Any]:
    """The specification of a run: what its processes need to know of a job, as plain data."""
    return {
        "call": asdict(job.call),
        "seed": job.seed,
        "limits": job.limits,
        "startup": STARTUP_SECONDS,
        "deadline": hard_deadline(job.limits["time_limit"]),
        "kernels": _uses_kernels(job.call),
    }


def run_environment(threads: int) -> dict[str, str]:
    """The environment variables of a run's processes."""
    return {
        **os.environ,
        **{f"{library}_NUM_THREADS": str(threads) for library in _THREAD_VARIABLES},
        "PYTHONPATH": os.pathsep.join(path or "." for path in search_path()),  # Our own code.
        "PYTHONHASHSEED": "0",
        "PYTHONIOENCODING": "utf-8:backslashreplace",  # Of logs, whatever the locale.
    }


def _uses_kernels(call: MethodCall) -> bool:
    return not call.command and bool(find_method(call.problem, call.method).toys)


class _MonitorKind(NamedTuple):
    """What a monitor's process fixes once it has started. It serves only runs of its own kind."""

    threads: int
    has_compiler: bool  # Runs without kernels do without it, as it would add to their memory.

    @classmethod
    def of(cls, spec: dict[str, Any]) -> "_MonitorKind":
        return cls(spec["limits"]["threads"], spec.get("kernels", False))


class Cancelled(Exception):
    """The run was ended from outside, and has no result."""


class Supervisor:
    """A pool of monitors, for any number of threads. Closing it ends them and their runs."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._monitors: list[_Monitor] = []
        self._closed = threading.Event()
        self._notices: set[str] = set()

    def close(self) -> None:
        with self._lock:
            self._closed.set()
        for monitor in self._monitors:
            monitor.stop()
        for monitor in self._monitors:
            monitor.wait()

    def prestart(self, specs: Iterable[dict[str, Any]]) -> None:
        """Start a monitor for each, so that it does its imports while the caller goes on."""
        with self._lock:
            self._monitors.extend(_Monitor(_MonitorKind.of(spec)) for spec in specs)

    def attempt(
        self, spec: dict[str, Any], instance_file: Path, log: Path, watcher: Watcher | None = None
    ) -> Attempt:
        """Make a run. It raises Cancelled, CodeMismatch, or InputError if it can have no log.

        With a watcher, the first Ctrl-C only ends the run, which keeps what it has found.
        """

        def on_news(news: dict[str, Any]) -> None:
            if "notice" in news:
                self._announce(news["notice"])
            elif watcher:
                watcher(*news["progress"])

        monitor = self._acquire(_MonitorKind.of(spec))
        try:
            paths = {"instance_file": str(instance_file.absolute()), "log": str(log.absolute())}
            own = {"name": uuid.uuid4().hex[:8], "live": watcher is not None}
            reply, state = monitor.execute(spec | paths | own, on_news)
        finally:
            with self._lock:
                monitor.busy = False
                if not monitor.alive and not self._closed.is_set():
                    self._monitors.remove(monitor)
                    monitor.stop()
                    monitor.wait()
        if ended_from_outside(reply["exit_code"]) and not reply.get("killed_for"):
            self._closed.wait(_SHUTDOWN_SECONDS)  # The same signal may be on its way to us.
        if self._closed.is_set():
            raise Cancelled
        if state is None:
            problem = f"the process that starts the runs {describe_exit(reply['exit_code'])}"
            raise InputError(Fault(problem, "See its message above, if any, and run again."))
        if "refused" in reply:
            raise CodeMismatch(reply["refused"])
        if "log_error" in reply:
            raise InputError(Fault(**reply["log_error"]))
        return Attempt(state, ProcessReport(**reply), environment())

    def _announce(self, notice: str) -> None:
        """Print that kernels are compiled, once for all the runs that wait for them."""
        with self._lock:
            if notice not in self._notices:
                self._notices.add(notice)
                sys.stderr.write(f"{notice}\n")

    def _acquire(self, kind: _MonitorKind) -> "_Monitor":
        """An idle monitor of this kind, or else a new one."""
        with self._lock:
            if self._closed.is_set():
                raise Cancelled
            idle = (one for one in self._monitors if not one.busy and one.kind == kind)
            if (monitor := next((one for one in idle if one.alive), None)) is None:
                self._monitors.append(monitor := _Monitor(kind))
            monitor.busy = True
            return monitor


class _Monitor:
    """The runner's end of a monitor process. Libraries fix their threads when it starts."""

    def __init__(self, kind: _MonitorKind) -> None:
        self.kind, self.busy = kind, False
        self._folder: Path | None = None
        variables = run_environment(kind.threads)
        command = [sys.executable, "-P", "-u", "-m", f"{__package__}.monitor"]
        pipe = subprocess.PIPE
        self._process = start_session(command, stdin=pipe, stdout=pipe, env=variables)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def _read(self) -> Any:
        line = self._process.stdout.readline() if self._process.stdout else b""
        return json.loads(line) if line.endswith(b"\n") else None

    def _report(self, on_news: _OnNews) -> Any:
        while (message := self._read()) is not None and "exit_code" not in message:
            on_news(message)
        return message

    def _report_despite_ctrl_c(self, on_news: _OnNews, journal: Path) -> Any:
        try:
            return self._report(on_news)
        except KeyboardInterrupt as interrupt:
            try:
                (journal / STOP_FILE).touch()
            except OSError:  # The run has not begun.
                raise interrupt from None
        return self._report(on_news)

    def execute(
        self, spec: dict[str, Any], on_news: _OnNews
    ) -> tuple[dict[str, Any], RunState | None]:
        """Have the monitor make a run, and return its report and the state of the journal.

        The state is None if the monitor ended before it came to the run.
        """
        if self._folder is None:
            if (name := self._read()) is None:
                return {"exit_code": self._process.wait()}, None
            self._folder = Path(name)
        with suppress(OSError, ValueError):  # It is gone or stopped, as reading will show.
            if self._process.stdin:
                self._process.stdin.write(json.dumps(spec).encode() + b"\n")
                self._process.stdin.flush()
        journal = self._folder / spec["name"]
        reply = (
            self._report_despite_ctrl_c(on_news, journal) if spec["live"] else self._report(on_news)
        )
        if reply is None:  # It was killed, and may have left its run behind.
            reply = {"exit_code": self._process.wait()}
            kill_session(self._process.pid)
        state = RunState.read(journal)
        shutil.rmtree(journal, ignore_errors=True)
        return reply, state

    def stop(self) -> None:
        """Close the monitor's input, which tells it to end its run and then itself."""
        with suppress(OSError):
            if self._process.stdin:
                self._process.stdin.close()

    def wait(self) -> None:
        if self._process.wait() and self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
