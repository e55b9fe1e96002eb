"""Runs one job in a supervised child process. Whatever happens there, the result is a Run."""

import json
import math
import os
import subprocess
import sys
import tempfile
import threading
from dataclasses import asdict
from pathlib import Path
from typing import Any

from scnd_cli.core.run import Run
from scnd_cli.experiment.job import Job
from scnd_cli.experiment.journal import Progress
from scnd_cli.experiment.monitor import REPORT
from scnd_cli.experiment.processes import kill_group, start_group
from scnd_cli.experiment.record import Report, make_record
from scnd_cli.formats.files import accessing
from scnd_cli.formats.instances import read_instance

STARTUP_SECONDS = 300.0
GRACE_SECONDS = 10.0
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA")


def hard_deadline(time_limit: float) -> float:
    return time_limit + max(GRACE_SECONDS, 0.1 * time_limit)


class Cancelled(Exception):
    """The run was ended from outside, and has no result."""


class Supervisor:
    """Executes jobs, from any number of threads. Leaving its `with` block ends them all."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._monitors: set[subprocess.Popen[bytes]] = set()
        self._closed = False

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
            monitors = list(self._monitors)
        for monitor in monitors:
            _release(monitor)

    def execute(self, job: Job, instance_file: Path, log: Path) -> Run:
        with tempfile.TemporaryDirectory(prefix="scnd-", ignore_cleanup_errors=True) as name:
            folder = Path(name)
            order = {"call": asdict(job.call), "seed": job.seed, "limits": job.limits}
            order["instance_file"] = str(instance_file.resolve())
            with accessing(folder, "write"):
                (folder / "job.json").write_text(json.dumps(order))
            report = self._supervise(job.limits, folder, log)
            progress = Progress.read(folder)
        # The method's process could have damaged its own copy, so the checker gets a fresh one.
        return make_record(job, progress, report, lambda: read_instance(instance_file))

    def _supervise(self, limits: dict[str, Any], folder: Path, log: Path) -> Report:
        watch = (
            STARTUP_SECONDS,
            hard_deadline(limits["time_limit"]),
            limits["memory_limit_mb"] or math.inf,
        )
        command = [
            sys.executable,
            "-P",
            "-m",
            "scnd_cli.experiment.monitor",
            str(folder),
            *map(str, watch),
        ]
        with accessing(log, "write"):
            log.parent.mkdir(parents=True, exist_ok=True)
            output = log.open("wb")
        with output, self._lock:
            if self._closed:
                raise Cancelled
            monitor = start_group(
                command,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                env=_environment(folder, limits["threads"]),
            )
            self._monitors.add(monitor)
        try:
            monitor.wait()
        finally:
            _release(monitor)
            with self._lock:
                self._monitors.remove(monitor)
        try:
            return Report(**json.loads((folder / REPORT).read_text()))
        except (FileNotFoundError, ValueError):
            if self._closed:
                raise Cancelled from None
            kill_group(monitor.pid)  # The monitor itself was killed, and left the run behind.
            return Report(exit_code=monitor.returncode)


def _release(monitor: "subprocess.Popen[bytes]") -> None:
    """Closing its input tells a monitor to end its run."""
    if monitor.stdin:
        monitor.stdin.close()
    monitor.wait()


def _environment(folder: Path, threads: int) -> dict[str, str]:
    return {
        **os.environ,
        **{f"{library}_NUM_THREADS": str(threads) for library in _THREAD_VARIABLES},
        **dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(folder)),
        "PYTHONPATH": os.pathsep.join(path or "." for path in sys.path),  # The same code as ours.
        "PYTHONHASHSEED": "0",
    }
