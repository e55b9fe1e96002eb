"""The process of one run: load the instance, start the clock, call the method."""

import faulthandler
import json
import os
import sys
import time
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import Infeasible, NotApplicable, OutOfTime, WrongAnswer
from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution, Verdict
from scnd_cli.core.registry import find_method
from scnd_cli.core.run import Status
from scnd_cli.experiment.fingerprint import code_fingerprint
from scnd_cli.experiment.job import Call
from scnd_cli.experiment.journal import Journal
from scnd_cli.formats.instances import read_instance

_WARM_START_SHARE = 0.1  # Of the time limit, unless the warm start has a limit of its own.
_ENDINGS = {
    Infeasible: Status.INFEASIBLE,
    NotApplicable: Status.NOT_APPLICABLE,
    WrongAnswer: Status.INVALID,
    MemoryError: Status.OUT_OF_MEMORY,
}

_Solve = Callable[[Context], None]


class _Worker:
    def __init__(self, folder: Path) -> None:
        order = json.loads((folder / "job.json").read_text())
        self.call = Call(**order["call"])
        self.limits = Limits(**order["limits"])
        self.seed = order["seed"]
        self.instance_file = Path(order["instance_file"])
        self.journal = Journal(folder)
        self.began: float | None = None
        self.hint = ""  # For a proof of infeasibility that names no cause.

    def run(self) -> None:
        ending: dict[str, Any] = {}
        try:
            self._solve()
        except OutOfTime:
            ending = {"stopped_by": "time_limit"}
        except Exception as error:
            status = next((s for kind, s in _ENDINGS.items() if isinstance(error, kind)), None)
            if status is None or status.failed:
                traceback.print_exc()
            message = str(error) if status else f"{type(error).__name__}: {error}"
            message += f"; {self.hint}" if self.hint and status is Status.INFEASIBLE else ""
            ending = {"status": status or Status.CRASHED, "message": message}
        seconds = 0.0 if self.began is None else time.monotonic() - self.began
        self.journal.record({**ending, "finished": seconds})

    def _solve(self) -> None:
        if code_fingerprint(self.call.problem) != self.call.code:
            raise RuntimeError("the code was edited while the experiment was running")
        instance = read_instance(self.instance_file)
        network = instance.network()
        self.hint = instance.problem.screen(network)
        check = partial(instance.problem.verify, network)
        solve = self._prepare(self.call.method, self.call.options, network)
        warm = self.call.warm_start
        first = warm and self._prepare(warm["name"], warm["options"], network)
        self.began = self.journal.start_clock()
        context = Context(self.limits, self.seed, check, self.journal.record, self.began)
        if warm and first:
            self._warm_start(first, warm, check, context)
        solve(context)

    def _prepare(self, name: str, given: dict[str, Any], network: Any) -> _Solve:
        method = find_method(self.call.problem, name)
        options = method.options.parse(given)
        if method.prepare:
            method.prepare(network, options)
        return partial(method.solve, network, options)

    def _warm_start(
        self,
        solve: _Solve,
        warm: dict[str, Any],
        check: Callable[[Solution], Verdict],
        context: Context,
    ) -> None:
        """Only its solutions count: its bound would be credited to the wrong method."""
        iterations = warm["iterations"] or self.limits.iterations
        seconds = warm["time_limit"] or self.limits.time_limit * (
            1 if iterations else _WARM_START_SHARE
        )
        changes = {"time_limit": min(seconds, self.limits.time_limit), "iterations": iterations}

        def forward(event: dict[str, Any]) -> None:
            if "solution" in event:
                context.offer(event["solution"])

        try:
            solve(
                Context(
                    self.limits.model_copy(update=changes), self.seed, check, forward, self.began
                )
            )
        except OutOfTime:
            pass
        except NotApplicable as reason:
            context.note(warm_start_message=str(reason))
        context.note(warm_start_objective=context.objective, warm_start_seconds=context.elapsed)


def main() -> None:
    faulthandler.enable()
    _Worker(Path(sys.argv[1])).run()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(
        0
    )  # Taking a large model apart takes seconds, and a stray thread would block the exit.


if __name__ == "__main__":
    main()
