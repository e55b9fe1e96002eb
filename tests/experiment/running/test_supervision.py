"""Crashes, hangs and wrong answers, in real processes."""

import ctypes
import json
import os
import resource
import signal
import subprocess
from pathlib import Path

import pytest

from helpers.running import COMMAND, alive, eventually, read_csv, scnd, write
from scnd_cli.experiment.running.cluster.remote import mirrored
from scnd_cli.experiment.running.execute import hard_deadline
from scnd_cli.experiment.running.journal import Journal, RunState

pytestmark = pytest.mark.usefixtures("package")


def config(faults, *others, **keys):
    methods = [{"name": "faulty", "label": one, "options": {"fault": one}} for one in faults]
    document = {"instances": [{"files": "line.json"}], "methods": [*methods, *others], **keys}
    return write("grid.yaml", document)


def stored():
    runs = (json.loads(path.read_text()) for path in Path("results/grid/runs").iterdir())
    return {run["label"]: run for run in runs}


def all_gone(file="pids"):
    return not any(alive(int(pid)) for pid in Path(file).read_text().split())


def test_each_fault_becomes_a_row_and_the_rest_go_on():
    expected = {  # The status, the message, the objective and the bound.
        "raise": ("crashed", "KeyError: 'lost'", 270, 100),
        "segfault": ("crashed", "SIGSEGV", 270, 100),
        "exit": ("crashed", "exited with the code 0", 270, 100),
        "kill-monitor": ("crashed", "SIGKILL", 270, 100),
        "full-disk": ("crashed", "No space left on device", 270, 100),
        "full-journal": ("crashed", "cannot write in the temporary folder", 270, 100),
        "scratch-files": ("feasible", "", 270, 100),
        "fork-returns": ("crashed", "SIGABRT", 270, 100),
        "fork-lags": ("feasible", "", 170, 150),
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
        "flood": ("feasible", "", 270, 100),
        "detach": ("feasible", "", 270, 100),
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
    assert "Crashed." in Path("results/grid/tables/gap-time.md").read_text()
    flooded = Path("results/grid", runs["flood"]["log"]).read_text()
    assert len(flooded) < 5e6
    assert "bytes of output here" in flooded
    assert flooded.endswith("the last line\n")
    assert all_gone("detached")
    assert all_gone("orphan")
    eventually(all_gone)
    assert f"{len(expected)} stored, 0 to run" in scnd("run", path, code=1).stderr


FORKS = """\
import multiprocessing, time
import numpy as np
import scnd_cli as scnd

def work(copy):
    if copy:
        TABLE[:] = 2
    time.sleep(3 if copy else 1)

@scnd.method("facility-location", options={"copy": False})
def forks(network, options, context):
    global TABLE
    TABLE = np.ones(150 * 2**17)
    with multiprocessing.get_context("fork").Pool(4) as pool:
        pool.map(work, [options.copy] * 4, chunksize=1)
    context.prove(0)
"""


def test_pages_that_forks_share_count_once_and_their_copies_each():
    methods = [{"name": "forks", "sweep": {"copy": [False, True]}}]
    path = config([], *methods, plugins=str(write("forks.py", FORKS)), memory_limit_mb=350)
    scnd("run", path, "--jobs", 1, code=1)
    shared, copied = (stored()[f"forks copy={word}"] for word in ("false", "true"))
    assert (shared["status"], copied["status"]) == ("bound", "out_of_memory")
    assert 150 < shared["peak_memory_mb"] < 300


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


def test_ctrl_c_during_the_imports_leaves_no_traceback():
    write("slow/typer.py", "raise KeyboardInterrupt")
    assert scnd("list", code=130, env={"PYTHONPATH": "slow"}).stderr == ""


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_ending_the_runner_ends_its_runs_and_loses_none(ending, jobs, monkeypatch):
    Path("tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(Path("tmp").resolve()))
    command = [*COMMAND, "run", config(["none", "hang"], time_limit=200), "--jobs", str(jobs)]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as runner:
        try:
            eventually(lambda: Path("pids").exists() and any(Path("results/grid/runs").glob("*")))
            if (ending, jobs) == (signal.SIGKILL, 1):
                second = scnd("run", "grid.yaml", code=2).stderr
                assert f"results/grid: it is in use by process {runner.pid} on" in second
        finally:
            runner.send_signal(ending)
        assert "Traceback" not in runner.communicate(timeout=60)[1]
    assert runner.returncode == (130 if ending == signal.SIGINT else -ending)
    eventually(all_gone)
    assert list(stored()) == ["none"]
    eventually(lambda: not any(Path("tmp").iterdir()))
    if ending == signal.SIGKILL:  # Its lock blocks nobody.
        rest = scnd("run", config(["none", "odd-figures"], time_limit=200))
        assert "1 stored, 1 to run" in rest.stderr


def test_a_shutdown_that_reaches_the_run_first_stores_no_crash():
    command = [*COMMAND, "run", config(["hang"], time_limit=200)]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as runner:
        try:
            eventually(Path("pids").exists)
            for pid in Path("pids").read_text().split():
                os.kill(int(pid), signal.SIGTERM)
        finally:
            runner.terminate()
    eventually(all_gone)
    assert not any(Path("results/grid").glob("runs/*"))


def limited(limit, *arguments):
    """The command's message, when `limit` has been called in its process."""
    done = subprocess.run(
        [*COMMAND, "run", *arguments], capture_output=True, text=True, preexec_fn=limit, check=False
    )
    assert (done.returncode, "Traceback" in done.stderr) == (2, False), done.stderr
    return done.stderr


def test_a_full_disk_is_no_fault_of_the_method_and_damages_nothing():
    def room(size):
        return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    scnd("run", config(["none"]))
    path = config(["none", "flood"])
    for size, file in ((200, "experiment.json"), (20_000, ".log")):
        assert f"{file}: cannot write it: file too large" in limited(room(size), path)
        assert list(stored()) == ["none"]
        assert json.loads(Path("results/grid/experiment.json").read_text())["name"] == "grid"
    assert "1 stored, 1 to run" in scnd("run", path).stderr


def test_a_temporary_folder_that_cannot_be_written_fails_runs_and_is_named(monkeypatch):
    Path("tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(Path("tmp").resolve()))
    replace_by_a_file = "import os, shutil; own = os.environ['TMPDIR'].rsplit('/', 2)[0]; "
    replace_by_a_file += "shutil.rmtree(own); open(own, 'w')"
    command = ["{python}", "-c", replace_by_a_file, "{instance}", "{solution}"]
    methods = [{"name": "remover", "command": command}, "faulty"]
    scnd("run", config([], *methods), "--jobs", 1, code=1)
    run = stored()["faulty"]
    assert run["status"] == "crashed"
    assert f"cannot write in the temporary folder {Path('tmp').resolve()}" in run["message"]


def test_a_read_only_folder_is_a_clear_error():
    def without_privilege():
        drop_capability, override_permissions = 24, 1
        ctypes.CDLL(None).prctl(drop_capability, override_permissions, 0, 0, 0)

    Path("store").mkdir(mode=0o555)
    message = limited(without_privilege, config(["none"]), "--out", "store")
    assert "store: cannot write it: permission denied" in message
    assert not any(Path("store").iterdir())


def test_ctrl_c_keeps_what_solve_has_found():
    options = "--method", "faulty", "--option", "fault=hang", "--time-limit", "200"
    with subprocess.Popen(
        [*COMMAND, "solve", "line.json", *options, "--out", "run.json"],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as runner:
        try:
            eventually(Path("pids").exists)
        finally:
            runner.send_signal(signal.SIGINT)
        assert "feasible: stopped by interrupt" in runner.communicate(timeout=60)[0]
    run = json.loads(Path("run.json").read_text())
    assert (runner.returncode, run["objective"], run["bound"]) == (130, 270, 100)
    assert "feasible" in scnd("verify", "line.json", "run.json").stdout
    eventually(all_gone)


def test_a_journal_is_followed_while_it_is_written():
    journal, state, folder = Journal(Path()), RunState(), Path()
    journal.record({"bound": 1, "seconds": 0.1})
    with Path("events.jsonl").open("a") as events:
        events.write('\n{"seconds": 0.2, "bound": 2')
        events.flush()
        state.catch_up(folder)
        assert state.bound == 1
        events.write("5}")
    state.catch_up(folder)
    state.catch_up(folder)
    assert [point["bound"] for point in state.trajectory] == [1, 25]


def test_a_worker_keeps_the_files_of_a_runner_on_windows_apart():
    paths = [r"C:\work\a.py", r"C:\work\b.py", r"D:\work\a.py", "/work/a.py"]
    found = [mirrored(path, Path("root")).as_posix() for path in paths]
    assert found == ["root/C/work/a.py", "root/C/work/b.py", "root/D/work/a.py", "root/work/a.py"]
