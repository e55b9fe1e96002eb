"""The worker: the process of one run, which loads the instance and calls the method."""

import cProfile
import faulthandler
import json
import os
import random
import re
import sys
import tempfile
import traceback
from bdb import BdbQuit
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import numpy.ma  # numpy would import these two lazily, in every fork anew.
import numpy.random

from scnd_cli.core import clock
from scnd_cli.core.errors import Infeasible, NotApplicable, OutOfTime, TooLarge, WrongAnswer
from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution, Verdict
from scnd_cli.core.registry import find_method
from scnd_cli.core.run import Status
from scnd_cli.experiment.planning.job import CodeMismatch, MethodCall
from scnd_cli.experiment.plugins.command import Command, CommandFailed
from scnd_cli.experiment.plugins.loading import users_traceback
from scnd_cli.experiment.running.journal import SPEC_FILE, TEMPORARY_FOLDER, Journal, JournalError
from scnd_cli.experiment.running.nested import NestedCalls
from scnd_cli.formats.instances import read_instance

_WARM_START_SHARE = 0.1  # Of the time limit, unless the warm start has a limit of its own.
_ENDINGS = {
    Infeasible: Status.INFEASIBLE,
    NotApplicable: Status.NOT_APPLICABLE,
    TooLarge: Status.NOT_APPLICABLE,
    WrongAnswer: Status.INVALID,
    MemoryError: Status.OUT_OF_MEMORY,
    CommandFailed: Status.CRASHED,
    JournalError: Status.CRASHED,
}
# An error that the journal cannot take goes in the last line of output.
_RUNNER_ERROR_CODE, _RUNNER_ERROR_PREFIX = 75, "scnd cannot make this run: "

_Solve = Callable[[Context], None]


@contextmanager
def _profiled(file: str | None) -> Iterator[None]:
    if file is None:
        yield
        return
    profile = cProfile.Profile()
    try:
        with profile:
            yield
    finally:
        profile.dump_stats(file)


class Worker:
    """One run in its own process: its specification, its journal and its clock."""

    debugger_quit = "it stopped at a breakpoint, which needs --debug"

    def __init__(self, folder: Path) -> None:
        spec = json.loads((folder / SPEC_FILE).read_text())
        self.call = MethodCall(**spec["call"])
        self.limits = Limits(**spec["limits"])
        self.seed = spec["seed"]
        self.instance_file = Path(spec["instance_file"])
        self.profile_file: str | None = spec.get("profile")
        self.journal = Journal(folder)
        self.nested = NestedCalls(self.journal.record)
        self.began: float | None = None
        self.hint = ""  # For a proof of infeasibility that names no cause.

    def run(self) -> None:
        self.call.load_and_verify()
        ending: dict[str, Any] = {}
        pid = os.getpid()
        try:
            self._solve()
        except OutOfTime:
            ending = {"stopped_by": "time_limit"}
        except BdbQuit:
            ending = {"status": Status.CRASHED, "message": self.debugger_quit}
        except Exception as error:
            ending = self.ending(error)
        seconds = 0.0 if self.began is None else clock.now() - self.began
        if os.getpid() == pid:  # A fork of the method may return too, and does not end the run.
            self.journal.record({**ending, "finished": seconds})

    def ending(self, error: Exception) -> dict[str, Any]:
        """The status and message of a run that this error ended. A failure is logged."""
        status = next((s for kind, s in _ENDINGS.items() if isinstance(error, kind)), None)
        message = str(error) if status else f"{type(error).__name__}: {error}"
        if self.hint and status is Status.INFEASIBLE:
            message += f"; {self.hint}"
        if (status is None or status.failed) and not (status and self.call.command):
            sys.stderr.write((users_traceback(error) or traceback.format_exc().rstrip()) + "\n")
            frames = traceback.extract_tb(error.__traceback__)
            if own := [frame for frame in frames if frame.filename in self.call.files]:
                message += f" ({Path(own[-1].filename).name}, line {own[-1].lineno})"
        return {"status": status or Status.CRASHED, "message": message}

    def _solve(self) -> None:
        instance = read_instance(self.instance_file)
        network = instance.network()
        self.hint = instance.problem.screen(network)
        check = partial(instance.problem.verify, network)
        random.seed(self.seed)  # For plug-ins that draw from the global generators.
        np.random.seed(self.seed)
        call, warm = self.call, self.call.warm_start
        if call.command:
            solve = Command(**call.command, options=call.options).prepare(instance)
        else:
            solve = self._prepare(call.method, call.options, network)
        first = warm and self._prepare(warm["name"], warm["options"], network)
        self.began = self.journal.start_clock()
        context = Context(
            self.limits, self.seed, check, self.journal.record, self.began, instance, self.nested
        )
        if warm and first:
            self._warm_start(first, warm, check, context)
        with _profiled(self.profile_file):
            solve(context)

    def _prepare(self, name: str, given: dict[str, Any], network: Any) -> _Solve:
        method = find_method(self.call.problem, name)
        options = method.options.parse(given)
        if method.prepare:
            method.prepare(network, options)
        self.nested.ready(self.call.problem, name)
        return partial(method.solve, network, options)

    def _warm_start(
        self,
        solve: _Solve,
        warm: dict[str, Any],
        check: Callable[[Solution], Verdict],
        context: Context,
    ) -> None:
        """Run the first method. Its bound is dropped, as it would be credited to the main one."""
        iterations = warm["iterations"] or self.limits.iterations
        seconds = warm["time_limit"] or self.limits.time_limit * (
            1 if iterations else _WARM_START_SHARE
        )
        changes = {"time_limit": min(seconds, self.limits.time_limit), "iterations": iterations}
        limits = self.limits.model_copy(update=changes)

        def forward(event: dict[str, Any]) -> None:
            if "solution" in event:
                context.offer(event["solution"])

        try:
            solve(
                Context(
                    limits, self.seed, check, forward, self.began, context.instance, self.nested
                )
            )
        except OutOfTime:
            pass
        except NotApplicable as reason:
            context.note(warm_start_message=str(reason))
        context.note(warm_start_objective=context.objective, warm_start_seconds=context.elapsed)


def runner_error(exit_code: int, output_tail: bytes) -> dict[str, Any]:
    """The error that a run's process reported outside its journal, if any."""
    found = re.search(f"{_RUNNER_ERROR_PREFIX}(.*)$", output_tail.decode(errors="replace"))
    return dict(json.loads(found[1])) if found and exit_code == _RUNNER_ERROR_CODE else {}


def _work(folder: Path, kind: type[Worker]) -> int:
    try:
        kind(folder).run()
    except SystemExit as end:
        sys.stderr.write(f"{end.code}\n" if isinstance(end.code, str) else "")
        return end.code if isinstance(end.code, int) else int(end.code is not None)
    except (CodeMismatch, JournalError) as error:
        reason = {"refused" if isinstance(error, CodeMismatch) else "message": str(error)}
        os.write(2, f"{_RUNNER_ERROR_PREFIX}{json.dumps(reason)}\n".encode())
        return _RUNNER_ERROR_CODE
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


def main(folder: Path, kind: type[Worker] = Worker) -> NoReturn:
    faulthandler.enable()
    os.environ.update(dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(folder / TEMPORARY_FOLDER)))
    tempfile.tempdir = None
    code = _work(folder, kind)
    with suppress(OSError, ValueError):
        sys.stdout.flush()
        sys.stderr.flush()
    # Taking a large model apart takes seconds, and a stray thread would block the exit.
    os._exit(code)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
