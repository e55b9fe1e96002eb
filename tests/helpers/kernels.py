"""Watching for kernels that a method's warm-up has missed."""

import json
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path


def kernels_on_the_clock(documents, method, options=None):
    """Those compiled or loaded from the cache after the warm-up, in a process that had none."""
    done = subprocess.run(
        [sys.executable, "-m", "helpers.kernels"],
        input=json.dumps([documents, method, options]),
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return re.findall("on the clock: (.*)", done.stdout)


def main(documents, method, options):
    from numba.core.dispatcher import Dispatcher

    from helpers.running import solve
    from scnd_cli.core.errors import Infeasible
    from scnd_cli.solving.kernels.warm_up import warm_up

    warm_up(documents[0]["problem"], method)
    compile_or_load = Dispatcher.compile

    def spy(kernel, types):
        sys.stdout.write(f"on the clock: {kernel.__module__}.{kernel.__name__}\n")
        return compile_or_load(kernel, types)

    Dispatcher.compile = spy
    for document in documents:
        with suppress(Infeasible):
            solve(document, method, options, time_limit=0.5)


if __name__ == "__main__":
    main(*json.load(sys.stdin))
