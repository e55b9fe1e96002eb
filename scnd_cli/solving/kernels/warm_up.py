"""The warm-up, which readies a method's kernels before the clock starts by solving its toys.

The process that compiles a summing kernel adds in another order than one that loads it from the
cache, so a first run would take another path than all later ones. Hence a child process compiles.
Methods share kernels, so only one such child works on a cache at a time.
"""

import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from filelock import FileLock
from numba.core import event

from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.core.parsing import parse_instance
from scnd_cli.core.registry import find_generator, find_method
from scnd_cli.solving.kernels.jit import cache_folder

_CHILD = (  # Collecting garbage, then or at the exit, would take a tenth of its time.
    "import gc, sys; gc.disable(); problem, method, *sys.path[:] = sys.argv[1:];"
    f"from {__name__} import solve_toys; solve_toys(problem, method); gc.freeze()"
)
_LONGEST_WAIT_SECONDS = 900  # Then the other process is taken to hang.

Record = Callable[[dict[str, Any]], None]  # Of a run's journal.


class _NotCachedError(Exception):
    """A kernel is not in the cache."""


class _RefuseToCompile(event.Listener):  # type: ignore[misc]
    """A listener to numba that stops any compilation as it starts."""

    def on_start(self, _: object) -> None:
        raise _NotCachedError

    def on_end(self, _: object) -> None:
        pass


@cache
def warm_up(problem: str, method: str, record: Record = lambda _: None) -> None:
    """Load a method's kernels from the cache, which a child process fills if need be."""
    folder = cache_folder()
    if folder and _loads(problem, method):
        return
    often = "once" if folder else "in every run, unless NUMBA_CACHE_DIR names a writable folder"
    notice = f"Compiling {method} for {problem}. This takes up to a minute or two, {often}."
    sys.stderr.write(f"{notice}\n")
    record({"notice": notice, "waiting": bool(folder)})
    if folder:
        with ExitStack() as stack:
            with suppress(OSError):  # Without the lock, some work is merely done twice.
                stack.enter_context(FileLock(Path(folder, ".lock"), _LONGEST_WAIT_SECONDS))
            record({"waiting": False})
            if _loads(problem, method):
                return
            command = [sys.executable, "-P", "-c", _CHILD, problem, method, *sys.path]
            subprocess.run(command, capture_output=True, check=False)
    solve_toys(problem, method)  # If the child failed, its fault shows again here.


def _loads(problem: str, method: str) -> bool:
    with suppress(_NotCachedError), event.install_listener("numba:compile", _RefuseToCompile()):
        solve_toys(problem, method)
        return True
    return False


def solve_toys(problem: str, name: str) -> None:
    method = find_method(problem, name)
    for toy in method.toys:
        if callable(toy):
            toy()
            continue
        generator = find_generator(toy.generator)[1]
        document = generator.generate(generator.options.parse(toy.generator_options))
        instance = parse_instance(document, toy.parameters)
        network = instance.network()
        limits = Limits(time_limit=1e6, iterations=toy.iterations, gap_tolerance=0)
        context = Context(limits, 0, partial(instance.problem.verify, network), lambda _: None)
        method.solve(network, method.options.parse(toy.method_options), context)
