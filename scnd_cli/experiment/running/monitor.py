"""The monitor: a process that starts runs, and ends each at a limit or when the runner is gone.

A run cannot watch itself, because a solver may hold the interpreter for minutes. The runner
cannot either, because it may be killed; its death closes our standard input. Run specifications
come on that input, and news and reports go to the output, each as a line of JSON.
"""

import json
import os
import queue
import signal
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import InputError
from scnd_cli.core.input_limits import MEGABYTE
from scnd_cli.experiment.running import worker
from scnd_cli.experiment.running.journal import (
    CLOCK_FILE,
    SPEC_FILE,
    STOP_FILE,
    TEMPORARY_FOLDER,
    JournalError,
    RunState,
)
from scnd_cli.experiment.running.log import keep_log
from scnd_cli.experiment.running.processes import (
    FORKS,
    Child,
    continue_under_reaper,
    reap_orphans,
)
from scnd_cli.experiment.running.record import KilledFor
from scnd_cli.formats.files import write_atomically

_POLL_SECONDS = 0.025
_POLLS_PER_SEARCH = 10
_OUTPUT_TAIL_SECONDS = 5.0


def _in_background(function: Callable[..., Any], *arguments: object) -> "Future[Any]":
    """Call a function in a daemon thread, which unlike an executor's does not hold up the exit."""
    result: Future[Any] = Future()

    def call() -> None:
        try:
            result.set_result(function(*arguments))
        except Exception as error:
            result.set_exception(error)

    threading.Thread(target=call, daemon=True).start()
    return result


def _receive(specs: "queue.SimpleQueue[bytes]") -> None:
    """Queue each line of standard input, and an empty one when it closes.

    It reads unbuffered, because a fork would inherit the lock of a buffered reader.
    """
    pending = b""
    while chunk := os.read(0, 2**16):
        *lines, pending = (pending + chunk).split(b"\n")
        for line in lines:
            specs.put(line)
    specs.put(b"")


def _send(message: object) -> None:
    os.write(1, json.dumps(message).encode() + b"\n")


def _send_news(state: RunState, folder: Path, seconds: float | None) -> None:
    """Send a new notice of compiling, and the cost and bound if `seconds` is given."""
    notice = state.notice
    state.catch_up(folder)
    if state.notice != notice:
        _send({"notice": state.notice})
    if seconds is not None:
        _send({"progress": [seconds, state.objective, state.bound]})


def _watch(folder: Path, spec: dict[str, Any], runner_gone: "Future[Any]") -> dict[str, Any]:
    """Start a run's process, end it at any limit, and return the fields of its `ProcessReport`."""
    child = Child(worker.main, folder)
    ended = _in_background(child.wait)
    logged = _in_background(keep_log, child.output, Path(spec["log"]))
    launched, polls = time.perf_counter(), 0
    clock: dict[str, float] = {}
    killed_for, state = None, RunState()
    try:
        while True:
            over = bool(wait([ended], _POLL_SECONDS).done)
            # Windows refuses to open a file while it is being put in place.
            with suppress(FileNotFoundError, NotADirectoryError, PermissionError):
                if not clock:
                    clock = json.loads((folder / CLOCK_FILE).read_text())
                    child.end_start_up()
            seconds = time.perf_counter() - clock.get("began", launched)
            if (polls := polls + 1) % _POLLS_PER_SEARCH == 0:
                child.find_descendants()
                if spec.get("live") or not clock:
                    _send_news(state, folder, seconds if clock else None)
                launched = time.perf_counter() if state.waiting else launched
            child.sample()
            if child.peak_bytes / MEGABYTE > (spec["limits"]["memory_limit_mb"] or float("inf")):
                killed_for = KilledFor.MEMORY
            elif not over and seconds > spec["deadline" if clock else "startup"]:
                killed_for = KilledFor.DEADLINE if clock else KilledFor.STARTUP
            elif not over and spec.get("live") and (folder / STOP_FILE).exists():
                killed_for = KilledFor.INTERRUPT
            if over or killed_for or runner_gone.done() or (logged.done() and logged.exception()):
                break
    finally:
        child.kill()
        code = ended.result()
        reap_orphans()
    report = {
        "exit_code": code,
        "killed_for": killed_for,
        "seconds": seconds if clock else 0.0,
        "cpu_seconds": max(0.0, child.cpu_seconds - clock["cpu_seconds"]) if clock else 0.0,
        "peak_memory_mb": child.peak_bytes / MEGABYTE,
    }
    with suppress(TimeoutError):  # A process that we cannot see holds the pipe.
        report |= worker.runner_error(code, logged.result(_OUTPUT_TAIL_SECONDS))
    return report


@cache
def _load_compiler() -> None:
    """Set numba up before forking, since that is most of the time that a short run takes."""
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()


def _run(folder: Path, spec: dict[str, Any], runner_gone: "Future[Any]") -> dict[str, Any]:
    """The report on one run. Only a log that cannot be written is an error of the whole command."""
    log = Path(spec["log"])
    try:
        (folder / TEMPORARY_FOLDER).mkdir(parents=True)
        (folder / SPEC_FILE).write_text(json.dumps(spec))
    except OSError as error:
        message = str(JournalError(folder, error))
        write_atomically(log, f"{message}\n")
        return {"exit_code": 1, "message": message}
    if spec.get("kernels") and FORKS:
        _load_compiler()
    return _watch(folder, spec, runner_gone)


def _serve(base: Path) -> None:
    specs: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    runner_gone = _in_background(_receive, specs)
    _send(str(base))
    while (line := specs.get()) and not runner_gone.done():
        spec = json.loads(line)
        try:
            _send(_run(base / spec["name"], spec, runner_gone))
        except InputError as error:
            _send({"exit_code": 1, "log_error": vars(error.faults[0])})


def main() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # It ends the runner and the run, and thereby us.
    continue_under_reaper()
    with (
        suppress(BrokenPipeError),
        tempfile.TemporaryDirectory(prefix="scnd-", ignore_cleanup_errors=True) as name,
    ):
        _serve(Path(name))
    os._exit(0)


if __name__ == "__main__":
    main()
