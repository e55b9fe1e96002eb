"""A method that misbehaves on request. Tests add it to a copy of the package."""

import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from scnd_cli.core.errors import Infeasible, NotApplicable
from scnd_cli.core.method import Method
from scnd_cli.core.options import Options
from scnd_cli.experiment.running.journal import SPEC_FILE

EAST_ONLY = {
    "sites": [{"site": "E"}],
    "outbound": [{"site": "E", "customer": customer, "share": 1} for customer in "abc"],
}
COST = 270


class FaultOptions(Options):
    fault: str = "none"


def hang(_):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
    Path("draft").write_text(f"{os.getppid()} {os.getpid()} {child.pid}")
    Path("draft").replace("pids")
    ctypes.PyDLL(None).sleep(300)  # In native code, holding the interpreter's lock.


def hoard(_):
    held = []
    for _ in range(60):
        held.append(b"x" * 2**24)
        time.sleep(0.02)


def flood(_):
    for _ in range(300):
        sys.stdout.write("y" * 99_999 + "\n")
    sys.stdout.write("the last line\n")


def detach(_):
    """Leaves behind a process that has neither our session nor, soon, a parent."""
    sleep = [sys.executable, "-c", "import time; time.sleep(300)"]
    Path("detached").write_text(str(subprocess.Popen(sleep, start_new_session=True).pid))


def kill_monitor(_):
    """The monitor writes the log, so it is left the time to take our line out of the pipe."""
    log = Path(json.loads(Path(os.environ["TMPDIR"], SPEC_FILE).read_text())["log"])
    while not (log.exists() and log.stat().st_size):
        time.sleep(0.01)
    os.kill(os.getppid(), signal.SIGKILL)
    time.sleep(300)


def throw(error):
    raise error


def once(_):
    if not Path("failed-once").exists():
        Path("failed-once").touch()
        os._exit(3)


FAULTS = {
    "none": lambda _: None,
    "raise": lambda _: throw(KeyError("lost")),
    "segfault": lambda _: ctypes.string_at(0),
    "exit": lambda _: sys.exit(0),
    "kill-monitor": kill_monitor,
    "hang": hang,
    "hoard": hoard,
    "once": once,
    "flood": flood,
    "detach": detach,
    "false-cost": lambda context: context.offer(EAST_ONLY, COST - 1),
    "nan-cost": lambda context: context.offer(EAST_ONLY, float("nan")),
    "false-bound": lambda context: context.prove(COST + 1),
    "bound-above-optimum": lambda context: context.prove(COST - 10),
    "broken": lambda context: context.offer(EAST_ONLY | {"sites": []}),
    "garbage": lambda context: context.offer({"sites": 7}),
    "false-infeasible": lambda _: throw(Infeasible("so I say")),
    "odd-figures": lambda context: (
        context.note(nan=float("nan"), path=Path("p")),
        context.describe_model(nodes=2.5),
        context.stop(7),
    ),
}


def solve(network, options, context):
    sys.stdout.write("a line for the log\n")
    if options.fault == "not-applicable":
        raise NotApplicable("no such feature")
    if options.fault == "tamper":
        network.levels.capacity[:] = 1e9
        west = [row | {"site": "W"} for row in EAST_ONLY["outbound"]]
        context.offer({"sites": [{"site": "W"}], "outbound": west})
        return
    context.offer(EAST_ONLY, COST)
    context.prove(100)
    FAULTS[options.fault](context)


METHOD = Method("misbehaves", solve, FaultOptions)
