"""A method that misbehaves on request. Tests add it to a copy of the package."""

import ctypes
import json
import os
import resource
import shutil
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
    log = Path(json.loads(Path(os.environ["TMPDIR"]).with_name(SPEC_FILE).read_text())["log"])
    while not (log.exists() and log.stat().st_size):
        time.sleep(0.01)
    sleep = [shutil.which("sleep"), "300"]
    Path("orphan").write_text(str(subprocess.Popen(sleep, start_new_session=True, env={}).pid))
    os.kill(os.getppid(), signal.SIGKILL)
    time.sleep(300)


def full_disk(_):
    with Path("/dev/full").open("wb", buffering=0) as file:
        file.write(b"x")


def full_journal(context):
    """The limit cuts the next line of the journal short, and refuses all later ones."""
    journal = Path(os.environ["TMPDIR"]).with_name("events.jsonl")
    resource.setrlimit(resource.RLIMIT_FSIZE, (journal.stat().st_size + 5,) * 2)
    context.note(lost="a figure")


def scratch_files(_):
    for name in ("solution.json", "events.jsonl", "1.solution"):
        Path(os.environ["TMPDIR"], name).write_text("mine")


def fork_returns(_):
    if pid := os.fork():
        os.waitpid(pid, 0)
        os.abort()


def fork_lags(context):
    """A fork hands in a solution and a bound after its parent has found better ones."""
    reader, writer = os.pipe()
    if pid := os.fork():
        rows = [{"site": s, "customer": c} for s, c in zip("WWE", "abc", strict=True)]
        context.offer({"sites": [{"site": "W"}, {"site": "E"}], "outbound": rows})
        context.prove(150)
        os.write(writer, b"x")
        os.waitpid(pid, 0)
    else:
        os.read(reader, 1)
        context.objective = None
        context.offer(EAST_ONLY)
        context.prove(120)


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
    "full-disk": full_disk,
    "full-journal": full_journal,
    "scratch-files": scratch_files,
    "fork-returns": fork_returns,
    "fork-lags": fork_lags,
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
