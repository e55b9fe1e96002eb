"""A small process that watches one run, and ends it at a limit or when the runner goes away.

The run cannot watch itself, because a solver may hold the interpreter for minutes. The runner
cannot either, because it may be killed; its death closes our standard input.
"""

import json
import os
import shutil
import sys
import threading
import time
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from typing import Any

from scnd_cli.experiment.processes import Child, kill_group

REPORT = "report.json"
_POLL_SECONDS = 0.025
_POLLS_PER_SEARCH = 10
_MEGABYTE = 2**20


def _in_background(function: Any, *arguments: object) -> "Future[Any]":
    """Unlike an executor's threads, this one does not hold up the exit."""
    result: Future[Any] = Future()
    threading.Thread(target=lambda: result.set_result(function(*arguments)), daemon=True).start()
    return result


def watch(folder: Path, startup: float, deadline: float, memory_mb: float) -> None:
    child = Child([sys.executable, "-P", "-u", "-m", "scnd_cli.experiment.worker", str(folder)])
    ended = _in_background(child.wait)
    abandoned = _in_background(os.read, sys.stdin.fileno(), 1)
    launched, polls = time.monotonic(), 0
    clock: dict[str, float] = {}
    killed_for = None
    while True:
        over = bool(wait([ended], _POLL_SECONDS).done)
        with suppress(FileNotFoundError):
            clock = clock or json.loads((folder / "clock.json").read_text())
        seconds = time.monotonic() - clock.get("began", launched)
        if (polls := polls + 1) % _POLLS_PER_SEARCH == 0:
            child.find_descendants()
        child.sample()
        if child.peak_bytes > memory_mb * _MEGABYTE:
            killed_for = "memory"
        elif not over and seconds > (deadline if clock else startup):
            killed_for = "deadline" if clock else "startup"
        if over or killed_for or abandoned.done():
            break
    child.kill()
    report = {
        "exit_code": ended.result(),
        "killed_for": killed_for,
        "seconds": seconds if clock else 0.0,
        "cpu_seconds": max(0.0, child.cpu_seconds - clock["cpu_seconds"]) if clock else 0.0,
        "peak_memory_mb": child.peak_bytes / _MEGABYTE,
    }
    if abandoned.done():
        shutil.rmtree(folder, ignore_errors=True)
    else:
        (folder / REPORT).write_text(json.dumps(report))


if __name__ == "__main__":
    try:
        watch(Path(sys.argv[1]), *map(float, sys.argv[2:]))
    except Exception:
        sys.excepthook(*sys.exc_info())
    kill_group(os.getpid())  # Ourselves, and any orphans of the run.
