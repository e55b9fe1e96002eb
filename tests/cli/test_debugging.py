"""`scnd rerun`, `--debug` and `--cprofile`."""

import json
import os
import pstats
import pty
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from helpers.location import line
from helpers.plugins import EAST, grid
from helpers.running import COMMAND, scnd, write

BUGGY = EAST.replace("    rows =", "    share = 1 / (context.seed - 2)\n    rows =")
PROGRAM = """\
import json, sys
customers = json.load(open(sys.argv[1]))["customers"]
rows = [{"site": "E", "customer": one["id"]} for one in customers]
json.dump({"sites": [{"site": s} for s in sys.argv[3]], "outbound": rows}, open(sys.argv[2], "w"))
"""
SOLVE = "solve", "line.json", "--plugin", "east.py", "--method", "east"


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def stored(folder):
    return [json.loads(path.read_text()) for path in sorted(Path(folder, "runs").iterdir())]


def plug_in(*lines):
    write("line.json", line())
    body = "".join(f"    {one}\n" for one in lines)
    write("east.py", EAST.replace("    rows =", f"{body}    rows ="))


def debug(typed, *flags, terminal=False):
    keyboard, stdin = pty.openpty() if terminal else os.pipe()[::-1]
    os.write(keyboard, typed.encode())
    if not terminal:
        os.close(keyboard)
    command = [*COMMAND, *SOLVE, "--debug", *flags]
    return subprocess.run(command, stdin=stdin, capture_output=True, text=True, timeout=120)


def test_from_a_failure_to_its_fix():
    plugin = write("my project/east.py", BUGGY)
    config = grid(["east"], ["*.py"], "my project/grid.yaml", seeds=[1, 2])
    printed = scnd("run", config, "--out", "my store", code=1).stdout
    (hint,) = [text.partition("scnd ")[2] for text in printed.splitlines() if "scnd rerun" in text]
    before = contents("my store")
    again = scnd(*shlex.split(hint), code=1).stdout
    assert "The code is the same" in again
    assert "rerun: ZeroDivisionError" in again

    plugin.write_text(EAST)
    fixed = scnd(*shlex.split(hint)).stdout
    assert "The code has changed since this run: east.py differs." in fixed
    assert ["status", "crashed", "feasible"] in map(str.split, fixed.splitlines())
    assert contents("my store") == before

    shutil.rmtree("my project")  # The store has the code as it ran.
    (good,) = [run for run in stored("my store") if run["seed"] == 1]
    run = json.loads(scnd("rerun", "my store", good["key"][:8], "--json").stdout)
    for field in ("key", "objective", "solution", "stats", "limits", "instance"):
        assert run[field] == good[field]
    assert "2 keys start with" in scnd("rerun", "my store", "", code=2).stderr
    assert "no stored run" in scnd("rerun", "my store", "x", code=2).stderr


def test_commands_of_one_name_are_told_apart_after_a_merge():
    write("program.py", PROGRAM)
    start = ["{python}", "program.py", "{instance}", "{solution}"]
    methods = [{"name": "own", "label": s, "command": [*start, s]} for s in ("E", "EW")]
    scnd("run", grid(methods), "--out", "part")
    scnd("merge", "part", "--out", "deep/store")
    for run in stored("deep/store"):
        again = json.loads(scnd("rerun", "deep/store", run["key"], "--json").stdout)
        assert (again["key"], again["solution"]) == (run["key"], run["solution"])


def test_a_store_of_the_first_release():
    release = Path(__file__).parents[1] / "release"
    folder = release / "6b8088d" / "store"
    (run,) = [one for one in stored(folder) if one["key"].startswith("ee49")]
    assert "--plugin" in scnd("rerun", folder, "ee49", code=2).stderr
    done = scnd("rerun", folder, "ee49", "--json", "--plugin", release / "stored_plugin.py")
    assert json.loads(done.stdout)["objective"] == run["objective"]
    assert "The code has changed" in done.stderr


def test_a_breakpoint_stops_the_clock_and_needs_debug():
    plug_in("print('before', hash('text'))", "breakpoint()", "context.check_clock()")
    done = debug(
        "import time; time.sleep(1.5)\np options.site * 3\nc\n", "--json", "--time-limit=1"
    )
    assert "'EEE'" in done.stderr
    run = json.loads(done.stdout)
    assert (run["status"], run["stopped_by"]) == ("feasible", None)
    supervised = json.loads(scnd(*SOLVE, "--json", code=1).stdout)
    assert "needs --debug" in supervised["message"]
    assert Path(supervised["log"]).read_text().splitlines()[0] in done.stderr.splitlines()


@pytest.mark.parametrize("terminal", [True, False])
def test_a_rejected_solution_opens_pdb_in_the_plug_in_if_there_is_a_terminal(terminal):
    plug_in("secret = 6", "context.offer({'sites': []})")
    done = debug("p secret * 1111\nq\n", terminal=terminal)
    assert ("6666" in done.stdout) == terminal
    assert "invalid: infeasible solution" in done.stdout
    assert done.returncode == 1


def test_a_profile_has_the_method_alone():
    plug_in("sorted(range(9), key=lambda number: -number)")
    printed = scnd(*SOLVE, "--cprofile", "east.prof").stdout
    assert "(east)" in printed
    functions = {name for _, _, name in pstats.Stats("east.prof").stats}
    assert "east" in functions
    assert not functions & {"read_instance", "load_and_verify"}
    assert "input file" in scnd(*SOLVE, "--cprofile", "east.py", code=2).stderr


def test_an_interrupted_run_keeps_its_profile():
    plug_in("raise KeyboardInterrupt")
    assert debug("", "--cprofile", "east.prof").returncode == 130
    assert "east" in {name for _, _, name in pstats.Stats("east.prof").stats}
