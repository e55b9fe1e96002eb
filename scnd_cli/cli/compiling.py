"""The command `scnd compile`, which fills the cache of compiled kernels."""

import time
from typing import Annotated

import typer

from scnd_cli.core.errors import bad_input


def compile_kernels(
    problems: Annotated[
        list[str] | None, typer.Argument(metavar="[PROBLEM]...", help="By default all of them.")
    ] = None,
) -> None:
    """Compile the methods' kernels now, so that no run waits for that."""
    from scnd_cli.cli.terminal import duration, say
    from scnd_cli.core.registry import find_method, find_problem, method_names, own_problem_names
    from scnd_cli.solving.kernels.jit import cache_folder
    from scnd_cli.solving.kernels.warm_up import warm_up

    chosen = [find_problem(name).name for name in problems or own_problem_names()]
    if (folder := cache_folder()) is None:
        fix = "Set NUMBA_CACHE_DIR to a folder that you may write to."
        raise bad_input("the cache of compiled kernels cannot be written", fix)
    for problem in chosen:
        began = time.monotonic()
        for method in method_names(problem):
            if find_method(problem, method).toys:
                warm_up(problem, method)
        say(f"{problem} is ready, after {duration(round(time.monotonic() - began))}.")
    say(f"The kernels are in {folder}.")
