"""The installed command on Windows, in a folder with spaces and accents.

`make wine` runs these under Wine. On Windows itself, `pytest tests/windows` does.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from helpers.running import CASES, OPTIMA, alive, eventually, read_csv, write

pytestmark = pytest.mark.skipif(os.name != "nt", reason="needs Windows's Python")

SCND = Path(sys.executable).with_name("scnd.exe")
FOLDER = "Données d'İzmir 2"
PLUGIN = """\
import faulthandler, os, pathlib, subprocess, sys, time
import scnd_cli as scnd

@scnd.method("facility-location", options={"fault": "none"}, calls=["facility-location/milp"])
def faulty(network, options, context):
    print("opening \\u0130zmir")
    context.offer(context.solve(context.instance, "milp").solution)
    if options.fault == "raise":
        raise KeyError("lost")
    if options.fault == "segfault":
        faulthandler._read_null()
    if options.fault == "hoard":
        hoard = b"x" * 600 * 2**20
        time.sleep(100)
    if options.fault == "hang" and not os.path.exists("released"):
        solver = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        pathlib.Path("pids").write_text(f"{os.getpid()} {solver.pid}")
        time.sleep(600)
"""
HOLDER = """\
import _winapi, sys, time
write, create = _winapi.GENERIC_WRITE, 2
alone = _winapi.CreateFile(sys.argv[2], write, 0, _winapi.NULL, create, 0, _winapi.NULL)
_winapi.WriteFile(alone, b'{"bound": 7}')
time.sleep(1)
"""


@pytest.fixture(autouse=True)
def _in_an_awkward_folder(_in_scratch_folder, monkeypatch):
    temporary = Path(FOLDER, "tempé dir").resolve()
    temporary.mkdir(parents=True)
    monkeypatch.chdir(FOLDER)
    for name in ("TEMP", "TMP"):
        monkeypatch.setenv(name, str(temporary))
    write("réseau 1.json", (CASES / "facility-location.json").read_text())


def scnd(*arguments, code=0):
    """What it prints to a pipe, which is in the system's code page."""
    command = [SCND, *map(str, arguments)]
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False
    )
    assert done.returncode == code, done.stdout
    assert "\nTraceback" not in f"\n{done.stdout}"  # That of a failed run is indented.
    return done.stdout


def config(faults, *others, **keys):
    methods = [{"name": "faulty", "label": one, "options": {"fault": one}} for one in faults]
    document = {"instances": [{"files": "réseau 1.json"}], "methods": [*methods, *others], **keys}
    return write("grid.yaml", document | {"plugins": str(write("faults.py", PLUGIN))})


def stored():
    runs = (json.loads(path.read_bytes()) for path in Path("results/grid/runs").glob("*.json"))
    return {run["label"]: run for run in runs}


def all_gone():
    return not any(alive(int(pid)) for pid in Path("pids").read_text().split())


def test_init_prints_a_command_that_cmd_can_run():
    command = scnd("init", "ma démo").splitlines()[-1].strip()
    assert command == r'scnd run "ma démo\configs\quickstart.yaml"'
    path = f"{SCND.parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(f"{command} --dry-run", shell=True, env=os.environ | {"PATH": path}, check=True)


@pytest.mark.parametrize("problem", ["facility-location", "perl-12", "delivery-delay"])
def test_best_finds_the_optimum(problem):
    instance = write("mon réseau.json", (CASES / f"{problem}.json").read_text())
    scnd("solve", instance, "--method", "best", "--time-limit", 5, "--out", "résultat 1.json")
    run = json.loads(Path("résultat 1.json").read_bytes())
    assert run["objective"] == pytest.approx(OPTIMA[problem])
    assert run["seconds"] > 0
    assert "feasible" in scnd("verify", instance, "résultat 1.json")
    assert "Compiling" not in scnd("solve", instance, "--method", "best", "--time-limit", 1)


def test_the_quickstart_runs_on_two_jobs_and_is_reported():
    scnd("init", "ma démo")
    scnd("run", "ma démo/configs/quickstart.yaml", "--jobs", 2, "--out", "mes résultats")
    rows = read_csv("mes résultats/runs.csv")
    assert [row["status"] for row in rows if row["method"] == "best"] == ["optimal"] * 4
    scnd("report", "mes résultats")
    assert "data:image/" in Path("mes résultats/report.html").read_text("utf-8")


def test_each_fault_becomes_a_row_that_keeps_its_solution_and_its_log():
    expected = {
        "none": ("feasible", ""),
        "raise": ("crashed", "KeyError: 'lost'"),
        "segfault": ("crashed", "access violation"),
        "hoard": ("out_of_memory", "memory_limit_mb of 400"),
        "hang": ("timed_out", "time limit of 10 s"),
    }
    scnd("run", config(expected, time_limit=10, memory_limit_mb=400), "--jobs", 2, code=1)
    for label, (status, message) in expected.items():
        run = stored()[label]
        assert run["status"] == status, run
        assert run["objective"] == pytest.approx(OPTIMA["facility-location"])
        assert message in run["message"]
        assert "opening İzmir" in Path("results/grid", run["log"]).read_text("utf-8")
    eventually(all_gone)


def test_a_killed_runner_leaves_no_process_and_is_resumed():
    path = config(["none", "hang"], time_limit=500)
    with subprocess.Popen([SCND, "run", path, "--jobs", "2"]) as runner:
        try:
            eventually(lambda: Path("pids").exists() and stored())
            assert "it is in use by process" in scnd("run", path, code=2)
        finally:
            runner.kill()
    eventually(all_gone)
    eventually(lambda: not any(Path("tempé dir").iterdir()))
    assert list(stored()) == ["none"]
    write("released", "")
    assert "1 stored, 1 to run" in scnd("run", path)
    assert stored()["hang"]["status"] == "feasible"


def test_a_program_may_keep_its_solution_file_to_itself():
    command = ["{python}", str(write("holder.py", HOLDER)), "{instance}", "{solution}"]
    scnd("run", config([], {"name": "holder", "command": command}))
    assert stored()["holder"]["bound"] == 7
