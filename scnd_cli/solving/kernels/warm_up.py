"""The warm-up, which readies a method's kernels before the clock starts by solving its toys.

The process that compiles a summing kernel adds in another order than one that loads it from the
cache, so a first run would take another path than all later ones. Hence a child process compiles.
"""

import subprocess
import sys
from functools import cache, partial

from numba.core import event

from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.core.parsing import parse_instance
from scnd_cli.core.registry import find_generator, find_method
from scnd_cli.solving.kernels.jit import cache_folder

_CHILD = (
    "import sys; problem, method, *sys.path[:] = sys.argv[1:];"
    f"from {__name__} import solve_toys; solve_toys(problem, method)"
)


class _NotCachedError(Exception):
    """A kernel is not in the cache."""


class _RefuseToCompile(event.Listener):  # type: ignore[misc]
    """A listener to numba that stops any compilation as it starts."""

    def on_start(self, _: object) -> None:
        raise _NotCachedError

    def on_end(self, _: object) -> None:
        pass


@cache
def warm_up(problem: str, method: str) -> None:
    """Load a method's kernels from the cache, which a child process fills if need be."""
    if cache_folder():
        try:
            with event.install_listener("numba:compile", _RefuseToCompile()):
                return solve_toys(problem, method)
        except _NotCachedError:  # If the child fails, its fault shows again below.
            command = [sys.executable, "-P", "-c", _CHILD, problem, method, *sys.path]
            subprocess.run(command, capture_output=True, check=False)
    return solve_toys(problem, method)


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
