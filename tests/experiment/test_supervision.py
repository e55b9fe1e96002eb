"""Crashes, hangs and wrong answers, in real processes."""

import json
import signal
import subprocess
import time
from pathlib import Path

import psutil
import pytest

from helpers.running import COMMAND, read_csv, scnd, write
from scnd_cli.experiment.execute import hard_deadline

pytestmark = pytest.mark.usefixtures("package")


def config(faults, *others, **keys):
    methods = [{"name": "faulty", "label": one, "options": {"fault": one}} for one in faults]
    document = {"instances": [{"files": "line.json"}], "methods": [*methods, *others], **keys}
    return write("grid.yaml", document)


def stored():
    runs = (json.loads(path.read_text()) for path in Path("results/grid/runs").iterdir())
    return {run["label"]: run for run in runs}


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def all_gone():
    def alive(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return not any(alive(int(pid)) for pid in Path("pids").read_text().split())


def test_each_fault_becomes_a_row_and_the_rest_go_on():
    expected = {  # The status, the message, the objective and the bound.
        "raise": ("crashed", "KeyError: 'lost'", 270, 100),
        "segfault": ("crashed", "SIGSEGV", 270, 100),
        "exit": ("crashed", "exited with the code 0", 270, 100),
        "kill-monitor": ("crashed", "SIGKILL", 270, 100),
        "hang": ("timed_out", "time limit of 2 s", 270, 100),
        "hoard": ("out_of_memory", "memory_limit_mb of 200", 270, 100),
        "false-cost": ("invalid", "claimed 269, checked 270", 270, None),
        "nan-cost": ("invalid", "false cost", 270, None),
        "false-bound": ("invalid", "false bound", 270, None),
        "broken": ("invalid", "is not open", 270, None),
        "garbage": ("invalid", "malformed", 270, None),
        "tamper": ("invalid", "above its capacity", None, None),
        "false-infeasible": ("invalid", "yet there is a solution", 270, None),
        "not-applicable": ("not_applicable", "no such feature", None, None),
        "odd-figures": ("feasible", "", 270, 100),
        "none": ("feasible", "", 270, 100),
    }
    path = config(expected, time_limit=2, memory_limit_mb=200)
    done = scnd("run", path, "--jobs", 2, code=1)
    runs = stored()
    for label, (status, message, objective, bound) in expected.items():
        run = runs[label]
        assert (run["status"], run["objective"], run["bound"]) == (status, objective, bound), label
        assert message in run["message"]
        assert "a line for the log" in Path("results/grid", run["log"]).read_text()
    assert "Traceback" in Path("results/grid", runs["raise"]["log"]).read_text()
    assert all(point["bound"] is None for point in runs["false-bound"]["trajectory"])
    assert [row["label"] for row in read_csv("results/grid/runs.csv")] == list(expected)
    assert "failed: line, hang, seed 1: timed_out" in done.stdout
    assert "(crashed)" in Path("results/grid/tables/gap-time.md").read_text()
    eventually(all_gone)
    assert "16 stored, 0 to run" in scnd("run", path, code=1).stderr


def test_the_deadline_is_ten_seconds_or_ten_percent():
    assert (hard_deadline(5), hard_deadline(1000)) == (15, 1100)


def test_a_bound_above_another_runs_cost_is_a_contradiction():
    done = scnd("run", config(["bound-above-optimum"], "milp"), code=1)
    assert "contradiction: line: the bound 260 of bound-above-optimum" in done.stdout
    assert float(read_csv("results/grid/runs.csv")[0]["best_gap"]) == pytest.approx(100 / 270)


def test_retry_failed_repeats_only_failures():
    path = config(["once", "none"])
    scnd("run", path, code=1)
    assert "1 stored, 1 to run" in scnd("run", path, "--retry-failed").stderr
    assert stored()["once"]["status"] == "feasible"


def test_solve_reports_a_crash_with_its_log(tmp_path):
    arguments = ("line.json", "--method", "faulty", "--option", "fault=raise", "--json")
    run = json.loads(scnd("solve", *arguments, code=1, env={"TMPDIR": str(tmp_path)}).stdout)
    assert "KeyError" in Path(run["log"]).read_text()


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_ending_the_runner_ends_its_runs_and_loses_none(ending, jobs):
    command = [*COMMAND, "run", config(["none", "hang"], time_limit=200), "--jobs", str(jobs)]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as runner:
        try:
            eventually(lambda: Path("pids").exists() and any(Path("results/grid/runs").glob("*")))
        finally:
            runner.send_signal(ending)
        assert "Traceback" not in runner.communicate(timeout=60)[1]
    assert runner.returncode == (130 if ending == signal.SIGINT else -ending)
    eventually(all_gone)
    assert list(stored()) == ["none"]
